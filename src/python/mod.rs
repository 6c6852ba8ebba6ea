//! The extension module `viscogap._native`, which the package in `python/viscogap` wraps.
//!
//! Keywords arrive as the flags that they mirror, and those of an experiment as the keys of its file.
//! So both get the checks and the messages of the command line. Records leave as JSON.

mod arguments;
mod experiment;
mod job;
mod jobs;
mod model;
mod results;

use std::ffi::OsString;

use pyo3::prelude::*;

use crate::{Error, cli, run};

pyo3::import_exception!(viscogap._notices, InputError);
pyo3::import_exception!(viscogap._notices, RunError);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        if error.is_bad_input() { InputError::new_err(message) } else { RunError::new_err(message) }
    }
}

/// The `viscogap` command. `launcher` starts it again. Returns the exit status.
#[pyfunction]
fn command_line(py: Python, launcher: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    run::program::LAUNCHER.get_or_init(|| launcher);
    py.detach(|| cli::exit_status(["viscogap".into()].into_iter().chain(arguments)))
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        command_line,
        experiment::Experiment,
        jobs::{export, predict, simulate, train, validate},
        model::Model,
        results::{Findings, Validation, load_run, write},
    };

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        // The module has its own copy of Rust's runtime, so the hook concerns no other module.
        crate::cli::silence_caught_panics();
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
