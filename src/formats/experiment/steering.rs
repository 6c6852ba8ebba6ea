//! The keys by which users choose the rows of a curve or a sweep, and state the units of its columns.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use crate::experiment::{ISOTHERM, Numbers};
use crate::formats::table::Table;
use crate::{Error, Result};

/// The value of a key `exclude`.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Exclude {
    /// Counted as [`Table::row_number`] does.
    #[serde(default)]
    rows: Vec<Numbers>,
    /// In °C. Each stands for the isotherm around it.
    #[serde(default)]
    temperatures: Vec<f64>,
}

impl Exclude {
    /// For each row of the table, whether it is excluded. `temperatures` is empty or has one for each row.
    /// An entry that fits no row is refused, since the row that was meant would stay in.
    pub fn mask(&self, table: &Table, temperatures: &[f64]) -> Result<Vec<bool>> {
        let mut mask = vec![false; table.rows()];
        let mut mark = |is_meant: &dyn Fn(usize) -> bool| {
            let meant: Vec<_> = (0..table.rows()).filter(|&row| is_meant(row)).collect();
            meant.iter().for_each(|&row| mask[row] = true);
            !meant.is_empty()
        };
        for numbers in &self.rows {
            if !mark(&|row| numbers.contains(table.row_number(row))) {
                let [first, last] = [0, table.rows() - 1].map(|row| table.rows_named(&[row]));
                return Err(Error::input(format!(
                    "{numbers} in `exclude.rows` is no row of the data"
                ))
                .remedy(format!("the rows run from {first} to {last}")));
            }
        }
        for celsius in &self.temperatures {
            let is_near = |own: &f64| (own - celsius).abs() <= ISOTHERM;
            if !mark(&|row| temperatures.get(row).is_some_and(is_near)) {
                let cause = format!(
                    "no row is within {ISOTHERM} K of {celsius} °C in `exclude.temperatures`"
                );
                return Err(Error::input(cause).remedy("give a tested temperature, in °C"));
            }
        }
        Ok(mask)
    }
}

/// The least and the greatest value that a row may have, as in `range = { frequency = [1.0, 100.0] }`.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "[f64; 2]")]
pub(super) struct Bounds([f64; 2]);

impl TryFrom<[f64; 2]> for Bounds {
    type Error = &'static str;

    fn try_from([least, greatest]: [f64; 2]) -> std::result::Result<Self, Self::Error> {
        if least <= greatest {
            Ok(Self([least, greatest]))
        } else {
            Err("give the lower bound first")
        }
    }
}

impl Bounds {
    /// A value that a change of units has rounded past a bound still counts as on it.
    pub fn contains(self, value: f64) -> bool {
        let [least, greatest] = self.0;
        let slack = 1e-5 * value.abs();
        least <= value + slack && value - slack <= greatest
    }
}

/// The value of a key `column_units`: for a key that names a column, the unit of that column.
#[derive(Debug, Default, Deserialize)]
pub(super) struct ColumnUnits(BTreeMap<String, String>);

impl ColumnUnits {
    /// `columns` holds each key that names a column of this test, with the column's name.
    pub fn apply(&self, table: &mut Table, columns: &[(&str, &str)]) -> Result<()> {
        for (key, unit) in &self.0 {
            if columns.iter().all(|(own, _)| own != key) {
                let keys: BTreeSet<_> = columns.iter().map(|(key, _)| format!("`{key}`")).collect();
                return Err(Error::input(format!(
                    "`{key}` in `column_units` names no column of this test"
                ))
                .remedy(format!("use one of {}", Vec::from_iter(keys).join(", "))));
            }
            for (_, name) in columns.iter().filter(|(own, _)| own == key) {
                table.override_unit(name, unit)?;
            }
        }
        Ok(())
    }
}
