//! One implicit Euler step: the only place where the evolution equation is solved.
//!
//! ```text
//! r = ε − e − q* − Δt ∂Φ*/∂A = 0   in each branch, with A = ∂Ψ/∂e
//! σ₃₃ = 0                           in plane stress
//! ```
//!
//! All quantities are divided by the law's scales. The unknowns are the elastic strain
//! `e = ε − q` of each branch and, in plane stress, `ε33`. Branches meet only in `ε33`, so each is
//! eliminated by itself and the cost is linear in their number. For the same reason each may have
//! axes of its own, and with `N` = 3 those are its principal ones. Finite strain needs `N` = 3; its
//! strains are logarithmic, and its stresses Kirchhoff's.

use super::kinematics::{SmallStrain, StepKinematics};
use super::potential::{Definition, Potential};
use super::{Diverged, Kinematics, Law};
use crate::math::{Factors, Real, Tensor, TensorMap};

/// The place of the 33 component.
pub(super) const THICKNESS: usize = 2;
const MAX_ITERATIONS: usize = 100;
/// Corrections this small are round-off, whatever the strain.
const NEGLIGIBLE: f64 = 1e-10;

/// In relaxation times. The branch has then relaxed to ten digits, and with a longer step the `I` in its
/// Jacobian would be lost to round-off.
const LONGEST_STEP: f64 = 1e10;

/// What a solve must leave behind.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    Stress,
    Tangent,
}

pub(super) struct Step<T, const N: usize, K = SmallStrain> {
    /// Otherwise `ε33` is prescribed like the other strains.
    pub is_plane_stress: bool,
    pub strain: Tensor<T, N>,
    /// After a solve, its `gradient` and those of the branches' energies add up to the stress.
    pub equilibrium: Potential<T, N, K>,
    pub branches: Vec<BranchStep<T, N, K>>,
    /// The inverse of `∂σ33/∂ε33` with the branches following; zero where `ε33` is prescribed.
    pub thickness_compliance: T,
    squared_residual: T,
    is_linear: bool,
}

pub(super) struct BranchStep<T, const N: usize, K> {
    time_scale: f64,
    longest_interval: f64,
    /// The time step divided by the branch's time scale.
    pub interval: T,
    /// `q*`, the viscous strain that the branch brings into the step.
    pub previous: Tensor<T, N>,
    pub elastic: Tensor<T, N>,
    pub energy: Potential<T, N, K>,
    pub dissipation: Potential<T, N>,
    /// `I + Δt ∂²Φ*/∂A² ∂²Ψ/∂e²`
    pub jacobian: Factors<T, N>,
    /// `∂e/∂ε33`
    pub thickness_response: Tensor<T, N>,
    correction: Tensor<T, N>,
    /// The move that led to `elastic`, of which damping takes half back.
    last_move: Tensor<T, N>,
}

impl<T: Real, K: StepKinematics> BranchStep<T, 3, K> {
    /// `∂²Ψ/∂e²` and the Jacobian for shear between two principal axes. Such shear changes no
    /// invariant, so both are scalars.
    #[inline(always)]
    pub fn in_shear(&self, pair: [usize; 2]) -> [T; 2] {
        let spring = self.energy.shear_hessian(&self.elastic, pair);
        let dashpot = self.dissipation.shear_hessian(&self.energy.gradient, pair);
        [spring, (spring * dashpot).mul_add(self.interval, T::splat(1.0))]
    }
}

impl<T: Real, const N: usize, K: StepKinematics> BranchStep<T, N, K> {
    /// `δe` for a change of the trial strain, and of the invariants of the total strain.
    #[inline(always)]
    pub fn elastic_change(&self, trial: Tensor<T, N>, context: [T; 3]) -> Tensor<T, N> {
        self.jacobian.solve(trial.minus(self.interval, &self.dissipation.gradient_change(context)))
    }

    /// `∂e/∂ε_component`, given how that component changes the invariants of the total strain.
    #[inline(always)]
    fn response(&self, component: usize, context_change: [T; 3]) -> Tensor<T, N> {
        let mut drive = Tensor::zero();
        drive[component] = T::splat(1.0);
        self.elastic_change(drive, context_change)
    }
}

