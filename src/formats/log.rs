//! Logs of testing machines: which column is the time, which the force, and what they span.

use super::roles::Roles;
use super::stamps;
use super::table::vocabulary::{FORCE, STRESS, TIME, TRUE};
use super::table::{Column, Heading, Table};
use crate::math::statistics::{peak, range};
use crate::notice::{Notices, ReadingNote, ReadingWarning};
use crate::units::{Dimension, is_volts};
use crate::{Error, Result};

/// Analogue outputs span ±10 V.
const FULL_SCALE_VOLTS: f64 = 10.5;
/// Times that start again, or that are no clock at all.
const OTHER_TIMES: [&str; 9] = [
    "cycle",
    "zyklus",
    "step",
    "segment",
    "interval",
    "abschnitt",
    "exposure",
    "illumination",
    "belichtung",
];
/// Names of a clock that starts again with each step.
pub(super) const STEP_TIMES: [&str; 3] = ["steptime", "intervaltime", "abschnittszeit"];
/// Forces that were asked for or derived, not measured.
const OTHER_FORCES: [&str; 9] =
    ["soll", "command", "cmd", "setpoint", "demand", "target", "error", "rate", "elast"];

/// What a log holds.
#[derive(Debug, Clone)]
pub(crate) struct Log {
    pub rows: usize,
    pub sheet: Option<String>,
    /// The first and the last line of the rows, and the number of blocks that they come in.
    pub lines: Option<([u32; 2], usize)>,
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
    /// Counted from 1.
    pub position: usize,
    pub unit: Option<String>,
    pub min: f64,
    pub max: f64,
}

pub(crate) fn summarise(table: &Table) -> Result<Log> {
    refuse_bare_header(table)?;
    let (time, force, roles) = (time_column(table), force_column(table), Roles::of(table));
    let of_roles =
        roles.iter().flat_map(|roles| &roles.keys).filter_map(|(_, name)| table.column(name).ok());
    time.into_iter()
        .chain(force)
        .chain(of_roles)
        .try_for_each(|column| table.check_unit(column))?;
    let mut notices = table.notices.clone();
    let mut columns = Vec::new();
    for (position, column) in (1..).zip(&table.columns) {
        let (name, unit) = (column.heading.name.clone(), column.heading.unit.clone());
        let [min, max] = range(column.values.iter().copied());
        if min > max {
            notices.add(ReadingNote::ColumnWithoutNumbers {
                column: table.name_of(column).to_owned(),
            });
            continue;
        }
        let garbled = (0..table.rows()).find(|&row| column.is_garbled(row));
        if let Some(error) =
            garbled.map(|row| table.bad_cell(column, row)).or(table.check_unit(column).err())
        {
            notices.add(ReadingWarning::BadCell {
                column: table.name_of(column).to_owned(),
                cause: error.to_string(),
            });
        }
        columns.push(Channel { name, position, unit, min, max });
    }
    notices.add_all(force.and_then(|column| match column.heading.is_in_volts() {
        true => Some(ReadingWarning::ForceInVolts { column: table.name_of(column).to_owned() }),
        false => volts_for_newtons(table, column),
    }));
    // Times that run backwards are refused by an experiment; here the columns are still worth showing.
    time.zip(force)
        .and_then(|(time, force)| times(table, time, &changes(force), "s", &mut notices).ok());
    let name = |column: &Column| table.name_of(column).to_owned();
    let (sheet, lines) = (table.sheet.clone(), table.line_span());
    Ok(Log {
        rows: table.rows(),
        sheet,
        lines,
        columns,
        time: time.map(name),
        force: force.map(name),
        roles,
        notices,
    })
}

/// Whether a table has a load over time, or is a curve or a sweep.
pub(crate) fn is_test(table: &Table) -> bool {
    (time_column(table).is_some() && load_column(table).is_some()) || Roles::of(table).is_some()
}

/// Refuses the log of a test that recorded nothing.
pub(crate) fn refuse_bare_header(table: &Table) -> Result<()> {
    let is_log = |table: &Table| {
        force_column(table).is_some()
            && table.columns.iter().any(|column| column.heading.mentions(&TIME))
    };
    if force_column(table).is_some() { Ok(()) } else { table.refuse_bare_header(is_log) }
}

