//! Writing a commented experiment file for what a folder holds.

mod clues;
mod curves;
mod scan;

use std::path::{Path, PathBuf};

use scan::FolderContents;

use super::description::UNKNOWN_THICKNESS;
use super::names::{pattern, rows_of_images};
use super::origins::Origins;
use crate::experiment::Side;
use crate::formats::dic::{self, Field, Unit};
use crate::formats::table::{self, Column, Table};
use crate::formats::versioned_toml::quoted;
use crate::formats::{log, mesh, pvd};
use crate::math::statistics::extent;
use crate::notice::Warning;
use crate::units::Dimension;
use crate::{Error, Result};

/// What the user knows and the files may not, in mm and s.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Known {
    pub thickness: Option<f64>,
    pub width: Option<f64>,
    pub length: Option<f64>,
    pub pixel_size: Option<f64>,
    pub frame_rate: Option<f64>,
}

#[derive(Default)]
pub(crate) struct Draft {
    pub text: String,
    /// What the user must still fill in or choose.
    pub open: Vec<Warning>,
    /// The folder of the data, and the same as the experiment file names it.
    folder: PathBuf,
    prefix: PathBuf,
}

/// `prefix` leads from the experiment file to `folder`.
pub(crate) fn draft(folder: &Path, prefix: &Path, known: Known) -> Result<Draft> {
    let found = scan::scan(folder)?;
    let lacking = |what: &str| {
        let hint = found
            .refused
            .iter()
            .chain(&found.unreadable)
            .next()
            .map_or(String::new(), |error| format!(" ({error})"));
        Error::input(format!("found no {what}{hint}"))
            .in_file(folder)
            .remedy("`viscogap inspect FILE` says what is understood of a file")
    };
    let with = |names: &[&str]| {
        found.tables.iter().find(|table| names.iter().all(|name| table.column(name).is_ok()))
    };
    let native =
        [&["node", "x", "y"][..], &["element", "n1"], &["time", "node", "ux", "uy"]].map(with);
    let nodal = !found.series.is_empty() || native[2].is_some();
    let mut draft =
        Draft { folder: folder.to_owned(), prefix: prefix.to_owned(), ..Draft::default() };
    let curves = curves::find(&found, folder);
    if found.frames.is_empty() && !nodal {
        if curves.is_empty() {
            return Err(lacking("DIC frames or other displacements, and no curve or DMA sweep"));
        }
        // The log of a full-field test passes for a curve, which must not hide that its frames are unread.
        draft.open.extend(
            found.refused.first().map(|error| Warning::FileNotRead { cause: error.to_string() }),
        );
        draft.line("# Tests of one material. Paths start from this file's folder.\nversion = 1");
        draft.units();
        curves.iter().for_each(|(table, roles)| draft.curve_or_sweep(table, roles, known));
        return Ok(draft);
    }
    let files = found.frames.first().filter(|_| !nodal).map_or(&[][..], Vec::as_slice);
    let probes = probe(files)?;
    let timed = probes.iter().all(|field| field.time.is_some())
        && (probes.len() < 2 || probes[0].time != probes[probes.len() - 1].time);
    // One file may hold all the frames.
    let files = &if let [only] = files { vec![only.clone(); probes.len()] } else { files.to_vec() };
    let log =
        choose_log(&found, files, timed).ok_or_else(|| lacking("table with a force column"))?;

    draft.specimen(
        known,
        log,
        nodal && log::load_column(log).is_none_or(|column| !log::is_in(column, Dimension::Stress)),
    );
    let sides = if nodal {
        draft.nodal(&found, native).unwrap_or_else(|| Err(lacking("mesh for the displacements")))?
    } else {
        draft.frames(&found, &probes, files.len(), known);
        draft.times(&found, files, log, timed, known);
        clues::loaded_sides(&probes)
    };
    draft.forces(&found, log);
    draft.boundaries(log, sides);
    // Beside a full-field test, a curve is most likely that test's own log.
    for (table, roles) in curves.iter().filter(|(_, roles)| !roles.is_curve) {
        draft.curve_or_sweep(table, roles, known);
    }
    Ok(draft)
}

/// A few frames from the first to the last.
fn probe(files: &[PathBuf]) -> Result<Vec<Field>> {
    let mut chosen: Vec<_> =
        (0..=4).filter_map(|k| files.get(k * files.len().saturating_sub(1) / 4)).collect();
    chosen.dedup();
    let mut fields = Vec::new();
    for path in chosen {
        for table in table::read_all(path, &Default::default(), &dic::is_field)? {
            fields.extend(dic::frames(&table, None)?);
        }
    }
    // The loaded sides are told by the motion. If it cannot be had, loading the draft says why.
    Origins::of(&mut fields).ok();
    Ok(fields)
}

/// The columns named after sides, as in a biaxial test.
fn forces_by_side(table: &Table) -> Vec<(Side, &Column)> {
    let of_side = |side: Side| {
        let fits = |column: &&Column| {
            let key = column.heading.key();
            key == side.name() || (key.contains(side.name()) && log::may_be_force(&column.heading))
        };
        Some((side, table.columns.iter().find(fits)?))
    };
    [Side::Left, Side::Right, Side::Bottom, Side::Top].into_iter().filter_map(of_side).collect()
}

