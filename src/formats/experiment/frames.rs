//! Finding the files of the frames, and reading them into one cloud of points.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::description::{Description, Positions, table_options};
use super::names::{is_hidden, natural};
use super::origins::{self, Origins};
use crate::experiment::cloud::{Cloud, PointMatcher, Sample};
use crate::experiment::nearest::Nearest;
use crate::experiment::{Reference, limits};
use crate::formats::dic::{self, Field, Point, Unit};
use crate::formats::table::{self, Heading, Table};
use crate::math::statistics::median;
use crate::notice::{FieldNote, Notice, Notices, ReadingNote, ReadingWarning};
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
    /// The most points that a frame marks as invalid.
    invalid: usize,
    /// Whether the positions showed new reference images, so that the displacements are totals by now.
    pub are_summed: bool,
    pub notices: Notices,
}

fn list(description: &Description, pattern: &str) -> Result<Vec<PathBuf>> {
    let refuse = |cause: String| description.error("displacements.files", cause);
    let folder = crate::formats::paths::plain(&description.common.locate(""));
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
        others.iter().any(|other| other.file_name() == path.file_name() && same(other))
    };
    let mut files: Vec<_> =
        matches.flatten().filter(|path| path.is_file() && !is_hidden(path)).collect();
    // One workbook or MATLAB file may hold both the frames and the log.
    if files.len() > 1 || pattern.contains(['*', '?']) {
        files.retain(|path| !is_other(path));
    }
    if files.is_empty() {
        return Err(refuse(format!("no file matches `{pattern}`"))
            .remedy("the pattern starts from the experiment file's folder, as in \"dic/*.csv\"")
            .blaming_escapes_in(&pattern));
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
    // The frames come in parts: the files or, where one table holds them all, its frames.
    let alone = if let [path] = &files[..] { tables(description, path)? } else { Vec::new() };
    let long = match &alone[..] {
        [table] => Some(dic::frames(table, keys.columns.as_ref())?),
        _ => None,
    };
    let parts = long.as_ref().map_or(files.len(), dic::TableFrames::count);
    let path_of = |part: usize| &files[if long.is_some() { 0 } else { part }];
    let fields = |part: usize| match &long {
        Some(frames) => Ok(vec![frames.field(part)]),
        None if alone.is_empty() => of_one_sheet(description, tables(description, path_of(part))?),
        None => of_sheets(description, &alone),
    };
    let mut probed = vec![0, parts / 2, parts - 1];
    probed.dedup();
    let probes = probed.into_iter().map(fields).collect::<Result<Vec<_>>>()?;
    let mut probes: Vec<_> =
        probes.into_iter().flatten().filter(|f| !f.points.is_empty()).collect();
    // A file may hold several frames.
    let count = probes.len();
    if count > 3 {
        probes =
            [count - 1, count / 2, 0].map(|at| probes.swap_remove(at)).into_iter().rev().collect();
    }
    let in_first = |error: Error| error.in_file(&files[0]);
    let mut origins = Origins::of(&mut probes).map_err(in_first)?;
    let Some(typical) = probes.iter().max_by_key(|field| field.points.len()) else {
        return Err(in_first(Error::input("all points are marked as invalid")));
    };
    limits::SAMPLES.check(typical.points.len() * files.len())?;
    let deformed = match keys.positions {
        _ if origins.is_some() => false,
        Some(positions) => positions == Positions::Deformed,
        None => has_deformed_positions(description, &probes)?,
    };
    let may_follow = keys.reference != Some(Reference::First);
    let mut matcher = PointMatcher::new(&samples(description, typical, deformed)?, may_follow);
    // Positions that need a `pixel_size` are pixels, whether their columns say so or not.
    let y_down =
        typical.y_down || (typical.position_unit == Unit::Unknown && keys.pixel_size.is_some());
    let mut frames = Frames { y_down, ..Frames::default() };
    let together = if long.is_some() { 1 } else { BATCH };
    for first in (0..parts).step_by(together) {
        let batch = first..parts.min(first + together);
        let read: Vec<_> = batch.clone().into_par_iter().map(fields).collect();
        for (path, fields) in batch.map(path_of).zip(read) {
            for mut field in fields? {
                let in_file = |error: Error| error.in_file(path);
                match &mut origins {
                    Some(origins) => origins.apply(&mut field).map_err(in_file)?,
                    None if field.has_displacements => {}
                    None => return Err(in_file(origins::mixed())),
                }
                samples(description, &field, deformed)
                    .and_then(|s| matcher.add_frame(&s))
                    .map_err(in_file)?;
                frames.record(description, path, field)?;
            }
        }
    }
    frames
        .notices
        .add_all(origins.map(|origins| origins.finish(&frames.stamps, &frames.files)).transpose()?);
    frames.are_summed = matcher.new_references > 0;
    frames.notices.add_all(
        frames
            .are_summed
            .then_some(ReadingNote::ReferenceFollowed { references: matcher.new_references }),
    );
    frames.describe(description, typical, deformed, matcher.tilt());
    Ok((matcher.finish(), frames))
}

