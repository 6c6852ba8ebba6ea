//! Logs of testing machines: which column is the time, which the force, and what they span.

use std::path::Path;

use super::roles::Roles;
use super::table::{self, Column, Heading, Table};
use crate::experiment::plausibility::volts_for_newtons;
use crate::math::statistics::{peak, range};
use crate::notice::{Note, Notices, Warning};
use crate::units::{Dimension, is_volts};
use crate::{Error, Result};

const TIME_WORDS: [&str; 12] = [
    "time",
    "zeit",
    "temps",
    "tiempo",
    "tempo",
    "czas",
    "tijd",
    "время",
    "时间",
    "時間",
    "시간",
    "elapsed",
];
/// Times that start again, or that are no clock at all.
const OTHER_TIMES: [&str; 7] =
    ["cycle", "zyklus", "step", "segment", "exposure", "illumination", "belichtung"];
const FORCE_WORDS: [&str; 14] = [
    "force",
    "load",
    "kraft",
    "last",
    "charge",
    "fuerza",
    "carga",
    "forza",
    "siła",
    "sila",
    "сила",
    "нагрузка",
    "荷",
    "力",
];
/// Forces that were asked for or derived, not measured.
const OTHER_FORCES: [&str; 9] =
    ["soll", "command", "cmd", "setpoint", "demand", "target", "error", "rate", "elast"];

/// What a log holds.
#[derive(Debug, Clone)]
pub(crate) struct Log {
    pub rows: usize,
    /// The columns that hold numbers, in the file's units.
    pub columns: Vec<Channel>,
    /// The name of the column that looks like the clock.
    pub time: Option<String>,
    /// The name of the column that looks like the measured force.
    pub force: Option<String>,
    /// If it looks like a curve or a DMA sweep.
    pub roles: Option<Roles>,
    pub notices: Notices,
}

#[derive(Debug, Clone)]
pub(crate) struct Channel {
    pub name: String,
    pub unit: Option<String>,
    pub min: f64,
    pub max: f64,
}

pub(crate) fn read(path: &Path) -> Result<Log> {
    let table = table::read(path)?;
    refuse_bare_header(&table)?;
    let mut notices = Notices::from_iter(passed_over(&table));
    let mut columns = Vec::new();
    for column in &table.columns {
        let (name, unit) = (column.heading.name.clone(), column.heading.unit.clone());
        let [min, max] = range(column.values.iter().copied());
        if min > max {
            notices.add(Note::ColumnWithoutNumbers { column: table.name_of(column).to_owned() });
            continue;
        }
        if let Some(row) = (0..table.rows()).find(|&row| column.is_garbled(row)) {
            let cause = table.bad_cell(column, row).to_string();
            notices.add(Warning::BadCell { column: table.name_of(column).to_owned(), cause });
        }
        columns.push(Channel { name, unit, min, max });
    }
    let force = force_column(&table);
    notices.add_all(force.and_then(|column| {
        let (name, unit) = (table.name_of(column), column.heading.unit.as_deref());
        if unit.is_some_and(is_volts) {
            return Some(Warning::ForceInVolts { column: name.to_owned() });
        }
        unit.and(volts_for_newtons(name, unit, peak(&column.values)))
    }));
    let name = |column: &Column| table.name_of(column).to_owned();
    let (time, force) = (time_column(&table).map(name), force.map(name));
    Ok(Log { rows: table.rows(), columns, time, force, roles: Roles::of(&table), notices })
}

/// Refuses the log of a test that recorded nothing.
pub(crate) fn refuse_bare_header(table: &Table) -> Result<()> {
    let is_log = |table: &Table| {
        force_column(table).is_some()
            && table.columns.iter().any(|column| mentions(&column.heading, &TIME_WORDS))
    };
    if force_column(table).is_some() { Ok(()) } else { table.refuse_bare_header(is_log) }
}

/// A note on rows that were not read.
pub(crate) fn passed_over(table: &Table) -> Option<Note> {
    let (file, line) = (table.path.file_name()?.display(), table.foreign_block?);
    Some(Note::BlockPassedOver { file: file.to_string(), line })
}