fn is_log(table: &&Table) -> bool {
    log::load_column(table).is_some() || !forces_by_side(table).is_empty()
}

fn has_force_in_volts(table: &Table) -> bool {
    log::force_column(table).is_some_and(|column| column.heading.is_in_volts())
}

/// A calibrated force counts most, then a table that gives untimed frames their times.
fn choose_log<'a>(found: &'a FolderContents, files: &[PathBuf], timed: bool) -> Option<&'a Table> {
    found.tables.iter().filter(is_log).rev().max_by_key(|table| {
        let lists_images = !files.is_empty() && rows_of_images(table, files).is_some();
        let times_frames = !timed && table.rows() == files.len() && !lists_images;
        (
            !has_force_in_volts(table),
            log::time_column(table).is_some(),
            log::force_column(table).is_some() || !forces_by_side(table).is_empty(),
            times_frames,
            !lists_images,
            table.rows(),
        )
    })
}

impl Draft {
    /// Whether the file should load as it stands: nothing is open but guesses to check.
    pub fn should_load(&self) -> bool {
        use Warning::{BoundariesGuessed, CurvesGuessed, SpecimenGuessed};
        self.open
            .iter()
            .all(|open| matches!(open, BoundariesGuessed | CurvesGuessed | SpecimenGuessed { .. }))
    }

    fn line(&mut self, line: &str) {
        self.text += line;
        self.text.push('\n');
    }

    /// A comment stays on its line whatever the names in it hold.
    fn key(&mut self, entry: &str, comment: &str) {
        self.line(&format!("{entry:<34} # {}", comment.replace(char::is_control, " ")));
    }

    /// A number that is commented out, with an example, unless it is known.
    fn number(&mut self, key: &str, value: Option<f64>, example: f64, comment: &str) {
        let mark = if value.is_some() { "" } else { "# " };
        self.key(&format!("{mark}{key} = {:?}", value.unwrap_or(example)), comment);
    }

    fn name(&self, path: &Path) -> String {
        let inside = path.strip_prefix(&self.folder).unwrap_or(path);
        self.prefix.join(inside).to_string_lossy().replace('\\', "/")
    }

    fn file(&mut self, key: &str, path: &Path, comment: &str) {
        self.key(&format!("{key} = {}", quoted(&self.name(path))), comment);
    }

    fn sheet(&mut self, key: &str, table: &Table) {
        if let Some(sheet) = &table.sheet {
            self.key(&format!("{key} = {}", quoted(sheet)), "of that file");
        }
    }

    /// Warns if the log may hold other specimens beside the one that is taken.
    fn doubt_specimen(&mut self, table: &Table, has_other_sheets: bool) {
        if let Some(column) =
            log::load_column(table).filter(|column| column.has_twin() || has_other_sheets)
        {
            let sheet =
                table.sheet.as_ref().map_or(String::new(), |sheet| format!(" of sheet `{sheet}`"));
            let taken = format!("`{}`{sheet}", table.name_of(column));
            self.open.push(Warning::SpecimenGuessed { file: table.file_name(), taken });
        }
    }

    fn specimen(&mut self, known: Known, log: &Table, needs_no_width: bool) {
        self.line("# One test of one specimen. Paths start from this file's folder.\nversion = 1");
        match (known.thickness, clues::dimension(log, &clues::THICKNESS)) {
            (Some(given), _) => self.number("thickness", Some(given), 0.0, "of the specimen"),
            (None, Some(logged)) => self.number("thickness", Some(logged), 0.0, "from the log"),
            (None, None) => self.line(UNKNOWN_THICKNESS),
        }
        if !needs_no_width {
            let width = known.width.or_else(|| clues::dimension(log, &clues::WIDTH));
            self.number(
                "width",
                width,
                12.0,
                "of the narrowest section; the points stop short of its edges",
            );
        }
        self.number("temperature", clues::temperature(log), 23.0, "°C");
        self.units();
    }

    fn units(&mut self) {
        self.line("");
        self.key("[units]", "of this file and of the law; headers in the data are converted");
        self.line("length = \"mm\"\nforce = \"N\"\ntime = \"s\"");
    }

    /// `None` if there is no mesh.
    fn nodal(
        &mut self,
        found: &FolderContents,
        [nodes, elements, moved]: [Option<&Table>; 3],
    ) -> Option<Result<[Side; 2]>> {
        let places = match (moved, nodes.zip(elements)) {
            (Some(_), Some((nodes, elements))) => {
                self.line("\n[mesh]");
                self.file("nodes", &nodes.path, "node, x, y");
                self.file("elements", &elements.path, "element, n1, n2, …");
                let [x, y] = ["x", "y"].map(|axis| nodes.numbers(axis));
                x.and_then(|x| Ok(x.iter().zip(y?).map(|(&x, &y)| [x, y]).collect()))
            }
            (Some(_), None) => {
                self.line("\n[mesh]");
                self.file("file", found.meshes.first()?, "its sets can name boundaries");
                mesh::read(found.meshes.first()?).map(|(mesh, _)| mesh.nodes)
            }
            (None, _) => pvd::read(found.series.first()?).map(|(series, _)| series.mesh.nodes),
        };
        self.line("\n[displacements]");
        self.file("file", moved.map(|table| &table.path).or(found.series.first())?, "at the nodes");
        self.open.push(Warning::BoundariesGuessed);
        Some(places.map(|places: Vec<[f64; 2]>| {
            let [x, y] = [0, 1].map(|axis| extent(places.iter().map(|place| place[axis])));
            clues::across(y > x)
        }))
    }

