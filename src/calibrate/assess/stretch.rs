//! A finite-strain law in the standard modes: its curves, what the tests cover, and its stability.

use super::Uncertainty;
use super::curves::{band_of, log_change};
use crate::calibrate::findings::{Curve, ModeResponse, StretchCurve};
use crate::calibrate::term::Terms;
use crate::material::{CalibratedRange, CurveMode, Law};
use crate::notice::{LawNote, LawWarning, Notice};

/// Stability is checked to this multiple of the calibrated range of logarithmic strain.
const CHECKED: f64 = 1.5;
/// A curve reaches this multiple of the logarithmic strain that is covered in its mode.
const DRAWN: f64 = 1.25;
/// A mode that is hardly covered is drawn as if it had this share of the best covered one's strain.
const LEAST_DRAWN: f64 = 0.5;
/// A curve of compression ends at this stretch at the latest. A rubber's nominal stress is P = G (λ − 1/λ²), so
/// here it is −25 G already, and beyond it the axis would leave no room for tension. No fit or check uses it.
const LEAST_STRETCH: f64 = 0.2;
/// Time steps of a curve in tension or in compression.
const STEPS: u32 = 50;

pub(super) fn modes(
    terms: &Terms,
    law: &Law,
    baseline: Option<&Law>,
    uncertainty: Option<&Uncertainty>,
    range: &CalibratedRange,
) -> Vec<ModeResponse> {
    let mut covered = [[0.0_f64; 2]; 3];
    for of_test in terms.iter().flat_map(|term| term.covered_strains()) {
        for (all, own) in covered.iter_mut().zip(of_test) {
            *all = [all[0].min(own[0]), all[1].max(own[1])];
        }
    }
    // Half of the range, for tests that come near no mode.
    let least = range.max_strain / 2.0;
    let reach = covered.as_flattened().iter().fold(least, |reach, strain| reach.max(strain.abs()));
    let response = |(mode, covered): (CurveMode, [f64; 2])| {
        let tension = DRAWN * covered[1].max(LEAST_DRAWN * reach);
        let compression = if covered[0] < -0.1 * reach { DRAWN * covered[0] } else { 0.0 };
        let ends = [compression.max(LEAST_STRETCH.ln()), tension];
        let curve = |rate| curve(mode, ends, rate, law, baseline, uncertainty);
        let checked =
            [-CHECKED, CHECKED].map(|share| share * range.max_strain / mode.strain_norm());
        ModeResponse {
            mode,
            covered: covered.map(f64::exp),
            checked: checked.map(f64::exp),
            limits: checked.map(|end| mode.stability(law, end)),
            curves: rates(law, range, reach).into_iter().map(curve).collect(),
        }
    };
    CurveMode::STANDARD.into_iter().zip(covered).map(response).collect()
}

/// Round rates, from the fastest of the tests to one that takes the longest test to `reach`; then zero.
fn rates(law: &Law, range: &CalibratedRange, reach: f64) -> Vec<f64> {
    let mut rates = Vec::new();
    if law.has_rate_effect() && range.has_times() {
        let slow = reach / range.time[1];
        let fast = range.max_strain_rate.max(10.0 * slow);
        rates.extend([fast, (fast * slow).sqrt(), slow].map(round_rate));
    }
    rates.push(0.0);
    rates
}

/// To one digit.
pub(super) fn round_rate(rate: f64) -> f64 {
    format!("{rate:.0e}").parse().unwrap_or(rate)
}

