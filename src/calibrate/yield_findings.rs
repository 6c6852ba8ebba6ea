//! What a law that yields does in a tensile test, in the terms of a data sheet.

use serde::{Deserialize, Serialize};

use super::findings::Curve;
use crate::material::Slider;

/// Strains are logarithmic at finite strain.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct YieldFindings {
    pub sliders: Vec<Slider>,
    /// About the greatest axial strain that the tests reach.
    pub covered_strain: f64,
    /// The fastest first. It is empty if the law cannot be solved in tension.
    pub tension: Vec<TensileTest>,
    /// The ratio of the proof stresses at two rates that are a factor of ten apart; `None` without a rate effect.
    pub rate_factor: Option<Estimate>,
    /// The proof stress in compression over that in tension.
    pub compression_ratio: Option<Estimate>,
    /// The strain that is left after the slowest tensile test, an unloading, and a wait as long as the longest test.
    pub permanent_set: Option<Estimate>,
}

/// Uniaxial tension at a constant strain rate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct TensileTest {
    /// Zero for a law that does not depend on the rate.
    pub rate: f64,
    /// The first slope of the curve.
    pub young: Estimate,
    /// The nominal stress at 0.2 % plastic strain; `None` if the curve ends before that.
    pub proof_stress: Option<Estimate>,
    /// The first maximum of the nominal stress, and its strain; `None` if the stress only rises.
    pub peak_stress: Option<Estimate>,
    pub peak_strain: Option<f64>,
    pub strains: Vec<f64>,
    pub nominal: Curve,
    /// The hardening curve: the true stress, over the strain less that stress divided by Young's modulus.
    pub plastic_strains: Vec<f64>,
    pub true_stress: Curve,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Estimate {
    pub value: f64,
    /// The ends of its 95 % interval.
    pub band: Option<[f64; 2]>,
}
