//! One vector of points on its way through time, solved in principal values.
//!
//! The law is isotropic, so a branch's elastic strain, force and flow all share the axes of
//! `ε − q` at the start of the step. That leaves three unknowns to a branch instead of four.

use super::point::IN_PLANE;
use super::schedule::ScheduledStep;
use super::step::{Need, Step, THICKNESS};
use super::{Diverged, Law, Schedule};
use crate::math::{Axes, Real, Tensor};

/// A rescue costs a hundred steps. A law that needs more in one history is a wild trial point.
const MAX_RESCUES: usize = 10;

/// `ε33` and the viscous strain of each branch.
pub(super) fn unknowns(law: &Law) -> usize {
    1 + 4 * law.branches()
}

pub(super) struct Walker<T> {
    pub step: Step<T, 3>,
    /// Those of the strain, and so of the equilibrium stress.
    pub axes: Axes<T>,
    pub branches: Vec<BranchPath<T>>,
    pub strain: Tensor<T, 4>,
    /// The three latest `ε33` and `ε11 + ε22`, the last first.
    thickness: Tensor<T, 3>,
    area: Tensor<T, 3>,
    /// How much the first fell with the second at the latest step, were the dashpots locked.
    contraction: T,
    rescues: usize,
}

#[derive(Clone)]
pub(super) struct BranchPath<T> {
    pub axes: Axes<T>,
    /// The three latest `q`, the last first.
    pub viscous: [Tensor<T, 4>; 3],
}

impl<T: Real> Walker<T> {
    #[inline(always)]
    pub fn new(law: &Law) -> Self {
        let zero = Tensor::zero();
        let axes = Axes::of(&zero);
        let branches = vec![BranchPath { axes, viscous: [zero; 3] }; law.branches()];
        Self {
            step: Step::new(law),
            axes,
            branches,
            strain: zero,
            thickness: Tensor::zero(),
            area: Tensor::zero(),
            contraction: T::zero(),
            rescues: 0,
        }
    }

    #[inline(always)]
    fn set_strain(&mut self, scheduled: &ScheduledStep, frames: &[[T; 3]], thickness: T) {
        let mut sum = Tensor::<T, 3>::zero();
        for &(frame, weight) in &scheduled.strain {
            sum = sum.plus(T::splat(weight), &Tensor(frames[frame]));
        }
        self.strain = Tensor([sum[0], sum[1], thickness, sum[2]]);
        self.axes = Axes::of(&self.strain);
        self.step.strain = self.axes.normal(&self.strain);
        self.step.set_time_step(scheduled.dt);
    }

    /// Takes a step, and returns its stress.
    #[inline(always)]
    pub fn advance(
        &mut self,
        scheduled: &ScheduledStep,
        frames: &[[T; 3]],
    ) -> Result<Tensor<T, 4>, Diverged> {
        let [w0, w1, w2] = scheduled.predictor;
        let predictor = Tensor([T::splat(w0), T::splat(w1), T::splat(w2)]);
        self.set_strain(scheduled, frames, predictor.dot(&self.thickness));
        let (step, area) = (&mut self.step, self.strain[0] + self.strain[1]);
        // What the extrapolation misses of the strain is known, and with noise it is much.
        let missed = area - predictor.dot(&self.area);
        self.strain[THICKNESS] = self.contraction.mul_sub_from(missed, self.strain[THICKNESS]);
        step.strain[THICKNESS] = self.strain[THICKNESS];
        self.area = Tensor([area, self.area[0], self.area[1]]);
        for (branch, path) in step.branches.iter_mut().zip(&mut self.branches) {
            let locked = self.strain - path.viscous[0];
            path.axes = Axes::of(&locked);
            branch.previous = step.strain - path.axes.normal(&locked);
            let mut guess = self.strain;
            for age in 0..3 {
                guess = guess.minus(predictor[age], &path.viscous[age]);
            }
            branch.elastic = path.axes.normal(&guess);
        }
        let target = step.strain;
        if step.solve(scheduled.tolerance, Need::Stress).is_err() {
            self.rescues += 1;
            if self.rescues > MAX_RESCUES {
                return Err(Diverged);
            }
            step.follow_from_rest(&target, scheduled.tolerance)?;
        }
        self.strain[THICKNESS] = step.strain[THICKNESS];
        self.thickness = Tensor([self.strain[THICKNESS], self.thickness[0], self.thickness[1]]);
        let mut stress = self.axes.tensor(&step.equilibrium.gradient);
        let mut stiffness = step.equilibrium.hessian.0[THICKNESS];
        for (branch, path) in step.branches.iter().zip(&mut self.branches) {
            let viscous = self.strain - path.axes.tensor(&branch.elastic);
            path.viscous = [viscous, path.viscous[0], path.viscous[1]];
            stress = stress + path.axes.tensor(&branch.energy.gradient);
            stiffness = stiffness + branch.energy.hessian.0[THICKNESS];
        }
        self.contraction = (stiffness[0] + stiffness[1]) / T::splat(1e-140).plus(2.0, stiffness[2]);
        Ok(stress)
    }

    /// Returns to a step that [`Self::walk`] recorded, and linearises there.
    #[inline(always)]
    pub fn revisit(&mut self, scheduled: &ScheduledStep, frames: &[[T; 3]], record: &[f64]) {
        self.set_strain(scheduled, frames, T::load(record));
        let branches = self.step.branches.iter_mut().zip(&mut self.branches);
        for ((branch, path), record) in branches.zip(record[T::LANES..].chunks_exact(4 * T::LANES))
        {
            let mut elastic = self.strain;
            for i in 0..4 {
                elastic[i] -= T::load(&record[i * T::LANES..]);
            }
            path.axes = Axes::of(&elastic);
            branch.elastic = path.axes.normal(&elastic);
        }
        self.step.evaluate();
        self.step.linearise();
    }

    #[inline(always)]
    fn record(&self, record: &mut [f64]) {
        self.strain[THICKNESS].store(record);
        let slots = record[T::LANES..].chunks_exact_mut(4 * T::LANES);
        for (path, slot) in self.branches.iter().zip(slots) {
            for i in 0..4 {
                path.viscous[0][i].store(&mut slot[i * T::LANES..]);
            }
        }
    }

    /// Solves a whole history from rest, and records it unless `trace` is empty.
    #[inline(never)]
    pub fn walk(
        &mut self,
        schedule: &Schedule,
        strain: &[[T; 3]],
        stress: &mut [[T; 3]],
        trace: &mut [f64],
    ) -> Result<(), Diverged> {
        T::vectorized(
            #[inline(always)]
            || {
                (self.thickness, self.area) = (Tensor::zero(), Tensor::zero());
                (self.contraction, self.rescues) = (T::zero(), 0);
                for path in &mut self.branches {
                    path.viscous = [Tensor::zero(); 3];
                }
                let mut records = trace.chunks_exact_mut((1 + 4 * self.branches.len()) * T::LANES);
                for scheduled in &schedule.steps {
                    let reached = self.advance(scheduled, strain)?;
                    if let Some(frame) = scheduled.frame {
                        for i in 0..3 {
                            stress[frame][i] = reached[IN_PLANE[i]];
                        }
                    }
                    if let Some(record) = records.next() {
                        self.record(record);
                    }
                }
                Ok(())
            },
        )
    }
}
