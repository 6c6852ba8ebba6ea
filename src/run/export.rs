//! Writing exported files without losing what the folder holds.

use std::fs;
use std::path::Path;

use super::{Event, Observer};
use crate::formats::atomic;
use crate::notice::Note;
use crate::{Error, Result};

/// A file that would change is kept as `NAME.1.bak`, since it may be the user's own `umat.f`, or an
/// export that they have edited.
pub(crate) fn write(path: &Path, contents: &[u8], observer: Observer) -> Result<()> {
    if fs::read(path).is_ok_and(|earlier| earlier != contents) {
        let mut names = (1..).map(|number: u64| path.with_added_extension(format!("{number}.bak")));
        let backup = names.find(|name| !name.exists()).expect("the names never end");
        fs::copy(path, &backup).map_err(|source| Error::unwritable(&backup, &source))?;
        let [file, backup] = [path, &backup].map(|path| path.display().to_string());
        observer(Event::Notice(&Note::FileKept { file, backup }.into()));
    }
    atomic::write(path, contents)
}
