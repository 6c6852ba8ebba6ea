//! What the user is told of the rig: its flaws, their effect on the law, and where the bands come from.

use super::curves::{band_of, covered_times, log_change, relaxation};
use super::{FlawEstimate, PERTURBATION, Uncertainty};
use crate::calibrate::findings::Findings;
use crate::calibrate::rig::{BandPart, FlawFit, FlawKind, Source, Verdict};
use crate::calibrate::test_fits::TestFit;
use crate::material::Prony;
use crate::math::statistics::{median, peak};
use crate::notice::{LawNote, LawWarning, Notice};

/// A flaw that widens the band of E(t) by less than this is not worth a warning.
const MINOR: f64 = 0.01;
/// One that widens it by more than this is, however much the test says of it.
const MAJOR: f64 = 0.03;

fn young_change(law: &Prony, other: &Prony, time: f64) -> f64 {
    log_change(relaxation(law, time), relaxation(other, time))
}

/// `span` holds the times that the tests cover.
pub(super) fn with_effects(
    FlawEstimate { fit, ignored, .. }: &FlawEstimate,
    law: &Prony,
    span: [f64; 2],
) -> FlawFit {
    let changes = covered_times(span).into_iter().map(|time| young_change(law, ignored, time));
    let young_change = changes.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
    let poisson = ignored.instantaneous().poisson() - law.instantaneous().poisson();
    FlawFit { young_change, poisson_change: poisson / PERTURBATION, ..fit.clone() }
}

pub(super) fn add(findings: &mut Findings, uncertainty: &Uncertainty) {
    let (law, times) = (&findings.small_strain, covered_times(findings.range.time));
    let part = |(source, laws): &(Source, Vec<Prony>)| {
        let factor = |&time: &f64| band_of(laws.iter().map(|other| young_change(law, other, time)));
        BandPart { source: *source, half_width: median(times.iter().map(factor)) - 1.0 }
    };
    findings.band_parts = uncertainty.parts.iter().map(part).collect();
    allow_for_anisotropy(findings);
    findings.band_parts.sort_by(|a, b| b.half_width.total_cmp(&a.half_width));

    let of_flaws =
        flaws(findings).filter_map(|(test, fit)| Some(notice(findings, fit)?.of_test(test)));
    let notices: Vec<Notice> = of_flaws.chain(band_notes(findings).map(Notice::from)).collect();
    findings.notices.add_all(notices);
}

/// Each with the name of its test.
fn flaws(findings: &Findings) -> impl Iterator<Item = (&str, &FlawFit)> {
    let fields = findings.experiments.iter().filter_map(TestFit::as_field);
    fields.flat_map(|test| test.flaws.iter().map(|flaw| (&*test.name, flaw)))
}

/// The law is the mean over all directions in the plane, and its bands reach the least and the greatest.
fn allow_for_anisotropy(findings: &mut Findings) {
    let found =
        flaws(findings).map(|(_, fit)| fit).filter(|fit| fit.is_present(FlawKind::Anisotropy));
    let Some(half_width) = found.map(|fit| peak(&fit.values).exp_m1()).reduce(f64::max) else {
        return;
    };
    super::assumptions::allow_for_factor(
        &mut findings.curves,
        &mut findings.modes,
        1.0 + half_width,
    );
    findings.band_parts.retain(|part| part.source != Source::Anisotropy);
    findings.band_parts.push(BandPart { source: Source::Anisotropy, half_width });
}

fn notice(findings: &Findings, fit: &FlawFit) -> Option<Notice> {
    let own = findings.band_parts.iter().find(|part| part.source == fit.kind.source());
    let band = own.map_or(0.0, |part| part.half_width);
    let (value, half_width) = (fit.values[fit.peak()], fit.half_widths[fit.peak()]);
    let (change, unit) = (fit.young_change, findings.units.time.clone());
    Some(match (fit.kind, fit.verdict) {
        (FlawKind::OutOfPlane, Verdict::Found | Verdict::Likely) => {
            LawWarning::OutOfPlaneMotion { strain: value, half_width, change }.into()
        }
        (FlawKind::WarmUp, Verdict::Found | Verdict::Likely) => {
            LawWarning::CameraDrift { strain: value, half_width, change }.into()
        }
        (FlawKind::OutOfPlane, verdict)
            if band > if verdict == Verdict::Undetermined { MINOR } else { MAJOR } =>
        {
            LawWarning::DilatationUndetermined { change: band }.into()
        }
        (FlawKind::Delay, Verdict::Found) => {
            LawWarning::DelayFitted { delay: value, half_width, unit }.into()
        }
        (FlawKind::Delay, Verdict::Undetermined) => {
            LawWarning::DelayUnknown { change: band }.into()
        }
        (FlawKind::Delay, Verdict::NotFound) => {
            LawNote::ClocksAgree { half_width: value.abs() + half_width, unit }.into()
        }
        (FlawKind::Anisotropy, Verdict::Found | Verdict::Likely) => {
            let (degrees, ratio) = fit.stiffest();
            LawWarning::Anisotropic { ratio, degrees }.into()
        }
        _ => return None,
    })
}

fn band_notes(findings: &Findings) -> impl Iterator<Item = LawNote> {
    let largest = findings.band_parts.first().map(|&BandPart { source, half_width }| {
        LawNote::BandsMostlyFrom {
            source: source.name().to_owned(),
            half_width,
            remedy: source.remedy().to_owned(),
        }
    });
    let has_field = findings.experiments.iter().any(|fit| fit.as_field().is_some());
    let left_out: Vec<_> = findings.sources_left_out().map(Source::name).collect();
    let left_out = (has_field && !left_out.is_empty())
        .then(|| LawNote::BandsLeaveOut { sources: left_out.join(", ") });
    largest.into_iter().chain(left_out)
}
