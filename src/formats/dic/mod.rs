//! Exports of DIC programs: one reader, and a table of dialects.

mod columns;
mod dialect;
#[cfg(test)]
mod tests;

use std::path::Path;

pub(crate) use columns::Mapping;
use columns::{Columns, named};

use super::table::{self, Column, Heading, Table};
use crate::experiment::limits;
use crate::experiment::statistics::range;
use crate::experiment::units::Dimension;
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
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Field {
    /// The largest magnitude in the plane.
    pub fn max_displacement(&self) -> f64 {
        let magnitude = |point: &Point| point.displacement[0].hypot(point.displacement[1]);
        self.points.iter().map(magnitude).fold(0.0, f64::max)
    }
}

/// Whether a table has the columns of a displacement field.
pub(crate) fn is_field(table: &Table) -> bool {
    Columns::detect(table).is_some()
}

/// Reads an export with at least one valid point; of a table with many frames, the last.
pub(crate) fn read(path: &Path) -> Result<Field> {
    let mut frames = frames(&table::read(path)?, None)?;
    let count = frames.len();
    let mut field = frames.swap_remove(count - 1);
    if count > 1 {
        field.notes.push(format!("The file holds {count} frames; this is the last."));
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
        None => Columns::detect(table).ok_or_else(|| unknown_program(table))??,
    };
    refuse_tracking(table, &columns)?;
    let used = || columns.position.columns().chain(columns.displacement.columns());
    for column in used() {
        if let Some(row) = (0..table.rows()).find(|&row| column.is_garbled(row)) {
            return Err(table.bad_cell(column, row));
        }
    }
    let valid = columns.validity(table);
    let clock = dialect::TIMES.iter().find_map(|name| named(table, name));
    let ids = dialect::IDS.iter().find_map(|name| named(table, name));
    let is_taken = |column: &Column| used().chain(clock).any(|other| std::ptr::eq(column, other));

    // Invalid rows may hold zeros for the time.
    let stamp = |row: usize| clock.map_or(f64::NAN, |clock| clock.values[row]);
    let mut rows: Vec<_> = (0..table.rows()).filter(|&row| valid[row]).collect();
    let [first, last] = range(rows.iter().map(|&row| stamp(row)));
    if first < last {
        if let Some((clock, &row)) = clock.zip(rows.iter().find(|&&row| stamp(row).is_nan())) {
            return Err(table.bad_cell(clock, row));
        }
        rows.sort_by(|&a, &b| stamp(a).total_cmp(&stamp(b)));
    }
    let mut groups: Vec<_> =
        rows.chunk_by(|&a, &b| first >= last || stamp(a) == stamp(b)).collect();
    limits::FRAMES.check(groups.len()).map_err(|error| error.in_file(&table.path))?;
    if groups.is_empty() {
        groups.push(&[]);
    }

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
    let frame = |rows: &&[usize]| {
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
            invalid: valid.iter().filter(|&&valid| !valid).count() / groups.len(),
            unit,
            position_unit,
            deformed: columns.deformed,
            y_down: columns.dialect.y_down || position_unit == Unit::Pixels,
            time: time
                .map(|time| (time, clock_unit))
                .or(header.time)
                .or_else(|| time_in_name(&table.path)),
            channels: table.columns.iter().filter_map(channel).collect(),
            notes: Vec::from_iter(super::log::passed_over(table)),
            warnings: Vec::new(),
        };
        remark(&mut field);
        Ok(field)
    };
    groups.iter().map(frame).collect()
}

fn unknown_program(table: &Table) -> Error {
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

fn remark(field: &mut Field) {
    let whole = |point: &Point| point.position.iter().all(|x| x.fract() == 0.0);
    let far = |point: &Point| point.position.iter().any(|&x| x > 200.0);
    match field.unit {
        Unit::Usual(unit) => {
            field
                .notes
                .push(format!("The file names no unit; {} usually writes {unit}.", field.program));
        }
        Unit::Unknown if field.points.iter().all(whole) && field.points.iter().any(far) => {
            field.warnings.push(
                "The positions have no unit and are large whole numbers, so they may be pixels; \
                 if they are, set `pixel_size` in [displacements]."
                    .to_owned(),
            );
        }
        _ => {}
    }
}

/// What ZEISS/GOM writes above the table.
#[derive(Default)]
struct Header {
    length: Option<&'static str>,
    time: Option<(f64, Option<&'static str>)>,
}

impl Header {
    fn read(table: &Table) -> Result<Self> {
        let unit = |dimension: Dimension| {
            let mut words =
                table.preamble.iter().flat_map(|line| line.split([' ', ';', ',', '\t', '"']));
            let named = words.find_map(|word| word.strip_prefix(&format!("{dimension}:")));
            let symbol = named.filter(|unit| !unit.is_empty()).map(|unit| dimension.symbol(unit));
            symbol.transpose().map_err(|error| error.in_file(&table.path).at("header"))
        };
        let lines: Vec<_> = table.preamble.iter().filter(|line| !line.trim().is_empty()).collect();
        let time = lines.windows(2).find_map(|pair| {
            let separator = [';', '\t', ','].into_iter().find(|&c| pair[0].contains(c))?;
            let at =
                pair[0].split(separator).position(|name| table::key(name) == "relativetime")?;
            number(table::cells(pair[1], separator as u8).get(at)?)
        });
        let time_unit = unit(Dimension::Time)?;
        Ok(Self { length: unit(Dimension::Length)?, time: time.map(|time| (time, time_unit)) })
    }
}

fn number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite())
}

/// The time that ends a name such as `Area 1_2.500 s.csv`.
fn time_in_name(path: &Path) -> Option<(f64, Option<&'static str>)> {
    let stem = path.file_stem()?.to_str()?;
    let (before, unit) = ["ms", "s"].into_iter().find_map(|u| Some((stem.strip_suffix(u)?, u)))?;
    let digits =
        before.trim_end().rsplit(|c: char| !c.is_ascii_digit() && c != '.' && c != ',').next()?;
    Some((number(digits.trim_start_matches(['.', ',']))?, Some(unit)))
}
