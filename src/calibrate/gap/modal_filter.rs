//! Displacements that are quiet enough for a law that yields.
//!
//! A slider turns every wiggle of the strain into plastic strain, and the strain noise of a camera is near a metal's yield
//! strain. The filters of `noise.rs` leave too much of it, since they treat all modes of the motion alike. Here the
//! shape `u` of each mode gets a Wiener filter of its own, which also varies from place to place:
//!
//! ```text
//! u − Aᵀ (C + diag(signal · C))⁻¹ A u
//! ```
//!
//! `A u` are the forces that the elastic reference law leaves on the nodes, and `signal` is their power around each node
//! beyond that of the noise. So elastic regions and faint modes become smooth, while a band of plastic flow stays sharp.
//!
//! With that power in units of the noise's, `signal = max(LEAST_SIGNAL, TRUSTED (power − CHANCE))`. The three constants are
//! empirical: they were set on simulated strips of steel and aluminium.

use super::covariance::Covariance;
use crate::math::{Matrix, Sparse, product};

/// The power of the forces is averaged so often over the neighbouring nodes, which takes in about a hundred of them.
const PASSES: usize = 5;
/// By chance, that average of pure noise stays below this multiple of its mean.
const CHANCE: f64 = 1.7;
/// Only this share of the signal counts. What the filter takes too much is added back to first order, whereas nothing
/// undoes the slip that noise has caused.
const TRUSTED: f64 = 0.2;
/// The least signal. It smooths over about six spacings of the points.
const LEAST_SIGNAL: f64 = 0.005;

/// `courses` has a matrix for each window of frames, with a column for each mode in it. `deviation` is that of
/// the noise in one displacement component. `None` if the equations are singular.
pub(super) fn filtered(
    covariance: &Covariance,
    measured: &Matrix,
    courses: &[Matrix],
    deviation: f64,
) -> Option<Matrix> {
    let Covariance { stiffness, matrix, resultants } = covariance;
    let (variances, neighbours) = (matrix.diagonal(), Neighbours::new(covariance, measured.rows()));
    let (mut filtered, mut first) = (Matrix::zeros(measured.rows(), measured.columns()), 0);
    for window in courses {
        for course in (0..window.columns()).map(|mode| window.select_columns(&[mode])) {
            let mut shape = product(measured.view().subcols(first, course.rows()), course.view());
            let forces = stiffness.apply(&shape);
            let power = |row: usize, _| (forces[(row, 0)] / deviation).powi(2) / variances[row];
            let power = neighbours.mean(Matrix::from_fn(forces.rows(), 1, power));
            // The reference law's modulus is arbitrary, so its resultants tell nothing.
            let signal = |row: usize| {
                if row < *resultants {
                    1e12
                } else {
                    (TRUSTED * (power[(row, 0)] - CHANCE)).max(LEAST_SIGNAL)
                }
            };
            let shift =
                Vec::from_iter(variances.iter().enumerate().map(|(row, own)| signal(row) * own));
            stiffness.add_transposed(-1.0, &matrix.factorise(&shift)?.solve(forces), &mut shape);
            for (row, size) in shape.values().iter().enumerate() {
                let pairs = filtered.row_mut(row)[first..].iter_mut().zip(course.values());
                pairs.for_each(|(value, share)| *value += size * share);
            }
        }
        first += window.rows();
    }
    Some(filtered)
}

/// Which equations of free nodes read the same displacements, as the sizes of the entries of `A`.
struct Neighbours(Sparse);

impl Neighbours {
    fn new(Covariance { stiffness, resultants, .. }: &Covariance, displacements: usize) -> Self {
        let free = stiffness.triplets().filter(|(row, ..)| row >= resultants);
        let sizes = free.map(|(row, column, entry)| (row, column, entry.abs()));
        Self(Sparse::new(stiffness.rows(), displacements, sizes.collect()))
    }

    /// The local mean of a column with a value for each equation.
    fn mean(&self, values: Matrix) -> Matrix {
        let (rows, transposed) = (values.rows(), self.0.transposed());
        let sum = |values: &Matrix| self.0.apply(&transposed.apply(values));
        let weights = sum(&Matrix::from_fn(rows, 1, |_, _| 1.0));
        (0..PASSES).fold(values, |values, _| {
            let sums = sum(&values);
            Matrix::from_fn(rows, 1, |row, _| {
                sums[(row, 0)] / weights[(row, 0)].max(f64::MIN_POSITIVE)
            })
        })
    }
}
