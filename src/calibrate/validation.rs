//! A finished law against tests that it should not have seen.

use serde::{Deserialize, Serialize};

use super::assess::{POOR_FIT, warnings_of_test};
use super::findings::ExperimentFit;
use super::gap::EquilibriumGap;
use super::term::{DataTerm, Misfit};
use crate::experiment::Experiment;
use crate::material::{CalibratedRange, Diverged, Law, LoadRange, Model};
use crate::math::Matrix;
use crate::math::statistics::{r_squared, relative_error};
use crate::notice::{Note, Notice, Notices, Warning};
use crate::units::ModelUnits;
use crate::{Error, Result};

/// How well a law predicts some tests.
///
/// It serialises as the `record` of `tests.json`.
// Every number is finite, and in the units of the first experiment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Validation {
    pub(crate) units: ModelUnits,
    pub(crate) calibrated_range: Option<CalibratedRange>,
    #[serde(flatten)]
    pub(crate) notices: Notices,
    pub(crate) tests: Vec<ValidatedTest>,
}

/// How well a law predicts one test.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ValidatedTest {
    pub(crate) fit: ExperimentFit,
    /// The part of the weighted equilibrium gap that is not random from frame to frame, as a share
    /// of the measured forces' work.
    pub(crate) misfit: f64,
    pub(crate) range: CalibratedRange,
    /// The share of the specimen's area, averaged over the frames, that leaves the calibrated range.
    pub(crate) share_outside: Option<f64>,
}

impl Validation {
    /// In the order of the experiments.
    pub fn tests(&self) -> &[ValidatedTest] {
        &self.tests
    }

    /// Among them: tests that the law does not predict, that leave its calibrated range, or that it
    /// was trained on.
    pub fn notices(&self) -> &[Notice] {
        self.notices.all()
    }

    /// `experiments` and `model` share their units.
    pub(crate) fn new(model: &Model, experiments: &[Experiment]) -> Result<Self> {
        let mut notices = Notices::default();
        notices.add_all(model.range.is_none().then_some(Warning::RangeUnknown));
        notices.add_all(model.training_tests.is_empty().then_some(Note::TrainingDataUnknown));
        let mut tests = Vec::new();
        for experiment in experiments {
            let gap = EquilibriumGap::new(experiment, model.kinematics)?;
            let test = ValidatedTest::new(model, &gap).map_err(|error| {
                Error::from(error).at(format!("experiment {}", experiment.name))
            })?;
            notices.add_all(warnings_of_test(&test.fit));
            let found = [test.poor_prediction(), test.trained_on(model, experiment)];
            let found = found.into_iter().flatten().map(Notice::from);
            let outside = LoadRange::from(&test.range).excesses(model);
            notices.add_all(found.chain(outside).map(|notice| notice.of_test(&experiment.name)));
            tests.push(test);
        }
        Ok(Self { units: model.units.clone(), calibrated_range: model.range, notices, tests })
    }
}

impl ValidatedTest {
    /// That of the experiment.
    pub fn name(&self) -> &str {
        &self.fit.name
    }

    /// The relative L2 error of the force that the law gives at the measured displacements, over
    /// all measured boundaries and frames.
    pub fn error(&self) -> f64 {
        relative_error(&self.fit.force_pairs())
    }

    /// R² of that force; `None` if the measured force never changes.
    pub fn r_squared(&self) -> Option<f64> {
        Some(r_squared(&self.fit.force_pairs())).filter(|value| value.is_finite())
    }

    fn new(model: &Model, gap: &EquilibriumGap) -> std::result::Result<Self, Diverged> {
        let law = Law::from(model);
        // Denoised residuals are smooth in time, so the noise is put back to be told from a misfit.
        let residual = gap.noisy_residual(&law)?;
        let relative = residual.scaled(1.0 / gap.target().squared_norm().sqrt());
        Ok(Self {
            fit: gap.fit(&law, None)?,
            misfit: Misfit::of(&[relative]).systematic(),
            range: gap.range(),
            share_outside: model.range.map(|range| gap.share_outside(&range)),
        })
    }

    /// A law fails by its forces, or by its stresses inside where the forces happen to agree.
    fn poor_prediction(&self) -> Option<Warning> {
        let (pairs, error, misfit) = (self.fit.force_pairs(), self.error(), self.misfit);
        let norm = pairs.iter().map(|[measured, _]| measured * measured).sum::<f64>().sqrt();
        let errors =
            pairs.iter().map(|[measured, predicted]| (predicted - measured) / norm).collect();
        let of_forces =
            Misfit::of(&[Matrix::from_values(self.fit.times.len(), errors)]).systematic();
        (misfit.max(of_forces) > POOR_FIT).then_some(Warning::PoorPrediction { error, misfit })
    }

    fn trained_on(&self, model: &Model, experiment: &Experiment) -> Option<Warning> {
        // A model that lists no tests still has its range, which ends exactly where one of them did.
        let ends_alike = |range: CalibratedRange| {
            let same = |a: f64, b: f64| a > 0.0 && (a - b).abs() <= 1e-9 * a;
            same(range.max_strain, self.range.max_strain)
                || same(range.max_strain_rate, self.range.max_strain_rate)
        };
        let name = match &model.training_tests[..] {
            [] => model.range.is_some_and(ends_alike).then_some(&experiment.name),
            tests => experiment.find_among(tests).map(|test| &test.name),
        };
        name.map(|name| Warning::TrainedOnTest { name: name.clone() })
    }
}
