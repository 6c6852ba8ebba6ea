//! The keys of the experiment file, and the checks that need no other file.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::experiment::sides::Side;
use crate::experiment::units::Dimension;
use crate::experiment::{Experiment, Units};
use crate::formats::dic::Mapping;
use crate::formats::table::{self, DecimalMark};
use crate::formats::{pvd, versioned_toml};
use crate::math::Series;
use crate::mesh::Mesh;
use crate::text::rounded;
use crate::{Error, Result};

const MOST_SUBSTEPS: i64 = 1000;
/// The line that `init` writes when no file gives the thickness.
pub(super) const UNKNOWN_THICKNESS: &str =
    "thickness = 1.0                    # PLACEHOLDER: measure it, and delete this remark";

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Description {
    #[serde(rename = "version")]
    _version: i64,
    pub name: Option<String>,
    pub thickness: f64,
    pub substeps: Option<i64>,
    pub units: Units,
    pub mesh: Option<MeshKeys>,
    pub displacements: DisplacementKeys,
    pub forces: ForceKeys,
    #[serde(default, rename = "boundary")]
    pub boundaries: Vec<BoundaryKeys>,
    /// The experiment file itself.
    #[serde(skip)]
    pub path: PathBuf,
    #[serde(skip)]
    pub has_unknown_thickness: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MeshKeys {
    pub nodes: Option<String>,
    pub elements: Option<String>,
    pub file: Option<String>,
    /// The unit of the coordinates in `file`.
    pub unit: Option<String>,
    /// Where the mesh's origin lies in the axes of the frames.
    pub origin: Option<[f64; 2]>,
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct DisplacementKeys {
    pub file: Option<String>,
    pub files: Option<String>,
    pub columns: Option<Mapping>,
    pub positions: Option<Positions>,
    pub y_axis: Option<YAxis>,
    pub pixel_size: Option<f64>,
    pub region: Option<Region>,
    pub times: Option<String>,
    pub frame_rate: Option<f64>,
    /// The times of the first and the last frame to use.
    pub start: Option<f64>,
    pub end: Option<f64>,
    /// The unit of lengths for which the files name none.
    pub unit: Option<String>,
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Positions {
    Reference,
    Deformed,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum YAxis {
    Up,
    Down,
}

#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Region {
    pub x: Option<[f64; 2]>,
    pub y: Option<[f64; 2]>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ForceKeys {
    pub file: String,
    pub time: Option<String>,
    pub delay: Option<f64>,
    /// The force that one unit of the column stands for.
    pub scale: Option<f64>,
    /// What the load cell reads without load, after `scale`.
    pub offset: Option<f64>,
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct BoundaryKeys {
    pub name: String,
    pub nodes: Option<Vec<i64>>,
    pub set: Option<String>,
    pub side: Option<Side>,
    pub normal: Option<[f64; 2]>,
    pub force: Option<String>,
    pub width: Option<f64>,
}

pub(super) fn table_options(
    decimal: Option<DecimalMark>,
    encoding: &Option<String>,
) -> table::Options {
    table::Options { decimal, encoding: encoding.clone() }
}

impl Description {
    pub fn read(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::input("this is a folder, not an experiment file")
                .in_file(path)
                .remedy("name its experiment.toml, or write one with `viscogap init`"));
        }
        let text = table::text::read(path, None)?;
        let mut description: Self =
            versioned_toml::parse(&text).map_err(|error| error.in_file(path))?;
        description.path = path.to_owned();
        description.has_unknown_thickness = text.contains(UNKNOWN_THICKNESS);
        description.units = description.units.checked().map_err(|error| error.in_file(path))?;
        description.check_values()?;
        description.check_sources()?;
        description.check_boundaries()?;
        Ok(description)
    }

    /// The path of a file that the experiment file names, with either kind of slash.
    pub fn locate(&self, file: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(file.replace('\\', "/"))
    }

    /// Whether the displacements are given at nodes, rather than measured at points. One file
    /// without a mesh holds the points of all frames, unless it is a series with its own mesh.
    pub fn nodal_file(&self) -> Option<&String> {
        let has_mesh = |file: &&String| self.mesh.is_some() || pvd::is_series(&self.locate(file));
        self.displacements.file.as_ref().filter(has_mesh)
    }

    /// What converts displacements that name no unit.
    pub fn displacement_factor(&self) -> Result<f64> {
        let length = &self.units.length;
        Dimension::Length
            .factor(self.displacements.unit.as_ref().unwrap_or(length), length)
            .map_err(|error| error.in_file(&self.path).at("key `displacements.unit`"))
    }

    /// The frames from `start` to `end`.
    pub fn frames_within(&self, times: &[f64]) -> Result<Range<usize>> {
        let DisplacementKeys { start, end, .. } = self.displacements;
        let frames = times.partition_point(|&time| start.is_some_and(|start| time < start))
            ..times.partition_point(|&time| end.is_none_or(|end| time <= end));
        if frames.is_empty() {
            let [first, last] = [times[0], times[times.len() - 1]].map(rounded);
            return Err(self
                .error("displacements", "no frame lies between `start` and `end`")
                .remedy(format!("the frames run from {first} to {last} {}", self.units.time)));
        }
        Ok(frames)
    }

    /// The experiment with this motion, as yet without boundaries.
    pub fn experiment(&self, mesh: Mesh, times: Vec<f64>, displacements: Series) -> Experiment {
        let nodal = self.displacements.file.is_some();
        Experiment {
            name: self.name.clone().unwrap_or_else(|| self.name_of_file()),
            units: self.units.clone(),
            thickness: self.thickness,
            mesh,
            times,
            displacements,
            boundaries: Vec::new(),
            substeps: self.substeps.map(|count| count as usize).or(nodal.then_some(1)),
            unseen_strip: None,
            synchronised: true,
            notes: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// An `experiment.toml` goes by the name of its folder.
    fn name_of_file(&self) -> String {
        let path = self.path.canonicalize().unwrap_or_else(|_| self.path.clone());
        let stem = path.file_stem().filter(|&stem| stem != "experiment");
        let found = stem.or_else(|| path.parent()?.file_name());
        found.map_or("experiment".to_owned(), |name| name.to_string_lossy().into_owned())
    }

    pub fn error(&self, key: &str, cause: impl Into<String>) -> Error {
        Error::input(cause).in_file(&self.path).at(format!("key `{key}`"))
    }

    pub fn boundary_error(&self, boundary: &BoundaryKeys, cause: impl Into<String>) -> Error {
        Error::input(cause).in_file(&self.path).at(format!("boundary `{}`", boundary.name))
    }

    fn check_values(&self) -> Result<()> {
        let displacements = &self.displacements;
        let widths = self.boundaries.iter().map(|boundary| ("boundary.width", boundary.width));
        let positive = [
            ("thickness", Some(self.thickness)),
            ("displacements.pixel_size", displacements.pixel_size),
            ("displacements.frame_rate", displacements.frame_rate),
        ];
        for (key, value) in positive.into_iter().chain(widths) {
            if let Some(value) = value.filter(|&value| value <= 0.0) {
                return Err(self.error(key, format!("must be a positive number, not {value}")));
            }
        }
        if let Some(count) = self.substeps.filter(|count| !(1..=MOST_SUBSTEPS).contains(count)) {
            return Err(
                self.error("substeps", format!("must be 1 to {MOST_SUBSTEPS}, not {count}"))
            );
        }
        let region = displacements.region.unwrap_or_default();
        if [region.x, region.y].iter().flatten().any(|[low, high]| low >= high) {
            return Err(self.error("displacements.region", "a range must run from low to high"));
        }
        Ok(())
    }

    fn check_sources(&self) -> Result<()> {
        let keys = &self.displacements;
        if keys.file.is_some() == keys.files.is_some() {
            return Err(self.error("displacements", "needs either `file` or `files`"));
        }
        if keys.times.is_some() && keys.frame_rate.is_some() {
            return Err(self.error("displacements", "takes `times` or `frame_rate`, not both"));
        }
        if self.nodal_file().is_some() && self.mesh.as_ref().is_some_and(|m| m.origin.is_some()) {
            return Err(self.error("mesh.origin", "applies to `files` only"));
        }
        let for_frames = [
            ("columns", keys.columns.is_some()),
            ("positions", keys.positions.is_some()),
            ("y_axis", keys.y_axis.is_some()),
            ("pixel_size", keys.pixel_size.is_some()),
            ("times", keys.times.is_some()),
            ("frame_rate", keys.frame_rate.is_some()),
        ];
        match for_frames.iter().find(|&&(_, given)| given && self.nodal_file().is_some()) {
            Some((key, _)) => {
                Err(self.error(&format!("displacements.{key}"), "applies to `files` only"))
            }
            None => self.displacement_factor().map(drop),
        }
    }

    fn check_boundaries(&self) -> Result<()> {
        for (index, boundary) in self.boundaries.iter().enumerate() {
            let ways = [boundary.nodes.is_some(), boundary.set.is_some(), boundary.side.is_some()];
            let cause = if ways.iter().filter(|&&given| given).count() != 1 {
                "needs exactly one of `nodes`, `set` and `side`"
            } else if self.boundaries[..index].iter().any(|other| other.name == boundary.name) {
                "duplicate name: two boundaries have it"
            } else if boundary.normal == Some([0.0; 2]) {
                "`normal` must be a direction, not zero"
            } else {
                continue;
            };
            return Err(self.boundary_error(boundary, cause));
        }
        if self.boundaries.iter().all(|boundary| boundary.force.is_none()) {
            return Err(self
                .error("boundary", "no boundary has a force, so nothing fixes the stiffness")
                .remedy(
                    "give a [[boundary]] the key `force`, naming a column of the force table",
                ));
        }
        Ok(())
    }
}
