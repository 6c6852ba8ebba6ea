//! Relaxation, creep and dynamic moduli of a small-strain law, with their uncertainty.

use faer::c64;

use super::{PERTURBATION, Uncertainty};
use crate::calibrate::findings::{Curve, Curves};
use crate::material::{Prony, SweepMode};
use crate::math::laplace::step_response;
use crate::math::statistics::HALF_OF_95_PERCENT;

/// Of a curve: at least so many, and so many to a decade.
const POINTS: usize = 61;
const PER_DECADE: f64 = 6.0;
/// The curves reach this factor beyond the times of the test.
const REACH: f64 = 10.0;

const WIDEST_BAND: f64 = 1e3;

/// A positive quantity of a law, at a time or a frequency.
pub(super) type Quantity = fn(&Prony, f64) -> f64;

pub(super) fn curves(
    law: &Prony,
    baseline: Option<&Prony>,
    uncertainty: Option<&Uncertainty>,
    span: [f64; 2],
) -> Curves {
    let [first, last] =
        if span[1] > 0.0 { [span[0] / REACH, span[1] * REACH] } else { [0.1, 10.0] };
    let count = POINTS.max((PER_DECADE * (last / first).log10()) as usize);
    let time = |index: usize| first * (last / first).powf(index as f64 / (count - 1) as f64);
    let times: Vec<f64> = (0..count).map(time).collect();
    let frequencies: Vec<f64> = times.iter().rev().map(|time| 1.0 / time).collect();
    let curve = |quantity: Quantity, at: &[f64]| {
        let of = |law| at.iter().map(|&at| quantity(law, at)).collect::<Vec<_>>();
        let band = |uncertainty: &Uncertainty| {
            let ends = |&at: &f64| {
                let (value, factor) =
                    (quantity(law, at), band_factor(quantity, law, uncertainty, at));
                [value / factor, value * factor]
            };
            at.iter().map(ends).collect()
        };
        Curve { values: of(law), band: uncertainty.map(band), baseline: baseline.map(of) }
    };
    Curves {
        relaxation: curve(relaxation, &times),
        shear_relaxation: curve(Prony::shear_relaxation, &times),
        bulk_relaxation: curve(bulk_relaxation, &times),
        creep: curve(|law, time| step_response(|s| young(law, s).inv(), time), &times),
        storage: curve(|law, frequency| young(law, c64::new(0.0, frequency)).re, &frequencies),
        loss: curve(
            |law, frequency| young(law, c64::new(0.0, frequency)).im.max(0.0),
            &frequencies,
        ),
        times,
        frequencies,
    }
}

/// Times from the shortest to the longest that the data covers.
pub(super) fn covered_times([first, last]: [f64; 2]) -> Vec<f64> {
    if last == 0.0 {
        return vec![1.0];
    }
    (0..=8).map(|index| first * (last / first).powf(f64::from(index) / 8.0)).collect()
}

/// The 95 % interval runs from the value divided by this to the value times this.
pub(super) fn band_factor(
    quantity: Quantity,
    law: &Prony,
    uncertainty: &Uncertainty,
    at: f64,
) -> f64 {
    let value = quantity(law, at);
    band_of(uncertainty.draws.iter().map(|draw| log_change(value, quantity(draw, at))))
}

/// That factor, from the draws' changes of the value's logarithm.
pub(super) fn band_of(changes: impl Iterator<Item = f64>) -> f64 {
    let deviation = changes.map(|change| change * change).sum::<f64>().sqrt();
    (HALF_OF_95_PERCENT * deviation).exp().min(WIDEST_BAND)
}

/// `Δ ln value` for the whole way, from the value after a small share of it.
pub(super) fn log_change(value: f64, perturbed: f64) -> f64 {
    if value > 0.0 { (perturbed / value - 1.0) / PERTURBATION } else { 0.0 }
}

/// Young's modulus in a relaxation test.
pub(super) fn relaxation(law: &Prony, time: f64) -> f64 {
    step_response(|s| young(law, s), time).max(0.0)
}

pub(super) fn bulk_relaxation(law: &Prony, time: f64) -> f64 {
    law.bulk + law.branches.iter().map(|b| b.bulk * (-time / b.bulk_time).exp()).sum::<f64>()
}

fn young(law: &Prony, s: c64) -> c64 {
    law.complex_modulus(SweepMode::Tension, s)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::material::PronyBranch;
    use crate::material::tests::assert_close;

    /// With K = 3 G throughout, E = 2.7 G: a standard linear solid, whose curves are closed forms.
    #[test]
    fn curves_match_the_standard_linear_solid() {
        let branch = PronyBranch { bulk: 6.0, shear: 2.0, bulk_time: 0.5, shear_time: 0.5 };
        let law = Prony { bulk: 3.0, shear: 1.0, branches: vec![branch] };
        let found = curves(&law, None, None, [0.05, 10.0]);
        let over =
            |at: &[f64], form: fn(f64) -> f64| at.iter().copied().map(form).collect::<Vec<_>>();
        let relaxation = over(&found.times, |t| 2.7 * (1.0 + 2.0 * (-t / 0.5).exp()));
        let creep = over(&found.times, |t| (1.0 - 2.0 / 3.0 * (-t / 1.5).exp()) / 2.7);
        let loss = over(&found.frequencies, |w| 2.7 * w / (1.0 + 0.25 * w * w));
        // Twenty nodes give about twelve digits.
        assert_close(&found.relaxation.values, &relaxation, 1e-10);
        assert_close(&found.creep.values, &creep, 1e-10);
        assert_close(&found.loss.values, &loss, 1e-13);
    }
}
