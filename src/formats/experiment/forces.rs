//! The force table of an experiment: its clock, and the columns that the boundaries name.

use super::description::{BoundaryKeys, Description, table_options};
use crate::Result;
use crate::experiment::{ForceChannel, ForceLog, Signal};
use crate::formats::log;
use crate::formats::table::{self, Column, Heading, Table, vocabulary};
use crate::math::statistics::extent;
use crate::notice::{Notices, ReadingNote, ReadingWarning};
use crate::units::Dimension;

pub(super) struct ForceTable<'a> {
    description: &'a Description,
    pub table: Table,
    /// One for each row; NaN where a machine left the cell empty.
    pub times: Vec<f64>,
    /// False for a table beside DIC frames that has no time column; its times count its rows.
    pub has_clock: bool,
    notices: Notices,
}

impl<'a> ForceTable<'a> {
    /// Beside DIC frames the table is a machine's: its clock may have any name, and cells may be
    /// empty. Beside a table of displacements it must be complete.
    pub fn read(description: &'a Description) -> Result<Self> {
        let keys = &description.forces;
        let is_native = description.nodal_file().is_some();
        let options = table::Options {
            is_native,
            ..table_options(keys.decimal, &keys.encoding, &keys.sheet)
        };
        let names =
            || description.boundaries.iter().filter_map(|boundary| boundary.force.as_deref());
        let fits = |table: &Table| table.has(names().chain(keys.time.as_deref()));
        let table = description.common.read_table(&keys.file, &options, &fits)?;
        log::refuse_bare_header(&table)?;
        let forces: Vec<_> = names().map(|name| table.column(name)).collect::<Result<_>>()?;
        let clock =
            log::clock(&table, keys.time.as_deref().or(is_native.then_some("time")), &forces)?;
        let mut notices = table.notices_for(clock.into_iter().chain(forces.iter().copied()));
        let times = match clock {
            Some(column) => log::times(
                &table,
                column,
                &log::changes(forces[0]),
                &description.common.units.time,
                &mut notices,
            )?,
            None => (0..table.rows()).map(|row| row as f64).collect(),
        };
        if let Some((row, column)) =
            times.iter().position(|time| is_native && time.is_nan()).zip(clock)
        {
            return Err(table.bad_cell(column, row));
        }
        let has_clock = clock.is_some();
        Ok(Self { description, table, times, has_clock, notices })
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
        let column = |stated: &BoundaryKeys| {
            stated.force.as_ref().map(|name| self.table.column(name)).transpose()
        };
        self.description.boundaries.iter().map(column).collect()
    }

    /// The section by which the machine divided, if a column holds a stress.
    fn section(&self, column: &Column, boundary: &BoundaryKeys) -> Result<Option<f64>> {
        let Description { forces, width, thickness, .. } = self.description;
        let refuse = |cause, remedy| Err(self.table.column_error(column, cause).remedy(remedy));
        let is_stress = log::is_in(column, Dimension::Stress)
            || (column.heading.unit.is_none() && forces.area.is_some());
        match forces.area.or(width.or(boundary.width).map(|width| width * thickness)) {
            _ if !is_stress && forces.area.is_some() => {
                refuse("this is no stress", "leave out `area` in [forces]")
            }
            _ if !is_stress => Ok(None),
            _ if column.heading.mentions(&vocabulary::TRUE) => refuse(
                "this is a true stress, which the first section does not turn into a force",
                "export the force",
            ),
            None => refuse(
                "this is a stress, and the section is not known",
                "give `width`, or `area` in [forces]",
            ),
            area => Ok(area),
        }
    }

    /// Release 1 knew LabVIEW's times only by the file's own name for them, if at all, and did not read
    /// its labels. So it took a force with the usual label `Volts` for one, and such a file must still open.
    fn is_named_as_in_release_1(&self) -> bool {
        let time = self.description.forces.time.as_deref();
        self.table.has([table::LABVIEW_TIME]) && time.is_none_or(|name| name == table::LABVIEW_TIME)
    }

    fn force(&self, column: &Column, section: Option<f64>) -> Result<Signal> {
        let (scale, units) = (self.description.forces.scale, &self.description.common.units);
        let unit = &units.force;
        self.table.check_unit(column)?;
        let factor = match (column.heading.is_in_volts(), scale) {
            (true, Some(scale)) => scale,
            (true, None) if self.is_named_as_in_release_1() => {
                let named = Heading::parse(&column.heading.text, None).unit;
                named.and_then(|own| Dimension::Force.factor(&own, unit).ok()).unwrap_or(1.0)
            }
            (true, None) => {
                return Err(self
                    .table
                    .column_error(column, "the column is in volts, not a force")
                    .remedy(format!(
                        "set `scale` in [forces] to the {unit} that one unit stands for"
                    )));
            }
            (false, _) => {
                scale.unwrap_or(1.0)
                    * match section {
                        Some(area) => {
                            area * self.table.factor(
                                column,
                                Dimension::Stress,
                                &units.model_units().stress,
                            )?
                        }
                        None => self.table.factor(column, Dimension::Force, unit)?,
                    }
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
        let Description { forces: keys, boundaries, common, .. } = self.description;
        notices.add_all(self.notices.clone());
        let mut channel = |column: &Column, boundary: &BoundaryKeys| {
            let (name, section) =
                (self.table.name_of(column).to_owned(), self.section(column, boundary)?);
            let signal = self.force(column, section)?;
            if let Some(area) = section {
                notices.add(ReadingNote::ForceFromStress {
                    column: name.clone(),
                    area,
                    unit: common.units.length.clone(),
                });
            } else if keys.scale.is_none() && column.heading.is_in_volts() {
                notices.add(ReadingWarning::ForceInVolts { column: name.clone() });
            } else if keys.scale.is_none() {
                notices.add_all(log::volts_for_newtons(&self.table, column));
            }
            let rows = self.table.rows() - signal.times.len();
            notices.add_all((rows > 0).then_some(ReadingNote::RowsIncomplete { rows }));
            Ok(ForceChannel { column: name, signal })
        };
        let columns = self.columns()?.into_iter().zip(boundaries);
        let channels = columns
            .map(|(column, boundary)| column.map(|column| channel(column, boundary)).transpose());
        Ok(ForceLog {
            channels: channels.collect::<Result<_>>()?,
            file: Some(self.table.path),
            times: self.times,
            delay: keys.delay,
            offset: keys.offset,
        })
    }
}
