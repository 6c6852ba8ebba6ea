//! Writing what a virtual rig recorded: points without a mesh, and the machine's log.

use std::path::{Path, PathBuf};

use polars::prelude::Column;

use super::synthetic::{EXPERIMENT, parquet, preamble, units_table};
use super::versioned_toml::quoted;
use super::{atomic, csv};
use crate::Result;
use crate::experiment::FieldTest;
use crate::fem::RigRecording;

const COLUMNS: [&str; 5] = ["time", "x", "y", "u", "v"];
const LOG: &str = "machine.csv";

/// `ideal` lends its name, thickness and units. Returns the path of the experiment file, which is
/// written last.
pub(crate) fn write(
    folder: &Path,
    ideal: &FieldTest,
    recording: &RigRecording,
    as_csv: bool,
) -> Result<PathBuf> {
    let log = &recording.log;
    let cells = log.cells.iter().map(|(name, forces)| (name.clone(), forces.as_slice()));
    atomic::write(&folder.join(LOG), csv::histories(&log.times, &cells.collect::<Vec<_>>()))?;

    let (file, contents) = if as_csv {
        ("frames.csv", csv::numbers(&COLUMNS.join(","), samples(recording)).into_bytes())
    } else {
        let column = |(index, name): (usize, &str)| {
            Column::new(name.into(), samples(recording).map(|row| row[index]).collect::<Vec<_>>())
        };
        ("frames.parquet", parquet(COLUMNS.into_iter().enumerate().map(column).collect())?)
    };
    atomic::write(&folder.join(file), contents)?;
    let path = folder.join(EXPERIMENT);
    atomic::write(&path, description(ideal, recording, file)).map(|()| path)
}

fn samples(recording: &RigRecording) -> impl Iterator<Item = [f64; 5]> {
    let RigRecording { times, points, frames, .. } = recording;
    times.iter().zip(frames).flat_map(move |(&time, frame)| {
        points.iter().zip(frame).map(move |(&[x, y], &[u, v])| [time, x, y, u, v])
    })
}

fn description(ideal: &FieldTest, recording: &RigRecording, frames: &str) -> String {
    let RigRecording { log, width, .. } = recording;
    let width = width.map_or(String::new(), |width| format!("width = {width:?}\n"));
    let delay = if log.is_synchronised { "delay = 0.0\n" } else { "" };
    let mut text = format!(
        "{}{width}\n{}\n[displacements]\nfile = \"{frames}\"\n\n[forces]\nfile = \"{LOG}\"\n{delay}",
        preamble(ideal),
        units_table(&ideal.units),
    );
    for grip in &log.grips {
        let (name, side) = (quoted(&grip.name), quoted(grip.side.name()));
        text += &format!("\n[[boundary]]\nname = {name}\nside = {side}\n");
        if let Some(cell) = grip.cell {
            text += &format!("force = {}\n", quoted(&log.cells[cell].0));
        }
    }
    text
}
