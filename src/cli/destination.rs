//! The folder that a command writes to.

use std::path::{Path, PathBuf};

use super::options;
use crate::{Error, Result};

pub(super) const RUNS: &str = "runs";

/// For `generate` and `simulate`.
#[derive(clap::Args)]
pub(super) struct Destination {
    /// The folder to write to [default: a new one under runs/]
    #[arg(long, value_name = "DIR", value_parser = options::folder())]
    out: Option<PathBuf>,
    /// Write into a folder that is not empty, replacing files of the same names
    #[arg(long, requires = "out")]
    force: bool,
}

impl Destination {
    /// Creates nothing, so that bad input leaves no trace. `name` is for the default.
    pub fn choose(&self, name: &str) -> Result<PathBuf> {
        let Some(folder) = &self.out else { return Ok(new_run(name)) };
        if !self.force && folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(Error::input("the folder is not empty")
                .in_file(folder)
                .remedy("give another, or --force to replace files in it"));
        }
        Ok(folder.clone())
    }
}

/// The first of `runs/NAME-1`, `runs/NAME-2` and so on that does not exist.
pub(super) fn new_run(name: &str) -> PathBuf {
    let name = name.replace(|c: char| !c.is_alphanumeric(), "-");
    let numbered = |number: u64| Path::new(RUNS).join(format!("{name:.60}-{number}"));
    (1..).map(numbered).find(|folder| !folder.exists()).expect("the numbers never end")
}
