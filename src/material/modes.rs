//! The standard homogeneous tests of a finite-strain law, and where the law stops being stable in them.
//!
//! Convexity in logarithmic strain does not rule out an instability, so two things are checked: that
//! the nominal stress rises with the stretch, and strong ellipticity, which is that the acoustic tensor
//! `Qᵢₖ = Nⱼ ∂Pᵢⱼ/∂Fₖₗ Nₗ` is positive definite for every direction `N`.

use std::f64::consts::FRAC_PI_2;

use serde::{Deserialize, Serialize};

use super::drivers::{Driver, Load, Sample};
use super::{CurveMode, Law, MaterialPoint};
use crate::math::Matrix3;

/// The number of stretches at which stability is checked, evenly spaced in the logarithm of the stretch.
const CHECKS: u32 = 100;
/// Intervals in each of the two angles of a direction. By symmetry one octant is enough.
const ANGLES: u32 = 8;

/// The first stretch at which each criterion fails, if it does.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct StabilityLimits {
    /// A stretch at which the law cannot be solved ends the rise too.
    pub rising_stress: Option<f64>,
    pub ellipticity: Option<f64>,
}

impl CurveMode {
    /// The modes of a rubber's data sheet. All are in plane stress, with the stretch `λ` in the 1 direction.
    pub const STANDARD: [Self; 3] = [Self::Uniaxial, Self::Planar, Self::Equibiaxial];

    /// `ln λ₂` and `ln λ₃` over `ln λ` in a standard mode, at constant volume.
    pub fn lateral_ratios(self) -> [f64; 2] {
        let [axial, lateral] = self.directions();
        [1, 2].map(|i| axial[i] + self.isochoric_ratio() * lateral[i])
    }

    /// The norm of the in-plane logarithmic strain over `ln λ`, at constant volume.
    pub fn strain_norm(self) -> f64 {
        (1.0 + self.lateral_ratios()[0].powi(2)).sqrt()
    }

    /// The response of a standard mode from rest through these logarithmic strains, with a step of `dt` to each. It ends
    /// early where the law cannot be solved.
    pub fn stretch(self, law: &Law, strains: &[f64], dt: f64) -> Vec<Sample> {
        let (mut point, mut driver) = (law.point(), Driver::default());
        let load = |strain: f64| match self {
            Self::Uniaxial => Load::AxialStrain(strain),
            _ => Load::PlaneStress([strain, self.lateral_ratios()[0] * strain, 0.0]),
        };
        strains
            .iter()
            .map_while(|strain| driver.advance(&mut point, load(strain.exp_m1()), dt).ok())
            .collect()
    }

    /// On the way to the logarithmic strain `end`, loaded suddenly or after full relaxation. A material that yields
    /// necks and forms bands by nature, so for such a law nothing is checked.
    pub fn stability(self, law: &Law, end: f64) -> StabilityLimits {
        if law.yields() {
            return StabilityLimits::default();
        }
        let strains: Vec<f64> =
            (1..=CHECKS).map(|n| end * f64::from(n) / f64::from(CHECKS)).collect();
        let first_failures = |law: &Law| {
            let (samples, mut point) = (self.stretch(law, &strains, 0.0), law.point());
            let force =
                |index: Option<usize>| index.map_or(0.0, |index| end * samples[index].nominal);
            let falls = (0..samples.len()).find(|&at| force(Some(at)) <= force(at.checked_sub(1)));
            let loses = samples.iter().position(|sample| !is_elliptic(&mut point, sample));
            [falls.unwrap_or(samples.len()), loses.unwrap_or(strains.len())]
        };
        let [sudden, relaxed] = [law, &law.relaxed()].map(first_failures);
        let stretch = |k: usize| strains.get(sudden[k].min(relaxed[k])).map(|strain| strain.exp());
        StabilityLimits { rising_stress: stretch(0), ellipticity: stretch(1) }
    }
}

/// With the dashpots locked at rest.
fn is_elliptic(point: &mut MaterialPoint, sample: &Sample) -> bool {
    let gradient = Matrix3::IDENTITY + Matrix3::symmetric(&sample.strain);
    let mut state = point.solid_state();
    let Ok(response) = point.finite_solid(gradient.0, 0.0, &mut state) else {
        return false;
    };
    let angle = |index: u32| (FRAC_PI_2 * f64::from(index) / f64::from(ANGLES)).sin_cos();
    (0..(ANGLES + 1).pow(2)).all(|index| {
        let ((a, b), (c, d)) = (angle(index / (ANGLES + 1)), angle(index % (ANGLES + 1)));
        let direction = [a * c, a * d, b];
        let acoustic = Matrix3::from_fn(|i, k| {
            let term =
                |j: usize, l: usize| direction[j] * response.tangent[i][j][k][l] * direction[l];
            (0..9).map(|pair| term(pair / 3, pair % 3)).sum()
        });
        (acoustic + acoustic.transposed()).eigen().0.iter().all(|&value| value > 0.0)
    })
}
