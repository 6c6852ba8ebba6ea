//! The equilibrium gap of a full-field test, as a data term: in each frame, the virtual work of
//! the law's stresses less that of the measured forces, for a few virtual fields.
//! docs/method.md gives the reasons.

mod clusters;
mod equations;
mod fit;
mod flaws;
mod noise;
mod range;
mod reference;
mod response;
mod sides;
mod slopes;
mod term;
#[cfg(test)]
mod tests;
mod virtual_fields;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use equations::Equilibrium;
use virtual_fields::tensor_at;

use super::rig::FlawKind;
use super::term::{Flaw, Projection};
use crate::experiment::FieldTest;
use crate::material::{Batch, Diverged, Kinematics, Law, Schedule};
use crate::math::{Matrix, Sparse, dot, plane_norm};
use crate::notice::Notice;
use crate::{Error, Result};

/// Points whose histories are in memory together.
const BLOCK: usize = 4096;
/// Points that are sampled to compare frames.
const SAMPLE: usize = 1000;

#[derive(Clone)]
pub(super) struct EquilibriumGap<'a> {
    experiment: Arc<Cow<'a, FieldTest>>,
    kinematics: Kinematics,
    equilibrium: Arc<Equilibrium>,
    /// From the denoised displacements to the deformations of all points. The noise takes the plain way, for which
    /// the virtual fields are made.
    to_deformations: Arc<Sparse>,
    /// That sides of unknown traction were taken for free edges.
    of_sides: Option<Notice>,
    /// Displacements, strips and target are corrected for these.
    flaws: Vec<Flaw>,
    projection: Option<Arc<Projection>>,
    /// The measured displacements, where they differ from the experiment's.
    undilated: Option<Arc<Matrix>>,
    /// The standard deviation of the noise in one displacement component.
    noise: f64,
    denoised: Option<Arc<Matrix>>,
    key_frames: Vec<usize>,
    /// A column of nodal displacements for each field.
    virtual_fields: Arc<Matrix>,
    /// The same of the measured boundaries.
    on_forces: Matrix,
    /// Where the reference image has noise: its deviation, and the work of each independent part of it.
    of_reference: Option<(f64, Matrix)>,
    /// The virtual work of the measured forces: a row for each field, a column for each frame.
    target: Matrix,
    /// The Young's modulus of an elastic law that carries about the measured forces.
    modulus: f64,
    /// The root mean square of the strain in each frame.
    strain_course: Vec<f64>,
}

impl<'a> EquilibriumGap<'a> {
    pub fn new(experiment: &'a FieldTest, kinematics: Kinematics) -> Result<Self> {
        let experiment = experiment.for_kinematics(kinematics)?;
        let unusable = |cause: &str, remedy: &str| {
            Error::input(cause).at(format!("experiment {}", experiment.name)).remedy(remedy)
        };
        let (equilibrium, of_sides) = sides::equilibrium(&experiment, kinematics)?;
        let mut denoised = noise::denoise(&equilibrium, &experiment);
        let reference_share = reference::remove(&experiment, &equilibrium, &mut denoised);
        let displacements = denoised.displacements.as_ref().unwrap_or(&experiment.displacements);
        let stride = equilibrium.points.len().div_ceil(SAMPLE);
        let sample: Vec<_> = equilibrium.points.iter().step_by(stride).cloned().collect();
        let strain = experiment.mesh.strain_operator(&sample).apply(displacements);
        let size = |frame| {
            let squares =
                (0..sample.len()).map(|p| plane_norm(tensor_at(&strain, p, frame)).powi(2));
            (squares.sum::<f64>() / sample.len() as f64).sqrt()
        };
        let strain_course: Vec<f64> = (0..strain.columns()).map(size).collect();
        let key_frames = virtual_fields::key_frames(&strain);
        let is_strained = strain_course.iter().any(|&size| size > 1e-12);
        let weights = is_strained
            .then(|| {
                virtual_fields::virtual_fields(
                    &experiment,
                    &equilibrium,
                    displacements.select_columns(&key_frames),
                )
            })
            .flatten()
            .ok_or_else(|| {
                unusable("the displacements hold no strain", "check their columns and their unit")
            })?;

        let on_forces = Matrix::from_view(weights.view().subrows(0, equilibrium.resultants));
        let target = on_forces.transposed_times(&experiment.forces_delayed_by(0.0));
        let on_displacements = equilibrium.stiffness.transposed().apply(&weights);
        let elastic = on_displacements.transposed_times(displacements);
        let modulus = (target.squared_norm() / elastic.squared_norm()).sqrt();
        if !(modulus.is_finite() && dot(target.values(), elastic.values()) > 0.0) {
            return Err(unusable(
                "the forces work against the strains, which no material does",
                "tension must be positive and normals outward; `viscogap inspect` draws both",
            ));
        }
        let of_reference = reference_share.and_then(|size| {
            let noise =
                on_displacements.transposed_times(&experiment.displacements).plus(-1.0, &elastic);
            Some((
                size * denoised.deviation,
                reference::covariance_root(&noise)?.scaled(size * modulus),
            ))
        });
        let to_deformations = match experiment.rig.outline.is_some() {
            true => experiment.mesh.recovered_operator(kinematics, &equilibrium.points),
            false => experiment.mesh.deformation_operator(kinematics, &equilibrium.points),
        };
        let mut gap = Self {
            to_deformations: Arc::new(to_deformations),
            of_reference,
            experiment: Arc::new(experiment),
            kinematics,
            virtual_fields: Arc::new(equilibrium.equations.transposed().apply(&weights)),
            on_forces,
            equilibrium: Arc::new(equilibrium),
            of_sides,
            flaws: Vec::new(),
            projection: None,
            undilated: None,
            noise: denoised.deviation,
            denoised: denoised.displacements.map(Arc::new),
            key_frames,
            target,
            modulus,
            strain_course,
        };
        gap.flaws = gap.possible_flaws();
        Ok(gap)
    }

