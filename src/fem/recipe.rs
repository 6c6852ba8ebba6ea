//! Recipes: a specimen and its loading, from which a boundary value problem is made.

use std::collections::BTreeMap;

use super::drawing::position_of_largest;
use super::problem::subdivide;
use super::{Course, GripLoad, Noise, Problem, Rig};
use crate::material::PlaneState;
use crate::mesh::{ElementKind, MeshedShape, Shape};
use crate::units::Units;
use crate::{Error, Result};

/// Errors name its parts by their keys in the recipe file.
#[derive(Debug, Clone)]
pub(crate) struct Recipe {
    pub name: String,
    pub units: Units,
    pub thickness: f64,
    pub state: PlaneState,
    pub specimen: Shape,
    pub element: ElementKind,
    pub element_size: f64,
    /// The time of each frame.
    pub frames: Vec<f64>,
    /// Solver steps from one frame to the next.
    pub substeps: usize,
    pub courses: BTreeMap<String, Course>,
    pub grips: Vec<GripLoad>,
    pub noise: Noise,
    /// Records the test instead of an ideal camera with `noise`.
    pub rig: Option<Rig>,
}

/// `count` times, `step` apart from zero on.
pub(crate) fn even_times(step: f64, count: usize) -> Vec<f64> {
    // Dividing by the rate keeps a decimal step's multiples short: 3 / 10, not 3 × 0.1.
    (0..count).map(|index| index as f64 / step.recip()).collect()
}

impl Recipe {
    fn solver_times(&self) -> Result<Vec<f64>> {
        let times = subdivide(&self.frames, self.substeps);
        let valid = times.iter().all(|time| (0.0..f64::INFINITY).contains(time));
        if !valid || !times.is_sorted_by(|a, b| a < b) {
            return Err(Error::input("times must rise, from zero or later").at("time"));
        }
        Ok(times)
    }

    /// Meshes the specimen and samples its load courses.
    pub fn problem(&self) -> Result<Problem> {
        let times = self.solver_times()?;
        let MeshedShape { mesh, edge_nodes } =
            self.specimen.mesh(self.element_size, self.element)?;
        let mut problem = Problem {
            name: self.name.clone(),
            units: self.units.clone(),
            thickness: self.thickness,
            state: self.state,
            anisotropy: None,
            quadrature: mesh.quadrature(),
            mesh,
            times,
            substeps: self.substeps,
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
        let times = self.solver_times()?;
        let duration = times.last().copied().filter(|&end| end > 0.0).unwrap_or(1.0);
        let frames = times.len().clamp(50, 400);
        let other_times = even_times(duration / (frames - 1) as f64, frames);
        let mut other = Self { frames: other_times.clone(), substeps: 1, ..self.clone() };
        for ((name, course), index) in other.courses.iter_mut().zip(0..) {
            let factors =
                course.sample(&times).map_err(|error| error.at(format!("course.{name}")))?;
            let peak = factors[position_of_largest(factors.iter().map(|factor| factor.abs()))];
            let knot_spacing = [duration / 50.0, duration / 10.0];
            // TOML's integers are signed, so no recipe has these seeds.
            let walk = Course::RandomWalk { seed: u64::MAX - index, knot_spacing };
            let points = other_times.iter().zip(walk.sample(&other_times)?);
            let points = points.map(|(&time, factor)| [time, peak * factor]).collect();
            *course = Course::Table { points };
        }
        Ok(other)
    }

    fn factors(&self, grip: &GripLoad, times: &[f64]) -> Result<Vec<f64>> {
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
