//! Data terms: all that the search knows of a test.
//!
//! A term weighs its test into a few rows of numbers with equal, independent noise, and a column
//! for each sample in time. The search lowers `Σ_terms |response(θ) − target|²`. A new kind of test
//! implements [`DataTerm`], and `calibrate::data_terms` lists it.

mod least_squares;
mod misfit;

use std::sync::Arc;

pub(super) use least_squares::LeastSquares;
pub(super) use misfit::{Misfit, Residuals};
use rand_chacha::ChaCha8Rng;

use super::findings::ExperimentFit;
use super::tape::Kernel;
use crate::material::{CalibratedRange, Diverged, Law};
use crate::math::Matrix;

/// No test counts as more exact than this share of its signal.
pub(super) const BEST_ACCURACY: f64 = 1e-3;

pub(super) type Terms<'a> = [Box<dyn DataTerm + 'a>];

/// Draws what other noise would add to a term's residuals, up to a factor.
pub(super) type NoiseModel<'a> = Box<dyn Fn(&mut ChaCha8Rng) -> Result<Matrix, Diverged> + 'a>;

pub(super) trait DataTerm: Sync {
    /// What was measured.
    fn target(&self) -> &Matrix;

    /// The standard deviation of the noise in one residual.
    fn noise_level(&self) -> f64;

    /// Multiplies target and responses.
    fn scale(&mut self, factor: f64);

    fn loading(&self) -> Loading;

    /// Response less target, from all of the denoised data. It may be costly.
    fn residual(&self, law: &Law) -> Result<Matrix, Diverged>;

    /// What denoising took from that `residual`, to first order.
    fn removed_noise(&self, law: &Law, residual: &Matrix) -> Result<Matrix, Diverged>;

    /// The residual with the noise that denoising removed added back.
    fn noisy_residual(&self, law: &Law) -> Result<Matrix, Diverged> {
        let residual = self.residual(law)?;
        Ok(self.removed_noise(law, &residual)?.plus(1.0, &residual))
    }

    /// Responses that are exact for linear laws: to the measured data, and to the denoised. `None`
    /// where responses cannot be superposed, as at finite strain.
    fn linear_responses(&self) -> Option<[Arc<dyn Response>; 2]>;

    /// An approximate response for any law, from at most this many material points.
    fn reduced_response(&self, points: usize) -> Arc<dyn Response>;

    /// `residual` is that which `law` leaves.
    fn noise_model(&self, law: &Law, residual: &Matrix) -> Result<NoiseModel<'_>, Diverged>;

    /// What reading the target one sample later would add to it; `None` where the clocks agree.
    fn change_by_delay(&self) -> Option<Matrix>;

    fn range(&self) -> CalibratedRange;

    /// The least and the greatest logarithmic strain that the test covers near each of
    /// `Mode::ALL`.
    fn covered_strains(&self) -> [[f64; 2]; 3];

    /// What the report shows of the test.
    fn fit(&self, law: &Law, baseline: Option<&Law>) -> Result<ExperimentFit, Diverged>;
}

/// What a law predicts for a term's target, cheap enough for every iteration. Its pullback is that
/// of [`Kernel`].
pub(super) trait Response: Kernel {
    fn values(&self, law: &Law) -> Result<Matrix, Diverged>;

    /// `[J r]ᵀ [J r]`, with `r = values − target` and `J = ∂r/∂θ`.
    fn normal_equations(&self, law: &Law, target: &Matrix) -> Result<Matrix, Diverged>;

    /// At each material point, the peak strain of the spring in a Maxwell branch of this
    /// relaxation time. These set the scales of the initial weights.
    fn peak_elastic_strains(&self, relaxation_time: f64) -> Vec<f64>;
}

/// How a test loads the material.
pub(super) struct Loading {
    /// The Young's modulus of an elastic law that carries about the measured loads.
    pub modulus: f64,
    /// The root mean square of the strain, at its peak.
    pub strain: f64,
    /// Whether the volume is prescribed, so that the loads show the bulk modulus however high it is.
    pub is_confined: bool,
    /// The shortest interval between samples, and the duration; zeros for a single sample.
    pub time: [f64; 2],
    /// Of one material point through the whole test.
    pub time_steps: usize,
    /// Whether the strain only ever rises.
    pub is_ramp: bool,
}

/// Weighs each term by its noise, and all so that the squares of their targets add up to one.
pub(super) fn weigh_by_noise(terms: &mut Terms) {
    for term in terms.iter_mut() {
        let signal = (term.target().squared_norm() / term.target().values().len() as f64).sqrt();
        term.scale(1.0 / term.noise_level().hypot(BEST_ACCURACY * signal));
    }
    let total: f64 = terms.iter().map(|term| term.target().squared_norm()).sum();
    terms.iter_mut().for_each(|term| term.scale(1.0 / total.sqrt()));
}
