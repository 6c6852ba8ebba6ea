//! Finding the files of the frames, and reading them into one cloud of points.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::description::{Description, Positions, table_options};
use super::names::natural;
use crate::experiment::cloud::{Cloud, PointMatcher, Sample};
use crate::experiment::limits;
use crate::experiment::nearest::Nearest;
use crate::formats::dic::{self, Field, Point, Unit};
use crate::formats::table::{self, Heading};
use crate::math::statistics::median;
use crate::notice::{Note, Notices, Warning};
use crate::units::Dimension;
use crate::{Error, Result};

/// Files that are read side by side; more would only take memory.
const BATCH: usize = 32;

/// What the frames say beside their points.
#[derive(Default)]
pub(super) struct Frames {
    pub files: Vec<PathBuf>,
    /// In the experiment's unit.
    pub stamps: Vec<Option<f64>>,
    /// By name, the columns that hold one value a frame; NaN where a frame lacks it.
    pub channels: BTreeMap<String, (Heading, Vec<f64>)>,
    pub y_down: bool,
    pub notices: Notices,
}

fn list(description: &Description, pattern: &str) -> Result<Vec<PathBuf>> {
    let refuse = |cause: String| description.error("displacements.files", cause);
    let folder = description.common.locate("");
    let pattern = pattern.replace('\\', "/");
    let whole = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(&pattern);
    let options = glob::MatchOptions { case_sensitive: false, ..Default::default() };
    let matches = glob::glob_with(&whole.to_string_lossy(), options)
        .map_err(|error| refuse(format!("`{pattern}` is no pattern: {}", error.msg)))?;
    // A pattern such as `*.csv` may well catch the logs.
    let others = [Some(&description.forces.file), description.displacements.times.as_ref()];
    let others: Vec<_> =
        others.into_iter().flatten().map(|file| description.common.locate(file)).collect();
    let is_other = |path: &PathBuf| {
        let same = |other: &PathBuf| other.canonicalize().ok() == path.canonicalize().ok();
        let hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        hidden || others.iter().any(|other| other.file_name() == path.file_name() && same(other))
    };
    let mut files: Vec<_> =
        matches.flatten().filter(|path| path.is_file() && !is_other(path)).collect();
    if files.is_empty() {
        return Err(refuse(format!("no file matches `{pattern}`"))
            .remedy("the pattern starts from the experiment file's folder, as in \"dic/*.csv\""));
    }
    limits::FRAMES.check(files.len()).map_err(|error| error.at("key `displacements.files`"))?;
    files.sort_by_cached_key(|path| natural(path));
    Ok(files)
}

/// The points are in the files' axes, and in the experiment's unit of length.
pub(super) fn read(description: &Description) -> Result<(Cloud, Frames)> {
    let keys = &description.displacements;
    let files = match (&keys.files, &keys.file) {
        (Some(pattern), _) => list(description, pattern)?,
        (None, file) => file.iter().map(|file| description.common.locate(file)).collect(),
    };
    let options = table_options(keys.decimal, &keys.encoding);
    let fields =
        |path: &PathBuf| dic::frames(&table::read_with(path, &options)?, keys.columns.as_ref());

    let mut probed = vec![0, files.len() / 2, files.len() - 1];
    probed.dedup();
    let probes = probed.iter().map(|&file| fields(&files[file])).collect::<Result<Vec<_>>>()?;
    let mut probes: Vec<_> =
        probes.into_iter().flatten().filter(|f| !f.points.is_empty()).collect();
    // One file may hold all the frames.
    let count = probes.len();
    if count > 3 {
        probes =
            [count - 1, count / 2, 0].map(|at| probes.swap_remove(at)).into_iter().rev().collect();
    }
    let Some(typical) = probes.iter().max_by_key(|field| field.points.len()) else {
        return Err(Error::input("all points are marked as invalid").in_file(&files[0]));
    };
    limits::SAMPLES.check(typical.points.len() * files.len())?;
    let deformed = match keys.positions {
        Some(positions) => positions == Positions::Deformed,
        None => has_deformed_positions(description, &probes)?,
    };
    let mut matcher = PointMatcher::new(&samples(description, typical, deformed)?);
    let mut frames = Frames { y_down: typical.y_down, ..Frames::default() };
    for batch in files.chunks(BATCH) {
        let read: Vec<_> = batch.par_iter().map(fields).collect();
        for (path, fields) in batch.iter().zip(read) {
            for field in fields? {
                let samples = samples(description, &field, deformed);
                samples.and_then(|s| matcher.add_frame(&s)).map_err(|error| error.in_file(path))?;
                frames.record(description, path, field)?;
            }
        }
    }
    frames.describe(description, typical, deformed, matcher.tilt());
    Ok((matcher.finish(), frames))
}

