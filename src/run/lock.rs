//! Locks on files, which the system releases however a process ends.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use crate::formats::atomic::once_free;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    /// Refused while anyone else holds the lock.
    Alone,
    /// Refused while anyone holds it alone.
    Shared,
    /// Alone, after waiting for it.
    InTurn,
}

pub(super) struct Lock {
    file: Option<File>,
    /// Whoever holds the lock alone removes its file at the end.
    to_remove: Option<PathBuf>,
}

impl Lock {
    /// `None` if it is refused. Creates the folder if it is missing.
    pub fn take(path: &Path, access: Access) -> io::Result<Option<Self>> {
        // The holder before may remove the file between our opening and locking it.
        const ATTEMPTS: usize = 1000;
        for _ in 0..ATTEMPTS {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            let file = once_free(|| open(path))?;
            let outcome = match access {
                Access::Alone => file.try_lock(),
                Access::Shared => file.try_lock_shared(),
                Access::InTurn => file.lock().map_err(TryLockError::Error),
            };
            match outcome {
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(error)) => return Err(error),
                Ok(()) if is_at(&file, path) => {
                    let to_remove = (access != Access::Shared).then(|| path.to_owned());
                    return Ok(Some(Self { file: Some(file), to_remove }));
                }
                Ok(()) => {}
            }
        }
        Err(io::Error::other("its lock file keeps changing"))
    }
}

fn open(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    // Others may read and write, but not delete: the file stays at its path while we have it open.
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, 0x1 | 0x2);
    options.read(true).write(true).create(true).truncate(false).open(path)
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), path.metadata()), (Ok(open), Ok(named)) if open.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_at(_: &File, _: &Path) -> bool {
    true
}

impl Drop for Lock {
    fn drop(&mut self) {
        // On Windows the file can be removed only when it is closed; elsewhere, safely only before.
        if cfg!(windows) {
            self.file = None;
        }
        if let Some(path) = &self.to_remove {
            // A file that stays behind locks nothing.
            let _ = fs::remove_file(path);
        }
    }
}
