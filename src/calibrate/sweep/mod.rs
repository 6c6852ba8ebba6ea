//! Sweeps as a data term, through the law's linearisation at rest.
//!
//! The moduli span decades, so their logarithms are compared: a row for each modulus that is measured,
//! holding `1 + ln(predicted / measured)` against a target of one.

mod fit;
mod modes;
mod response;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(super) use modes::implausible_poisson;
use response::SweepResponse;

use super::rig::Source;
use super::term::{
    Coverage, DataTerm, Deformation, Explicit, ExplicitResponse, Loading, NoiseModel, Procedure,
    Response, TestKind, TestRows, along_columns, effective_noise,
};
use super::test_fits::TestFit;
use crate::experiment::SweepTest;
use crate::material::{CalibratedRange, Diverged, Law, Shift, SweepMode};
use crate::math::Matrix;
use crate::math::statistics::{median, range};

/// The files state no amplitude. This one is usual.
pub(super) const AMPLITUDE: f64 = 1e-3;
/// The standard deviation of the logarithm of a sweep's level, which clamping leaves open.
const CLAMPING: f64 = 0.15;

pub(super) struct Sweep<'a> {
    test: &'a SweepTest,
    response: SweepResponse,
    target: Matrix,
}

impl<'a> Sweep<'a> {
    /// `has_free_level` where other tests fix the level of the moduli.
    pub fn new(test: &'a SweepTest, has_free_level: bool) -> Self {
        let points: Vec<_> = test.points().copied().collect();
        let weight = |noise| 1.0 / effective_noise(noise, 1.0, points.len());
        let weights: Vec<f64> = test.noise().into_iter().map(weight).collect();
        // A normal prior on the level leaves this share of the weighted mean of the residuals.
        let information = points.len() as f64 * weights.iter().map(|own| own.powi(2)).sum::<f64>();
        let level_share =
            has_free_level.then(|| (1.0 + information * CLAMPING.powi(2)).sqrt().recip());
        let target = Matrix::from_fn(weights.len(), points.len(), |row, _| weights[row]);
        Self {
            test,
            response: SweepResponse {
                kind: test.kind,
                mode: test.mode,
                points,
                weights,
                level_share,
            },
            target,
        }
    }

    fn shared(&self) -> Arc<dyn Response> {
        Arc::new(Explicit(self.response.clone()))
    }
}

impl DataTerm for Sweep<'_> {
    fn name(&self) -> &str {
        &self.test.name
    }

    fn target(&self) -> &Matrix {
        &self.target
    }

    /// A level that is left to the clamping says nothing of the specimen.
    fn tests(&self) -> Vec<TestRows> {
        let points = &self.response.points;
        let procedure = self.response.level_share.is_none().then(|| Procedure {
            mode: Deformation::Oscillation(self.test.mode),
            speed: median(points.iter().map(|at| at.frequency)),
            temperature: points[0]
                .temperature
                .map(|_| median(points.iter().filter_map(|at| at.temperature))),
        });
        vec![TestRows::whole(self, &self.test.specimen, procedure)]
    }

    /// Each row is divided by its own.
    fn noise_level(&self) -> f64 {
        1.0
    }

    fn weight(&self) -> f64 {
        self.test.weight
    }

    fn scale(&mut self, factor: f64) {
        let values = self.response.weights.iter_mut().chain(self.target.values_mut());
        values.for_each(|value| *value *= factor);
    }

    fn loading(&self) -> Loading {
        let (points, is_shear) = (&self.response.points, self.test.mode == SweepMode::Shear);
        let mean =
            points.iter().map(|point| point.moduli[0].ln()).sum::<f64>() / points.len() as f64;
        Loading {
            kind: TestKind::Sweep,
            modulus: mean.exp() * if is_shear { 2.7 } else { 1.0 },
            strain: AMPLITUDE,
            is_confined: false,
            time_steps: 0,
            is_ramp: false,
            coverage: Coverage { young: !is_shear, shear: is_shear, ..Coverage::default() },
        }
    }

    /// An oscillation probes times near `1/ω`, and a step those at which it was read.
    fn time_span(&self, shift: Option<&Shift>) -> [f64; 2] {
        range(self.test.points().map(|at| 1.0 / at.reduced_frequency(shift)))
    }

    fn residual(&self, law: &Law) -> Result<Matrix, Diverged> {
        Ok(self.response.values(law)?.plus(-1.0, &self.target))
    }

    fn linear_responses(&self) -> Option<[Arc<dyn Response>; 2]> {
        Some([self.shared(), self.shared()])
    }

    fn reduced_response(&self, _: usize, _: usize) -> Arc<dyn Response> {
        self.shared()
    }

    fn noise_models(&self, residual: &Matrix) -> Vec<(Source, NoiseModel)> {
        // A smooth error of the master curve spans several isotherms, so eight count as one test.
        vec![along_columns(residual, self.test.isotherms.len().div_ceil(8))]
    }

    fn range(&self, law: &Law) -> Result<CalibratedRange, Diverged> {
        let time = self.time_span(law.shift.as_ref());
        let (max_strain_rate, area_strain) = (AMPLITUDE / time[0], [-AMPLITUDE, AMPLITUDE]);
        Ok(CalibratedRange { max_strain: AMPLITUDE, max_strain_rate, area_strain, time })
    }

    fn covered_strains(&self) -> Vec<[[f64; 2]; 3]> {
        Vec::new()
    }

    fn fits(&self, law: &Law, _: Option<&Law>) -> Result<Vec<TestFit>, Diverged> {
        Ok(vec![TestFit::Sweep(self.moduli_fit(law))])
    }
}
