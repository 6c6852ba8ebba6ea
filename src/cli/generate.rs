//! `generate`: from a recipe to a folder that `train` reads like any experiment.

use std::path::PathBuf;

use super::options::Destination;
use super::{console, progress};
use crate::experiment::FieldTest;
use crate::fem::ErrorSums;
use crate::fem::record::SpecimenRecord;
use crate::formats::recipe::{self, RecipeFile};
use crate::math::statistics::peak;
use crate::run::generate::{self, Options};
use crate::text::{percent, significant};
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap generate coupon --out runs/coupon
  viscogap generate my-specimen.toml --noise --seed 3
  viscogap generate rig --seed 3

The folder holds a copy of the recipe, recipe.toml, from which to start one of your own.")]
pub(super) struct Arguments {
    /// A recipe file, or a built-in recipe: uniaxial, biaxial, validation, coupon, nonlinear, rubber,
    /// rig. Or `curves`, for the tensile logs and DMA sweeps of an elastomer
    recipe: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// Add the recipe's measurement noise, by default the paper's; a [rig] always adds its own
    #[arg(long)]
    noise: bool,
    /// The seed of the noise; load courses have theirs in the recipe [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The material instead of the recipe's: a model file, or TOML with a [material] table
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Write the displacements as CSV instead of Parquet
    #[arg(long)]
    csv: bool,
}

impl Arguments {
    fn noise_seed(&self, has_rig: bool) -> Result<Option<u64>> {
        let is_noisy = self.noise || has_rig;
        if self.seed.is_some() && !is_noisy {
            return Err(Error::input("there is no noise to seed")
                .at("--seed")
                .remedy("add --noise, or leave it out"));
        }
        Ok(is_noisy.then(|| self.seed.unwrap_or(0)))
    }
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    if arguments.recipe.as_os_str() == generate::CURVES && !arguments.recipe.is_file() {
        if arguments.model.is_some() {
            return Err(Error::input("the example `curves` has a material of its own")
                .at("--model")
                .remedy("leave it out"));
        }
        let noise_seed = arguments.noise_seed(false)?;
        let path = generate::curves_into(
            &arguments.destination.into(),
            noise_seed,
            &progress::observer(),
        )?;
        return console::print(format!("{}\n", path.display()));
    }
    let file = RecipeFile::read(&arguments.recipe)?;
    let noise_seed = arguments.noise_seed(file.recipe.rig.is_some())?;
    let material = arguments.model.map(|path| recipe::read_material(&path, &file.recipe.units));
    let options = Options { noise_seed, material: material.transpose()?, csv: arguments.csv };
    let path =
        generate::into(&arguments.destination.into(), &file, options, &progress::observer())?;
    console::print(format!("{}\n", path.display()))
}

/// The size, forces and strains of a generated test, which a real rig would have to measure.
pub(super) fn describe(experiment: &FieldTest, record: &SpecimenRecord) -> String {
    let FieldTest { name, mesh, times, units, .. } = experiment;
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
        let mut sums = ErrorSums::default();
        sums.add_all(noisy.as_flattened(), ideal);
        let share = ErrorSums::difference(&[sums]).relative;
        text += &format!(", and noise is {} of the strain field", percent(share, 2));
    }
    text + "."
}
