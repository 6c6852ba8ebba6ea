//! Times written as a clock shows them, with or without a date.

use chrono::{Datelike, NaiveDate};

use super::{Column, Table};
use crate::math::statistics::median_step;
use crate::units::Dimension;

const HOUR: f64 = 3600.0;
pub(super) const DAY: f64 = 24.0 * HOUR;
/// With `-` for any separator. A year of two digits counts as it stands, which keeps the days apart.
const DATES: [&str; 6] = ["%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%B-%Y", "%B-%d-%Y", "%Y-%B-%d"];

/// One cell, such as `00:01.5`, `10:00:00 AM` or `2026-03-04T10:00:02.5+01:00`.
pub(super) struct Reading<'a> {
    /// What stands before the time; empty if nothing does.
    date: &'a str,
    pub seconds: f64,
    /// After so many seconds the clock starts again.
    period: f64,
    /// Ahead of UTC.
    zone: f64,
}

/// `1:30` is minutes and seconds, unless it is a time of day or `has_hours` says otherwise.
pub(super) fn reading(text: &str, has_hours: bool) -> Option<Reading<'_>> {
    let colon = text.find(':')?;
    let start = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let (before, rest) = text.split_at(start);
    let date = before.trim_end_matches([' ', 'T', ',', '_']);
    let is_apart = date.len() < before.len() && date.contains(|c: char| c.is_ascii_digit());
    if !(before.is_empty() || is_apart) {
        return None;
    }
    let suffix = rest.trim_start_matches(|c: char| c.is_ascii_digit() || ":.,".contains(c));
    let digits = rest[..rest.len() - suffix.len()].replace(',', ".");
    let parts: Vec<f64> = digits.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let suffix = suffix.to_lowercase().replace(['.', ' ', ':'], "");
    let is_time_of_day = has_hours || !date.is_empty() || !suffix.is_empty();
    let ([mut hours, minutes, seconds], period) = match parts[..] {
        [hours, minutes] if is_time_of_day && !digits.contains('.') => ([hours, minutes, 0.0], DAY),
        [minutes, seconds] => ([0.0, minutes, seconds], HOUR),
        [hours, minutes, seconds] => ([hours, minutes, seconds], DAY),
        [hours, minutes, seconds, milliseconds] if digits.rfind(':') == Some(digits.len() - 4) => {
            ([hours, minutes, seconds + milliseconds / 1e3], DAY)
        }
        _ => return None,
    };
    let mut zone = 0.0;
    match suffix.as_str() {
        "" | "z" | "utc" | "gmt" => {}
        "am" => hours %= 12.0,
        "pm" => hours = hours % 12.0 + 12.0,
        offset if offset.len() == 5 && offset.starts_with(['+', '-']) => {
            let offset: i32 = offset.parse().ok()?;
            zone = HOUR * f64::from(offset / 100) + 60.0 * f64::from(offset % 100);
        }
        _ => return None,
    }
    let seconds = HOUR * hours + 60.0 * minutes + seconds;
    seconds.is_finite().then_some(Reading { date, seconds, period, zone })
}

/// The number of a day in one of the ways to write a date, or of a duration such as `2 days`.
pub(super) fn day(date: &str, format: &str) -> Option<i32> {
    let words: Vec<_> =
        date.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect();
    match words[..] {
        [count, "day" | "days" | "d"] => count.parse::<u16>().ok().map(i32::from),
        [.., a, b, c] => {
            Some(NaiveDate::parse_from_str(&[a, b, c].join("-"), format).ok()?.num_days_from_ce())
        }
        _ => None,
    }
}

/// For each way to read all these dates that gives other days, the days from the first; the shortest first.
fn calendars(dates: &[&str]) -> Vec<Vec<i32>> {
    // Nobody writes the month first between full stops.
    let is_usual = |format: &&&str| !(format.starts_with("%m") && dates[0].contains('.'));
    let read = |format: &&str| {
        let (first, mut days) = (day(dates[0], format)?, Vec::new());
        for run in dates.chunk_by(|a, b| a == b) {
            days.resize(days.len() + run.len(), day(run[0], format)? - first);
        }
        Some(days)
    };
    let mut all: Vec<Vec<i32>> = DATES.iter().filter(is_usual).filter_map(read).collect();
    // Times that do run backwards are refused where they are used, with their line.
    if all.iter().any(|days| days.is_sorted()) {
        all.retain(|days| days.is_sorted());
    }
    all.sort_by_key(|days| days[days.len() - 1]);
    all.dedup();
    all
}

