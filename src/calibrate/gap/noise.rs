//! The level of noise in measured displacements, and displacements with less of it.

use faer::MatRef;
use rayon::prelude::*;

use super::covariance::Covariance;
use super::treatment::Treatment;
use crate::experiment::FieldTest;
use crate::math::statistics::median;
use crate::math::{Matrix, gram, product, quick_dot};

/// Frames that are decomposed together.
const WINDOW: usize = 400;
/// The filters work on so many rows, or so many values, at a time, and so need no further copy of the record.
const ROWS_TOGETHER: usize = 512;
const VALUES_TOGETHER: usize = 2_000_000;
/// With fewer frames, the middle singular value may well be signal.
const FRAMES_FOR_SPECTRUM: usize = 16;
/// The median magnitude of a standard normal number.
const MEDIAN_MAGNITUDE: f64 = 0.6745;
/// Of the semicircle distribution, in radii.
const QUARTILE: f64 = 0.404;
/// Singular values of noise have a lower quartile above this share of their median; those of a signal fall faster.
const FLAT: f64 = 0.6;
/// A frame with a greater share in its own fit is too unlike the others to do without it.
const OWN: f64 = 0.5;
/// Noise below this share of the displacements is rounding.
const NEGLIGIBLE: f64 = 1e-6;

pub(super) struct Denoised {
    /// The standard deviation of the noise in one component.
    pub deviation: f64,
    /// `None` for clean data.
    pub displacements: Option<Matrix>,
    /// For each window of frames, the courses in time of the modes that stand above the noise, as columns.
    pub courses: Vec<Matrix>,
}

/// A window's frames, and the eigenvalues and eigenvectors of their products.
type Spectrum<'a> = (MatRef<'a, f64>, Vec<f64>, Matrix);

pub(super) fn denoise(covariance: &Covariance, test: &FieldTest) -> Denoised {
    let (measured, jackknifes) = (&test.displacements, Treatment::of(test).jackknifes);
    let frames = measured.columns();
    let length = frames.div_ceil(frames.div_ceil(WINDOW));
    let spectrum = |first: usize| {
        let window = measured.view().subcols(first, length.min(frames - first));
        let (values, vectors) = gram(window).eigen()?;
        Some((window, values, vectors))
    };
    let spectra: Vec<Spectrum> =
        (0..frames).into_par_iter().step_by(length).filter_map(spectrum).collect();
    let variances = covariance.matrix.diagonal();
    let of_space = from_equilibrium(covariance, &variances, measured);
    let of_time = median(spectra.iter().map(from_spectrum));
    // Both estimates are too high where signal enters them. That from equilibrium is far too low where neighbouring
    // points share their noise, as overlapping subsets do.
    let is_flat = spectra
        .iter()
        .map(|(_, values, _)| lower_half(values))
        .all(|[middle, low]| low > FLAT * middle);
    let has_plateau = frames >= FRAMES_FOR_SPECTRUM && (is_flat || of_time < 10.0 * of_space);
    let deviation = if has_plateau { of_time } else { of_time.min(of_space) };
    let size = (measured.squared_norm() / measured.values().len() as f64).sqrt();
    if deviation <= NEGLIGIBLE * size || spectra.len() < frames.div_ceil(length) {
        return Denoised { deviation, displacements: None, courses: Vec::new() };
    }

    let (mut truncated, mut rank) = (Matrix::zeros(measured.rows(), frames), 0);
    let mut all_courses = Vec::new();
    for (index, (window, values, vectors)) in spectra.into_iter().enumerate() {
        let of_white =
            deviation * ((window.nrows() as f64).sqrt() + (window.ncols() as f64).sqrt());
        // Noise that is correlated or uneven spreads its singular values further, but still about as a semicircle.
        let [middle, low] = lower_half(&values);
        let of_spread =
            if has_plateau && is_flat { middle + (middle - low) / QUARTILE } else { 0.0 };
        let edge = 1.1 * of_white.max(of_spread);
        let kept = values.iter().filter(|&&value| value > edge * edge).count().max(1);
        let courses = vectors.view().subcols(0, kept);
        let shapes = product(window, courses);
        // A frame's own noise is taken out of its fit (the jackknife), so that the law's slopes do not know the noise
        // of its residual. Otherwise a softer law would gain, where unseen edges and a flaw can make up for it.
        let own_share = |frame: usize| {
            Some(courses.row(frame).squared_norm_l2()).filter(|&share| jackknifes && share < OWN)
        };
        let shares: Vec<f64> =
            (0..window.ncols()).map(|frame| own_share(frame).unwrap_or(0.0)).collect();
        for first in (0..shapes.rows()).step_by(ROWS_TOGETHER) {
            let own = shapes.view().subrows(first, ROWS_TOGETHER.min(shapes.rows() - first));
            let smooth = product(own, courses.transpose());
            for (row, smooth) in (first..).zip(smooth.values().chunks(shares.len())) {
                let pairs = measured.row(row)[index * length..].iter().zip(smooth);
                let values = truncated.row_mut(row)[index * length..].iter_mut();
                for ((value, share), (noisy, smooth)) in values.zip(&shares).zip(pairs) {
                    *value = (smooth - share * noisy) / (1.0 - share);
                }
            }
        }
        rank += kept;
        all_courses.push(Matrix::from_view(courses));
    }
    let variance = deviation * deviation * rank as f64 / frames as f64;
    Denoised {
        deviation,
        displacements: Some(regularised(covariance, &variances, truncated, variance)),
        courses: all_courses,
    }
}

