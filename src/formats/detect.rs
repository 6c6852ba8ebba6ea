//! Telling what a file is from its content.

use std::path::Path;

use super::table::{self, SheetKey, Table};
use super::{dic, log, mesh, pvd};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Experiment,
    Model,
    Series,
    Mesh,
    /// A field, a log, or nothing that is known.
    Table,
}

/// The error says why a file is none of these.
pub(crate) fn kind(path: &Path) -> Result<Kind> {
    if path.is_dir() {
        return Err(Error::input("this is a folder")
            .in_file(path)
            .remedy("name a file in it, or describe it with `viscogap init`"));
    }
    let opening = table::text::opening(path, 4096)?;
    let ascii = opening.iter().filter(|byte| byte.is_ascii_graphic() || **byte == b'\n');
    let opening: String = ascii.map(|&byte| char::from(byte)).collect();
    let has_extension = |wanted| path.extension().is_some_and(|e| e.eq_ignore_ascii_case(wanted));
    Ok(
        if has_extension("toml")
            || opening
                .lines()
                .any(|line| ["[displacements]", "[[curve]]", "[[dma]]"].contains(&line))
        {
            Kind::Experiment
        } else if has_extension("json") || opening.trim_start().starts_with('{') {
            Kind::Model
        } else if pvd::is_series(path) {
            Kind::Series
        } else if mesh::is_mesh(path) {
            Kind::Mesh
        } else {
            Kind::Table
        },
    )
}

/// The tables of a file that are fields or tests, or else its largest; one for each sheet or step.
pub(crate) fn tables(path: &Path, sheet: Option<SheetKey>) -> Result<Vec<Table>> {
    let options = table::Options { sheet, ..Default::default() };
    table::read_all(path, &options, &is_measured)
}

/// Whether a table is a field or a test.
pub(crate) fn is_measured(table: &Table) -> bool {
    dic::is_field(table) || log::is_test(table)
}
