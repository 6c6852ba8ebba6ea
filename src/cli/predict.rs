//! `predict`: the response of material points to histories.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use clap::{ArgGroup, ValueEnum};

use crate::formats::loading::{self, Loading};
use crate::formats::table;
use crate::material::drivers::{Driver, Load, Sample};
use crate::material::{Extent, Model};
use crate::{Error, Result};

/// How many decades of time a creep or relaxation test resolves.
const DECADES: f64 = 6.0;

#[derive(clap::Args)]
#[command(group(ArgGroup::new("load").required(true)), allow_negative_numbers = true)]
#[command(override_usage = "viscogap predict [OPTIONS] <MODEL> <HISTORY>
       viscogap predict [OPTIONS] <MODEL> <--relaxation STRAIN|--creep STRESS> --duration TIME")]
#[command(after_help = "Examples:
  viscogap predict model.json history.csv > stresses.csv
  viscogap predict model.json tension.csv --mode uniaxial
  viscogap predict model.json --relaxation 0.01 --duration 600
  viscogap predict model.json --creep 5 --duration 3600

Shear strains are tensor components. Each point starts at rest and takes its first row at once.")]
pub(super) struct Arguments {
    /// A model file
    model: PathBuf,
    /// A table with `time`, the columns of the mode, and optionally `point`
    #[arg(group = "load")]
    history: Option<PathBuf>,
    /// What the history prescribes
    #[arg(long, value_enum, default_value_t = Mode::PlaneStress, conflicts_with_all = ["creep", "relaxation"])]
    mode: Mode,
    /// Apply this axial strain at once, and hold it
    #[arg(long, group = "load", value_name = "STRAIN", requires = "duration")]
    relaxation: Option<f64>,
    /// Apply this axial stress at once, and hold it
    #[arg(long, group = "load", value_name = "STRESS", requires = "duration")]
    creep: Option<f64>,
    /// How long to hold, in the model's unit of time
    #[arg(long, value_name = "TIME", conflicts_with = "history")]
    duration: Option<f64>,
    /// Time steps of the hold, spaced logarithmically
    #[arg(long, value_name = "N", default_value_t = 600, conflicts_with = "history")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    steps: u32,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Mode {
    /// e11, e22 and e12, with s33 = 0
    PlaneStress,
    /// e11, e22, e33, e12, e13 and e23
    #[value(name = "3d")]
    Solid,
    /// e11, with no stress but s11
    Uniaxial,
    /// s11, with no other stress
    Creep,
}

/// A material point, and the times of its first and its latest row.
struct Course {
    driver: Driver,
    start: f64,
    time: f64,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let model = Model::load(&arguments.model)?;
    let loading = match &arguments.history {
        Some(path) => read(path, arguments.mode, &model)?,
        None => hold(&arguments)?,
    };
    if let Some(label) = loading.stray_point() {
        eprintln!("warning: point `{label}` has one row only; is it misspelt, or a summary row?");
    }
    let (samples, extent) = follow(&loading, &model)?;
    for warning in model.range.iter().flat_map(|range| extent.excesses(range, model.time_unit())) {
        eprintln!("warning: {warning}; the law extrapolates there");
    }
    super::print(loading.with_response(&samples))
}

fn read(path: &Path, mode: Mode, model: &Model) -> Result<Loading> {
    let table = table::read(path)?;
    let loads = match mode {
        Mode::PlaneStress => loading::strains(&table, ["e11", "e22", "e12"], Load::PlaneStress)?,
        Mode::Solid => {
            loading::strains(&table, ["e11", "e22", "e33", "e12", "e13", "e23"], Load::Solid)?
        }
        Mode::Uniaxial => loading::strains(&table, ["e11"], |[strain]| Load::AxialStrain(strain))?,
        Mode::Creep => loading::axial_stresses(&table, model.stress_unit())?,
    };
    let has = |name| matches!(table.find(name), Ok(Some(_)));
    if mode == Mode::PlaneStress && (has("e13") || has("e23")) {
        eprintln!("warning: plane stress ignores e33, e13 and e23; --mode 3d prescribes them");
    }
    Loading::from_table(table, loads, model.time_unit())
}

fn hold(arguments: &Arguments) -> Result<Loading> {
    let level = arguments.creep.or(arguments.relaxation).filter(|level| level.is_finite());
    let duration = arguments.duration.filter(|&time| time > 0.0 && time.is_finite());
    let (level, duration) = level.zip(duration).ok_or_else(|| {
        Error::input("the load must be a finite number, and --duration a positive one")
    })?;
    let load = if arguments.creep.is_some() { Load::AxialStress } else { Load::AxialStrain };
    let time = |step| {
        let share = f64::from(step) / f64::from(arguments.steps);
        if step == 0 { 0.0 } else { duration * 10_f64.powf(DECADES * (share - 1.0)) }
    };
    Ok(Loading::constant((0..=arguments.steps).map(time).collect(), load(level)))
}

fn follow(loading: &Loading, model: &Model) -> Result<(Vec<Sample>, Extent)> {
    let (mut point, mut extent) = (model.point(), Extent::default());
    let (mut courses, mut samples) = (HashMap::new(), Vec::with_capacity(loading.times.len()));
    for (row, (&time, &load)) in loading.times.iter().zip(&loading.loads).enumerate() {
        let course = courses.entry(loading.point(row)).or_insert_with(|| Course {
            driver: Driver::new(model.branch_count()),
            start: time,
            time,
        });
        if time < course.time {
            let cause = format!("time runs backwards, from {} to {time}", course.time);
            let remedy = "sort the rows by time, or tell histories apart by a column `point`";
            return Err(loading.locate(Error::input(cause).remedy(remedy), row));
        }
        let (before, dt) = (course.driver.strain(), time - course.time);
        let sample = course.driver.advance(&mut point, load, dt);
        let sample = sample.map_err(|error| loading.locate(error, row))?;
        extent.include(&before, &sample, dt, time - course.start);
        course.time = time;
        samples.push(sample);
    }
    Ok((samples, extent))
}
