//! The derivatives of a homogeneous test with respect to the law's parameters, carried forward in time.
//!
//! With the symbols of `adjoint.rs`, and `z` for the change of an elastic strain at fixed deformation:
//!
//! ```text
//! z = J⁻¹ (z* − Δt D ∂A/∂θ − Δt ∂²Φ*/∂A∂θ + Δt ∂Φ*/∂A ∂ ln a_T/∂θ)       δτ = ∂τ/∂θ + Σ H z
//! ```
//!
//! The two conditions of `integrator.rs` then give `δx` and `δu`, which the branches follow.

use super::integrator::{Drive, Integrator, along_axes};
use crate::material::Law;
use crate::material::kinematics::StepKinematics;
use crate::math::{Principal, Real, Tensor};

pub(super) struct Sensitivities<T> {
    /// For each parameter, the derivative of the integrator's `answer`.
    pub answer: Vec<[T; 2]>,
    /// `z` for each parameter, branch after branch.
    elastic: Vec<Tensor<T, 4>>,
    /// `δx` and `δu` for each parameter.
    moves: Vec<[T; 2]>,
    /// The change of one potential's gradient with each of its parameters, and space to find it.
    explicit: Vec<Tensor<T, 3>>,
    scratch: Vec<T>,
}

impl<T: Real> Sensitivities<T> {
    pub fn new(law: &Law) -> Self {
        let count = law.parameters().len();
        Self {
            answer: vec![[T::zero(); 2]; count],
            elastic: vec![Tensor::zero(); count * law.branches()],
            moves: vec![[T::zero(); 2]; count],
            explicit: vec![Tensor::zero(); count],
            scratch: vec![T::zero(); 3 * count],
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
                integrator.step.evaluate();
                integrator.step.linearise();
                let tangent = integrator.tangent();
                let gauges =
                    [integrator.gauge.times(tangent.area_factor), integrator.directions[1]];
                self.at_fixed_deformation(integrator, drive, &gauges);

                let (zero, is_stress) = (T::zero(), drive.is_stress);
                let ([of_x, of_u], inverse) = (tangent.of_measured, tangent.inverse(is_stress));
                for (answer, moves) in self.answer.iter_mut().zip(&mut self.moves) {
                    let [measured, lateral] = *answer;
                    for j in 0..2 {
                        let [a, b] = inverse[j];
                        moves[j] = zero - a.mul_add(is_stress * measured, b * lateral);
                    }
                    let stress = moves[0].mul_add(of_x, moves[1].mul_add(of_u, measured));
                    *answer = [zero.if_less(is_stress, moves[0], stress), moves[1]];
                }
                let changes = self.elastic.chunks_exact_mut(self.moves.len());
                for (index, changes) in changes.enumerate() {
                    let (state, values) =
                        (&integrator.branches[index], integrator.step.branches[index].elastic);
                    // What the deformation alone does to the elastic strain is no part of `z`.
                    let (elastic, mut flow) =
                        (Principal { axes: state.axes(), values }, state.response);
                    for j in 0..2 {
                        let (normal, shear) = integrator.carried(&elastic, j);
                        flow[j] = flow[j] - along_axes(&elastic.axes, &normal, shear);
                    }
                    for (change, moves) in changes.iter_mut().zip(&self.moves) {
                        *change = change.plus(moves[0], &flow[0]).plus(moves[1], &flow[1]);
                    }
                }
            },
        );
    }

    /// Advances `z`, and leaves `δτ : gauge` in `answer` for both gauges.
    #[inline(always)]
    fn at_fixed_deformation<K: StepKinematics>(
        &mut self,
        integrator: &mut Integrator<T, K>,
        drive: &Drive<T>,
        gauges: &[Tensor<T, 4>; 2],
    ) {
        let Self { answer, elastic, explicit, scratch, .. } = self;
        let Integrator { step, axes, branches, configurations, .. } = integrator;
        let (count, mut first) = (answer.len(), step.equilibrium.parameter_count);
        step.equilibrium.push_forward::<3>(scratch, explicit);
        for k in 0..first {
            let stress = axes.tensor(&explicit[k]);
            answer[k] = [gauges[0].dot(&stress), gauges[1].dot(&stress)];
        }
        answer[first..].fill([T::zero(); 2]);

        for (index, changes) in elastic.chunks_exact_mut(count).enumerate() {
            let (branch, axes) = (&mut step.branches[index], branches[index].axes());
            let [spring, shear_jacobian] = branch.in_shear([0, 1]);
            // From `z` of the step before to this one's, by columns.
            let mut columns = [Tensor::zero(); 4];
            for i in 0..4 {
                columns[i][i] = T::splat(1.0);
            }
            let path = [&configurations[0], &configurations[1]];
            if let Some(convection) = K::convection(path, &branches[index].before) {
                convection.apply_to_all(&mut columns);
            }
            for column in &mut columns {
                let normal = branch.jacobian.solve(axes.normal(column));
                *column = along_axes(&axes, &normal, axes.shear(column) / shear_jacobian);
            }
            let [a, b, c, d] = &columns;
            for z in changes.iter_mut() {
                *z = a.times(z[0]).plus(z[1], b).plus(z[2], c).plus(z[3], d);
            }

            let (jacobian, interval) = (branch.jacobian, branch.interval);
            branch.energy.push_forward::<3>(scratch, explicit);
            for (k, force) in (first..).zip(&explicit[..branch.energy.parameter_count]) {
                let flow = jacobian.solve(branch.dissipation.hessian.apply(force));
                changes[k] = changes[k].minus(interval, &axes.tensor(&flow));
                for j in 0..2 {
                    answer[k][j] += gauges[j].dot(&axes.tensor(force));
                }
            }
            first += branch.energy.parameter_count;
            branch.dissipation.push_forward::<6>(scratch, explicit);
            for (k, flow) in (first..).zip(&explicit[..branch.dissipation.parameter_count]) {
                changes[k] = changes[k].minus(interval, &axes.tensor(&jacobian.solve(*flow)));
            }
            first += branch.dissipation.parameter_count;
            let flow = axes.tensor(&jacobian.solve(branch.dissipation.gradient.times(interval)));
            for (k, &slope) in (count - drive.shift_slopes.len()..).zip(&drive.shift_slopes) {
                changes[k] = changes[k].plus(slope, &flow);
            }

            // H is symmetric, so (H z) : gauge = z : (H gauge).
            let mut pulled = *gauges;
            for gauge in &mut pulled {
                let normal = branch.energy.hessian.apply(&axes.normal(gauge));
                *gauge = along_axes(&axes, &normal, spring * axes.shear(gauge));
            }
            for (z, answer) in changes.iter().zip(answer.iter_mut()) {
                *answer = [answer[0] + pulled[0].dot(z), answer[1] + pulled[1].dot(z)];
            }
        }
    }
}
