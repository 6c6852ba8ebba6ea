//! From files or arrays to experiments.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::{Event, Observer, threads};
use crate::experiment::{Experiment, ExperimentBuilder};
use crate::material::Model;
use crate::notice::Notices;
use crate::{Error, Result, formats};

impl Experiment {
    /// Reads an experiment file and the files that it names.
    ///
    /// # Errors
    /// If a file cannot be read or does not hold a usable test.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        threads::install(None, || formats::experiment::read(path))
            .map_err(|error| error.in_file(path))
    }
}

impl ExperimentBuilder {
    /// Checks the arrays and, for measured points, mends and meshes them.
    ///
    /// # Errors
    /// If the arrays do not fit together, or do not make a usable test.
    pub fn build(self) -> Result<Experiment> {
        threads::install(None, || self.into_recording()?.build().map(Experiment::from))
    }
}

/// In the units of the first. Their warnings are reported as they are read.
pub(crate) fn experiments(paths: &[PathBuf], observer: Observer) -> Result<Vec<Experiment>> {
    let mut experiments: Vec<Experiment> = Vec::new();
    for path in paths {
        let loaded = Experiment::load(path)?;
        loaded.notices.warnings().for_each(|warning| observer(Event::FileWarning(path, warning)));
        let units = experiments.first().unwrap_or(&loaded).units.clone();
        experiments.push(loaded.converted(&units).map_err(|error| error.in_file(path))?);
    }
    Ok(experiments)
}

/// All in the units of the first experiment. That changes only the model's scales, not its weights.
pub(super) fn model_and_experiments(
    model_file: &Path,
    paths: &[PathBuf],
    observer: Observer,
) -> Result<(Model, Vec<Experiment>)> {
    let mut model = Model::load(model_file)?;
    let experiments = experiments(paths, observer)?;
    model
        .convert_to(experiments[0].units.model_units())
        .map_err(|error| error.in_file(model_file))?;
    Ok((model, experiments))
}

/// Reports the warnings among `notices` that [`experiments`] has not.
pub(super) fn report_new_warnings(
    notices: &Notices,
    experiments: &[Experiment],
    observer: Observer,
) {
    let of_files = experiments
        .iter()
        .flat_map(|each| each.notices.warnings().map(|w| w.clone().of_test(&each.name)));
    let of_files: Vec<_> = of_files.collect();
    notices
        .warnings()
        .filter(|warning| !of_files.contains(warning))
        .for_each(|new| observer(Event::Notice(new)));
}

pub(super) fn in_units_of_first(experiments: &[Experiment]) -> Result<Cow<'_, [Experiment]>> {
    let Some(Experiment { units, .. }) = experiments.first() else {
        return Err(Error::input("there is no experiment").remedy("give at least one"));
    };
    if experiments.iter().all(|each| each.units == *units) {
        return Ok(Cow::Borrowed(experiments));
    }
    experiments.iter().map(|each| each.clone().converted(units)).collect()
}