    fn pattern(&self, files: &[PathBuf]) -> String {
        quoted(&pattern(&files.iter().map(|file| self.name(file)).collect::<Vec<_>>()))
    }

    fn frames(&mut self, found: &FolderContents, probes: &[Field], count: usize, known: Known) {
        if let Some(mesh) = found.meshes.first() {
            self.line("");
            self.key("# [mesh]", "without one, the measured points are joined to triangles");
            self.file("# file", mesh, "the points would be mapped onto it");
            self.key("# origin = [0.0, 0.0]", "of the mesh, in the axes of the frames");
        }
        self.line("\n[displacements]");
        let Field { program, unit, position_unit, points, .. } = &probes[0];
        let comment = format!("{count} × {program}, {} points", points.len());
        self.key(&format!("files = {}", self.pattern(&found.frames[0])), &comment);
        for others in &found.frames[1..] {
            self.key(&format!("# files = {}", self.pattern(others)), "other frames in the folder");
        }
        let pixels = [unit, position_unit].contains(&&Unit::Pixels);
        if pixels || *unit == Unit::Unknown {
            self.number("pixel_size", known.pixel_size, 0.05, "mm a pixel, for frames in pixels");
        }
        if pixels && known.pixel_size.is_none() {
            self.open.push(Warning::PixelSizeMissing);
        }
        self.key(
            "# region = { x = [0.0, 50.0] }",
            "keep away from the grips, but keep the whole width",
        );
        self.number("end", None, 10.0, "leave out later frames, such as those after yielding");
    }

    fn times(
        &mut self,
        found: &FolderContents,
        files: &[PathBuf],
        log: &Table,
        timed: bool,
        known: Known,
    ) {
        let clocks = || found.tables.iter().filter(|table| log::time_column(table).is_some());
        let by_name = clocks().find(|table| rows_of_images(table, files).is_some());
        let by_count = || {
            clocks()
                .find(|table| !timed && table.rows() == files.len() && log.rows() != files.len())
        };
        match by_name.or_else(by_count) {
            _ if known.frame_rate.is_some() => {
                self.number("frame_rate", known.frame_rate, 0.0, "frames a second")
            }
            Some(table) => {
                self.file("times", &table.path, "the time of each frame");
                self.sheet("times_sheet", table);
            }
            None if timed || log.rows() == files.len() => {}
            None => {
                self.number("frame_rate", None, 10.0, "frames a second");
                self.open.push(Warning::FrameRateMissing);
            }
        }
    }

    fn forces(&mut self, found: &FolderContents, log: &Table) {
        self.line("\n[forces]");
        self.file("file", &log.path, &format!("{} rows", log.rows()));
        self.sheet("sheet", log);
        let others =
            || found.tables.iter().filter(is_log).filter(|&other| !std::ptr::eq(other, log));
        for other in others() {
            if other.path != log.path {
                self.file("# file", &other.path, "another table with a force");
            }
            self.sheet("# sheet", other);
        }
        self.doubt_specimen(
            log,
            others().any(|other| other.path == log.path && other.names() == log.names()),
        );
        if let Some(column) = log::time_column(log) {
            // Of several clocks with one name, the force's own is taken.
            let name = if column.has_twin() { &column.heading.text } else { log.name_of(column) };
            self.key(&format!("time = {}", quoted(name)), "column");
        }
        self.number("delay", None, 0.0, "the log's clock minus the camera's");
        if has_force_in_volts(log) {
            self.number("scale", None, 1000.0, "N a volt");
            self.open.push(Warning::ScaleMissing);
        } else {
            self.number("scale", None, -1.0, "if the log counts compression as positive");
        }
    }

    fn boundaries(&mut self, log: &Table, sides: [Side; 2]) {
        let mut forces: Vec<_> =
            forces_by_side(log).into_iter().map(|(side, c)| (side, Some(c))).collect();
        match forces[..] {
            [] => forces = sides.map(|side| (side, log::load_column(log))).to_vec(),
            // What holds the specimen is no free edge.
            [(only, _)] => {
                let pair = clues::across(only.normal()[0] == 0.0);
                forces
                    .extend(pair.into_iter().filter(|&side| side != only).map(|side| (side, None)));
            }
            _ => {}
        }
        for (side, column) in forces {
            let side = quoted(side.name());
            self.line(&format!("\n[[boundary]]\nname = {side}\nside = {side}"));
            if let Some(column) = column {
                self.key(
                    &format!("force = {}", quoted(log.name_of(column))),
                    "column, tension positive",
                );
            }
        }
    }
}
