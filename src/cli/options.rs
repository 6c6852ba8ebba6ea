//! Arguments that several commands share.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::{PathBufValueParser, PossibleValue, RangedU64ValueParser, TypedValueParser};

use crate::formats::paths::plain;
use crate::formats::temperature::{self, Source};
use crate::run::train::Share;
use crate::{KinematicsChoice, LawChoice, Protocol, Settings, ShiftChoice, run};

/// For `generate` and `simulate`.
#[derive(clap::Args)]
pub(crate) struct Destination {
    /// The folder to write to [default: a new one under runs/]
    #[arg(long, value_name = "DIR", value_parser = folder())]
    out: Option<PathBuf>,
    /// Write into a folder that is not empty, replacing files of the same names
    #[arg(long, requires = "out")]
    force: bool,
}

impl From<Destination> for run::folder::Destination {
    fn from(Destination { out, force }: Destination) -> Self {
        Self { folder: out, force }
    }
}

#[derive(clap::Args)]
pub(crate) struct Threads {
    /// Worker threads; results do not depend on their number [default: all cores]
    #[arg(id = "threads", long, global = true, value_name = "N", value_parser = within(1..=run::MOST_THREADS))]
    pub count: Option<usize>,
}

#[derive(clap::Args)]
pub(crate) struct Memory {
    /// Megabytes of solved history that the adjoint may keep; the rest is solved again
    #[arg(long, value_name = "MB", default_value_t = run::MEGABYTES)]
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

/// The files that these arguments name. The shells of Windows leave `*.toml` for the program to expand.
pub(super) fn files(arguments: &[PathBuf]) -> Vec<PathBuf> {
    let expanded = |path: &PathBuf| {
        let text = plain(path).to_string_lossy().into_owned();
        let pattern = glob::Pattern::escape(&text).replace("[*]", "*").replace("[?]", "?");
        let is_pattern = text.contains(['*', '?']) && !path.exists();
        let options = glob::MatchOptions { case_sensitive: !cfg!(windows), ..Default::default() };
        let found = is_pattern.then(|| glob::glob_with(&pattern, options).ok()).flatten();
        let found: Vec<_> = found.into_iter().flatten().flatten().collect();
        // A pattern that matches nothing stays, so that its reader reports the missing file.
        if found.is_empty() { vec![path.clone()] } else { found }
    };
    arguments.iter().flat_map(expanded).collect()
}

pub(super) fn within(range: RangeInclusive<usize>) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(*range.start() as u64..=*range.end() as u64)
}

pub(super) fn smoothing(text: &str) -> std::result::Result<f64, &'static str> {
    let alpha = text.parse().ok().filter(|alpha| Settings::SMOOTHING.contains(alpha));
    alpha.ok_or("give a number from 0 to 10; the paper takes 0.8")
}

pub(super) fn modulus(text: &str) -> std::result::Result<f64, &'static str> {
    let modulus = text.parse().ok().filter(|modulus| Settings::BULK_MODULUS.contains(modulus));
    modulus.ok_or("give a positive number, in the unit of the stresses: MPa for N and mm")
}

pub(super) fn reference_temperature(text: &str) -> std::result::Result<f64, &'static str> {
    let celsius = temperature::parse(text, Source::UseOfLaw).ok();
    celsius
        .filter(|own| Settings::REFERENCE_TEMPERATURE.contains(own))
        .ok_or("give a temperature in °C, from −270 to 3000")
}

pub(super) fn shard(text: &str) -> std::result::Result<[u32; 2], &'static str> {
    let shard = text.split_once('/').and_then(|(i, n)| Some([i.parse().ok()?, n.parse().ok()?]));
    shard.filter(|[index, count]| index < count).ok_or("give I/N with I from 0 to N − 1, as in 0/4")
}

pub(super) fn share(shard: Option<[u32; 2]>, merge: bool) -> Share {
    shard.map_or(if merge { Share::Merge } else { Share::Whole }, Share::Shard)
}

impl ValueEnum for Protocol {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(match self {
            Self::Default => "A loss weighted by the noise, and a search from a linear law",
            Self::Paper => "The published loss, stages and starts",
        }))
    }
}

impl ValueEnum for LawChoice {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Auto, Self::Networks, Self::Linear]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(match self {
            Self::Auto => "The networks if they fit clearly better, and else the linear law",
            Self::Networks => "The trained networks, even where a linear law fits as well",
            Self::Linear => "The best Prony series, or its finite-strain form",
        }))
    }
}

impl ValueEnum for ShiftChoice {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Auto, Self::Wlf, Self::Arrhenius, Self::Smooth]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(match self {
            Self::Auto => "The simplest form, unless another fits clearly better",
            Self::Wlf => "The equation of Williams, Landel and Ferry",
            Self::Arrhenius => "Arrhenius's law",
            Self::Smooth => "A smooth monotone curve",
        }))
    }
}

impl ValueEnum for KinematicsChoice {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Auto, Self::Small, Self::Finite]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Self::Auto => ("auto", "Finite if the strains of any test pass 5 %, and else small"),
            Self::Small => ("small", "The geometrically linear theory"),
            Self::Finite => ("finite", "Large stretches and rotations"),
        };
        Some(PossibleValue::new(name).help(help))
    }
}
