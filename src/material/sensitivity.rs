//! The derivatives of a point's state with respect to the law's parameters, carried forward in time.
//!
//! `z` is the change of a part's elastic strain at a fixed deformation, and `δh` that of its history. A
//! step first takes both through the part's linearisation with the deformation held:
//!
//! ```text
//! (z, δh, δτ) = change(trial: convection · z*) + change(history: δh*) + change(parameter)
//! ```
//!
//! The driver then finds how its unknown strains must move, such as `ε₃₃` in plane stress, and the state
//! follows them.

use super::Effects;
use super::in_plane::{InPlane, PlaneChange};
use super::kinematics::StepKinematics;
use super::part::{Change, Part, Scratch};
use crate::math::{Axes, Real, Tensor};

pub(super) struct Sensitivities<T>(Vec<OfPart<T>>);

/// `z` and `δh` for each parameter. A list is empty if the part has no such state.
struct OfPart<T> {
    elastic: Vec<Tensor<T, 4>>,
    history: Vec<T>,
}

/// The `G` numbers that a driver reads of a stress. They are linear in it.
pub(super) trait Gauge<T: Real, const G: usize> {
    fn read(&self, stress: Tensor<T, 4>) -> Tensor<T, G>;
}

/// The gauge that reads a stress's components.
pub(super) struct Components;

impl<T: Real> Gauge<T, 4> for Components {
    #[inline(always)]
    fn read(&self, stress: Tensor<T, 4>) -> Tensor<T, 4> {
        stress
    }
}

/// The gauge of two directions `d` reads `τ : d` for each.
impl<T: Real> Gauge<T, 2> for [Tensor<T, 4>; 2] {
    #[inline(always)]
    fn read(&self, stress: Tensor<T, 4>) -> Tensor<T, 2> {
        Tensor([self[0].dot(&stress), self[1].dot(&stress)])
    }
}

/// A part's change, with its stress as a [`Gauge`] reads it.
#[derive(Clone, Copy)]
struct Gauged<T, const G: usize> {
    stress: Tensor<T, G>,
    elastic: Tensor<T, 4>,
    history: T,
}

impl<T: Real, const G: usize> Gauged<T, G> {
    #[inline(always)]
    fn zero() -> Self {
        Self { stress: Tensor::zero(), elastic: Tensor::zero(), history: T::zero() }
    }

    /// From a change along the part's `axes`.
    #[inline(always)]
    fn along(axes: &Axes<T>, gauge: &impl Gauge<T, G>, change: &Change<T, 3>) -> Self {
        let stress = gauge.read(axes.tensor(&change.stress));
        Self { stress, elastic: axes.tensor(&change.elastic), history: change.history }
    }

    #[inline(always)]
    fn plus(&self, factor: T, other: &Self) -> Self {
        Self {
            stress: self.stress.plus(factor, &other.stress),
            elastic: self.elastic.plus(factor, &other.elastic),
            history: factor.mul_add(other.history, self.history),
        }
    }
}

impl<T: Real> OfPart<T> {
    #[inline(always)]
    fn add<const G: usize>(&mut self, k: usize, change: &Gauged<T, G>, stress: &mut Tensor<T, G>) {
        *stress = *stress + change.stress;
        if let Some(elastic) = self.elastic.get_mut(k) {
            *elastic = *elastic + change.elastic;
        }
        if let Some(history) = self.history.get_mut(k) {
            *history += change.history;
        }
    }

    /// Takes the state of the step before into this one, given the change with each component of `z*` and
    /// with `δh*`, as far as the part has them.
    #[inline(always)]
    fn carry<const G: usize>(
        &mut self,
        of_elastic: Option<&[Gauged<T, G>; 4]>,
        of_history: Option<&Gauged<T, G>>,
        stresses: &mut [Tensor<T, G>],
    ) {
        for (k, stress) in stresses.iter_mut().enumerate() {
            let mut sum = Gauged { stress: *stress, ..Gauged::zero() };
            if let Some(of_history) = of_history {
                sum = sum.plus(self.history[k], of_history);
            }
            if let Some(of_elastic) = of_elastic {
                for i in 0..4 {
                    sum = sum.plus(self.elastic[k][i], &of_elastic[i]);
                }
                self.elastic[k] = sum.elastic;
            }
            if of_history.is_some() {
                self.history[k] = sum.history;
            }
            *stress = sum.stress;
        }
    }
}

