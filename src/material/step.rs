//! One implicit Euler step: the only place where the evolution equation is solved.
//!
//! All quantities are divided by the law's scales. The unknowns are the elastic strain
//! `e = ε − q` of each branch and, in plane stress (`N` = 4), `ε33`. Branches meet only in `ε33`,
//! so each is eliminated by itself and the cost is linear in their number.

use super::law::Definition;
use super::potential::Potential;
use super::{Diverged, Law};
use crate::math::{Factors, Matrix, Real, Tensor};

/// The place of the 33 component.
pub(super) const THICKNESS: usize = 2;
const MAX_ITERATIONS: usize = 100;
/// Corrections this small are round-off, whatever the strain.
const NEGLIGIBLE: f64 = 1e-10;

/// What a solve must leave behind.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    Stress,
    Tangent,
}

pub(super) struct Step<T, const N: usize> {
    pub strain: Tensor<T, N>,
    pub stress: Tensor<T, N>,
    pub equilibrium: Potential<T, N>,
    pub branches: Vec<BranchStep<T, N>>,
    /// `∂σ/∂ε33` with the branches following, and the inverse of its 33 component.
    pub thickness_stiffness: Tensor<T, N>,
    pub thickness_compliance: T,
    /// The stress after the branches' Newton corrections.
    corrected_stress: Tensor<T, N>,
    squared_residual: T,
    is_linear: bool,
}

pub(super) struct BranchStep<T, const N: usize> {
    time_scale: f64,
    /// The time step divided by the branch's time scale.
    pub interval: f64,
    /// `q` at the start of the step.
    pub previous: Tensor<T, N>,
    pub elastic: Tensor<T, N>,
    pub energy: Potential<T, N>,
    pub dissipation: Potential<T, N>,
    /// `I + Δt ∂²Φ*/∂A² ∂²Ψ/∂e²`
    pub jacobian: Factors<T, N>,
    /// `∂e/∂ε33`
    pub thickness_response: Tensor<T, N>,
    mixed: [[T; 3]; 3],
    correction: Tensor<T, N>,
    /// The move that led to `elastic`, of which damping takes half back.
    last_move: Tensor<T, N>,
}

impl<T: Real, const N: usize> BranchStep<T, N> {
    #[inline(always)]
    fn residual(&self, strain: &Tensor<T, N>) -> Tensor<T, N> {
        (*strain - self.elastic - self.previous)
            .minus(T::splat(self.interval), &self.dissipation.gradient)
    }

    /// `∂e/∂ε_component`, given how that component changes the invariants of the total strain.
    #[inline(always)]
    fn response(&self, component: usize, context_change: [T; 3]) -> Tensor<T, N> {
        let mut slopes = [T::zero(); 3];
        for a in 0..3 {
            slopes[a] = Tensor(self.mixed[a]).dot(&Tensor(context_change)).times(-self.interval);
        }
        let mut drive = self.dissipation.invariants.gradient(slopes);
        drive[component] += T::splat(1.0);
        self.jacobian.solve(drive)
    }
}

impl<T: Real, const N: usize> Step<T, N> {
    #[inline(never)]
    pub fn new(law: &Law) -> Self {
        T::vectorized(
            #[inline(always)]
            || {
                let zero = Tensor::zero();
                let mut branches = Vec::with_capacity(law.branches());
                for (&time_scale, pair) in law.time_scales.iter().zip(law.potentials[1..].chunks(2))
                {
                    branches.push(BranchStep {
                        time_scale,
                        interval: 0.0,
                        previous: zero,
                        elastic: zero,
                        energy: Potential::new(&pair[0]),
                        dissipation: Potential::new(&pair[1]),
                        jacobian: Matrix::zero().factorise(),
                        thickness_response: zero,
                        mixed: [[T::zero(); 3]; 3],
                        correction: zero,
                        last_move: zero,
                    });
                }
                Self {
                    strain: zero,
                    stress: zero,
                    equilibrium: Potential::new(&law.potentials[0]),
                    branches,
                    thickness_stiffness: zero,
                    thickness_compliance: T::zero(),
                    corrected_stress: zero,
                    squared_residual: T::zero(),
                    is_linear: law
                        .potentials
                        .iter()
                        .all(|form| matches!(form, Definition::Quadratic(_))),
                }
            },
        )
    }

