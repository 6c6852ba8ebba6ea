//! What a trained law means, how well it fits, and what the data leaves open.

mod assumptions;
mod curves;
mod each_test;
mod parts;
mod rig;
mod stretch;
mod tensile;
mod warnings;
mod yielding;

pub(super) use each_test::{missed_tests, unchecked};
pub(super) use warnings::POOR_FIT;

use super::LawChoice;
use super::findings::{Findings, Verdict};
use super::rig::{FlawFit, Source};
use super::term::{Coverage, Misfit, Terms};
use super::test_fits::TestFit;
use crate::material::{CalibratedRange, Classical, CurveMode, Law, Model, Prony};
use crate::notice::{LawNote, LawWarning, Notice, Notices, SweepNote};

/// The laws of an [`Uncertainty`] have moved by only this share of the way, so that differences
/// are derivatives.
pub(super) const PERTURBATION: f64 = 1e-4;

/// Laws near the trained one. The squares of their changes of any quantity add up to its variance.
pub(super) struct Uncertainty {
    laws: Vec<Law>,
    /// Their responses to small strains.
    draws: Vec<Prony>,
    /// The same from each source alone.
    parts: Vec<(Source, Vec<Prony>)>,
    flaws: Vec<FlawEstimate>,
}

pub(super) struct FlawEstimate {
    pub term: usize,
    /// As yet without its effect on the law.
    pub fit: FlawFit,
    /// Towards the law that would have been found had the flaw been ignored.
    pub ignored: Prony,
}

impl Uncertainty {
    pub fn new(laws: Vec<Law>, parts: Vec<(Source, Vec<Law>)>, flaws: Vec<FlawEstimate>) -> Self {
        let at_rest = |laws: &[Law]| laws.iter().map(Law::small_strain).collect();
        let parts = parts.iter().map(|(source, laws)| (*source, at_rest(laws))).collect();
        Self { draws: at_rest(&laws), laws, parts, flaws }
    }
}

/// Where a law's bulk modulus comes from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum BulkSource {
    /// It is fitted, and the tests show it.
    Measured,
    /// It is fitted, but so great that plane stress shows little of it.
    BarelyMeasured,
    Given(f64),
    /// The material passes for incompressible.
    Incompressible,
    /// No test measures a change of volume.
    Unmeasured,
}

/// What the default search knows beyond its law.
pub(super) struct Evidence {
    pub asked: LawChoice,
    /// Whether the user demanded softening or ruled it out; `None` left it to the data.
    pub softening_asked: Option<bool>,
    /// False if part of the search failed or was cut short.
    pub is_complete: bool,
    pub baseline: Classical,
    /// Whether the model equals that.
    pub is_classical: bool,
    pub bulk: BulkSource,
    pub misfit: Misfit,
    /// `None` if its estimate failed.
    pub uncertainty: Option<Uncertainty>,
    /// The choice of the law, and what failed on the way.
    pub notices: Notices,
}

