//! Telling from the names and units of its columns whether a table is a curve, a sweep or a list of
//! shift factors.

mod curve;
mod mode;
pub(crate) mod shift;
pub(crate) mod sweep;

pub(crate) use mode::stated_mode;

use super::table::{Column, Table, key};
use super::temperature;
use crate::experiment::SweepKind;

/// The experiment file's table for a test, and each of its keys with the column that it names.
#[derive(Debug, Clone)]
pub(crate) struct Roles {
    pub is_curve: bool,
    /// `None` for a curve and for shift factors.
    pub sweep: Option<SweepKind>,
    pub keys: Vec<(&'static str, String)>,
}

impl Roles {
    /// `None` if the table is none of these. A modulus beside stress and strain is derived from them, so
    /// such a table is a curve.
    pub fn of(table: &Table) -> Option<Self> {
        let named = |(key, column): (_, &Column)| (key, table.name_of(column).to_owned());
        let (is_curve, sweep, mut keys) = if let Some(keys) = sweep::of_dma(table) {
            (false, Some(SweepKind::Dma), keys)
        } else if let Some(keys) = curve::columns(table) {
            (true, None, keys.into_iter().map(named).collect())
        } else if let Some((kind, keys)) = sweep::of_step(table) {
            (false, Some(kind), keys)
        } else {
            (false, None, shift::columns(table)?)
        };
        let temperatures =
            if is_curve { temperature::find_column(table) } else { sweep::temperatures(table) };
        let temperatures = temperatures
            .filter(|column| sweep.is_none() || !sweep::are_origins(column, &keys[0].1));
        keys.extend(temperatures.map(|column| named(("temperature", column))));
        Some(Self { is_curve, sweep, keys })
    }

    /// Why a table is no test, as a clause such as "a curve needs a column of force or stress".
    pub fn lacks(table: &Table) -> String {
        sweep::lacks(table)
            .map_or_else(|| format!("a curve needs {}", curve::lacks(table)), str::to_owned)
    }

    pub fn is_shift_table(&self) -> bool {
        !self.is_curve && self.sweep.is_none()
    }

    /// The table of the experiment file that describes such a test.
    pub fn table_name(&self) -> &'static str {
        self.sweep.map_or(if self.is_curve { "curve" } else { "shift" }, SweepKind::name)
    }

    /// The key of a sweep's modulus or compliance, with its column.
    pub fn modulus(&self) -> Option<&(&'static str, String)> {
        self.keys.iter().find(|(key, _)| sweep::MODULI.iter().any(|own| own.key() == *key))
    }

    pub fn has(&self, key: &str) -> bool {
        self.keys.iter().any(|(own, _)| *own == key)
    }
}

fn says(column: &Column, words: &[&str]) -> bool {
    column.heading.mentions(words)
}

fn holds(text: &str, words: &[&str]) -> bool {
    let text = key(text);
    words.iter().any(|word| text.contains(&key(word)))
}

fn first<'a>(table: &'a Table, is_wanted: &dyn Fn(&Column) -> bool) -> Option<&'a Column> {
    let has_numbers = |column: &&Column| column.values.iter().any(|value| !value.is_nan());
    table.columns.iter().filter(has_numbers).find(|column| is_wanted(column))
}
