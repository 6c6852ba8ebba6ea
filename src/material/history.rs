//! Time integration of one vector of points in the plane, solved in principal values.
//!
//! The law is isotropic, so a branch's elastic strain, force and flow all share the axes of its
//! trial strain `ε − q*`. That leaves three unknowns to a branch instead of four.

use super::kinematics::StepKinematics;
use super::schedule::ScheduledStep;
use super::step::{Need, Step, THICKNESS};
use super::{Diverged, Law, PlaneState, Schedule};
use crate::math::{Axes, Principal, Real, Tensor};

/// A continuation from rest costs about a hundred steps. A law that needs more of them in one
/// history is rejected.
const MAX_CONTINUATIONS: usize = 10;

/// `ε₃₃` and the viscous strain of each branch.
pub(super) fn unknowns(law: &Law) -> usize {
    1 + 4 * law.branches()
}

pub(super) struct HistoryIntegrator<T: Real, K: StepKinematics> {
    pub step: Step<T, 3, K>,
    strain_scale: f64,
    /// Those of the strain, and so of the equilibrium stress.
    pub axes: Axes<T>,
    pub branches: Vec<BranchHistory<T>>,
    pub configuration: K::Configuration<T>,
    /// That of the step visited before: the earlier one, or in the adjoint the later one.
    pub last_configuration: K::Configuration<T>,
    pub strain: Tensor<T, 4>,
    /// The three latest `ε₃₃` and `ε₁₁ + ε₂₂`, the last first.
    thickness: Tensor<T, 3>,
    area: Tensor<T, 3>,
    /// `−∂ε₃₃/∂(ε₁₁ + ε₂₂)` at the latest step, with the dashpots locked.
    contraction: T,
    continuations: usize,
}

#[derive(Clone)]
pub(super) struct BranchHistory<T> {
    /// Those of the elastic strain.
    pub axes: Axes<T>,
    /// The three latest `q`, the last first.
    pub viscous: [Tensor<T, 4>; 3],
}

impl<T: Real, K: StepKinematics> HistoryIntegrator<T, K> {
    #[inline(always)]
    pub fn new(law: &Law, state: PlaneState) -> Self {
        let zero = Tensor::zero();
        let axes = Axes::of(&zero);
        let branches = vec![BranchHistory { axes, viscous: [zero; 3] }; law.branches()];
        let (mut step, rest) = (Step::new(law), K::configuration(&K::zero(), law.strain_scale));
        step.is_plane_stress = state == PlaneState::PlaneStress;
        Self {
            step,
            strain_scale: law.strain_scale,
            axes,
            branches,
            configuration: rest,
            last_configuration: rest,
            strain: zero,
            thickness: Tensor::zero(),
            area: Tensor::zero(),
            contraction: T::zero(),
            continuations: 0,
        }
    }

    /// Interpolates the deformation between the frames, and gives the step its principal strains.
    #[inline(always)]
    fn set_strain(&mut self, scheduled: &ScheduledStep, frames: &[K::Components<T>], thickness: T) {
        let mut sum = K::zero();
        for &(frame, weight) in &scheduled.weights {
            for i in 0..K::COUNT {
                let term = frames[frame].as_ref()[i];
                sum.as_mut()[i] = T::splat(weight).mul_add(term, sum.as_ref()[i]);
            }
        }
        self.last_configuration = self.configuration;
        self.configuration = K::configuration(&sum, self.strain_scale);
        (self.strain, Principal { axes: self.axes, values: self.step.strain }) =
            K::strain(&self.configuration, thickness);
        self.step.set_time_step(T::splat(scheduled.dt));
    }

