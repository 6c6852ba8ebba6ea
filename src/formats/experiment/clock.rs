//! The time of each frame, and the delay between the camera's clock and the machine's.

use super::description::{Description, table_options};
use super::forces::ForceTable;
use super::frames::Frames;
use super::names::{image_numbers, rows_of_images, rows_of_numbers};
use crate::experiment::delay;
use crate::experiment::signal::Signal;
use crate::formats::log;
use crate::formats::table::{self, Column, Table};
use crate::text::rounded;
use crate::{Error, Result};

pub(super) struct Clock {
    /// On the camera's clock, for each frame as it was read.
    pub times: Vec<f64>,
    /// The machine's clock minus the camera's.
    pub delay: f64,
    pub synchronised: bool,
    /// The frames to use, in the order of time.
    pub frames: Vec<usize>,
}

/// A force table without a clock gets that of the frames.
pub(super) fn read(
    description: &Description,
    frames: &mut Frames,
    forces: &mut ForceTable,
) -> Result<Clock> {
    let (times, shared) = frame_times(description, frames, forces)?;
    let mut order: Vec<_> = (0..times.len()).collect();
    order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    if let Some(pair) = order.windows(2).find(|pair| times[pair[0]] == times[pair[1]]) {
        let (other, time) = (frames.files[pair[0]].display(), times[pair[0]]);
        return Err(Error::input(format!("duplicate time: {other} is at {time} too"))
            .in_file(&frames.files[pair[1]])
            .remedy("remove one of them, or give `times` or `frame_rate` in [displacements]"));
    }
    if !order.is_sorted() {
        frames
            .notes
            .push("The frames were put in the order of their times, not their names.".into());
    }
    let rising: Vec<_> = order.iter().map(|&frame| times[frame]).collect();
    let shared = forces.adopt_clock(&rising)? || shared;

    let span = forces.span()?;
    let covered = |delay: f64, range: &[usize]| -> Vec<usize> {
        let within = |frame: &usize| (span[0]..=span[1]).contains(&(times[*frame] + delay));
        range.iter().copied().filter(within).collect()
    };
    let wanted = &order[description.frames_within(&rising)?];
    let known = description.forces.delay.or(shared.then_some(0.0));
    let known = known.or_else(|| measure_delay(description, frames, forces, &times, &order));
    let unit = &description.units.time;
    let mut delay = known.unwrap_or(0.0);
    if known.is_none() && covered(0.0, wanted).len() * 2 < wanted.len() {
        // Clocks that do not overlap have different origins; ones that do may differ in unit.
        let start = forces.times.iter().copied().fold(f64::INFINITY, f64::min);
        delay = start - rising[0];
        frames.warnings.push(format!(
            "The camera's clock starts at {} {unit} and the machine's at {} {unit}. Both are taken \
             to have started together; set `delay` in [forces] if they did not.",
            rounded(rising[0]),
            rounded(start)
        ));
    }
    let kept = covered(delay, wanted);
    if kept.len() * 2 < wanted.len() {
        return Err(forces.uncovered(&rising));
    }
    if kept.len() < wanted.len() {
        let outside = wanted.len() - kept.len();
        frames
            .warnings
            .push(format!("Frames outside the times of the log were left out: {outside}."));
    }
    Ok(Clock { times, delay, synchronised: known.is_some(), frames: kept })
}

