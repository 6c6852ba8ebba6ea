//! Time integration of one vector of points of a full field, whose deformation in the plane is given.

use super::in_plane::InPlane;
use super::kinematics::StepKinematics;
use super::part::Part;
use super::schedule::ScheduledStep;
use super::step::{Need, THICKNESS};
use super::{Diverged, Law, PlaneState, Schedule};
use crate::math::{Principal, Real, Tensor};

/// The numbers from which the adjoint restores a step: `ε₃₃`, the inelastic strains after the step, and the
/// histories before it. A return map is taken again, so it gets its inelastic strain from before the step.
pub(super) fn unknowns(law: &Law) -> usize {
    1 + law.layout().size(4)
}

pub(super) struct HistoryIntegrator<T: Real, K: StepKinematics> {
    pub point: InPlane<T, K>,
    unknowns: usize,
    /// For each part, the two inelastic strains before the latest, the later first.
    earlier: Vec<[Tensor<T, 4>; 2]>,
    /// The three latest `ε₃₃` and `ε₁₁ + ε₂₂`, the last first.
    thickness: Tensor<T, 3>,
    area: Tensor<T, 3>,
    /// `−∂ε₃₃/∂(ε₁₁ + ε₂₂)` at the latest step, with the flows locked.
    contraction: T,
}

impl<T: Real, K: StepKinematics> HistoryIntegrator<T, K> {
    #[inline(always)]
    pub fn new(law: &Law, state: PlaneState) -> Self {
        let point = InPlane::new(law, state == PlaneState::PlaneStress);
        Self {
            unknowns: unknowns(law),
            earlier: vec![[Tensor::zero(); 2]; point.states.len()],
            point,
            thickness: Tensor::zero(),
            area: Tensor::zero(),
            contraction: T::zero(),
        }
    }

    /// Begins a step to the deformation that is interpolated between the frames.
    #[inline(always)]
    fn begin_step(&mut self, scheduled: &ScheduledStep, frames: &[K::Components<T>], thickness: T) {
        let mut sum = K::zero();
        for &(frame, weight) in &scheduled.weights {
            for i in 0..K::COUNT {
                let term = frames[frame].as_ref()[i];
                sum.as_mut()[i] = T::splat(weight).mul_add(term, sum.as_ref()[i]);
            }
        }
        self.point.begin_step(T::splat(scheduled.dt));
        self.point.deform(&sum, thickness);
    }

    #[inline(always)]
    pub fn advance(
        &mut self,
        scheduled: &ScheduledStep,
        frames: &[K::Components<T>],
    ) -> Result<(), Diverged> {
        let [w0, w1, w2] = scheduled.predictor;
        let predictor = Tensor([T::splat(w0), T::splat(w1), T::splat(w2)]);
        self.begin_step(scheduled, frames, predictor.dot(&self.thickness));
        let point = &mut self.point;
        // Noise defeats extrapolation, but its error in the area strain is known:
        // ε₃₃ ≈ extrapolated ε₃₃ − contraction · (area − extrapolated area).
        let area = point.strain[0] + point.strain[1];
        let missed = area - predictor.dot(&self.area);
        point.strain[THICKNESS] = self.contraction.mul_sub_from(missed, point.strain[THICKNESS]);
        point.step.total.strain[THICKNESS] = point.strain[THICKNESS];
        self.area = Tensor([area, self.area[0], self.area[1]]);
        for (index, earlier) in self.earlier.iter_mut().enumerate() {
            let mut guess = point.strain;
            if point.step.parts[index].flow().is_some() {
                let latest = point.states[index].inelastic;
                guess = guess.minus(predictor[0], &latest).minus(predictor[1], &earlier[0]);
                guess = guess.minus(predictor[2], &earlier[1]);
                earlier[1] = earlier[0];
                earlier[0] = latest;
            }
            point.lock_flow(index, &guess);
        }
        point.solve(scheduled.tolerance, Need::Stress)?;
        self.thickness = Tensor([point.strain[THICKNESS], self.thickness[0], self.thickness[1]]);
        let mut stiffness = Tensor::zero();
        for index in 0..point.states.len() {
            let (part, state) = (&point.step.parts[index], &mut point.states[index]);
            stiffness = stiffness + part.locked_stiffness();
            if let Some(history) = part.history() {
                state.history = history.now;
            }
            if let Some(flow) = part.flow() {
                let elastic = Principal { axes: state.trial.axes, values: flow.elastic };
                point.keep_flow(index, elastic);
            }
        }
        if point.step.is_plane_stress {
            // (C₃₁ + C₃₂) / 2 C₃₃, kept finite for a law without stiffness.
            self.contraction =
                (stiffness[0] + stiffness[1]) / T::splat(1e-140).plus(2.0, stiffness[2]);
        }
        Ok(())
    }

    /// Returns to a step whose state [`Self::integrate`] stored, and linearises there.
    #[inline(always)]
    pub fn restore(
        &mut self,
        scheduled: &ScheduledStep,
        frames: &[K::Components<T>],
        stored: &[f64],
    ) {
        self.begin_step(scheduled, frames, T::load(stored));
        let InPlane { step, states, strain, axes, .. } = &mut self.point;
        let mut place = T::LANES;
        for (part, state) in step.parts.iter_mut().zip(states.iter_mut()) {
            state.trial.axes = *axes;
            if let Some(flow) = part.flow_mut() {
                for i in 0..4 {
                    state.inelastic[i] = T::load(&stored[place + i * T::LANES..]);
                }
                state.elastic = Principal::of(&(*strain - state.inelastic));
                (state.trial.axes, flow.elastic) = (state.elastic.axes, state.elastic.values);
                flow.previous = step.total.strain - flow.elastic;
                place += 4 * T::LANES;
            }
            if let Some(history) = part.history_mut() {
                history.before = T::load(&stored[place..]);
                place += T::LANES;
            }
        }
        step.evaluate();
        step.linearise();
        for (part, state) in step.parts.iter().zip(states) {
            if let Some(flow) = part.flow().filter(|_| part.has_return_map()) {
                state.elastic.values = flow.elastic;
            }
        }
    }

    #[inline(always)]
    fn store(&self, stored: &mut [f64]) {
        let InPlane { step, states, strain, .. } = &self.point;
        strain[THICKNESS].store(stored);
        let mut place = T::LANES;
        for (part, state) in step.parts.iter().zip(states) {
            if let Some(flow) = part.flow() {
                let mut inelastic = state.inelastic;
                if part.has_return_map() {
                    inelastic =
                        *strain - state.trial.axes.tensor(&(step.total.strain - flow.previous));
                }
                for i in 0..4 {
                    inelastic[i].store(&mut stored[place + i * T::LANES..]);
                }
                place += 4 * T::LANES;
            }
            if let Some(history) = part.history() {
                history.before.store(&mut stored[place..]);
                place += T::LANES;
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
                self.point.return_to_rest();
                self.earlier.fill([Tensor::zero(); 2]);
                (self.thickness, self.area, self.contraction) =
                    (Tensor::zero(), Tensor::zero(), T::zero());
                let mut states = states.chunks_exact_mut(self.unknowns * T::LANES);
                for scheduled in &schedule.steps {
                    self.advance(scheduled, frames)?;
                    if let Some(frame) = scheduled.frame {
                        stress[frame] =
                            K::stress(&self.point.configurations[1], &self.point.stress());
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
