//! The records from which figures are drawn again: run.json, specimen.json and validation.json.

use std::io::ErrorKind;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::atomic;
use crate::calibrate::findings::Findings;
use crate::fem::record::{SpecimenRecord, ValidationRecord};
use crate::{Error, Result};

const VERSION: u64 = 1;

pub(crate) trait Record: Serialize + DeserializeOwned {
    /// The file is `KIND.json`, and its format `viscogap-KIND`.
    const KIND: &'static str;
}

impl Record for Findings {
    const KIND: &'static str = "run";
}

impl Record for SpecimenRecord {
    const KIND: &'static str = "specimen";
}

impl Record for ValidationRecord {
    const KIND: &'static str = "validation";
}

#[derive(Serialize, Deserialize)]
struct File<T> {
    format: String,
    version: u64,
    record: T,
}

/// Read first, since another version's record may have any shape.
#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<u64>,
}

pub(crate) fn write<R: Record>(folder: &Path, record: &R) -> Result<()> {
    let path = folder.join(format!("{}.json", R::KIND));
    let file = File { format: format!("viscogap-{}", R::KIND), version: VERSION, record };
    let text = serde_json::to_string(&file)
        .map_err(|error| Error::failure(error.to_string()).in_file(&path))?;
    atomic::write(&path, text + "\n")
}

/// `None` if the folder holds no such record.
pub(crate) fn read<R: Record>(folder: &Path) -> Result<Option<R>> {
    let path = folder.join(format!("{}.json", R::KIND));
    let text = match std::fs::read_to_string(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        other => other.map_err(|error| Error::unreadable(&path, &error))?,
    };
    check_header(&text, R::KIND).map_err(|error| error.in_file(&path))?;
    let file: File<R> =
        serde_json::from_str(&text).map_err(|error| damaged(&error).in_file(&path))?;
    Ok(Some(file.record))
}

fn check_header(text: &str, kind: &str) -> Result<()> {
    let header: Header = serde_json::from_str(text).map_err(|error| damaged(&error))?;
    let format = format!("viscogap-{kind}");
    if header.format.as_ref() != Some(&format) {
        return Err(Error::input(format!("expected \"{format}\""))
            .at("key `format`")
            .remedy("give a folder that viscogap wrote"));
    }
    match header.version {
        Some(version) if version != VERSION => {
            Err(Error::input(format!("unknown version {version}; this release reads {VERSION}"))
                .at("key `version`")
                .remedy("use the release that wrote the file"))
        }
        _ => Ok(()),
    }
}

fn damaged(error: &serde_json::Error) -> Error {
    Error::input(format!("the record is damaged: {error}"))
        .remedy("repeat the command that wrote it")
}
