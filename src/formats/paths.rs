//! Paths that one file gives to another.

use std::path::{Path, PathBuf};

/// Where `relative` lies, seen from `file`. It may have been written on Windows.
pub(super) fn beside(file: &Path, relative: impl AsRef<Path>) -> PathBuf {
    file.with_file_name(relative.as_ref().to_string_lossy().replace('\\', "/"))
}

/// Without the prefix `\\?\` of Windows, which is no good with forward slashes or in a pattern.
pub(crate) fn plain(path: &Path) -> PathBuf {
    match path.to_str().and_then(|text| text.strip_prefix(r"\\?\")) {
        Some(rest) => {
            rest.strip_prefix(r"UNC\").map_or(rest.into(), |at| format!(r"\\{at}").into())
        }
        None => path.to_owned(),
    }
}

#[test]
fn verbatim_paths_lose_their_prefix() {
    for (given, wanted) in [
        (r"\\?\C:\lab\dic", r"C:\lab\dic"),
        (r"\\?\UNC\server\lab\dic", r"\\server\lab\dic"),
        (r"\\server\lab", r"\\server\lab"),
        ("lab/dic", "lab/dic"),
    ] {
        assert_eq!(plain(Path::new(given)), Path::new(wanted));
    }
}
