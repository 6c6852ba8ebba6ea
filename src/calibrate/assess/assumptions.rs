//! Widening the bands for what the tests cannot show, and the law assumes.

use crate::calibrate::findings::{Curve, Curves, ModeResponse};
use crate::calibrate::term::Coverage;
use crate::material::{CurveMode, Moduli};

/// The least Poisson's ratio that the bands allow for where no test shows it.
const LEAST_POISSON: f64 = 0.2;
/// By this factor the bulk modulus may exceed the assumed one.
const STIFFER: f64 = 10.0;
/// The share of Mooney and Rivlin's second term that the bands allow for.
const SECOND_SHARE: f64 = 0.25;

/// Multiplies the ends of the band, or the values where there is none, by these factors.
fn widen(curve: &mut Curve, factors: impl Fn(usize) -> [f64; 2]) {
    let ends = |(at, &value): (usize, &f64)| {
        let ([low, high], [down, up]) =
            (curve.band.as_ref().map_or([value; 2], |band| band[at]), factors(at));
        [(low * down).min(low * up), (high * down).max(high * up)]
    };
    curve.band = Some(curve.values.iter().enumerate().map(ends).collect());
}

/// For an unknown Poisson's ratio `ν`, with `E = 2 (1 + ν) G = 3 (1 − 2ν) K`.
pub(super) fn allow_for_any_bulk(curves: &mut Curves, coverage: Coverage, instantaneous: Moduli) {
    let [least, most] = [2.0 * (1.0 + LEAST_POISSON), 3.0];
    let (young, shear) = (curves.relaxation.values.clone(), curves.shear_relaxation.values.clone());
    // The long-time values may be zero.
    let ratio = |at: usize| (young[at] / shear[at]).min(most).max(least);
    if !coverage.shear {
        widen(&mut curves.shear_relaxation, |at| [ratio(at) / most, ratio(at) / least]);
    }
    if !coverage.young {
        // Frequencies rise where times fall.
        for curve in [&mut curves.storage, &mut curves.loss] {
            widen(curve, |at| [least, most].map(|end| end / ratio(young.len() - 1 - at)));
        }
        widen(&mut curves.relaxation, |at| [least / ratio(at), most / ratio(at)]);
        widen(&mut curves.creep, |at| [ratio(at) / most, ratio(at) / least]);
    }
    curves.bulk_relaxation.band = None;
    let softest = |at: usize| young[at] / (3.0 * (1.0 - 2.0 * LEAST_POISSON)) / instantaneous.bulk;
    widen(&mut curves.bulk_relaxation, |at| [softest(at).clamp(1e-6, 1.0), STIFFER]);
}

/// For an unknown second invariant: by the factor between a Mooney-Rivlin and a neo-Hookean law that
/// agree in the `tested` mode.
pub(super) fn allow_for_second_invariant(modes: &mut [ModeResponse], tested: CurveMode) {
    // The Mooney-Rivlin stress over the neo-Hookean one of the same shear modulus: `1 − c + c λ₂²`, with the
    // second invariant's share `c`.
    let gain = |mode: CurveMode, stretch: f64| {
        1.0 - SECOND_SHARE + SECOND_SHARE * stretch.powf(2.0 * mode.lateral_ratios()[0])
    };
    for ModeResponse { mode, curves, covered, .. } in modes {
        for curve in curves {
            let stretches = &curve.stretches;
            widen(&mut curve.nominal, |at| {
                let stretch = stretches[at];
                let factor = gain(*mode, stretch) / gain(tested, stretch.max(1.0 / stretch));
                let is_tested = covered[usize::from(stretch > 1.0)] != 1.0;
                if is_tested {
                    [1.0; 2]
                } else {
                    [factor.min(1.0 / factor), factor.max(1.0 / factor)]
                }
            });
        }
    }
}

/// For moduli that may all be greater or less by this factor.
pub(super) fn allow_for_factor(curves: &mut Curves, modes: &mut [ModeResponse], factor: f64) {
    let Curves { relaxation, shear_relaxation, creep, storage, loss, .. } = curves;
    let stretched =
        modes.iter_mut().flat_map(|mode| &mut mode.curves).map(|curve| &mut curve.nominal);
    for curve in [relaxation, shear_relaxation, creep, storage, loss].into_iter().chain(stretched) {
        widen(curve, |_| [1.0 / factor, factor]);
    }
}
