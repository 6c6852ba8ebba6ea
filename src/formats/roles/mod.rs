//! Telling from the names and units of its columns whether a table is a curve or a DMA sweep.

mod curve;
mod sweep;

use super::table::{Column, Table};
use super::temperature;

/// The experiment file's table for a test, and each of its keys with the column that it names.
#[derive(Debug, Clone)]
pub(crate) struct Roles {
    pub is_curve: bool,
    pub keys: Vec<(&'static str, String)>,
}

impl Roles {
    /// `None` if the table is neither.
    pub fn of(table: &Table) -> Option<Self> {
        let (is_curve, mut keys) = match sweep::columns(table) {
            Some(keys) => (false, keys),
            None => (true, curve::columns(table)?),
        };
        keys.extend(temperature::find_column(table).map(|column| ("temperature", column)));
        let keys = keys.into_iter().map(|(key, column)| (key, table.name_of(column).to_owned()));
        Some(Self { is_curve, keys: keys.collect() })
    }

    /// Why a table is no test, as a clause such as "a curve needs a column of force or stress".
    pub fn lacks(table: &Table) -> String {
        format!("a curve needs {}", curve::lacks(table))
    }

    /// The table of the experiment file that describes such a test.
    pub fn table_name(&self) -> &'static str {
        if self.is_curve { "curve" } else { "dma" }
    }

    pub fn has(&self, key: &str) -> bool {
        self.keys.iter().any(|(own, _)| *own == key)
    }
}

fn says(column: &Column, words: &[&str]) -> bool {
    column.heading.mentions(words)
}

fn first<'a>(table: &'a Table, is_wanted: &dyn Fn(&Column) -> bool) -> Option<&'a Column> {
    let has_numbers = |column: &&Column| column.values.iter().any(|value| !value.is_nan());
    table.columns.iter().filter(has_numbers).find(|column| is_wanted(column))
}