/// The median of `|A u| / √diag C` at free nodes, where noise makes far greater forces than a wrong
/// law does.
fn from_equilibrium(covariance: &Covariance, variances: &[f64], measured: &Matrix) -> f64 {
    // The first frame is often the reference, which is zero by definition.
    let frames = measured.columns();
    let sample: Vec<usize> = (1.min(frames - 1)..frames).step_by(frames.div_ceil(20)).collect();
    let forces = covariance.stiffness.apply(&measured.select_columns(&sample));
    let scaled = (covariance.resultants..forces.rows()).flat_map(|row| {
        forces.row(row).iter().map(move |force| force.abs() / variances[row].sqrt())
    });
    median(scaled) / MEDIAN_MAGNITUDE
}

/// The median and the lower quartile of the singular values, from their squares in falling order.
fn lower_half(squares: &[f64]) -> [f64; 2] {
    [2, 3].map(|quarters| squares[quarters * squares.len() / 4].max(0.0).sqrt())
}

/// From the median of the Marchenko-Pastur distribution.
fn from_spectrum((window, values, _): &Spectrum) -> f64 {
    let (short, long) = (window.nrows().min(window.ncols()), window.nrows().max(window.ncols()));
    (values[short / 2].max(0.0) / (long as f64 - short as f64 / 3.0)).sqrt()
}

/// Wiener's filter, for true displacements at which the reference law leaves small, independent
/// forces: `u − Aᵀ (C + signal · diag C)⁻¹ A u`.
fn regularised(
    covariance: &Covariance,
    variances: &[f64],
    mut displacements: Matrix,
    noise: f64,
) -> Matrix {
    let Covariance { stiffness, matrix, resultants } = covariance;
    let (free, frames) = (*resultants..stiffness.rows(), displacements.columns());
    let power = |first: usize| {
        let rows = first..free.end.min(first + ROWS_TOGETHER);
        let forces = stiffness.select_rows(rows.clone()).apply(&displacements);
        let squares = forces.values().chunks(frames).map(|row| quick_dot(row, row));
        squares.zip(&variances[rows]).map(|(squares, variance)| squares / variance).sum::<f64>()
    };
    let power: f64 = free.clone().step_by(ROWS_TOGETHER).map(power).sum();
    let signal = power / ((free.len() * frames) as f64 * noise) - 1.0;
    if free.is_empty() || signal > 1e3 {
        return displacements;
    }
    // The reference law's modulus is arbitrary, so its resultants tell nothing.
    let ratio = |row: usize| if free.contains(&row) { signal.max(0.02) } else { 1e12 };
    let shift: Vec<f64> = variances.iter().enumerate().map(|(row, v)| ratio(row) * v).collect();
    let Some(factors) = matrix.factorise(&shift) else { return displacements };
    let together = (VALUES_TOGETHER / displacements.rows()).max(1);
    for first in (0..frames).step_by(together) {
        let mut own =
            Matrix::from_view(displacements.view().subcols(first, together.min(frames - first)));
        stiffness.add_transposed(-1.0, &factors.solve(stiffness.apply(&own)), &mut own);
        for row in 0..own.rows() {
            displacements.row_mut(row)[first..][..own.columns()].copy_from_slice(own.row(row));
        }
    }
    displacements
}
