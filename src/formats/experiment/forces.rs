//! From the force table to the force on each boundary in each frame.

use super::description::{Description, table_options};
use crate::experiment::Experiment;
use crate::experiment::mistakes::volts_for_newtons;
use crate::experiment::signal::Signal;
use crate::experiment::statistics::{extent, peak, range};
use crate::experiment::units::{Dimension, is_volts};
use crate::formats::log;
use crate::formats::table::{self, Column, Table};
use crate::text::rounded;
use crate::{Error, Result};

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
            (description.locate(&keys.file), table_options(keys.decimal, &keys.encoding));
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
        let times = log::times(&table, column, &description.units.time)?;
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

    /// The force on each boundary that has one, at a time on the table's clock.
    pub fn readings(&self, time: f64) -> Result<Vec<f64>> {
        self.columns()?
            .into_iter()
            .flatten()
            .map(|column| Ok(self.force(column)?.at(time)))
            .collect()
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
        let (scale, unit) = (self.description.forces.scale, &self.description.units.force);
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

    /// Gives the boundaries their forces at `times`, one for each frame, on the table's clock.
    pub fn apply(&self, experiment: &mut Experiment, times: &[f64]) -> Result<()> {
        let keys = &self.description.forces;
        experiment.notes.extend(log::passed_over(&self.table));
        let columns = self.columns()?;
        for (boundary, column) in experiment.boundaries.iter_mut().zip(&columns) {
            let Some(column) = column else { continue };
            let signal = self.force(column)?;
            let force = |&time: &f64| signal.at(time) - keys.offset.unwrap_or(0.0);
            boundary.force = Some(times.iter().map(force).collect());
            if keys.scale.is_none() && self.description.displacements.files.is_some() {
                let unit = column.heading.unit.as_deref().or(Some(&experiment.units.force));
                let warning =
                    volts_for_newtons(self.table.name_of(column), unit, peak(&column.values));
                experiment.warnings.extend(warning);
            }
        }
        Ok(())
    }

    /// Refuses forces that are all zero, and warns of a single column that is.
    pub fn check_loaded(&self, experiment: &mut Experiment) -> Result<()> {
        let forces = experiment.boundaries.iter().zip(self.columns()?);
        let forces = forces.filter_map(|(boundary, column)| boundary.force.as_ref().zip(column));
        let (idle, loaded): (Vec<_>, Vec<_>) = forces.partition(|(force, _)| peak(force) == 0.0);
        if let (Some((_, column)), []) = (idle.first(), &loaded[..]) {
            return Err(self
                .table
                .column_error(column, "the force is zero in every frame")
                .remedy("name the column of the measured force, and check that the times agree"));
        }
        for (_, column) in idle {
            let name = self.table.name_of(column);
            experiment.warnings.push(format!("The force `{name}` is zero in every frame."));
        }
        Ok(())
    }

    /// The times from which to which all forces are known, give or take half a row.
    pub fn span(&self) -> Result<[f64; 2]> {
        let mut span = [f64::NEG_INFINITY, f64::INFINITY];
        for column in self.columns()?.into_iter().flatten() {
            let signal = self.signal(column, 1.0)?;
            let [start, end] = signal.span();
            let margin = (end - start) / (2 * signal.times.len()).max(200) as f64;
            span = [span[0].max(start - margin), span[1].min(end + margin)];
        }
        Ok(span)
    }

    /// The error for frames that lie outside the table's times.
    pub fn uncovered(&self, frames: &[f64]) -> Error {
        let [start, end] = range(self.times.iter().copied()).map(rounded);
        let [first, last] = [frames[0], frames[frames.len() - 1]].map(rounded);
        let unit = &self.description.units.time;
        Error::input(format!(
            "the forces run from {start} to {end} {unit}, but the frames from {first} to {last} {unit}"
        ))
        .in_file(&self.table.path)
        .at("time column")
        .remedy("check the unit of time, set `delay` in [forces], or `end` in [displacements]")
    }
}
