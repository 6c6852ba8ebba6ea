//! `plot`: draws the figures of stored results again.

use std::path::{Path, PathBuf};

use super::{console, options};
use crate::report::{self, ImageFormat};
use crate::{Error, Result};

/// Deep enough for a study's folder of data sets, each with a folder for each protocol and step.
const DEEPEST: usize = 4;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap plot runs/example --format svg
  viscogap plot models --out paper/figures")]
pub(super) struct Arguments {
    /// A folder written by train, validate, generate, simulate or reproduce; subfolders are included
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The image format
    #[arg(long, value_enum, default_value = "png", ignore_case = true)]
    format: Format,
    /// Where the figures go, replacing those of the same name [default: DIR/figures]
    #[arg(long, value_name = "DIR", value_parser = options::folder())]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Png,
    Svg,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let Arguments { folder, format, out } = arguments;
    let format = match format {
        Format::Png => ImageFormat::Png,
        Format::Svg => ImageFormat::Svg,
    };
    let remedy = "give a folder written by train, validate, generate, simulate or reproduce";
    if !folder.is_dir() {
        return Err(Error::input("this is not a folder").in_file(&folder).remedy(remedy));
    }
    let mut drawn = 0;
    for source in with_subfolders(&folder, DEEPEST) {
        let target = match &out {
            Some(out) => out.join(source.strip_prefix(&folder).unwrap_or(&source)),
            None => source.join(report::FIGURES),
        };
        for path in report::redraw(&source, &target, format)? {
            console::print(format!("{}\n", path.display()))?;
            drawn += 1;
        }
    }
    if drawn == 0 {
        let cause = "the folder holds no run.json, tests.json, specimen.json or validation.json";
        return Err(Error::input(cause).in_file(&folder).remedy(remedy));
    }
    Ok(())
}

/// In the order of their names; links are not followed.
fn with_subfolders(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut children: Vec<_> = entries
        .filter(|entry| depth > 0 && entry.file_type().is_ok_and(|kind| kind.is_dir()))
        .map(|entry| entry.path())
        .collect();
    children.sort();
    let below = children.iter().flat_map(|child| with_subfolders(child, depth - 1));
    std::iter::once(folder.to_owned()).chain(below).collect()
}
