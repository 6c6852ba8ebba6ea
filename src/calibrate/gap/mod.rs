//! The equilibrium gap of a full-field test, as a data term: in each frame, the virtual work of
//! the law's stresses less that of the measured forces, for a few virtual fields.
//! docs/method.md gives the reasons.

mod all_points;
mod clusters;
mod covariance;
mod equations;
mod fit;
mod flaws;
mod modal_filter;
mod moments;
mod noise;
mod range;
mod reference;
mod response;
mod sides;
mod slopes;
mod term;
#[cfg(test)]
mod tests;
mod treatment;
mod virtual_fields;

use std::borrow::Cow;
use std::sync::Arc;

use covariance::Covariance;
use equations::Equilibrium;
use moments::Part;
use response::Representatives;
use virtual_fields::tensor_at;

use super::rig::FlawKind;
use super::term::{Coverage, Flaw, Projection};
use crate::experiment::FieldTest;
use crate::material::{Kinematics, PlaneState};
use crate::math::{Matrix, Sparse, plane_norm};
use crate::notice::Notice;
use crate::{Error, Result};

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
    /// The material within the mesh, and that in the strips beside it.
    parts: [Part; 2],
    representatives: Arc<Representatives>,
    /// That sides of unknown traction were taken for free edges.
    of_sides: Option<Notice>,
    /// Deformations, strips and target are corrected for these.
    flaws: Vec<Flaw>,
    projection: Option<Arc<Projection>>,
    /// The standard deviation of the noise in one displacement component.
    noise: f64,
    denoised: Option<Arc<Matrix>>,
    /// For each window of frames, the courses in time of the modes that stand above the noise.
    courses: Arc<[Matrix]>,
    /// Whether the data is treated for a law that yields.
    is_for_yield: bool,
    key_frames: Vec<usize>,
    /// A column of nodal displacements for each field.
    virtual_fields: Arc<Matrix>,
    /// The same of the measured boundaries.
    on_forces: Matrix,
    /// For each measured boundary, the virtual field whose work estimates its force with the least variance.
    estimators: Arc<Matrix>,
    /// Where the reference image has noise: its deviation, and the work of each independent part of it.
    of_reference: Option<(f64, Matrix)>,
    /// The virtual work of the measured forces: a row for each field, a column for each frame.
    target: Matrix,
    /// The Young's modulus of an elastic law that carries about the measured forces.
    modulus: f64,
    /// The root mean square of the strain in each frame.
    strain_course: Vec<f64>,
    /// How much of the most loaded frame's displacements each frame holds, up to a factor.
    travel: Vec<f64>,
    coverage: Coverage,
}

impl<'a> EquilibriumGap<'a> {
    pub fn new(experiment: &'a FieldTest, kinematics: Kinematics) -> Result<Self> {
        let experiment = experiment.for_kinematics(kinematics)?;
        let unusable = |cause: &str, remedy: &str| {
            Error::input(cause).at(format!("experiment {}", experiment.name)).remedy(remedy)
        };
        let (equilibrium, of_sides) = sides::equilibrium(&experiment, kinematics)?;
        let covariance = Covariance::new(&experiment, &equilibrium)?;
        let mut denoised = noise::denoise(&covariance, &experiment);
        let reference_share = reference::remove(&experiment, &covariance, &mut denoised);
        let weighting = covariance.inverted(&experiment)?;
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
        let keys = || displacements.select_columns(&key_frames);
        let weights = is_strained
            .then(|| virtual_fields::virtual_fields(&experiment, &equilibrium, &weighting, keys()))
            .flatten()
            .ok_or_else(|| {
                unusable("the displacements hold no strain", "check their columns and their unit")
            })?;

        let on_nodes = equilibrium.equations.transposed();
        let estimators = on_nodes.apply(&weighting.estimators);
        let stiffness = weighting.into_stiffness();

        let on_forces = Matrix::from_view(weights.view().subrows(0, equilibrium.resultants));
        let target = on_forces.transposed_times(&experiment.forces_delayed_by(0.0));
        let on_displacements = stiffness.transposed().apply(&weights);
        let elastic = on_displacements.transposed_times(displacements);
        let modulus = (target.squared_norm() / elastic.squared_norm()).sqrt();
        if !(modulus.is_finite() && target.dot(&elastic) > 0.0) {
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
        let to_deformations = match treatment::Treatment::of(&experiment).recovers_strains {
            true => experiment.mesh.recovered_operator(kinematics, &equilibrium.points),
            false => experiment.mesh.deformation_operator(kinematics, &equilibrium.points),
        };
        let parts = [
            experiment.mesh.work_operator(kinematics, &equilibrium.points, experiment.thickness),
            equilibrium.strip_work(&experiment, kinematics, equilibrium.widths()),
        ];
        let mut gap = Self {
            parts: parts.map(|work| Part::new(work, kinematics)),
            representatives: Arc::default(),
            travel: flaws::travel(&experiment, displacements),
            estimators: Arc::new(estimators),
            to_deformations: Arc::new(to_deformations),
            of_reference,
            experiment: Arc::new(experiment),
            kinematics,
            virtual_fields: Arc::new(on_nodes.apply(&weights)),
            on_forces,
            equilibrium: Arc::new(equilibrium),
            of_sides,
            flaws: Vec::new(),
            projection: None,
            noise: denoised.deviation,
            denoised: denoised.displacements.map(Arc::new),
            courses: denoised.courses.into(),
            is_for_yield: false,
            key_frames,
            target,
            modulus,
            strain_course,
            coverage: Coverage::ALL,
        };
        // The standard modes are those of a sheet at finite strain. In plane strain, the change of volume parts
        // the two invariants.
        if kinematics == Kinematics::Finite && gap.experiment.state == PlaneState::PlaneStress {
            gap.coverage = Coverage::of_sheet(gap.strains_near_modes());
        }
        gap.flaws = gap.possible_flaws();
        Ok(gap)
    }

    /// This test, treated for a law that yields. A slider remembers every reversal of its strain, however slight. So the
    /// noise is filtered harder, and the path between the frames keeps the corners of the loading.
    pub fn for_yield(&self) -> Result<Self> {
        let mut gap = Self { is_for_yield: true, representatives: Arc::default(), ..self.clone() };
        // The anisotropy that a survey fits is elastic, and cannot stand for that of a sheet's plastic flow.
        gap.flaws.retain(|flaw| flaw.kind != FlawKind::Anisotropy);
        if self.denoised.is_some() {
            let (test, covariance) =
                (&self.experiment, Covariance::new(&self.experiment, &self.equilibrium)?);
            let filtered =
                modal_filter::filtered(&covariance, &test.displacements, &self.courses, self.noise);
            gap.denoised = Some(Arc::new(filtered.ok_or_else(|| covariance::singular(test))?));
            gap.parts.iter_mut().for_each(Part::forget_moments);
        }
        Ok(gap)
    }

    /// With as little noise as can be had, and with any apparent dilatation still in them.
    fn displacements(&self) -> &Matrix {
        self.denoised.as_deref().unwrap_or(&self.experiment.displacements)
    }
}
