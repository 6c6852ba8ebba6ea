//! The equilibrium gap as the default search sees it: a few sums of equations in each frame,
//! weighted by their noise. docs/method.md gives the reasons.

mod balance;
mod clusters;
mod condensed;
mod fields;
mod misfit;
mod noise;

use balance::Balance;
pub(super) use condensed::Condensed;
pub(super) use fields::tensor_at;
pub(super) use misfit::{Misfit, Residuals};

use crate::experiment::Experiment;
use crate::material::{Batch, Diverged, Law, Schedule};
use crate::math::{Series, dot, plane_norm};
use crate::mesh::QuadraturePoint;
use crate::{Error, Result};

/// Points whose histories are in memory together.
const BLOCK: usize = 4096;
/// Points that stand for all when frames are compared.
const SAMPLE: usize = 1000;
/// No experiment counts as more exact than this share of its signal.
const BEST_ACCURACY: f64 = 1e-3;

pub(super) struct Gap<'a> {
    pub experiment: &'a Experiment,
    pub balance: Balance,
    /// The standard deviation of the noise in one displacement component.
    pub noise: f64,
    denoised: Option<Series>,
    key_frames: Vec<usize>,
    /// A column of virtual nodal displacements for each field.
    fields: Series,
    /// The work of the measured forces: a row for each field, a step for each frame.
    pub target: Series,
    /// The Young's modulus of an elastic law that carries about the measured forces.
    pub modulus: f64,
    /// The root mean square of the strain in each frame.
    pub strain_course: Vec<f64>,
}

impl<'a> Gap<'a> {
    /// Weighted against each other by their noise, and so that the squares of all targets add up
    /// to one.
    pub fn of_all(experiments: &'a [Experiment]) -> Result<Vec<Self>> {
        let mut gaps: Vec<Self> = experiments.iter().map(Self::new).collect::<Result<_>>()?;
        for gap in &mut gaps {
            let signal = (gap.target.squared_norm() / gap.target.values().len() as f64).sqrt();
            gap.scale(1.0 / (gap.modulus * gap.noise).hypot(BEST_ACCURACY * signal));
        }
        let total: f64 = gaps.iter().map(|gap| gap.target.squared_norm()).sum();
        gaps.iter_mut().for_each(|gap| gap.scale(1.0 / total.sqrt()));
        Ok(gaps)
    }

    fn new(experiment: &'a Experiment) -> Result<Self> {
        let unusable = |cause: &str, remedy: &str| {
            Error::input(cause).at(format!("experiment {}", experiment.name)).remedy(remedy)
        };
        let balance = Balance::new(experiment)?;
        let denoised = noise::denoise(&balance, &experiment.displacements);
        let displacements = denoised.displacements.as_ref().unwrap_or(&experiment.displacements);
        let stride = balance.points.len().div_ceil(SAMPLE);
        let sample: Vec<_> = balance.points.iter().step_by(stride).cloned().collect();
        let strain = experiment.mesh.strain_operator(&sample).apply(displacements);
        let size = |frame| {
            let squares =
                (0..sample.len()).map(|p| plane_norm(tensor_at(&strain, p, frame)).powi(2));
            (squares.sum::<f64>() / sample.len() as f64).sqrt()
        };
        let strain_course: Vec<f64> = (0..strain.steps()).map(size).collect();
        let key_frames = fields::key_frames(&strain);
        let is_strained = strain_course.iter().any(|&size| size > 1e-12);
        let weights = is_strained
            .then(|| fields::fields(experiment, &balance, displacements.columns(&key_frames)))
            .flatten()
            .ok_or_else(|| {
                unusable("the displacements hold no strain", "check their columns and their unit")
            })?;

        let forces = experiment.measured_boundaries().flat_map(|(_, force)| force).copied();
        let forces = Series::from_values(experiment.times.len(), forces.collect());
        let of_resultants = Series::from_view(weights.view().subrows(0, balance.resultants));
        let target = of_resultants.transposed_times(&forces);
        let elastic =
            balance.stiffness.transposed().apply(&weights).transposed_times(displacements);
        let modulus = (target.squared_norm() / elastic.squared_norm()).sqrt();
        if !(modulus.is_finite() && dot(target.values(), elastic.values()) > 0.0) {
            return Err(unusable(
                "the forces work against the strains, which no material does",
                "tension must be positive and normals outward; `viscogap inspect` draws both",
            ));
        }
        Ok(Self {
            experiment,
            fields: balance.equations.transposed().apply(&weights),
            balance,
            noise: denoised.deviation,
            denoised: denoised.displacements,
            key_frames,
            target,
            modulus,
            strain_course,
        })
    }

    fn scale(&mut self, factor: f64) {
        let values = self.fields.values_mut().iter_mut().chain(self.target.values_mut());
        values.for_each(|value| *value *= factor);
    }

    /// With as little noise as can be had.
    pub fn displacements(&self) -> &Series {
        self.denoised.as_ref().unwrap_or(&self.experiment.displacements)
    }

    fn schedule(&self) -> Schedule {
        Schedule::new(&self.experiment.times, self.experiment.time_steps_per_frame())
    }

    /// The strains of all points, a block at a time.
    pub fn strains(
        &self,
        displacements: &Series,
    ) -> impl Iterator<Item = (&[QuadraturePoint], Series)> {
        let strain = |points| self.experiment.mesh.strain_operator(points).apply(displacements);
        self.balance.points.chunks(BLOCK).map(move |points| (points, strain(points)))
    }

    pub fn nodal_forces(&self, law: &Law, at: &Series) -> std::result::Result<Series, Diverged> {
        let Experiment { mesh, thickness, .. } = self.experiment;
        self.strains(at).try_fold(Series::zeros(at.rows(), at.steps()), |sum, (points, strain)| {
            let stress = Batch::new(strain, self.schedule()).stress(law)?;
            Ok(sum.plus(1.0, &mesh.force_operator(points, *thickness).apply(&stress)))
        })
    }

    /// From all points, at the denoised displacements.
    pub fn residual(&self, law: &Law) -> std::result::Result<Series, Diverged> {
        self.residual_at(law, self.displacements())
    }

    fn residual_at(&self, law: &Law, at: &Series) -> std::result::Result<Series, Diverged> {
        Ok(self.fields.transposed_times(&self.nodal_forces(law, at)?).plus(-1.0, &self.target))
    }

    /// What denoising took from `residual`, to first order. Adding it back undoes the filters'
    /// bias, yet keeps the noise out of the law's curvature.
    pub fn removed(&self, law: &Law, residual: &Series) -> std::result::Result<Series, Diverged> {
        const STEP: f64 = 1e-2;
        let Some(denoised) = self.denoised.clone() else {
            return Ok(Series::zeros(residual.rows(), residual.steps()));
        };
        let nudged = denoised.scaled(1.0 - STEP).plus(STEP, &self.experiment.displacements);
        Ok(self.residual_at(law, &nudged)?.plus(-1.0, residual).scaled(1.0 / STEP))
    }

    /// The weights of each field on the stresses of all points.
    fn stress_weights(&self) -> Series {
        let Experiment { mesh, thickness, .. } = self.experiment;
        mesh.force_operator(&self.balance.points, *thickness).transposed().apply(&self.fields)
    }
}