    fn measured(&self) -> &Matrix {
        self.undilated.as_deref().unwrap_or(&self.experiment.displacements)
    }

    /// What denoising took from the measured displacements.
    fn removed(&self) -> Option<Matrix> {
        self.denoised.as_ref().map(|denoised| self.measured().clone().plus(-1.0, denoised))
    }

    /// With as little noise as can be had.
    fn displacements(&self) -> &Matrix {
        self.denoised.as_deref().unwrap_or(self.measured())
    }

    fn batch(&self, deformation: Matrix) -> Batch {
        let schedule =
            Schedule::new(&self.experiment.times, self.experiment.time_steps_per_frame());
        Batch::new(self.kinematics, self.experiment.state, deformation, schedule)
    }

    /// The deformations of all points, a block at a time.
    fn deformations(&self) -> impl Iterator<Item = (Range<usize>, Matrix)> {
        let points = &self.equilibrium.points;
        (0..points.len()).step_by(BLOCK).map(move |first| {
            let block = first..points.len().min(first + BLOCK);
            let count = self.kinematics.components().len();
            let operator = self.to_deformations.block(count * block.start..count * block.end);
            (block, operator.apply(self.displacements()))
        })
    }

    /// From the stresses of a block of the points to nodal forces.
    fn force_operator(&self, block: Range<usize>) -> Sparse {
        let (Equilibrium { points, unseen, .. }, wider) =
            (&*self.equilibrium, self.correction(&[FlawKind::Edges]));
        equations::force_operator(
            &self.experiment,
            self.kinematics,
            (points, block),
            (unseen, &wider),
        )
    }

    /// At the denoised displacements, and any `noise` more. `on_stress` sees each block of points with its deformations
    /// and stresses.
    fn nodal_forces(
        &self,
        law: &Law,
        noise: Option<&Matrix>,
        mut on_stress: impl FnMut(Range<usize>, [&Matrix; 2]),
    ) -> std::result::Result<Matrix, Diverged> {
        let (mesh, at) = (&self.experiment.mesh, self.displacements());
        let law = &law.at(self.experiment.temperature);
        self.deformations().try_fold(
            Matrix::zeros(at.rows(), at.columns()),
            |sum, (block, deformation)| {
                let plain = || {
                    mesh.deformation_operator(
                        self.kinematics,
                        &self.equilibrium.points[block.clone()],
                    )
                };
                let batch = self.batch(
                    noise
                        .iter()
                        .fold(deformation, |sum, noise| sum.plus(1.0, &plain().apply(noise))),
                );
                let stress = batch.stress(law)?;
                on_stress(block.clone(), [&batch.deformation, &stress]);
                Ok(sum.plus(1.0, &self.force_operator(block).apply(&stress)))
            },
        )
    }

    fn residual_with(
        &self,
        law: &Law,
        noise: Option<&Matrix>,
    ) -> std::result::Result<Matrix, Diverged> {
        let forces = self.nodal_forces(law, noise, |_, _| ())?;
        let residual = self.virtual_fields.transposed_times(&forces).plus(-1.0, &self.target);
        Ok(self.projection.iter().fold(residual, |residual, each| each.of_residual(residual)))
    }
}
