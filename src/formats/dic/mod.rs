//! Exports of DIC programs: one reader, and a table of dialects.

mod columns;
mod dialect;
mod header;
#[cfg(test)]
mod tests;

pub(crate) use columns::Mapping;
use columns::{Columns, named};
use header::time_in_name;

use super::log;
use super::table::{Column, Heading, Table};
use crate::experiment::cloud::masked_zeros;
use crate::experiment::limits;
use crate::math::statistics::{extent, median, range};
use crate::notice::{FieldNote, Notices, ReadingNote, ReadingWarning};
use crate::units::{Dimension, is_pixels};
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
    pub sheet: Option<String>,
    /// The names and units of the columns that were read.
    pub columns: String,
    /// False for an export of positions only, whose displacements are zero here.
    pub has_displacements: bool,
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
    match Columns::detect(table) {
        Some(Ok(columns)) => is_tracking(table, &columns) || !is_history(table, &columns),
        Some(Err(_)) => true,
        None => table.refuse_bare_header(has_field_columns).is_err(),
    }
}

fn has_field_columns(table: &Table) -> bool {
    Columns::detect(table).is_some()
}

/// Whether the rows follow one point or a mean over time, as in an extraction of VIC.
fn is_history(table: &Table, columns: &Columns) -> bool {
    let size = (0..2)
        .map(|axis| extent((0..table.rows()).map(|row| columns.position.at(row)[axis])))
        .fold(0.0, f64::max);
    let has_time_of_each =
        log::time_column(table).is_some_and(|time| time.values.is_sorted_by(|a, b| a < b));
    let motion = median(
        (0..table.rows()).map(|row| columns.displacement.at(row)).map(|[u, v, _]| u.hypot(v)),
    );
    let stays = named(table, "index").is_some()
        && columns.position.unit == columns.displacement.unit
        && size < 0.05 * motion;
    table.rows() > 2 && (has_time_of_each || stays)
}

/// Of a table with many frames, the last; it has at least one valid point.
pub(crate) fn last_frame(table: &Table) -> Result<Field> {
    let frames = frames(table, None)?;
    let count = frames.count();
    let mut field = frames.field(count - 1);
    let (places, motions): (Vec<_>, Vec<_>) = field
        .points
        .iter()
        .map(|point| ([point.position[0], point.position[1]], point.displacement))
        .unzip();
    let masked = masked_zeros(&places, &motions).len();
    if masked > 0 {
        field.points.retain(|point| point.displacement != [0.0; 3]);
        field.invalid += masked;
        field.notices.add(FieldNote::ZerosMasked { points: masked, values: masked });
    }
    if let Unit::Usual(unit) = field.unit {
        field.notices.add(ReadingNote::UsualUnit { program: field.program, unit });
    }
    if count > 1 {
        field.notices.add(ReadingNote::LastFrameShown { count });
    }
    if field.points.is_empty() {
        return Err(Error::input(format!("all {} points are marked as invalid", field.invalid))
            .in_file(&table.path)
            .remedy("check the correlation of this frame"));
    }
    Ok(field)
}

/// The frames of a table, in the order of time. Together they would be larger than the table, so each is made
/// when it is asked for.
pub(crate) struct TableFrames<'a> {
    /// The valid rows of each.
    rows: Vec<Vec<usize>>,
    field_of: Box<FieldOfRows<'a>>,
}

type FieldOfRows<'a> = dyn Fn(&[usize]) -> Field + Sync + 'a;

impl TableFrames<'_> {
    /// At least one.
    pub fn count(&self) -> usize {
        self.rows.len()
    }

    pub fn field(&self, frame: usize) -> Field {
        (self.field_of)(&self.rows[frame])
    }

    pub fn all(&self) -> Vec<Field> {
        (0..self.count()).map(|frame| self.field(frame)).collect()
    }
}

