//! A vector of points whose thickness is a principal direction, taken from step to step. Full fields
//! and curves both drive this, and differ only in what they prescribe.
//!
//! The law is isotropic, so a part's elastic strain, stress and flow all share the axes of its trial
//! strain. That leaves three unknowns to a part instead of four.

use super::finite_strain::Convection;
use super::kinematics::StepKinematics;
use super::part::Part;
use super::step::{Need, Step, THICKNESS};
use super::{Diverged, Kinematics, Law, Slider};
use crate::math::{Axes, Principal, Real, Tensor};

/// A continuation from rest costs about a hundred steps. A law that needs more of them in one
/// history is rejected.
const MAX_CONTINUATIONS: usize = 10;

pub(super) struct InPlane<T: Real, K: StepKinematics> {
    pub step: Step<T, 3, K>,
    /// Before and after the step. In the adjoint, the first is that of the step after.
    pub configurations: [K::Configuration<T>; 2],
    pub strain: Tensor<T, 4>,
    /// The principal axes of `strain`.
    pub axes: Axes<T>,
    /// One for each of the step's parts.
    pub states: Vec<PartState<T>>,
    continuations: usize,
}

#[derive(Clone, Copy)]
pub(super) struct PartState<T> {
    /// The part's trial strain, whose axes it has during the step; the total strain unless it flows.
    pub trial: Principal<T>,
    /// The elastic strain at the start of the step, which only finite strain needs.
    pub before: Principal<T>,
    /// The elastic strain, the inelastic strain and the history at the end of the latest step.
    pub elastic: Principal<T>,
    pub inelastic: Tensor<T, 4>,
    pub history: T,
}

/// A part's `Change` in the fixed axes of the plane.
#[derive(Clone, Copy)]
pub(super) struct PlaneChange<T> {
    pub stress: Tensor<T, 4>,
    pub elastic: Tensor<T, 4>,
    pub history: T,
}

impl<T: Real> PlaneChange<T> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self { stress: Tensor::zero(), elastic: Tensor::zero(), history: T::zero() }
    }
}

impl<T: Real> PartState<T> {
    #[inline(always)]
    fn at_rest() -> Self {
        let zero = Principal::of(&Tensor::zero());
        Self {
            trial: zero,
            before: zero,
            elastic: zero,
            inelastic: Tensor::zero(),
            history: T::zero(),
        }
    }
}

impl<T: Real, K: StepKinematics> InPlane<T, K> {
    #[inline(always)]
    pub fn new(law: &Law, is_plane_stress: bool) -> Self {
        let (mut step, rest) = (Step::new(law), PartState::at_rest());
        step.is_plane_stress = is_plane_stress;
        Self {
            configurations: [K::configuration(&K::zero(), law.strain_scale); 2],
            strain: Tensor::zero(),
            axes: rest.trial.axes,
            states: vec![rest; step.parts.len()],
            step,
            continuations: 0,
        }
    }

    /// Begins another history.
    #[inline(always)]
    pub fn return_to_rest(&mut self) {
        self.configurations[1] = K::configuration(&K::zero(), self.step.strain_scale);
        self.states.fill(PartState::at_rest());
        self.continuations = 0;
    }

    /// Makes the end of the latest step the start of one of length `dt`.
    #[inline(always)]
    pub fn begin_step(&mut self, dt: T) {
        self.configurations[0] = self.configurations[1];
        self.step.set_time_step(dt);
        for (part, state) in self.step.parts.iter_mut().zip(&mut self.states) {
            if K::KINEMATICS == Kinematics::Finite && part.flow().is_some() {
                state.before = state.elastic;
            }
            if let Some(history) = part.history_mut() {
                history.before = state.history;
            }
        }
    }

