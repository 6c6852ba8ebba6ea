//! The gradient of a function of the stress history, by one sweep from the last step to the first.

use rayon::prelude::*;

use super::batch::gather;
use super::point::IN_PLANE;
use super::step::{BranchStep, THICKNESS};
use super::walker::{Walker, unknowns};
use super::{Batch, Diverged, Law, Schedule, Trace};
use crate::math::{Invariants, Job, Real, Series, Tensor};

impl Batch {
    /// Carries `∂L/∂σ`, laid out like the stress, back to the law's parameters.
    pub fn gradient(&self, law: &Law, trace: &Trace, seed: &Series) -> Result<Vec<f64>, Diverged> {
        let tasks = self.chunks(&self.strain).zip(self.chunks(seed)).zip(&trace.chunks);
        let parts = tasks.with_max_len(1).map(|((strain, seed), trace)| {
            self.instructions.run(Backward { law, schedule: &self.schedule, strain, seed, trace })
        });
        let parts: Vec<Vec<f64>> = parts.collect::<Result<_, _>>()?;
        Ok((0..parts[0].len()).map(|k| parts.iter().map(|part| part[k]).sum()).collect())
    }
}

impl<T: Real> Walker<T> {
    /// Turns `∂L/∂q` at the end of the revisited step into that at its start, and adds the step's
    /// part of `∂L/∂θ` to `sums`.
    #[inline(always)]
    fn pull_back(
        &mut self,
        mut stress: Tensor<T, 4>,
        viscous: &mut [Tensor<T, 4>],
        sums: &mut [T],
    ) {
        let step = &mut self.step;
        // Whatever moves σ33 moves ε33, and through it the stress and every q.
        let mut through_thickness =
            self.axes.normal(&stress).dot(&step.equilibrium.hessian.0[THICKNESS]);
        for ((branch, path), viscous) in step.branches.iter().zip(&self.branches).zip(&*viscous) {
            let of_elastic =
                branch.energy.hessian.apply(&path.axes.normal(&stress)) - path.axes.normal(viscous);
            through_thickness += viscous[THICKNESS] + of_elastic.dot(&branch.thickness_response);
        }
        stress[THICKNESS] = T::zero() - through_thickness * step.thickness_compliance;

        let mut remaining = step.equilibrium.pull_back::<3>(&self.axes.normal(&stress), sums);
        for ((branch, path), viscous) in step.branches.iter_mut().zip(&self.branches).zip(viscous) {
            let BranchStep { energy, dissipation, elastic, interval, jacobian, .. } = branch;
            let (axes, normal_stress) = (&path.axes, path.axes.normal(&stress));
            let normal = jacobian
                .solve_transposed(axes.normal(viscous) - energy.hessian.apply(&normal_stress));
            // Shear between the axes has an equation of its own, and changes no invariant.
            let spring = Invariants::shear_hessian(elastic, energy.slopes);
            let dashpot = Invariants::shear_hessian(&energy.gradient, dissipation.slopes);
            let shear = spring.mul_sub_from(axes.shear(&stress), axes.shear(viscous))
                / (spring * dashpot).mul_add(*interval, T::splat(1.0));
            *viscous = axes.sheared(axes.tensor(&normal), shear);

            let rate = normal.times(*interval);
            let force = normal_stress + dissipation.hessian.apply(&rate);
            remaining = energy.pull_back::<3>(&force, remaining);
            remaining = dissipation.pull_back::<6>(&rate, remaining);
        }
    }
}

struct Backward<'a> {
    law: &'a Law,
    schedule: &'a Schedule,
    strain: &'a [f64],
    seed: &'a [f64],
    trace: &'a [f64],
}

impl Job for Backward<'_> {
    type Output = Result<Vec<f64>, Diverged>;

    fn run<T: Real>(self) -> Self::Output {
        let Self { law, schedule, .. } = self;
        let (block, record) = (3 * T::LANES * schedule.frames(), T::LANES * unknowns(law));
        let mut traces = self.trace.chunks(record * schedule.step_count());
        let mut solved_again = Vec::new();
        T::vectorized(
            #[inline(always)]
            || {
                let mut walker = Walker::<T>::new(law);
                let mut strain = vec![[T::zero(); 3]; schedule.frames()];
                let mut seed = strain.clone();
                let mut sums = vec![T::zero(); law.parameters().len()];
                for (strain_rows, seed_rows) in
                    self.strain.chunks(block).zip(self.seed.chunks(block))
                {
                    gather(strain_rows, law.strain_factors(), &mut strain);
                    let trace = match traces.next() {
                        Some(trace) => trace,
                        None => {
                            solved_again.resize(record * schedule.step_count(), 0.0);
                            walker.walk(schedule, &strain, &mut seed, &mut solved_again)?;
                            &solved_again
                        }
                    };
                    gather(seed_rows, law.stress_factors(), &mut seed);
                    let mut viscous = vec![Tensor::zero(); law.branches()];
                    for (scheduled, record) in
                        schedule.steps.iter().zip(trace.chunks_exact(record)).rev()
                    {
                        walker.revisit(scheduled, &strain, record);
                        let mut stress = Tensor::zero();
                        if let Some(frame) = scheduled.frame {
                            for i in 0..3 {
                                stress[IN_PLANE[i]] = seed[frame][i];
                            }
                        }
                        walker.pull_back(stress, &mut viscous, &mut sums);
                    }
                }
                Ok(sums.iter().map(|sum| sum.lanes().iter().sum()).collect())
            },
        )
    }
}
