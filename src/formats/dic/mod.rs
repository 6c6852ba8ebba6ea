//! Exports of DIC programs: one reader, and a table of dialects.

mod columns;
mod dialect;
mod header;
#[cfg(test)]
mod tests;

use std::path::Path;

pub(crate) use columns::Mapping;
use columns::{Columns, named};
use header::{Header, time_in_name};

use super::table::{self, Column, Heading, Table};
use crate::experiment::limits;
use crate::experiment::plausibility::FULL_SCALE_VOLTS;
use crate::math::statistics::{extent, range};
use crate::notice::{Note, Notices, Warning};
use crate::units::Dimension;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Unit {
    /// A length that the file names.
    Stated(&'static str),
    /// The length that the program writes unless told otherwise.
    Usual(&'static str),
    Pixels,
    Unknown,
}

impl Unit {
    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Stated(name) | Self::Usual(name) => Some(name),
            Self::Pixels => Some("pixel"),
            Self::Unknown => None,
        }
    }
}

/// In the file's axes and units; the third components are zero for a single camera.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Point {
    pub id: Option<i64>,
    pub position: [f64; 3],
    pub displacement: [f64; 3],
}

/// One frame.
#[derive(Debug, Clone)]
pub(crate) struct Field {
    pub program: &'static str,
    /// The valid ones.
    pub points: Vec<Point>,
    /// The number of rows that are marked as invalid or lack a value.
    pub invalid: usize,
    /// Of the displacements.
    pub unit: Unit,
    pub position_unit: Unit,
    /// Whether the program's positions move with the specimen.
    pub deformed: bool,
    pub y_down: bool,
    /// With its unit, if the file names one.
    pub time: Option<(f64, Option<&'static str>)>,
    /// Further columns with one value for the whole frame, such as the machine's force.
    pub channels: Vec<(Heading, f64)>,
    pub notices: Notices,
}

impl Field {
    /// The largest magnitude in the plane.
    pub fn max_displacement(&self) -> f64 {
        let magnitude = |point: &Point| point.displacement[0].hypot(point.displacement[1]);
        self.points.iter().map(magnitude).fold(0.0, f64::max)
    }
}

/// Whether [`frames`] is the reader for this table, sound or not.
pub(crate) fn is_field(table: &Table) -> bool {
    has_field_columns(table) || table.refuse_bare_header(has_field_columns).is_err()
}

fn has_field_columns(table: &Table) -> bool {
    Columns::detect(table).is_some()
}

/// Reads an export with at least one valid point; of a table with many frames, the last.
pub(crate) fn read(path: &Path) -> Result<Field> {
    let mut frames = frames(&table::read(path)?, None)?;
    let count = frames.len();
    let mut field = frames.swap_remove(count - 1);
    if let Unit::Usual(unit) = field.unit {
        field.notices.add(Note::UsualUnit { program: field.program, unit });
    }
    if count > 1 {
        field.notices.add(Note::LastFrameShown { count });
    }
    if field.points.is_empty() {
        return Err(Error::input(format!("all {} points are marked as invalid", field.invalid))
            .in_file(path)
            .remedy("check the correlation of this frame"));
    }
    Ok(field)
}

/// The frames of a table, in the order of time: one, unless a column of times tells several apart.
pub(crate) fn frames(table: &Table, mapping: Option<&Mapping>) -> Result<Vec<Field>> {
    let columns = match mapping {
        Some(mapping) => Columns::mapped(table, mapping)?,
        None => Columns::detect(table).ok_or_else(|| no_field(table))??,
    };
    refuse_tracking(table, &columns)?;
    let used = || columns.position.columns().chain(columns.displacement.columns());
    for column in used() {
        if let Some(row) = (0..table.rows()).find(|&row| column.is_garbled(row)) {
            return Err(table.bad_cell(column, row));
        }
    }
    let valid = columns.validity(table);
    // A bare `T` is a temperature.
    let mut clocks = dialect::TIMES.iter().filter_map(|name| named(table, name));
    let in_time = |column: &Column| {
        column.heading.unit.as_deref().and_then(Dimension::of) == Some(Dimension::Time)
    };
    let clock = clocks.find(|column| column.heading.name != "T" || in_time(column));
    let ids = dialect::IDS.iter().find_map(|name| named(table, name));
    let is_taken = |column: &Column| used().chain(clock).any(|other| std::ptr::eq(column, other));

    let stamp = |row: usize| clock.map_or(f64::NAN, |clock| clock.values[row]);
    let counter = clock.or_else(|| dialect::COUNTERS.iter().find_map(|name| named(table, name)));
    let groups = rows_of_frames(table, counter, &valid)?;
    let invalid = valid.iter().filter(|&&valid| !valid).count() / groups.len();

    let header = Header::read(table)?;
    let unit = |unit: Unit| match (unit, header.length) {
        (Unit::Usual(_) | Unit::Unknown, Some(length)) => Unit::Stated(length),
        _ => unit,
    };
    let (unit, position_unit) = match [columns.displacement.unit, columns.position.unit].map(unit) {
        [Unit::Usual(_) | Unit::Unknown, Unit::Stated(length)] => {
            (Unit::Stated(length), Unit::Stated(length))
        }
        [Unit::Unknown, other] | [other, Unit::Unknown] => (other, other),
        [displacement, position] => (displacement, position),
    };
    let clock_unit = clock.and_then(|clock| clock.heading.unit.as_deref());
    let clock_unit = clock_unit.map(|unit| Dimension::Time.symbol(unit)).transpose();
    let clock_unit = clock_unit.map_err(|error| error.in_file(&table.path).at("time column"))?;
    let frame = |rows: &Vec<usize>| {
        limits::POINTS.check(rows.len()).map_err(|error| error.in_file(&table.path))?;
        let point = |&row: &usize| Point {
            id: ids.and_then(|ids| table.id(ids, row).ok()),
            position: columns.position.at(row),
            displacement: columns.displacement.at(row),
        };
        let channel = |column: &Column| {
            let value = column.values[*rows.first()?];
            let constant = !is_taken(column) && rows.iter().all(|&row| column.values[row] == value);
            constant.then(|| (column.heading.clone(), value))
        };
        let time = rows.iter().map(|&row| stamp(row)).find(|time| !time.is_nan());
        let mut field = Field {
            program: columns.dialect.program,
            points: rows.iter().map(point).collect(),
            invalid,
            unit,
            position_unit,
            deformed: columns.deformed,
            y_down: columns.dialect.y_down || position_unit == Unit::Pixels,
            time: time
                .map(|time| (time, clock_unit))
                .or(header.time)
                .or_else(|| time_in_name(&table.path)),
            channels: table.columns.iter().filter_map(channel).collect(),
            notices: Notices::from_iter(super::log::passed_over(table)),
        };
        warn_of_units(&mut field);
        Ok(field)
    };
    groups.iter().map(frame).collect()
}

/// The valid rows, in one group for each value of `counter`; at least one group.
fn rows_of_frames(
    table: &Table,
    counter: Option<&Column>,
    valid: &[bool],
) -> Result<Vec<Vec<usize>>> {
    let mut rows: Vec<_> = (0..table.rows()).filter(|&row| valid[row]).collect();
    let varies = |column: &&Column| extent(rows.iter().map(|&row| column.values[row])) > 0.0;
    let Some(column @ Column { values, .. }) = counter.filter(varies) else {
        return Ok(vec![rows]);
    };
    if let Some(&row) = rows.iter().find(|&&row| values[row].is_nan()) {
        return Err(table.bad_cell(column, row));
    }
    rows.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let groups = || rows.chunk_by(|&a, &b| values[a] == values[b]);
    limits::FRAMES.check(groups().count()).map_err(|error| error.in_file(&table.path))?;
    Ok(groups().map(<[_]>::to_vec).collect())
}

fn no_field(table: &Table) -> Error {
    if let Err(error) = table.refuse_bare_header(has_field_columns) {
        return error;
    }
    table
        .header_error(format!("no positions and displacements are among {}", table.names()))
        .remedy("name them in [displacements]: `columns = { x = …, y = …, u = …, v = … }`")
}

fn refuse_tracking(table: &Table, columns: &Columns) -> Result<()> {
    let [first, last] = range(named(table, "frame").iter().flat_map(|c| c.values.iter().copied()));
    let [low, high] = range((0..table.rows()).map(|row| columns.position.at(row)[0]));
    if first < last && (low == high || last - first + 1.0 >= table.rows() as f64) {
        return Err(Error::input(
            "this is tracking output, with a row for each frame of one subset, and no field",
        )
        .in_file(&table.path)
        .remedy("run a full-field analysis, which writes a file of many points for each frame"));
    }
    Ok(())
}

fn warn_of_units(field: &mut Field) {
    let whole = |point: &Point| point.position.iter().all(|x| x.fract() == 0.0);
    let far = |point: &Point| point.position.iter().any(|&x| x > 200.0);
    if field.unit == Unit::Unknown && field.points.iter().all(whole) && field.points.iter().any(far)
    {
        field.notices.add(Warning::PositionsMayBePixels);
    }
    let in_newtons = |heading: &Heading| heading.unit.as_deref() == Some("N");
    let small = |(heading, value): &&(Heading, f64)| {
        in_newtons(heading) && *value != 0.0 && value.abs() <= FULL_SCALE_VOLTS
    };
    if let Some((Heading { name, .. }, value)) = field.channels.iter().find(small) {
        field.notices.add(Warning::ChannelMayBeVolts { column: name.clone(), value: *value });
    }
}