    #[inline(always)]
    pub fn set_time_step(&mut self, dt: f64) {
        for branch in &mut self.branches {
            branch.interval = dt / branch.time_scale;
        }
    }

    /// Evaluates the potentials, the residual and its Jacobian at the present unknowns.
    #[inline(never)]
    pub fn linearise(&mut self) {
        T::vectorized(
            #[inline(always)]
            || self.linearise_inline(),
        );
    }

    #[inline(always)]
    fn linearise_inline(&mut self) {
        let unused = [T::zero(); 3];
        let slopes = self.equilibrium.evaluate_gradient::<3>(&self.strain, unused);
        let context = &self.equilibrium.invariants;
        let mut stress = self.equilibrium.gradient;
        let mut stiffness =
            context.hessian(&self.strain, slopes.first, &slopes.second).0[THICKNESS];
        let (mut stress_correction, mut squared_residual) = (Tensor::zero(), T::zero());
        for branch in &mut self.branches {
            let interval = T::splat(branch.interval);
            branch.energy.evaluate::<3>(&branch.elastic, unused);
            let force = branch.energy.gradient;
            branch.mixed = branch.dissipation.evaluate::<6>(&force, context.values).mixed;
            let spring = &branch.energy.hessian;
            let mut jacobian = Matrix::zero();
            for i in 0..N {
                jacobian.0[i] = spring.apply(&branch.dissipation.hessian.0[i].times(interval));
                jacobian.0[i][i] += T::splat(1.0);
            }
            branch.jacobian = jacobian.factorise();

            let residual = branch.residual(&self.strain);
            branch.correction = branch.jacobian.solve(residual);
            squared_residual += residual.dot(&residual);
            stress = stress + force;
            stress_correction = stress_correction + spring.apply(&branch.correction);
            if N == 4 {
                branch.thickness_response =
                    branch.response(THICKNESS, context.along_component(THICKNESS));
                stiffness = stiffness + spring.apply(&branch.thickness_response);
            }
        }
        if N == 4 {
            squared_residual = stress[THICKNESS].mul_add(stress[THICKNESS], squared_residual);
            // The least-squares inverse: zero where nothing resists a change of thickness.
            let pivot = stiffness[THICKNESS];
            self.thickness_compliance = pivot / pivot.mul_add(pivot, T::splat(1e-280));
            self.thickness_stiffness = stiffness;
        }
        self.corrected_stress = stress + stress_correction;
        self.squared_residual = squared_residual;
    }

    /// The residual at the present unknowns, corrected with the Jacobian of earlier ones. That
    /// costs half as much as `linearise`.
    #[inline(never)]
    fn reuse_jacobian(&mut self) {
        T::vectorized(
            #[inline(always)]
            || {
                let unused = [T::zero(); 3];
                self.equilibrium.evaluate_gradient::<3>(&self.strain, unused);
                let mut stress = self.equilibrium.gradient;
                for branch in &mut self.branches {
                    branch.energy.evaluate_gradient::<3>(&branch.elastic, unused);
                    let force = branch.energy.gradient;
                    branch
                        .dissipation
                        .evaluate_gradient::<6>(&force, self.equilibrium.invariants.values);
                    branch.correction = branch.jacobian.solve(branch.residual(&self.strain));
                    stress = stress + force + branch.energy.hessian.apply(&branch.correction);
                }
                self.corrected_stress = stress;
            },
        );
    }

    /// Completes the corrections and the stress by the change of thickness. Returns that change,
    /// and the squares of all corrections and of all strains.
    #[inline(always)]
    fn couple(&mut self) -> [T; 3] {
        let thinning = self.corrected_stress[THICKNESS] * self.thickness_compliance;
        let (mut size, mut scale) = (thinning * thinning, self.strain.dot(&self.strain));
        for branch in &mut self.branches {
            branch.correction = branch.correction.minus(thinning, &branch.thickness_response);
            size += branch.correction.dot(&branch.correction);
            scale += branch.elastic.dot(&branch.elastic);
        }
        self.stress = self.corrected_stress.minus(thinning, &self.thickness_stiffness);
        [thinning, size, scale]
    }

