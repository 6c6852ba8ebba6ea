//! `simulate`: a finite element solve with a law, compared with a reference or a measurement.

mod summary;

use std::path::{Path, PathBuf};

use clap::ArgGroup;

use summary::Summary;

use super::console;
use super::destination::Destination;
use super::progress::frame_bar;
use crate::experiment::Experiment;
use crate::fem::record::{Compared, ValidationRecord};
use crate::fem::{Material, Problem, Replay, Simulation};
use crate::formats::paraview::Collection;
use crate::formats::recipe::{RecipeFile, read_material};
use crate::formats::{self, atomic, csv};
use crate::mesh::box_around;
use crate::{Error, Result, report};

#[derive(clap::Args)]
#[command(group(ArgGroup::new("specimen").required(true)))]
#[command(after_help = "Examples:
  viscogap simulate validation --model runs/plate/model.json --every 10
  viscogap simulate bracket.toml --model new.json --reference old.json
  viscogap simulate --experiment test-2/experiment.toml --model runs/test-1/model.json

A material is a model file, or a TOML file with a [material] table: a recipe or a truth.toml.")]
pub(super) struct Arguments {
    /// A recipe file, or a built-in recipe: uniaxial, biaxial, validation, coupon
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
    #[command(flatten)]
    output: Output,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Default, clap::Args)]
pub(super) struct Output {
    /// Write the fields of every Nth frame and the last; 0 writes none
    #[arg(long, value_name = "N", default_value_t = 1)]
    every: usize,
    /// The frame, from 0, whose stresses are drawn [default: that of the largest reactions]
    #[arg(long, value_name = "N")]
    frame: Option<usize>,
    /// The point whose histories are drawn [default: the middle]
    #[arg(long, value_name = "X,Y", value_parser = parse_point, allow_hyphen_values = true)]
    probe: Option<[f64; 2]>,
}

fn parse_point(text: &str) -> std::result::Result<[f64; 2], &'static str> {
    let number = |text: &str| text.trim().parse().ok().filter(|x: &f64| x.is_finite());
    let point = text.split_once(',').and_then(|(x, y)| Some([number(x)?, number(y)?]));
    point.ok_or("give two numbers, as in 12.5,-3")
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let recipe = arguments.recipe.as_deref().map(RecipeFile::read).transpose()?;
    let experiment = arguments.experiment.as_deref().map(formats::experiment::load).transpose()?;
    let problem = match (&recipe, experiment.as_ref().zip(arguments.experiment.as_ref())) {
        (Some(recipe), _) => recipe.problem()?,
        (_, Some((experiment, path))) => {
            problem_of(experiment).map_err(|error| error.in_file(path))?
        }
        _ => return Err(Error::input("give a recipe or --experiment")),
    };
    let read = |path: &Option<PathBuf>| path.as_ref().map(|p| read_material(p, &problem.units));
    let own = |wanted: bool| recipe.as_ref().filter(|_| wanted).map(RecipeFile::material);
    let predicted = read(&arguments.model).or_else(|| own(true));
    let has_own = recipe.as_ref().is_some_and(|file| file.recipe.material.is_some());
    let against_own = has_own && arguments.model.is_some() && !arguments.no_reference;
    let materials = Compared {
        predicted: predicted.ok_or_else(|| Error::input("give --model"))??,
        reference: read(&arguments.reference).or_else(|| own(against_own)).transpose()?,
    };
    let folder = arguments.destination.choose(&format!("{}-solve", problem.name))?;
    let summary = simulate(&problem, &materials, experiment.as_ref(), &arguments.output, &folder)?;
    if !arguments.json {
        return console::print(summary.describe(&problem.units));
    }
    let text = serde_json::to_string_pretty(&summary);
    console::print(text.map_err(|error| Error::failure(error.to_string()))? + "\n")
}

