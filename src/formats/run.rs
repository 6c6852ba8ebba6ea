//! The records from which figures are drawn again: run.json, tests.json, specimen.json and
//! validation.json.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::json::Format;
use crate::Result;
use crate::calibrate::findings::Findings;
use crate::calibrate::validation::Validation;
use crate::fem::record::{SimulationRecord, SpecimenRecord};

pub(crate) trait Record: Serialize + DeserializeOwned {
    const FILE: &'static str;
    const FORMAT: Format;
}

impl Record for Findings {
    const FILE: &'static str = "run.json";
    const FORMAT: Format = Format { name: "viscogap-run", version: 1 };
}

impl Record for Validation {
    const FILE: &'static str = "tests.json";
    const FORMAT: Format = Format { name: "viscogap-tests", version: 1 };
}

impl Record for SpecimenRecord {
    const FILE: &'static str = "specimen.json";
    const FORMAT: Format = Format { name: "viscogap-specimen", version: 1 };
}

impl Record for SimulationRecord {
    const FILE: &'static str = "validation.json";
    const FORMAT: Format = Format { name: "viscogap-validation", version: 1 };
}

#[derive(Serialize, Deserialize)]
struct Contents<T> {
    record: T,
}

pub(crate) fn write<R: Record>(folder: &Path, record: &R) -> Result<()> {
    R::FORMAT.write_compact(&folder.join(R::FILE), &Contents { record })
}

/// `None` if the folder holds no such record.
pub(crate) fn read<R: Record>(folder: &Path) -> Result<Option<R>> {
    let path = folder.join(R::FILE);
    if matches!(path.try_exists(), Ok(false)) {
        return Ok(None);
    }
    R::FORMAT.read(&path).map(|Contents { record }| Some(record))
}