impl<T: Real> Sensitivities<T> {
    /// At rest, for a law with `count` parameters.
    pub fn new<K: StepKinematics>(point: &InPlane<T, K>, count: usize) -> Self {
        let of_part = point.step.parts.iter().map(|part| OfPart {
            elastic: vec![Tensor::zero(); part.flow().map_or(0, |_| count)],
            history: vec![T::zero(); part.history().map_or(0, |_| count)],
        });
        Self(of_part.collect())
    }

    /// Follows the step at which `point` is linearised, with its deformation held. Leaves what the `gauge` reads of `δτ` in
    /// `stresses`, for each parameter. `shift_slopes` holds `∂ ln a_T/∂θ` and `∂ ln c_T/∂θ` for the last parameters.
    #[inline(always)]
    pub fn advance<K: StepKinematics, const G: usize>(
        &mut self,
        point: &mut InPlane<T, K>,
        gauge: &impl Gauge<T, G>,
        shift_slopes: &[Effects<T>],
        scratch: &mut Scratch<T, 3>,
        stresses: &mut [Tensor<T, G>],
    ) {
        stresses.fill(Tensor::zero());
        let mut first = 0;
        for (index, own) in self.0.iter_mut().enumerate() {
            let (part, axes) = (&point.step.parts[index], point.states[index].trial.axes);
            let of_history = Gauged::along(&axes, gauge, &part.history_change());
            // Each call is inlined as a loop of its own, without the terms that the part lacks.
            if part.flow().is_some() {
                let of_elastic = Self::of_elastic(point, index, gauge);
                match part.history() {
                    Some(_) => own.carry(Some(&of_elastic), Some(&of_history), stresses),
                    None => own.carry(Some(&of_elastic), None, stresses),
                }
            } else if part.history().is_some() {
                own.carry(None, Some(&of_history), stresses);
            }

            if !shift_slopes.is_empty() {
                let of_shift = Gauged::along(&axes, gauge, &part.shift_change());
                let of_strength = Gauged::along(&axes, gauge, &part.strength_change());
                for (k, slope) in (stresses.len() - shift_slopes.len()..).zip(shift_slopes) {
                    let change = Gauged::zero()
                        .plus(slope.time, &of_shift)
                        .plus(slope.resistance, &of_strength);
                    own.add(k, &change, &mut stresses[k]);
                }
            }
            let part = &mut point.step.parts[index];
            part.parameter_changes(
                scratch,
                #[inline(always)]
                |k, change| {
                    own.add(
                        first + k,
                        &Gauged::along(&axes, gauge, &change),
                        &mut stresses[first + k],
                    );
                },
            );
            first += part.parameter_count();
        }
    }

    /// The change of a part that flows with each component of its elastic strain before the step.
    #[inline(always)]
    fn of_elastic<K: StepKinematics, const G: usize>(
        point: &InPlane<T, K>,
        index: usize,
        gauge: &impl Gauge<T, G>,
    ) -> [Gauged<T, G>; 4] {
        let mut trials = [Tensor::unit(0), Tensor::unit(1), Tensor::unit(2), Tensor::unit(3)];
        if let Some(convection) = point.convection(index) {
            convection.apply_to_all(&mut trials);
        }
        let axes = &point.states[index].trial.axes;
        let in_shear = point.step.parts[index].in_shear(&point.step.total, [0, 1]);
        let mut changes = [Gauged::zero(); 4];
        for (change, trial) in changes.iter_mut().zip(&trials) {
            let trial = (axes.normal(trial), axes.shear(trial));
            let PlaneChange { stress, elastic, history } =
                point.strain_change(index, trial, [T::zero(); 3], in_shear);
            *change = Gauged { stress: gauge.read(stress), elastic, history };
        }
        changes
    }

    /// Lets a part's state follow `M` unknown strains, of which `moves` has the change with each parameter.
    /// `drifts` holds what a unit of each does to `z` and to the history.
    #[inline(always)]
    pub fn follow<const M: usize>(
        &mut self,
        index: usize,
        drifts: &[PlaneChange<T>; M],
        moves: &[[T; M]],
    ) {
        let OfPart { elastic, history } = &mut self.0[index];
        for (elastic, moves) in elastic.iter_mut().zip(moves) {
            for j in 0..M {
                *elastic = elastic.plus(moves[j], &drifts[j].elastic);
            }
        }
        for (history, moves) in history.iter_mut().zip(moves) {
            for j in 0..M {
                *history = moves[j].mul_add(drifts[j].history, *history);
            }
        }
    }
}
