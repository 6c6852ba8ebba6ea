//! The virtual work from a few representative points, which makes a trial law cheap.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::EquilibriumGap;
use super::clusters::cluster;
use crate::calibrate::tape::{Kernel, Pullback};
use crate::calibrate::term::{Isothermal, Projection, Response};
use crate::material::{Batch, Diverged, Law, Schedule, Shift};
use crate::math::{Matrix, Sparse, plane_norm};

/// The groups of points that have been formed, by their number. The corrected forms of a test share them.
#[derive(Default)]
pub(super) struct Representatives(Mutex<BTreeMap<usize, Arc<Groups>>>);

/// Before any correction for flaws.
struct Groups {
    deformation: Matrix,
    /// Gives each group's sum of the weights on stresses.
    sum: Sparse,
    /// That of the virtual fields, without the strips.
    weights: Matrix,
}

/// `weightsᵀ σ`, of a law without a shift, less what the fitted flaws explain of its gap to the target.
#[derive(Clone)]
pub(super) struct VirtualWork {
    batch: Arc<Batch>,
    /// A row for each of the stress's, and a column for each virtual field.
    weights: Matrix,
    times: Vec<f64>,
    /// With the target.
    projection: Option<(Arc<Projection>, Matrix)>,
}

impl VirtualWork {
    pub fn deformation(&self) -> &Matrix {
        &self.batch.deformation
    }

    pub fn with_deformation(&self, deformation: Matrix) -> Self {
        Self { batch: Arc::new(Batch { deformation, ..(*self.batch).clone() }), ..self.clone() }
    }

    pub fn with_schedule(&self, schedule: Schedule) -> Self {
        Self {
            batch: Arc::new(Batch { schedule: schedule.rough(), ..(*self.batch).clone() }),
            ..self.clone()
        }
    }

    /// With no flaw fitted.
    pub fn unprojected(&self, law: &Law) -> Result<Matrix, Diverged> {
        Ok(self.weights.transposed_times(&self.batch.stress(law)?))
    }

    fn work(&self, stress: &Matrix) -> Matrix {
        let work = self.weights.transposed_times(stress);
        let Some((projection, target)) = &self.projection else { return work };
        projection.of_residual(work.plus(-1.0, target)).plus(1.0, target)
    }
}

impl EquilibriumGap<'_> {
    /// Exact for linear laws, with this share of the noise that denoising removed. An isotropic one acts on
    /// the spherical and the deviatoric strain separately, so a field's three moments make one strain. The
    /// field's work is `σ₁₁ + σ₂₂ + σ₁₂` of that strain.
    pub(super) fn superposed(&self, noise_share: f64) -> VirtualWork {
        let (moments, fields) = (self.strain_moments(noise_share), self.target.rows());
        let strain = Matrix::from_fn(3 * fields, moments.columns(), |row, frame| {
            let m = |i: usize, j: usize| moments[(3 * (i * fields + row / 3) + j, frame)];
            match row % 3 {
                2 => (m(0, 0) - m(0, 1) - m(1, 0) + m(1, 1)) / 2.0 + m(2, 2),
                _ => (m(0, 0) + m(0, 1) + m(1, 0) + m(1, 1)) / 4.0,
            }
        });
        let weights = Matrix::from_fn(3 * fields, fields, |i, j| f64::from(i / 3 == j));
        self.virtual_work(strain, weights, usize::MAX)
    }

    /// Approximate for any law, from the mean deformations of at most this many groups of points.
    pub(super) fn clustered(&self, count: usize, substeps: usize) -> VirtualWork {
        let Groups { deformation, sum, weights } = &*self.groups(count);
        let of_strips = sum.compose(&self.parts[1].work).apply(&self.virtual_fields);
        let deformation = self.undilated(deformation.clone(), |_| 1.0);
        self.virtual_work(deformation, of_strips.plus(1.0, weights), substeps)
    }

    fn groups(&self, count: usize) -> Arc<Groups> {
        let known = || self.representatives.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(groups) = known().get(&count) {
            return groups.clone();
        }
        let operator = &self.to_deformations;
        let keys = operator.apply(&self.displacements().select_columns(&self.key_frames));
        let areas: Vec<f64> = self.equilibrium.points.iter().map(|point| point.area).collect();
        let clusters = cluster(self.kinematics, &keys, &areas, count);
        let groups = Arc::new(Groups {
            deformation: clusters.mean.compose(operator).apply(self.displacements()),
            weights: clusters.sum.compose(&self.parts[0].work).apply(&self.virtual_fields),
            sum: clusters.sum,
        });
        known().insert(count, groups.clone());
        groups
    }

    pub(super) fn at_own_temperature(&self, work: VirtualWork) -> Arc<dyn Response> {
        Arc::new(Isothermal { response: Arc::new(work), temperature: self.experiment.temperature })
    }

    fn virtual_work(
        &self,
        deformation: Matrix,
        weights: Matrix,
        most_substeps: usize,
    ) -> VirtualWork {
        let times = &self.experiment.times;
        let schedule = self.schedule_of(self.experiment.time_steps_per_frame().min(most_substeps));
        let batch = Arc::new(self.batch(deformation, schedule.rough()));
        let projection =
            self.projection.clone().map(|projection| (projection, self.target.clone()));
        VirtualWork { batch, weights, times: times.clone(), projection }
    }
}

impl Kernel for VirtualWork {
    fn with_pullback(
        self: Arc<Self>,
        law: &Law,
        memory: usize,
    ) -> Result<(Matrix, Pullback), Diverged> {
        let (stress, adjoint) = self.batch.clone().with_pullback(law, memory)?;
        let work = self.work(&stress);
        let pullback = move |seed: &Matrix| {
            let projected =
                self.projection.as_ref().map(|(projection, _)| projection.of_change(seed));
            adjoint(&self.weights.times(projected.as_ref().unwrap_or(seed)))
        };
        Ok((work, Box::new(pullback)))
    }
}

impl Response for VirtualWork {
    fn values(&self, law: &Law) -> Result<Matrix, Diverged> {
        Ok(self.work(&self.batch.stress(law)?))
    }

    fn jacobian_products(&self, law: &Law, changes: &[&Matrix]) -> Result<Matrix, Diverged> {
        let unprojected = |all: &[&Matrix]| self.batch.jacobian_products(law, &self.weights, all);
        match &self.projection {
            Some((projection, _)) => projection.jacobian_products(changes, unprojected),
            None => unprojected(changes),
        }
    }

    fn peak_elastic_strains(&self, relaxation_time: f64, _: Option<&Shift>) -> Vec<f64> {
        let Batch { kinematics, deformation, .. } = &*self.batch;
        let peak = |point: usize| {
            let (mut viscous, mut peak) = ([0.0; 3], 0.0);
            for (frame, time) in self.times.iter().enumerate() {
                // Implicit Euler: e = (ε − q) / (1 + Δt/τ).
                let kept =
                    1.0 / (1.0 + (time - self.times[frame.saturating_sub(1)]) / relaxation_time);
                let total = kinematics.strain(kinematics.at(deformation, point, frame));
                let elastic = [0, 1, 2].map(|k| kept * (total[k] - viscous[k]));
                (viscous, peak) =
                    ([0, 1, 2].map(|k| total[k] - elastic[k]), plane_norm(elastic).max(peak));
            }
            peak
        };
        (0..self.batch.points()).map(peak).collect()
    }
}
