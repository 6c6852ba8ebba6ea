//! `simulate`: a finite element solve with a law, compared with a reference or a measurement.

use std::path::PathBuf;

use clap::ArgGroup;

use super::options::Destination;
use super::{console, progress};
use crate::fem::Material;
use crate::fem::Problem;
use crate::fem::record::{Compared, Difference};
use crate::formats::recipe::{RecipeFile, read_material};
use crate::run::simulate::{self, Output, Summary};
use crate::text::{format_r_squared, percent, significant};
use crate::units::Units;
use crate::{Error, Experiment, Result};

#[derive(clap::Args)]
#[command(group(ArgGroup::new("specimen").required(true)))]
#[command(after_help = "Examples:
  viscogap simulate validation --model runs/plate/model.json --every 10
  viscogap simulate bracket.toml --model new.json --reference old.json
  viscogap simulate --experiment test-2/experiment.toml --model runs/test-1/model.json

A material is a model file, or a TOML file with a [material] table: a recipe or a truth.toml.")]
pub(super) struct Arguments {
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
    destination: Destination,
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

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let recipe = arguments.recipe.as_deref().map(RecipeFile::read).transpose()?;
    let experiment = arguments.experiment.as_deref().map(Experiment::load).transpose()?;
    let in_file =
        |error: Error| arguments.experiment.iter().fold(error, |error, path| error.in_file(path));
    let experiment = experiment
        .as_ref()
        .map(|each| each.only_field("`simulate`"))
        .transpose()
        .map_err(in_file)?;
    let units = recipe
        .as_ref()
        .map(|file| &file.recipe.units)
        .or(experiment.as_ref().map(|test| &test.units));
    let units = units.ok_or_else(|| Error::input("give a recipe or --experiment"))?;
    let read = |path: &Option<PathBuf>| {
        let temperature = experiment.and_then(|test| test.temperature);
        path.as_ref().map(|path| {
            Ok(match read_material(path, units)? {
                Material::Network(model) => {
                    model
                        .temperature_notices(temperature.as_slice())
                        .iter()
                        .for_each(console::show);
                    Material::Network(model.at(temperature))
                }
                classical => classical,
            })
        })
    };
    let own = |wanted: bool| recipe.as_ref().filter(|_| wanted).map(RecipeFile::material);
    let predicted = read(&arguments.model).or_else(|| own(true));
    let has_own = recipe.as_ref().is_some_and(RecipeFile::has_material);
    let against_own = has_own && arguments.model.is_some() && !arguments.no_reference;
    let materials = Compared {
        predicted: predicted.ok_or_else(|| Error::input("give --model"))??,
        reference: read(&arguments.reference).or_else(|| own(against_own)).transpose()?,
    };
    let kinematics = materials.predicted.law().kinematics;
    let measured = experiment.as_ref().map(|test| test.for_kinematics(kinematics)).transpose()?;
    let problem = match (&recipe, measured.as_ref().zip(arguments.experiment.as_ref())) {
        (Some(recipe), _) => recipe.problem()?,
        (_, Some((experiment, path))) => {
            experiment.notices.warnings().for_each(console::show);
            experiment
                .exceeds(kinematics)
                .into_iter()
                .for_each(|warning| console::show(&warning.into()));
            Problem::replaying(experiment).map_err(|error| error.in_file(path))?
        }
        _ => unreachable!("the units came from one of them"),
    };
    let output = Output { every: arguments.every, frame: arguments.frame, probe: arguments.probe };
    let (destination, observer) = (arguments.destination.into(), progress::observer());
    let summary = simulate::into(
        &destination,
        &problem,
        &materials,
        measured.as_deref(),
        &output,
        &observer,
    )?;
    if !arguments.json {
        return console::print(describe(&summary, &problem.units));
    }
    let text = serde_json::to_string_pretty(&summary);
    console::print(text.map_err(|error| Error::failure(error.to_string()))? + "\n")
}

fn describe(summary: &Summary, units: &Units) -> String {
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
        text += &line("stress", &differences.stress, &units.model_units().stress);
        text.extend(differences.viscous_strain.map(|d| line("viscous strain", &d, "")));
        text += &line("displacement", &differences.displacement, &units.length);
        text += &line("force", &differences.force, &units.force);
    }
    if let Some(misfit) = &summary.measured {
        text += "Difference from the measurement:\n";
        text += &line("displacement", &misfit.displacement, &units.length);
        text += &line("force", &misfit.force, &units.force);
    }
    text + &format!("The results are in {}\n", summary.folder.display())
}
