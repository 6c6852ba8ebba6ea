//! The invariants `tr s`, `tr dev(s)²` and `tr s⁴`, and the chain rule through them.

use std::f64::consts::FRAC_1_SQRT_2;

use super::{Real, Tensor, TensorMap};

/// Three invariants of one tensor, with the gradients of the second and the third. The first is the
/// trace, whose gradient is the identity.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Invariants<T, const N: usize> {
    pub values: [T; 3],
    pub(super) second: Tensor<T, N>,
    pub(super) third: Tensor<T, N>,
}

impl<T: Real, const N: usize> Invariants<T, N> {
    #[inline(always)]
    pub fn of(s: &Tensor<T, N>) -> Self {
        let (trace, deviator) = (s.trace(), s.deviator());
        let square = symmetric_product(s, s);
        Self {
            values: [trace, deviator.dot(&deviator), square.dot(&square)],
            second: deviator + deviator,
            third: symmetric_product(s, &square).times(T::splat(4.0)),
        }
    }

    /// The gradient of a function that has these slopes in the invariants.
    #[inline(always)]
    pub fn gradient(&self, slopes: [T; 3]) -> Tensor<T, N> {
        let mut gradient = self.third;
        for i in 0..N {
            let third = self.third[i];
            let rest = if i < 3 { slopes[2].mul_add(third, slopes[0]) } else { slopes[2] * third };
            gradient[i] = slopes[1].mul_add(self.second[i], rest);
        }
        gradient
    }

    /// The change of the invariants along a direction.
    #[inline(always)]
    pub fn along(&self, direction: &Tensor<T, N>) -> [T; 3] {
        [direction.trace(), self.second.dot(direction), self.third.dot(direction)]
    }

    /// The change of the invariants with one component.
    #[inline(always)]
    pub fn along_component(&self, i: usize) -> [T; 3] {
        [T::splat(if i < 3 { 1.0 } else { 0.0 }), self.second[i], self.third[i]]
    }

    /// What the curvatures in the invariants give to the Hessian's upper triangle.
    #[inline(always)]
    pub(super) fn curvature_part(&self, curvatures: &[[T; 3]; 3]) -> TensorMap<T, N> {
        let rows = [
            self.gradient(curvatures[0]),
            self.gradient(curvatures[1]),
            self.gradient(curvatures[2]),
        ];
        let mut part = TensorMap::zero();
        for i in 0..N {
            for j in i..N {
                part.0[i][j] = self.second[i].mul_add(rows[1][j], self.third[i] * rows[2][j]);
                if i < 3 {
                    part.0[i][j] += rows[0][j];
                }
            }
        }
        part
    }

    /// The Hessian at `s` of a function with these slopes and curvatures in the invariants.
    #[inline(always)]
    pub fn hessian(
        &self,
        s: &Tensor<T, N>,
        slopes: [T; 3],
        curvatures: &[[T; 3]; 3],
    ) -> TensorMap<T, N> {
        let (mut hessian, cubic) = (self.curvature_part(curvatures), cube_derivative(s));
        let (shear, stiffening) = (slopes[1] + slopes[1], slopes[2].times(4.0));
        for i in 0..N {
            for j in i..N {
                let mut entry = hessian.0[i][j];
                if j < 3 {
                    entry = entry.plus(if i == j { 2.0 / 3.0 } else { -1.0 / 3.0 }, shear);
                } else if i == j {
                    entry += shear;
                }
                // Only shear makes s³ couple two components.
                if i == j || N == 6 || (N == 4 && i != 2 && j != 2) {
                    entry = stiffening.mul_add(cubic.0[i][j], entry);
                }
                hessian.0[i][j] = entry;
                hessian.0[j][i] = entry;
            }
        }
        hessian
    }

    /// What the Hessian at the principal values `s` leaves out: its entry for shear between the
    /// axes `i` and `j`.
    #[inline(always)]
    pub fn shear_hessian(s: &Tensor<T, N>, slopes: [T; 3], [i, j]: [usize; 2]) -> T {
        let cubic = s[i].mul_add(s[i] + s[j], s[j] * s[j]);
        (slopes[1] + slopes[1]).plus(4.0, slopes[2] * cubic)
    }
}

/// `(a b + b a) / 2`
#[inline(always)]
fn symmetric_product<T: Real, const N: usize>(a: &Tensor<T, N>, b: &Tensor<T, N>) -> Tensor<T, N> {
    let mut product = *a;
    if N == 3 {
        for i in 0..3 {
            product[i] = a[i] * b[i];
        }
        return product;
    }
    let shear = (a[3] * b[3]).times(0.5);
    product[0] = a[0].mul_add(b[0], shear);
    product[1] = a[1].mul_add(b[1], shear);
    product[2] = a[2] * b[2];
    product[3] = (a[0] + a[1]).mul_add(b[3], (b[0] + b[1]) * a[3]).times(0.5);
    if N == 6 {
        for (k, i, other) in [(4, 0, 5), (5, 1, 4)] {
            let shear = (a[k] * b[k]).times(0.5);
            product[i] += shear;
            product[2] += shear;
            let crossed = a[3].mul_add(b[other], b[3] * a[other]).times(FRAC_1_SQRT_2);
            product[k] =
                (a[i] + a[2]).mul_add(b[k], (b[i] + b[2]).mul_add(a[k], crossed)).times(0.5);
        }
        product[3] = product[3].plus(0.5 * FRAC_1_SQRT_2, a[4].mul_add(b[5], b[4] * a[5]));
    }
    product
}

/// The upper triangle of `∂s³/∂s`.
#[inline(always)]
fn cube_derivative<T: Real, const N: usize>(s: &Tensor<T, N>) -> TensorMap<T, N> {
    let mut derivative = TensorMap::zero();
    let rows = &mut derivative.0;
    if N == 3 {
        for i in 0..3 {
            rows[i][i] = (s[i] * s[i]).times(3.0);
        }
    } else if N == 4 {
        let (a, b, shear) = (s[0], s[1], s[3]);
        let (sum, shear_squared) = (a + b, shear * shear);
        rows[0][0] = shear_squared.plus(3.0, a * a);
        rows[1][1] = shear_squared.plus(3.0, b * b);
        rows[2][2] = (s[2] * s[2]).times(3.0);
        rows[0][1] = shear_squared.times(0.5);
        rows[0][3] = shear * (sum + a);
        rows[1][3] = shear * (sum + b);
        rows[3][3] = a.mul_add(sum, b * b).plus(1.5, shear_squared);
    } else {
        // h ↦ s²h + shs + hs², written with symmetric products alone.
        let square = symmetric_product(s, s);
        for i in 0..N {
            let mut unit = Tensor::zero();
            unit[i] = T::splat(1.0);
            let twice = symmetric_product(s, &symmetric_product(s, &unit));
            rows[i] = symmetric_product(&square, &unit).plus(T::splat(2.0), &twice);
        }
    }
    derivative
}