/// One, unless a column of times tells several apart.
pub(crate) fn frames<'a>(table: &'a Table, mapping: Option<&Mapping>) -> Result<TableFrames<'a>> {
    let columns = match mapping {
        Some(mapping) => Columns::mapped(table, mapping)?,
        None => Columns::detect(table).ok_or_else(|| no_field(table))??,
    };
    refuse_history(table, &columns)?;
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
    // The time of day in a single frame is seldom fine enough to go before `times` or `frame_rate`.
    let clock = clock.filter(|clock| !clock.is_clock || extent(clock.values.iter().copied()) > 0.0);
    let ids = dialect::IDS.iter().find_map(|name| named(table, name));
    let is_taken = |column: &Column| used().chain(clock).any(|other| std::ptr::eq(column, other));
    let others: Vec<&Column> = table.columns.iter().filter(|column| !is_taken(column)).collect();

    let stamp = move |row: usize| clock.map_or(f64::NAN, |clock| clock.values[row]);
    let counter = clock.or_else(|| dialect::COUNTERS.iter().find_map(|name| named(table, name)));
    let groups = rows_of_frames(table, counter, &valid)?;
    let invalid = valid.iter().filter(|&&valid| !valid).count() / groups.len();

    let in_header = |error: Error| error.in_file(&table.path).at("header");
    let needs_unit = used().any(|column| column.heading.unit.is_none());
    let stated = if needs_unit { table.stated_unit(Dimension::Length)? } else { None };
    let stated = stated.map(|unit| match is_pixels(unit) {
        true => Ok(Unit::Pixels),
        false => Dimension::Length.symbol(unit).map(Unit::Stated),
    });
    let stated = stated.transpose().map_err(in_header)?;
    let unit = |unit: Unit| match (unit, stated) {
        (Unit::Usual(_) | Unit::Unknown, Some(stated)) => stated,
        _ => unit,
    };
    let time_unit = table.stated_unit(Dimension::Time)?.map(|unit| Dimension::Time.symbol(unit));
    let time_unit = time_unit.transpose().map_err(in_header)?;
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
    let mut described = table.with_units(used());
    if let Some(unit) = unit.name().filter(|_| used().all(|column| column.heading.unit.is_none())) {
        described += &format!(", all in {unit}");
    }
    let stated_time = header::time(table).map(|time| (time, time_unit));
    let mut signals = header::values(table);
    signals.retain(|(name, _)| log::may_be_force(name));
    for rows in &groups {
        limits::POINTS.check(rows.len()).map_err(|error| error.in_file(&table.path))?;
    }
    let field_of = move |rows: &[usize]| {
        let point = |&row: &usize| Point {
            id: ids.and_then(|ids| table.id(ids, row).ok()),
            position: columns.position.at(row),
            displacement: columns.displacement.at(row),
        };
        let channel = |column: &&Column| {
            let value = column.values[*rows.first()?];
            let constant = rows.iter().all(|&row| column.values[row] == value);
            constant.then(|| (column.heading.clone(), value))
        };
        let time = rows.iter().map(|&row| stamp(row)).find(|time| !time.is_nan());
        let mut field = Field {
            program: columns.dialect.program,
            sheet: table.sheet.clone(),
            columns: described.clone(),
            has_displacements: columns.has_displacements(),
            points: rows.iter().map(point).collect(),
            invalid,
            unit,
            position_unit,
            deformed: columns.deformed,
            y_down: position_unit == Unit::Pixels || columns.is_y_down(rows),
            time: time
                .map(|time| (time, clock_unit.or(time_unit)))
                .or(stated_time)
                .or_else(|| time_in_name(&table.path)),
            channels: others.iter().filter_map(channel).chain(signals.clone()).collect(),
            notices: table.notices.clone(),
        };
        warn_of_units(&mut field);
        field
    };
    Ok(TableFrames { rows: groups, field_of: Box::new(field_of) })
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

/// Whether this is the tracking output of DICe.
fn is_tracking(table: &Table, columns: &Columns) -> bool {
    let [first, last] = range(named(table, "frame").iter().flat_map(|c| c.values.iter().copied()));
    let [low, high] = range((0..table.rows()).map(|row| columns.position.at(row)[0]));
    first < last
        && (low == high || last - first + 1.0 >= table.rows() as f64)
        && log::load_column(table).is_none()
}

fn refuse_history(table: &Table, columns: &Columns) -> Result<()> {
    let (cause, remedy) = if is_tracking(table, columns) {
        (
            "this is tracking output, with a row for each frame of one subset, and no field",
            "run a full-field analysis, which writes a file of many points for each frame",
        )
    } else if is_history(table, columns) {
        (
            "this is a log, with a row for each time, and no field",
            "name it in [forces], and leave it out of `files`",
        )
    } else {
        return Ok(());
    };
    Err(Error::input(cause).in_file(&table.path).remedy(remedy))
}

fn warn_of_units(field: &mut Field) {
    let whole = |point: &Point| point.position.iter().all(|x| x.fract() == 0.0);
    let far = |point: &Point| point.position.iter().any(|&x| x > 200.0);
    if field.unit == Unit::Unknown && field.points.iter().all(whole) && field.points.iter().any(far)
    {
        field.notices.add(ReadingWarning::PositionsMayBePixels);
    }
    let small = |(heading, value): &&(Heading, f64)| {
        heading.unit.is_some() && log::may_be_volts(heading, &[], value.abs())
    };
    if let Some((Heading { name, .. }, value)) = field.channels.iter().find(small) {
        field
            .notices
            .add(ReadingWarning::ChannelMayBeVolts { column: name.clone(), value: *value });
    }
}
