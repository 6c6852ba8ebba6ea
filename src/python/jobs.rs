//! The commands that Python has as functions.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use super::arguments::{self, Column, HeldOrFile, parse};
use super::experiment::Experiment;
use super::job::{self, OnInterrupt};
use super::model::Model;
use super::results::{self, Findings, Validation, json};
use crate::export::Files;
use crate::formats::response::ResponseTable;
use crate::formats::table::Table;
use crate::run::load::{self, Input};
use crate::run::simulate::{Request, Simulated};
use crate::run::train::{Outcome, finished};
use crate::run::{self, Event, Task, during};
use crate::{Error, Training, cli};

type Columns<'py> = Vec<(String, Bound<'py, PyArray1<f64>>)>;

fn arrays(py: Python, columns: Vec<(String, Vec<f64>)>) -> Columns {
    columns.into_iter().map(|(name, values)| (name, values.into_pyarray(py))).collect()
}

fn inputs<G, T>(given: Vec<HeldOrFile<G>>) -> Vec<Input<T>>
where
    Input<T>: From<HeldOrFile<G>>,
{
    given.into_iter().map(Input::from).collect()
}

/// Returns the run's folder too, if it has one.
#[pyfunction]
pub(super) fn train(
    watcher: &Bound<PyAny>,
    experiments: Vec<HeldOrFile<Experiment>>,
    flags: Vec<OsString>,
) -> PyResult<((Model, Findings), Option<PathBuf>)> {
    let inputs: Vec<Input<crate::Experiment>> = inputs(experiments);
    let (arguments, threads) =
        parse::<cli::train::Arguments>(flags, inputs.iter().map(Input::path))?;
    job::run(watcher, threads, OnInterrupt::KeepResult, move |cancellation, observer| {
        if arguments.out.is_none() && !arguments.resume {
            let settings = arguments.settings(None);
            settings.check()?;
            let experiments = load::experiments(&inputs, observer)?;
            let mut training = Training::new(settings)
                .cancellation(cancellation)
                .on_progress(|progress| observer(Event::Progress(progress)));
            training.memory = arguments.memory.bytes();
            let trained = during(Task::Training, observer, || training.run(&experiments))?;
            return Ok((results::of_training(trained), None));
        }
        let (folder, outcome) = arguments.train_into_folder(&inputs, cancellation, observer)?;
        let trained = match outcome {
            Outcome::Trained(trained) | Outcome::Interrupted(trained) => *trained,
            Outcome::FinishedEarlier => finished::load(&folder)?,
            Outcome::ShardStored => return Err(Error::input("a shard gives no law")),
        };
        Ok((results::of_training(trained), Some(folder)))
    })
}

#[pyfunction]
pub(super) fn validate(
    watcher: &Bound<PyAny>,
    model: HeldOrFile<Model>,
    experiments: Vec<HeldOrFile<Experiment>>,
    flags: Vec<OsString>,
) -> PyResult<Validation> {
    let (model, inputs): (Input<crate::Model>, Vec<Input<crate::Experiment>>) =
        (model.into(), inputs(experiments));
    let files = [model.path()].into_iter().chain(inputs.iter().map(Input::path));
    let (arguments, threads) = parse::<cli::validate::Arguments>(flags, files)?;
    let on_interrupt = if arguments.out.is_some() { OnInterrupt::Wait } else { OnInterrupt::Leave };
    job::run(watcher, threads, on_interrupt, move |_, observer| {
        let validation = match arguments.out.as_deref() {
            None => {
                let (model, experiments) = load::model_and_experiments(&model, &inputs, observer)?;
                crate::Validation::new(&model, &experiments)?
            }
            folder => run::validate::into_folder(&model, &inputs, folder, observer)?.1,
        };
        Ok(Validation(Arc::new(validation)))
    })
}

/// Returns the summary as text and as JSON, the record, and the reactions.
#[pyfunction]
pub(super) fn simulate<'py>(
    watcher: &Bound<'py, PyAny>,
    recipe: Option<PathBuf>,
    experiment: Option<HeldOrFile<Experiment>>,
    model: Option<HeldOrFile<Model>>,
    reference: Option<HeldOrFile<Model>>,
    mut flags: Vec<OsString>,
) -> PyResult<(String, String, String, Columns<'py>)> {
    let given = [
        ("experiment", experiment.is_some()),
        ("model", model.is_some()),
        ("reference", reference.is_some()),
    ];
    let named = given.into_iter().filter(|(_, is_given)| *is_given);
    flags.extend(named.map(|(flag, _)| format!("--{flag}={}", arguments::HELD).into()));
    let (arguments, threads) = parse::<cli::simulate::Arguments>(flags, recipe.as_deref())?;
    let request = Request {
        experiment: experiment.map(Input::from),
        model: model.map(Input::from),
        reference: reference.map(Input::from),
        ..arguments.request()
    };
    let destination = run::folder::Destination::from(arguments.destination);
    let Simulated { summary, record, reactions } =
        job::run(watcher, threads, OnInterrupt::Wait, move |cancellation, observer| {
            request.run(
                destination.folder.is_some().then_some(&destination),
                cancellation,
                observer,
            )
        })?;
    let text = cli::simulate::describe(&summary, &record.specimen);
    Ok((text, json(&summary)?, json(&record)?, arrays(watcher.py(), reactions)))
}

#[derive(FromPyObject)]
pub(super) enum History<'py> {
    File(PathBuf),
    Table(Vec<(String, Column<'py>)>),
}

/// Returns the labels of the points, if there are any, and the other columns.
#[pyfunction]
pub(super) fn predict<'py>(
    watcher: &Bound<'py, PyAny>,
    model: Model,
    history: Option<History>,
    flags: Vec<OsString>,
) -> PyResult<(Option<Vec<String>>, Columns<'py>)> {
    let (path, cells) = match history {
        Some(History::File(path)) => (Some(path), None),
        Some(History::Table(columns)) => (Some(PathBuf::new()), Some(arguments::cells(columns))),
        None => (None, None),
    };
    let files = [Path::new("")].into_iter().chain(path.as_deref());
    let (arguments, _) = parse::<cli::predict::Arguments>(flags, files)?;
    let ResponseTable { points, columns } =
        job::run(watcher, Some(1), OnInterrupt::Leave, move |_, observer| {
            arguments.respond(&model.0, cells.map(Table::of_arrays).transpose()?, observer)
        })?;
    Ok((points, arrays(watcher.py(), columns)))
}

/// Returns the name and the contents of each file. They are written only if there is a folder `out`.
#[pyfunction]
pub(super) fn export(
    watcher: &Bound<PyAny>,
    models: Vec<HeldOrFile<Model>>,
    out: Option<PathBuf>,
    mut flags: Vec<OsString>,
) -> PyResult<Files> {
    let models: Vec<Input<crate::Model>> = inputs(models);
    flags.extend(out.is_none().then(|| format!("--out={}", arguments::HELD).into()));
    let (arguments, threads) =
        parse::<cli::export::Arguments>(flags, models.iter().map(Input::path))?;
    job::run(watcher, threads, OnInterrupt::Wait, move |_, observer| {
        let files = arguments.files(&models, observer)?;
        if let Some(folder) = out {
            for (name, contents) in &files {
                run::export::write(&folder.join(name), contents, observer)?;
            }
        }
        Ok(files)
    })
}
