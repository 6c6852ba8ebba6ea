//! The time of each frame, and the signals that both the camera and the machine logged.

use std::collections::HashSet;

use super::description::{Description, table_options};
use super::forces::ForceTable;
use super::frames::Frames;
use super::names::{image_numbers, rows_of_images, rows_of_numbers};
use crate::experiment::{CameraClock, CommonSignal};
use crate::formats::log;
use crate::formats::table::{self, Column, Table};
use crate::notice::{ReadingNote, ReadingWarning, TimeSource};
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
    let listed = keys
        .times
        .as_ref()
        .map(|file| listed_times(description, file, frames, forces))
        .transpose()?;
    let mut note = |source| frames.notices.add(ReadingNote::FrameTimes { source });
    if let Some(stamps) = stamps {
        note(if given { TimeSource::FramesOverKeys } else { TimeSource::Frames });
        // A list of the images ties the frames to its own clock.
        return Ok(listed.filter(|&(_, is_log)| is_log).unwrap_or((stamps, false)));
    }
    if let Some(listed) = listed {
        note(TimeSource::TimesFile);
        return Ok(listed);
    }
    if let Some(rate) = keys.frame_rate {
        note(TimeSource::FrameRate);
        let numbers = image_numbers(&frames.files).unwrap_or_else(|| (0..count).collect());
        if numbers[count - 1] - numbers[0] >= count {
            frames.notices.add(ReadingWarning::ImagesSkipped);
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

/// Reads the `times` file, and says whether that is the force table. Its other columns join the
/// channels of the frames.
fn listed_times(
    description: &Description,
    file: &str,
    frames: &mut Frames,
    forces: &ForceTable,
) -> Result<(Vec<f64>, bool)> {
    let (keys, count) = (&description.displacements, frames.files.len());
    let options = table_options(keys.decimal, &keys.encoding, &keys.times_sheet);
    let fits = |table: &Table| log::time_column(table).is_some();
    let mut tables = table::read_sheets(&description.common.locate(file), &options, &fits)?;
    let lists_frames =
        |table: &Table| table.rows() == count || rows_of_images(table, &frames.files).is_some();
    if tables.iter().any(lists_frames) {
        tables.retain(lists_frames);
    }
    let table = table::only(tables)
        .map_err(|error| error.remedy("choose one with `times_sheet` in [displacements]"))?;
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
    frames.notices.add_all(table.notices_for([column]));
    // A list may also name the images of a second camera, which rightly share the times of the first.
    let of_frames: HashSet<_> = rows.iter().collect();
    let are_frames = |pair: [usize; 2]| pair.iter().all(|row| of_frames.contains(row));
    let times = log::times(
        &table,
        column,
        &are_frames,
        &description.common.units.time,
        &mut frames.notices,
    )?;
    let is_log = (&table.path, &table.sheet) == (&forces.table.path, &forces.table.sheet);
    Ok((times_in(&table, &times, &rows)?, is_log))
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
