//! How the gap of a law changes with each flaw, and with the errors that no fit can show.

use super::EquilibriumGap;
use super::flaws::ANISOTROPY;
use super::moments::Part;
use super::reference::starts_at_zero;
use super::response::VirtualWork;
use crate::calibrate::rig::{FlawKind, Source};
use crate::calibrate::term::{Flaw, Slopes};
use crate::material::{Diverged, Kinematics, Law, Schedule};
use crate::math::Matrix;
use crate::math::statistics::HALF_OF_95_PERCENT;

/// Representative points. A linear law responds to a dilatation alike on any number.
const POINTS: usize = 128;
/// `E / G` of the reference law.
const YOUNG_TO_SHEAR: f64 = 2.7;
/// Of a difference, in standard deviations of the flaw.
const STEP: f64 = 0.25;

/// What anisotropy adds to a plane stress `m I + [[a, b], [b, −a]]`, as the changes of `m`, `a` and `b`. The first two
/// couple the change of area with a shear; `ratio` is the root of the ratio of their moduli.
pub(super) fn anisotropic([m, a, b]: [f64; 3], ratio: f64) -> [[f64; 3]; 4] {
    [[ratio * a, m / ratio, 0.0], [ratio * b, 0.0, m / ratio], [0.0, a, -b], [0.0, b, a]]
}

