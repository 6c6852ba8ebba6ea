//! One time step of a vector of homogeneous tests.
//!
//! The axial strain `x` and the lateral strain `u` give the deformation `F = exp(x A + u L)`, with the
//! mode's directions `A` and `L`. Newton's method on those two, around the step solver, meets
//!
//! ```text
//! x = goal, or S = goal       with the measured stress S = τ₁₁ / λ₁, τ₁₁ / J or τ₁₂
//! τ : L = 0                   on the free faces
//! ```
//!
//! All quantities are divided by the law's scales.

use std::f64::consts::FRAC_1_SQRT_2;

use super::{CurveMode, Increment, Programme};
use crate::material::in_plane::{InPlane, PlaneChange};
use crate::material::kinematics::StepKinematics;
use crate::material::part::Part;
use crate::material::step::{Need, THICKNESS};
use crate::material::{Diverged, Effects, Kinematics, Law};
use crate::math::{Principal, Real, Tensor, exp_m1, logarithmic_mean};

/// The last correction is still applied, so the error left is about the square of this.
const TOLERANCE: f64 = 1e-4;
const MAX_ITERATIONS: usize = 60;
/// The most that a strain may change in one iteration.
const LONGEST_MOVE: f64 = 0.3;

/// What a step prescribes.
pub(super) struct Drive<T> {
    /// In reduced time.
    dt: T,
    goal: T,
    /// One where the goal is a stress, and zero where it is a strain.
    pub is_stress: T,
    /// `a_T`, `b_T` and `c_T`.
    pub factors: Effects<T>,
    /// The derivatives of their logarithms with respect to each parameter of the shift.
    pub shift_slopes: Vec<Effects<T>>,
}

impl<T: Real> Drive<T> {
    pub fn at_rest(law: &Law) -> Self {
        let count = law.shift.as_ref().map_or(0, |shift| shift.parameters().len());
        let (zero, all) =
            (T::zero(), |value| Effects { time: value, stress: value, resistance: value });
        Self {
            dt: zero,
            goal: zero,
            is_stress: zero,
            factors: all(T::splat(1.0)),
            shift_slopes: vec![all(zero); count],
        }
    }

    /// The step is solved for the law at its reference temperature, so `dt` and a prescribed stress are reduced to that.
    pub fn set_goal(&mut self, lane: usize, law: &Law, step: &Increment, dt: f64) {
        (self.goal.lanes_mut()[lane], self.is_stress.lanes_mut()[lane]) = match step.stress {
            None => (step.strain / law.strain_scale, 0.0),
            Some(stress) => (stress / (law.stress_scale * self.factors.stress.lanes()[lane]), 1.0),
        };
        self.dt.lanes_mut()[lane] = dt / self.factors.time.lanes()[lane];
    }

    pub fn set_temperature(&mut self, lane: usize, law: &Law, temperature: Option<f64>) {
        let Some(shift) = &law.shift else { return };
        let slopes = self.shift_slopes.iter_mut().zip(shift.parameter_slopes(temperature));
        for (all, own) in slopes.chain([(&mut self.factors, Effects::at(Some(shift), temperature))])
        {
            all.time.lanes_mut()[lane] = own.time;
            all.stress.lanes_mut()[lane] = own.stress;
            all.resistance.lanes_mut()[lane] = own.resistance;
        }
    }
}

pub(super) struct Integrator<T: Real, K: StepKinematics> {
    pub point: InPlane<T, K>,
    /// The symmetric parts of `A` and `L`.
    pub directions: [Tensor<T, 4>; 2],
    /// The measured stress is `gauge : τ`, times `exp(−shrinkage · [x, u])`.
    pub gauge: Tensor<T, 4>,
    shrinkage: [T; 2],
    /// One where no face is free, so that `u` stays zero.
    is_confined: T,
    /// `x` and `u`.
    unknowns: [T; 2],
    /// `∂u/∂x` at the latest step.
    contraction: T,
    /// One for each part of the law.
    pub courses: Vec<Course<T>>,
    /// `S`, or `x` where `S` is prescribed; and `u`.
    pub answer: [T; 2],
}

/// How a part follows the iteration on `x` and `u`.
#[derive(Clone)]
pub(super) struct Course<T> {
    /// The elastic strain after the latest move.
    elastic: Tensor<T, 4>,
    /// The part's change with `x`, and with `u`.
    pub response: [PlaneChange<T>; 2],
}

/// The stresses at an iterate, and their derivatives with respect to `x` and `u`.
pub(super) struct Tangent<T> {
    /// `S` and `τ : L`.
    pub stresses: [T; 2],
    pub of_measured: [T; 2],
    of_lateral: [T; 2],
    /// `S / (gauge : τ)`
    pub area_factor: T,
}

