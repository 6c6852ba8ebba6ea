//! Finite strain in the plane: the split `F = Fᵉ Fᵛ` with the exponential map, after Reese and
//! Govindjee (1998). In logarithmic strains and Kirchhoff stresses, a step is that of small strain:
//!
//! ```text
//! ε = ½ ln(F Fᵀ)       e = ½ ln bᵉ       q = ε − e
//! e* = ½ ln(f bᵉ fᵀ)   with f = F F_before⁻¹ and bᵉ of the step before
//! P = τ F⁻ᵀ
//! ```
//!
//! Tensors near the identity are kept less the identity, so that small strains lose no digits.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::Kinematics;
use super::kinematics::StepKinematics;
use super::step::THICKNESS;
use crate::math::{Axes, Principal, Real, Tensor, exp_m1, ln_1p, logarithmic_mean};

pub(super) struct FiniteStrain;

#[derive(Clone, Copy)]
pub(super) struct Configuration<T> {
    /// `F − I`
    displacement_gradient: Plane<T>,
    /// `F⁻¹`
    inverse: Plane<T>,
    strain_scale: f64,
}

/// A tensor in the plane that need not be symmetric: 11, 12, 21 and 22.
#[derive(Clone, Copy)]
struct Plane<T>([T; 4]);

impl<T: Real> Plane<T> {
    #[inline(always)]
    fn from_symmetric(tensor: &Tensor<T, 4>) -> Self {
        let shear = tensor[3].times(FRAC_1_SQRT_2);
        Self([tensor[0], shear, shear, tensor[1]])
    }

    /// From the kernel's components, times `scale`.
    #[inline(always)]
    fn from_components(&[a, d, shear, spin]: &[T; 4], scale: f64) -> Self {
        let half = scale * FRAC_1_SQRT_2;
        Self([
            a.times(scale),
            (shear - spin).times(half),
            (shear + spin).times(half),
            d.times(scale),
        ])
    }

    #[inline(always)]
    fn symmetric_part(&self) -> Tensor<T, 4> {
        let [a, b, c, d] = self.0;
        Tensor([a, d, T::zero(), (b + c).times(FRAC_1_SQRT_2)])
    }

    #[inline(always)]
    fn plus_identity(&self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a + T::splat(1.0), b, c, d + T::splat(1.0)])
    }

    #[inline(always)]
    fn transposed(&self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a, c, b, d])
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
        Self([a.mul_add(e, b * g), a.mul_add(f, b * h), c.mul_add(e, d * g), c.mul_add(f, d * h)])
    }

    /// `self · tensor · selfᵀ`
    #[inline(always)]
    fn push_forward(&self, tensor: &Tensor<T, 4>) -> Tensor<T, 4> {
        let [a, b, _, d] = self.times(&Self::from_symmetric(tensor)).times(&self.transposed()).0;
        Tensor([a, d, T::zero(), b.times(SQRT_2)])
    }

    /// `(I + h)(I + h)ᵀ − I` of this `h`.
    #[inline(always)]
    fn square_of_sum(&self) -> Tensor<T, 4> {
        let [a, b, _, d] = self.times(&self.transposed()).0;
        Tensor([a, d, T::zero(), b.times(SQRT_2)]).plus(T::splat(2.0), &self.symmetric_part())
    }
}

/// A left Cauchy-Green tensor `b = exp(2 e₀ strain)` in the plane.
struct CauchyGreen<T> {
    strain: Principal<T>,
    /// The principal values of `b − I`.
    excess: Tensor<T, 3>,
}

impl<T: Real> CauchyGreen<T> {
    #[inline(always)]
    fn from_strain(strain: &Principal<T>, scale: f64) -> Self {
        let doubled = strain.values.times(T::splat(2.0 * scale));
        Self {
            strain: *strain,
            excess: Tensor([exp_m1(doubled[0]), exp_m1(doubled[1]), T::zero()]),
        }
    }

    #[inline(always)]
    fn from_excess(excess: &Tensor<T, 4>, thickness_strain: T, scale: f64) -> Self {
        let Principal { axes, values: excess } = Principal::of(excess);
        let [a, b] = [ln_1p(excess[0]).times(0.5 / scale), ln_1p(excess[1]).times(0.5 / scale)];
        Self { strain: Principal { axes, values: Tensor([a, b, thickness_strain]) }, excess }
    }

    /// `f b fᵀ`, where `increment` is `f − I`.
    #[inline(always)]
    fn convected(&self, increment: &Plane<T>, thickness_strain: T, scale: f64) -> Self {
        let pushed = increment.plus_identity().push_forward(&self.strain.axes.tensor(&self.excess));
        Self::from_excess(&(pushed + increment.square_of_sum()), thickness_strain, scale)
    }

    /// `∂b/∂(ln b)` along its own axes: for the two normal components, and for the shear.
    #[inline(always)]
    fn slopes(&self, scale: f64) -> [T; 3] {
        let (a, b) = (self.excess[0] + T::splat(1.0), self.excess[1] + T::splat(1.0));
        let logarithm = (self.strain.values[0] - self.strain.values[1]).times(2.0 * scale);
        [a, b, logarithmic_mean(a, b, logarithm)]
    }
}