fn problem_of(experiment: &Experiment) -> Result<Problem> {
    experiment.warnings.iter().for_each(console::warn);
    if experiment.unseen_strip.is_some_and(|width| width > 0.0) {
        console::warn(
            "the mesh ends at the measured points, short of the specimen's edges, so the \
             simulated forces are too low by about the missing share of the section",
        );
    }
    Problem::replaying(experiment)
}

pub(super) fn simulate(
    problem: &Problem,
    materials: &Compared<Material>,
    measured: Option<&Experiment>,
    output: &Output,
    folder: &Path,
) -> Result<Summary> {
    let times = problem.frame_times();
    output.check(problem, times.len())?;
    let laws = materials.map(Material::law);
    let mut simulation = Simulation::new(problem, &laws, output.frame, output.probe);
    let mut fields = (output.every > 0).then(|| Collection::new(folder, &problem.mesh));
    let mut replay = measured.map(Replay::new);
    let bar = frame_bar(&format!("Solving {}", problem.name), times.len());
    let solved = times.iter().enumerate().try_for_each(|(frame, &time)| {
        simulation.advance()?;
        bar.inc(1);
        if let Some(replay) = &mut replay {
            replay.compare(&simulation.solvers.predicted, frame);
        }
        let due = frame.is_multiple_of(output.every) || frame + 1 == times.len();
        let collection = fields.as_mut().filter(|_| due);
        collection
            .map_or(Ok(()), |each| each.write_frame(frame, time, &simulation.solvers.fields()))
    });
    bar.finish_and_clear();
    if let Material::Network(model) = &materials.predicted {
        console::warn_of_extrapolation(model, &simulation.extent);
    }
    // The frames before a failure show what led to it.
    solved.and(fields.map_or(Ok(()), Collection::finish))?;

    let solver = &simulation.solvers.predicted;
    let (effort, factorisations) = (solver.effort.clone(), solver.factorisations());
    let largest_strain = simulation.largest_strain;
    let record = simulation.into_record();
    write_forces(folder, &record, measured)?;
    report::write_validation(folder, &record)?;
    let steps = problem.times.len();
    Ok(Summary {
        folder: folder.to_owned(),
        elements: problem.mesh.elements.len(),
        steps,
        iterations_per_step: effort.iterations.iter().sum::<usize>() as f64 / steps as f64,
        cut_steps: effort.cuts,
        factorisations,
        residuals: effort.residuals,
        largest_strain,
        differences: record.differences,
        measured: replay.map(Replay::differences),
        peak_memory_bytes: super::memory::peak_memory(std::process::id()),
    })
}

impl Output {
    fn check(&self, problem: &Problem, frames: usize) -> Result<()> {
        if let Some(frame) = self.frame.filter(|&frame| frame >= frames) {
            let remedy = format!("give one from 0 to {}", frames - 1);
            return Err(Error::input(format!("there is no frame {frame}"))
                .at("--frame")
                .remedy(remedy));
        }
        let [low, high] = box_around(problem.mesh.nodes.iter().copied());
        if self.probe.is_some_and(|at| (0..2).any(|a| at[a] < low[a] || at[a] > high[a])) {
            return Err(Error::input("the point is outside the specimen")
                .at("--probe")
                .remedy(format!("give one between {low:?} and {high:?}")));
        }
        Ok(())
    }
}

fn write_forces(
    folder: &Path,
    record: &ValidationRecord,
    measured: Option<&Experiment>,
) -> Result<()> {
    let mut columns = Vec::new();
    for (index, grip) in record.forces.iter().enumerate() {
        let measured = measured.and_then(|experiment| experiment.boundaries[index].force.as_ref());
        let kinds = [
            ("", Some(&grip.force.predicted)),
            ("_reference", grip.force.reference.as_ref()),
            ("_measured", measured),
        ];
        for (suffix, values) in kinds {
            columns.extend(values.map(|values| (format!("{}{suffix}", grip.grip), &values[..])));
        }
    }
    // Not forces.csv, which --force would replace in an experiment's folder.
    let table = csv::histories(&record.specimen.times, &columns);
    atomic::write(&folder.join("reactions.csv"), table)
}
