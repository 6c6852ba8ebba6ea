//! A trained law: its networks, scales and units.

use serde::{Deserialize, Serialize};

use super::Network;

/// A viscoelastic law made of input-convex networks.
#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    pub(crate) units: ModelUnits,
    pub(crate) strain_scale: f64,
    pub(crate) stress_scale: f64,
    pub(crate) equilibrium: Network,
    pub(crate) branches: Vec<Branch>,
    pub(crate) range: Option<CalibratedRange>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ModelUnits {
    pub stress: String,
    pub time: String,
}

/// A Maxwell branch: a spring in series with a dashpot.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Branch {
    pub time_scale: f64,
    pub energy: Network,
    pub dissipation: Network,
}

/// What the training data covered. Strains and rates are norms of the in-plane tensor,
/// `sqrt(e11² + e22² + 2 e12²)`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct CalibratedRange {
    pub max_strain: f64,
    pub max_strain_rate: f64,
    /// The least and the greatest `e11 + e22`.
    pub area_strain: [f64; 2],
    /// The shortest interval between frames, and the longest test.
    pub time: [f64; 2],
}
