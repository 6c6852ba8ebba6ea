//! JSON files that begin with the name of their format and its version.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::atomic;
use crate::{Error, Result};

pub(crate) struct Format {
    pub name: &'static str,
    /// That which is written. All earlier ones are read too.
    pub version: u64,
}

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize)]
struct Labelled<'a, T> {
    format: &'a str,
    version: u64,
    #[serde(flatten)]
    contents: &'a T,
}

impl Format {
    pub fn read<T: DeserializeOwned>(&self, path: &Path) -> Result<T> {
        let bytes = std::fs::read(path).map_err(|source| Error::unreadable(path, &source))?;
        // Editors on Windows add a byte-order mark or save as UTF-16.
        self.parse(&encoding_rs::UTF_8.decode(&bytes).0, path)
    }

    /// `path` is for errors.
    pub fn parse<T: DeserializeOwned>(&self, text: &str, path: &Path) -> Result<T> {
        let malformed = |error: serde_json::Error| {
            Error::input(error.to_string())
                .in_file(path)
                .remedy(format!("a whole {} file is needed", self.name))
        };
        let Header { format, version } = serde_json::from_str(text).map_err(malformed)?;
        if format != self.name {
            let error =
                Error::input(format!("this is a {format:?} file")).in_file(path).at("format");
            return Err(error.remedy(format!("a {} file is needed", self.name)));
        }
        if !(1..=self.version).contains(&version) {
            let error =
                Error::input(format!("version {version} is unknown")).in_file(path).at("version");
            return Err(error.remedy(format!(
                "this release reads up to version {}; update viscogap",
                self.version
            )));
        }
        let mut unknown = None;
        let note = |key: serde_ignored::Path| {
            let key = key.to_string().replace(".?", "");
            if key != "format" && key != "version" {
                unknown.get_or_insert(key);
            }
        };
        let contents =
            serde_ignored::deserialize(&mut serde_json::Deserializer::from_str(text), note);
        // Version 1 lets others add keys. Later, an unknown key may change what the numbers mean.
        match unknown.filter(|_| version > 1) {
            Some(key) => Err(Error::of_key(&key, "the key is unknown")
                .in_file(path)
                .remedy("correct its spelling, or update viscogap")),
            None => contents.map_err(malformed),
        }
    }

    /// For contents that an earlier version can hold, so that earlier releases read them.
    pub fn in_version(&self, version: u64) -> Self {
        Self { version, ..*self }
    }

    pub fn text(&self, contents: &impl Serialize) -> Result<String> {
        line(serde_json::to_string_pretty(&self.label(contents)))
    }

    pub fn write(&self, path: &Path, contents: &impl Serialize) -> Result<()> {
        atomic::write(path, self.text(contents).map_err(|error| error.in_file(path))?)
    }

    /// On one line, for long arrays that nobody reads by eye.
    pub fn write_compact(&self, path: &Path, contents: &impl Serialize) -> Result<()> {
        let text = line(serde_json::to_string(&self.label(contents)));
        atomic::write(path, text.map_err(|error| error.in_file(path))?)
    }

    fn label<'a, T>(&self, contents: &'a T) -> Labelled<'a, T> {
        Labelled { format: self.name, version: self.version, contents }
    }
}

fn line(text: serde_json::Result<String>) -> Result<String> {
    text.map(|text| text + "\n").map_err(|error| Error::failure(error.to_string()))
}