impl EquilibriumGap<'_> {
    pub(super) fn slopes_at(&self, law: &Law) -> Result<Slopes, Diverged> {
        let (own, unseen) = (&law.at(self.experiment.temperature), &self.equilibrium.unseen);
        let of_errors = self.strip_slopes(own)?;
        let (of_shown, of_hidden) = of_errors.split_at(unseen.shown.len());
        let few = self.clustered(POINTS, usize::MAX);
        let work = few.unprojected(own)?;
        let change = |other: VirtualWork| Ok(other.unprojected(own)?.plus(-1.0, &work));
        let of_flaw = |flaw: &Flaw| -> Result<Vec<Matrix>, Diverged> {
            let shapes = (0..flaw.shapes.columns()).map(|k| flaw.shapes.column(k));
            Ok(match flaw.kind {
                FlawKind::OutOfPlane | FlawKind::WarmUp => {
                    let slope = |shape: Vec<f64>| {
                        change(self.shrunk(&few, &shape)).map(|m| m.scaled(1.0 / STEP))
                    };
                    shapes.map(slope).collect::<Result<_, _>>()?
                }
                FlawKind::Delay => vec![self.delay_slope(flaw)],
                FlawKind::Edges => of_shown.to_vec(),
                FlawKind::Anisotropy => self.anisotropy_slopes(own)?,
                FlawKind::ReferenceNoise => self.reference_slopes(own),
            })
        };
        let mut hidden = self.tolerances();
        hidden.extend(of_hidden.iter().map(|work| (Source::Edges, work.clone())));
        // Halving the steps of implicit Euler shows half of its error. A single step is part of the user's model.
        let substeps = self.experiment.time_steps_per_frame();
        if substeps > 1 {
            hidden.push((
                Source::TimeSteps,
                change(few.with_schedule(self.around_corners(2 * substeps)))?,
            ));
        }
        Ok(Slopes { flaws: self.flaws.iter().map(of_flaw).collect::<Result<_, _>>()?, hidden })
    }

    /// The squares of what the path of the strains between the frames leaves open of this law's gap.
    pub(super) fn between_frames(&self, law: &Law) -> Result<f64, Diverged> {
        let (substeps, law) =
            (self.experiment.time_steps_per_frame(), &law.at(self.experiment.temperature));
        if substeps == 1 {
            return Ok(0.0);
        }
        let few = self.clustered(POINTS / 4, usize::MAX);
        let other = match self.is_for_yield {
            true => Schedule::straight(&self.experiment.times, substeps),
            false => self.around_corners(substeps),
        };
        let other = few.with_schedule(other).unprojected(law)?;
        Ok(other.plus(-1.0, &few.unprojected(law)?).squared_norm())
    }

    pub(super) fn around_corners(&self, substeps: usize) -> Schedule {
        Schedule::around_corners(&self.experiment.times, substeps, &self.travel)
    }

    /// Each changes all stresses by one factor.
    fn tolerances(&self) -> Vec<(Source, Matrix)> {
        let (test, tolerances) = (&self.experiment, self.experiment.rig.tolerances);
        let seen = test.measured_boundaries().map(|(boundary, _)| test.measured_width(boundary));
        let width = test.stated_width().unwrap_or_else(|| seen.fold(0.0, f64::max));
        let shares = [
            (Source::Thickness, tolerances.thickness, test.thickness),
            (Source::Width, tolerances.width, width),
            (Source::LoadCell, tolerances.load_cell, 1.0),
        ];
        let change = |(source, tolerance, whole): (Source, Option<f64>, f64)| {
            Some((source, self.target.clone().scaled(tolerance? / whole / HALF_OF_95_PERCENT)))
        };
        shares.into_iter().filter_map(change).collect()
    }

    /// By a central difference that is wide enough to pass over a log's noise.
    fn delay_slope(&self, flaw: &Flaw) -> Matrix {
        let [earlier, later] = [-STEP, STEP].map(|step| {
            self.experiment.forces_delayed_by(flaw.change(&[flaw.coefficients[0] + step])[0])
        });
        self.on_forces.transposed_times(&earlier.plus(-1.0, &later)).scaled(0.5 / STEP)
    }

    /// With `STEP` times this apparent strain taken out of each frame.
    fn shrunk(&self, work: &VirtualWork, strain: &[f64]) -> VirtualWork {
        let (count, old) = (self.kinematics.components().len(), work.deformation());
        let share = f64::from(self.kinematics == Kinematics::Finite);
        work.with_deformation(Matrix::from_fn(old.rows(), old.columns(), |row, frame| {
            let gradient = f64::from(row % count < 2) + share * old[(row, frame)];
            old[(row, frame)] - STEP * strain[frame] * gradient
        }))
    }

    /// That noise is a step of strain after the first frame, whose stress relaxes.
    fn reference_slopes(&self, law: &Law) -> Vec<Matrix> {
        let (times, prony) = (&self.experiment.times, law.small_strain());
        let step = (times[0] + times[1]) / 2.0;
        let has_reference = starts_at_zero(&self.experiment, self.noise);
        let course = |frame: usize| match frame == 0 && has_reference {
            true => 0.0,
            false => {
                prony.shear_relaxation((times[frame] - step).max(0.0)) * YOUNG_TO_SHEAR
                    / self.modulus
            }
        };
        let course: Vec<f64> = (0..times.len()).map(course).collect();
        let slope = |works: &Matrix, k| {
            Matrix::from_fn(works.rows(), times.len(), |row, frame| works[(row, k)] * course[frame])
        };
        self.of_reference
            .iter()
            .flat_map(|(_, works)| (0..works.columns()).map(|k| slope(works, k)))
            .collect()
    }

    /// With each of the strips' errors: those that equilibrium shows, then the hidden ones.
    fn strip_slopes(&self, law: &Law) -> Result<Vec<Matrix>, Diverged> {
        let Self { equilibrium, experiment, kinematics, .. } = self;
        let strips =
            equilibrium.unseen.shown.iter().chain(&equilibrium.unseen.hidden).map(|error| {
                let work = equilibrium.strip_work(experiment, *kinematics, error.iter().copied());
                Part::new(work, *kinematics)
            });
        self.work_of_strips(law, &strips.collect::<Vec<_>>())
    }

    /// With a standard deviation of each anisotropic stiffness. What those add to a stress is linear in it
    /// and the same at all points, so it can be added to the moments.
    fn anisotropy_slopes(&self, law: &Law) -> Result<Vec<Matrix>, Diverged> {
        let (moments, fields) = (self.stress_moments(law)?, self.target.rows());
        let poisson = law.small_strain().instantaneous().poisson();
        let ratio = ((1.0 + poisson) / (1.0 - poisson)).sqrt().max(1.0);
        let slope = |k: usize| {
            Matrix::from_fn(fields, moments.columns(), |field, frame| {
                let added = |i: usize| {
                    let [s11, s22, s12, _] =
                        self.kinematics.at(&moments, i * fields + field, frame);
                    let [m, a, b] =
                        anisotropic([(s11 + s22) / 2.0, (s11 - s22) / 2.0, s12], ratio)[k];
                    [m + a, m - a, b][i]
                };
                ANISOTROPY * (added(0) + added(1) + added(2))
            })
        };
        Ok((0..4).map(slope).collect())
    }
}