impl Frames {
    fn record(&mut self, description: &Description, path: &Path, field: Field) -> Result<()> {
        let unit = &description.common.units.time;
        let convert = |(time, own): (f64, Option<&str>)| {
            Dimension::Time.factor(own.unwrap_or(unit), unit).map(|factor| time * factor)
        };
        self.stamps.push(field.time.map(convert).transpose()?);
        for (heading, value) in field.channels {
            let (_, values) =
                self.channels.entry(heading.text.clone()).or_insert((heading, Vec::new()));
            values.resize(self.files.len(), f64::NAN);
            values.push(value);
        }
        // The exports of one program are alike, so only the first notes are kept.
        if self.notices.all().is_empty() {
            self.notices.add_all(field.notices.notes().cloned());
        }
        self.files.push(path.to_owned());
        Ok(())
    }

    fn describe(&mut self, description: &Description, field: &Field, deformed: bool, tilt: f64) {
        let (keys, length) = (&description.displacements, &description.common.units.length);

        let program = if keys.columns.is_some() { "mapped columns" } else { field.program };
        self.notices.add(Note::FramesRead { program, deformed });
        match (field.unit, keys.pixel_size, &keys.unit) {
            (Unit::Stated(unit) | Unit::Usual(unit), Some(_), _)
                if field.position_unit != Unit::Pixels =>
            {
                self.notices.add(Warning::PixelSizeUnused { unit });
            }
            (Unit::Usual(usual), _, None) if usual != length => {
                self.notices.add(Warning::UnitAssumed { unit: length.clone(), program, usual });
            }
            (Unit::Unknown, None, None) => self.notices.add_all(field.notices.warnings().cloned()),
            _ => {}
        }
        if tilt > 1.0 {
            self.notices.add(Note::TiltRemoved { degrees: tilt });
        }
    }
}

fn length_factor(description: &Description, unit: Unit) -> Result<f64> {
    let length = &description.common.units.length;
    match (unit, description.displacements.pixel_size) {
        (Unit::Stated(unit), _) => Dimension::Length.factor(unit, length),
        (Unit::Pixels | Unit::Unknown, Some(size)) => Ok(size),
        (Unit::Pixels, None) if description.displacements.unit.is_none() => Err(description
            .error(
                "displacements.pixel_size",
                "the frames are in pixels, and their size is not given",
            )
            .remedy(format!("set it to the {length} that one pixel spans on the specimen"))),
        _ => description.displacement_factor(),
    }
}

fn samples(description: &Description, field: &Field, deformed: bool) -> Result<Vec<Sample>> {
    let of_position = length_factor(description, field.position_unit)?;
    let of_displacement = length_factor(description, field.unit)?;
    let sample = |&Point { id, position, displacement }: &Point| {
        let displacement = displacement.map(|u| u * of_displacement);
        let moved = if deformed { displacement } else { [0.0; 3] };
        Sample {
            id,
            position: [0, 1, 2].map(|i| position[i] * of_position - moved[i]),
            displacement,
        }
    };
    Ok(field.points.iter().map(sample).collect())
}

/// Reference positions are the same in every frame. The program's habit decides only if the
/// frames do not.
fn has_deformed_positions(description: &Description, probes: &[Field]) -> Result<bool> {
    let drift = |deformed: bool| -> Result<f64> {
        let places = |field| -> Result<Vec<[f64; 2]>> {
            let samples = samples(description, field, deformed)?;
            Ok(samples.iter().map(|sample| [sample.position[0], sample.position[1]]).collect())
        };
        let first = Nearest::new(places(&probes[0])?);
        let mut drift = 0.0;
        for later in &probes[1..] {
            let gaps = places(later)?.into_iter().filter_map(|p| first.within(p, f64::INFINITY));
            drift += median(gaps.map(|(_, gap)| gap));
        }
        Ok(drift)
    };
    let habit = probes[0].deformed;
    Ok(habit != (drift(!habit)? < 0.2 * drift(habit)?))
}
