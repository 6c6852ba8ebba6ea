//! Writes that leave either the old file or the whole new one.

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use crate::{Error, Result};

/// Tells the drafts of one process apart, whose threads may write the same file.
static DRAFTS: AtomicU64 = AtomicU64::new(0);

/// Creates the folder if it is missing.
pub(crate) fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(format!(
        ".{}-{}.partial",
        std::process::id(),
        DRAFTS.fetch_add(1, Ordering::Relaxed)
    ));
    let attempt = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut file = fs::File::create(&draft)?;
        file.write_all(contents.as_ref())?;
        file.sync_all()?;
        drop(file);
        once_free(|| fs::rename(&draft, path))
    };
    attempt().map_err(|source| {
        // The write's own error is the one worth reporting.
        let _ = fs::remove_file(&draft);
        match Error::unwritable(path, &source) {
            error if is_held(&source) && path.is_file() => {
                error.remedy("close the program that has the file open, or check its permissions")
            }
            error => error,
        }
    })
}

/// Whether Windows may have refused because another program has the file open.
fn is_held(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
}

/// Tries `operation` for a second while the file is held, as a virus scanner holds one that is new.
pub(crate) fn once_free<T>(operation: impl Fn() -> io::Result<T>) -> io::Result<T> {
    for _ in 0..50 {
        match operation() {
            Err(error) if is_held(&error) => std::thread::sleep(Duration::from_millis(20)),
            outcome => return outcome,
        }
    }
    operation()
}