    /// Sets the deformation at the end of the step. In plane stress, `thickness` is a guess of `ε₃₃`.
    #[inline(always)]
    pub fn deform(&mut self, deformation: &K::Components<T>, thickness: T) {
        self.configurations[1] = K::configuration(deformation, self.step.strain_scale);
        (self.strain, Principal { axes: self.axes, values: self.step.total.strain }) =
            K::strain(&self.configurations[1], thickness);
    }

    /// Finds the trial strain of a part at that deformation, with its flow locked. If it flows, Newton's method
    /// will begin at the elastic strain `guess`.
    #[inline(always)]
    pub fn lock_flow(&mut self, index: usize, guess: &Tensor<T, 4>) {
        let (state, strain) = (&mut self.states[index], self.step.total.strain);
        let Some(flow) = self.step.parts[index].flow_mut() else {
            state.trial = Principal { axes: self.axes, values: strain };
            return;
        };
        let path = [&self.configurations[0], &self.configurations[1]];
        state.trial = K::trial_strain(path, &state.before, &(self.strain - state.inelastic));
        (flow.previous, flow.elastic) =
            (strain - state.trial.values, state.trial.axes.normal(guess));
    }

    #[inline(always)]
    pub fn solve(&mut self, tolerance: f64, need: Need) -> Result<(), Diverged> {
        let target = self.step.total.strain;
        if self.step.solve(tolerance, need).is_err() {
            self.continuations += 1;
            if self.continuations > MAX_CONTINUATIONS {
                return Err(Diverged);
            }
            self.step.continue_from_rest(&target, tolerance)?;
        }
        self.strain[THICKNESS] = self.step.total.strain[THICKNESS];
        Ok(())
    }

    /// The stress of the latest solve.
    #[inline(always)]
    pub fn stress(&self) -> Tensor<T, 4> {
        let mut stress = Tensor::zero();
        for (part, state) in self.step.parts.iter().zip(&self.states) {
            stress = stress + state.trial.axes.tensor(&part.stress());
        }
        stress
    }

    /// The equivalent plastic strain so far: the sliders' accumulated strains, each by its share of the shear modulus
    /// of all. The sliders are the last parts of the `law`.
    #[inline(always)]
    pub fn plastic_strain(&self, law: &Law) -> T {
        let (mut sum, total) =
            (T::zero(), Slider::shear_modulus(&law.sliders).max(f64::MIN_POSITIVE));
        for (state, slider) in self.states.iter().rev().zip(law.sliders.iter().rev()) {
            sum = sum.plus(slider.shear / total, state.history);
        }
        sum
    }

    /// Keeps the `elastic` strain with which a part ends the step at the present deformation.
    #[inline(always)]
    pub fn keep_flow(&mut self, index: usize, elastic: Principal<T>) {
        let state = &mut self.states[index];
        (state.elastic, state.inelastic) =
            (elastic, self.strain - elastic.axes.tensor(&elastic.values));
    }

    /// What a change of a part's trial strain does to it: of the `normal` components and the `shear` along
    /// the part's axes, and of the `invariants` of the total strain. `in_shear` is that of the part.
    #[inline(always)]
    pub fn strain_change(
        &self,
        index: usize,
        (normal, shear): (Tensor<T, 3>, T),
        invariants: [T; 3],
        [stiffness, jacobian]: [T; 2],
    ) -> PlaneChange<T> {
        let (axes, shear) = (&self.states[index].trial.axes, shear / jacobian);
        let change = self.step.parts[index].strain_change(normal, invariants);
        PlaneChange {
            stress: axes.sheared(axes.tensor(&change.stress), stiffness * shear),
            elastic: axes.sheared(axes.tensor(&change.elastic), shear),
            history: change.history,
        }
    }

    /// The derivative of a part's trial strain with respect to its elastic strain `before`; `None` for the identity.
    #[inline(always)]
    pub fn convection(&self, index: usize) -> Option<Convection<T>> {
        K::convection(
            [&self.configurations[0], &self.configurations[1]],
            &self.states[index].before,
        )
    }
}
