//! The noise of the reference image. It is the same in all later frames, so it does not average out.

use super::Equilibrium;
use crate::math::statistics::median;
use crate::math::{Matrix, dot};

const LEAST_FRAMES: usize = 12;
/// The median of the square of a standard normal number.
const MEDIAN_SQUARE: f64 = 0.455;
/// Less of it than this, beside the variance of a frame's own noise, may be a misfit of the reference law.
const LEAST_SHARE: f64 = 0.05;

/// Its variance over that of a frame's own noise; `None` if it is too small to tell.
///
/// Noise rules the reference law's forces at free nodes. Each is fitted over the frames by a constant and by the
/// `courses` of the loading, and the constants are set against the scatter.
pub(super) fn share_of_noise(
    equilibrium: &Equilibrium,
    measured: &Matrix,
    courses: [&[f64]; 2],
) -> Option<f64> {
    let frames = measured.columns().checked_sub(1).filter(|&frames| frames >= LEAST_FRAMES)?;
    let terms = Matrix::from_fn(frames, 3, |frame, k| {
        courses.get(k).map_or(1.0, |course| course[frame + 1] / dot(course, course).sqrt())
    });
    let normal = terms.transposed_times(&terms).plus(1e-9, &Matrix::identity(3));
    let inverse = normal.solve(&Matrix::identity(3))?;
    let forces = equilibrium.stiffness.apply(measured);
    let free = forces.view().get(equilibrium.resultants.., 1..);
    let moments = crate::math::product(free, terms.view());
    let weights = moments.times(&inverse);
    let ratios = (0..free.nrows()).map(|row| {
        let squares: f64 = free.row(row).iter().map(|force| force * force).sum();
        let scatter = (squares - dot(weights.row(row), moments.row(row))) / (frames - 3) as f64;
        weights[(row, 2)].powi(2) / scatter
    });
    // Scatter alone gives a constant this variance. A reference image has no more noise than a few frames.
    let chance = inverse[(2, 2)];
    let share = median(ratios.filter(|ratio| ratio.is_finite())) / MEDIAN_SQUARE - chance;
    (share > LEAST_SHARE.max(0.3 * chance)).then_some(share.min(4.0))
}

/// Columns whose products add up to the covariance of the rows of `noise`, which is random from frame to frame.
pub(super) fn covariance_root(noise: &Matrix) -> Option<Matrix> {
    let steps = Matrix::from_fn(noise.rows(), noise.columns() - 2, |row, k| {
        noise[(row, k + 2)] - noise[(row, k + 1)]
    });
    let (powers, patterns) = steps.times_transposed(&steps).eigen()?;
    let size = |k: usize| (powers[k].max(0.0) / (2 * steps.columns()) as f64).sqrt();
    Some(Matrix::from_fn(noise.rows(), noise.rows(), |row, k| patterns[(row, k)] * size(k)))
}