    /// Takes a step, and returns its stress.
    #[inline(always)]
    pub fn advance(
        &mut self,
        scheduled: &ScheduledStep,
        frames: &[K::Components<T>],
    ) -> Result<Tensor<T, 4>, Diverged> {
        let [w0, w1, w2] = scheduled.predictor;
        let predictor = Tensor([T::splat(w0), T::splat(w1), T::splat(w2)]);
        self.set_strain(scheduled, frames, predictor.dot(&self.thickness));
        let (step, area) = (&mut self.step, self.strain[0] + self.strain[1]);
        // Noise defeats extrapolation, but its error in the area strain is known:
        // ε₃₃ ≈ extrapolated ε₃₃ − contraction · (area − extrapolated area).
        let missed = area - predictor.dot(&self.area);
        self.strain[THICKNESS] = self.contraction.mul_sub_from(missed, self.strain[THICKNESS]);
        step.strain[THICKNESS] = self.strain[THICKNESS];
        self.area = Tensor([area, self.area[0], self.area[1]]);
        for (branch, history) in step.branches.iter_mut().zip(&mut self.branches) {
            let path = [&self.last_configuration, &self.configuration];
            let elastic = Principal { axes: history.axes, values: branch.elastic };
            let trial = K::trial_strain(path, &elastic, &(self.strain - history.viscous[0]));
            (history.axes, branch.previous) = (trial.axes, step.strain - trial.values);
            let mut guess = self.strain;
            for age in 0..3 {
                guess = guess.minus(predictor[age], &history.viscous[age]);
            }
            branch.elastic = history.axes.normal(&guess);
        }
        let target = step.strain;
        if step.solve(scheduled.tolerance, Need::Stress).is_err() {
            self.continuations += 1;
            if self.continuations > MAX_CONTINUATIONS {
                return Err(Diverged);
            }
            step.continue_from_rest(&target, scheduled.tolerance)?;
        }
        self.strain[THICKNESS] = step.strain[THICKNESS];
        self.thickness = Tensor([self.strain[THICKNESS], self.thickness[0], self.thickness[1]]);
        let mut stress = self.axes.tensor(&step.equilibrium.gradient);
        let mut stiffness = step.equilibrium.hessian.0[THICKNESS];
        for (branch, history) in step.branches.iter().zip(&mut self.branches) {
            let viscous = self.strain - history.axes.tensor(&branch.elastic);
            history.viscous = [viscous, history.viscous[0], history.viscous[1]];
            stress = stress + history.axes.tensor(&branch.energy.gradient);
            stiffness = stiffness + branch.energy.hessian.0[THICKNESS];
        }
        if step.is_plane_stress {
            // (C₃₁ + C₃₂) / 2 C₃₃, kept finite for a law without stiffness.
            self.contraction =
                (stiffness[0] + stiffness[1]) / T::splat(1e-140).plus(2.0, stiffness[2]);
        }
        Ok(stress)
    }

    /// Returns to a step whose state [`Self::integrate`] stored, and linearises there.
    #[inline(always)]
    pub fn restore(
        &mut self,
        scheduled: &ScheduledStep,
        frames: &[K::Components<T>],
        state: &[f64],
    ) {
        self.set_strain(scheduled, frames, T::load(state));
        let branches = self.step.branches.iter_mut().zip(&mut self.branches);
        for ((branch, history), state) in branches.zip(state[T::LANES..].chunks_exact(4 * T::LANES))
        {
            for i in 0..4 {
                history.viscous[0][i] = T::load(&state[i * T::LANES..]);
            }
            Principal { axes: history.axes, values: branch.elastic } =
                Principal::of(&(self.strain - history.viscous[0]));
        }
        self.step.evaluate();
        self.step.linearise();
    }

    #[inline(always)]
    fn store(&self, state: &mut [f64]) {
        self.strain[THICKNESS].store(state);
        let slots = state[T::LANES..].chunks_exact_mut(4 * T::LANES);
        for (history, slot) in self.branches.iter().zip(slots) {
            for i in 0..4 {
                history.viscous[0][i].store(&mut slot[i * T::LANES..]);
            }
        }
    }

    /// Solves a whole history from rest, and stores each step's state unless `states` is empty.
    #[inline(never)]
    pub fn integrate(
        &mut self,
        schedule: &Schedule,
        frames: &[K::Components<T>],
        stress: &mut [K::Components<T>],
        states: &mut [f64],
    ) -> Result<(), Diverged> {
        T::vectorized(
            #[inline(always)]
            || {
                (self.thickness, self.area) = (Tensor::zero(), Tensor::zero());
                self.configuration = K::configuration(&K::zero(), self.strain_scale);
                (self.contraction, self.continuations) = (T::zero(), 0);
                for (branch, history) in self.step.branches.iter_mut().zip(&mut self.branches) {
                    (branch.elastic, history.viscous) = (Tensor::zero(), [Tensor::zero(); 3]);
                }
                let mut states = states.chunks_exact_mut((1 + 4 * self.branches.len()) * T::LANES);
                for scheduled in &schedule.steps {
                    let reached = self.advance(scheduled, frames)?;
                    if let Some(frame) = scheduled.frame {
                        stress[frame] = K::stress(&self.configuration, &reached);
                    }
                    if let Some(state) = states.next() {
                        self.store(state);
                    }
                }
                Ok(())
            },
        )
    }
}