    /// Applies the corrections if `error` is below `limit` in every lane, and the stress finite.
    #[inline(always)]
    fn accept(&mut self, thinning: T, error: T, limit: T) -> bool {
        let (zero, one) = (T::zero(), T::splat(1.0));
        let overflow = self.stress.dot(&self.stress).if_less(T::splat(f64::MAX), zero, one);
        let is_solved = error.if_less(limit, overflow, one).greatest_lane() == 0.0;
        if is_solved {
            self.strain[THICKNESS] -= thinning;
            for branch in &mut self.branches {
                branch.elastic = branch.elastic + branch.correction;
            }
        }
        is_solved
    }

    /// Iterates from the present unknowns until a correction is below `tolerance` times the
    /// strain. That last correction is still applied, so the error left is about its square.
    /// Returns the number of linearisations.
    #[inline(always)]
    pub fn solve(&mut self, tolerance: f64, need: Need) -> Result<usize, Diverged> {
        let (zero, one) = (T::zero(), T::splat(1.0));
        let (mut best_residual, mut best_size) = (T::splat(f64::MAX), T::splat(f64::MAX));
        let mut last_thickness_move = zero;
        for iteration in 1..=MAX_ITERATIONS {
            self.linearise();
            let [thinning, size, scale] = self.couple();
            // One correction solves a linear law; only NaN and overflow fail there.
            let limit = if self.is_linear {
                T::splat(f64::MAX)
            } else {
                T::splat(NEGLIGIBLE * NEGLIGIBLE).plus(tolerance * tolerance, scale)
            };
            if self.accept(thinning, size, limit) {
                return Ok(iteration);
            }

            // A lane goes on if its residual fell or, since stiff dashpots distort the residual,
            // if its correction is by far the smallest yet. Otherwise it steps half way back.
            let shrank = size.if_less(best_size.times(0.25).max(limit), zero, one);
            let retreat = self.squared_residual.if_less(best_residual, zero, shrank);
            best_residual = zero.if_less(retreat, best_residual, self.squared_residual);
            best_size = size.if_less(best_size, size, best_size);
            advance(
                retreat,
                &mut self.strain[THICKNESS],
                &mut last_thickness_move,
                zero - thinning,
            );
            for branch in &mut self.branches {
                for i in 0..N {
                    advance(
                        retreat,
                        &mut branch.elastic[i],
                        &mut branch.last_move[i],
                        branch.correction[i],
                    );
                }
            }
            if iteration == 1 && need == Need::Stress {
                self.reuse_jacobian();
                let [thinning, next_size, _] = self.couple();
                // The error left is this correction times the rate at which they shrink. One may be
                // small by chance, but the rate is hardly below a tenth of the first's share.
                let tiny = T::splat(NEGLIGIBLE.powi(4));
                let rate = (next_size / (size + tiny)).max(size.times(0.01) / (scale + tiny));
                if self.accept(thinning, next_size * rate, limit.times(tolerance * tolerance)) {
                    return Ok(iteration);
                }
            }
        }
        Err(Diverged)
    }

    /// The consistent `∂σ/∂ε` of the latest solve, by columns; in plane stress with `ε33` following.
    #[inline(always)]
    pub fn tangent_columns(&mut self) -> [Tensor<T, N>; N] {
        self.equilibrium.evaluate::<3>(&self.strain, [T::zero(); 3]);
        let mut columns = self.equilibrium.hessian.0;
        for j in 0..N {
            if N == 4 && j == THICKNESS {
                continue;
            }
            for branch in &self.branches {
                let response = branch.response(j, self.equilibrium.invariants.along_component(j));
                columns[j] = columns[j] + branch.energy.hessian.apply(&response);
            }
            if N == 4 {
                let thinning = columns[j][THICKNESS] * self.thickness_compliance;
                columns[j] = columns[j].minus(thinning, &self.thickness_stiffness);
            }
        }
        columns
    }
}

#[inline(always)]
fn advance<T: Real>(retreat: T, unknown: &mut T, last_move: &mut T, correction: T) {
    let half = last_move.times(0.5);
    *unknown = T::zero().if_less(retreat, *unknown - half, *unknown + correction);
    *last_move = T::zero().if_less(retreat, half, correction);
}
