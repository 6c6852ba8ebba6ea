//! Load continuation, for steps in which damped Newton iterations cycle, as at a sharp neuron.

use super::Diverged;
use super::kinematics::StepKinematics;
use super::step::{Need, Step, THICKNESS};
use crate::math::{Real, Tensor};

const MAX_ATTEMPTS: usize = 500;
/// A share of the load so small that failing to add it means that no solution is near.
const LEAST_STRIDE: f64 = 1e-9;

impl<T: Real, const N: usize, K: StepKinematics> Step<T, N, K> {
    /// Solves for stress and tangent from the present unknowns, or else by continuation.
    #[inline(always)]
    pub fn solve_or_continue(&mut self, tolerance: f64) -> Result<(), Diverged> {
        let target = self.total.strain;
        if self.solve(tolerance, Need::Tangent).is_ok() {
            return Ok(());
        }
        self.continue_from_rest(&target, tolerance)
    }

    /// Scales the strain and the earlier viscous strains up from zero, where the solution is zero,
    /// and starts each solve from the one before. The answer is still that of the single step.
    #[cold]
    #[inline(never)]
    pub fn continue_from_rest(
        &mut self,
        strain: &Tensor<T, N>,
        tolerance: f64,
    ) -> Result<(), Diverged> {
        T::vectorized(
            #[inline(always)]
            || {
                let previous: Vec<_> = self.flows().map(|flow| flow.previous).collect();
                let (mut elastic, mut thickness) =
                    (vec![Tensor::zero(); previous.len()], T::zero());
                let (mut reached, mut stride) = (0.0, 0.25_f64);
                for _ in 0..MAX_ATTEMPTS {
                    let goal = (reached + stride).min(1.0);
                    self.total.strain = strain.times(T::splat(goal));
                    if self.is_plane_stress {
                        self.total.strain[THICKNESS] = thickness;
                    }
                    for (index, flow) in self.flows().enumerate() {
                        flow.previous = previous[index].times(T::splat(goal));
                        flow.elastic = elastic[index];
                    }
                    match self.solve(tolerance, Need::Tangent) {
                        Ok(()) if goal == 1.0 => return Ok(()),
                        Ok(()) => {
                            elastic = self.flows().map(|flow| flow.elastic).collect();
                            thickness = self.total.strain[THICKNESS];
                            (reached, stride) = (goal, 2.0 * stride);
                        }
                        Err(_) if stride < LEAST_STRIDE => break,
                        Err(_) => stride = (goal - reached) / 4.0,
                    }
                }
                Err(Diverged)
            },
        )
    }
}
