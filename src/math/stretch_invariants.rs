//! The invariants of finite strain, from the principal logarithmic strains `e = e₀ s`:
//!
//! ```text
//! x₁ = tr s = ln J / e₀      x₂ = (Ī₁ − 3) / 2e₀²      x₃ = (Ī₂ − 3) / 2e₀²
//! Ī₁ = tr exp(2 dev e)       Ī₂ = tr exp(−2 dev e)
//! ```
//!
//! All are convex in `s`, and both `x₂` and `x₃` tend to `tr dev(s)²` as the strain vanishes.

use super::{Invariants, Real, Tensor, TensorMap, exp_m1, logarithmic_mean};

/// `(1 + a)(1 + b) − 1`
#[inline(always)]
fn compound<T: Real>(a: T, b: T) -> T {
    a.mul_add(b, a + b)
}

impl<T: Real, const N: usize> Invariants<T, N> {
    /// `s` must hold principal values, and `scale` is `e₀`.
    #[inline(always)]
    pub fn of_stretch(s: &Tensor<T, N>, scale: f64) -> Self {
        let trace = s.trace();
        // exp(±2 dev e) − 1. The three exponentials multiply to one, so each pair gives an inverse.
        let mut rising = Tensor::<T, 3>::zero();
        for i in 0..3 {
            rising[i] = exp_m1(s[i].plus(-1.0 / 3.0, trace).times(2.0 * scale));
        }
        let [a, b, c] = rising.0;
        let falling = Tensor([compound(b, c), compound(a, c), compound(a, b)]);
        let (mut second, mut third) = (Tensor::zero(), Tensor::zero());
        for i in 0..3 {
            second[i] = rising[i].plus(-1.0 / 3.0, rising.trace()).times(1.0 / scale);
            third[i] = falling[i].plus(-1.0 / 3.0, falling.trace()).times(-1.0 / scale);
        }
        let factor = 0.5 / (scale * scale);
        let values = [trace, rising.trace().times(factor), falling.trace().times(factor)];
        Self { values, second, third }
    }

    /// The values `i` of `exp(2 dev e)` and of `exp(−2 dev e)`.
    #[inline(always)]
    fn exponentials(&self, i: usize, scale: f64) -> [T; 2] {
        let (one, factor) = (T::splat(1.0), 2.0 / 3.0 * scale * scale);
        [
            one.plus(factor, self.values[1]).plus(scale, self.second[i]),
            one.plus(factor, self.values[2]).plus(-scale, self.third[i]),
        ]
    }

    /// As [`Self::hessian`], for the invariants of [`Self::of_stretch`].
    #[inline(always)]
    pub fn stretch_hessian(
        &self,
        scale: f64,
        slopes: [T; 3],
        curvatures: &[[T; 3]; 3],
    ) -> TensorMap<T, N> {
        // The slopes give dev · diag(w) · dev, with w = 2 Σ slope · exp(±2 dev e).
        let (mut hessian, mut w) = (self.curvature_part(curvatures), Tensor::<T, 3>::zero());
        for i in 0..3 {
            let [rising, falling] = self.exponentials(i, scale);
            w[i] = slopes[1].mul_add(rising, slopes[2] * falling).times(2.0);
        }
        let common = w.trace().times(1.0 / 9.0);
        for i in 0..3 {
            for j in i..3 {
                let own = if i == j { w[i].times(-1.0) } else { w[i] + w[j] };
                let entry = hessian.0[i][j] + common.plus(-1.0 / 3.0, own);
                hessian.0[i][j] = entry;
                hessian.0[j][i] = entry;
            }
        }
        hessian
    }

    /// As [`Self::shear_hessian`]: the difference of two principal stresses over that of their strains.
    #[inline(always)]
    pub fn stretch_shear_hessian(
        &self,
        s: &Tensor<T, N>,
        scale: f64,
        slopes: [T; 3],
        [i, j]: [usize; 2],
    ) -> T {
        let ([a, _], [b, _]) = (self.exponentials(i, scale), self.exponentials(j, scale));
        let [other, _] = self.exponentials(3 - i - j, scale);
        let mean = logarithmic_mean(a, b, (s[i] - s[j]).times(2.0 * scale));
        (mean + mean) * slopes[2].mul_add(other, slopes[1])
    }
}
