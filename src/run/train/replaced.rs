//! The run that `--force` replaces. It waits in a subfolder until the new run has finished, so that a failure
//! neither loses it nor leaves its files among those of the new one.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::stored::{RESULTS, has_finished};
use crate::formats::atomic::once_free;
use crate::report::FIGURES;
use crate::{Error, Result};

const REPLACED: &str = "replaced-run";

/// Where a folder keeps its replaced run, if it has one.
pub(super) fn find(folder: &Path) -> Option<PathBuf> {
    Some(folder.join(REPLACED)).filter(|kept| kept.is_dir())
}

/// Leaves the folder without a run.
pub(super) fn set_aside(folder: &Path) -> Result<()> {
    if has_finished(folder) {
        discard(folder)?;
    }
    if !RESULTS.iter().any(|name| folder.join(name).exists()) {
        return Ok(());
    }
    // The run that waits there is worth more than the remains of one that failed to replace it.
    if find(folder).is_some() {
        return RESULTS.iter().try_for_each(|name| remove(&folder.join(name)));
    }
    let kept = folder.join(REPLACED);
    fs::create_dir(&kept).map_err(|error| Error::unwritable(&kept, &error))?;
    let names: Vec<_> = RESULTS.into_iter().chain([FIGURES]).collect();
    for (index, name) in names.iter().enumerate() {
        if let Err(error) = shift(folder, &kept, name) {
            // The first error is the one worth reporting.
            let _ = names[..index].iter().rev().try_for_each(|name| shift(&kept, folder, name));
            let _ = fs::remove_dir(&kept);
            return Err(error);
        }
    }
    Ok(())
}

/// Deletes the replaced run. A figure that the new run has not drawn again goes back, since it may be the
/// user's or another command's.
pub(super) fn discard(folder: &Path) -> Result<()> {
    let Some(kept) = find(folder) else { return Ok(()) };
    let (old, new) = (kept.join(FIGURES), folder.join(FIGURES));
    for name in old.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name()) {
        if !new.join(&name).exists() {
            shift(&old, &new, name)?;
        }
    }
    RESULTS.into_iter().chain([FIGURES]).try_for_each(|name| remove(&kept.join(name)))?;
    // This fails, as it should, if the user has put anything there.
    let _ = fs::remove_dir(&kept);
    Ok(())
}

/// Moves a file or a folder, if there is one of this name.
fn shift(from: &Path, to: &Path, name: impl AsRef<Path>) -> Result<()> {
    let (source, target) = (from.join(&name), to.join(&name));
    unless_missing(&source, once_free(|| fs::rename(&source, &target)))
}

fn remove(path: &Path) -> Result<()> {
    unless_missing(
        path,
        if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) },
    )
}

fn unless_missing(path: &Path, outcome: io::Result<()>) -> Result<()> {
    match outcome {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(Error::unwritable(path, &error)),
        _ => Ok(()),
    }
}
