//! The gradient of a function `L` of the stress history, by one sweep from the last step to the first.
//!
//! A step solves `r = ε − e − q* − Δt ∂Φ*/∂A = 0` in each branch, and `σ₃₃ = 0`. With
//! `H = ∂²Ψ/∂e²`, `D = ∂²Φ*/∂A²` and `J = I + Δt D H`, and with `σ̄` and `q̄` for `∂L/∂σ` and
//! `∂L/∂q`, its adjoint is
//!
//! ```text
//! λ = J⁻ᵀ (q̄ − H σ̄)                             which is q̄* for the step before
//! ∂L/∂θ += σ̄ · ∂σ_eq/∂θ + Σ (σ̄ + Δt D λ) · ∂A/∂θ + Δt λ · ∂²Φ*/∂A∂θ
//! ```
//!
//! where `σ̄₃₃` is the multiplier of `σ₃₃ = 0`.

use rayon::prelude::*;

use super::batch::{BatchJob, gather};
use super::history::{HistoryIntegrator, unknowns};
use super::kinematics::StepKinematics;
use super::step::{BranchStep, THICKNESS};
use super::{Batch, Diverged, Law, SolvedStates};
use crate::math::{Matrix, Principal, Real, Tensor};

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

impl<T: Real, K: StepKinematics> HistoryIntegrator<T, K> {
    /// Turns `q̄*` of the step after the restored one into its own, and adds its part of `∂L/∂θ` to
    /// `sums`.
    #[inline(always)]
    fn pull_back(
        &mut self,
        mut stress: Tensor<T, 4>,
        viscous: &mut [Tensor<T, 4>],
        sums: &mut [T],
    ) {
        let step = &mut self.step;
        for ((branch, history), viscous) in
            step.branches.iter().zip(&self.branches).zip(&mut *viscous)
        {
            let path = [&self.configuration, &self.last_configuration];
            let elastic = Principal { axes: history.axes, values: branch.elastic };
            if let Some(convection) = K::convection(path, &elastic) {
                *viscous = convection.apply_transposed(viscous);
            }
        }
        // σ̄₃₃ = −(∂L/∂ε₃₃) / (∂σ₃₃/∂ε₃₃), both with the branches following ε₃₃.
        let mut through_thickness =
            self.axes.normal(&stress).dot(&step.equilibrium.hessian.0[THICKNESS]);
        for ((branch, history), viscous) in step.branches.iter().zip(&self.branches).zip(&*viscous)
        {
            let of_elastic = branch.energy.hessian.apply(&history.axes.normal(&stress))
                - history.axes.normal(viscous);
            through_thickness += viscous[THICKNESS] + of_elastic.dot(&branch.thickness_response);
        }
        stress[THICKNESS] = T::zero() - through_thickness * step.thickness_compliance;

        let mut remaining = step.equilibrium.pull_back::<3>(&self.axes.normal(&stress), sums);
        for ((branch, history), viscous) in
            step.branches.iter_mut().zip(&self.branches).zip(viscous)
        {
            let [spring, shear_jacobian] = branch.in_shear([0, 1]);
            let BranchStep { energy, dissipation, interval, jacobian, .. } = branch;
            let (axes, normal_stress) = (&history.axes, history.axes.normal(&stress));
            let normal = jacobian
                .solve_transposed(axes.normal(viscous) - energy.hessian.apply(&normal_stress));
            let shear =
                spring.mul_sub_from(axes.shear(&stress), axes.shear(viscous)) / shear_jacobian;
            *viscous = axes.sheared(axes.tensor(&normal), shear);

            let rate = normal.times(*interval);
            let force = normal_stress + dissipation.hessian.apply(&rate);
            remaining = energy.pull_back::<3>(&force, remaining);
            remaining = dissipation.pull_back::<6>(&rate, remaining);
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
                    let mut viscous = vec![Tensor::zero(); law.branches()];
                    for (scheduled, state) in
                        schedule.steps.iter().zip(states.chunks_exact(state_length)).rev()
                    {
                        integrator.restore(scheduled, &frames, state);
                        let stress = match scheduled.frame {
                            Some(frame) => {
                                K::stress_transposed(&integrator.configuration, &seed[frame])
                            }
                            None => Tensor::zero(),
                        };
                        integrator.pull_back(stress, &mut viscous, &mut sums);
                    }
                }
                Ok(sums.iter().map(|sum| sum.lanes().iter().sum()).collect())
            },
        )
    }
}
