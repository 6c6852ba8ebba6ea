//! A check of the footer of a Parquet file, which is written in Thrift's compact protocol. Polars
//! reserves memory for as many items as a list there claims, so a damaged count would end the process.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

/// Thrift's codes for the types of values.
const BOOLEANS: [u8; 2] = [1, 2];
const BYTE: u8 = 3;
const LIST: u8 = 9;
const STRUCTURE: u8 = 12;
/// The footer's own fields that are lists: the schema, the row groups, the metadata and the orders.
const LIST_FIELDS: [u64; 4] = [2, 4, 5, 7];
/// Structures in a footer are nested less deeply than this.
const DEEPEST: usize = 32;

/// Whether the footer holds all that its counts and lengths claim.
pub(super) fn is_whole(mut file: &File) -> bool {
    let mut footer = || -> io::Result<Vec<u8>> {
        // The file ends with the footer, its length in four bytes, and `PAR1`.
        let mut length = [0; 4];
        file.seek(SeekFrom::End(-8))?;
        file.read_exact(&mut length)?;
        let length = u32::from_le_bytes(length);
        file.seek(SeekFrom::End(-8 - i64::from(length)))?;
        let mut bytes = vec![0; length as usize];
        file.read_exact(&mut bytes)?;
        file.rewind().map(|()| bytes)
    };
    footer().is_ok_and(|bytes| Unread(&bytes).skip(STRUCTURE, 0).is_some())
}

struct Unread<'a>(&'a [u8]);

impl Unread<'_> {
    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    fn skip_bytes(&mut self, count: u64) -> Option<()> {
        self.0.split_off(..usize::try_from(count).ok()?).map(drop)
    }

    /// Seven bits to a byte, the lowest first.
    fn integer(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    /// Passes over one value of this type. Each takes at least a byte, so a false count soon runs out.
    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        match kind {
            _ if depth > DEEPEST => None,
            1..=BYTE => self.skip_bytes(1),
            // Integers, a double, and a text.
            4..=6 => self.integer().map(drop),
            7 => self.skip_bytes(8),
            8 => self.integer().and_then(|length| self.skip_bytes(length)),
            LIST => {
                let header = self.byte()?;
                let count = if header >> 4 == 15 { self.integer()? } else { (header >> 4).into() };
                (0..count).try_for_each(|_| self.skip(header & 15, depth + 1))
            }
            STRUCTURE => self.skip_fields(depth),
            _ => None,
        }
    }

    fn skip_fields(&mut self, depth: usize) -> Option<()> {
        let mut field = 0_u64;
        loop {
            let header = self.byte()?;
            let (step, kind) = (header >> 4, header & 15);
            if kind == 0 {
                return Some(());
            }
            field = if step == 0 { self.integer()? / 2 } else { field.checked_add(step.into())? };
            // Polars goes by a field's number, whatever type it states.
            if depth == 0 && LIST_FIELDS.contains(&field) != (kind == LIST) && field <= 7 {
                return None;
            }
            // A boolean field has its value in its type.
            if !BOOLEANS.contains(&kind) {
                self.skip(kind, depth + 1)?;
            }
        }
    }
}