impl<T: Real, const N: usize, K: StepKinematics> Step<T, N, K> {
    #[inline(never)]
    pub fn new(law: &Law) -> Self {
        assert!(law.kinematics == K::KINEMATICS && (N == 3 || law.kinematics == Kinematics::Small));
        let is_quadratic = |form| matches!(form, &Definition::Quadratic(_));

        T::vectorized(
            #[inline(always)]
            || {
                let zero = Tensor::zero();
                let mut branches = Vec::with_capacity(law.branches());
                for (&time_scale, pair) in law.time_scales.iter().zip(law.potentials[1..].chunks(2))
                {
                    // A network's time scale is about its relaxation time; 1/τ = 4 G · fluidity.
                    let rate = match pair {
                        [Definition::Quadratic([_, a]), Definition::Quadratic([_, b])] => {
                            4.0 * a * b
                        }
                        _ => 1.0,
                    };
                    branches.push(BranchStep {
                        time_scale,
                        longest_interval: LONGEST_STEP / rate,
                        interval: T::zero(),
                        previous: zero,
                        elastic: zero,
                        energy: Potential::new(&pair[0], law.strain_scale),
                        dissipation: Potential::new(&pair[1], law.strain_scale),
                        jacobian: TensorMap::zero().factorise(),
                        thickness_response: zero,
                        correction: zero,
                        last_move: zero,
                    });
                }
                Self {
                    is_plane_stress: N < 6,
                    strain: zero,
                    equilibrium: Potential::new(&law.potentials[0], law.strain_scale),
                    branches,
                    thickness_compliance: T::zero(),
                    squared_residual: T::zero(),
                    is_linear: law.kinematics == Kinematics::Small
                        && law.potentials.iter().all(is_quadratic),
                }
            },
        )
    }

    #[inline(always)]
    pub fn set_time_step(&mut self, dt: T) {
        for branch in &mut self.branches {
            branch.interval =
                (dt / T::splat(branch.time_scale)).min(T::splat(branch.longest_interval));
        }
    }

    /// Evaluates the potentials' gradients at the present unknowns.
    #[inline(never)]
    pub fn evaluate(&mut self) {
        T::vectorized(
            #[inline(always)]
            || {
                let unused = [T::zero(); 3];
                self.equilibrium.evaluate::<3>(&self.strain, unused);
                for branch in &mut self.branches {
                    branch.energy.evaluate::<3>(&branch.elastic, unused);
                    let context = self.equilibrium.invariants.values;
                    branch.dissipation.evaluate::<6>(&branch.energy.gradient, context);
                }
            },
        );
    }

    /// Finds the Jacobian of the latest evaluation. Of the equilibrium's Hessian it needs the row 33.
    #[inline(never)]
    pub fn linearise(&mut self) {
        T::vectorized(
            #[inline(always)]
            || {
                let row = self.equilibrium.hessian_at(&self.strain).0[THICKNESS];
                self.equilibrium.hessian.0[THICKNESS] = row;
                let mut pivot = row[THICKNESS];
                for branch in &mut self.branches {
                    let BranchStep { energy, dissipation, elastic, interval, .. } = branch;
                    energy.hessian = energy.hessian_at(elastic);
                    dissipation.hessian = dissipation.hessian_at(&energy.gradient);
                    let mut jacobian = TensorMap::zero();
                    for i in 0..N {
                        jacobian.0[i] =
                            energy.hessian.apply(&dissipation.hessian.0[i].times(*interval));
                        jacobian.0[i][i] += T::splat(1.0);
                    }
                    branch.jacobian = jacobian.factorise();
                    if N < 6 {
                        let context_change = self.equilibrium.invariants.along_component(THICKNESS);
                        branch.thickness_response = branch.response(THICKNESS, context_change);
                        pivot += branch.energy.hessian.0[THICKNESS].dot(&branch.thickness_response);
                    }
                }
                self.thickness_compliance = T::zero();
                if N < 6 && self.is_plane_stress {
                    // The least-squares inverse: zero where nothing resists a change of thickness.
                    self.thickness_compliance = pivot / pivot.mul_add(pivot, T::splat(1e-280));
                }
            },
        );
    }

    /// Newton's corrections from the latest evaluation and Jacobian: `δe = J⁻¹ r`, then `δε₃₃` from
    /// `σ₃₃ + δσ₃₃ = 0`. Returns `−δε₃₃`, and the squared norms of all corrections and all strains.
    #[inline(always)]
    fn correct(&mut self) -> [T; 3] {
        let mut stress = self.equilibrium.gradient[THICKNESS];
        let (mut stress_correction, mut squared_residual) = (T::zero(), T::zero());
        for branch in &mut self.branches {
            let residual = (self.strain - branch.elastic - branch.previous)
                .minus(branch.interval, &branch.dissipation.gradient);
            branch.correction = branch.jacobian.solve(residual);
            squared_residual += residual.dot(&residual);
            stress += branch.energy.gradient[THICKNESS];
            stress_correction += branch.energy.hessian.0[THICKNESS].dot(&branch.correction);
        }
        self.squared_residual = if self.is_plane_stress {
            stress.mul_add(stress, squared_residual)
        } else {
            squared_residual
        };
        let thinning = (stress + stress_correction) * self.thickness_compliance;
        let (mut size, mut scale) = (thinning * thinning, self.strain.dot(&self.strain));
        for branch in &mut self.branches {
            branch.correction = branch.correction.minus(thinning, &branch.thickness_response);
            size += branch.correction.dot(&branch.correction);
            scale += branch.elastic.dot(&branch.elastic);
        }
        [thinning, size, scale]
    }

