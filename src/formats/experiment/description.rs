//! The keys of a full-field test, and the checks that need no other file.

use serde::Deserialize;

use super::file::Common;
use crate::experiment::{
    BoundarySetup, FieldRepair, Numbers, Reference, Repairs, Selection, Setup, Tolerances,
};
use crate::formats::dic::Mapping;
use crate::formats::pvd;
use crate::formats::table::{self, ColumnKey, DecimalMark, SheetKey};
use crate::formats::versioned_toml::SideName;
use crate::material::PlaneState;
use crate::units::Dimension;
use crate::{Error, Result};

/// The line that `init` writes when no file gives the thickness.
pub(super) const UNKNOWN_THICKNESS: &str =
    "thickness = 1.0                    # PLACEHOLDER: measure it, and delete this remark";

#[derive(Debug)]
pub(super) struct Description {
    pub common: Common,
    pub thickness: f64,
    pub width: Option<f64>,
    pub weight: Option<f64>,
    pub tolerances: Tolerances,
    pub state: PlaneState,
    pub mesh: Option<MeshKeys>,
    pub displacements: DisplacementKeys,
    pub forces: ForceKeys,
    pub boundaries: Vec<BoundaryKeys>,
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
    pub reference: Option<Reference>,
    pub times: Option<String>,
    pub times_sheet: Option<SheetKey>,
    pub frame_rate: Option<f64>,
    /// The times of the first and the last frame to use.
    pub start: Option<f64>,
    pub end: Option<f64>,
    #[serde(default)]
    pub exclude: ExcludedFrames,
    #[serde(default)]
    pub repairs: Repairs<FieldRepair>,
    /// Whether a single camera may have added one.
    pub apparent_dilatation: Option<bool>,
    /// The unit of lengths for which the files name none.
    pub unit: Option<String>,
    pub sheet: Option<SheetKey>,
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ExcludedFrames {
    #[serde(default)]
    frames: Vec<Numbers>,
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
    pub sheet: Option<SheetKey>,
    pub time: Option<ColumnKey>,
    /// The section that a log in stress refers to.
    pub area: Option<f64>,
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
    pub side: Option<SideName>,
    pub normal: Option<[f64; 2]>,
    pub force: Option<ColumnKey>,
    pub width: Option<f64>,
}

pub(super) fn table_options(
    decimal: Option<DecimalMark>,
    encoding: &Option<String>,
    sheet: &Option<SheetKey>,
) -> table::Options {
    table::Options { decimal, encoding: encoding.clone(), sheet: sheet.clone(), is_native: false }
}

impl Description {
    /// Whether the displacements are given at nodes, rather than measured at points. One file
    /// without a mesh holds the points of all frames, unless it is a series with its own mesh.
    pub fn nodal_file(&self) -> Option<&String> {
        let has_mesh =
            |file: &&String| self.mesh.is_some() || pvd::is_series(&self.common.locate(file));
        self.displacements.file.as_ref().filter(has_mesh)
    }

    /// What converts displacements that name no unit.
    pub fn displacement_factor(&self) -> Result<f64> {
        let length = &self.common.units.length;
        Dimension::Length
            .factor(self.displacements.unit.as_ref().unwrap_or(length), length)
            .map_err(|error| error.in_file(&self.common.path).at("key `displacements.unit`"))
    }

    /// What the file states about the test, checked.
    pub fn setup(&self) -> Result<Setup> {
        let DisplacementKeys { file, region, start, end, exclude, repairs, .. } =
            &self.displacements;
        let Region { x, y } = region.unwrap_or_default();
        let setup = Setup {
            name: self.common.name.clone(),
            units: self.common.units.clone(),
            thickness: self.thickness,
            width: self.width,
            tolerances: self.tolerances,
            may_dilate: self.displacements.apparent_dilatation,
            state: self.state,
            temperature: self.common.temperature,
            substeps: self.common.substeps.or(file.is_some().then_some(1)),
            keeps_clocks: false,
            region: [x, y],
            start: *start,
            end: *end,
            excluded: exclude.frames.clone(),
            counts_from_zero: self.common.path.as_os_str().is_empty(),
            repairs: repairs.clone(),
            weight: self.weight,
            specimen: self.common.specimen.clone(),
            boundaries: self.boundaries.iter().map(BoundaryKeys::setup).collect::<Result<_>>()?,
        };
        setup.check().map(|()| setup)
    }

    pub fn error(&self, key: &str, cause: impl Into<String>) -> Error {
        Error::of_key(key, cause).in_file(&self.common.path)
    }

    pub fn check_sources(&self) -> Result<()> {
        let keys = &self.displacements;
        for (key, value) in [("pixel_size", keys.pixel_size), ("frame_rate", keys.frame_rate)] {
            value.map_or(Ok(()), |value| {
                Error::unless_positive(&format!("displacements.{key}"), value)
            })?;
        }
        self.forces.area.map_or(Ok(()), |area| Error::unless_positive("forces.area", area))?;
        if keys.times_sheet.is_some() && keys.times.is_none() {
            return Err(self.error("displacements.times_sheet", "applies to `times` only"));
        }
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
            ("reference", keys.reference.is_some()),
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
}

impl BoundaryKeys {
    fn setup(&self) -> Result<BoundarySetup> {
        let nodes = match (&self.nodes, &self.set, self.side) {
            (Some(ids), None, None) => Selection::Ids(ids.clone()),
            (None, Some(set), None) => Selection::Set(set.clone()),
            (None, None, Some(side)) => Selection::Side(side.into()),
            _ => {
                return Err(Error::input("needs exactly one of `nodes`, `set` and `side`")
                    .at(format!("boundary `{}`", self.name)));
            }
        };
        let Self { name, normal, force, width, .. } = self;
        Ok(BoundarySetup {
            name: name.clone(),
            nodes,
            normal: *normal,
            has_force: force.is_some(),
            width: *width,
        })
    }
}
