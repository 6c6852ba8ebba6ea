//! Other draws of a test's errors, made from the residual that the law leaves.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::Misfit;
use crate::calibrate::rig::Source;
use crate::math::{Matrix, dot};

/// Draws what other errors would add to a term's residuals.
pub(in crate::calibrate) type NoiseModel = Box<dyn Fn(&mut ChaCha8Rng) -> Matrix>;

/// `√(noise² + (0.01 size)² count / 100)`, for each of a curve's or a sweep's `count` values of about
/// this `size`. The second term is a per cent of systematic error, as dimensions and alignment leave it.
/// That does not average out, so more rows give a test no more weight.
pub(in crate::calibrate) fn effective_noise(noise: f64, size: f64, count: usize) -> f64 {
    noise.hypot(0.01 * size * (count as f64 / 100.0).sqrt())
}

/// The residuals, with each `run` of columns multiplied by a random number (the wild bootstrap). That keeps
/// whatever correlation the rows have.
fn resampled(residual: Matrix, run: usize) -> NoiseModel {
    Box::new(move |random| {
        let columns = residual.columns();
        let factors: Vec<f64> =
            (0..columns.div_ceil(run)).map(|_| random.sample(StandardNormal)).collect();
        let drawn = |row, column| factors[column / run] * residual[(row, column)];
        Matrix::from_fn(residual.rows(), columns, drawn)
    })
}

/// For so many `tests` that follow each other in the columns. Where the residuals are smooth, a tenth of each
/// errs together.
pub(in crate::calibrate) fn along_columns(residual: &Matrix, tests: usize) -> (Source, NoiseModel) {
    let misfit = Misfit::of(std::slice::from_ref(residual));
    let scaled = residual.clone().scaled(misfit.repetition().sqrt());
    if misfit.smooth_share > 0.5 {
        (Source::Misfit, resampled(scaled, residual.columns().div_ceil(10 * tests)))
    } else {
        (Source::Noise, resampled(scaled, 1))
    }
}

/// For rows that are alike but for chance, as virtual fields are, with a column for each frame.
///
/// What is random from frame to frame is resampled. What follows the `load`, or is otherwise smooth in time, comes
/// from the mesh or from the law's form. The fit has absorbed that where it could, so each of its courses in time
/// is drawn anew on all rows. That of the load has at least the squares `floor`.
pub(in crate::calibrate) fn across_rows(
    residual: &Matrix,
    load: &[f64],
    floor: f64,
) -> Vec<(Source, NoiseModel)> {
    /// Chance gives a random course about this smooth share, times the root of the frames.
    const CHANCE: f64 = 3.0;
    /// The share of the rows whose smooth errors the law and the flaws absorb.
    const ABSORBED: f64 = 0.2;
    let (rows, frames) = (residual.rows(), residual.columns());
    let unit = |course: &[f64]| {
        Matrix::from_values(frames, course.to_vec())
            .scaled(dot(course, course).max(1e-300).powf(-0.5))
    };
    let load = unit(load);
    let along = residual.times_transposed(&load);
    let rest = residual.clone().plus(-1.0, &along.times(&load));

    let patterns = rest
        .times_transposed(&rest)
        .eigen()
        .map_or(Matrix::identity(rows), |(_, patterns)| patterns);
    let courses = patterns.transposed_times(&rest);
    let share = |row: usize| {
        let share = Misfit::of(&[unit(courses.row(row))]).smooth_share;
        if share > (CHANCE / (frames as f64).sqrt()).min(0.7) { share } else { 0.0 }
    };
    let shares: Vec<f64> = (0..rows).map(share).collect();
    let part = |weight: fn(f64) -> f64| {
        Matrix::from_fn(rows, frames, |row, frame| {
            weight(shares[row]).sqrt() * courses[(row, frame)]
        })
    };
    let rough = patterns.times(&part(|share| 1.0 - share));

    let beyond_noise = along.squared_norm() - rough.squared_norm() / (frames - 1).max(1) as f64;
    let of_load = load.scaled(beyond_noise.max(floor).sqrt());
    let smooth = Matrix::from_values(
        frames,
        [of_load.into_values(), part(|share| share).into_values()].concat(),
    );
    let smooth = smooth.scaled((rows as f64 * (1.0 - ABSORBED)).powf(-0.5));
    let mixed = move |random: &mut ChaCha8Rng| {
        Matrix::from_fn(rows, rows + 1, |_, _| random.sample(StandardNormal)).times(&smooth)
    };
    vec![(Source::Noise, resampled(rough, 1)), (Source::Misfit, Box::new(mixed))]
}