pub(crate) fn is_in(column: &Column, dimension: Dimension) -> bool {
    column.heading.unit.as_ref().is_some_and(|unit| dimension.size(unit).is_some())
}

/// The first of the columns with the highest merit above zero.
fn best<'a>(table: &'a Table, merit: &dyn Fn(&Column) -> u8) -> Option<&'a Column> {
    table.columns.iter().rev().filter(|column| merit(column) > 0).max_by_key(|column| merit(column))
}

pub(crate) fn time_column(table: &Table) -> Option<&Column> {
    // Within one step, its own count of seconds is finer than the date and time beside it.
    let is_step_time = |column: &&Column| {
        column.heading.mentions(&STEP_TIMES)
            && is_in(column, Dimension::Time)
            && column.values.iter().filter(|time| !time.is_nan()).is_sorted()
    };
    let likeliest = likeliest_time(table)?;
    table.columns.iter().filter(|_| likeliest.is_clock).find(is_step_time).or(Some(likeliest))
}

fn likeliest_time(table: &Table) -> Option<&Column> {
    best(table, &|column| {
        let named = column.heading.names_time();
        // A count of seconds is finer than a clock beside it.
        let clues = 2 * u8::from(named)
            + u8::from(is_in(column, Dimension::Time) && !(named && column.is_clock));
        let [low, high] = range(column.values.iter().copied());
        let runs = low < high || table.rows() == 1;
        match (runs, column.heading.mentions(&OTHER_TIMES)) {
            (false, _) => 0,
            (true, true) => clues.min(1),
            (true, false) => 2 * clues,
        }
    })
}

pub(crate) fn force_column(table: &Table) -> Option<&Column> {
    best(table, &|column| {
        let named = column.heading.mentions(&FORCE) || column.heading.key() == "f";
        match column.heading.unit.as_deref() {
            _ if column.heading.mentions(&OTHER_FORCES) => {
                u8::from(is_in(column, Dimension::Force))
            }
            Some("kg") if !named => 1,
            _ if is_in(column, Dimension::Force) => 4 + u8::from(named),
            None => 3 * u8::from(named),
            Some(unit) => {
                2 * u8::from(named && (is_volts(unit) || is_in(column, Dimension::Stress)))
            }
        }
    })
}

/// The force, or else a nominal stress.
pub(crate) fn load_column(table: &Table) -> Option<&Column> {
    let is_stress = |column: &&Column| {
        let heading = &column.heading;
        is_in(column, Dimension::Stress) && heading.mentions(&STRESS) && !heading.mentions(&TRUE)
    };
    force_column(table).or_else(|| table.columns.iter().find(is_stress))
}

/// Whether values that claim to be newtons are as small as a voltage, and come from an analogue input.
pub(crate) fn may_be_volts(heading: &Heading, preamble: &[String], peak: f64) -> bool {
    let is_input = |text: &str| {
        let text = text.to_lowercase();
        let mut words = text
            .split(|c: char| !c.is_alphanumeric())
            .map(|word| word.trim_end_matches(char::is_numeric));
        words.any(|word| {
            word.starts_with("analog")
                || ["adc", "ai", "daq", "volt", "volts", "voltage"].contains(&word)
        })
    };
    // MatchID calls its analogue inputs `ext.`.
    let is_analogue = heading.text.starts_with("ext.")
        || is_input(&heading.text)
        || preamble.iter().any(|line| is_input(line));
    let is_newtons =
        heading.unit.as_deref().is_none_or(|unit| Dimension::Force.size(unit) == Some(1.0));
    is_newtons && is_analogue && peak > 0.0 && peak <= FULL_SCALE_VOLTS
}

