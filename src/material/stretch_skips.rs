//! Three more skip connections of an energy at finite strain:
//!
//! ```text
//! h₁ ln(1 + κ x₂) / κ + h₂ ln(1 + κ x₃) / κ + h₃ x₂² / 2        1 + κ x₂ = Ī₁ / 3      κ = 2e₀² / 3
//! ```
//!
//! Neurons alone cannot soften below Mooney and Rivlin's law, as most rubbers do at moderate stretch,
//! and their stiffening levels off. `ln Ī₁` and `ln Ī₂` are logarithms of sums of exponentials, so all
//! three terms are convex in the logarithmic strain.

use super::network::{Network, STRETCH_SKIPS};
use crate::math::{Real, ln_1p};

pub(super) struct StretchSkips<T> {
    pub weights: [f64; STRETCH_SKIPS],
    /// `κ`
    rate: f64,
    /// Each term's slope for a unit weight, at the latest input: `3/Ī₁`, `3/Ī₂` and `x₂`.
    slopes: [T; STRETCH_SKIPS],
}

impl<T: Real> StretchSkips<T> {
    /// `None` if the network has none.
    #[inline(always)]
    pub fn new(network: &Network, strain_scale: f64) -> Option<Self> {
        let weights = network.skip[network.inputs()..].try_into().ok()?;
        let rate = 2.0 / 3.0 * strain_scale * strain_scale;
        Some(Self { weights, rate, slopes: [T::zero(); STRETCH_SKIPS] })
    }

    /// Each term's value for a unit weight.
    #[inline(always)]
    pub fn terms(&self, [x2, x3]: [T; 2]) -> [T; STRETCH_SKIPS] {
        let [first, second] = [ln_1p(x2.times(self.rate)), ln_1p(x3.times(self.rate))];
        [first.times(1.0 / self.rate), second.times(1.0 / self.rate), (x2 * x2).times(0.5)]
    }

    #[inline(always)]
    pub fn add_slopes(&mut self, x: [T; 3], sums: &mut [T; 3]) {
        let (one, [h1, h2, h3]) = (T::splat(1.0), self.weights);
        self.slopes = [one / one.plus(self.rate, x[1]), one / one.plus(self.rate, x[2]), x[1]];
        sums[1] = sums[1].plus(h1, self.slopes[0]).plus(h3, self.slopes[2]);
        sums[2] = sums[2].plus(h2, self.slopes[1]);
    }

    #[inline(always)]
    pub fn add_curvatures(&self, sums: &mut [[T; 3]; 3]) {
        let ([a, b, _], [h1, h2, h3]) = (self.slopes, self.weights);
        sums[1][1] = (sums[1][1] + T::splat(h3)).plus(-self.rate * h1, a * a);
        sums[2][2] = sums[2][2].plus(-self.rate * h2, b * b);
    }

    /// Adds the derivatives of `weights · slopes` to the sums of these terms' weights.
    #[inline(always)]
    pub fn add_parameter_slopes(&self, weights: [T; 3], sums: &mut [T]) {
        sums[0] = weights[1].mul_add(self.slopes[0], sums[0]);
        sums[1] = weights[2].mul_add(self.slopes[1], sums[1]);
        sums[2] = weights[1].mul_add(self.slopes[2], sums[2]);
    }
}
