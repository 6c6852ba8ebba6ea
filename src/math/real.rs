//! The number type of the law: one `f64`, or one for each of several material points.

use std::ops::{Add, AddAssign, Div, Mul, Sub, SubAssign};

/// Code generic over `Real` reaches vector instructions only where it is inlined into
/// [`Real::vectorized`], hence the many `#[inline(always)]`.
pub(crate) trait Real:
    Copy
    + Send
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + AddAssign
    + SubAssign
{
    const LANES: usize;

    fn splat(value: f64) -> Self;
    /// `self * factor + term`, fused where that is fast.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `term - self * factor`, likewise.
    fn mul_sub_from(self, factor: Self, term: Self) -> Self;
    fn sqrt(self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// `then` where `self < other`, else `otherwise`; any comparison with NaN is false.
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self;
    fn greatest_lane(self) -> f64;
    fn lanes(&self) -> &[f64];
    fn lanes_mut(&mut self) -> &mut [f64];
    /// Runs `work`, compiled for this type's instruction set.
    fn vectorized<R>(work: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }

    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        self * Self::splat(factor)
    }

    /// `self + factor * term`
    #[inline(always)]
    fn plus(self, factor: f64, term: Self) -> Self {
        Self::splat(factor).mul_add(term, self)
    }

    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        let mut number = Self::zero();
        number.lanes_mut().copy_from_slice(&values[..Self::LANES]);
        number
    }

    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values[..Self::LANES].copy_from_slice(self.lanes());
    }
}

impl Real for f64 {
    const LANES: usize = 1;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn mul_sub_from(self, factor: Self, term: Self) -> Self {
        term - self * factor
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        if self < other { then } else { otherwise }
    }

    #[inline(always)]
    fn greatest_lane(self) -> f64 {
        self
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        std::slice::from_ref(self)
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }

    #[inline(always)]
    fn vectorized<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}
