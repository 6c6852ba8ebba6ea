//! Paths that one file gives to another.

use std::path::{Path, PathBuf};

/// Where `relative` lies, seen from `file`. It may have been written on Windows.
pub(super) fn beside(file: &Path, relative: impl AsRef<Path>) -> PathBuf {
    file.with_file_name(relative.as_ref().to_string_lossy().replace('\\', "/"))
}