/// Seconds from the midnight before the first reading; `None` if day and month cannot be told apart.
fn seconds(readings: &[Reading]) -> Option<Vec<f64>> {
    let calendars = calendars(&readings.iter().map(|reading| reading.date).collect::<Vec<_>>());
    let of_day = readings.iter().map(|reading| reading.seconds - (reading.zone - readings[0].zone));
    let Some(days) = calendars.first() else {
        let (mut latest, mut start) = (f64::NEG_INFINITY, 0.0);
        let unwrapped = of_day.zip(readings).map(|(seconds, Reading { period, .. })| {
            if start + seconds + period / 2.0 < latest {
                start += period;
            }
            latest = latest.max(start + seconds);
            start + seconds
        });
        return Some(unwrapped.collect());
    };
    let times: Vec<_> =
        of_day.zip(days).map(|(seconds, &day)| DAY * f64::from(day) + seconds).collect();
    // 3/4 is followed by 4/4 after a day or after a month. A log that goes on within the day says which.
    let is_continuous = median_step(&times) < DAY;
    (calendars.len() == 1 || is_continuous).then_some(times)
}

/// The dates of a column that holds nothing else.
fn dates(column: &Column) -> Option<Vec<&str>> {
    let is_named =
        column.heading.mentions(&["date", "datum", "fecha"]) || column.heading.names_time();
    // Workbooks and pandas write a date as its midnight.
    let date_alone = |text| match reading(text, true) {
        Some(Reading { date, seconds, .. }) => (seconds == 0.0).then_some(date),
        None => (!str::contains(text, ':')).then_some(text),
    };
    let dates = (0..column.values.len()).map(|row| date_alone(column.text(row)?));
    let dates: Vec<_> = dates.filter(|_| is_named).collect::<Option<_>>()?;
    let is_date = |format: &&str| dates.first().and_then(|first| day(first, format)).is_some();
    DATES.iter().any(is_date).then_some(dates)
}

/// Each row's time, if the column is a clock. `dates` are those of another column.
fn of_column(column: &Column, dates: Option<&[&str]>) -> Option<Vec<f64>> {
    let heading = &column.heading;
    let stated = format!("{} {}", heading.text, heading.unit.as_deref().unwrap_or_default());
    let has_hours = ["h:m", "h:M"].iter().any(|form| stated.replace('H', "h").contains(form));
    // A stopwatch counts its days itself.
    let is_stopwatch = || {
        let mut readings = column.texts.iter().filter_map(|(_, text)| reading(text, true));
        heading.mentions(&["elapsed", "duration", "dauer"]) || readings.any(|own| own.seconds > DAY)
    };
    let dates = dates.filter(|_| !is_stopwatch());
    let (rows, readings): (Vec<usize>, Vec<_>) = (column.texts.iter())
        .filter_map(|(row, text)| {
            let own = reading(text, has_hours || dates.is_some())?;
            let date = dates.filter(|_| own.date.is_empty()).map_or(own.date, |dates| dates[*row]);
            Some((*row, Reading { date, ..own }))
        })
        .unzip();
    // A stopwatch may show plain seconds at first. In any other column, a stray `12:30` is a bad cell.
    let numbers = column.values.iter().filter(|value| !value.is_nan()).count();
    if rows.is_empty() || (numbers > 0 && !heading.names_time()) {
        return None;
    }
    let second = heading.unit.as_deref().and_then(|unit| Dimension::Time.size(unit)).unwrap_or(1.0);
    let mut values: Vec<_> = column.values.iter().map(|value| value * second).collect();
    rows.into_iter().zip(seconds(&readings)?).for_each(|(row, time)| values[row] = time);
    Some(values)
}

impl Column {
    /// `seconds` count from the midnight before the first of them.
    pub(super) fn set_clock(&mut self, seconds: Vec<f64>) {
        (self.values, self.is_clock) = (seconds, true);
        self.heading.set_unit("s");
    }
}

impl Table {
    /// Gives the columns of clock times their values in seconds.
    pub(super) fn read_clocks(&mut self) {
        let dated =
            self.columns.iter().enumerate().find_map(|(at, column)| Some((at, dates(column)?)));
        let of_clock =
            |(at, column)| Some((at, of_column(column, dated.as_ref().map(|d| &d.1[..]))?));
        let mut clocks: Vec<_> = self.columns.iter().enumerate().filter_map(of_clock).collect();
        if let Some((at, dates)) = dated.filter(|_| clocks.is_empty()) {
            let midnight = |date| Reading { date, seconds: 0.0, period: DAY, zone: 0.0 };
            let readings: Vec<_> = dates.into_iter().map(midnight).collect();
            let is_dated =
                !calendars(&readings.iter().map(|r| r.date).collect::<Vec<_>>()).is_empty();
            clocks.extend(seconds(&readings).filter(|_| is_dated).map(|times| (at, times)));
        }
        clocks.into_iter().for_each(|(at, times)| self.columns[at].set_clock(times));
    }
}
