//! What a training and a validation found.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::job::{self, OnInterrupt};
use super::model::Model;
use crate::formats::atomic;
use crate::run::train::finished;
use crate::{Error, Result, Trained, cli};

pub(super) fn json(record: &impl Serialize) -> Result<String> {
    serde_json::to_string(record).map_err(|error| Error::failure(error.to_string()))
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<Arc<T>> {
    serde_json::from_str(text).map(Arc::new).map_err(|error| Error::input(error.to_string()))
}

#[pyclass(frozen, module = "viscogap._native")]
pub(super) struct Findings(Arc<crate::Findings>);

pub(super) fn of_training(Trained { model, findings }: Trained) -> (Model, Findings) {
    (Model(Arc::new(model)), Findings(Arc::new(findings)))
}

#[pymethods]
impl Findings {
    /// From its `record`, which is what a pickle holds.
    #[new]
    fn new(record: &str) -> Result<Self> {
        parse(record).map(Self)
    }

    fn __getnewargs__(&self) -> Result<(String,)> {
        Ok((self.record()?,))
    }

    fn record(&self) -> Result<String> {
        json(&*self.0)
    }

    fn notices(&self) -> Result<String> {
        json(&self.0.notices())
    }

    /// For each test, the relative error and R².
    fn scores(&self) -> Vec<(f64, Option<f64>)> {
        self.0.experiments.iter().map(|fit| (fit.error(), fit.r_squared())).collect()
    }

    fn summary(&self, model: &Model) -> String {
        cli::train::describe(&model.0, &self.0)
    }

    fn report(&self, watcher: &Bound<PyAny>) -> PyResult<String> {
        let findings = self.0.clone();
        job::run(watcher, None, OnInterrupt::Leave, move |_, _| findings.report())
    }

    fn save(
        &self,
        watcher: &Bound<PyAny>,
        model: Model,
        folder: PathBuf,
        force: bool,
    ) -> PyResult<()> {
        let findings = self.0.clone();
        job::run(watcher, None, OnInterrupt::Wait, move |_, observer| {
            finished::save(&folder, &model.0, &findings, force, observer)
        })
    }
}

#[pyfunction]
pub(super) fn load_run(py: Python, folder: PathBuf) -> Result<(Model, Findings)> {
    py.detach(|| finished::load(&folder)).map(of_training)
}

#[pyclass(frozen, module = "viscogap._native")]
pub(super) struct Validation(pub Arc<crate::Validation>);

#[pymethods]
impl Validation {
    /// From its `record`, which is what a pickle holds.
    #[new]
    fn new(record: &str) -> Result<Self> {
        parse(record).map(Self)
    }

    fn __getnewargs__(&self) -> Result<(String,)> {
        Ok((self.record()?,))
    }

    fn record(&self) -> Result<String> {
        json(&*self.0)
    }

    fn notices(&self) -> Result<String> {
        json(&self.0.notices())
    }

    /// For each test, the relative error and R².
    fn scores(&self) -> Vec<(f64, Option<f64>)> {
        self.0.tests().iter().map(|test| (test.error(), test.r_squared())).collect()
    }

    fn summary(&self) -> String {
        cli::validate::describe(&self.0)
    }

    fn report(&self, watcher: &Bound<PyAny>) -> PyResult<String> {
        let validation = self.0.clone();
        job::run(watcher, None, OnInterrupt::Leave, move |_, _| validation.report())
    }
}

/// An earlier file is replaced only by a complete one.
#[pyfunction]
pub(super) fn write(py: Python, path: PathBuf, text: &str) -> Result<()> {
    py.detach(|| atomic::write(&path, text))
}
