//! The variables of a MAT-file of level 5, after "MAT-File Format" by MathWorks.

use std::io::Read;

use flate2::read::ZlibDecoder;
use flate2::{Decompress, FlushDecompress, Status};

use crate::experiment::limits;
use crate::formats::binary::{self, NumberType};
use crate::formats::table::guard;
use crate::{Error, Result};

const HEADER_BYTES: usize = 128;
/// Types of data elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// Classes of arrays.
const STRUCTURE: u32 = 2;
const CHARACTERS: u32 = 4;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const OPAQUE: u32 = 17;
const COMPLEX_FLAG: u32 = 0x800;
/// Structures within structures.
const DEEPEST: usize = 8;

/// At least two real numbers.
pub(super) struct Variable {
    /// `test.force` for a field of a structure.
    pub name: String,
    /// Without the dimensions of length 1.
    pub shape: Vec<usize>,
    /// The first index runs fastest.
    pub values: Vec<f64>,
}

#[derive(Default)]
pub(super) struct Contents {
    pub variables: Vec<Variable>,
    /// Single numbers and short texts, as `name: value`.
    pub remarks: Vec<String>,
    /// The names of cells, objects and the like.
    pub unread: Vec<String>,
    big_endian: bool,
    numbers: usize,
}

pub(super) fn damaged(cause: &str) -> Error {
    guard::damaged("MATLAB file", cause)
}

pub(super) fn ends_early() -> Error {
    damaged("it ends within a variable")
}

