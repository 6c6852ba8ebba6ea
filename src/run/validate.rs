//! Validating a law on tests, in memory or into a folder.

use std::path::{Path, PathBuf};

use super::folder::Folder;
use super::load::Input;
use super::lock::Access;
use super::{Observer, load, threads};
use crate::calibrate::validation::Validation;
use crate::experiment::Experiment;
use crate::formats::checkpoint::SETTINGS;
use crate::formats::run::Record;
use crate::material::Model;
use crate::report::{self, FIGURES, REPORT};
use crate::{Error, Result};

/// Predicts the forces of tests from their measured displacements, and compares. Nothing is fitted.
///
/// A large error is a result, with the warning `poor-prediction`, and not an `Err`.
///
/// # Errors
/// If there is no experiment, one of them cannot be of any material, the model's units are
/// unknown, or the law cannot be solved at a test's strains.
pub fn validate(model: &Model, experiments: &[Experiment]) -> Result<Validation> {
    let (mut model, experiments) = (model.clone(), load::in_units_of_first(experiments)?);
    model.convert_to(experiments[0].units.model_units()).map_err(|error| error.at("units"))?;
    threads::install(None, || Validation::new(&model, &experiments))
}

/// Returns the report's path too. Without `folder`, it goes into a new one under runs/.
pub(crate) fn into_folder(
    model: &Input<Model>,
    experiments: &[Input<Experiment>],
    folder: Option<&Path>,
    observer: Observer,
) -> Result<(PathBuf, Validation)> {
    let folder = Folder::claim(folder, "validate", Access::Alone, observer)?;
    // Only an earlier validation is replaced. A training's report has the same name.
    let holds = |name: &&str| folder.path.join(name).exists();
    let others: &[&str] =
        if holds(&Validation::FILE) { &[SETTINGS] } else { &[SETTINGS, REPORT, FIGURES] };
    if let Some(name) = others.iter().find(|name| holds(name)) {
        return Err(Error::input(format!("the folder holds {name}, which is not a validation's"))
            .in_file(&folder.path)
            .remedy("give another --out, such as a new folder inside this one"));
    }
    let (model, experiments) = load::model_and_experiments(model, experiments, observer)?;
    let validation = Validation::new(&model, &experiments)?;
    report::write_validation(&folder.path, &validation)?;
    load::report_new_warnings(&validation.notices, &experiments, observer);
    Ok((folder.path.join(REPORT), validation))
}