/// From rest to each of `ends`, which are logarithmic strains.
fn curve(
    mode: CurveMode,
    ends: [f64; 2],
    rate: f64,
    law: &Law,
    baseline: Option<&Law>,
    uncertainty: Option<&Uncertainty>,
) -> StretchCurve {
    let steps = |end: f64| -> Vec<f64> {
        (1..=STEPS).filter(|_| end != 0.0).map(|n| end * f64::from(n) / f64::from(STEPS)).collect()
    };
    let nominal = |law: &Law, strains: &[f64]| -> Vec<f64> {
        let samples = match strains.first() {
            Some(first) if rate > 0.0 => mode.stretch(law, strains, first.abs() / rate),
            _ => mode.stretch(&law.relaxed(), strains, 0.0),
        };
        samples.iter().map(|sample| sample.nominal).collect()
    };
    // The curve ends where the law cannot be solved, which the stability check reports.
    let sides = ends.map(|end| {
        let mut strains = steps(end);
        strains.truncate(nominal(law, &strains).len());
        strains
    });
    let join = |[compression, tension]: [Vec<f64>; 2]| -> Vec<f64> {
        compression.into_iter().rev().chain([0.0]).chain(tension).collect()
    };
    let stretches: Vec<f64> = join(sides.clone()).into_iter().map(f64::exp).collect();
    let whole = |law: &Law| {
        Some(join([0, 1].map(|side| nominal(law, &sides[side]))))
            .filter(|all| all.len() == stretches.len())
    };
    let values = whole(law).unwrap_or_default();
    let band = uncertainty.and_then(|uncertainty| band(&values, uncertainty, whole));
    let nominal = Curve { values, band, baseline: baseline.and_then(whole) };
    StretchCurve { rate, stretches, nominal }
}

/// The 95 % interval of the stresses `values`, which `of_law` gives for any law that it can solve.
pub(super) fn band(
    values: &[f64],
    uncertainty: &Uncertainty,
    of_law: impl Fn(&Law) -> Option<Vec<f64>>,
) -> Option<Vec<[f64; 2]>> {
    let draws: Vec<_> = uncertainty.laws.iter().map(of_law).collect::<Option<_>>()?;
    let ends = |(at, &value): (usize, &f64)| {
        let factor = band_of(draws.iter().map(|draw| log_change(value.abs(), draw[at].abs())));
        let [a, b] = [value / factor, value * factor];
        [a.min(b), a.max(b)]
    };
    Some(values.iter().enumerate().map(ends).collect())
}

/// Names the first instability, as a warning if it lies within the calibrated range.
pub(super) fn stability_notice(modes: &[ModeResponse]) -> Option<Notice> {
    let failures = modes.iter().flat_map(|ModeResponse { mode, limits, checked, .. }| {
        let criteria =
            limits.iter().flat_map(|each| [(each.rising_stress, false), (each.ellipticity, true)]);
        criteria.filter_map(|(stretch, ellipticity)| {
            let share_of_range = CHECKED * stretch?.ln().abs() / checked[1].ln();
            Some((share_of_range, mode.name().to_owned(), stretch?, ellipticity))
        })
    });
    let [least, greatest] =
        modes.iter().map(|response| response.checked).min_by(|a, b| a[1].total_cmp(&b[1]))?;
    Some(match failures.min_by(|a, b| a.0.total_cmp(&b.0)) {
        None => LawNote::Stable { least, greatest }.into(),
        Some((..=1.0, mode, stretch, ellipticity)) => {
            LawWarning::Unstable { mode, stretch, ellipticity }.into()
        }
        Some((_, mode, stretch, ellipticity)) => {
            LawNote::StabilityEnds { mode, stretch, ellipticity }.into()
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::material::StabilityLimits;

    #[test]
    fn an_instability_is_a_warning_only_within_the_calibrated_range() {
        for (limit, code) in
            [(None, "stable"), (Some(3.0), "stability-ends"), (Some(2.5), "unstable")]
        {
            let response = ModeResponse {
                mode: CurveMode::Planar,
                covered: [1.0, 2.0],
                checked: [-CHECKED, CHECKED].map(f64::exp),
                limits: [
                    StabilityLimits::default(),
                    StabilityLimits { rising_stress: limit, ellipticity: None },
                ],
                curves: Vec::new(),
            };
            assert_eq!(stability_notice(&[response]).unwrap().code(), code);
        }
    }
}
