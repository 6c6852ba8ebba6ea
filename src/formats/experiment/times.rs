//! The time of each frame, and the signals that both the camera and the machine logged.

use super::description::{Description, table_options};
use super::forces::ForceTable;
use super::frames::Frames;
use super::names::{image_numbers, rows_of_images, rows_of_numbers};
use crate::experiment::{CameraClock, CommonSignal};
use crate::formats::log;
use crate::formats::table::{self, Column, Table};
use crate::notice::{Note, TimeSource, Warning};
use crate::{Error, Result};

/// A force table without a clock gets that of the frames.
pub(super) fn read(
    description: &Description,
    frames: &mut Frames,
    forces: &mut ForceTable,
) -> Result<CameraClock> {
    let (times, is_shared) = frame_times(description, frames, forces)?;
    let mut order: Vec<_> = (0..times.len()).collect();
    order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    if let Some(pair) = order.windows(2).find(|pair| times[pair[0]] == times[pair[1]]) {
        let (other, time) = (frames.files[pair[0]].display(), times[pair[0]]);
        return Err(Error::input(format!("duplicate time: {other} is at {time} too"))
            .in_file(&frames.files[pair[1]])
            .remedy("remove one of them, or give `times` or `frame_rate` in [displacements]"));
    }
    let rising: Vec<_> = order.iter().map(|&frame| times[frame]).collect();
    let is_shared = forces.adopt_clock(&rising)? || is_shared;
    let needs_delay = !is_shared && description.forces.delay.is_none();
    let common_signals = if needs_delay { common_signals(frames, forces)? } else { Vec::new() };
    Ok(CameraClock { times, is_shared, common_signals })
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
    let is_log = |file: &String| description.common.locate(file) == forces.table.path;
    let mut note = |source| frames.notices.add(Note::FrameTimes { source });
    if let Some(stamps) = stamps {
        note(if given { TimeSource::FramesOverKeys } else { TimeSource::Frames });
        // A list of the images ties the frames to its own clock.
        if let Some(listed) = listed.filter(|_| keys.times.as_ref().is_some_and(is_log)) {
            return Ok((listed, true));
        }
        return Ok((stamps, false));
    }
    if let Some(times) = listed {
        note(TimeSource::TimesFile);
        return Ok((times, keys.times.as_ref().is_some_and(is_log)));
    }
    if let Some(rate) = keys.frame_rate {
        note(TimeSource::FrameRate);
        let numbers = image_numbers(&frames.files).unwrap_or_else(|| (0..count).collect());
        if numbers[count - 1] - numbers[0] >= count {
            frames.notices.add(Warning::ImagesSkipped);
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
            note(TimeSource::ForceTable);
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
    let table = table::read_with(
        &description.common.locate(file),
        &table_options(keys.decimal, &keys.encoding),
    )?;
    frames.notices.add_all(log::passed_over(&table));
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
    times_in(&table, &log::times(&table, column, &description.common.units.time)?, &rows)
}

/// The camera's channels, each with the log's force or with its columns of the same name.
fn common_signals(frames: &Frames, forces: &ForceTable) -> Result<Vec<CommonSignal>> {
    let named: Vec<_> = forces.columns()?.into_iter().flatten().collect();
    let mut signals = Vec::new();
    for (heading, values) in frames.channels.values() {
        let same_name = |column: &&Column| heading.key().ends_with(&column.heading.key());
        let partners: Vec<_> = match log::may_be_force(heading) {
            true => named.clone(),
            false => forces.table.columns.iter().filter(same_name).collect(),
        };
        // A column that holds no numbers is no signal.
        signals.extend(partners.into_iter().filter_map(|column| {
            Some(CommonSignal {
                camera_column: heading.name.clone(),
                camera: values.clone(),
                column: forces.table.name_of(column).to_owned(),
                log: forces.signal(column, 1.0).ok()?,
            })
        }));
    }
    Ok(signals)
}
