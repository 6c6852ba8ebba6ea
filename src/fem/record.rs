//! What `generate` and `simulate` keep of a solve, so that its figures can be drawn again.
//!
//! Every number is finite. Plane tensors are `(11, 22, 12)` with tensor shear components.

use serde::{Deserialize, Serialize};

/// A specimen, its loading and its strain field at one step.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SpecimenRecord {
    pub specimen: Specimen,
    /// The index into `specimen.times` of the strain fields.
    pub step: usize,
    /// The mean over each element.
    pub ideal_strain: Vec<[f64; 3]>,
    /// The same from the noisy displacements; `None` for ideal data.
    pub noisy_strain: Option<Vec<[f64; 3]>>,
}

/// A solve with a model, and how far it is from the same solve with a reference material.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SimulationRecord {
    pub specimen: Specimen,
    /// The index into `specimen.times` of the stress fields.
    pub step: usize,
    /// The mean over each element.
    pub stress: Compared<Vec<[f64; 3]>>,
    pub probe: Probe,
    /// An even sample of all quadrature points and steps; empty without a reference.
    pub scatter: Vec<StressPair>,
    pub forces: Vec<GripForce>,
    /// `None` without a reference.
    pub differences: Option<Differences>,
    /// The model's global Newton iterations in each step.
    pub iterations: Vec<usize>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Specimen {
    pub name: String,
    pub length_unit: String,
    pub force_unit: String,
    pub stress_unit: String,
    pub time_unit: String,
    /// Corner nodes only.
    pub nodes: Vec<[f64; 2]>,
    /// The corners of each element.
    pub elements: Vec<Vec<usize>>,
    pub times: Vec<f64>,
    pub grips: Vec<GripCourse>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct GripCourse {
    pub name: String,
    /// Positions in `Specimen::nodes`, in no order.
    pub nodes: Vec<usize>,
    /// Outward.
    pub normal: [f64; 2],
    /// The mean displacement along `normal` at each time. Opposite grips often share theirs.
    pub displacement: Vec<f64>,
}

/// The model's value, and the reference material's if there is one.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Compared<T> {
    pub predicted: T,
    pub reference: Option<T>,
}

impl<T> Compared<T> {
    pub fn map<U>(&self, mut convert: impl FnMut(&T) -> U) -> Compared<U> {
        let predicted = convert(&self.predicted);
        Compared { predicted, reference: self.reference.as_ref().map(convert) }
    }
}

/// One quadrature point at each time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Probe {
    pub position: [f64; 2],
    pub stress: Compared<Vec<[f64; 3]>>,
    /// `[branch][time]`, components `(11, 22, 33, 12)`. The two laws may differ in their number
    /// of branches, and either may have none.
    pub viscous_strain: Compared<Vec<Vec<[f64; 4]>>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct StressPair {
    pub predicted: [f64; 3],
    pub reference: [f64; 3],
}

/// The resultant along the grip's outward normal at each time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct GripForce {
    pub grip: String,
    pub force: Compared<Vec<f64>>,
}

/// Over all points and steps.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Differences {
    pub stress: Difference,
    /// `None` unless both laws have the same number of branches, and at least one.
    pub viscous_strain: Option<Difference>,
    pub displacement: Difference,
    pub force: Difference,
    /// Of all three stress components together, each about its own mean.
    pub r_squared: f64,
    pub component_r_squared: [f64; 3],
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Difference {
    /// The L2 norm of the difference as a share of that of the reference.
    pub relative: f64,
    /// The largest difference in any component, in the quantity's unit.
    pub largest: f64,
}
