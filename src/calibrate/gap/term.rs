//! What the equilibrium gap gives the search.

use std::sync::Arc;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::EquilibriumGap;
use crate::calibrate::findings::ExperimentFit;
use crate::calibrate::term::{DataTerm, Loading, NoiseModel, Response};
use crate::material::{CalibratedRange, Diverged, Kinematics, Law, PlaneState};
use crate::math::Matrix;
use crate::math::statistics::{median, peak};

impl DataTerm for EquilibriumGap<'_> {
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
        // A ramp never falls, and still rises in the last third of the test.
        let (top, last) = (peak(course), course.len() - 1);
        let late = times.partition_point(|time| 3.0 * time <= times[0] + 2.0 * times[last]);
        let never_falls =
            (0..=last).all(|frame| course[frame] > peak(&course[..frame]) - 0.05 * top);
        Loading {
            modulus: self.modulus,
            strain: top,
            is_confined: self.experiment.state == PlaneState::PlaneStrain,
            time: self.experiment.time_span(),
            time_steps: times.len() * self.experiment.time_steps_per_frame(),
            is_ramp: never_falls && course[last] - course[late.saturating_sub(1)] > 0.15 * top,
        }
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
        let response =
            |each| Arc::new(self.superposed(map.transposed_times(each))) as Arc<dyn Response>;
        Some([&self.experiment.displacements, self.displacements()].map(response))
    }

    fn reduced_response(&self, points: usize) -> Arc<dyn Response> {
        Arc::new(self.clustered(points))
    }

    /// White noise in the displacements gives the superposed strains `Mᵀ u` the covariance `Mᵀ M`.
    /// They are drawn from its root, and passed through the law.
    ///
    /// At finite strain, how noise passes depends on the stretch. The residuals show that, so each
    /// frame's are multiplied by a random number instead (the wild bootstrap).
    fn noise_model(&self, law: &Law, residual: &Matrix) -> Result<NoiseModel<'_>, Diverged> {
        if self.kinematics == Kinematics::Finite {
            let residual = residual.clone();
            return Ok(Box::new(move |random| {
                let factors: Vec<f64> =
                    (0..residual.columns()).map(|_| random.sample(StandardNormal)).collect();
                let drawn = |field, frame| factors[frame] * residual[(field, frame)];
                Ok(Matrix::from_fn(residual.rows(), residual.columns(), drawn))
            }));
        }
        let (map, law) = (self.superposition(), Law::from(&law.small_strain()));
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

    fn range(&self) -> CalibratedRange {
        self.covered_range()
    }

    fn covered_strains(&self) -> [[f64; 2]; 3] {
        self.strains_near_modes()
    }

    fn fit(&self, law: &Law, baseline: Option<&Law>) -> Result<ExperimentFit, Diverged> {
        self.force_fit(law, baseline)
    }
}
