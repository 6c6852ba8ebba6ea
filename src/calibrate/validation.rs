//! A finished law against tests that it should not have seen.

use serde::{Deserialize, Serialize};

use super::assess::{POOR_FIT, warnings_of_test};
use super::curves::Curves;
use super::gap::EquilibriumGap;
use super::sweep::Sweep;
use super::term::{DataTerm, Misfit, systematic_error};
use super::test_fits::TestFit;
use crate::experiment::Experiment;
use crate::material::{CalibratedRange, Diverged, Law, LoadRange, Model, Shift, TrainingTest};
use crate::math::Matrix;
use crate::notice::{LawNote, LawWarning, Notice, Notices, SweepWarning};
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
    /// The law's. Times and rates of all ranges are those at its reference temperature.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) shift: Option<Shift>,
}

/// How well a law predicts one test.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ValidatedTest {
    pub(crate) fit: TestFit,
    /// The part of the weighted residual that is not random from frame to frame, as a share of what was
    /// measured.
    pub(crate) misfit: f64,
    pub(crate) range: CalibratedRange,
    /// The share of the specimen's area, averaged over the frames, that leaves the calibrated range.
    pub(crate) share_outside: Option<f64>,
}

impl Validation {
    /// In the order of the experiments; of each, the full-field test, the curves and the sweeps.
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
        notices.add_all(model.range.is_none().then_some(LawWarning::RangeUnknown));
        notices.add_all(model.training_tests.is_empty().then_some(LawNote::TrainingDataUnknown));
        let mut tests = Vec::new();
        for experiment in experiments {
            let gap =
                experiment.field.as_ref().map(|field| EquilibriumGap::new(field, model.kinematics));
            let mut gap = gap.transpose()?;
            if model.yields() {
                gap = gap.map(|gap| gap.for_yield()).transpose()?;
            }
            let mut share_outside = gap.as_ref().zip(model.range).map(|(gap, range)| {
                let temperature = experiment.field.as_ref().and_then(|field| field.temperature);
                gap.share_outside(
                    &range.slowed(temperature.map_or(1.0, |at| model.shift_factor(at))),
                )
            });
            let curves =
                experiment.curves.iter().filter_map(|one| Curves::new([one], model.kinematics));
            let terms = (gap.into_iter().map(|gap| Box::new(gap) as Box<dyn DataTerm>))
                .chain(curves.map(|curve| Box::new(curve) as _))
                .chain(
                    experiment.sweeps.iter().map(|sweep| Box::new(Sweep::new(sweep, false)) as _),
                );
            let identities =
                experiment.as_training_tests().into_iter().zip(experiment.temperatures());
            for (term, (identity, (name, temperatures))) in terms.zip(identities) {
                let test = ValidatedTest::new(model, &*term, share_outside.take())
                    .map_err(|error| Error::from(error).at(format!("experiment {name}")))?;
                notices.add_all(warnings_of_test(&test.fit));
                let found = [test.poor_prediction(), test.trained_on(model, &identity)];
                let loads = LoadRange::from(&test.range);
                // The rate of a sweep rests on an amplitude that is only assumed.
                let too_slow = loads.too_slow(model).filter(|_| test.fit.as_sweep().is_none());
                let found = (found.into_iter().flatten().map(Notice::from))
                    .chain(loads.excesses(model))
                    .chain(too_slow)
                    .chain(temperature_notices(model, &temperatures));
                notices.add_all(found.map(|notice| notice.of_test(name)));
                tests.push(test);
            }
        }
        Ok(Self {
            units: model.units.clone(),
            calibrated_range: model.range,
            notices,
            tests,
            shift: model.shift.clone(),
        })
    }
}

/// What to say of a test that states these temperatures, which may be none.
fn temperature_notices(model: &Model, stated: &[f64]) -> Vec<Notice> {
    match model.unusual_temperature().filter(|_| stated.is_empty()) {
        Some(temperature) => vec![SweepWarning::TemperatureAssumed { temperature }.into()],
        None => model.temperature_notices(stated),
    }
}

impl ValidatedTest {
    /// That of the experiment, or of the curve or the sweep.
    pub fn name(&self) -> &str {
        self.fit.name()
    }

    /// The relative L2 error of the force that the law gives at the measured displacements, over
    /// all measured boundaries and frames. For a curve, that of the stress at the measured strain; for
    /// DMA, that of the storage and loss moduli.
    pub fn error(&self) -> f64 {
        self.fit.error()
    }

    /// R² of the same quantity; `None` if the measured one never changes.
    pub fn r_squared(&self) -> Option<f64> {
        self.fit.r_squared()
    }

    /// `term` holds one test.
    fn new(
        model: &Model,
        term: &dyn DataTerm,
        share_outside: Option<f64>,
    ) -> std::result::Result<Self, Diverged> {
        let law = Law::from(model);
        Ok(Self {
            fit: term.fits(&law, None)?.remove(0),
            misfit: systematic_error(term, &law)?,
            range: term.range(&law)?,
            share_outside,
        })
    }

    /// A law fails by its forces, or by its stresses inside where the forces happen to agree.
    fn poor_prediction(&self) -> Option<LawWarning> {
        let (pairs, error, misfit) = (self.fit.pairs(), self.error(), self.misfit);
        let Some(field) = self.fit.as_field() else {
            return (misfit > POOR_FIT).then_some(LawWarning::PoorPrediction {
                error,
                misfit,
                full_field: false,
            });
        };
        let norm = pairs.iter().map(|[measured, _]| measured * measured).sum::<f64>().sqrt();
        let errors =
            pairs.iter().map(|[measured, predicted]| (predicted - measured) / norm).collect();
        let of_forces = Misfit::of(&[Matrix::from_values(field.times.len(), errors)]).systematic();
        (misfit.max(of_forces) > POOR_FIT).then_some(LawWarning::PoorPrediction {
            error,
            misfit,
            full_field: true,
        })
    }

    fn trained_on(&self, model: &Model, identity: &TrainingTest) -> Option<LawWarning> {
        // A model that lists no tests still has its range, which ends exactly where one of them did.
        let ends_alike = |range: CalibratedRange| {
            let same = |a: f64, b: f64| a > 0.0 && (a - b).abs() <= 1e-9 * a;
            same(range.max_strain, self.range.max_strain)
                || same(range.max_strain_rate, self.range.max_strain_rate)
        };
        let name = match &model.training_tests[..] {
            [] => model.range.is_some_and(ends_alike).then_some(&identity.name),
            tests => identity.find_among(tests).map(|test| &test.name),
        };
        name.map(|name| LawWarning::TrainedOnTest { name: name.clone() })
    }
}