impl Contents {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let (header, mut rest) = bytes.split_at_checked(HEADER_BYTES).ok_or_else(ends_early)?;
        let mut contents = Self { big_endian: header.ends_with(b"MI"), ..Self::default() };
        let mut unpacked = 0;
        while !rest.is_empty() {
            match contents.element(&mut rest)? {
                (MATRIX, data) => contents.matrix(data, None, 0)?,
                (COMPRESSED, packed) => {
                    let broken = || damaged("a variable does not decompress");
                    let mut tag = [0; 8];
                    ZlibDecoder::new(packed).read_exact(&mut tag).map_err(|_| broken())?;
                    let size = tag.len() + contents.word(&tag[4..]) as usize;
                    unpacked += size;
                    limits::UNPACKED_BYTES.check(unpacked)?;
                    // Only a stream that is unpacked to its end has had its checksum compared.
                    let mut data = Vec::with_capacity(size + 8);
                    let status = Decompress::new(true).decompress_vec(
                        packed,
                        &mut data,
                        FlushDecompress::Finish,
                    );
                    if !matches!(status, Ok(Status::StreamEnd)) {
                        return Err(broken());
                    }
                    contents.matrix(data.get(tag.len()..size).ok_or_else(ends_early)?, None, 0)?;
                }
                _ => return Err(damaged("it holds something that is no variable")),
            }
        }
        Ok(contents)
    }

    /// Up to eight bytes as an unsigned number.
    fn word(&self, bytes: &[u8]) -> u64 {
        binary::unsigned(bytes, self.big_endian)
    }

    /// Takes the next element off `rest`, and gives its type and data.
    fn element<'a>(&self, rest: &mut &'a [u8]) -> Result<(u32, &'a [u8])> {
        let (tag, body) = rest.split_at_checked(8).ok_or_else(ends_early)?;
        let kind = self.word(&tag[..4]) as u32;
        // Up to four bytes of data may stand in the tag itself.
        if kind >> 16 != 0 {
            *rest = body;
            return Ok((
                kind & 0xFFFF,
                tag[4..].get(..(kind >> 16) as usize).ok_or_else(ends_early)?,
            ));
        }
        let size = self.word(&tag[4..]) as usize;
        let padded = if kind == COMPRESSED { size } else { size.next_multiple_of(8) };
        *rest = body.get(padded..).unwrap_or_default();
        Ok((kind, body.get(..size).ok_or_else(ends_early)?))
    }

    /// The next element's numbers. MATLAB stores them in the smallest type that holds them.
    fn numbers(&mut self, rest: &mut &[u8]) -> Result<Vec<f64>> {
        let (kind, data) = self.element(rest)?;
        let name = match kind {
            1 => "Int8",
            2 | 16 => "UInt8",
            3 => "Int16",
            4 | 17 => "UInt16",
            5 => "Int32",
            6 | 18 => "UInt32",
            7 => "Float32",
            9 => "Float64",
            12 => "Int64",
            13 => "UInt64",
            _ => "",
        };
        let number =
            binary::number_type(name).ok_or_else(|| damaged("a type of number is unknown"))?;
        self.decode(data, number, self.big_endian)
    }

    pub fn decode(
        &mut self,
        data: &[u8],
        number: NumberType,
        big_endian: bool,
    ) -> Result<Vec<f64>> {
        let (width, convert) = number;
        self.numbers += data.len() / width;
        limits::CELLS.check(self.numbers)?;
        let finite = |value: f64| if value.is_finite() { value } else { f64::NAN };
        let value = |bytes| finite(convert(binary::unsigned(bytes, big_endian)));
        Ok(data.chunks_exact(width).map(value).collect())
    }

    /// The variables so far, of any kind.
    pub fn count(&self) -> usize {
        self.variables.len() + self.remarks.len() + self.unread.len()
    }

    pub fn add_numbers(&mut self, name: String, shape: Vec<usize>, values: Vec<f64>) {
        match values[..] {
            [value] => self.remarks.push(format!("{name}: {value}")),
            _ => self.variables.push(Variable { name, shape, values }),
        }
    }

    /// A text that is stored as the codes of its letters.
    pub fn add_letters(&mut self, name: &str, codes: &[f64]) {
        let letters = codes.iter().take(200).filter_map(|&code| char::from_u32(code as u32));
        self.remarks.push(format!("{name}: {}", String::from_iter(letters)));
    }

    /// A field of a structure has no name of its own, and gets `field`.
    fn matrix(&mut self, mut data: &[u8], field: Option<String>, depth: usize) -> Result<()> {
        if data.is_empty() {
            return Ok(());
        }
        limits::VARIABLES.check(self.count())?;
        let flags = self.numbers(&mut data)?.first().map_or(0, |&flags| flags as u32);
        let class = flags & 0xFF;
        let sizes = if class == OPAQUE { Vec::new() } else { self.numbers(&mut data)? };
        let shape: Vec<_> =
            sizes.iter().map(|&size| size as usize).filter(|&size| size != 1).collect();
        let own = text(self.element(&mut data)?.1);
        let name = field.unwrap_or(own);
        match class {
            // Without a name it is MATLAB's own store of objects.
            _ if name.is_empty() || shape.contains(&0) => {}
            STRUCTURE if shape.is_empty() && depth < DEEPEST => {
                let length = self.numbers(&mut data)?.first().map_or(1, |&length| length as usize);
                for field in self.element(&mut data)?.1.chunks(length.max(1)) {
                    let value = self.element(&mut data)?.1;
                    self.matrix(value, Some(format!("{name}.{}", text(field))), depth + 1)?;
                }
            }
            CHARACTERS if shape.len() <= 1 => match self.element(&mut { data })? {
                (16, utf8) => self.remarks.push(format!("{name}: {}", text(utf8))),
                _ => {
                    let codes = self.numbers(&mut data)?;
                    self.add_letters(&name, &codes);
                }
            },
            _ if NUMERIC.contains(&class) && flags & COMPLEX_FLAG == 0 => {
                let values = self.numbers(&mut data)?;
                if shape.iter().try_fold(1_usize, |count, &size| count.checked_mul(size))
                    != Some(values.len())
                {
                    return Err(damaged(&format!(
                        "`{name}` does not hold as many numbers as it says"
                    )));
                }
                self.add_numbers(name, shape, values);
            }
            _ => self.unread.push(name),
        }
        Ok(())
    }
}

/// Up to the first zero.
pub(super) fn text(bytes: &[u8]) -> String {
    let end = bytes.iter().take(200).take_while(|&&byte| byte != 0).count();
    String::from_utf8_lossy(&bytes[..end]).into_owned()
}
