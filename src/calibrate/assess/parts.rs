//! What the spring's further parts do, and what the tests cannot say of them.

use super::warnings::POOR_FIT;
use super::{Evidence, Uncertainty, stretch};
use crate::calibrate::findings::{Curve, Findings, ModeResponse, SofteningCurves, Unloading};
use crate::calibrate::term::Coverage;
use crate::calibrate::test_fits::{CurveFit, TestFit};
use crate::material::{CalibratedRange, CurveMode, Kinematics, Law};
use crate::notice::{Notices, PartNote, PartWarning};

/// The curves unload from so many stretches, evenly spaced in the logarithm.
const CYCLES: usize = 3;
/// From one of those stretches to the next.
const STEPS: usize = 30;
/// A softened curve whose band passes this share of its peak stress is worth a warning.
const UNCERTAIN: f64 = 0.05;
/// A dense solid loses less than this share of its volume in any common test.
const FOAM_COMPACTION: f64 = 0.15;

/// The relaxed law in the first of the `modes` that the tests stretch far in. `None` if it cannot be solved there,
/// which the check of stability reports.
pub(super) fn softening_curves(
    law: &Law,
    modes: &[ModeResponse],
    range: &CalibratedRange,
    uncertainty: Option<&Uncertainty>,
) -> Option<SofteningCurves> {
    let reach = |response: &ModeResponse| response.covered[1].ln();
    let furthest = modes.iter().map(reach).fold(0.0, f64::max);
    let response = modes.iter().find(|response| reach(response) >= furthest / 2.0)?;
    let mode = response.mode;
    let end = if furthest > 0.0 { reach(response) } else { range.max_strain / mode.strain_norm() };
    let strains: Vec<f64> =
        (0..=CYCLES * STEPS).map(|step| end * step as f64 / (CYCLES * STEPS) as f64).collect();
    // The nominal stress at each of `path`, after the strain `peak`.
    let nominal = |law: &Law, peak: f64, path: &[f64]| {
        let samples = mode.stretch(&law.relaxed(), &[&[peak], path].concat(), 0.0);
        (samples.len() > path.len())
            .then(|| Vec::from_iter(samples[1..].iter().map(|sample| sample.nominal)))
    };
    let virgin = nominal(law, 0.0, &strains)?;
    let of_virgin =
        uncertainty.and_then(|own| stretch::band(&virgin, own, |law| nominal(law, 0.0, &strains)));
    let unloading = |cycle: usize| {
        let (peak, slight) = (strains[cycle * STEPS], [1e-4 * end]);
        let loss = 1.0 - nominal(law, peak, &slight)?[0] / nominal(law, 0.0, &slight)?[0];
        let softened = |law: &Law| nominal(law, peak, &strains[..=cycle * STEPS]);
        let values = softened(law)?;
        let mut band = uncertainty.and_then(|own| stretch::band(&values, own, softened));
        // The bands are linearised, and so do not know that no softened curve passes the virgin one.
        for (own, most) in band.iter_mut().flatten().zip(of_virgin.iter().flatten()) {
            own[1] = own[1].min(most[1]);
        }
        let nominal = Curve { values, band, baseline: None };
        loss.is_finite().then_some(Unloading { stretch: peak.exp(), loss, nominal })
    };
    Some(SofteningCurves {
        mode,
        stretches: strains.iter().map(|strain| strain.exp()).collect(),
        virgin,
        softened: (1..=CYCLES).map(unloading).collect::<Option<_>>()?,
    })
}

pub(super) fn notices(findings: &Findings, coverage: Coverage, evidence: &Evidence) -> Notices {
    let (mut notices, asked) = (Notices::default(), evidence.softening_asked);
    let last = findings.softening.as_ref().and_then(|curves| curves.softened.last());
    match (findings.spring_parts.softening.is_some(), coverage.unloading) {
        (true, false) => notices.add(PartWarning::SofteningUndetermined),
        (true, true) => notices.add_all(last.map(|&Unloading { stretch, loss, .. }| {
            PartNote::SofteningFound { stretch, loss, as_asked: asked.is_some() }
        })),
        _ if asked.is_some()
            || findings.yielding.is_some()
            || findings.kinematics() == Kinematics::Small => {}
        (false, true) => {
            notices.add_all(evidence.is_complete.then_some(PartNote::SofteningNotFound))
        }
        (false, false) => notices.add(PartNote::SofteningUntested),
    }
    let softened = findings.softening.iter().flat_map(|curves| &curves.softened);
    let widest = softened
        .map(|own| (half_width(&own.nominal), own.stretch))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let wide = widest.filter(|&(share, _)| coverage.unloading && share > UNCERTAIN);
    notices
        .add_all(wide.map(|(share, stretch)| PartWarning::SofteningUncertain { stretch, share }));
    let ogden = &findings.spring_parts.ogden;
    let steepest =
        ogden.iter().map(|term| term.exponent).max_by(|a, b| a.abs().total_cmp(&b.abs()));
    notices
        .add_all(steepest.map(|steepest| PartNote::OgdenSpring { terms: ogden.len(), steepest }));
    let curves = findings.experiments.iter().filter_map(|fit| match fit {
        TestFit::Curve(curve) if fit.error() > POOR_FIT => Some(compaction(curve)),
        _ => None,
    });
    let compaction = curves.fold(0.0, f64::max);
    notices.add_all(
        (compaction > FOAM_COMPACTION).then_some(PartWarning::FoamNotModelled { compaction }),
    );
    notices
}

/// The greatest half-width of a curve's band, as a share of its last and highest stress.
fn half_width(Curve { values, band, .. }: &Curve) -> f64 {
    let widths = band.iter().flatten().map(|[low, high]| (high - low) / 2.0);
    widths.fold(0.0, f64::max) / values[values.len() - 1]
}

/// The greatest share of its volume that a specimen was measured to lose.
fn compaction(CurveFit { mode, strain, lateral, .. }: &CurveFit) -> f64 {
    let [along, across] = mode.directions().map(|direction| direction[..3].iter().sum::<f64>());
    let loss = |(row, axial): (usize, &f64)| {
        let lateral = match lateral {
            Some(lateral) => lateral.measured[row],
            None if *mode == CurveMode::Volumetric => 0.0,
            None => return 0.0,
        };
        -(along * axial.ln_1p() + across * lateral.ln_1p()).exp_m1()
    };
    strain.measured.iter().enumerate().map(loss).fold(0.0, f64::max)
}
