//! The keys and tables of a draft's full-field test.

use std::path::PathBuf;

use super::scan::FolderContents;
use super::{Draft, Known, clues};
use crate::Result;
use crate::experiment::Side;
use crate::formats::dic::{self, Field, Unit};
use crate::formats::experiment::description::UNKNOWN_THICKNESS;
use crate::formats::experiment::names::{pattern, rows_of_images};
use crate::formats::experiment::origins::Origins;
use crate::formats::table::{self, Column, Table};
use crate::formats::versioned_toml::quoted;
use crate::formats::{log, mesh, pvd};
use crate::math::statistics::extent;
use crate::notice::DraftWarning;
use crate::units::Dimension;

/// Those of the nodes, of the elements and of the displacements.
fn native_tables(found: &FolderContents) -> [Option<&Table>; 3] {
    let with = |names: &[&str]| {
        found.tables.iter().find(|table| names.iter().all(|name| table.column(name).is_ok()))
    };
    [&["node", "x", "y"][..], &["element", "n1"], &["time", "node", "ux", "uy"]].map(with)
}

/// Whether the folder holds displacements at the nodes of a mesh. They go before DIC frames.
pub(super) fn is_nodal(found: &FolderContents) -> bool {
    !found.series.is_empty() || native_tables(found)[2].is_some()
}

/// A few frames from the first to the last.
fn probe(files: &[PathBuf]) -> Result<Vec<Field>> {
    let mut chosen: Vec<_> =
        (0..=4).filter_map(|k| files.get(k * files.len().saturating_sub(1) / 4)).collect();
    chosen.dedup();
    let mut fields = Vec::new();
    for path in chosen {
        for table in table::read_sheets(path, &Default::default(), &dic::is_field)? {
            fields.extend(dic::frames(&table, None)?.all());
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
    pub(super) fn full_field(&mut self, found: &FolderContents, known: Known) -> Result<()> {
        let is_nodal = is_nodal(found);
        let files = found.frames.first().filter(|_| !is_nodal).map_or(&[][..], Vec::as_slice);
        let probes = probe(files)?;
        let timed = probes.iter().all(|field| field.time.is_some())
            && (probes.len() < 2 || probes[0].time != probes[probes.len() - 1].time);
        // One file may hold all the frames.
        let files =
            &if let [only] = files { vec![only.clone(); probes.len()] } else { files.to_vec() };
        let log = choose_log(found, files, timed)
            .ok_or_else(|| found.lacks("table with a force column"))?;

        let is_stress =
            log::load_column(log).is_some_and(|load| log::is_in(load, Dimension::Stress));
        self.specimen(known, log, is_nodal && !is_stress);
        let sides = if is_nodal {
            self.nodal(found, native_tables(found))
                .unwrap_or_else(|| Err(found.lacks("mesh for the displacements")))?
        } else {
            self.frames(found, &probes, files.len(), known);
            self.times(found, files, log, timed, known);
            clues::loaded_sides(&probes)
        };
        self.forces(found, log);
        self.boundaries(log, sides);
        Ok(())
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
        self.open.push(DraftWarning::BoundariesGuessed);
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
            self.open.push(DraftWarning::PixelSizeMissing);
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
                self.open.push(DraftWarning::FrameRateMissing);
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
            self.open.push(DraftWarning::ScaleMissing);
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
