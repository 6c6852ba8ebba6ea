//! What the equilibrium gap gives the search.

use std::sync::Arc;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::EquilibriumGap;
use crate::calibrate::term::{
    Coverage, DataTerm, Loading, NoiseModel, Response, is_ramp, resampled,
};
use crate::calibrate::test_fits::TestFit;
use crate::material::{
    CalibratedRange, Diverged, Kinematics, Law, PlaneState, Shift, shift_factor,
};
use crate::math::Matrix;
use crate::math::statistics::{median, peak};

impl DataTerm for EquilibriumGap<'_> {
    fn name(&self) -> &str {
        &self.experiment.name
    }

    fn target(&self) -> &Matrix {
        &self.target
    }

    /// The virtual fields have unit noise for a unit modulus and unit displacement noise.
    fn noise_level(&self) -> f64 {
        self.modulus * self.noise
    }

    fn scale(&mut self, factor: f64) {
        let values = self.virtual_fields.values_mut().iter_mut().chain(self.target.values_mut());
        values.for_each(|value| *value *= factor);
    }

    fn loading(&self) -> Loading {
        let (course, times) = (&self.strain_course, &self.experiment.times);
        Loading {
            modulus: self.modulus,
            strain: peak(course),
            is_confined: self.experiment.state == PlaneState::PlaneStrain,

            time_steps: times.len() * self.experiment.time_steps_per_frame(),
            is_ramp: is_ramp(times, course),
            coverage: Coverage::ALL,
        }
    }

    fn time_span(&self, shift: Option<&Shift>) -> [f64; 2] {
        self.experiment
            .time_span()
            .map(|time| time / shift_factor(shift, self.experiment.temperature))
    }

    fn residual(&self, law: &Law) -> Result<Matrix, Diverged> {
        self.residual_at(law, self.displacements())
    }

    /// `∂r/∂u · (measured − denoised)`, by a forward difference. Adding it back undoes the filters'
    /// bias, yet keeps the noise out of the law's curvature.
    fn removed_noise(&self, law: &Law, residual: &Matrix) -> Result<Matrix, Diverged> {
        const STEP: f64 = 1e-2;
        let Some(denoised) = self.denoised.clone() else {
            return Ok(Matrix::zeros(residual.rows(), residual.columns()));
        };
        let moved = denoised.scaled(1.0 - STEP).plus(STEP, &self.experiment.displacements);
        Ok(self.residual_at(law, &moved)?.plus(-1.0, residual).scaled(1.0 / STEP))
    }

    fn linear_responses(&self) -> Option<[Arc<dyn Response>; 2]> {
        let map = (self.kinematics == Kinematics::Small).then(|| self.superposition())?;
        let response = |each| self.at_own_temperature(self.superposed(map.transposed_times(each)));
        Some([&self.experiment.displacements, self.displacements()].map(response))
    }

    fn reduced_response(&self, points: usize, substeps: usize) -> Arc<dyn Response> {
        self.at_own_temperature(self.clustered(points, substeps))
    }

    /// White noise in the displacements gives the superposed strains `Mᵀ u` the covariance `Mᵀ M`.
    /// They are drawn from its root, and passed through the law.
    ///
    /// At finite strain, how noise passes depends on the stretch. The residuals show that, so each
    /// frame's are multiplied by a random number instead (the wild bootstrap).
    fn noise_model(&self, law: &Law, residual: &Matrix) -> Result<NoiseModel<'_>, Diverged> {
        if self.kinematics == Kinematics::Finite {
            return Ok(resampled(residual, 1));
        }
        let (map, law) =
            (self.superposition(), Law::from(&law.at(self.experiment.temperature).small_strain()));
        let (values, vectors) = map.transposed_times(&map).eigen().ok_or(Diverged)?;
        let (size, frames) = (values.len(), self.target.columns());
        let root = Matrix::from_fn(size, size, |i, j| vectors[(i, j)] * values[j].max(0.0).sqrt());
        Ok(Box::new(move |random| {
            let white = Matrix::from_fn(size, frames, |_, _| random.sample(StandardNormal));
            self.superposed(root.times(&white)).values(&law)
        }))
    }

    /// The usual interval between frames, times the target's rate.
    fn change_by_delay(&self) -> Option<Matrix> {
        let (times, target) = (&self.experiment.times, &self.target);
        let (delay, last) =
            (median(times.windows(2).map(|pair| pair[1] - pair[0])), times.len() - 1);
        let change = |field, frame: usize| {
            let (before, after) = (frame.saturating_sub(1), last.min(frame + 1));
            delay * (target[(field, after)] - target[(field, before)])
                / (times[after] - times[before])
        };
        (!self.experiment.synchronised && last > 0)
            .then(|| Matrix::from_fn(target.rows(), last + 1, change))
    }

    fn range(&self, law: &Law) -> Result<CalibratedRange, Diverged> {
        let factor = shift_factor(law.shift.as_ref(), self.experiment.temperature);
        Ok(self.covered_range().slowed(1.0 / factor))
    }

    fn covered_strains(&self) -> Vec<[[f64; 2]; 3]> {
        vec![self.strains_near_modes()]
    }

    fn fits(&self, law: &Law, baseline: Option<&Law>) -> Result<Vec<TestFit>, Diverged> {
        Ok(vec![TestFit::Field(self.force_fit(law, baseline)?)])
    }
}
