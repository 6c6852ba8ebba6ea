//! Tables that a program holds as arrays.

use super::cell::{self, Cell, DecimalMark};
use super::{Column, Heading, Table, vocabulary};
use crate::experiment::limits;
use crate::{Error, Result};

pub(crate) enum Cells {
    /// NaN stands for an empty cell.
    Numbers(Vec<f64>),
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    Texts(Vec<String>),
}

impl Table {
    /// The names may state units, as those in a file do.
    pub fn of_arrays(columns: Vec<(String, Cells)>) -> Result<Self> {
        limits::COLUMNS.check(columns.len())?;
        let columns = columns.into_iter().map(|(name, cells)| column(&name, cells)).collect();
        let mut table = Self { columns, ..Self::default() };
        if let Some(other) = table.columns.iter().find(|each| each.values.len() != table.rows()) {
            let (first, rows) = (&table.columns[0].heading.text, table.rows());
            let cause =
                format!("the shape is ({},), and `{first}` has {rows} rows", other.values.len());
            return Err(Error::input(cause)
                .at(format!("column `{}`", other.heading.text))
                .remedy(format!("give an array of shape ({rows},)")));
        }
        limits::SAMPLES.check(table.rows())?;
        table.finish(b'\t');
        table.with_rows().map_err(|error| error.remedy("give at least one"))
    }
}

fn column(name: &str, cells: Cells) -> Column {
    let mut column = Column::empty(&Heading::parse(name.trim(), None));
    match cells {
        Cells::Numbers(values) => {
            column.values = values;
            for (row, value) in
                column.values.iter_mut().enumerate().filter(|(_, v)| v.is_infinite())
            {
                column.texts.push((row, value.to_string().into()));
                *value = f64::NAN;
            }
        }
        Cells::Texts(texts) => {
            let is_label = vocabulary::is_label(name);
            for (row, text) in texts.into_iter().enumerate() {
                let value = match cell::parse(text.trim(), DecimalMark::Point) {
                    Cell::Number(value, None) if !text.contains(',') => value,
                    _ => f64::NAN,
                };
                column.values.push(value);
                if !text.is_empty() && (is_label || value.is_nan()) {
                    column.texts.push((row, text.into()));
                }
            }
        }
    }
    column
}
