//! `init`: writes an experiment file for a folder of measurements.

use std::path::{Path, PathBuf};

use super::console;
use crate::formats::atomic;
use crate::formats::experiment::{self, Known};
use crate::formats::paths::plain;
use crate::notice::{DraftWarning, Notices};
use crate::{Error, Experiment, Result};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap init tests/bar-7
  viscogap init tests/bar-7 --thickness 3.2 --width 12 --pixel-size 0.041
  viscogap init tests/cycles --length 80 --width 22 --thickness 1
  viscogap init /archive/bar-7 --out bar-7.toml")]
pub(super) struct Arguments {
    /// The folder with the DIC frames and the machine's log of one test, or with curves and DMA sweeps
    #[arg(default_value = ".")]
    folder: PathBuf,
    /// The file to write [default: FOLDER/experiment.toml]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    /// The specimen's thickness [default: from the log's header]
    #[arg(long, value_name = "MM", value_parser = positive)]
    thickness: Option<f64>,
    /// The width of the specimen's narrowest section [default: from the log's header]
    #[arg(long, value_name = "MM", value_parser = positive)]
    width: Option<f64>,
    /// The length between the grips, for curves of travel [default: from the log's header]
    #[arg(long, value_name = "MM", value_parser = positive)]
    length: Option<f64>,
    /// The length of a pixel, for frames in pixels
    #[arg(long, value_name = "MM", value_parser = positive)]
    pixel_size: Option<f64>,
    /// Frames a second, for frames without times
    #[arg(long, value_name = "HZ", value_parser = positive)]
    frame_rate: Option<f64>,
}

fn positive(text: &str) -> std::result::Result<f64, &'static str> {
    let number = text.parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.0);
    number.ok_or("must be a positive number")
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let Arguments { folder, out, force, thickness, width, length, pixel_size, frame_rate } =
        arguments;
    let out = out.unwrap_or_else(|| folder.join("experiment.toml"));
    if out.is_dir() || (out.exists() && !force) {
        return Err(Error::input("this exists already")
            .in_file(&out)
            .remedy("name another file with --out, or replace this one with --force"));
    }
    let known = Known { thickness, width, length, pixel_size, frame_rate };
    let draft = experiment::draft(&folder, &way_to(&folder, &out), known)?;
    atomic::write(&out, &draft.text)?;
    console::print(format!("wrote {}\n", out.display()))?;

    let mut remarks: Notices = draft.open.iter().cloned().collect();
    remarks.add_all(draft.notices.clone());
    draft.notices.notes().for_each(console::show);
    match Experiment::load(&out) {
        Ok(experiment) => remarks.add_all(experiment.notices),
        Err(error) if draft.should_load() => {
            remarks.add(DraftWarning::DraftIncomplete { cause: error.to_string() })
        }
        // The draft's own warnings say what is missing.
        Err(_) => {}
    }
    remarks.warnings().for_each(console::show);
    console::tell("next: read the file, then run `viscogap inspect` and `viscogap train` on it");
    Ok(())
}

/// The path of `folder` as `file` should name it: relative if it lies below, and else absolute.
fn way_to(folder: &Path, file: &Path) -> PathBuf {
    let whole = |path: &Path| Path::new(".").join(path).canonicalize().ok();
    let (folder, home) = (whole(folder).unwrap_or_default(), file.parent().and_then(whole));
    let below = home.and_then(|home| folder.strip_prefix(home).ok());
    plain(below.unwrap_or(&folder))
}
