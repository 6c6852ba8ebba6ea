//! The force table of an experiment: its clock, and the columns that the boundaries name.

use super::description::{Description, table_options};
use crate::Result;
use crate::experiment::plausibility::volts_for_newtons;
use crate::experiment::{ForceChannel, ForceLog, Signal};
use crate::formats::log;
use crate::formats::table::{self, Column, Table};
use crate::math::statistics::{extent, peak};
use crate::notice::Notices;
use crate::units::{Dimension, is_volts};

pub(super) struct ForceTable<'a> {
    description: &'a Description,
    pub table: Table,
    /// One for each row; NaN where a machine left the cell empty.
    pub times: Vec<f64>,
    /// False for a table beside DIC frames that has no time column; its times count its rows.
    pub has_clock: bool,
}

impl<'a> ForceTable<'a> {
    /// Beside DIC frames the table is a machine's: its clock may have any name, and cells may be
    /// empty. Beside a table of displacements it must be complete.
    pub fn read(description: &'a Description) -> Result<Self> {
        let keys = &description.forces;
        let (path, options) =
            (description.common.locate(&keys.file), table_options(keys.decimal, &keys.encoding));
        let native = description.nodal_file().is_some();
        let table = if native { table::read_native } else { table::read_with }(&path, &options)?;
        log::refuse_bare_header(&table)?;
        let column = match (&keys.time, log::time_column(&table)) {
            (None, Some(found)) if !native && table.find("time")?.is_none() => found,
            (None, None) if !native && table.find("time")?.is_none() => {
                let times = (0..table.rows()).map(|row| row as f64).collect();
                return Ok(Self { description, table, times, has_clock: false });
            }
            (name, _) => table.column(name.as_deref().unwrap_or("time"))?,
        };
        let times = log::times(&table, column, &description.common.units.time)?;
        if let Some(row) = times.iter().position(|time| native && time.is_nan()) {
            return Err(table.bad_cell(column, row));
        }
        Ok(Self { description, table, times, has_clock: true })
    }

    /// Gives a table without a clock the times of the frames, and says whether it did.
    pub fn adopt_clock(&mut self, frames: &[f64]) -> Result<bool> {
        if !self.has_clock {
            if frames.len() != self.times.len() {
                let cause = format!("there is no column `time` among {}", self.table.names());
                return Err(self
                    .table
                    .header_error(cause)
                    .remedy("name it with `time` in [forces]"));
            }
            self.times = frames.to_vec();
        }
        Ok(!self.has_clock)
    }

    /// The rows of a column that have a time and a value.
    pub fn signal(&self, column: &Column, factor: f64) -> Result<Signal> {
        let native = self.description.nodal_file().is_some();
        let mut signal = Signal::default();
        for (row, (&time, &value)) in self.times.iter().zip(&column.values).enumerate() {
            if column.is_garbled(row) || (native && value.is_nan()) {
                return Err(self.table.bad_cell(column, row));
            }
            if !(time.is_nan() || value.is_nan()) {
                signal.times.push(time);
                signal.values.push(value * factor);
            }
        }
        if signal.times.is_empty() {
            return Err(self.table.column_error(column, "no row has both a time and a value"));
        }
        Ok(signal)
    }

    /// The columns that the boundaries name, in their order.
    pub fn columns(&self) -> Result<Vec<Option<&Column>>> {
        let column = |name: &String| self.table.column(name);
        self.description
            .boundaries
            .iter()
            .map(|b| b.force.as_ref().map(column).transpose())
            .collect()
    }

    fn force(&self, column: &Column) -> Result<Signal> {
        let (scale, unit) = (self.description.forces.scale, &self.description.common.units.force);
        let factor = match (column.heading.unit.as_deref().is_some_and(is_volts), scale) {
            (true, Some(scale)) => scale,
            (true, None) => {
                return Err(self
                    .table
                    .column_error(column, "the column is in volts, not a force")
                    .remedy(format!(
                        "set `scale` in [forces] to the {unit} that one unit stands for"
                    )));
            }
            (false, _) => {
                scale.unwrap_or(1.0) * self.table.factor(column, Dimension::Force, unit)?
            }
        };
        let signal = self.signal(column, factor)?;
        if !extent(signal.values.iter().copied()).is_finite() {
            return Err(self
                .table
                .column_error(column, "the forces are too large to compute with"));
        }
        Ok(signal)
    }

    pub fn into_log(self, notices: &mut Notices) -> Result<ForceLog> {
        let Description { forces: keys, displacements, common, .. } = self.description;
        notices.add_all(log::passed_over(&self.table));
        let mut channel = |column: &Column| {
            let (name, signal) = (self.table.name_of(column), self.force(column)?);
            if keys.scale.is_none() && displacements.files.is_some() {
                let unit = column.heading.unit.as_deref().or(Some(&common.units.force));
                notices.add_all(volts_for_newtons(name, unit, peak(&column.values)));
            }
            Ok(ForceChannel { column: name.to_owned(), signal })
        };
        let columns = self.columns()?.into_iter();
        let channels = columns.map(|column| column.map(&mut channel).transpose());
        Ok(ForceLog {
            channels: channels.collect::<Result<_>>()?,
            file: Some(self.table.path),
            times: self.times,
            delay: keys.delay,
            offset: keys.offset,
        })
    }
}
