//! Recipes: a specimen, its loading and its material, as a user writes them in TOML.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::drawing::position_of_largest;
use super::grips::GripTable;
use super::material::MaterialTable;
use super::problem::subdivide;
use super::{Course, Noise, Problem};
use crate::experiment::Units;
use crate::mesh::{ElementKind, MeshedShape, Shape};
use crate::{Error, Result};

const MOST_STEPS: usize = 1_000_000;
/// As in an experiment file.
const MOST_SUBSTEPS: usize = 1000;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Recipe {
    #[serde(rename = "version")]
    _version: u32,
    #[serde(default)]
    pub name: String,
    thickness: f64,
    #[serde(default)]
    pub units: UnitsTable,
    specimen: Shape,
    mesh: MeshTable,
    time: TimeTable,
    #[serde(default, rename = "course")]
    pub courses: BTreeMap<String, Course>,
    #[serde(default, rename = "grip")]
    grips: Vec<GripTable>,
    pub material: Option<MaterialTable>,
    #[serde(default)]
    pub noise: Noise,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct UnitsTable {
    length: String,
    force: String,
    time: String,
}

impl Default for UnitsTable {
    fn default() -> Self {
        Self { length: "mm".into(), force: "N".into(), time: "s".into() }
    }
}

impl UnitsTable {
    pub fn resolve(&self) -> Result<Units> {
        let Self { length, force, time } = self.clone();
        Units { length, force, time }.checked()
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct MeshTable {
    #[serde(default)]
    element: ElementKind,
    size: f64,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct TimeTable {
    step: Option<f64>,
    frames: Option<usize>,
    times: Option<Vec<f64>>,
    substeps: Option<usize>,
}

impl TimeTable {
    fn solver_times(&self) -> Result<Vec<f64>> {
        let substeps = self.substeps.unwrap_or(1);
        if !(1..=MOST_SUBSTEPS).contains(&substeps) {
            return Err(Error::input(format!("`substeps` must be from 1 to {MOST_SUBSTEPS}")));
        }
        let count = self.times.as_ref().map(Vec::len).or(self.frames).unwrap_or(1);
        if !(1..=MOST_STEPS).contains(&count.saturating_mul(substeps)) {
            return Err(Error::input("frames times substeps must be from 1 to a million"));
        }
        let frames = match (self.step, self.frames, &self.times) {
            // Dividing by the rate keeps a decimal step's multiples short: 3 / 10, not 3 × 0.1.
            (Some(step), Some(_), None) => (0..count).map(|i| i as f64 / step.recip()).collect(),
            (None, None, Some(times)) => times.clone(),
            _ => return Err(Error::input("give either `step` and `frames`, or a list of `times`")),
        };
        let times = subdivide(&frames, substeps);
        let valid = times.iter().all(|time| (0.0..f64::INFINITY).contains(time));
        if !valid || !times.is_sorted_by(|a, b| a < b) {
            return Err(Error::input("times must rise, from zero or later"));
        }
        Ok(times)
    }
}

impl Recipe {
    /// Geometry and loading are checked when the [`problem`](Self::problem) is built.
    pub fn check(&self) -> Result<()> {
        if self.thickness <= 0.0 {
            return Err(Error::input("the thickness must be positive").at("thickness"));
        }
        self.material.iter().try_for_each(MaterialTable::check)?;
        self.noise.check()
    }

    /// Meshes the specimen and samples its load courses.
    pub fn problem(&self) -> Result<Problem> {
        let times = self.time.solver_times().map_err(|error| error.at("time"))?;
        let MeshedShape { mesh, edge_nodes } =
            self.specimen.mesh(self.mesh.size, self.mesh.element)?;
        let mut problem = Problem {
            name: self.name.clone(),
            units: self.units.resolve()?,
            thickness: self.thickness,
            mesh,
            times,
            substeps: self.time.substeps.unwrap_or(1),
            grips: Vec::new(),
            held: Vec::new(),
            loaded: Vec::new(),
        };
        for (grip, number) in self.grips.iter().zip(1..) {
            self.factors(grip, &problem.times)
                .and_then(|course| grip.attach(&mut problem, &self.specimen, &edge_nodes, &course))
                .map_err(|error| error.at(format!("grip {number} ({})", grip.name())))?;
        }
        problem.check_support()?;
        let mut loads = problem.held.iter().chain(&problem.loaded).flat_map(|load| &load.values);
        if loads.all(|&load| load == 0.0) {
            return Err(Error::input("nothing loads the specimen at any time")
                .at("grip")
                .remedy("give a grip a `displacement` or a `force`, and a `course` that moves"));
        }
        Ok(problem)
    }

    /// The same specimen under other load courses: random walks over the same time, each up to the
    /// largest factor of the course that it replaces.
    pub(super) fn with_other_courses(&self) -> Result<Self> {
        let times = self.time.solver_times()?;
        let duration = times.last().copied().filter(|&end| end > 0.0).unwrap_or(1.0);
        let frames = times.len().clamp(50, 400);
        let step = Some(duration / (frames - 1) as f64);
        let mut other = self.clone();
        other.time = TimeTable { step, frames: Some(frames), times: None, substeps: None };
        let other_times = other.time.solver_times()?;
        for ((name, course), index) in other.courses.iter_mut().zip(0..) {
            let factors =
                course.sample(&times).map_err(|error| error.at(format!("course.{name}")))?;
            let peak = factors[position_of_largest(factors.iter().map(|factor| factor.abs()))];
            let knot_spacing = [duration / 50.0, duration / 10.0];
            // TOML's integers are signed, so no recipe has these seeds.
            let walk = Course::RandomWalk { seed: u64::MAX - index, knot_spacing };
            let points = other_times.iter().zip(walk.sample(&other_times)?);
            let points = points.map(|(&time, factor)| [time, peak * factor]).collect();
            *course = Course::Table { points, file: None };
        }
        Ok(other)
    }

    fn factors(&self, grip: &GripTable, times: &[f64]) -> Result<Vec<f64>> {
        let Some(name) = &grip.course else {
            if grip.is_loaded() {
                return Err(Error::input("the grip is loaded but has no `course`")
                    .remedy("name a `[course.NAME]` table"));
            }
            return Ok(vec![0.0; times.len()]);
        };
        let course = self.courses.get(name).ok_or_else(|| {
            Error::input(format!("there is no course `{name}`"))
                .remedy(format!("add a `[course.{name}]` table"))
        })?;
        course.sample(times).map_err(|error| error.at(format!("course.{name}")))
    }
}
