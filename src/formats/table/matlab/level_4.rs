//! The variables of a MAT-file of level 4, as VIC writes it: matrices in a row, each with a short header.

use super::stream::{Contents, damaged, ends_early, text};
use crate::Result;
use crate::experiment::limits;
use crate::formats::binary::{self, NumberType};

const HEADER_BYTES: usize = 20;
const TYPES: [&str; 6] = ["Float64", "Float32", "Int32", "Int16", "UInt16", "UInt8"];
const LONGEST_NAME: usize = 256;
/// Kinds of matrix; the only other one is sparse.
const NUMBERS: usize = 0;
const LETTERS: usize = 1;

struct Header {
    big_endian: bool,
    number: NumberType,
    kind: usize,
    sizes: [usize; 2],
    is_complex: bool,
    name_bytes: usize,
}

impl Header {
    /// The first word has the decimal digits MOPT: the byte order, a zero, the type of number and the kind.
    fn read(bytes: &[u8]) -> Option<Self> {
        let bytes = bytes.get(..HEADER_BYTES)?;
        [false, true].into_iter().find_map(|big_endian| {
            let [code, rows, columns, complex, name_bytes] = [0, 4, 8, 12, 16]
                .map(|at| binary::unsigned(&bytes[at..at + 4], big_endian) as usize);
            let is_sound = code / 100 == 10 * usize::from(big_endian)
                && code % 10 <= 2
                && complex <= 1
                && (2..=LONGEST_NAME).contains(&name_bytes);
            let number = binary::number_type(TYPES.get(code / 10 % 10).filter(|_| is_sound)?)?;
            let (kind, sizes, is_complex) = (code % 10, [rows, columns], complex == 1);
            Some(Self { big_endian, number, kind, sizes, is_complex, name_bytes })
        })
    }
}

/// The format has no signature, so only a sound first header tells it.
pub(super) fn begins(opening: &[u8]) -> bool {
    Header::read(opening).is_some()
}

pub(super) fn read(mut rest: &[u8]) -> Result<Contents> {
    let mut contents = Contents::default();
    while !rest.is_empty() {
        let Header { big_endian, number, kind, sizes, is_complex, name_bytes } =
            Header::read(rest).ok_or_else(|| damaged("it holds something that is no variable"))?;
        limits::VARIABLES.check(contents.count())?;
        let (name, body) =
            rest[HEADER_BYTES..].split_at_checked(name_bytes).ok_or_else(ends_early)?;
        let parts = 1 + usize::from(is_complex);
        let bytes = sizes.into_iter().fold(parts * number.0, usize::saturating_mul);
        let (name, data) = (text(name), body.get(..bytes).ok_or_else(ends_early)?);
        rest = &body[bytes..];
        let values = contents.decode(data, number, big_endian)?;
        let shape: Vec<_> = sizes.into_iter().filter(|&size| size != 1).collect();
        match kind {
            _ if values.is_empty() => {}
            NUMBERS if !is_complex => contents.add_numbers(name, shape, values),
            LETTERS if shape.len() <= 1 => contents.add_letters(&name, &values),
            _ => contents.unread.push(name),
        }
    }
    Ok(contents)
}
