//! Vector numbers, and the choice of instruction set at run time.

use std::ops::{Add, AddAssign, Div, Mul, Sub, SubAssign};

use pulp::{Arch, Simd};

use super::Real;

/// Work that can be done in any number type.
pub(crate) trait Job {
    type Output;
    fn run<T: Real>(self) -> Self::Output;
}

/// An instruction set that this processor has.
#[derive(Debug, Clone, Copy)]
pub(crate) struct InstructionSet(Arch);

impl InstructionSet {
    pub fn widest() -> Self {
        Self(Arch::new())
    }

    /// Scalar first, the widest last.
    pub fn available() -> Vec<Self> {
        let mut sets = vec![Arch::Scalar];
        #[cfg(target_arch = "x86_64")]
        {
            sets.extend(pulp::x86::V3::try_new().map(Arch::V3));
            sets.extend(pulp::x86::V4::try_new().map(Arch::V4));
        }
        #[cfg(target_arch = "aarch64")]
        sets.extend(pulp::aarch64::Neon::try_new().map(Arch::Neon));
        sets.into_iter().map(Self).collect()
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Arch::V4(_) => "AVX-512",
            #[cfg(target_arch = "x86_64")]
            Arch::V3(_) => "AVX2",
            #[cfg(target_arch = "aarch64")]
            Arch::Neon(_) => "NEON",
            _ => "scalar",
        }
    }

    pub fn run<J: Job>(self, job: J) -> J::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Arch::V4(_) => job.run::<Lanes<pulp::x86::V4>>(),
            #[cfg(target_arch = "x86_64")]
            Arch::V3(_) => job.run::<Lanes<pulp::x86::V3>>(),
            #[cfg(target_arch = "aarch64")]
            Arch::Neon(_) => job.run::<Lanes<pulp::aarch64::Neon>>(),
            _ => job.run::<f64>(),
        }
    }
}

/// pulp's proof that an instruction set is present, made from nothing so that constants need no
/// argument to carry it.
trait Detected: Simd {
    type Register: Copy + Send;

    fn proof() -> Self;
}

macro_rules! detected {
    ($($architecture:literal $set:ty => $register:ty),*) => {$(
        #[cfg(target_arch = $architecture)]
        impl Detected for $set {
            type Register = $register;

            #[inline(always)]
            fn proof() -> Self {
                // SAFETY: `Lanes` is private, and only `InstructionSet::run` names it, holding
                // the proof that detection gave.
                unsafe { Self::new_unchecked() }
            }
        }
    )*};
}
detected!(
    "x86_64" pulp::x86::V3 => std::arch::x86_64::__m256d,
    "x86_64" pulp::x86::V4 => std::arch::x86_64::__m512d,
    "aarch64" pulp::aarch64::Neon => std::arch::aarch64::float64x2_t
);

/// The empty array aligns it like a register; pulp's vectors alone would straddle cache lines.
#[derive(Clone, Copy)]
struct Lanes<S: Detected>(S::f64s, [S::Register; 0]);

macro_rules! operators {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Detected> $operator for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(S::proof().$instruction(self.0, other.0), [])
            }
        }
    )*};
}
operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Detected> AddAssign for Lanes<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Detected> SubAssign for Lanes<S> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl<S: Detected> Real for Lanes<S> {
    const LANES: usize = size_of::<Self>() / size_of::<f64>();

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(S::proof().splat_f64s(value), [])
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(S::proof().mul_add_f64s(self.0, factor.0, term.0), [])
    }

    #[inline(always)]
    fn mul_sub_from(self, factor: Self, term: Self) -> Self {
        Self(S::proof().negate_mul_add_f64s(self.0, factor.0, term.0), [])
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(S::proof().sqrt_f64s(self.0), [])
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(S::proof().min_f64s(self.0, other.0), [])
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(S::proof().max_f64s(self.0, other.0), [])
    }

    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        let simd = S::proof();
        Self(simd.select_f64s(simd.less_than_f64s(self.0, other.0), then.0, otherwise.0), [])
    }

    #[inline(always)]
    fn greatest_lane(self) -> f64 {
        S::proof().reduce_max_f64s(self.0)
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        // SAFETY: a register type is plain data that holds `LANES` numbers, aligned at least as they are.
        unsafe { std::slice::from_raw_parts((&raw const self.0).cast(), Self::LANES) }
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        // SAFETY: as in `lanes`.
        unsafe { std::slice::from_raw_parts_mut((&raw mut self.0).cast(), Self::LANES) }
    }

    #[inline(always)]
    fn vectorized<R>(work: impl FnOnce() -> R) -> R {
        S::proof().vectorize(work)
    }
}
