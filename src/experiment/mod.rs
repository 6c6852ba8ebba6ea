//! Measured data in memory.

pub(crate) mod cloud;
pub(crate) mod cut;
pub(crate) mod delay;
pub(crate) mod limits;
mod measures;
pub(crate) mod mistakes;
pub(crate) mod nearest;
pub(crate) mod sides;
pub(crate) mod signal;
mod slack;
pub(crate) mod statistics;
pub(crate) mod subset;
mod toe;
pub(crate) mod units;

pub(crate) use units::Units;

use crate::math::Series;
use crate::mesh::Mesh;

/// One test of one specimen, checked, aligned in time and converted to `units`.
///
/// Every node belongs to an element, every number is finite, times rise strictly, and at least
/// one boundary has a force that is not zero throughout.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Experiment {
    pub name: String,
    pub units: Units,
    pub thickness: f64,
    pub mesh: Mesh,
    /// One for each frame.
    pub times: Vec<f64>,
    /// Row `2 node + axis`, a step for each frame.
    pub displacements: Series,
    pub boundaries: Vec<Boundary>,
    /// Time steps between two frames; `None` leaves the choice to training.
    pub substeps: Option<usize>,
    /// `Some` where the mesh joins measured points, so that its outline is not the specimen's:
    /// the width of the strip of material between its outer rim and the free edges.
    pub unseen_strip: Option<f64>,
    /// False where the forces come from another clock whose delay was neither given nor measured.
    pub synchronised: bool,
    /// What was read and what was mended, a sentence each.
    pub notes: Vec<String>,
    /// What looks like a mistake, a sentence each.
    pub warnings: Vec<String>,
}

/// Nodes that carry a traction.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Boundary {
    pub name: String,
    pub nodes: Vec<usize>,
    /// Outward.
    pub normal: [f64; 2],
    /// The resultant along `normal` over the whole section, in each frame; `None` if unknown.
    pub force: Option<Vec<f64>>,
}
