//! A law, and its file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pyo3::prelude::*;

use super::arguments::HeldOrFile;
use super::job::{self, OnInterrupt};
use super::results::json;
use crate::report::inspection;
use crate::run::load::Input;
use crate::{Result, run};

#[pyclass(frozen, from_py_object, module = "viscogap._native")]
#[derive(Clone)]
pub(super) struct Model(pub Arc<crate::Model>);

impl From<HeldOrFile<Model>> for Input<crate::Model> {
    fn from(given: HeldOrFile<Model>) -> Self {
        match given {
            HeldOrFile::Held(Model(held)) => Self::Held(held),
            HeldOrFile::File(path) => Self::File(path),
        }
    }
}

#[pymethods]
impl Model {
    /// From the text of its file, which is what a pickle holds.
    #[new]
    fn new(text: &str) -> Result<Self> {
        Ok(Self(Arc::new(crate::Model::parse(text, Path::new(""))?)))
    }

    fn __getnewargs__(&self) -> Result<(String,)> {
        Ok((self.text()?,))
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> Result<Self> {
        Ok(Self(Arc::new(py.detach(|| crate::Model::load(path))?)))
    }

    fn text(&self) -> Result<String> {
        self.0.text()
    }

    fn summary(&self) -> String {
        inspection::model(&self.0).text().to_owned()
    }

    fn stress_unit(&self) -> &str {
        self.0.stress_unit()
    }

    fn time_unit(&self) -> &str {
        self.0.time_unit()
    }

    fn branch_count(&self) -> usize {
        self.0.branch_count()
    }

    fn mechanisms(&self) -> Result<String> {
        json(&self.0.mechanisms())
    }

    fn preconditioned(&self, watcher: &Bound<PyAny>, stretch: f64) -> PyResult<Self> {
        let virgin = self.0.clone();
        job::run(watcher, Some(1), OnInterrupt::Leave, move |_, observer| {
            Ok(Self(Arc::new(run::precondition(&virgin, stretch, observer)?)))
        })
    }

    fn is_finite_strain(&self) -> bool {
        self.0.is_finite_strain()
    }

    fn reference_temperature(&self) -> Option<f64> {
        self.0.reference_temperature()
    }

    fn tested_temperatures(&self) -> Option<(f64, f64)> {
        self.0.tested_temperatures().map(Into::into)
    }

    fn shift_factor(&self, temperature: f64) -> f64 {
        self.0.shift_factor(temperature)
    }
}
