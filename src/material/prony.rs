//! The classical linear Maxwell (Prony) material.

use serde::{Deserialize, Serialize};

/// `K(t) = bulk + Σ bulk_b exp(−t / bulk_time_b)`, and the same in shear.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Prony {
    pub bulk: f64,
    pub shear: f64,
    pub branches: Vec<PronyBranch>,
}

/// A relaxation time is infinite where the dashpot is locked.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PronyBranch {
    pub bulk: f64,
    pub shear: f64,
    pub bulk_time: f64,
    pub shear_time: f64,
}
