//! The noise of the reference image. It is the same in all later frames, so it does not average out.

use super::covariance::Covariance;
use super::flaws::travel;
use super::noise::Denoised;
use crate::experiment::FieldTest;
use crate::math::statistics::median;
use crate::math::{Matrix, dot, product};

const LEAST_FRAMES: usize = 12;
/// The median of the square of a standard normal number.
const MEDIAN_SQUARE: f64 = 0.455;
/// Of its variance, over that of a frame's own noise. Less may be a misfit of the reference law, and an image has
/// no more noise than a few others.
const SHARES: [f64; 2] = [0.05, 4.0];

/// A fit over the frames after the first, by the force, the travel and a constant.
struct Regression {
    terms: Matrix,
    /// Of the normal equations.
    inverse: Matrix,
}

impl Regression {
    fn new(test: &FieldTest, displacements: &Matrix) -> Option<Self> {
        let frames = test.times.len().checked_sub(1).filter(|&frames| frames >= LEAST_FRAMES)?;
        let courses = [test.measured_boundaries().next()?.1, &travel(test, displacements)];
        let sizes = courses.map(|course| dot(course, course).sqrt());
        let terms = Matrix::from_fn(frames, 3, |frame, k| {
            courses.get(k).map_or(1.0, |course| course[frame + 1] / sizes[k])
        });
        let inverse = terms
            .transposed_times(&terms)
            .plus(1e-9, &Matrix::identity(3))
            .solve(&Matrix::identity(3))?;
        Some(Self { terms, inverse })
    }

    /// For each row, its constant and the variance of what the fit leaves.
    fn constants(&self, histories: &Matrix) -> Vec<[f64; 2]> {
        let moments = product(histories.view().get(.., 1..), self.terms.view());
        let weights = moments.times(&self.inverse);
        let of_row = |row: usize| {
            let later = &histories.row(row)[1..];
            let left = dot(later, later) - dot(weights.row(row), moments.row(row));
            [weights[(row, 2)], left / (later.len() - 3) as f64]
        };
        (0..histories.rows()).map(of_row).collect()
    }
}

/// Takes it out of the `denoised` displacements, or a softer law would gain by making less of it. Returns its
/// deviation over that of a frame's own noise; `None` if it is too small to tell.
pub(super) fn remove(
    test: &FieldTest,
    covariance: &Covariance,
    denoised: &mut Denoised,
) -> Option<f64> {
    let displacements = denoised.displacements.as_mut()?;
    let regression = Regression::new(test, displacements)?;
    // Noise rules the reference law's forces at free nodes. Scatter alone gives their constants this variance.
    let chance = regression.inverse[(2, 2)];
    let forces = regression.constants(&covariance.stiffness.apply(&test.displacements));
    let ratios = forces[covariance.resultants..]
        .iter()
        .map(|[constant, variance]| constant * constant / variance);
    let share = median(ratios.filter(|ratio| ratio.is_finite())) / MEDIAN_SQUARE - chance;
    if share <= SHARES[0].max(0.3 * chance) {
        return None;
    }

    // Creep and a drift of the camera have constant parts too, which look like the loaded field and like a dilatation.
    let constants = regression.constants(displacements).into_iter().map(|[constant, _]| constant);
    let (constants, loaded) =
        (Matrix::from_values(1, constants.collect()), test.most_loaded_frame());
    let signals = Matrix::from_fn(constants.rows(), 4, |row, k| match k {
        0 => displacements[(row, loaded)],
        1 => test.mesh.nodes[row / 2][row % 2] - test.mesh.nodes[0][row % 2],
        _ => f64::from(row % 2 == k % 2),
    });
    let weights =
        signals.transposed_times(&signals).solve(&signals.transposed_times(&constants))?;
    let noise = constants.plus(-1.0, &signals.times(&weights));
    // What exceeds the noise is signal, and stays (Wiener's filter).
    let expected = 1.5 * (share + chance) * denoised.deviation.powi(2) * noise.rows() as f64;
    let part = (expected / noise.squared_norm()).min(1.0);
    let first = usize::from(starts_at_zero(test, denoised.deviation));
    for row in 0..noise.rows() {
        displacements.row_mut(row)[first..].iter_mut().for_each(|u| *u -= part * noise[(row, 0)]);
    }
    Some(share.min(SHARES[1]).sqrt())
}

/// Whether the first frame is the reference image itself, which has no noise against itself.
pub(super) fn starts_at_zero(test: &FieldTest, noise: f64) -> bool {
    test.displacements.column(0).iter().all(|u| u.abs() < 1e-3 * noise)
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
