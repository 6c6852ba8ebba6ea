//! What the equilibrium gap gives the search.

use std::sync::Arc;

use super::EquilibriumGap;
use super::moments::Part;
use super::treatment::Treatment;
use crate::calibrate::rig::Source;
use crate::calibrate::term::{
    Coverage, DataTerm, Deformation, Flaw, Loading, NoiseModel, Procedure, Response, Slopes,
    TestKind, TestRows, across_rows, is_ramp, unloads,
};
use crate::calibrate::test_fits::TestFit;
use crate::material::{
    CalibratedRange, CurveMode, Diverged, Kinematics, Law, PlaneState, Shift, shift_factor,
};
use crate::math::statistics::{halfway, peak};
use crate::math::{Matrix, dot};

impl EquilibriumGap<'_> {
    fn of_mesh(&self) -> f64 {
        Treatment::of(&self.experiment).mesh_error.powi(2) * self.target.squared_norm()
    }
}

impl DataTerm for EquilibriumGap<'_> {
    fn name(&self) -> &str {
        &self.experiment.name
    }

    fn target(&self) -> &Matrix {
        &self.target
    }

    /// Most of a specimen that is pulled by its grips is in tension.
    fn tests(&self) -> Vec<TestRows> {
        let (course, times) = (&self.strain_course, &self.experiment.times);
        let loaded = halfway(course);
        let procedure = Procedure {
            mode: Deformation::Stretch(CurveMode::Uniaxial),
            speed: course[loaded].abs() / (times[loaded] - times[0]),
            temperature: self.experiment.temperature,
        };
        vec![TestRows::whole(self, &self.experiment.rig.specimen, Some(procedure))]
    }

    /// The virtual fields have unit noise for a unit modulus and unit displacement noise.
    fn noise_level(&self) -> f64 {
        self.modulus * self.noise
    }

    fn weight(&self) -> f64 {
        self.experiment.rig.weight.unwrap_or(1.0)
    }

    fn scale(&mut self, factor: f64) {
        let all = [Arc::make_mut(&mut self.virtual_fields), &mut self.on_forces, &mut self.target];
        all.into_iter()
            .chain(self.of_reference.as_mut().map(|(_, works)| works))
            .flat_map(Matrix::values_mut)
            .for_each(|value| *value *= factor);
        self.parts.iter_mut().for_each(Part::forget_moments);
        self.representatives = Arc::default();
    }

    fn loading(&self) -> Loading {
        let (course, times) = (&self.strain_course, &self.experiment.times);
        let forces = self.experiment.measured_boundaries().map(|(_, force)| force);
        let of_force = |force| {
            Coverage { unloading: unloads(course), ..self.coverage }.with_loads(course, force)
        };
        Loading {
            kind: TestKind::Field,
            modulus: self.modulus,
            strain: peak(course),
            is_confined: self.experiment.state == PlaneState::PlaneStrain,
            time_steps: times.len() * self.experiment.time_steps_per_frame(),
            is_ramp: is_ramp(times, course),
            coverage: forces.map(of_force).fold(Coverage::default(), Coverage::union),
        }
    }

    fn time_span(&self, shift: Option<&Shift>) -> [f64; 2] {
        self.experiment
            .time_span()
            .map(|time| time / shift_factor(shift, self.experiment.temperature))
    }

    fn residual(&self, law: &Law) -> Result<Matrix, Diverged> {
        self.residual_with(law, 0.0)
    }

    /// `∂r/∂u · (measured − denoised)`, by a difference. Adding it back undoes the filters'
    /// bias, yet keeps the noise out of the law's curvature.
    fn removed_noise(&self, law: &Law, residual: &Matrix) -> Result<Matrix, Diverged> {
        const STEP: f64 = 1e-2;
        /// Wide enough to pass over the corners of a yield surface.
        const WIDE_STEP: f64 = 0.1;
        if self.denoised.is_none() {
            return Ok(Matrix::zeros(residual.rows(), residual.columns()));
        }
        if law.yields() {
            // Noise of either sign makes a slider slip, and a central difference leaves that out.
            let [more, less] =
                [self.residual_with(law, WIDE_STEP)?, self.residual_with(law, -WIDE_STEP)?];
            return Ok(more.plus(-1.0, &less).scaled(0.5 / WIDE_STEP));
        }
        Ok(self.residual_with(law, STEP)?.plus(-1.0, residual).scaled(1.0 / STEP))
    }

    fn linear_responses(&self) -> Option<[Arc<dyn Response>; 2]> {
        let with_noise = |share| self.at_own_temperature(self.superposed(share));
        (self.kinematics == Kinematics::Small).then(|| [1.0, 0.0].map(with_noise))
    }

    fn reduced_response(&self, points: usize, substeps: usize) -> Arc<dyn Response> {
        self.at_own_temperature(self.clustered(points, substeps))
    }

    fn noise_models(&self, residual: &Matrix) -> Vec<(Source, NoiseModel)> {
        let size = |row: &usize| dot(self.target.row(*row), self.target.row(*row));
        let most = (0..self.target.rows()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0);
        across_rows(residual, self.target.row(most), self.of_mesh())
    }

    fn flaws(&self) -> &[Flaw] {
        &self.flaws
    }

    fn slopes(&self, law: &Law) -> Result<Slopes, Diverged> {
        self.slopes_at(law)
    }

    fn corrected<'a>(
        &self,
        flaws: Vec<Flaw>,
        slopes: &[Vec<Matrix>],
        deviation: f64,
    ) -> Option<Arc<dyn DataTerm + 'a>>
    where
        Self: 'a,
    {
        Some(Arc::new(self.with_flaws(flaws, slopes, deviation)))
    }

    fn for_yield<'a>(&self) -> crate::Result<Option<Arc<dyn DataTerm + 'a>>>
    where
        Self: 'a,
    {
        Ok(Some(Arc::new(Self::for_yield(self)?)))
    }

    fn unresolved(&self, law: &Law) -> Result<f64, Diverged> {
        // Another path shows the size of the error, not all of it.
        Ok(self.of_mesh() + 2.0 * self.between_frames(law)?)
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
