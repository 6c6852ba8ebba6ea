//! What a training run found, as the figures and the report show it.

use serde::{Deserialize, Serialize};

use crate::material::{CalibratedRange, ModelUnits, Prony};

/// Every number is finite, and in the units of the first experiment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Findings {
    pub units: ModelUnits,
    /// Why the search ended, as a sentence.
    pub ending: String,
    /// What the data does not determine, or the law does not fit.
    pub warnings: Vec<String>,
    /// How the law was chosen, a sentence each.
    pub notes: Vec<String>,
    pub experiments: Vec<ExperimentFit>,
    pub starts: Vec<StartHistory>,
    /// The start with the lowest loss.
    pub best_start: usize,
    /// The trained law's response to small strains.
    pub small_strain: Prony,
    pub curves: Curves,
    /// The laws that were compared, the linear baseline among them. Empty in the paper's protocol.
    pub candidates: Vec<Candidate>,
    /// The best linear law.
    pub baseline: Option<Prony>,
    pub range: CalibratedRange,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ExperimentFit {
    pub name: String,
    pub length_unit: String,
    pub force_unit: String,
    pub thickness: f64,
    /// What was read and what was mended.
    pub notes: Vec<String>,
    /// The standard deviation of the noise in one displacement component.
    pub displacement_noise: f64,
    pub times: Vec<f64>,
    pub forces: Vec<ForceFit>,
    pub nodes: Vec<[f64; 2]>,
    /// The corners of each element.
    pub elements: Vec<Vec<usize>>,
    /// At each node, the root mean square over time of the force out of balance, as a share of the
    /// force that a typical stress puts on that node. `None` where the traction is unknown.
    pub gap: Vec<Option<f64>>,
}

/// A value for each frame.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ForceFit {
    pub boundary: String,
    pub measured: Vec<f64>,
    pub predicted: Vec<f64>,
    pub baseline: Option<Vec<f64>>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct StartHistory {
    /// The loss at each evaluation that was not rejected, stage after stage.
    pub stages: Vec<Stage>,
    /// Trial points at which the material's Newton iteration failed.
    pub rejected: usize,
    /// False if the optimizer broke down, or the run was interrupted.
    pub finished: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stage {
    pub name: String,
    pub losses: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Candidate {
    /// Such as "linear Prony, 2 branches".
    pub name: String,
    /// The root mean square of the gap, as a share of that of the measured forces.
    pub misfit: f64,
    pub chosen: bool,
}

/// Small-strain response. Times and angular frequencies are spaced logarithmically and reach
/// beyond the calibrated range.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curves {
    pub times: Vec<f64>,
    /// Young's modulus in a uniaxial relaxation test.
    pub relaxation: Curve,
    pub shear_relaxation: Curve,
    pub bulk_relaxation: Curve,
    /// Uniaxial creep compliance.
    pub creep: Curve,
    pub frequencies: Vec<f64>,
    /// The real and the imaginary part of the complex Young's modulus.
    pub storage: Curve,
    pub loss: Curve,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub values: Vec<f64>,
    /// The lower and upper end of the 95 % interval at each point.
    pub band: Option<Vec<[f64; 2]>>,
    pub baseline: Option<Vec<f64>>,
}
