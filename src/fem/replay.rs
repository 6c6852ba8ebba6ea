//! Solving a measured experiment again, and how far that is from the measurement.

use std::collections::BTreeSet;

use serde::Serialize;

use super::problem::{Grip, NodalCourse, subdivide};
use super::record::Difference;
use super::{ErrorSums, Problem, Solver};
use crate::Result;
use crate::experiment::FieldTest;

impl Problem {
    /// The experiment's mesh, with every node of unknown traction moved as it was measured: those
    /// of the boundaries and, as in training, those that unseen material pulls on around a hole.
    /// The unseen strip along the free edges carries its share of the load.
    pub fn replaying(experiment: &FieldTest) -> Result<Self> {
        let substeps = experiment.time_steps_per_frame();
        let boundaries = &experiment.boundaries;
        let holes = experiment.unseen_hole_rims();
        let gripped: BTreeSet<_> =
            boundaries.iter().map(|each| &each.nodes).chain(&holes).flatten().collect();
        let held = gripped.into_iter().flat_map(|node| [2 * node, 2 * node + 1]).map(|dof| {
            NodalCourse { dof, values: subdivide(experiment.displacements.row(dof), substeps) }
        });
        let grips = boundaries.iter().map(|boundary| Grip {
            name: boundary.name.clone(),
            nodes: boundary.nodes.clone(),
            normal: boundary.normal,
        });
        let problem = Self {
            name: experiment.name.clone(),
            units: experiment.units.clone(),
            thickness: experiment.thickness,
            state: experiment.state,
            anisotropy: None,
            mesh: experiment.mesh.clone(),
            quadrature: experiment.quadrature_with_strip(),
            times: subdivide(&experiment.times, substeps),
            substeps,
            grips: grips.collect(),
            held: held.collect(),
            loaded: Vec::new(),
        };
        problem.check_support()?;
        Ok(problem)
    }
}

/// Follows the solve of a [`Problem::replaying`] frame by frame.
pub(crate) struct Replay<'a> {
    experiment: &'a FieldTest,
    displacement: ErrorSums,
    force: ErrorSums,
}

/// From the measurement, over all frames.
#[derive(Serialize)]
pub(crate) struct ReplayDifferences {
    pub displacement: Difference,
    pub force: Difference,
}

impl<'a> Replay<'a> {
    pub fn new(experiment: &'a FieldTest) -> Self {
        Self { experiment, displacement: ErrorSums::default(), force: ErrorSums::default() }
    }

    /// `solver` has just reached `frame`.
    pub fn compare(&mut self, solver: &Solver, frame: usize) {
        let FieldTest { displacements, boundaries, .. } = self.experiment;
        self.displacement.add_all(&solver.state.displacement, &displacements.column(frame));
        for (boundary, predicted) in boundaries.iter().zip(solver.grip_forces()) {
            if let Some(measured) = &boundary.force {
                self.force.add(predicted, measured[frame]);
            }
        }
    }

    pub fn differences(self) -> ReplayDifferences {
        ReplayDifferences {
            displacement: ErrorSums::difference(&[self.displacement]),
            force: ErrorSums::difference(&[self.force]),
        }
    }
}
