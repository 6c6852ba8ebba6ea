//! The top level of the experiment file: its units, and the tests that it holds.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::curve::CurveKeys;
use super::description::{
    BoundaryKeys, Description, DisplacementKeys, ForceKeys, MeshKeys, UNKNOWN_THICKNESS,
};
use super::shift::ShiftKeys;
use super::sweep::SweepKeys;
use crate::experiment::{SweepKind, Tolerances, check_substeps};
use crate::formats::table::{self, Fits, Options, Table};
use crate::formats::temperature::Stated;
use crate::formats::versioned_toml;
use crate::material::PlaneState;
use crate::units::Units;
use crate::{Error, Result};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    #[serde(rename = "version")]
    _version: i64,
    name: Option<String>,
    thickness: Option<f64>,
    width: Option<f64>,
    weight: Option<f64>,
    specimen: Option<String>,
    tolerances: Option<Tolerances>,
    substeps: Option<i64>,
    state: Option<PlaneState>,
    temperature: Option<Stated>,
    units: Units,
    mesh: Option<MeshKeys>,
    displacements: Option<DisplacementKeys>,
    forces: Option<ForceKeys>,
    #[serde(default)]
    boundary: Vec<BoundaryKeys>,
    #[serde(default)]
    curve: Vec<CurveKeys>,
    #[serde(default)]
    dma: Vec<SweepKeys>,
    #[serde(default)]
    relaxation: Vec<SweepKeys>,
    #[serde(default)]
    creep: Vec<SweepKeys>,
    shift: Option<ShiftKeys>,
}

/// What holds for all tests of a file.
#[derive(Debug, Clone)]
pub(super) struct Common {
    /// The experiment file itself; empty for arrays.
    pub path: PathBuf,
    pub name: String,
    pub units: Units,
    pub substeps: Option<i64>,
    /// In °C, of each test that states none of its own.
    pub temperature: Option<f64>,
    /// The specimen of each test that names none of its own.
    pub specimen: Option<String>,
    /// Where the test comes as arrays, the table that stands for its file.
    arrays: Option<Table>,
}

pub(super) struct ExperimentFile {
    pub common: Common,
    pub field: Option<Description>,
    pub curves: Vec<CurveKeys>,
    pub sweeps: Vec<SweepKeys>,
    pub shift: Option<ShiftKeys>,
}

impl Common {
    /// The path of a file that the experiment file names, with either kind of slash.
    pub fn locate(&self, file: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(file.replace('\\', "/"))
    }

    pub fn read_table(&self, file: &str, options: &Options, fits: Fits) -> Result<Table> {
        self.arrays.clone().map_or_else(|| table::read(&self.locate(file), options, fits), Ok)
    }
}

impl ExperimentFile {
    /// With the checks that need no other file.
    pub fn read(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::input("this is a folder, not an experiment file")
                .remedy("name its experiment.toml, or write one with `viscogap init`"));
        }
        let text = table::text::read(path, None)?;
        Self::new(versioned_toml::parse(&text)?, path, None, text.contains(UNKNOWN_THICKNESS))
    }

    pub fn of_arrays(keys: toml::Table, table: Table) -> Result<Self> {
        Self::new(versioned_toml::of_values(keys)?, Path::new(""), Some(table), false)
    }

    fn new(
        keys: Keys,
        path: &Path,
        arrays: Option<Table>,
        has_unknown_thickness: bool,
    ) -> Result<Self> {
        check_substeps(keys.substeps)?;
        let common = Common {
            path: path.to_owned(),
            name: keys.name.unwrap_or_else(|| name_of_file(path)),
            units: keys.units.checked()?,
            substeps: keys.substeps,
            temperature: keys.temperature.as_ref().map(Stated::constant).transpose()?,
            specimen: keys.specimen,
            arrays,
        };
        let Keys {
            thickness,
            width,
            weight,
            tolerances,
            state,
            mesh,
            displacements,
            forces,
            boundary,
            curve,
            dma,
            relaxation,
            creep,
            shift,
            ..
        } = keys;
        let mut sweeps = Vec::new();
        for (kind, mut tables) in SweepKind::ALL.into_iter().zip([dma, relaxation, creep]) {
            tables.iter_mut().for_each(|keys| keys.kind = kind);
            sweeps.append(&mut tables);
        }
        if shift.is_some() && displacements.is_none() && curve.is_empty() && sweeps.is_empty() {
            return Err(Error::input("there are shift factors, but no test")
                .remedy("add the master curve that they belong to, as a [[dma]], [[relaxation]] or [[creep]]"));
        }
        let has_field = displacements.is_some()
            || forces.is_some()
            || mesh.is_some()
            || !boundary.is_empty()
            || (curve.is_empty() && sweeps.is_empty());
        if !has_field && state == Some(PlaneState::PlaneStrain) {
            return Err(Error::of_key("state", "applies to a full-field test only")
                .remedy("give a curve `mode = \"planar\"` if its width is held"));
        }
        if !has_field && tolerances.is_some() {
            return Err(Error::of_key("tolerances", "apply to a full-field test only")
                .remedy("remove the table"));
        }
        if !has_field && weight.is_some() {
            return Err(Error::of_key("weight", "applies here to a full-field test only")
                .remedy("put it into the table of the curve or the sweep"));
        }
        let missing = |key: &str| {
            Error::input(format!("missing key `{key}`")).remedy(
                "a full-field test needs it; curves go into [[curve]], and sweeps into [[dma]]",
            )
        };
        let field = || {
            let description = Description {
                common: common.clone(),
                thickness: thickness.ok_or_else(|| missing("thickness"))?,
                width,
                weight,
                tolerances: tolerances.unwrap_or_default(),
                state: state.unwrap_or_default(),
                mesh,
                displacements: displacements.ok_or_else(|| missing("displacements"))?,
                forces: forces.ok_or_else(|| missing("forces"))?,
                boundaries: boundary,
                has_unknown_thickness,
            };
            description.check_sources().map(|()| description)
        };
        Ok(Self { field: has_field.then(field).transpose()?, common, curves: curve, sweeps, shift })
    }
}

/// An `experiment.toml` goes by the name of its folder.
fn name_of_file(path: &Path) -> String {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let stem = path.file_stem().filter(|&stem| stem != "experiment");
    let found = stem.or_else(|| path.parent()?.file_name());
    found.map_or("experiment".to_owned(), |name| name.to_string_lossy().into_owned())
}