/// The times, and whether they are on the clock of the forces.
fn frame_times(
    description: &Description,
    frames: &mut Frames,
    forces: &ForceTable,
) -> Result<(Vec<f64>, bool)> {
    let (keys, count) = (&description.displacements, frames.files.len());
    let given = keys.times.is_some() || keys.frame_rate.is_some();
    let stamps: Option<Vec<_>> = frames.stamps.iter().copied().collect();
    let stamps = stamps.filter(|stamps| {
        let mut distinct = stamps.clone();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        distinct.len() == count || (distinct.len() > 1 && !given)
    });
    let listed =
        keys.times.as_ref().map(|file| listed_times(description, file, frames)).transpose()?;
    let is_log = |file: &String| description.locate(file) == forces.table.path;
    let mut note = |source: &str| frames.notes.push(format!("The frame times come from {source}."));
    if let Some(stamps) = stamps {
        note(if given {
            "the frames, which go before `times` and `frame_rate`"
        } else {
            "the frames"
        });
        // A list of the images ties the frames to its own clock.
        if let Some(listed) = listed.filter(|_| keys.times.as_ref().is_some_and(is_log)) {
            return Ok((listed, true));
        }
        return Ok((stamps, false));
    }
    if let Some(times) = listed {
        note("the `times` file");
        return Ok((times, keys.times.as_ref().is_some_and(is_log)));
    }
    if let Some(rate) = keys.frame_rate {
        note("`frame_rate`");
        let numbers = image_numbers(&frames.files).unwrap_or_else(|| (0..count).collect());
        if numbers[count - 1] - numbers[0] >= count {
            frames.warnings.push(
                "The numbers in the file names skip images, and the frames are timed by those \
                 numbers; if `frame_rate` counts files instead, list their `times`."
                    .to_owned(),
            );
        }
        return Ok((
            numbers.iter().map(|number| (number - numbers[0]) as f64 / rate).collect(),
            false,
        ));
    }
    let rows = rows_of_images(&forces.table, &frames.files);
    let rows = rows.or_else(|| (forces.table.rows() == count).then(|| (0..count).collect()));
    match rows.filter(|_| forces.has_clock || count == 1) {
        Some(rows) => {
            note("the force table, which has a row for each frame");
            Ok((times_in(&forces.table, &forces.times, &rows)?, true))
        }
        None => Err(description
            .error(
                "displacements",
                format!(
                    "the times of the {count} frames are unknown: they hold none, and the force \
                     table has {} rows{}",
                    forces.table.rows(),
                    if forces.has_clock { "" } else { " and no time column" }
                ),
            )
            .remedy("set `frame_rate`, or `times` to a table with the time of each frame")),
    }
}

fn times_in(table: &Table, times: &[f64], rows: &[usize]) -> Result<Vec<f64>> {
    let time = |&row: &usize| match times[row] {
        time if time.is_nan() => Err(table.error_at(row, "the time of this frame is missing")),
        time => Ok(time),
    };
    rows.iter().map(time).collect()
}

/// Reads the `times` file. Its other columns join the channels of the frames.
fn listed_times(description: &Description, file: &str, frames: &mut Frames) -> Result<Vec<f64>> {
    let (keys, count) = (&description.displacements, frames.files.len());
    let table =
        table::read_with(&description.locate(file), &table_options(keys.decimal, &keys.encoding))?;
    frames.notes.extend(log::passed_over(&table));
    let column = match (log::time_column(&table), &table.columns[..]) {
        (Some(column), _) | (None, [column]) => column,
        _ => table.column("time")?,
    };
    let rows = rows_of_images(&table, &frames.files)
        .or_else(|| (table.rows() == count).then(|| (0..count).collect()))
        .or_else(|| rows_of_numbers(&table, &frames.files))
        .ok_or_else(|| {
            Error::input(format!("the table has {} rows for {count} frames", table.rows()))
                .in_file(&table.path)
                .remedy("give each frame one row, or add a column with the names of the images")
        })?;
    for other in table.columns.iter().filter(|other| !std::ptr::eq(*other, column)) {
        let values = rows.iter().map(|&row| other.values[row]).collect();
        frames.channels.insert(other.heading.text.clone(), (other.heading.clone(), values));
    }
    times_in(&table, &log::times(&table, column, &description.units.time)?, &rows)
}

/// The delay from a signal that both devices logged: the force, or any column of the same name.
fn measure_delay(
    description: &Description,
    frames: &mut Frames,
    forces: &ForceTable,
    times: &[f64],
    order: &[usize],
) -> Option<f64> {
    let named: Vec<_> = forces.columns().ok()?.into_iter().flatten().collect();
    let mut found = Vec::new();
    for (heading, values) in frames.channels.values() {
        let sample =
            |&frame: &usize| Some((times[frame], *values.get(frame).filter(|v| !v.is_nan())?));
        let (times, values) = order.iter().filter_map(sample).unzip();
        let camera = Signal { times, values };
        let same_name = |column: &&Column| heading.key().ends_with(&column.heading.key());
        let partners: Vec<_> = match log::may_be_force(heading) {
            true => named.clone(),
            false => forces.table.columns.iter().filter(same_name).collect(),
        };
        for column in partners {
            let delay =
                forces.signal(column, 1.0).ok().and_then(|log| delay::estimate(&camera, &log));
            found.extend(delay.map(|delay| (delay, &heading.name, forces.table.name_of(column))));
        }
    }
    let (delay, own, other) =
        found.into_iter().min_by(|a, b| a.0.standard_error.total_cmp(&b.0.standard_error))?;
    frames.notes.push(format!(
        "The delay, the log's clock minus the camera's, is {} ± {:.0e} {}, found by matching the \
         camera's `{own}` with the log's `{other}`.",
        (delay.value * 1e5).round() / 1e5,
        delay.standard_error,
        description.units.time
    ));
    Some(delay.value)
}
