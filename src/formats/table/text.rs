//! From the bytes of a file to text with plain line ends, whatever its encoding.

use std::fs;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::experiment::limits;
use crate::formats::unread;
use crate::{Error, Result};

/// The text of a file. Without `encoding` or a byte-order mark, the encoding is detected.
pub(crate) fn read(path: &Path, encoding: Option<&str>) -> Result<String> {
    let unreadable = |source| Error::unreadable(path, &source);
    let size = fs::metadata(path).map_err(unreadable)?.len();
    limits::FILE_BYTES.check(size as usize).map_err(|error| error.in_file(path))?;
    decode(fs::read(path).map_err(unreadable)?, encoding, path).map_err(|error| error.in_file(path))
}

/// At most `count` bytes from the start of a file.
pub(crate) fn opening(path: &Path, count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(count).read_to_end(&mut bytes))
        .map_err(|source| Error::unreadable(path, &source))?;
    Ok(bytes)
}

/// `path` helps to name a binary format.
pub(in crate::formats) fn decode(
    bytes: Vec<u8>,
    label: Option<&str>,
    path: &Path,
) -> Result<String> {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let named = label.map(|label| {
        Encoding::for_label(label.as_bytes()).ok_or_else(|| {
            Error::input(format!("`{label}` is not a known encoding")).remedy(
                "set `encoding` to a name such as \"windows-1250\", \"gbk\" or \"utf-16le\"",
            )
        })
    });
    let text = match marked.or(named.transpose()?).or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => {
            unread::refuse_binary(path, &bytes)?;
            String::from_utf8(bytes).unwrap_or_else(|error| {
                code_page(error.as_bytes()).decode(error.as_bytes()).0.into_owned()
            })
        }
    };
    Ok(plain(text))
}

/// Digits and separators leave every other byte of UTF-16 zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(2048);
    let mostly = |zero: usize| {
        let fits = |pair: &&[u8]| pair[zero] == 0 && pair[1 - zero] >= b'\t';
        4 * pairs().filter(fits).count() > 3 * pairs().count()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| mostly(zero)).map(|(_, e)| e)
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let lines = bytes.split(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample = lines.take(200).collect::<Vec<_>>().join(&b'\n');
    let (valid, invalid) = sample.utf8_chunks().fold((0, 0), |(valid, invalid), chunk| {
        let wide = chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        (valid + wide, invalid + chunk.invalid().len())
    });
    // A few signs and umlauts are too little for statistics, and nearly always Western.
    let western = |byte: &u8| {
        byte.is_ascii() || b"\xA0\xB0\xB2\xB5\xC4\xD6\xDC\xDF\xE4\xE9\xF6\xFC".contains(byte)
    };
    if valid >= invalid {
        UTF_8
    } else if sample.iter().all(western) {
        WINDOWS_1252
    } else {
        let mut detector = chardetng::EncodingDetector::new();
        detector.feed(&sample, true);
        detector.guess(None, false)
    }
}

/// Replaces typographic and full-width characters, and the line ends of classic Mac OS.
pub(super) fn plain(text: String) -> String {
    let lone_return = |at: usize| text.as_bytes().get(at + 1) != Some(&b'\n');
    let returns = memchr::memchr_iter(b'\r', text.as_bytes()).any(lone_return);
    let text = if returns { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    if text.is_ascii() {
        return text;
    }
    let replace = |c: char| match c {
        '\u{FEFF}' | '\u{200B}' => None,
        '\u{A0}' | '\u{2009}' | '\u{202F}' | '\u{3000}' => Some(' '),
        '\u{2212}' | '\u{2013}' => Some('-'),
        '\u{2019}' => Some('\''),
        '\u{FF01}'..='\u{FF5E}' => char::from_u32(c as u32 - 0xFEE0),
        _ => Some(c),
    };
    text.chars().filter_map(replace).collect()
}