impl<T: Real> Tangent<T> {
    /// The inverse of the Jacobian of the two conditions, by rows.
    #[inline(always)]
    pub fn inverse(&self, is_stress: T) -> [[T; 2]; 2] {
        let a = is_stress.mul_add(self.of_measured[0], T::splat(1.0) - is_stress);
        let (b, [c, d]) = (is_stress * self.of_measured[1], self.of_lateral);
        let inverse = T::splat(1.0) / b.mul_sub_from(c, a * d);
        [[d * inverse, T::zero() - b * inverse], [T::zero() - c * inverse, a * inverse]]
    }
}

impl<T: Real, K: StepKinematics> Integrator<T, K> {
    /// `programmes` has one for each lane.
    pub fn new(law: &Law, programmes: &[&Programme]) -> Self {
        let (zero, point) = (Tensor::zero(), InPlane::new(law, false));
        let at_rest = Course { elastic: zero, response: [PlaneChange::zero(); 2] };
        let mut new = Self {
            courses: vec![at_rest; point.states.len()],
            point,
            directions: [zero; 2],
            gauge: zero,
            shrinkage: [T::zero(); 2],
            is_confined: T::zero(),
            unknowns: [T::zero(); 2],
            contraction: T::zero(),
            answer: [T::zero(); 2],
        };
        for (lane, &&Programme { mode, is_true_stress, .. }) in programmes.iter().enumerate() {
            for (j, [a, b, c, shear]) in mode.directions().into_iter().enumerate() {
                for (i, value) in [a, b, c, FRAC_1_SQRT_2 * shear].into_iter().enumerate() {
                    new.directions[j][i].lanes_mut()[lane] = value;
                }
                let of_area =
                    if is_true_stress || mode == CurveMode::Volumetric { b + c } else { 0.0 };
                if K::KINEMATICS == Kinematics::Finite {
                    new.shrinkage[j].lanes_mut()[lane] = law.strain_scale * (a + of_area);
                }
            }
            match mode {
                CurveMode::SimpleShear => new.gauge[3].lanes_mut()[lane] = FRAC_1_SQRT_2,
                _ => new.gauge[0].lanes_mut()[lane] = 1.0,
            }
            new.is_confined.lanes_mut()[lane] = f64::from(!mode.has_lateral());
            new.contraction.lanes_mut()[lane] = mode.isochoric_ratio();
        }
        new
    }

    /// Gives the point the deformation that the unknowns make.
    #[inline(always)]
    fn deform(&mut self) {
        let ([x, u], scale) = (self.unknowns, self.point.step.strain_scale);
        let sum = self.directions[0].times(x).plus(u, &self.directions[1]);
        let mut deformation = K::zero();
        let components = deformation.as_mut();
        (components[0], components[1], components[2]) = (sum[0], sum[1], sum[3]);
        if K::KINEMATICS == Kinematics::Finite {
            for i in 0..2 {
                components[i] = exp_m1(sum[i].times(scale)).times(1.0 / scale);
            }
            // F₂₁ = 0: simple shear spins as fast as it shears.
            components[3] = T::zero() - sum[3];
        }
        self.point.deform(&deformation, sum[THICKNESS]);
    }

    /// The change of a strain that is carried along with a unit of the unknown `j`: its normal
    /// components, and its shear. At finite strain, `δb = l b + b lᵀ` with `l = δF F⁻¹`.
    #[inline(always)]
    pub fn carried(&self, strain: &Principal<T>, j: usize) -> (Tensor<T, 3>, T) {
        let direction = &self.directions[j];
        let (normal, shear) = (strain.axes.normal(direction), strain.axes.shear(direction));
        if K::KINEMATICS == Kinematics::Small {
            return (normal, shear);
        }
        // δe₁₂ = d₁₂ Δ coth Δ − w₁₂ Δ, with Δ = e₁ − e₂.
        let (one, gap) = (
            T::splat(1.0),
            (strain.values[0] - strain.values[1]).times(self.point.step.strain_scale),
        );
        let ratio = exp_m1(gap + gap) + one;
        let factor = (ratio + one) / logarithmic_mean(ratio, one, gap + gap).times(2.0);
        (normal, direction[3].mul_sub_from(gap, shear * factor))
    }

    /// The tangent of the latest solve. It also finds each part's `response`.
    #[inline(never)]
    pub fn tangent(&mut self) -> Tangent<T> {
        T::vectorized(
            #[inline(always)]
            || {
                self.point.step.prepare_tangent();
                let InPlane { step, axes, states, .. } = &self.point;
                let (mut changes, mut invariants) = ([Tensor::zero(); 2], [[T::zero(); 3]; 2]);
                for j in 0..2 {
                    invariants[j] = step.total.invariants.along(&axes.normal(&self.directions[j]));
                }
                for (index, (part, state)) in step.parts.iter().zip(states).enumerate() {
                    let in_shear = part.in_shear(&step.total, [0, 1]);
                    for j in 0..2 {
                        let trial = self.carried(&state.trial, j);
                        let response =
                            self.point.strain_change(index, trial, invariants[j], in_shear);
                        changes[j] = changes[j] + response.stress;
                        self.courses[index].response[j] = response;
                    }
                }
                let stress = self.point.stress();
                let ([x, u], [of_x, of_u]) = (self.unknowns, self.shrinkage);
                let area_factor = exp_m1(T::zero() - x.mul_add(of_x, u * of_u)) + T::splat(1.0);
                let (measured, lateral) =
                    (area_factor * self.gauge.dot(&stress), &self.directions[1]);
                Tangent {
                    stresses: [measured, lateral.dot(&stress)],
                    of_measured: [
                        measured.mul_sub_from(of_x, area_factor * self.gauge.dot(&changes[0])),
                        measured.mul_sub_from(of_u, area_factor * self.gauge.dot(&changes[1])),
                    ],
                    of_lateral: [
                        lateral.dot(&changes[0]),
                        lateral.dot(&changes[1]) + self.is_confined,
                    ],
                    area_factor,
                }
            },
        )
    }

