//! The keys of a recipe file, and the recipe that they state.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::material::MaterialTable;
use super::rig::RigTable;
use crate::fem::{Course, GripLoad, Noise, Recipe, Wave, even_times};
use crate::formats::paths::beside;
use crate::formats::table;
use crate::formats::versioned_toml::SideName;
use crate::material::PlaneState;
use crate::mesh::{ElementKind, Shape};
use crate::units::{Dimension, Units};
use crate::{Error, Result};

const MOST_STEPS: usize = 1_000_000;
/// As in an experiment file.
const MOST_SUBSTEPS: usize = 1000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RecipeTables {
    #[serde(rename = "version")]
    _version: u32,
    #[serde(default)]
    name: String,
    thickness: f64,
    #[serde(default)]
    state: PlaneState,
    #[serde(default)]
    units: UnitsTable,
    specimen: Shape,
    mesh: MeshTable,
    time: TimeTable,
    #[serde(default, rename = "course")]
    courses: BTreeMap<String, CourseTable>,
    #[serde(default, rename = "grip")]
    grips: Vec<GripTable>,
    pub material: Option<MaterialTable>,
    noise: Option<NoiseTable>,
    rig: Option<RigTable>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct UnitsTable {
    length: Option<String>,
    force: Option<String>,
    time: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MeshTable {
    #[serde(default)]
    element: ElementKind,
    size: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TimeTable {
    step: Option<f64>,
    frames: Option<usize>,
    times: Option<Vec<f64>>,
    substeps: Option<usize>,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
enum CourseTable {
    RandomWalk {
        #[serde(default)]
        seed: u64,
        knot_spacing: [f64; 2],
    },
    RampHold {
        ramp: f64,
        hold: Option<f64>,
    },
    Cycles {
        period: f64,
        wave: Option<WaveName>,
    },
    Table {
        #[serde(default)]
        points: Vec<[f64; 2]>,
        file: Option<PathBuf>,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum WaveName {
    Sine,
    Triangle,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GripTable {
    name: Option<String>,
    side: Option<SideName>,
    edge: Option<usize>,
    course: Option<String>,
    displacement: Option<f64>,
    tangential: Option<f64>,
    force: Option<f64>,
    #[serde(default)]
    sliding: bool,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct NoiseTable {
    force: Option<f64>,
    displacement: Option<f64>,
    correlation: Option<f64>,
}

impl RecipeTables {
    /// `path` is the file's. Geometry and loading are checked when the recipe is meshed.
    pub fn into_recipe(self, path: &Path) -> Result<Recipe> {
        if self.thickness <= 0.0 {
            return Err(Error::input("the thickness must be positive").at("thickness"));
        }
        if self.noise.is_some() && self.rig.is_some() {
            return Err(Error::input("a recipe with a `[rig]` takes its noise from there")
                .at("noise")
                .remedy("leave `[noise]` out, and give `noise` and `force_noise` in `[rig]`"));
        }
        let (units, noise) = (self.units.resolve()?, self.noise.unwrap_or_default().resolve()?);
        let (frames, substeps) = self.time.resolve().map_err(|error| error.at("time"))?;
        let courses = self
            .courses
            .into_iter()
            .map(|(name, course)| course.resolve(&name, path, &units).map(|course| (name, course)));
        let of_file = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Recipe {
            name: if self.name.is_empty() { of_file() } else { self.name },
            thickness: self.thickness,
            state: self.state,
            specimen: self.specimen,
            element: self.mesh.element,
            element_size: self.mesh.size,
            frames,
            substeps,
            courses: courses.collect::<Result<_>>()?,
            grips: self.grips.into_iter().map(GripTable::resolve).collect(),
            noise,
            rig: self.rig.map(RigTable::resolve).transpose()?,
            units,
        })
    }
}

impl UnitsTable {
    pub fn resolve(self) -> Result<Units> {
        let usual = Units::default();
        let units = Units {
            length: self.length.unwrap_or(usual.length),
            force: self.force.unwrap_or(usual.force),
            time: self.time.unwrap_or(usual.time),
        };
        units.checked()
    }
}

impl TimeTable {
    /// The time of each frame, and the substeps.
    fn resolve(self) -> Result<(Vec<f64>, usize)> {
        let substeps = self.substeps.unwrap_or(1);
        if !(1..=MOST_SUBSTEPS).contains(&substeps) {
            return Err(Error::input(format!("`substeps` must be from 1 to {MOST_SUBSTEPS}")));
        }
        let count = self.times.as_ref().map(Vec::len).or(self.frames).unwrap_or(1);
        if !(1..=MOST_STEPS).contains(&count.saturating_mul(substeps)) {
            return Err(Error::input("frames times substeps must be from 1 to a million"));
        }
        match (self.step, self.frames, self.times) {
            (Some(step), Some(_), None) => Ok((even_times(step, count), substeps)),
            (None, None, Some(times)) => Ok((times, substeps)),
            _ => Err(Error::input("give either `step` and `frames`, or a list of `times`")),
        }
    }
}

impl CourseTable {
    fn resolve(self, name: &str, recipe: &Path, units: &Units) -> Result<Course> {
        Ok(match self {
            Self::RandomWalk { seed, knot_spacing } => Course::RandomWalk { seed, knot_spacing },
            Self::RampHold { ramp, hold } => Course::RampHold { ramp, hold },
            Self::Cycles { period, wave: Some(WaveName::Triangle) } => {
                Course::Cycles { period, wave: Wave::Triangle }
            }
            Self::Cycles { period, wave: Some(WaveName::Sine) | None } => {
                Course::Cycles { period, wave: Wave::Sine }
            }
            Self::Table { points, file: None } => Course::Table { points },
            Self::Table { points, file: Some(file) } if points.is_empty() => {
                Course::Table { points: read_points(&beside(recipe, &file), units)? }
            }
            Self::Table { .. } => {
                return Err(Error::input("the table has both `points` and a `file`")
                    .at(format!("course.{name}"))
                    .remedy("keep one of them"));
            }
        })
    }
}

impl GripTable {
    fn resolve(self) -> GripLoad {
        let Self { name, side, edge, course, displacement, tangential, force, sliding } = self;
        let side = side.map(Into::into);
        GripLoad { name, side, edge, course, displacement, tangential, force, sliding }
    }
}

impl NoiseTable {
    fn resolve(self) -> Result<Noise> {
        let usual = Noise::default();
        let noise = Noise {
            force: self.force.unwrap_or(usual.force),
            displacement: self.displacement.unwrap_or(usual.displacement),
            correlation: self.correlation.unwrap_or(usual.correlation),
        };
        noise.check().map(|()| noise)
    }
}

fn read_points(path: &Path, units: &Units) -> Result<Vec<[f64; 2]>> {
    let table = table::read(path, &Default::default(), &|table| table.has(["time", "factor"]))?;
    table.refuse_foreign_block()?;
    let times = table.quantity("time", Dimension::Time, &units.time)?;
    if let Some(row) = times.windows(2).position(|pair| pair[1] <= pair[0]) {
        let cause = format!("time {} does not come after {}", times[row + 1], times[row]);
        return Err(table.error_at(row + 1, cause).remedy("list each time once, in rising order"));
    }
    Ok(times.into_iter().zip(table.numbers("factor")?).map(|(t, &factor)| [t, factor]).collect())
}
