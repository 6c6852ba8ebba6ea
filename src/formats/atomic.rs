//! Writes that leave either the old file or the whole new one.

use std::fs;
use std::io::Write;
use std::path::Path;

use crate::{Error, Result};

/// Creates the folder if it is missing.
pub(crate) fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(format!(".{}.partial", std::process::id()));
    let attempt = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut file = fs::File::create(&draft)?;
        file.write_all(contents.as_ref())?;
        file.sync_all()?;
        fs::rename(&draft, path)
    };
    attempt().map_err(|source| {
        // The write's own error is the one worth reporting.
        let _ = fs::remove_file(&draft);
        Error::unwritable(path, &source)
    })
}
