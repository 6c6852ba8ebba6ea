//! The exports, compiled and run against the Rust law, the golden answers and another solver.

mod cards;
mod hosts;
mod models;
mod proof;
mod solvers;

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{project, succeed};

/// A folder with `model.json`, its export, and the programs of `tests/hosts`.
fn exported(model: &Value, format: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("model.json"), model.to_string()).unwrap();
    succeed(folder.path(), &["export", "model.json", "--format", format, "--out", "."]);
    for host in fs::read_dir(project("tests/hosts")).unwrap().map(Result::unwrap) {
        fs::copy(host.path(), folder.path().join(host.file_name())).unwrap();
    }
    folder
}
