//! The sigmoid and the softplus, without branches or library calls so that they vectorise.

use super::Real;
use super::elementary::{atanh_series, exp_parts};

#[inline(always)]
pub(crate) fn sigmoid<T: Real>(x: T) -> T {
    let [power, numerator, denominator] = exp_parts(x);
    numerator * power / numerator.mul_add(power, denominator)
}

#[inline(always)]
pub(crate) fn softplus<T: Real>(x: T) -> T {
    // ln(1 + t) = 2 atanh(u) with u = t / (2 + t) ≤ 1/3, where 16 terms reach round-off.
    let [power, numerator, denominator] = exp_parts(x.min(T::zero() - x));
    let u = power * numerator / (power * numerator).plus(2.0, denominator);
    u.mul_add(atanh_series::<T, 16>(u), x.max(T::zero()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn activations_match_the_standard_library() {
        for x in (-19_000..19_000).map(|i| f64::from(i) / 100.0 + 0.003) {
            // The approximant's own error, and what the rounding of `x` is worth.
            let tolerance = 3e-15 + x.abs() * f64::EPSILON;
            assert!((sigmoid(x) * (1.0 + (-x).exp()) - 1.0).abs() < tolerance, "{x}");
            assert!((softplus(x) / x.exp().ln_1p() - 1.0).abs() < tolerance, "{x}");
        }
        assert_eq!((sigmoid(1e300), softplus(1e300)), (1.0, 1e300));
        assert!(sigmoid(-1e300) < 1e-80 && softplus(-1e300) < 1e-80);
    }
}
