//! The data arrays of a VTK XML file: text, base64 or raw, inline or appended, compressed or not.

use std::io::Read;

use base64::Engine;
use roxmltree::Node;

use super::{damaged, excerpt};
use crate::formats::binary;
use crate::{Error, Result};

/// How one file stores its binary arrays.
pub(super) struct Storage<'a> {
    big_endian: bool,
    header_width: usize,
    compressor: Option<&'a str>,
    appended: Option<Source<'a>>,
}

/// Bytes that are decoded as they are asked for, since a header may be padded apart from its data.
#[derive(Clone)]
pub(super) struct Source<'a> {
    rest: &'a [u8],
    base64: bool,
    decoded: Vec<u8>,
}

impl<'a> Source<'a> {
    pub fn new(bytes: &'a [u8], base64: bool) -> Self {
        Self { rest: bytes, base64, decoded: Vec::new() }
    }

    fn take(&mut self, count: usize) -> Result<Vec<u8>> {
        while self.decoded.len() < count {
            let missing = count - self.decoded.len();
            let length = if self.base64 { missing.div_ceil(3).saturating_mul(4) } else { missing };
            let mut chunk = self.rest.get(..length).ok_or_else(ends_early)?;
            if self.base64 {
                let padding = memchr::memchr(b'=', chunk);
                chunk = &chunk[..padding.map_or(length, |at| at / 4 * 4 + 4)];
                let decoding =
                    base64::engine::general_purpose::STANDARD.decode_vec(chunk, &mut self.decoded);
                decoding.map_err(|_| damaged("the data is not valid base64"))?;
            } else {
                self.decoded.extend(chunk);
            }
            self.rest = &self.rest[chunk.len()..];
        }
        let surplus = self.decoded.split_off(count);
        Ok(std::mem::replace(&mut self.decoded, surplus))
    }
}

impl<'a> Storage<'a> {
    pub fn new(root: Node<'a, '_>, appended: Option<Source<'a>>) -> Self {
        Self {
            big_endian: root.attribute("byte_order") == Some("BigEndian"),
            header_width: if root.attribute("header_type") == Some("UInt64") { 8 } else { 4 },
            compressor: root.attribute("compressor").filter(|name| !name.is_empty()),
            appended,
        }
    }

    /// The array's numbers, of which there must be `count`.
    pub fn read(&self, array: Node, count: usize) -> Result<Vec<f64>> {
        let name = array.attribute("Name").or(array.parent().map(|node| node.tag_name().name()));
        let place = format!("array {}", name.unwrap_or_default());
        self.numbers(array, count).map_err(|error| error.at(place))
    }

    fn numbers(&self, array: Node, count: usize) -> Result<Vec<f64>> {
        let text = || array.children().filter(Node::is_text).filter_map(|node| node.text());
        let words = || text().flat_map(str::split_ascii_whitespace);
        let inline: String;
        let source = match array.attribute("format").unwrap_or("ascii").to_lowercase().as_str() {
            "ascii" => {
                let parse = |word: &str| {
                    word.parse().map_err(|_| damaged(format!("{} is not a number", excerpt(word))))
                };
                let numbers: Vec<f64> = words().map(parse).collect::<Result<_>>()?;
                let found = numbers.len();
                return if found == count { Ok(numbers) } else { Err(wrong_length(found, count)) };
            }
            "binary" => {
                inline = words().collect();
                Source::new(inline.as_bytes(), true)
            }
            "appended" => {
                let appended = self.appended.as_ref().ok_or_else(ends_early)?;
                let offset = array.attribute("offset").and_then(|text| text.trim().parse().ok());
                let rest = offset.and_then(|offset: usize| appended.rest.get(offset..));
                Source::new(rest.ok_or_else(ends_early)?, appended.base64)
            }
            other => return Err(damaged(format!("the format {} is unknown", excerpt(other)))),
        };
        let kind = array.attribute("type").unwrap_or_default();
        let unknown = || damaged(format!("{} is no type of number", excerpt(kind)));
        let (width, convert) = binary::number_type(kind).ok_or_else(unknown)?;
        let bytes = self.payload(source, count, width)?;
        Ok(bytes
            .chunks_exact(width)
            .map(|bytes| convert(binary::unsigned(bytes, self.big_endian)))
            .collect())
    }

    fn payload(&self, mut source: Source, count: usize, width: usize) -> Result<Vec<u8>> {
        let mut header = |words: usize| -> Result<Vec<usize>> {
            let bytes = source.take(words.saturating_mul(self.header_width))?;
            let words = bytes
                .chunks_exact(self.header_width)
                .map(|bytes| binary::unsigned(bytes, self.big_endian));
            Ok(words.map(|word| usize::try_from(word).unwrap_or(usize::MAX)).collect())
        };
        let check = |length: usize| {
            if length == count * width { Ok(()) } else { Err(wrong_length(length / width, count)) }
        };
        let Some(compressor) = self.compressor else {
            check(header(1)?[0])?;
            return source.take(count * width);
        };
        let layout = header(3)?;
        let (blocks, full) = (layout[0], layout[1]);
        let last = if layout[2] == 0 { full } else { layout[2] };
        check(blocks.checked_sub(1).map_or(0, |n| n.saturating_mul(full).saturating_add(last)))?;
        let mut bytes = Vec::new();
        for (block, length) in header(blocks)?.into_iter().enumerate() {
            let size = if block + 1 == blocks { last } else { full };
            bytes.extend(inflate(compressor, &source.take(length)?, size)?);
        }
        Ok(bytes)
    }
}

fn inflate(compressor: &str, block: &[u8], size: usize) -> Result<Vec<u8>> {
    let bytes = match compressor {
        "vtkZLibDataCompressor" => {
            let mut bytes = Vec::new();
            let mut decoder = flate2::read::ZlibDecoder::new(block).take(size as u64 + 1);
            decoder.read_to_end(&mut bytes).ok().map(|_| bytes)
        }
        "vtkLZ4DataCompressor" => {
            i32::try_from(size).ok().and_then(|size| lz4::block::decompress(block, Some(size)).ok())
        }
        _ => {
            return Err(Error::input(format!("{} is not supported", excerpt(compressor)))
                .remedy("save the file with ZLib or LZ4 compression, or with none"));
        }
    };
    bytes.filter(|bytes| bytes.len() == size).ok_or_else(|| damaged("a block does not decompress"))
}

fn wrong_length(found: usize, expected: usize) -> Error {
    damaged(format!("it holds {found} numbers where {expected} are needed"))
}

fn ends_early() -> Error {
    damaged("the data ends early")
}
