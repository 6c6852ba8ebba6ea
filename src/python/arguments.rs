//! From Python's values to flags, keys, tables and inputs.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, FromArgMatches};
use numpy::{Element, PyReadonlyArray, PyReadonlyArray1, ndarray::Dimension};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::cli::options::Threads;
use crate::formats::table::Cells;
use crate::{Error, Result};

/// Stands among the flags for what Python holds in the place of a file.
pub(super) const HELD: &str = "(in memory)";

/// The arguments of a command, and its number of threads.
pub(super) fn parse<'a, A: Args>(
    flags: Vec<OsString>,
    files: impl IntoIterator<Item = &'a Path>,
) -> Result<(A, Option<usize>)> {
    let file = |path: &Path| if path == Path::new("") { HELD.into() } else { path.into() };
    let words = flags.into_iter().chain(["--".into()]).chain(files.into_iter().map(file));
    let command = clap::Command::new("viscogap").no_binary_name(true).term_width(0);
    let matches = Threads::augment_args(A::augment_args(command)).try_get_matches_from(words);
    let parsed = matches.and_then(|matches| {
        Ok((A::from_arg_matches(&matches)?, Threads::from_arg_matches(&matches)?.count))
    });
    parsed.map_err(|error| {
        // What follows the first paragraph is the usage of the command.
        let text = error.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        Error::input(Vec::from_iter(cause.lines().map(str::trim)).join(" "))
    })
}

/// An object of the module, or the path of its file.
#[derive(FromPyObject)]
pub(super) enum HeldOrFile<T> {
    Held(T),
    File(PathBuf),
}

/// In the order of C, whatever the array's own.
pub(super) fn values<T: Element + Copy, D: Dimension>(array: &PyReadonlyArray<T, D>) -> Vec<T> {
    array.as_array().iter().copied().collect()
}

#[derive(FromPyObject)]
pub(super) enum Column<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    Texts(Vec<String>),
}

pub(super) fn cells(columns: Vec<(String, Column)>) -> Vec<(String, Cells)> {
    let cells = |column| match column {
        Column::Numbers(array) => Cells::Numbers(values(&array)),
        Column::Texts(texts) => Cells::Texts(texts),
    };
    columns.into_iter().map(|(name, column)| (name, cells(column))).collect()
}

/// Keys whose value is `None` are left out.
pub(super) fn keys(given: &Bound<PyDict>) -> PyResult<toml::Table> {
    let entries = given.iter().filter(|(_, value)| !value.is_none());
    let entry = |(key, given): (Bound<PyAny>, Bound<PyAny>)| {
        let key = key.str()?.to_string();
        Ok((key.clone(), value(&key, &given)?))
    };
    entries.map(entry).collect()
}

fn value(key: &str, given: &Bound<PyAny>) -> PyResult<toml::Value> {
    if let Ok(table) = given.cast::<PyDict>() {
        return keys(table).map(toml::Value::Table);
    }
    if let Ok(list) = given.cast::<PyList>() {
        return list
            .iter()
            .map(|item| value(key, &item))
            .collect::<PyResult<_>>()
            .map(toml::Value::Array);
    }
    let plain = (given.extract().map(toml::Value::Boolean).ok())
        .or_else(|| given.extract().map(toml::Value::Integer).ok())
        .or_else(|| given.extract().map(toml::Value::String).ok())
        .or_else(|| given.extract().map(toml::Value::Float).ok());
    let kind = given.get_type().name()?;
    let refusal = || Error::of_key(key, format!("a {kind} is no number, text or list of them"));
    Ok(plain.ok_or_else(refusal)?)
}