    /// Lets the parts follow a move of `x` and `u`, to first order.
    #[inline(always)]
    fn move_parts(&mut self, [along, across]: [T; 2]) {
        let parts = self.point.step.parts.iter().zip(&mut self.point.states);
        for ((part, state), Course { elastic, response: [of_x, of_u] }) in
            parts.zip(&mut self.courses)
        {
            if let Some(flow) = part.flow() {
                *elastic = state
                    .trial
                    .axes
                    .tensor(&flow.elastic)
                    .plus(along, &of_x.elastic)
                    .plus(across, &of_u.elastic);
            }
            if let Some(history) = part.history() {
                let moved = along.mul_add(of_x.history, across.mul_add(of_u.history, history.now));
                state.history = moved.max(history.before);
            }
        }
    }

    /// The size of the strain against which moves count as small: the elastic one if the law yields.
    #[inline(always)]
    fn resolved_strain(&self) -> T {
        let [x, u] = self.unknowns;
        if !self.point.step.has_return_maps {
            return x.mul_add(x, u * u).sqrt();
        }
        let mut squares = T::zero();
        for course in &self.courses {
            squares += course.elastic.dot(&course.elastic);
        }
        squares.sqrt()
    }

    /// Takes a step, and leaves its `answer`.
    #[inline(never)]
    pub fn advance(&mut self, drive: &Drive<T>) -> Result<(), Diverged> {
        T::vectorized(
            #[inline(always)]
            || {
                let (zero, one, is_stress) = (T::zero(), T::splat(1.0), drive.is_stress);
                // The last move of the step before is kept only now, since the sensitivities read its start.
                self.deform();
                for (index, course) in self.courses.iter().enumerate() {
                    if self.point.step.parts[index].flow().is_some() {
                        self.point.keep_flow(index, Principal::of(&course.elastic));
                    }
                }
                self.point.begin_step(drive.dt);
                for part in &mut self.point.step.parts {
                    part.set_strength(drive.factors.resistance);
                }
                let stride = (one - is_stress) * (drive.goal - self.unknowns[0]);
                self.unknowns[0] += stride;
                self.unknowns[1] += stride * self.contraction;
                let (mut longest, mut last) =
                    (T::splat(LONGEST_MOVE / self.point.step.strain_scale), [zero; 2]);
                for _ in 0..MAX_ITERATIONS {
                    self.deform();
                    for (index, course) in self.courses.iter().enumerate() {
                        self.point.lock_flow(index, &course.elastic);
                    }
                    self.point.solve(TOLERANCE, Need::Tangent)?;
                    let tangent = self.tangent();
                    let [measured, lateral] = tangent.stresses;
                    let (excess, inverse) =
                        (is_stress * (measured - drive.goal), tangent.inverse(is_stress));
                    let mut moves = [zero; 2];
                    for j in 0..2 {
                        moves[j] = zero - inverse[j][0].mul_add(excess, inverse[j][1] * lateral);
                    }
                    let size = moves[0].mul_add(moves[0], moves[1] * moves[1]).sqrt();
                    // Across the corners of a yield surface, full moves can go to and fro for ever. So a move that
                    // turns back goes at most half of the last one.
                    let half = last[0].mul_add(last[0], last[1] * last[1]).sqrt().times(0.5);
                    let turn = moves[0].mul_add(last[0], moves[1] * last[1]);
                    longest = turn.if_less(zero, half.if_less(size, half, longest), longest);
                    let share = size.if_less(longest, one, longest / size);
                    for j in 0..2 {
                        moves[j] = moves[j] * share;
                        self.unknowns[j] += moves[j];
                    }
                    last = moves;
                    self.move_parts(moves);
                    let [x, u] = self.unknowns;
                    let limit = T::splat(1e-9).plus(TOLERANCE, self.resolved_strain());
                    // NaN is not below the limit either.
                    if size.if_less(limit, zero, one).greatest_lane() == 0.0 {
                        let [of_x, of_u] = tangent.of_measured;
                        let stress = moves[0].mul_add(of_x, moves[1].mul_add(of_u, measured));
                        self.answer = [zero.if_less(is_stress, x, stress), u];
                        self.contraction = zero - tangent.of_lateral[0] / tangent.of_lateral[1];
                        return Ok(());
                    }
                }
                Err(Diverged)
            },
        )
    }
}
