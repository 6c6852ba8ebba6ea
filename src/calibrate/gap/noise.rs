//! The level of noise in measured displacements, and displacements with less of it.

use super::balance::Balance;
use crate::experiment::statistics::median;
use crate::math::{Cholesky, Series, product};

/// Frames that are decomposed together.
const WINDOW: usize = 400;
/// With fewer frames, the middle singular value may well be signal.
const FRAMES_FOR_SPECTRUM: usize = 16;
/// The median magnitude of a standard normal number.
const MEDIAN_MAGNITUDE: f64 = 0.6745;
/// Noise below this share of the displacements is rounding.
const NEGLIGIBLE: f64 = 1e-6;

pub(super) struct Denoised {
    /// The standard deviation of the noise in one component.
    pub deviation: f64,
    /// `None` for clean data.
    pub displacements: Option<Series>,
}

/// A window's frames, and the eigenvalues and eigenvectors of their products.
type Spectrum = (Series, Vec<f64>, Series);

pub(super) fn denoise(balance: &Balance, measured: &Series) -> Denoised {
    let frames = measured.steps();
    let length = frames.div_ceil(frames.div_ceil(WINDOW));
    let spectrum = |first: usize| {
        let window = Series::from_view(measured.view().subcols(first, length.min(frames - first)));
        let (values, vectors) = window.transposed_times(&window).eigen()?;
        Some((window, values, vectors))
    };
    let spectra: Vec<Spectrum> = (0..frames).step_by(length).map_while(spectrum).collect();
    let variances = balance.covariance.diagonal();
    let of_space = from_equilibrium(balance, &variances, measured);
    let of_time = median(spectra.iter().map(from_spectrum));
    // Each reads too high where signal gets into it. Equilibrium reads too low where neighbouring
    // points share their noise, as overlapping subsets do.
    let has_plateau = frames >= FRAMES_FOR_SPECTRUM && of_time < 10.0 * of_space;
    let deviation = if has_plateau { of_time } else { of_time.min(of_space) };
    let size = (measured.squared_norm() / measured.values().len() as f64).sqrt();
    if deviation <= NEGLIGIBLE * size || spectra.len() < frames.div_ceil(length) {
        return Denoised { deviation, displacements: None };
    }

    let (mut truncated, mut rank) = (Series::zeros(measured.rows(), frames), 0);
    for (index, (window, values, vectors)) in spectra.into_iter().enumerate() {
        let edge =
            1.1 * deviation * ((window.rows() as f64).sqrt() + (window.steps() as f64).sqrt());
        let kept = values.iter().filter(|&&value| value > edge * edge).count().max(1);
        let courses = vectors.view().subcols(0, kept);
        let smooth = product(product(window.view(), courses).view(), courses.transpose());
        for row in 0..smooth.rows() {
            truncated.row_mut(row)[index * length..][..smooth.steps()]
                .copy_from_slice(smooth.row(row));
        }
        rank += kept;
    }
    let variance = deviation * deviation * rank as f64 / frames as f64;
    Denoised {
        deviation,
        displacements: Some(regularised(balance, &variances, truncated, variance)),
    }
}

/// Noise makes far greater forces between neighbouring nodes than a wrong law does.
fn from_equilibrium(balance: &Balance, variances: &[f64], measured: &Series) -> f64 {
    // The first frame is often the reference, which is zero by definition.
    let frames = measured.steps();
    let sample: Vec<usize> = (1.min(frames - 1)..frames).step_by(frames.div_ceil(20)).collect();
    let forces = balance.stiffness.apply(&measured.columns(&sample));
    let scaled = (balance.resultants..forces.rows()).flat_map(|row| {
        forces.row(row).iter().map(move |force| force.abs() / variances[row].sqrt())
    });
    median(scaled) / MEDIAN_MAGNITUDE
}

/// From the median of the Marchenko-Pastur distribution.
fn from_spectrum((window, values, _): &Spectrum) -> f64 {
    let (short, long) = (window.rows().min(window.steps()), window.rows().max(window.steps()));
    (values[short / 2].max(0.0) / (long as f64 - short as f64 / 3.0)).sqrt()
}

/// Wiener's filter, for true displacements at which the stand-in leaves small, independent forces.
fn regularised(balance: &Balance, variances: &[f64], displacements: Series, noise: f64) -> Series {
    let forces = balance.stiffness.apply(&displacements);
    let free = balance.resultants..forces.rows();
    let power = |row: usize| forces.row(row).iter().map(|f| f * f).sum::<f64>() / variances[row];
    let count = (free.len() * forces.steps()) as f64;
    let signal = free.clone().map(power).sum::<f64>() / (count * noise) - 1.0;
    if free.is_empty() || signal > 1e3 {
        return displacements;
    }
    // The stand-in's modulus is arbitrary, so its resultants tell nothing.
    let ratio = |row: usize| if free.contains(&row) { signal.max(0.02) } else { 1e12 };
    let shift: Vec<f64> = variances.iter().enumerate().map(|(row, v)| ratio(row) * v).collect();
    let Some(factors) = Cholesky::new(&balance.covariance, &shift) else { return displacements };
    displacements.plus(-1.0, &balance.stiffness.transposed().apply(&factors.solve(forces)))
}
