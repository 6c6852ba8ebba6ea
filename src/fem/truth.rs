//! The true response of a synthetic specimen's material, against which a trained law can be checked.

use super::{Recipe, Solver};
use crate::Result;
use crate::material::{Kinematics, Law};
use crate::math::Matrix3;

const POINTS: usize = 24;

/// Strains and true stresses at a few points, under load courses that the experiment lacks. They are in
/// plane stress, and finite strains are `U − I`, as `predict` reads them.
pub(crate) struct Truth {
    pub times: Vec<f64>,
    /// `[point][time]`: the strain, then the stress.
    pub histories: Vec<Vec<[[f64; 3]; 2]>>,
}

impl Recipe {
    pub fn truth(&self, law: &Law) -> Result<Truth> {
        let problem = self.with_other_courses()?.problem()?;
        let mut solver = Solver::new(&problem, law);
        let count = solver.assembly.points.len();
        let points: Vec<_> = (0..count).step_by(count.div_ceil(POINTS)).collect();
        let mut histories = vec![Vec::new(); points.len()];
        // Stresses come from a run of their own, since the solver may cut a step in two.
        let mut material = law.point();
        let mut states = vec![material.plane_stress_state(); points.len()];
        let mut before = 0.0;
        for &time in &problem.times {
            solver.advance()?;
            let gradients = solver.assembly.gradients(&solver.state.displacement);
            for ((history, state), &point) in histories.iter_mut().zip(&mut states).zip(&points) {
                let [h11, h12, h21, h22] = gradients[point];
                let [e11, e22, _, e12, ..] = match law.kinematics {
                    Kinematics::Small => [h11, h22, 0.0, (h12 + h21) / 2.0, 0.0, 0.0],
                    Kinematics::Finite => {
                        Matrix3::from_block(&[[1.0 + h11, h12], [h21, 1.0 + h22]]).polar()[1]
                            .components()
                    }
                };
                let strain = [e11, e22, e12];
                history.push([strain, material.plane_stress(strain, time - before, state)?.stress]);
            }
            before = time;
        }
        Ok(Truth { times: problem.times.clone(), histories })
    }
}
