//! `generate`: from a recipe to a folder that `train` reads like any experiment.

use std::path::{Path, PathBuf};

use super::console;
use super::destination::Destination;
use super::progress::frame_bar;
use crate::experiment::Experiment;
use crate::experiment::statistics::peak;
use crate::fem::record::SpecimenRecord;
use crate::fem::{Material, Tally};
use crate::formats::recipe::{self, RecipeFile};
use crate::formats::{atomic, synthetic};
use crate::text::{percent, significant};
use crate::{Result, report};

const LARGE_STRAIN: f64 = 0.2;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap generate coupon --out runs/coupon
  viscogap generate my-specimen.toml --noise --seed 3

The folder holds a copy of the recipe, recipe.toml, from which to start one of your own.")]
pub(super) struct Arguments {
    /// A recipe file, or a built-in recipe: uniaxial, biaxial, validation, coupon
    recipe: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// Add the recipe's measurement noise, by default the paper's
    #[arg(long)]
    noise: bool,
    /// The seed of the noise; load courses have theirs in the recipe
    #[arg(long, value_name = "N", default_value_t = 0, requires = "noise")]
    seed: u64,
    /// The material instead of the recipe's: a model file, or TOML with a [material] table
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Write the displacements as CSV instead of Parquet
    #[arg(long)]
    csv: bool,
}

#[derive(Default)]
pub(super) struct Options {
    pub noise_seed: Option<u64>,
    pub material: Option<Material>,
    pub csv: bool,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let file = RecipeFile::read(&arguments.recipe)?;
    let units = file.recipe.units.resolve()?;
    let options = Options {
        noise_seed: arguments.noise.then_some(arguments.seed),
        material: arguments.model.map(|path| recipe::read_material(&path, &units)).transpose()?,
        csv: arguments.csv,
    };
    let folder = arguments.destination.choose(&format!("{}-data", file.recipe.name))?;
    console::print(format!("{}\n", generate(&file, options, &folder)?.display()))
}

/// Writes the paper's ideal uniaxial experiment, and returns the path of its experiment file.
pub(super) fn example(folder: &Path) -> Result<PathBuf> {
    generate(&RecipeFile::built_in("uniaxial")?, Options::default(), folder)
}

/// Returns the path of the experiment file, which exists only once the folder is complete.
pub(super) fn generate(file: &RecipeFile, options: Options, folder: &Path) -> Result<PathBuf> {
    let material = options.material.map_or_else(|| file.material(), Ok)?;
    let (problem, law) = (file.problem()?, material.law());
    let bar = frame_bar(&format!("Generating {}", problem.name), problem.frame_times().len());
    let (experiment, truth) =
        rayon::join(|| problem.measure(&law, || bar.inc(1)), || file.recipe.truth(&law));
    bar.finish_and_clear();
    let mut experiment = experiment.map_err(|error| error.in_file(&file.path))?;
    let noise = options.noise_seed.map(|seed| (file.recipe.noise, seed));
    let record = problem.disturb_and_record(&mut experiment, noise);

    let truth =
        truth.map_err(|error| error.in_file(&file.path).at("the histories of truth.csv"))?;
    synthetic::write_truth(folder, &material, &problem.units, &truth)?;
    atomic::write(&folder.join("recipe.toml"), &file.text)?;
    report::write_specimen(folder, &record)?;
    let path = synthetic::write_experiment(folder, &experiment, options.csv)?;
    console::tell(describe(&experiment, &record));
    if peak(record.ideal_strain.as_flattened()) > LARGE_STRAIN {
        console::warn("the theory holds for small strains only; check the load and the units");
    }
    Ok(path)
}

/// What a rig must be able to measure.
fn describe(experiment: &Experiment, record: &SpecimenRecord) -> String {
    let Experiment { name, mesh, times, units, .. } = experiment;
    let ideal = record.ideal_strain.as_flattened();
    let mut text = format!(
        "Generated {name}: {} elements, {} frames, forces up to {} {}.\n\
         At the largest displacement, strain components reach {}",
        mesh.elements.len(),
        times.len(),
        significant(experiment.greatest_force(), 3),
        units.force,
        percent(peak(ideal), 3),
    );
    if let Some(noisy) = &record.noisy_strain {
        let mut tally = Tally::default();
        tally.add_all(noisy.as_flattened(), ideal);
        let share = Tally::difference(&[tally]).relative;
        text += &format!(", and noise is {} of the strain field", percent(share, 2));
    }
    text + "."
}
