//! The virtual work from a few representative points, which makes a trial law cheap.

use std::sync::Arc;

use super::clusters::cluster;
use super::{EquilibriumGap, tensor_at};
use crate::calibrate::tape::{Kernel, Pullback};
use crate::calibrate::term::{Isothermal, Projection, Response};
use crate::experiment::FieldTest;
use crate::material::{Batch, Diverged, Law, Schedule, Shift};
use crate::math::{Matrix, Sparse, plane_norm};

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
    /// With no flaw fitted.
    pub fn held(self) -> Self {
        Self { projection: None, ..self }
    }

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

    fn work(&self, stress: &Matrix) -> Matrix {
        let work = self.weights.transposed_times(stress);
        let Some((projection, target)) = &self.projection else { return work };
        projection.of_residual(work.plus(-1.0, target)).plus(1.0, target)
    }
}

impl EquilibriumGap<'_> {
    /// The weights of each virtual field on the stresses of all points.
    pub(super) fn stress_weights(&self) -> Matrix {
        let forces = self.force_operator(0..self.equilibrium.points.len());
        forces.transposed().apply(&self.virtual_fields)
    }

    /// One strain for each virtual field, of the measured and of the denoised displacements. A linear
    /// isotropic law acts on the spherical and the deviatoric strain separately, so each part can be
    /// summed over the points before the law is applied: the field's work is `σ₁₁ + σ₂₂ + σ₁₂` of that
    /// strain.
    pub(super) fn superposed_strains(&self) -> [Matrix; 2] {
        let weights = self.stress_weights();
        let on_strains = Matrix::from_fn(weights.rows(), 3 * weights.columns(), |row, column| {
            let [w11, w22, w12] = tensor_at(&weights, row / 3, column / 3);
            let spherical = [(w11 + w22) / 4.0, (w11 + w22) / 4.0, 0.0];
            let deviatoric = [(w11 - w22) / 2.0, (w22 - w11) / 2.0, w12];
            if column % 3 < 2 { spherical[row % 3] } else { deviatoric[row % 3] }
        });
        let of = |operator: &Sparse, displacements| {
            operator.transposed().apply(&on_strains).transposed_times(displacements)
        };
        let denoised = of(&self.to_deformations, self.displacements());
        let noise = self.removed();
        let plain = || self.experiment.mesh.strain_operator(&self.equilibrium.points);
        [
            noise.iter().fold(denoised.clone(), |sum, noise| sum.plus(1.0, &of(&plain(), noise))),
            denoised,
        ]
    }

    /// Exact for linear laws, given the strains of [`Self::superposed_strains`].
    pub(super) fn superposed(&self, strain: Matrix) -> VirtualWork {
        let weights =
            Matrix::from_fn(strain.rows(), self.target.rows(), |i, j| f64::from(i / 3 == j));
        self.virtual_work(strain, weights, usize::MAX)
    }

    /// Approximate for any law, from the mean deformations of at most this many groups of points.
    pub(super) fn clustered(&self, groups: usize, substeps: usize) -> VirtualWork {
        let points = &self.equilibrium.points;
        let operator = &self.to_deformations;
        let keys = operator.apply(&self.displacements().select_columns(&self.key_frames));
        let areas: Vec<f64> = points.iter().map(|point| point.area).collect();
        let clusters = cluster(self.kinematics, &keys, &areas, groups);
        let deformation = clusters.mean.compose(operator).apply(self.displacements());
        self.virtual_work(deformation, clusters.sum.apply(&self.stress_weights()), substeps)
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
        let FieldTest { times, state, .. } = &**self.experiment;
        let schedule =
            Schedule::new(times, self.experiment.time_steps_per_frame().min(most_substeps));
        let batch = Arc::new(Batch::new(self.kinematics, *state, deformation, schedule.rough()));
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

    fn normal_equations(&self, law: &Law, target: &Matrix) -> Result<Matrix, Diverged> {
        let Some((projection, own)) = &self.projection else {
            return self.batch.normal_equations(law, &self.weights, target, &[]);
        };
        let moved = target.clone().plus(1.0, &projection.applied);
        let products =
            self.batch.normal_equations(law, &self.weights, &moved, &projection.directions)?;
        Ok(projection.normal_equations(&products, &own.clone().plus(-1.0, target)))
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