pub(super) fn mentions(heading: &Heading, words: &[&str]) -> bool {
    let key = heading.key();
    words.iter().any(|word| key.contains(&table::key(word)))
}

pub(super) fn is_in(column: &Column, dimension: Dimension) -> bool {
    column.heading.unit.as_ref().is_some_and(|unit| dimension.size(unit).is_some())
}

/// The first of the columns with the highest merit above zero.
fn best<'a>(table: &'a Table, merit: &dyn Fn(&Column) -> u8) -> Option<&'a Column> {
    table.columns.iter().rev().filter(|column| merit(column) > 0).max_by_key(|column| merit(column))
}

pub(crate) fn time_column(table: &Table) -> Option<&Column> {
    best(table, &|column| {
        let named = mentions(&column.heading, &TIME_WORDS) || column.heading.key() == "t";
        let clues = 2 * u8::from(named) + u8::from(is_in(column, Dimension::Time));
        let [low, high] = range(column.values.iter().copied());
        let runs = low < high || table.rows() == 1 || column.text(0).and_then(clock).is_some();
        match (runs, mentions(&column.heading, &OTHER_TIMES)) {
            (false, _) => 0,
            (true, true) => clues.min(1),
            (true, false) => 2 * clues,
        }
    })
}

pub(crate) fn force_column(table: &Table) -> Option<&Column> {
    best(table, &|column| {
        let named = mentions(&column.heading, &FORCE_WORDS) || column.heading.key() == "f";
        match column.heading.unit.as_deref() {
            _ if mentions(&column.heading, &OTHER_FORCES) => {
                u8::from(is_in(column, Dimension::Force))
            }
            _ if is_in(column, Dimension::Force) => 4 + u8::from(named),
            None => 3 * u8::from(named),
            Some(unit) => 2 * u8::from(named && is_volts(unit)),
        }
    })
}

/// Whether a column may carry the machine's force into the camera's files, in any unit.
pub(crate) fn may_be_force(heading: &Heading) -> bool {
    let is_force = |unit: &str| Dimension::Force.size(unit).is_some() || is_volts(unit);
    mentions(heading, &FORCE_WORDS)
        || mentions(heading, &["analog", "adc"])
        || heading.unit.as_deref().is_some_and(is_force)
}

/// A column of times in `unit`, never falling; NaN where a cell is empty. Times of day count
/// from the midnight before the first.
pub(crate) fn times(table: &Table, column: &Column, unit: &str) -> Result<Vec<f64>> {
    const DAY: f64 = 86_400.0;
    let factor = table.factor(column, Dimension::Time, unit)?;
    let second = Dimension::Time.factor("s", unit)?;
    let (mut times, mut latest, mut midnight) = (Vec::new(), f64::NEG_INFINITY, 0.0);
    for (row, value) in column.values.iter().enumerate() {
        let mut time = value * factor;
        if column.is_garbled(row) {
            let read = column.text(row).and_then(clock);
            let seconds = read.ok_or_else(|| table.bad_cell(column, row))?;
            if (midnight + seconds + DAY / 2.0) * second < latest {
                midnight += DAY;
            }
            time = (midnight + seconds) * second;
        }
        if time < latest {
            return Err(backwards(table, row, [latest, time], table.name_of(column)));
        }
        latest = latest.max(time);
        times.push(time);
    }
    Ok(times)
}

pub(crate) fn backwards(table: &Table, row: usize, [from, to]: [f64; 2], column: &str) -> Error {
    table
        .error_at(row, format!("time runs backwards, from {from} to {to}, in column `{column}`"))
        .remedy("put the rows in the order of their times")
}

/// The seconds in `10:00:02.5`, which may follow a date.
fn clock(text: &str) -> Option<f64> {
    let word = text.rsplit([' ', 'T']).next()?.trim_end_matches('Z').replace(',', ".");
    let parts: Option<Vec<f64>> = word.split(':').map(|part| part.parse().ok()).collect();
    match parts?[..] {
        [hours, minutes, seconds] => Some(3600.0 * hours + 60.0 * minutes + seconds),
        _ => None,
    }
    .filter(|seconds| seconds.is_finite())
}
