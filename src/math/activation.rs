//! The sigmoid and the softplus, without branches or library calls so that they vectorise.

use std::f64::consts::{LN_2, LOG2_E};

use super::Real;

/// `exp(x)` as `power * numerator / denominator`, so that the caller's division is the only one.
#[inline(always)]
fn exp_parts<T: Real>(x: T) -> [T; 3] {
    // Adding this rounds to a whole number and leaves it, biased, in the lowest bits.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64 + 1023.0;

    // Beyond this nothing changes, and products of results would become subnormal and slow.
    let x = x.max(T::splat(-200.0)).min(T::splat(200.0));
    let mut power = T::splat(ROUNDER).plus(LOG2_E, x);
    let r = x.plus(-LN_2, power - T::splat(ROUNDER));
    for lane in power.lanes_mut() {
        *lane = f64::from_bits(lane.to_bits() << 52);
    }
    // The [5/5] Padé approximant is within 1e-15 for |r| ≤ ln 2 / 2.
    let r2 = r * r;
    let even = r2.mul_add(T::splat(3360.0).plus(30.0, r2), T::splat(30240.0));
    let odd = r2.mul_add(T::splat(420.0) + r2, T::splat(15120.0));
    [power, r.mul_add(odd, even), r.mul_sub_from(odd, even)]
}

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
    let (square, mut series) = (u * u, T::zero());
    for term in (0..16).rev() {
        series = series.mul_add(square, T::splat(2.0 / f64::from(2 * term + 1)));
    }
    u.mul_add(series, x.max(T::zero()))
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
