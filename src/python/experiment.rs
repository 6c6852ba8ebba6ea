//! Experiments from files and from arrays.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arguments::{self, Column, HeldOrFile, values};
use super::job::{self, OnInterrupt};
use super::results::json;
use crate::Result;
use crate::experiment::Motion;
use crate::formats::experiment::of_arrays;
use crate::formats::table::Table;
use crate::report::inspection;
use crate::run::load::Input;

#[pyclass(frozen, from_py_object, module = "viscogap._native")]
#[derive(Clone)]
pub(super) struct Experiment(Arc<crate::Experiment>);

impl From<HeldOrFile<Experiment>> for Input<crate::Experiment> {
    fn from(given: HeldOrFile<Experiment>) -> Self {
        match given {
            HeldOrFile::Held(Experiment(held)) => Self::Held(held),
            HeldOrFile::File(path) => Self::File(path),
        }
    }
}

/// Times, positions, displacements, and the nodes of each element if there is a mesh.
type Arrays<'py> = (
    PyReadonlyArray1<'py, f64>,
    PyReadonlyArray2<'py, f64>,
    PyReadonlyArray3<'py, f64>,
    Option<Vec<Vec<usize>>>,
);

/// Copies the arrays, which Python may change once it runs again.
fn motion(
    (times, places, displacements, elements): Arrays,
) -> impl FnOnce() -> Result<Motion> + use<> {
    let (times, places, displacements) = (values(&times), values(&places), values(&displacements));
    move || {
        let places = places.as_chunks().0;
        let frames: Vec<_> = displacements.as_chunks().0.chunks(places.len().max(1)).collect();
        match elements {
            Some(elements) => Motion::of_mesh(&times, places, &elements, &frames),
            None => Motion::of_points(&times, places, &frames),
        }
    }
}

#[pymethods]
impl Experiment {
    #[staticmethod]
    fn load(watcher: &Bound<PyAny>, path: PathBuf) -> PyResult<Self> {
        job::run(watcher, None, OnInterrupt::Leave, move |_, _| {
            Ok(Self(Arc::new(crate::Experiment::load(path)?)))
        })
    }

    #[staticmethod]
    fn of_arrays(
        watcher: &Bound<PyAny>,
        keys: &Bound<PyDict>,
        columns: Vec<(String, Column)>,
        field: Option<Arrays>,
    ) -> PyResult<Self> {
        let (keys, cells, motion) =
            (arguments::keys(keys)?, arguments::cells(columns), field.map(motion));
        job::run(watcher, None, OnInterrupt::Leave, move |_, _| {
            let motion = motion.map(|build| build()).transpose()?;
            Ok(Self(Arc::new(of_arrays(keys, Table::of_arrays(cells)?, motion)?)))
        })
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn notices(&self) -> Result<String> {
        json(&self.0.notices())
    }

    fn summary(&self, watcher: &Bound<PyAny>) -> PyResult<String> {
        let experiment = self.0.clone();
        job::run(watcher, None, OnInterrupt::Leave, move |_, _| {
            Ok(inspection::experiment(&experiment).text().to_owned())
        })
    }
}
