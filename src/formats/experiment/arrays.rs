//! A test whose numbers come as arrays, with the keys of an experiment file. It takes the way of
//! a file from there on, and so gets the same checks and mending.

use toml::{Table as Keys, Value};

use super::assemble;
use super::file::ExperimentFile;
use crate::Result;
use crate::experiment::{Experiment, Motion};
use crate::formats::table::Table;
use crate::formats::versioned_toml;

/// `keys` are those of a file with one test, less those that name files. `table` holds the columns
/// that they name, and `motion` the displacements of a full-field test.
pub(crate) fn of_arrays(
    mut keys: Keys,
    table: Table,
    motion: Option<Motion>,
) -> Result<Experiment> {
    keys.insert("version".into(), versioned_toml::VERSION.into());
    let is_nodal = matches!(motion, Some(Motion::Nodal(_)));
    if is_nodal {
        keys.insert("mesh".into(), Keys::new().into());
    }
    for (name, value) in &mut keys {
        let key = if name == "displacements" && !is_nodal { "files" } else { "file" };
        let tables = match (name.as_str(), value) {
            ("displacements" | "forces", table) => std::slice::from_mut(table),
            ("curve" | "dma" | "relaxation" | "creep", Value::Array(tables)) => tables,
            _ => continue,
        };
        for table in tables.iter_mut().filter_map(Value::as_table_mut) {
            table.insert(key.into(), "".into());
        }
    }
    assemble(ExperimentFile::of_arrays(keys, table)?, motion, false)
}
