//! The sections and numbers of a Gmsh file, in text or in binary.

use super::{MAX_COUNT, damaged, excerpt, split_at_mark, too_many};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Binary {
    pub big_endian: bool,
    /// The width of the writer's `size_t` in bytes.
    pub size_width: usize,
}

pub(super) struct Stream<'a> {
    whole: &'a [u8],
    rest: &'a [u8],
    /// `None` in a text file.
    pub binary: Option<Binary>,
}

impl<'a> Stream<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { whole: bytes, rest: bytes, binary: None }
    }

    pub fn place(&self) -> String {
        let done = &self.whole[..self.whole.len() - self.rest.len()];
        match self.binary {
            Some(_) => format!("byte {}", done.len()),
            None => format!("line {}", 1 + memchr::memchr_iter(b'\n', done).count()),
        }
    }

    /// Enters the next section and gives its name.
    pub fn next_section(&mut self) -> Option<String> {
        self.rest = split_at_mark(self.rest, "$")?.1;
        Some(self.rest_of_line().trim().to_owned())
    }

    pub fn skip_section(&mut self, name: &str) -> Result<()> {
        self.rest = split_at_mark(self.rest, &format!("$End{name}")).ok_or_else(ends_early)?.1;
        Ok(())
    }

    pub fn end_section(&mut self, name: &str) -> Result<()> {
        let word = self.word()?;
        if word != format!("$End{name}") {
            return Err(damaged(format!("${name} holds more than its header says")));
        }
        Ok(())
    }

    pub fn rest_of_line(&mut self) -> String {
        let (line, rest) = split_at_mark(self.rest, "\n").unwrap_or((self.rest, &[]));
        self.rest = rest;
        String::from_utf8_lossy(line).into_owned()
    }

    /// A number in text, as even binary files have in places.
    pub fn text<T: std::str::FromStr>(&mut self) -> Result<T> {
        let word = self.word()?;
        word.parse().map_err(|_| {
            damaged(if word.starts_with('$') {
                "the section holds less than its header says".into()
            } else {
                format!("{} is not the number expected here", excerpt(&word))
            })
        })
    }

    pub fn int(&mut self) -> Result<i64> {
        match self.binary {
            Some(_) => Ok(i32::from_le_bytes(self.little_endian()?).into()),
            None => self.text(),
        }
    }

    pub fn size(&mut self) -> Result<i64> {
        match self.binary {
            Some(Binary { size_width: 8, .. }) => self.little_endian().map(i64::from_le_bytes),
            _ => self.int(),
        }
    }

    pub fn real(&mut self) -> Result<f64> {
        match self.binary {
            Some(_) => self.little_endian().map(f64::from_le_bytes),
            None => self.text(),
        }
    }

    pub fn point(&mut self) -> Result<[f64; 3]> {
        Ok([self.real()?, self.real()?, self.real()?])
    }

    /// Reads with `number` how many of `what` follow, and refuses more than can.
    pub fn count(&mut self, number: fn(&mut Self) -> Result<i64>, what: &str) -> Result<usize> {
        let claimed = number(self)?;
        match usize::try_from(claimed) {
            Ok(count) if count > MAX_COUNT => Err(too_many(count, what)),
            Ok(count) if count <= self.rest.len() => Ok(count),
            _ => Err(damaged(format!("the file claims {claimed} {what}, which it cannot hold"))),
        }
    }

    pub fn list(&mut self, count: usize, number: fn(&mut Self) -> Result<i64>) -> Result<Vec<i64>> {
        (0..count).map(|_| number(self)).collect()
    }

    fn word(&mut self) -> Result<std::borrow::Cow<'a, str>> {
        let rest = self.rest.trim_ascii_start();
        let length = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
        self.rest = &rest[length..];
        (length > 0).then(|| String::from_utf8_lossy(&rest[..length])).ok_or_else(ends_early)
    }

    fn little_endian<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk().ok_or_else(ends_early)?;
        self.rest = rest;
        if self.binary.is_some_and(|binary| binary.big_endian) {
            bytes.reverse();
        }
        Ok(bytes)
    }
}

fn ends_early() -> Error {
    damaged("the file ends in the middle of a section")
}
