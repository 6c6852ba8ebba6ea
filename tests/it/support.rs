//! Running the binary and finding test data.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// A path inside the repository.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A file of the golden case, whose answers come from the JAX reference.
pub fn golden(name: &str) -> String {
    project("tests/data/golden").join(name).display().to_string()
}

pub fn viscogap(folder: &Path, arguments: &[impl AsRef<OsStr>]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_viscogap"));
    command.current_dir(folder).args(arguments);
    command
}

fn expect_status(folder: &Path, arguments: &[impl AsRef<OsStr>], status: i32) -> Output {
    let output = viscogap(folder, arguments).output().unwrap();
    assert_eq!(output.status.code(), Some(status), "{}", String::from_utf8_lossy(&output.stderr));
    output
}

/// Standard output of a run that must succeed.
pub fn succeed(folder: &Path, arguments: &[impl AsRef<OsStr>]) -> String {
    String::from_utf8(expect_status(folder, arguments, 0).stdout).unwrap()
}

/// Asserts status 2 and a message that holds each of `words`.
pub fn refuse(folder: &Path, arguments: &[impl AsRef<OsStr>], words: &[&str]) {
    let message = String::from_utf8(expect_status(folder, arguments, 2).stderr).unwrap();
    for word in words {
        assert!(message.contains(word), "{word:?} is not in: {message}");
    }
}
