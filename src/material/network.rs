//! An input-convex, non-decreasing network with skip connections, as a model file stores it.

use serde::{Deserialize, Serialize};

/// An energy reads the three invariants of a strain.
pub(crate) const ENERGY_INPUTS: usize = 3;
/// A dissipation potential reads those of its force, then those of the total strain.
pub(crate) const DISSIPATION_INPUTS: usize = 6;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Network {
    pub hidden: Vec<Layer>,
    pub output: Vec<f64>,
    pub skip: Vec<f64>,
}

/// Matrices have a row for each neuron. `previous` is empty in the first layer.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Layer {
    pub input: Vec<Vec<f64>>,
    pub bias: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub previous: Vec<Vec<f64>>,
}