/// A warning if a force in newtons, or without a unit, may be a voltage. Soft specimens bear as little.
pub(crate) fn volts_for_newtons(table: &Table, column: &Column) -> Option<ReadingWarning> {
    let peak = peak(&column.values);
    let is_same_in_volts =
        |other: &Column| other.heading.is_in_volts() && other.values == column.values && peak > 0.0;
    (may_be_volts(&column.heading, &table.preamble, peak)
        || table.columns.iter().any(is_same_in_volts))
    .then(|| ReadingWarning::ForceMayBeVolts { column: table.name_of(column).to_owned(), peak })
}

/// Whether a column may carry the machine's force into the camera's files, in any unit.
pub(crate) fn may_be_force(heading: &Heading) -> bool {
    let is_force = |unit: &str| Dimension::Force.size(unit).is_some() || is_volts(unit);
    heading.mentions(&FORCE)
        || heading.mentions(&["analog", "adc"])
        || heading.unit.as_deref().is_some_and(is_force)
}

/// The clock of the `measured` columns: the one named, or `time`, or whichever looks like it.
pub(crate) fn clock<'a>(
    table: &'a Table,
    name: Option<&str>,
    measured: &[&Column],
) -> Result<Option<&'a Column>> {
    let beside = |anchor: &Column| match (name, table.find_beside(name.unwrap_or("time"), anchor)?)
    {
        (Some(name), None) => table.column(name).map(Some),
        (_, found) => Ok(found.or_else(|| Some(table.twin_beside(time_column(table)?, anchor)))),
    };
    let clocks: Vec<_> = measured.iter().map(|column| beside(column)).collect::<Result<_>>()?;
    let bits = |clock: Option<&'a Column>| {
        clock.into_iter().flat_map(|c| &c.values).map(|time| time.to_bits())
    };
    match clocks.iter().position(|&other| !bits(other).eq(bits(clocks[0]))) {
        None => Ok(clocks.first().copied().flatten()),
        Some(other) => {
            let cause = format!("it has other times than `{}`", table.name_of(measured[0]));
            Err(table
                .column_error(measured[other], cause)
                .remedy("name columns of one specimen and one clock"))
        }
    }
}

/// Whether two rows hold different readings of a column. Channels that were logged apart come in
/// rows of their own, and leave the others empty.
pub(crate) fn changes(column: &Column) -> impl Fn([usize; 2]) -> bool {
    |[earlier, later]| (column.values[later] - column.values[earlier]).abs() > 0.0
}

/// A column of times in `unit`, never falling; NaN where a cell is empty. Where many rows that
/// `differ` share a time stamp, they get times of their own.
pub(crate) fn times(
    table: &Table,
    column: &Column,
    differ: &dyn Fn([usize; 2]) -> bool,
    unit: &str,
    notices: &mut Notices,
) -> Result<Vec<f64>> {
    let factor = table.factor(column, Dimension::Time, unit)?;
    if let Some(row) = (0..table.rows()).find(|&row| column.is_garbled(row)) {
        return Err(table.bad_cell(column, row));
    }
    let mut times: Vec<_> = column.values.iter().map(|value| value * factor).collect();
    let rows: Vec<_> = (0..times.len()).filter(|&row| !times[row].is_nan()).collect();
    if let Some(pair) = rows.windows(2).find(|pair| times[pair[1]] < times[pair[0]]) {
        return Err(backwards(
            table,
            pair[1],
            [times[pair[0]], times[pair[1]]],
            table.name_of(column),
        ));
    }
    let mut stamps: Vec<_> = rows.iter().map(|&row| times[row]).collect();
    if let Some(step) = stamps::spread(&mut stamps, |at| differ([rows[at - 1], rows[at]])) {
        rows.into_iter().zip(stamps).for_each(|(row, time)| times[row] = time);
        notices.add(ReadingNote::StampsSpread {
            file: table.file_name(),
            step,
            unit: unit.to_owned(),
        });
    }
    Ok(times)
}

pub(crate) fn backwards(table: &Table, row: usize, [from, to]: [f64; 2], column: &str) -> Error {
    table
        .error_at(row, format!("time runs backwards, from {from} to {to}, in column `{column}`"))
        .remedy(match table.line_span() {
            Some((_, 2..)) => {
                "choose one block with `sheet`, or put the rows in the order of their times"
            }
            _ => "put the rows in the order of their times",
        })
}
