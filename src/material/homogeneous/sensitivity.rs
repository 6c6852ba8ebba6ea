//! The derivatives of a homogeneous test with respect to the law's parameters.
//!
//! The change of the stress at a fixed deformation upsets the two conditions of `integrator.rs`. They give
//! `δx` and `δu`, which the parts follow.

use super::integrator::{Drive, Integrator};
use crate::material::kinematics::StepKinematics;
use crate::material::part::{Part, Scratch};
use crate::material::sensitivity::Sensitivities;
use crate::math::{Principal, Real, Tensor};

pub(super) struct AnswerSlopes<T> {
    /// For each parameter, the derivative of the integrator's `answer`.
    pub answer: Vec<Tensor<T, 2>>,
    of_state: Sensitivities<T>,
    /// `δx` and `δu` for each parameter.
    moves: Vec<[T; 2]>,
    scratch: Scratch<T, 3>,
}

impl<T: Real> AnswerSlopes<T> {
    /// At rest, for a law with `count` parameters.
    pub fn new<K: StepKinematics>(integrator: &Integrator<T, K>, count: usize) -> Self {
        Self {
            answer: vec![Tensor::zero(); count],
            of_state: Sensitivities::new(&integrator.point, count),
            moves: vec![[T::zero(); 2]; count],
            scratch: Scratch::new(count),
        }
    }

    /// Follows the step that `integrator` has just taken.
    #[inline(never)]
    pub fn advance<K: StepKinematics>(
        &mut self,
        integrator: &mut Integrator<T, K>,
        drive: &Drive<T>,
    ) {
        T::vectorized(
            #[inline(always)]
            || {
                integrator.point.step.evaluate();
                integrator.point.step.linearise();
                let tangent = integrator.tangent();
                let gauges =
                    [integrator.gauge.times(tangent.area_factor), integrator.directions[1]];
                let Self { answer, of_state, moves, scratch } = self;
                of_state.advance(
                    &mut integrator.point,
                    &gauges,
                    &drive.shift_slopes,
                    scratch,
                    answer,
                );
                // A factor on all stresses changes no state, unless a stress is prescribed.
                for (answer, slope) in answer.iter_mut().rev().zip(drive.shift_slopes.iter().rev())
                {
                    answer[0] += slope.stress * tangent.stresses[0];
                }

                let (zero, is_stress) = (T::zero(), drive.is_stress);
                let ([of_x, of_u], inverse) = (tangent.of_measured, tangent.inverse(is_stress));
                for (answer, moves) in answer.iter_mut().zip(moves.iter_mut()) {
                    let [measured, lateral] = answer.0;
                    for j in 0..2 {
                        let [a, b] = inverse[j];
                        moves[j] = zero - a.mul_add(is_stress * measured, b * lateral);
                    }
                    let stress = moves[0].mul_add(of_x, moves[1].mul_add(of_u, measured));
                    *answer = Tensor([zero.if_less(is_stress, moves[0], stress), moves[1]]);
                }
                for (index, part) in integrator.point.step.parts.iter().enumerate() {
                    let mut drifts = integrator.courses[index].response;
                    if let Some(flow) = part.flow() {
                        // What the deformation alone does to the elastic strain is no part of `z`.
                        let axes = integrator.point.states[index].trial.axes;
                        for j in 0..2 {
                            let (normal, shear) =
                                integrator.carried(&Principal { axes, values: flow.elastic }, j);
                            drifts[j].elastic =
                                drifts[j].elastic - axes.sheared(axes.tensor(&normal), shear);
                        }
                    }
                    of_state.follow(index, &drifts, moves);
                }
            },
        );
    }
}
