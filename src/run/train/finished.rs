//! A finished run in a folder, for a caller that holds it in memory.

use std::path::Path;

use super::stored::RESULTS;
use super::{MODEL, replaced, write_results};
use crate::formats::run::{self, Record};
use crate::run::Observer;
use crate::run::folder::Folder;
use crate::run::lock::Access;
use crate::{Error, Findings, Model, Result, Trained};

pub(crate) fn load(folder: &Path) -> Result<Trained> {
    let findings = run::read(folder)?.ok_or_else(|| {
        Error::input(format!("there is no {}", Findings::FILE))
            .in_file(folder)
            .remedy("give the folder of a training that has finished")
    })?;
    Ok(Trained { model: Model::load(folder.join(MODEL))?, findings })
}

/// Writes what `train` does, but for the checkpoints. Only `force` replaces a run.
pub(crate) fn save(
    folder: &Path,
    model: &Model,
    findings: &Findings,
    force: bool,
    observer: Observer,
) -> Result<()> {
    let _held = Folder::claim(Some(folder), "train", Access::Alone, observer)?;
    if let Some(name) = RESULTS.into_iter().find(|name| !force && folder.join(name).exists()) {
        return Err(Error::input(format!("the folder already holds {name}"))
            .in_file(folder)
            .remedy("give another, or `force=True` to replace it"));
    }
    replaced::set_aside(folder)?;
    model.save(folder.join(MODEL))?;
    write_results(folder, model, findings)?;
    replaced::discard(folder)
}
