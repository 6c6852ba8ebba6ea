//! From a recipe to a folder that `train` reads like any experiment.

use std::path::{Path, PathBuf};

use super::folder::Destination;
use super::{Event, Observer, Progress, Task, during};
use crate::fem::Material;
use crate::fem::elastomer::Elastomer;
use crate::formats::recipe::RecipeFile;
use crate::formats::{atomic, synthetic, synthetic_curves, synthetic_rig};
use crate::material::Kinematics;
use crate::math::statistics::peak;
use crate::notice::LawWarning;
use crate::{Result, report};

const LARGE_STRAIN: f64 = 0.2;

/// The built-in example that is curves and DMA sweeps, and has no recipe.
pub(crate) const CURVES: &str = "curves";

#[derive(Default)]
pub(crate) struct Options {
    /// A rig has its noise even without one, from the seed 0.
    pub noise_seed: Option<u64>,
    /// Instead of the recipe's.
    pub material: Option<Material>,
    pub csv: bool,
}

/// As [`generate`], into a folder of its own.
pub(crate) fn into(
    destination: &Destination,
    file: &RecipeFile,
    options: Options,
    observer: Observer,
) -> Result<PathBuf> {
    let folder = destination.claim(&format!("{}-data", file.recipe.name), observer)?;
    generate(file, options, &folder.path, observer)
}

/// The example [`CURVES`], into a folder of its own.
pub(crate) fn curves_into(
    destination: &Destination,
    noise_seed: Option<u64>,
    observer: Observer,
) -> Result<PathBuf> {
    let folder = destination.claim(&format!("{CURVES}-data"), observer)?;
    synthetic_curves::write(&folder.path, Elastomer::new(noise_seed))
}

/// The ideal experiment of a built-in example.
pub(super) fn example(name: &str, folder: &Path, observer: Observer) -> Result<PathBuf> {
    if name == CURVES {
        return synthetic_curves::write(folder, Elastomer::new(None));
    }
    generate(&RecipeFile::built_in(name)?, Options::default(), folder, observer)
}

/// Returns the path of the experiment file, which exists only once the folder is complete.
pub(super) fn generate(
    file: &RecipeFile,
    options: Options,
    folder: &Path,
    observer: Observer,
) -> Result<PathBuf> {
    let material = options.material.map_or_else(|| file.material(), Ok)?;
    let (problem, law) = (file.problem()?, material.law());
    let (mut done, frames) = (0, problem.frame_times().len());
    let on_frame = || {
        done += 1;
        observer(Event::Progress(Progress::of_frames(done, frames)));
    };
    let measure = || match &file.recipe.rig {
        None => problem.measure(&law, on_frame).map(|ideal| (ideal, None)),
        Some(rig) => rig
            .record(&file.recipe, &problem, &law, options.noise_seed.unwrap_or(0), on_frame)
            .map(|(ideal, recording)| (ideal, Some(recording))),
    };
    let (measured, truth) = during(Task::Generating(&problem.name), observer, || {
        rayon::join(measure, || file.recipe.truth(&law))
    });
    let (mut experiment, recording) = measured.map_err(|error| error.in_file(&file.path))?;
    let noise =
        options.noise_seed.filter(|_| recording.is_none()).map(|seed| (file.recipe.noise, seed));
    let record = problem.disturb_and_record(&mut experiment, law.kinematics, noise);

    let truth =
        truth.map_err(|error| error.in_file(&file.path).at("the histories of truth.csv"))?;
    synthetic::write_truth(folder, &material, &problem.units, &truth)?;
    atomic::write(&folder.join("recipe.toml"), &file.text)?;
    report::write_specimen(folder, &record)?;
    let path = match &recording {
        None => synthetic::write_experiment(folder, &experiment, options.csv)?,
        Some(recording) => synthetic_rig::write(folder, &experiment, recording, options.csv)?,
    };
    observer(Event::Generated(&experiment, &record));
    let strain = peak(record.ideal_strain.as_flattened());
    if law.kinematics == Kinematics::Small && strain > LARGE_STRAIN {
        observer(Event::Notice(&LawWarning::RecipeStrainLarge { strain }.into()));
    }
    Ok(path)
}
