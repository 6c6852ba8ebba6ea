//! The repairs of a full-field test that users can switch.

use serde::Deserialize;

/// An automatic repair is left to the user if it would take more than this share of the test's travel.
pub(super) const MUCH: f64 = 1.0 / 3.0;

/// A repair of a full-field test. Its switch in an experiment file has the same name, in snake case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FieldRepair {
    /// Takes displacements of exactly zero for lost, where the field jumps to them.
    MaskedZeros,
    /// Fills in lost values from their neighbours. Without it, their points or their frames are left out.
    LostValues,
    /// Replaces values that stand out from their neighbours.
    Outliers,
    /// Leaves out points that go so far astray that an element collapses or turns over.
    Strays,
    /// Takes the specimen's shift and turn out of each frame.
    RigidMotion,
    /// Straightens the steps in which a camera's grid follows an edge.
    Rim,
    /// Welds the nodes that a mesh holds twice.
    Seams,
    /// Subtracts what the load cell reads in the unloaded state.
    Zero,
    /// Adds the unloaded frame, where the record starts one frame after it.
    FirstFrame,
    /// Leaves out the first frames while they bear no load, and counts from their mean.
    Slack,
    /// Starts the test where the straight part of the first loading meets zero force.
    Toe,
}
