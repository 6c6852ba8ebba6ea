//! Whether sweeps in tension and in shear can be of one isotropic material.

use crate::experiment::{ISOTHERM, SweepPoint, SweepTest, modulus_at};
use crate::material::SweepMode;
use crate::math::statistics::median;
use crate::notice::SweepWarning;

/// `E/G` is `2 (1 + ν)`, so 2 to 3 for the usual Poisson's ratios. Clamping may put it this much beyond.
const RATIOS: std::ops::RangeInclusive<f64> = 2.0 / 1.15..=3.0 * 1.15;

/// The sweep's first modulus at another's point, if it covers that temperature and frequency.
fn modulus_beside(test: &SweepTest, point: &SweepPoint) -> Option<f64> {
    let is_alike = |own: &SweepPoint| {
        own.temperature.zip(point.temperature).is_none_or(|(a, b)| (a - b).abs() <= ISOTHERM)
    };
    let points = test.isotherms.iter().find(|points| is_alike(&points[0]))?;
    modulus_at(points, point.frequency)
}

/// A warning if Young's and the shear modulus, where both were measured, give no usual Poisson's ratio.
pub(in crate::calibrate) fn implausible_poisson(sweeps: &[&SweepTest]) -> Option<SweepWarning> {
    let of_mode = |mode| sweeps.iter().filter(move |test| test.mode == mode);
    let mut ratios = Vec::new();
    for tension in of_mode(SweepMode::Tension) {
        for shear in of_mode(SweepMode::Shear).filter(|shear| shear.kind == tension.kind) {
            ratios.extend(
                tension.points().filter_map(|at| Some(at.moduli[0] / modulus_beside(shear, at)?)),
            );
        }
    }
    let ratio =
        (!ratios.is_empty()).then(|| median(ratios)).filter(|ratio| !RATIOS.contains(ratio))?;
    Some(SweepWarning::ImplausiblePoisson { poisson: ratio / 2.0 - 1.0 })
}
