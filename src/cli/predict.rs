//! `predict`: the response of material points to histories.

use std::path::PathBuf;

use clap::ArgGroup;

use super::{console, progress};
use crate::formats::response::ResponseTable;
use crate::formats::table::Table;
use crate::material::Model;
use crate::material::drivers::Load;
use crate::material::predict::hold_times;
use crate::run::Observer;
use crate::run::predict::{Mode, Prediction, read_history};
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
pub(crate) struct Arguments {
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

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let model = Model::load(&arguments.model)?;
    console::print(arguments.respond(&model, None, &progress::observer())?.csv())
}

impl Arguments {
    /// `given` takes the place of the history's file.
    pub fn respond(
        &self,
        model: &Model,
        given: Option<Table>,
        observer: Observer,
    ) -> Result<ResponseTable> {
        let prediction = Prediction { model, temperature: self.temperature.as_deref(), observer };
        if let Some(path) = &self.history {
            let read = || read_history(path, self.sheet.clone(), self.mode);
            return prediction.of_table(given.map_or_else(read, Ok)?, self.mode);
        }
        let level = self.creep.or(self.relaxation).filter(|level| level.is_finite());
        let duration = self.duration.filter(|&time| time > 0.0 && time.is_finite());
        let (level, duration) = level.zip(duration).ok_or_else(|| {
            Error::input("the load must be a finite number, and --duration a positive one")
        })?;
        let load = if self.creep.is_some() { Load::AxialStress } else { Load::AxialStrain };
        prediction.of_hold(hold_times(duration, self.steps), load(level))
    }
}