/// Multiplies the normal components along `axes`, and the shear between them, by `factors`.
#[inline(always)]
fn scale_along<T: Real>(
    (axes, factors): &(Axes<T>, [T; 3]),
    tensor: &Tensor<T, 4>,
) -> Tensor<T, 4> {
    let normal = axes.normal(tensor);
    let normal = Tensor([normal[0] * factors[0], normal[1] * factors[1], T::zero()]);
    axes.sheared(axes.tensor(&normal), axes.shear(tensor) * factors[2])
}

/// `f − I = (F − F_before) F_before⁻¹`
#[inline(always)]
fn increment<T: Real>([before, now]: [&Configuration<T>; 2]) -> Plane<T> {
    let change = Tensor(now.displacement_gradient.0) - Tensor(before.displacement_gradient.0);
    Plane(change.0).times(&before.inverse)
}

/// `∂q*/∂q`, which leaves the 33 component as it is:
///
/// ```text
/// δe* = (∂b*/∂ ln b*)⁻¹ : f (∂bᵉ/∂ ln bᵉ : δe) fᵀ
/// ```
pub(super) struct Convection<T> {
    /// `∂bᵉ/∂ ln bᵉ` and `∂ ln b*/∂b*`, each along its own axes.
    exponential: (Axes<T>, [T; 3]),
    logarithm: (Axes<T>, [T; 3]),
    /// `f`
    gradient: Plane<T>,
}

impl<T: Real> Convection<T> {
    #[inline(always)]
    pub fn apply_to_all(&self, changes: &mut [Tensor<T, 4>]) {
        let mut columns = [Tensor::zero(); 3];
        for (column, component) in columns.iter_mut().zip([0, 1, 3]) {
            column[component] = T::splat(1.0);
            let pushed = self.gradient.push_forward(&scale_along(&self.exponential, column));
            *column = scale_along(&self.logarithm, &pushed);
        }
        let [a, b, shear] = &columns;
        for change in changes {
            let image = a.times(change[0]).plus(change[1], b).plus(change[3], shear);
            *change = Tensor([image[0], image[1], change[THICKNESS], image[3]]);
        }
    }

    #[inline(always)]
    pub fn apply_transposed(&self, seed: &Tensor<T, 4>) -> Tensor<T, 4> {
        let pulled = self.gradient.transposed().push_forward(&scale_along(&self.logarithm, seed));
        let image = scale_along(&self.exponential, &pulled);
        Tensor([image[0], image[1], seed[THICKNESS], image[3]])
    }
}

impl StepKinematics for FiniteStrain {
    const KINEMATICS: Kinematics = Kinematics::Finite;

    type Components<T: Real> = [T; 4];
    type Configuration<T: Real> = Configuration<T>;

    #[inline(always)]
    fn zero<T: Real>() -> [T; 4] {
        [T::zero(); 4]
    }

    #[inline(always)]
    fn configuration<T: Real>(deformation: &[T; 4], strain_scale: f64) -> Configuration<T> {
        let displacement_gradient = Plane::from_components(deformation, strain_scale);
        let [a, b, c, d] = displacement_gradient.plus_identity().0;
        let adjugate = Tensor([d, T::zero() - b, T::zero() - c, a]);
        let inverse = Plane(adjugate.times(T::splat(1.0) / b.mul_sub_from(c, a * d)).0);
        Configuration { displacement_gradient, inverse, strain_scale }
    }

    #[inline(always)]
    fn strain<T: Real>(at: &Configuration<T>, thickness_strain: T) -> (Tensor<T, 4>, Principal<T>) {
        let excess = at.displacement_gradient.square_of_sum();
        let strain = CauchyGreen::from_excess(&excess, thickness_strain, at.strain_scale).strain;
        (strain.axes.tensor(&strain.values), strain)
    }

    #[inline(always)]
    fn stress<T: Real>(at: &Configuration<T>, kirchhoff: &Tensor<T, 4>) -> [T; 4] {
        let [a, b, c, d] = Plane::from_symmetric(kirchhoff).times(&at.inverse.transposed()).0;
        [a, d, (c + b).times(FRAC_1_SQRT_2), (c - b).times(FRAC_1_SQRT_2)]
    }

    #[inline(always)]
    fn stress_transposed<T: Real>(at: &Configuration<T>, seed: &[T; 4]) -> Tensor<T, 4> {
        Plane::from_components(seed, 1.0).times(&at.inverse).symmetric_part()
    }

    #[inline(always)]
    fn trial_strain<T: Real>(
        path: [&Configuration<T>; 2],
        elastic: &Principal<T>,
        additive: &Tensor<T, 4>,
    ) -> Principal<T> {
        // The thickness is always a principal direction, so there logarithmic strains add.
        let scale = path[0].strain_scale;
        let before = CauchyGreen::from_strain(elastic, scale);
        before.convected(&increment(path), additive[THICKNESS], scale).strain
    }

    #[inline(always)]
    fn convection<T: Real>(
        path: [&Configuration<T>; 2],
        elastic: &Principal<T>,
    ) -> Option<Convection<T>> {
        let (scale, increment, one) = (path[0].strain_scale, increment(path), T::splat(1.0));
        let before = CauchyGreen::from_strain(elastic, scale);
        let trial = before.convected(&increment, T::zero(), scale);
        let [a, b, shear] = trial.slopes(scale);
        Some(Convection {
            exponential: (elastic.axes, before.slopes(scale)),
            logarithm: (trial.strain.axes, [one / a, one / b, one / shear]),
            gradient: increment.plus_identity(),
        })
    }
}
