//! The folder that `generate` or `simulate` writes to, and the bar that counts their frames.

use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Destination {
    /// The folder to write to [default: a new one under runs/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write into a folder that is not empty, replacing files of the same names
    #[arg(long, requires = "out")]
    force: bool,
}

impl Destination {
    /// Creates nothing, so that bad input leaves no trace. `name` is for the default.
    pub fn choose(&self, name: &str) -> Result<PathBuf> {
        let Some(folder) = &self.out else {
            let name = name.replace(|c: char| !c.is_alphanumeric(), "-");
            let numbered = |number: u32| Path::new("runs").join(format!("{name:.60}-{number}"));
            return Ok((1..).map(numbered).find(|folder| !folder.exists()).unwrap_or_default());
        };
        let occupied = folder.read_dir().is_ok_and(|mut entries| entries.next().is_some());
        let (cause, remedy) = if folder.is_file() {
            ("this is a file", "give a folder")
        } else if occupied && !self.force {
            ("the folder is not empty", "give another, or --force to replace files in it")
        } else {
            return Ok(folder.clone());
        };
        Err(Error::input(cause).in_file(folder).remedy(remedy))
    }
}

/// Shown on a terminal only.
pub(super) fn frame_bar(what: &str, frames: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} frame {pos}/{len}, {eta} left");
    ProgressBar::new(frames as u64)
        .with_style(style.expect("the template is valid"))
        .with_message(what.to_owned())
        .with_finish(ProgressFinish::AndClear)
}
