//! From files or arrays to experiments.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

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

/// What a job is given: a file, or what a caller holds already.
#[derive(Clone)]
pub(crate) enum Input<T> {
    File(PathBuf),
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    Held(Arc<T>),
}

impl<T> Input<T> {
    pub fn files(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Vec<Self> {
        paths.into_iter().map(|path| Self::File(path.into())).collect()
    }

    /// Empty for what is held.
    pub fn path(&self) -> &Path {
        if let Self::File(path) = self { path } else { Path::new("") }
    }
}

impl Input<Model> {
    pub fn load(&self) -> Result<Model> {
        if let Self::Held(model) = self {
            Ok(Model::clone(model))
        } else {
            Model::load(self.path())
        }
    }
}

impl Input<Experiment> {
    pub fn load(&self) -> Result<Experiment> {
        match self {
            Self::File(path) => Experiment::load(path),
            Self::Held(experiment) => Ok(Experiment::clone(experiment)),
        }
    }
}

/// In the units of the first. The warnings of files are reported as they are read.
pub(crate) fn experiments(
    inputs: &[Input<Experiment>],
    observer: Observer,
) -> Result<Vec<Experiment>> {
    let mut experiments: Vec<Experiment> = Vec::new();
    for input in inputs {
        let mut loaded = input.load()?;
        match input {
            Input::File(path) => (loaded.notices.warnings())
                .for_each(|warning| observer(Event::FileWarning(path, warning))),
            // Arrays have no file whose name would tell them apart.
            Input::Held(_) => loaded = loaded.named_apart_from(&experiments),
        }
        let units = experiments.first().unwrap_or(&loaded).units.clone();
        experiments.push(loaded.converted(&units).map_err(|error| error.in_file(input.path()))?);
    }
    Ok(experiments)
}

/// All in the units of the first experiment. That changes only the model's scales, not its weights.
pub(crate) fn model_and_experiments(
    model: &Input<Model>,
    inputs: &[Input<Experiment>],
    observer: Observer,
) -> Result<(Model, Vec<Experiment>)> {
    let (mut converted, experiments) = (model.load()?, experiments(inputs, observer)?);
    let units = experiments[0].units.model_units();
    converted.convert_to(units).map_err(|error| error.in_file(model.path()))?;
    Ok((converted, experiments))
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
