//! The gradient of a function `L` of the stress history, by one sweep from the last step to the first.
//!
//! With `z` and `δh` as in `sensitivity.rs`, and a bar for the derivative of `L` with respect to a quantity,
//! each part is given the seed `(σ̄, z̄, h̄)`. Its linearised step, transposed, returns
//!
//! ```text
//! z̄* = convectionᵀ (seed · change(trial))       h̄* = seed · change(history)       θ̄ += seed · change(θ)
//! ```
//!
//! for the step before. `σ̄₃₃` is the multiplier of `σ₃₃ = 0`.

use rayon::prelude::*;

use super::batch::{BatchJob, gather};
use super::history::{HistoryIntegrator, unknowns};
use super::in_plane::InPlane;
use super::kinematics::StepKinematics;
use super::part::{Change, Part, Scratch};
use super::step::THICKNESS;
use super::{Batch, Diverged, Law, SolvedStates};
use crate::math::{Matrix, Real, Tensor};

impl Batch {
    /// Carries `∂L/∂σ`, laid out like the stress, back to the law's parameters.
    pub fn gradient(
        &self,
        law: &Law,
        states: &SolvedStates,
        seed: &Matrix,
    ) -> Result<Vec<f64>, Diverged> {
        let tasks = self.chunks(&self.deformation).zip(self.chunks(seed)).zip(&states.chunks);
        let parts = tasks.with_max_len(1).map(|((rows, seed), states)| {
            self.run(Backward { batch: self, law, rows, seed, states })
        });
        let parts: Vec<Vec<f64>> = parts.collect::<Result<_, _>>()?;
        Ok((0..parts[0].len()).map(|k| parts.iter().map(|part| part[k]).sum()).collect())
    }
}

/// `z̄` and `h̄` of one part.
type Seed<T> = (Tensor<T, 4>, T);

impl<T: Real, K: StepKinematics> InPlane<T, K> {
    /// Takes the `seeds` from the step after the restored one to the step before it, and adds the restored
    /// step's part of `θ̄` to `sums`.
    #[inline(always)]
    fn pull_back(
        &mut self,
        mut stress: Tensor<T, 4>,
        seeds: &mut [Seed<T>],
        mut sums: &mut [T],
        scratch: &mut Scratch<T, 3>,
    ) {
        let Self { step, states, configurations: [later, now], .. } = self;
        // σ̄₃₃ = −(∂L/∂ε₃₃) / (∂σ₃₃/∂ε₃₃), both with the parts following ε₃₃.
        let mut through_thickness = T::zero();
        for ((part, state), (elastic, history)) in step.parts.iter().zip(&*states).zip(&mut *seeds)
        {
            let (axes, change) = (&state.trial.axes, part.thickness_change());
            through_thickness += axes.normal(&stress).dot(&change.stress);
            if part.flow().is_some() {
                if let Some(convection) = K::convection([now, later], &state.elastic) {
                    *elastic = convection.apply_transposed(elastic);
                }
                through_thickness += axes.normal(elastic).dot(&change.elastic) - elastic[THICKNESS];
            }
            if part.history().is_some() {
                through_thickness += *history * change.history;
            }
        }
        stress[THICKNESS] = T::zero() - through_thickness * step.thickness_compliance;

        for ((part, state), (elastic, history)) in step.parts.iter_mut().zip(&*states).zip(seeds) {
            let (axes, own);
            (axes, (own, sums)) = (&state.trial.axes, sums.split_at_mut(part.parameter_count()));
            let mut seed =
                Change { stress: axes.normal(&stress), history: *history, ..Change::zero() };
            if part.flow().is_some() {
                seed.elastic = axes.normal(elastic);
            }
            let normal = part.pull_back(&seed, own, scratch);
            if part.flow().is_some() {
                let [stiffness, jacobian] = part.in_shear(&step.total, [0, 1]);
                let shear = stiffness.mul_add(axes.shear(&stress), axes.shear(elastic)) / jacobian;
                *elastic = axes.sheared(axes.tensor(&normal), shear);
            }
            if part.history().is_some() {
                *history = seed.dot(&part.history_change());
            }
        }
    }
}

/// The adjoint of one chunk.
struct Backward<'a> {
    batch: &'a Batch,
    law: &'a Law,
    rows: &'a [f64],
    seed: &'a [f64],
    states: &'a [f64],
}

impl BatchJob for Backward<'_> {
    type Output = Result<Vec<f64>, Diverged>;

    fn run<T: Real, K: StepKinematics>(self) -> Self::Output {
        let (law, schedule) = (self.law, &self.batch.schedule);
        let (inward, outward) = (Batch::deformation_factors(law), Batch::stress_factors(law));
        let block = K::COUNT * T::LANES * schedule.frames();
        let state_length = T::LANES * unknowns(law);
        let mut stored = self.states.chunks(state_length * schedule.step_count());
        let mut solved_again = Vec::new();
        T::vectorized(
            #[inline(always)]
            || {
                let mut integrator = HistoryIntegrator::<T, K>::new(law, self.batch.state);
                let mut frames = vec![K::zero(); schedule.frames()];
                let mut seed = frames.clone();
                let mut sums = vec![T::zero(); law.parameters().len()];
                let mut scratch = Scratch::new(sums.len());
                for (rows, seed_rows) in self.rows.chunks(block).zip(self.seed.chunks(block)) {
                    gather::<T, K>(rows, &inward, &mut frames);
                    let states = match stored.next() {
                        Some(states) => states,
                        None => {
                            solved_again.resize(state_length * schedule.step_count(), 0.0);
                            integrator.integrate(
                                schedule,
                                &frames,
                                &mut seed,
                                &mut solved_again,
                            )?;
                            &solved_again
                        }
                    };
                    gather::<T, K>(seed_rows, &outward, &mut seed);
                    let mut seeds =
                        vec![(Tensor::zero(), T::zero()); integrator.point.states.len()];
                    for (scheduled, state) in
                        schedule.steps.iter().zip(states.chunks_exact(state_length)).rev()
                    {
                        integrator.restore(scheduled, &frames, state);
                        let stress = match scheduled.frame {
                            Some(frame) => K::stress_transposed(
                                &integrator.point.configurations[1],
                                &seed[frame],
                            ),
                            None => Tensor::zero(),
                        };
                        integrator.point.pull_back(stress, &mut seeds, &mut sums, &mut scratch);
                    }
                }
                Ok(sums.iter().map(|sum| sum.lanes().iter().sum()).collect())
            },
        )
    }
}
