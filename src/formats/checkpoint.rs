//! What a run stores as it goes: settings.json, and a file for each start that has ended.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::json::Format;
use super::model::Contents;
use crate::calibrate::findings::StartHistory;
use crate::calibrate::{Settings, Start};
use crate::units::ModelUnits;
use crate::{Error, Result};

pub(crate) const SETTINGS: &str = "settings.json";
pub(crate) const STARTS: &str = "starts";
const SETTINGS_FORMAT: Format = Format { name: "viscogap-settings", version: 1 };
const START_FORMAT: Format = Format { name: "viscogap-start", version: 3 };

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub settings: Settings,
    /// None for a built-in example. The path of one that came from Python is empty.
    pub experiments: Vec<PathBuf>,
    /// The built-in recipe of that example, unless it is the paper's specimen.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub example: Option<String>,
    /// Of each experiment's numbers, in hexadecimal.
    pub fingerprints: Vec<String>,
    /// Those of the law, since the same numbers in other units have the same fingerprints.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub units: Option<ModelUnits>,
}

impl Plan {
    /// `None` if the folder holds no run.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(SETTINGS);
        path.exists().then(|| SETTINGS_FORMAT.read(&path)).transpose()
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        SETTINGS_FORMAT.write(&folder.join(SETTINGS), self)
    }
}

#[derive(Serialize, Deserialize)]
struct StoredStart {
    model: Contents,
    sizes: Vec<f64>,
    history: StartHistory,
}

pub(crate) fn start_path(folder: &Path, index: usize) -> PathBuf {
    folder.join(STARTS).join(format!("{index:03}.json"))
}

pub(crate) fn write_start(folder: &Path, index: usize, start: &Start) -> Result<()> {
    let Start { model, sizes, history } = start.clone();
    let format = START_FORMAT.in_version(model.file_version());
    let stored = StoredStart { model: model.into(), sizes, history };
    format.write_compact(&start_path(folder, index), &stored)
}

/// `None` if the start has not ended.
pub(crate) fn read_start(folder: &Path, index: usize) -> Result<Option<Start>> {
    let path = start_path(folder, index);
    let read = || {
        let StoredStart { model, sizes, history } = START_FORMAT.read(&path)?;
        let model = model.checked()?;
        if sizes.len() != model.parameters().len() || sizes.iter().any(|&size| size < 0.0) {
            return Err(
                Error::input("each parameter needs a size that is not negative").at("sizes")
            );
        }
        Ok(Start { model, sizes, history })
    };
    let damaged = |error: Error| error.in_file(&path).remedy("delete it, and it is computed again");
    path.exists().then(|| read().map_err(damaged)).transpose()
}
