//! Finding what the data does not determine, and what the law does not fit.

use super::curves::{Quantity, band_factor, bulk_relaxation, covered_times, relaxation};
use super::{BulkSource, Evidence, Uncertainty, missed_tests};
use crate::calibrate::LawChoice;
use crate::calibrate::findings::Findings;
use crate::calibrate::sweep::AMPLITUDE;
use crate::calibrate::term::{Coverage, Terms};
use crate::calibrate::test_fits::TestFit;
use crate::material::{Law, Moduli};
use crate::math::statistics::relative_error;
use crate::notice::{LawNote, LawWarning, Notice};

/// A modulus whose 95 % interval is wider than this factor either way is undetermined.
const UNDETERMINED: f64 = 1.15;
/// Of the forces. Rigs and meshes alone leave about half of this.
pub(in crate::calibrate) const POOR_FIT: f64 = 0.02;
/// A law this much softer at rest than on average has a toe.
const TOE: f64 = 0.6;
/// A branch with less of the instantaneous modulus than this is not worth a warning.
const MINOR: f64 = 0.02;

pub(super) fn add(findings: &mut Findings, terms: &Terms, evidence: Option<&Evidence>) {
    let mut warnings =
        vec![poor_fit(findings, evidence), long_times(findings, terms), toe(findings)];
    warnings.push(
        (!Coverage::of(terms).histories).then_some(LawWarning::SweepsOnly { strain: AMPLITUDE }),
    );
    match evidence.map(|evidence| &evidence.uncertainty) {
        Some(Some(uncertainty)) => {
            let [young, bulk] = undetermined_moduli(findings, uncertainty);
            let is_typical =
                matches!(evidence, Some(Evidence { bulk: BulkSource::Unmeasured, .. }));
            warnings.extend([young, bulk.filter(|_| !is_typical)]);
        }
        Some(None) => warnings.push(Some(LawWarning::NoUncertainty)),
        // The paper's protocol estimates none, and its report says so.
        None => warnings.push(missed_by_paper(findings)),
    }
    findings.notices.add_all(warnings.into_iter().flatten());
    findings.notices.add_all(evidence.and_then(|evidence| bulk_notice(findings, evidence.bulk)));
    let (interval, unit) = (findings.range.time[0], findings.units.time.clone());
    findings
        .notices
        .add_all((interval > 0.0).then_some(LawNote::FastRelaxationUnseen { interval, unit }));
}

fn bulk_notice(findings: &Findings, source: BulkSource) -> Option<Notice> {
    let moduli @ Moduli { bulk, shear } = findings.small_strain.instantaneous();
    let (ratio, unit) = (bulk / shear, findings.units.stress.clone());
    Some(match source {
        BulkSource::Measured => return None,
        BulkSource::BarelyMeasured => LawWarning::NearlyIncompressible { bulk, unit, ratio }.into(),
        BulkSource::Incompressible => LawWarning::BulkAssumed { bulk, unit, ratio }.into(),
        BulkSource::Unmeasured => {
            LawWarning::BulkUnmeasured { bulk, unit, poisson: moduli.poisson() }.into()
        }
        BulkSource::Given(bulk) => LawNote::BulkGiven { bulk, unit }.into(),
    })
}

fn poor_fit(findings: &Findings, evidence: Option<&Evidence>) -> Option<LawWarning> {
    let pairs = || findings.experiments.iter().flat_map(TestFit::pairs).collect::<Vec<_>>();
    let misfit =
        evidence.map_or_else(|| relative_error(&pairs()), |evidence| evidence.misfit.systematic());
    (misfit > POOR_FIT).then_some(LawWarning::PoorFit {
        misfit,
        yields: findings.yielding.is_some(),
        paper_protocol: evidence.is_none(),
        full_field: findings.experiments.iter().all(|fit| fit.as_field().is_some()),
        linear_as_asked: evidence.is_some_and(|evidence| evidence.asked == LawChoice::Linear),
    })
}

/// The default search judges each test itself. The paper's protocol goes by their forces.
fn missed_by_paper(findings: &Findings) -> Option<LawWarning> {
    let tests = findings.experiments.iter().filter(|_| findings.experiments.len() > 1);
    missed_tests(tests.map(|fit| (fit.name(), fit.error())).collect())
}

fn long_times(findings: &Findings, terms: &Terms) -> Option<LawWarning> {
    let (law, duration) = (&findings.small_strain, findings.range.time[1]);
    let unit = findings.units.time.clone();
    let has_field = findings.experiments.iter().any(|fit| fit.as_field().is_some());
    // The user has said that these curves are quasi-static, and so wants an elastic law.
    if duration == 0.0 && !has_field {
        return None;
    }
    if terms.iter().all(|term| term.target().columns() <= 2) {
        return Some(LawWarning::SingleFrame);
    }
    // After yield, an unloading takes so little strain that the test still looks like a ramp.
    let is_unloaded = findings.yielding.is_some() && Coverage::of(terms).release;
    if !is_unloaded && terms.iter().all(|term| term.loading().is_ramp) {
        return Some(LawWarning::SingleRamp { duration, unit });
    }
    let slow = law.branches.iter().filter(|branch| branch.shear_time > duration / 2.0);
    (slow.map(|branch| branch.shear).sum::<f64>() > MINOR * law.instantaneous().shear)
        .then_some(LawWarning::StillRelaxing { duration, unit })
}

fn toe(findings: &Findings) -> Option<LawWarning> {
    let time = covered_times(findings.range.time)[0];
    let share = relaxation(&findings.small_strain, time)
        / relaxation(&Law::from(findings.baseline.as_ref()?).small_strain(), time);
    (share < TOE).then_some(LawWarning::SoftAtRest { share })
}

fn undetermined_moduli(findings: &Findings, uncertainty: &Uncertainty) -> [Option<LawWarning>; 2] {
    let (law, times) = (&findings.small_strain, covered_times(findings.range.time));
    let widest = |quantity: Quantity| {
        let factors = times.iter().map(|&at| band_factor(quantity, law, uncertainty, at));
        Some(factors.fold(1.0, f64::max)).filter(|&factor| factor > UNDETERMINED)
    };
    let (relaxes, is_timed) = (!law.branches.is_empty(), findings.range.has_times());
    [
        widest(relaxation).map(|factor| LawWarning::YoungUndetermined { factor, is_timed }),
        widest(bulk_relaxation).map(|factor| LawWarning::BulkUndetermined { factor, relaxes }),
    ]
}
