//! Arguments that several commands share.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, RangedU64ValueParser, TypedValueParser};

use super::console;
use crate::Result;
use crate::calibrate::Settings;
use crate::experiment::Experiment;
use crate::formats::experiment;

#[derive(clap::Args)]
pub(super) struct Memory {
    /// Megabytes of solved history that the adjoint may keep; the rest is solved again
    #[arg(long, value_name = "MB", default_value_t = 512)]
    memory: usize,
}

impl Memory {
    pub fn bytes(&self) -> usize {
        self.memory.saturating_mul(1_000_000)
    }
}

/// A folder to write to, which need not exist yet.
pub(super) fn folder() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match path.ancestors().find(|part| part.is_file()) {
        Some(file) => Err(format!("{} is a file; give a folder", file.display())),
        None => Ok(path),
    })
}

pub(super) fn within(range: RangeInclusive<usize>) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(*range.start() as u64..=*range.end() as u64)
}

pub(super) fn smoothing(text: &str) -> std::result::Result<f64, &'static str> {
    let alpha = text.parse().ok().filter(|alpha| Settings::SMOOTHING.contains(alpha));
    alpha.ok_or("give a number from 0 to 10; the paper takes 0.8")
}

pub(super) fn shard(text: &str) -> std::result::Result<[u32; 2], &'static str> {
    let shard = text.split_once('/').and_then(|(i, n)| Some([i.parse().ok()?, n.parse().ok()?]));
    shard.filter(|[index, count]| index < count).ok_or("give I/N with I from 0 to N − 1, as in 0/4")
}

/// In the units of the first.
pub(super) fn load_experiments(paths: &[PathBuf]) -> Result<Vec<Experiment>> {
    let mut experiments: Vec<Experiment> = Vec::new();
    for path in paths {
        let loaded = experiment::load(path)?;
        for warning in &loaded.warnings {
            console::warn(format!("{}: {warning}", path.display()));
        }
        let units = experiments.first().unwrap_or(&loaded).units.clone();
        experiments.push(loaded.converted(&units).map_err(|error| error.in_file(path))?);
    }
    Ok(experiments)
}
