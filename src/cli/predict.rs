//! `predict`: the response of material points to histories.

use std::path::PathBuf;

use clap::{ArgGroup, ValueEnum};

use super::console;
use crate::formats::dynamic;
use crate::formats::loading::{self, Loading};
use crate::formats::table::{self, SheetKey, Table};
use crate::formats::temperature::{self, Source};
use crate::material::Model;
use crate::material::drivers::Load;
use crate::material::predict::{PointHistories, dynamic_moduli, hold_times};
use crate::notice::Warning;
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(group(ArgGroup::new("load").required(true)), allow_negative_numbers = true)]
#[command(override_usage = "viscogap predict [OPTIONS] <MODEL> <HISTORY>
       viscogap predict [OPTIONS] <MODEL> <--relaxation STRAIN|--creep STRESS> --duration TIME")]
#[command(after_help = "Examples:
  viscogap predict model.json history.csv > stresses.csv
  viscogap predict model.json tension.csv --mode uniaxial
  viscogap predict model.json --relaxation 0.01 --duration 600
  viscogap predict model.json --creep 5 --duration 3600 --temperature 60
  viscogap predict model.json frequencies.csv --mode dma

Shear strains are tensor components. Each point starts at rest and takes its first row at once.
At finite strain, strains are U − I and s11 to s23 are true stresses; f12 is ∂x₁/∂X₂.")]
pub(super) struct Arguments {
    /// A model file
    model: PathBuf,
    /// A table with `time`, the columns of the mode, and optionally `point` and `temperature`
    #[arg(group = "load")]
    history: Option<PathBuf>,
    /// The history's sheet of a workbook, by name or by position from 1
    #[arg(long, requires = "history")]
    sheet: Option<String>,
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
    /// In °C, where the history has no column `temperature` [default: the law's reference]
    #[arg(long, value_name = "CELSIUS")]
    temperature: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Mode {
    /// e11, e22 and e12, or f11, f12, f21 and f22, with s33 = 0
    PlaneStress,
    /// e11, e22, e33, e12, e13 and e23, or all of f11 to f33
    #[value(name = "3d")]
    Solid,
    /// e11 or stretch, with no stress but s11
    Uniaxial,
    /// s11 or nominal, with no other stress
    Creep,
    /// frequency, in Hz and without `time`; gives the uniaxial storage and loss modulus
    Dma,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let model = Model::load(&arguments.model)?;
    let options =
        table::Options { sheet: arguments.sheet.clone().map(SheetKey::Name), ..Default::default() };
    let first = if arguments.mode == Mode::Dma { "frequency" } else { "time" };
    let read_table = |path| table::read(path, &options, &|table| table.has([first]));
    let table = arguments.history.as_deref().map(read_table).transpose()?;
    table.iter().flat_map(|table| table.notices.all()).for_each(console::show);
    let rows = table.as_ref().map_or(arguments.steps as usize + 1, Table::rows);
    let temperatures = temperatures(&arguments, &model, table.as_ref(), rows)?;
    let temperatures = temperatures.as_deref();
    let loading = match (table, arguments.mode) {
        (Some(table), Mode::Dma) => return dma(&table, &model, temperatures),
        (Some(table), mode) => read(table, mode, &model)?,
        (None, _) => hold(&arguments)?,
    };
    if let Some(label) = loading.stray_point() {
        console::show(&Warning::StrayPoint { label: label.clone() }.into());
    }
    let mut points = PointHistories::new(&model);
    let mut samples = Vec::with_capacity(loading.times.len());
    for (row, (&time, &load)) in loading.times.iter().zip(&loading.loads.steps).enumerate() {
        let sample =
            points.advance(loading.point(row), time, load, temperatures.map(|all| all[row]));
        samples.push(sample.map_err(|error| loading.locate(error, row))?);
    }
    points.range.excesses(&model).iter().for_each(console::show);
    console::print(loading.with_response(&samples))
}

/// One for each row; `None` for the reference temperature, and for a law that ignores it.
fn temperatures(
    arguments: &Arguments,
    model: &Model,
    table: Option<&Table>,
    rows: usize,
) -> Result<Option<Vec<f64>>> {
    if model.shift.is_none() {
        return Ok(None);
    }
    let column = table.map(|table| table.find("temperature")).transpose()?.flatten();
    let temperatures = match (table.zip(column), &arguments.temperature) {
        (Some((table, column)), None) => {
            table.numbers("temperature")?;
            Some(temperature::of_column(table, column, Source::UseOfLaw)?)
        }
        (Some((table, column)), Some(_)) => {
            return Err(table
                .column_error(column, "--temperature is given too")
                .remedy("leave one of them out"));
        }
        (None, Some(text)) => Some(vec![
            temperature::parse(text, Source::UseOfLaw)
                .map_err(|error| error.at("--temperature"))?;
            rows
        ]),
        (None, None) => None,
    };
    model
        .temperature_notices(temperatures.as_deref().unwrap_or_default())
        .iter()
        .for_each(console::show);
    Ok(temperatures)
}

fn dma(table: &Table, model: &Model, temperatures: Option<&[f64]>) -> Result<()> {
    table.refuse_foreign_block()?;
    let frequencies =
        dynamic::angular_frequencies(table, table.column("frequency")?, model.time_unit())?;
    let (moduli, range) = dynamic_moduli(model, &frequencies, temperatures);
    let csv = dynamic::with_moduli(table, temperatures, &moduli)?;
    range.excesses(model).iter().for_each(console::show);
    console::print(csv)
}

fn read(table: Table, mode: Mode, model: &Model) -> Result<Loading> {
    // Where a table has both, each law takes its own measure.
    let has = |name| matches!(table.find(name), Ok(Some(_)));
    let takes = |finite, small| has(finite) && (model.is_finite_strain() || !has(small));
    let loads = match mode {
        Mode::PlaneStress if takes("f11", "e11") => loading::gradients::<2>(&table)?,
        Mode::PlaneStress => loading::strains(&table, ["e11", "e22", "e12"], Load::PlaneStress)?,
        Mode::Solid if takes("f11", "e11") => loading::gradients::<3>(&table)?,
        Mode::Solid => {
            loading::strains(&table, ["e11", "e22", "e33", "e12", "e13", "e23"], Load::Solid)?
        }
        Mode::Uniaxial if takes("stretch", "e11") => loading::stretches(&table)?,
        Mode::Uniaxial => loading::strains(&table, ["e11"], |[strain]| Load::AxialStrain(strain))?,
        Mode::Creep if has("nominal") && !has("s11") => {
            loading::stresses(&table, "nominal", model.stress_unit(), Load::NominalStress)?
        }
        Mode::Creep => loading::stresses(&table, "s11", model.stress_unit(), Load::AxialStress)?,
        Mode::Dma => unreachable!("it has no history"),
    };
    if mode == Mode::PlaneStress && ["e13", "e23", "f13", "f23", "f31", "f32"].into_iter().any(has)
    {
        console::show(&Warning::StrainsIgnored.into());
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
    Ok(Loading::constant(hold_times(duration, arguments.steps), load(level)))
}
