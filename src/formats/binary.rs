//! Numbers in binary files.

/// A type's width in bytes, and the value of its bits.
pub(super) type NumberType = (usize, fn(u64) -> f64);

/// The type that VTK calls by this name.
pub(super) fn number_type(name: &str) -> Option<NumberType> {
    Some(match name {
        "Float64" => (8, f64::from_bits),
        "Float32" => (4, |bits| f32::from_bits(bits as u32).into()),
        "Int64" => (8, |bits| bits as i64 as f64),
        "Int32" => (4, |bits| (bits as i32).into()),
        "Int16" => (2, |bits| (bits as i16).into()),
        "Int8" => (1, |bits| (bits as i8).into()),
        "UInt64" => (8, |bits| bits as f64),
        "UInt32" => (4, |bits| bits as f64),
        "UInt16" => (2, |bits| bits as f64),
        "UInt8" => (1, |bits| bits as f64),
        _ => return None,
    })
}

/// Up to eight bytes as an unsigned number.
pub(super) fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}