/// That of each sheet that holds a field; at least one.
fn tables(description: &Description, path: &Path) -> Result<Vec<Table>> {
    let keys = &description.displacements;
    let fits = |table: &Table| {
        keys.columns.as_ref().map_or_else(|| dic::is_field(table), |mapping| mapping.fits(table))
    };
    table::read_sheets(path, &table_options(keys.decimal, &keys.encoding, &keys.sheet), &fits)
}

fn of_one_sheet(description: &Description, tables: Vec<Table>) -> Result<Vec<Field>> {
    Ok(dic::frames(&table::only(tables)?, description.displacements.columns.as_ref())?.all())
}

/// Where a file is the only one, each of its sheets may be a frame.
fn of_sheets(description: &Description, tables: &[Table]) -> Result<Vec<Field>> {
    let mut fields = Vec::new();
    for table in tables {
        fields.extend(dic::frames(table, description.displacements.columns.as_ref())?.all());
    }
    if fields.len() != tables.len() {
        return of_one_sheet(description, tables.to_vec());
    }
    let is_kept = |notice: &Notice| notice.code() != "sheet-chosen";
    for field in &mut fields {
        field.notices = field.notices.clone().into_iter().filter(is_kept).collect();
    }
    let note = ReadingNote::SheetsAsFrames { count: tables.len(), sheets: tables[0].sheet_count };
    fields[0].notices.add(note);
    Ok(fields)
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
        // The exports of one program are alike, so only the first note of each kind is kept.
        for note in field.notices.notes() {
            if self.notices.all().iter().all(|kept| kept.code() != note.code()) {
                self.notices.add(note.clone());
            }
        }
        self.invalid = self.invalid.max(field.invalid);
        self.files.push(path.to_owned());
        Ok(())
    }

    fn describe(&mut self, description: &Description, field: &Field, deformed: bool, tilt: f64) {
        let (keys, length) = (&description.displacements, &description.common.units.length);

        let program = if keys.columns.is_some() { "mapped columns" } else { field.program };
        self.notices.add(ReadingNote::FramesRead {
            program,
            deformed: deformed || !field.has_displacements,
        });
        let sheet = field
            .sheet
            .as_ref()
            .filter(|_| self.files[0] != self.files[self.files.len() - 1] || keys.sheet.is_some());
        let source =
            sheet.map_or("the frames".into(), |sheet| format!("the frames, sheet `{sheet}`"));
        self.notices.add(ReadingNote::ColumnsRead { source, columns: field.columns.clone() });
        self.notices.add_all(
            (self.invalid > 0).then_some(ReadingNote::PointsInvalid { points: self.invalid }),
        );
        match (field.unit, keys.pixel_size, &keys.unit) {
            (Unit::Stated(unit) | Unit::Usual(unit), Some(_), _)
                if field.position_unit != Unit::Pixels =>
            {
                self.notices.add(ReadingWarning::PixelSizeUnused { unit });
            }
            (Unit::Usual(usual), _, None) if usual != length => {
                self.notices.add(ReadingWarning::UnitAssumed {
                    unit: length.clone(),
                    program,
                    usual,
                });
            }
            (Unit::Unknown, None, None) => self.notices.add_all(field.notices.warnings().cloned()),
            _ => {}
        }
        if tilt > 1.0 {
            self.notices.add(FieldNote::TiltRemoved { degrees: tilt });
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
            // A masked point stays where it is either way.
            let moving = places(later)?
                .into_iter()
                .zip(&later.points)
                .filter(|(_, point)| point.displacement != [0.0; 3]);
            let gaps = moving.filter_map(|(place, _)| first.within(place, f64::INFINITY));
            drift += median(gaps.map(|(_, gap)| gap));
        }
        Ok(drift)
    };
    let habit = probes[0].deformed;
    Ok(habit != (drift(!habit)? < 0.2 * drift(habit)?))
}
