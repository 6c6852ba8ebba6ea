//! Data terms: all that the search knows of a test.
//!
//! A term weighs its test into a few rows of numbers with equal, independent noise, and a column
//! for each sample in time. The search lowers `Σ_terms |response(θ) − target|²`. A new kind of test
//! implements [`DataTerm`], and `calibrate::data_terms` lists it.

mod coverage;
mod explicit;
mod flaw;
mod isothermal;
mod least_squares;
mod levels;
mod misfit;
mod noise;
mod test_rows;

use std::sync::Arc;

pub(super) use coverage::Coverage;
pub(super) use explicit::{Explicit, ExplicitResponse};
pub(super) use flaw::{Flaw, Projection, Slopes};
pub(super) use isothermal::Isothermal;
pub(super) use least_squares::LeastSquares;
pub(super) use levels::{GREATEST_SCATTER, Levels, USUAL_SCATTER};
pub(super) use misfit::{Misfit, Residuals};
pub(super) use noise::{NoiseModel, across_rows, along_columns, effective_noise};
pub(super) use test_rows::{Deformation, Level, Peers, Procedure, TestRows};

use super::rig::Source;
use super::tape::Kernel;
use super::test_fits::TestFit;
use crate::material::{CalibratedRange, Diverged, Law, Shift};
use crate::math::Matrix;
use crate::math::statistics::peak;

/// No test counts as more exact than this share of its signal.
pub(super) const BEST_ACCURACY: f64 = 1e-3;

pub(super) type Terms<'a> = [Arc<dyn DataTerm + 'a>];

/// Whether all tests are curves or sweeps, so that a fit costs little.
pub(super) fn has_no_fields(terms: &Terms) -> bool {
    terms.iter().all(|term| term.loading().kind != TestKind::Field)
}

pub(super) trait DataTerm: Send + Sync {
    /// That of its test, or of the first of them.
    fn name(&self) -> &str;

    /// What was measured.
    fn target(&self) -> &Matrix;

    /// Where each of its tests stands in the target.
    fn tests(&self) -> Vec<TestRows>;

    /// The standard deviation of the noise in one residual.
    fn noise_level(&self) -> f64;

    /// The user's factor on the term's squared residuals.
    fn weight(&self) -> f64 {
        1.0
    }

    /// Multiplies target and responses.
    fn scale(&mut self, factor: f64);

    fn loading(&self) -> Loading;

    /// The shortest interval between samples, and the duration, in reduced time; zeros for a single
    /// sample.
    fn time_span(&self, shift: Option<&Shift>) -> [f64; 2];

    /// Response less target, from all of the denoised data. It may be costly.
    fn residual(&self, law: &Law) -> Result<Matrix, Diverged>;

    /// What denoising took from that `residual`, to first order.
    fn removed_noise(&self, _law: &Law, residual: &Matrix) -> Result<Matrix, Diverged> {
        Ok(Matrix::zeros(residual.rows(), residual.columns()))
    }

    /// The residual with the noise that denoising removed added back.
    fn noisy_residual(&self, law: &Law) -> Result<Matrix, Diverged> {
        let residual = self.residual(law)?;
        Ok(self.removed_noise(law, &residual)?.plus(1.0, &residual))
    }

    /// Responses that are exact for linear laws: to the measured data, and to the denoised. `None`
    /// where responses cannot be superposed, as at finite strain.
    fn linear_responses(&self) -> Option<[Arc<dyn Response>; 2]>;

    /// An approximate response for any law, from at most this many material points, and this many time
    /// steps to a sample.
    fn reduced_response(&self, points: usize, substeps: usize) -> Arc<dyn Response>;

    /// From the `residual` that a fit leaves; one for each source at most.
    fn noise_models(&self, residual: &Matrix) -> Vec<(Source, NoiseModel)>;

    /// Those that its rig may have. Residuals and responses allow for those that are fitted.
    fn flaws(&self) -> &[Flaw] {
        &[]
    }

    /// At the flaws' present coefficients.
    fn slopes(&self, _law: &Law) -> Result<Slopes, Diverged> {
        Ok(Slopes::default())
    }

    /// The same test with these `flaws` for its own, if it has any. `deviation` is that of one independent residual.
    fn corrected<'a>(
        &self,
        _flaws: Vec<Flaw>,
        _slopes: &[Vec<Matrix>],
        _deviation: f64,
    ) -> Option<Arc<dyn DataTerm + 'a>>
    where
        Self: 'a,
    {
        None
    }

    /// This test, filtered and weighted for a law that yields; `None` if it needs no change.
    fn for_yield<'a>(&self) -> crate::Result<Option<Arc<dyn DataTerm + 'a>>>
    where
        Self: 'a,
    {
        Ok(None)
    }

    /// The squares that the test's coarseness in space and time may leave of the true law's residual. A richer law
    /// must gain more than that.
    fn unresolved(&self, _law: &Law) -> Result<f64, Diverged> {
        Ok(0.0)
    }

    /// `law` gives the strains that were not measured, and the reduced time.
    fn range(&self, law: &Law) -> Result<CalibratedRange, Diverged>;

    /// For each test, the least and the greatest logarithmic strain that it covers near each of
    /// `CurveMode::STANDARD`.
    fn covered_strains(&self) -> Vec<[[f64; 2]; 3]>;

    /// What the report shows of each test.
    fn fits(&self, law: &Law, baseline: Option<&Law>) -> Result<Vec<TestFit>, Diverged>;

    /// A term for each of its tests, if it may hold several.
    fn separated(&self) -> Vec<Arc<dyn DataTerm + '_>> {
        Vec::new()
    }
}

