//! What the user is told of a law that yields: where it does, and what the tests leave open.

use super::tensile::OFFSET;
use crate::calibrate::findings::Findings;
use crate::calibrate::term::{Coverage, Terms};
use crate::calibrate::yield_findings::{TensileTest, YieldFindings};
use crate::notice::{LawWarning, Notices, YieldNote, YieldWarning};

/// The true stress softens if it falls by more than this share. Less may come from the change of volume alone.
const SOFTENING: f64 = 0.01;

pub(super) fn notices(findings: &Findings, found: &YieldFindings, terms: &Terms) -> Notices {
    let (mut notices, coverage) = (Notices::default(), Coverage::of(terms));
    let Some(slowest) = found.tension.last() else {
        notices
            .add(LawWarning::CheckFailed { check: "the tensile test that gives the proof stress" });
        return notices;
    };
    let (unit, time_unit) = (findings.units.stress.clone(), findings.units.time.clone());
    let proof = slowest.proof_stress.map(|proof| proof.value);
    notices.add_all(proof.map(|proof_stress| YieldNote::YieldFound {
        rate: slowest.rate,
        young: slowest.young.value,
        proof_stress,
        peak_stress: slowest.peak_stress.map(|peak| peak.value),
        unit,
        time_unit,
    }));
    if proof.is_none_or(|proof| proof / slowest.young.value + OFFSET > found.covered_strain) {
        notices.add(YieldWarning::YieldBeyondTests { strain: found.covered_strain });
    }
    match (coverage.release, coverage.reversal) {
        (false, _) => notices.add(YieldWarning::YieldUnconfirmed),
        (true, false) => notices.add(YieldNote::ReversalUntested),
        (true, true) => {}
    }
    if let Some(ratio) = found.compression_ratio.filter(|_| coverage.signs != [true; 2]) {
        notices.add(YieldWarning::AsymmetryUntested {
            ratio: ratio.value,
            is_pulled: coverage.signs[1],
        });
    }
    let softest = found.tension.iter().map(softening).max_by(|a, b| a[0].total_cmp(&b[0]));
    let softening = softest.filter(|&[drop, _]| drop > SOFTENING);
    notices
        .add_all(softening.map(|[drop, strain]| YieldWarning::SoftensAfterYield { drop, strain }));
    notices
}

/// The greatest share by which the true stress falls, and the strain from which it does.
fn softening(test: &TensileTest) -> [f64; 2] {
    let (mut top, mut most) = ([f64::MIN_POSITIVE, 0.0], [0.0; 2]);
    for (&stress, &strain) in test.true_stress.values.iter().zip(&test.strains).skip(1) {
        if stress > top[0] {
            top = [stress, strain];
        }
        if 1.0 - stress / top[0] > most[0] {
            most = [1.0 - stress / top[0], top[1]];
        }
    }
    most
}
