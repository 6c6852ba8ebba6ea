//! A boundary value problem: a mesh, and what its grips do over time.

use super::anisotropy::Anisotropy;
use crate::material::PlaneState;
use crate::mesh::{Mesh, QuadraturePoint, box_around, span_of};
use crate::units::Units;
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct Problem {
    pub name: String,
    pub units: Units,
    pub thickness: f64,
    pub state: PlaneState,
    pub anisotropy: Option<Anisotropy>,
    pub mesh: Mesh,
    /// The mesh's points. In a replay, their areas include the unseen strip beyond it.
    pub quadrature: Vec<QuadraturePoint>,
    /// Of every solver step. The first has no duration, so its load is a jump.
    pub times: Vec<f64>,
    /// Every so many steps, from the first on, are frames.
    pub substeps: usize,
    pub grips: Vec<Grip>,
    /// Prescribed displacements.
    pub held: Vec<NodalCourse>,
    /// Applied forces.
    pub loaded: Vec<NodalCourse>,
}

#[derive(Debug, Clone)]
pub(crate) struct Grip {
    pub name: String,
    pub nodes: Vec<usize>,
    /// Outward.
    pub normal: [f64; 2],
}

#[derive(Debug, Clone)]
pub(crate) struct NodalCourse {
    /// `2 node + axis`.
    pub dof: usize,
    /// One for each solver step.
    pub values: Vec<f64>,
}

impl Grip {
    /// The sum over the grip's nodes of a nodal vector's outward component.
    pub fn outward_sum(&self, field: &[f64]) -> f64 {
        let [nx, ny] = self.normal;
        self.nodes.iter().map(|&node| nx * field[2 * node] + ny * field[2 * node + 1]).sum()
    }
}

/// `values` with `substeps − 1` more on the straight line between each two.
pub(super) fn subdivide(values: &[f64], substeps: usize) -> Vec<f64> {
    let between = values.windows(2).flat_map(|pair| {
        (0..substeps).map(move |i| pair[0] + (pair[1] - pair[0]) * i as f64 / substeps as f64)
    });
    between.chain(values.last().copied()).collect()
}

impl Problem {
    pub fn frame_times(&self) -> Vec<f64> {
        self.times.iter().step_by(self.substeps).copied().collect()
    }

    /// Of the box around the specimen.
    pub(super) fn middle(&self) -> [f64; 2] {
        let [low, high] = box_around(self.mesh.nodes.iter().copied());
        [0, 1].map(|axis| (low[axis] + high[axis]) / 2.0)
    }

    /// The held components must stop both translations and the rotation.
    pub(super) fn check_support(&self) -> Result<()> {
        // The lever of a held component is its node's other coordinate.
        let levers = [0, 1].map(|axis| {
            let held = self.held.iter().filter(move |held| held.dof % 2 == axis);
            held.map(move |held| self.mesh.nodes[held.dof / 2][1 - axis]).collect::<Vec<_>>()
        });
        let least = 1e-9 * span_of(&self.mesh.nodes);
        let differ = |levers: &Vec<f64>| levers.iter().any(|a| (a - levers[0]).abs() > least);
        let motion = match (levers[0].is_empty(), levers[1].is_empty()) {
            (true, true) => "move in any direction",
            (true, false) => "slide along x",
            (false, true) => "slide along y",
            _ if !levers.iter().any(differ) => "rotate",
            _ => return Ok(()),
        };
        Err(Error::input(format!("the specimen has no support: it is free to {motion}"))
            .at("grip")
            .remedy("clamp an edge with a grip that has neither `force` nor `sliding`"))
    }
}
