//! Tensors of second order in space, symmetric or not, by their ordinary components.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

/// The rows and columns of the components 11, 22, 33, 12, 13 and 23.
const PLACES: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [0, 1], [0, 2], [1, 2]];

/// By rows.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Matrix3(pub [[f64; 3]; 3]);

impl Matrix3 {
    pub const IDENTITY: Self = Self::diagonal([1.0; 3]);

    pub const fn diagonal([a, b, c]: [f64; 3]) -> Self {
        Self([[a, 0.0, 0.0], [0.0, b, 0.0], [0.0, 0.0, c]])
    }

    pub fn from_fn(entry: impl Fn(usize, usize) -> f64) -> Self {
        Self(from_fn(|i| from_fn(|j| entry(i, j))))
    }

    /// The identity, with `block` in its upper left corner.
    pub fn from_block<const D: usize>(block: &[[f64; D]; D]) -> Self {
        Self::from_fn(|i, j| if i < D && j < D { block[i][j] } else { f64::from(i == j) })
    }

    pub fn block<const D: usize>(&self) -> [[f64; D]; D] {
        from_fn(|i| from_fn(|j| self.0[i][j]))
    }

    /// From the components 11, 22, 33, 12, 13 and 23, of which those left out are zero.
    pub fn symmetric(components: &[f64]) -> Self {
        let mut tensor = Self::default();
        for (&value, [i, j]) in components.iter().zip(PLACES) {
            (tensor.0[i][j], tensor.0[j][i]) = (value, value);
        }
        tensor
    }

    /// The reverse of [`Self::symmetric`].
    pub fn components(&self) -> [f64; 6] {
        PLACES.map(|[i, j]| self.0[i][j])
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(|i, j| self.0[j][i])
    }

    pub fn trace(&self) -> f64 {
        self.0[0][0] + self.0[1][1] + self.0[2][2]
    }

    fn cofactor(&self, i: usize, j: usize) -> f64 {
        let at = |down: usize, across: usize| self.0[(i + down) % 3][(j + across) % 3];
        at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1)
    }

    pub fn determinant(&self) -> f64 {
        (0..3).map(|j| self.0[0][j] * self.cofactor(0, j)).sum()
    }

    pub fn inverse(&self) -> Self {
        Self::from_fn(|i, j| self.cofactor(j, i)) * self.determinant().recip()
    }

    /// `self · tensor · selfᵀ`
    pub fn push_forward(&self, tensor: &Self) -> Self {
        *self * *tensor * self.transposed()
    }

    /// Of a symmetric tensor: its principal values, and its axes as columns. They are not sorted, so
    /// a tensor without shear out of the plane keeps its third axis.
    pub fn eigen(&self) -> ([f64; 3], Self) {
        let (mut a, mut axes) = (self.0, Self::IDENTITY);
        // Jacobi's method converges quadratically, so six sweeps reach round-off.
        for [p, q] in PLACES[3..].iter().copied().cycle().take(18) {
            let (shear, r) = (a[p][q], 3 - p - q);
            if shear.abs() <= 1e-18 * (a[p][p].abs() + a[q][q].abs()) {
                continue;
            }
            let cotangent = (a[q][q] - a[p][p]) / (2.0 * shear);
            let tan = (cotangent.abs() + (1.0 + cotangent * cotangent).sqrt()).recip();
            let tan = tan.copysign(cotangent);
            let cos = (1.0 + tan * tan).sqrt().recip();
            let turn = |u: f64, v: f64| (cos * (u - tan * v), cos * (v + tan * u));
            (a[p][p], a[q][q]) = (a[p][p] - tan * shear, a[q][q] + tan * shear);
            (a[r][p], a[r][q]) = turn(a[r][p], a[r][q]);
            (a[p][q], a[q][p], a[p][r], a[q][r]) = (0.0, 0.0, a[r][p], a[r][q]);
            axes.0.iter_mut().for_each(|row| (row[p], row[q]) = turn(row[p], row[q]));
        }
        (from_fn(|i| a[i][i]), axes)
    }

    /// A function of a symmetric tensor, applied to its principal values.
    pub fn map_principal(&self, function: impl Fn(f64) -> f64) -> Self {
        let (values, axes) = self.eigen();
        axes.push_forward(&Self::diagonal(values.map(function)))
    }

    /// `F Fᵀ − I` of this `F`, with all its digits where that is small.
    pub fn square_less_identity(&self) -> Self {
        let h = *self - Self::IDENTITY;
        h + h.transposed() + h * h.transposed()
    }

    /// `R` and `U − I` of the polar decomposition `R U`.
    pub fn polar(&self) -> [Self; 2] {
        let square = self.transposed().square_less_identity();
        let strain = square.map_principal(|x| x / (1.0 + (1.0 + x).sqrt()));
        [*self * (Self::IDENTITY + strain).inverse(), strain]
    }
}

impl Add for Matrix3 {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::from_fn(|i, j| self.0[i][j] + other.0[i][j])
    }
}

impl Sub for Matrix3 {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::from_fn(|i, j| self.0[i][j] - other.0[i][j])
    }
}

impl Mul for Matrix3 {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self::from_fn(|i, j| a[i][0] * b[0][j] + a[i][1] * b[1][j] + a[i][2] * b[2][j])
    }
}

impl Mul<f64> for Matrix3 {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::from_fn(|i, j| factor * self.0[i][j])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_polar_decomposition_gives_back_its_factors() {
        let rotation = Matrix3([[2.0, 3.0, 6.0], [3.0, -6.0, 2.0], [6.0, 2.0, -3.0]]) * (1.0 / 7.0);
        let equal_pair = rotation.push_forward(&Matrix3::diagonal([1.0, 1.0, -0.75]));
        let general = Matrix3::symmetric(&[1.5, -0.3, 0.2, 0.4, -0.1, 0.25]);
        for strain in [Matrix3::default(), equal_pair, general] {
            let [turn, found] = (rotation * (Matrix3::IDENTITY + strain)).polar();
            for error in [turn - rotation, found - strain] {
                assert!(error.0.as_flattened().iter().all(|entry| entry.abs() < 1e-13));
            }
        }
    }
}
