//! A term of Ogden's energy (1972), which reads the principal stretches with an exponent of its own:
//!
//! ```text
//! W = 2μ/α² (λ̄₁^α + λ̄₂^α + λ̄₃^α − 3) = 2μ Σ dᵢ² φ₂(α dᵢ)       τ = 2μ dev[d φ₁(α d)]
//! ```
//!
//! `d = ln λ̄` is the deviator of the logarithmic strain, and `μ` the term's shear modulus at rest, as in
//! Abaqus. `W` is convex in `d` for every `α` as long as `μ ≥ 0`. The functions `φ` of [`exp_remainders`]
//! keep it regular at `α = 0`, where it is Hencky's energy.

use serde::{Deserialize, Serialize};

use crate::material::Role;
use crate::material::law::Scales;
use crate::math::{Real, Tensor, TensorMap, exp_remainders, logarithmic_mean};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OgdenTerm {
    /// `μ`, in the law's unit of stress.
    pub modulus: f64,
    /// `α`
    pub exponent: f64,
}

impl OgdenTerm {
    pub fn parameters_mut(&mut self) -> [(Role, &mut f64); 2] {
        [(Role::Constant, &mut self.modulus), (Role::Exponent, &mut self.exponent)]
    }
}

/// A term at its latest evaluation, which must be along principal axes.
pub(super) struct Ogden<T, const N: usize> {
    term: OgdenTerm,
    scales: Scales,
    /// `d`
    deviator: Tensor<T, N>,
    /// `φ₁`, `φ₂` and `φ₃` of each `α dᵢ`.
    remainders: [[T; 3]; 3],
}

impl<T: Real, const N: usize> Ogden<T, N> {
    #[inline(always)]
    pub fn new(term: OgdenTerm, scales: Scales) -> Self {
        Self { term, scales, deviator: Tensor::zero(), remainders: [[T::zero(); 3]; 3] }
    }

    #[inline(always)]
    pub fn evaluate(&mut self, strain: &Tensor<T, N>) {
        self.deviator = strain.deviator().times(T::splat(self.scales.strain));
        for i in 0..3 {
            self.remainders[i] = exp_remainders(self.deviator[i].times(self.term.exponent));
        }
    }

    /// The stress and the energy for a unit of `μ`.
    #[inline(always)]
    fn per_modulus(&self) -> (Tensor<T, N>, T) {
        let (mut stress, mut energy) = (Tensor::zero(), T::zero());
        for i in 0..3 {
            let (d, [first, second, _]) = (self.deviator[i], self.remainders[i]);
            (stress[i], energy) = (d * first, (d * d).mul_add(second, energy));
        }
        self.scaled(2.0, &stress, energy)
    }

    /// `factor` times a stress's deviator and an energy, divided by the law's scales.
    #[inline(always)]
    fn scaled(&self, factor: f64, stress: &Tensor<T, N>, energy: T) -> (Tensor<T, N>, T) {
        let stress = stress.deviator().times(T::splat(factor / self.scales.stress));
        (stress, energy.times(factor / self.scales.energy()))
    }

    #[inline(always)]
    pub fn stress(&self) -> Tensor<T, N> {
        self.per_modulus().0.times(T::splat(self.term.modulus))
    }

    #[inline(always)]
    pub fn energy(&self) -> T {
        self.per_modulus().1.times(self.term.modulus)
    }

    /// `2μ exp(α dᵢ)`, the stiffness along an axis before the deviator is taken.
    #[inline(always)]
    fn axial_stiffness(&self, i: usize) -> T {
        let power =
            T::splat(1.0).plus(self.term.exponent, self.deviator[i] * self.remainders[i][0]);
        power.times(2.0 * self.term.modulus * self.scales.strain / self.scales.stress)
    }

    #[inline(always)]
    pub fn add_stiffness(&self, sum: &mut TensorMap<T, N>) {
        let mut diagonal = TensorMap::zero();
        for i in 0..3 {
            diagonal.0[i][i] = self.axial_stiffness(i);
        }
        let own = diagonal.deviatoric_part();
        for i in 0..3 {
            sum.0[i] = sum.0[i] + own.0[i];
        }
    }

    /// `(τᵢ − τⱼ) / (εᵢ − εⱼ)`
    #[inline(always)]
    pub fn shear_stiffness(&self, [i, j]: [usize; 2]) -> T {
        let logarithm = (self.deviator[i] - self.deviator[j]).times(self.term.exponent);
        logarithmic_mean(self.axial_stiffness(i), self.axial_stiffness(j), logarithm)
    }

    /// The change of the stress and of the energy with `μ`, and with `α`. It uses `φₖ′ = φₖ − k φₖ₊₁`.
    #[inline(always)]
    pub fn parameter_changes(&self) -> [(Tensor<T, N>, T); 2] {
        let (mut stress, mut energy) = (Tensor::zero(), T::zero());
        for i in 0..3 {
            let (d, [first, second, third]) = (self.deviator[i], self.remainders[i]);
            stress[i] = d * d * (first - second);
            energy = (d * d * d).mul_add(second.plus(-2.0, third), energy);
        }
        [self.per_modulus(), self.scaled(2.0 * self.term.modulus, &stress, energy)]
    }
}
