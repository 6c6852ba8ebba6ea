//! The noise of tests that have no model of it: its size, and other draws of it.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Misfit, NoiseModel};
use crate::math::Matrix;

/// `√(noise² + (0.01 size)² count / 100)`, for each of a curve's or a sweep's `count` values of about
/// this `size`. The second term is a per cent of systematic error, as dimensions and alignment leave it.
/// That does not average out, so more rows give a test no more weight.
pub(in crate::calibrate) fn effective_noise(noise: f64, size: f64, count: usize) -> f64 {
    noise.hypot(0.01 * size * (count as f64 / 100.0).sqrt())
}

/// The residuals, with each `run` of columns multiplied by a random number (the wild bootstrap).
pub(in crate::calibrate) fn resampled(residual: &Matrix, run: usize) -> NoiseModel<'static> {
    let (residual, columns) = (residual.clone(), residual.columns());
    Box::new(move |random| {
        let factors: Vec<f64> =
            (0..columns.div_ceil(run)).map(|_| random.sample(StandardNormal)).collect();
        let drawn = |row, column| factors[column / run] * residual[(row, column)];
        Ok(Matrix::from_fn(residual.rows(), columns, drawn))
    })
}

/// How many columns err together: one where the residuals are random, and where they are smooth, a
/// tenth of each of so many `tests`.
pub(in crate::calibrate) fn run_length(residual: &Matrix, tests: usize) -> usize {
    let is_smooth = Misfit::of(std::slice::from_ref(residual)).smooth_share > 0.5;
    if is_smooth { residual.columns().div_ceil(10 * tests) } else { 1 }
}