/// What a law predicts for a term's target, cheap enough for every iteration. Its pullback is that
/// of [`Kernel`].
pub(super) trait Response: Kernel {
    fn values(&self, law: &Law) -> Result<Matrix, Diverged>;

    /// `Jᵀ [J X]`, with `J = ∂values/∂θ`. `X` has a column for each of the `changes` of the values, of which
    /// there is at least one. With the residual for that, these are Gauss-Newton's normal equations.
    fn jacobian_products(&self, law: &Law, changes: &[&Matrix]) -> Result<Matrix, Diverged>;

    /// At each material point, the peak strain of the spring in a Maxwell branch of this
    /// relaxation time. These set the scales of the initial weights.
    fn peak_elastic_strains(&self, relaxation_time: f64, shift: Option<&Shift>) -> Vec<f64>;
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum TestKind {
    Field,
    Curve,
    Sweep,
}

/// How a test loads the material.
pub(super) struct Loading {
    pub kind: TestKind,
    /// The Young's modulus of an elastic law that carries about the measured loads.
    pub modulus: f64,
    /// The root mean square of the strain, at its peak.
    pub strain: f64,
    /// Whether the volume is prescribed, so that the loads show the bulk modulus however high it is.
    pub is_confined: bool,
    /// Of one representative point through the whole test; zero for a test that needs none.
    pub time_steps: usize,
    /// Whether the strain only ever rises.
    pub is_ramp: bool,
    pub coverage: Coverage,
}

/// Whether a magnitude never falls, and still rises in the last third of the test.
pub(super) fn is_ramp(times: &[f64], course: &[f64]) -> bool {
    let (top, last) = (peak(course), course.len() - 1);
    let late = times.partition_point(|time| 3.0 * time <= times[0] + 2.0 * times[last]);
    let never_falls = (0..=last).all(|frame| course[frame] > peak(&course[..frame]) - 0.05 * top);
    never_falls && course[last] - course[late.saturating_sub(1)] > 0.15 * top
}

/// Whether the size of a strain rises and then falls, each by more than a tenth of its peak, which no noise or
/// settling does. A fall alone has no loading to be compared with, and may be a table in the order of its strains.
pub(super) fn unloads(course: &[f64]) -> bool {
    let (least, mut lowest, mut highest) = (0.1 * peak(course), f64::INFINITY, 0.0_f64);
    course.iter().map(|strain| strain.abs()).any(|size| {
        lowest = lowest.min(size);
        if size > lowest + least {
            highest = highest.max(size);
        }
        size < highest - least
    })
}

/// Each test, with the place of its term.
pub(super) fn tests_of(terms: &Terms) -> Vec<(usize, TestRows)> {
    let of_term = |(index, term): (usize, &Arc<dyn DataTerm + '_>)| {
        term.tests().into_iter().map(move |test| (index, test))
    };
    terms.iter().enumerate().flat_map(of_term).collect()
}

/// The residuals of all terms, from all of their measured data.
pub(super) fn noisy_residuals(terms: &Terms, law: &Law) -> Result<Residuals, Diverged> {
    terms.iter().map(|term| term.noisy_residual(law)).collect()
}

/// The part of a term's residual that is not random from sample to sample, as a share of its target.
pub(super) fn systematic_error(term: &dyn DataTerm, law: &Law) -> Result<f64, Diverged> {
    levelled_error(term, law, 1.0)
}

/// The law's error on one test, whose specimen has this `factor` times the stresses of the mean one.
pub(super) fn levelled_error(test: &dyn DataTerm, law: &Law, factor: f64) -> Result<f64, Diverged> {
    // Denoised residuals are smooth in time, so the noise is put back to be told from a misfit.
    let mut residual = test.noisy_residual(law)?;
    let slopes =
        test.tests().into_iter().filter_map(|own| own.level).flat_map(|level| level.slopes);
    residual
        .values_mut()
        .iter_mut()
        .zip(slopes)
        .for_each(|(value, slope)| *value += (1.0 - 1.0 / factor) * slope);
    Ok(plain_misfit(&[(test, &residual)]).systematic())
}

/// The misfit of these terms' residuals as users are told it: without emphasis, and as a share of what was measured.
pub(super) fn plain_misfit(parts: &[(&dyn DataTerm, &Matrix)]) -> Misfit {
    let (mut residuals, mut measured) = (Vec::new(), 0.0);
    for (term, residual) in parts {
        for test in term.tests() {
            residuals.push(test.plain(residual, 0..test.samples));
            measured += test.plain(term.target(), 0..test.samples).squared_norm();
        }
    }
    Misfit::of(&Vec::from_iter(
        residuals.into_iter().map(|own| own.scaled(measured.sqrt().recip())),
    ))
}

/// Weighs each term by its noise and by the user's weight, and all so that the squares of their targets add up to one.
pub(super) fn weigh_by_noise(terms: &mut [Box<dyn DataTerm + '_>]) {
    for term in terms.iter_mut() {
        let signal = (term.target().squared_norm() / term.target().values().len() as f64).sqrt();
        term.scale(term.weight().sqrt() / term.noise_level().hypot(BEST_ACCURACY * signal));
    }
    let total: f64 = terms.iter().map(|term| term.target().squared_norm()).sum();
    terms.iter_mut().for_each(|term| term.scale(1.0 / total.sqrt()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_fall_after_a_rise_is_an_unloading() {
        assert!(unloads(&[0.0, 1.0, 0.8]) && unloads(&[0.0, -1.0, 0.0, 2.0]));
        for course in [&[0.0, 1.0, 0.95, 2.0][..], &[-1.0, -0.5, 0.0, 0.5, 1.0], &[1.0, 0.0], &[]] {
            assert!(!unloads(course), "{course:?}");
        }
    }
}
