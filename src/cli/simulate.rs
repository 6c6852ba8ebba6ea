//! `simulate`: a finite element solve with a law, compared with a reference or a measurement.

use std::path::PathBuf;

use clap::ArgGroup;

use super::options::Destination;
use super::{console, progress};
use crate::fem::record::{Difference, Specimen};
use crate::run::load::Input;
use crate::run::simulate::{Output, Request, Simulated, Summary};
use crate::text::{format_r_squared, percent, significant};
use crate::{Cancellation, Error, Result};

#[derive(clap::Args)]
#[command(group(ArgGroup::new("specimen").required(true)))]
#[command(after_help = "Examples:
  viscogap simulate validation --model runs/plate/model.json --every 10
  viscogap simulate bracket.toml --model new.json --reference old.json
  viscogap simulate --experiment test-2/experiment.toml --model runs/test-1/model.json

A material is a model file, or a TOML file with a [material] table: a recipe or a truth.toml.")]
pub(crate) struct Arguments {
    /// A recipe file, or a built-in recipe: uniaxial, biaxial, validation, coupon, nonlinear, rubber,
    /// rig
    #[arg(group = "specimen")]
    recipe: Option<PathBuf>,
    /// Instead of a recipe: move an experiment's boundaries as measured, and compare with it
    #[arg(long, value_name = "FILE", group = "specimen", requires = "model")]
    experiment: Option<PathBuf>,
    /// The material to solve with [default: the recipe's]
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// The material to compare with [default with --model: the recipe's, if it has one]
    #[arg(long, value_name = "FILE")]
    reference: Option<PathBuf>,
    /// Do not compare with the recipe's material
    #[arg(long, conflicts_with = "reference")]
    no_reference: bool,
    #[command(flatten)]
    pub destination: Destination,
    /// Write the fields of every Nth frame and the last; 0 writes none
    #[arg(long, value_name = "N", default_value_t = 1)]
    every: usize,
    /// The frame, from 0, whose stresses are drawn [default: that of the largest reactions]
    #[arg(long, value_name = "N")]
    frame: Option<usize>,
    /// The point whose histories are drawn [default: the middle]
    #[arg(long, value_name = "X,Y", value_parser = parse_point, allow_hyphen_values = true)]
    probe: Option<[f64; 2]>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

fn parse_point(text: &str) -> std::result::Result<[f64; 2], &'static str> {
    let number = |text: &str| text.trim().parse().ok().filter(|x: &f64| x.is_finite());
    let point = text.split_once(',').and_then(|(x, y)| Some([number(x)?, number(y)?]));
    point.ok_or("give two numbers, as in 12.5,-3")
}

impl Arguments {
    /// With the files that the arguments name.
    pub fn request(&self) -> Request {
        Request {
            recipe: self.recipe.clone(),
            experiment: self.experiment.clone().map(Input::File),
            model: self.model.clone().map(Input::File),
            reference: self.reference.clone().map(Input::File),
            no_reference: self.no_reference,
            output: Output { every: self.every, frame: self.frame, probe: self.probe },
        }
    }
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let (request, destination) = (arguments.request(), arguments.destination.into());
    let Simulated { summary, record, .. } =
        request.run(Some(&destination), &Cancellation::new(), &progress::observer())?;
    if !arguments.json {
        return console::print(describe(&summary, &record.specimen));
    }
    let text = serde_json::to_string_pretty(&summary);
    console::print(text.map_err(|error| Error::failure(error.to_string()))? + "\n")
}

pub(crate) fn describe(summary: &Summary, specimen: &Specimen) -> String {
    let line = |what: &str, difference: &Difference, unit: &str| {
        let relative = percent(difference.relative, 3);
        let largest = significant(difference.largest, 3);
        format!("  {what:<15}{relative:>14}   at most {largest} {unit}").trim_end().to_owned()
            + "\n"
    };
    let mut text = format!(
        "Solved {} elements in {} steps: {:.2} Newton iterations a step, {} steps cut, \
             strain up to {}.\n",
        summary.elements,
        summary.steps,
        summary.iterations_per_step,
        summary.cut_steps,
        percent(summary.largest_strain, 3),
    );
    if let Some(differences) = &summary.differences {
        let r_squared = format_r_squared(differences.r_squared);
        text += &format!("Difference from the reference material (stress R² = {r_squared}):\n");
        text += &line("stress", &differences.stress, &specimen.stress_unit);
        text.extend(differences.viscous_strain.map(|d| line("viscous strain", &d, "")));
        text += &line("displacement", &differences.displacement, &specimen.length_unit);
        text += &line("force", &differences.force, &specimen.force_unit);
    }
    if let Some(misfit) = &summary.measured {
        text += "Difference from the measurement:\n";
        text += &line("displacement", &misfit.displacement, &specimen.length_unit);
        text += &line("force", &misfit.force, &specimen.force_unit);
    }
    text.extend(summary.folder.iter().map(|at| format!("The results are in {}\n", at.display())));
    text
}