/// Stores the calibrated range and the slowest rate in the model. The caller adds the course of its search.
pub(super) fn describe(
    terms: &Terms,
    model: &mut Model,
    evidence: Option<Evidence>,
    ending: LawNote,
) -> Findings {
    let (law, small_strain) = (Law::from(&*model), model.small_strain());
    let mut failures = Notices::default();
    let ranges = each_test::ranges(terms, &law, &mut failures);
    let range = ranges.iter().copied().fold(CalibratedRange::default(), CalibratedRange::union);
    model.range = (!ranges.is_empty()).then_some(range);
    let slowest = ranges.iter().filter_map(CalibratedRange::mean_rate).reduce(f64::min);
    model.conditions.slowest_rate = slowest.filter(|&rate| Some(rate) != range.mean_rate());
    let baseline = evidence.as_ref().map(|evidence| evidence.baseline.clone());
    let uncertainty = evidence.as_ref().and_then(|evidence| evidence.uncertainty.as_ref());
    // A law with sliders or Eyring branches is its classical one, or nearly so, and figures do not draw both.
    let classical = baseline.as_ref().filter(|_| !law.has_return_maps()).map(Law::from);
    // The closed form takes a quarter of the time of the networks that equal it.
    let is_classical = evidence.as_ref().is_some_and(|evidence| evidence.is_classical);
    let quickest = classical.as_ref().filter(|_| is_classical).unwrap_or(&law);
    let experiments = terms
        .iter()
        .map(|term| each_test::fits(&**term, quickest, classical.as_ref(), &mut failures));
    let mut experiments: Vec<_> = experiments.collect();
    for estimate in uncertainty.iter().flat_map(|uncertainty| &uncertainty.flaws) {
        if let [TestFit::Field(fit)] = &mut experiments[estimate.term][..] {
            fit.flaws.push(rig::with_effects(estimate, &small_strain, range.time));
        }
    }
    let experiments = experiments.concat();
    let mut notices: Notices = experiments.iter().flat_map(warnings_of_test).collect();
    // A sweep's level is a result of the training.
    notices.add_all(experiments.iter().filter_map(TestFit::as_sweep).filter_map(|fit| {
        Some(Notice::from(SweepNote::LevelFitted { factor: fit.level? }).of_test(&fit.name))
    }));
    notices.add_all(evidence.iter().flat_map(|evidence| evidence.notices.clone()));
    notices.add_all(failures);
    let mut modes = match model.is_finite_strain() {
        true => stretch::modes(terms, &law, classical.as_ref(), uncertainty, &range),
        false => Vec::new(),
    };
    notices.add_all(stretch::stability_notice(&modes).filter(|_| !law.yields()));
    let linear =
        baseline.as_ref().filter(|_| !law.has_return_maps()).map(|baseline| &baseline.prony);
    let mut curves = curves::curves(&small_strain, linear, uncertainty, range.time);
    if evidence.as_ref().is_some_and(|evidence| {
        matches!(evidence.bulk, BulkSource::Given(_) | BulkSource::Incompressible)
    }) {
        // What was not fitted has no band, least of all one of no width.
        curves.bulk_relaxation.band = None;
    }
    let coverage = Coverage::of(terms);
    if let Some(Evidence { bulk: BulkSource::Unmeasured, .. }) = evidence {
        assumptions::allow_for_any_bulk(&mut curves, coverage, small_strain.instantaneous());
    }
    if let Some(tested) = coverage.only_mode().filter(|_| model.is_finite_strain() && !law.yields())
    {
        assumptions::allow_for_second_invariant(&mut modes, CurveMode::STANDARD[tested]);
        notices.add(LawWarning::OneModeOnly);
    }
    let softens = model.spring_parts.softening.is_some();
    let mut findings = Findings {
        mechanisms: Some(model.mechanisms()),
        spring_parts: model.spring_parts.clone(),
        softening: softens
            .then(|| parts::softening_curves(&law, &modes, &range, uncertainty))
            .flatten(),
        yielding: tensile::findings(terms, &law, &range, uncertainty),
        modes,
        shift: model.shift.clone(),
        units: model.units.clone(),
        law: None,
        termination: None,
        ending: ending.to_string(),
        notices,
        experiments,
        starts: Vec::new(),
        best_start: 0,
        curves,
        small_strain,
        candidates: Vec::new(),
        baseline,
        range,
        band_parts: Vec::new(),
        scatter: None,
        specimens: Vec::new(),
        verdict: Verdict::default(),
    };
    uncertainty.iter().for_each(|uncertainty| rig::add(&mut findings, uncertainty));
    let of_yield =
        findings.yielding.as_ref().map(|found| yielding::notices(&findings, found, terms));
    findings.notices.add_all(of_yield.into_iter().flatten());
    warnings::add(&mut findings, terms, evidence.as_ref());
    let of_parts = evidence.map(|evidence| parts::notices(&findings, coverage, &evidence));
    findings.notices.add_all(of_parts.into_iter().flatten());
    findings
}

/// Those that arose as the experiment was built, under its name.
pub(super) fn warnings_of_test(fit: &TestFit) -> impl Iterator<Item = Notice> {
    fit.notices().warnings().map(|warning| warning.clone().of_test(fit.name()))
}