    /// Applies the corrections to the unknowns and to the stresses, which must stay finite.
    #[inline(always)]
    fn accept(&mut self, thinning: T) -> Result<(), Diverged> {
        let Potential { gradient, hessian, .. } = &mut self.equilibrium;
        *gradient = gradient.minus(thinning, &hessian.0[THICKNESS]);
        let mut squares = gradient.dot(gradient);
        self.strain[THICKNESS] -= thinning;
        for branch in &mut self.branches {
            let Potential { gradient, hessian, .. } = &mut branch.energy;
            *gradient = *gradient + hessian.apply(&branch.correction);
            squares += gradient.dot(gradient);
            branch.elastic = branch.elastic + branch.correction;
        }
        if is_below(squares, T::splat(f64::MAX)) { Ok(()) } else { Err(Diverged) }
    }

    /// Iterates from the present unknowns until a correction is below `tolerance` times the
    /// strain. That last correction is still applied, so the error left is about its square.
    #[inline(always)]
    pub fn solve(&mut self, tolerance: f64, need: Need) -> Result<(), Diverged> {
        let (zero, one) = (T::zero(), T::splat(1.0));
        let (mut best_residual, mut best_size) = (T::splat(f64::MAX), T::splat(f64::MAX));
        let mut last_thickness_move = zero;
        for iteration in 1..=MAX_ITERATIONS {
            self.evaluate();
            self.linearise();
            let [thinning, size, scale] = self.correct();
            // One correction solves a linear law; only NaN and overflow fail there.
            let limit = if self.is_linear {
                T::splat(f64::MAX)
            } else {
                T::splat(NEGLIGIBLE * NEGLIGIBLE).plus(tolerance * tolerance, scale)
            };
            if is_below(size, limit) {
                return self.accept(thinning);
            }

            // A point takes its correction if its residual fell or, since stiff dashpots distort the
            // residual, if the correction is under half the smallest so far. Otherwise it takes back
            // half of its last move.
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
                // The first Jacobian serves again, at half the cost of an iteration.
                self.evaluate();
                let [thinning, next_size, _] = self.correct();
                // The error left is about ρ |δ₂|, with the rate ρ = |δ₂| / |δ₁|. Since δ₂ may be
                // small by chance, ρ is taken as at least 0.1 |δ₁| / |ε|. All sizes are squared.
                let tiny = T::splat(NEGLIGIBLE.powi(4));
                let rate = (next_size / (size + tiny)).max(size.times(0.01) / (scale + tiny));
                if is_below(next_size * rate, limit.times(tolerance * tolerance)) {
                    return self.accept(thinning);
                }
            }
        }
        Err(Diverged)
    }

    /// The stress of the latest solve, where all parts have the same axes.
    #[inline(always)]
    pub fn stress(&self) -> Tensor<T, N> {
        let mut stress = self.equilibrium.gradient;
        for branch in &self.branches {
            stress = stress + branch.energy.gradient;
        }
        stress
    }

    /// `∂σ/∂ε33` with the branches following, where all parts have the same axes.
    #[inline(always)]
    pub fn thickness_stiffness(&self) -> Tensor<T, N> {
        let mut stiffness = self.equilibrium.hessian.0[THICKNESS];
        for branch in &self.branches {
            stiffness = stiffness + branch.energy.hessian.apply(&branch.thickness_response);
        }
        stiffness
    }

    /// The consistent `∂σ/∂ε` of the latest solve, by columns; in plane stress with `ε33` following.
    #[inline(always)]
    pub fn tangent_columns(&self) -> [Tensor<T, N>; N] {
        let mut columns = self.equilibrium.hessian_at(&self.strain).0;
        let thickness_stiffness = self.thickness_stiffness();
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
                columns[j] = columns[j].minus(thinning, &thickness_stiffness);
            }
        }
        columns
    }
}

/// Whether `value < limit` in every lane; false for NaN.
#[inline(always)]
fn is_below<T: Real>(value: T, limit: T) -> bool {
    value.if_less(limit, T::zero(), T::splat(1.0)).greatest_lane() == 0.0
}

/// Adds the correction or, where `retreat` is set, takes back half of the last move.
#[inline(always)]
fn advance<T: Real>(retreat: T, unknown: &mut T, last_move: &mut T, correction: T) {
    let half = last_move.times(0.5);
    *unknown = T::zero().if_less(retreat, *unknown - half, *unknown + correction);
    *last_move = T::zero().if_less(retreat, half, correction);
}
