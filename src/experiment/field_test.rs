//! A full-field test: a mesh, with its displacements and boundary forces in each frame.

use super::Rig;
use crate::material::PlaneState;
use crate::math::Matrix;
use crate::mesh::Mesh;
use crate::notice::Notices;
use crate::units::Units;

/// Checked, mended and aligned in time. Every node belongs to an element, every number is finite and
/// in `units`, times rise strictly, and at least one boundary has a force that is not zero throughout.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FieldTest {
    pub name: String,
    pub units: Units,
    pub thickness: f64,
    pub state: PlaneState,
    pub mesh: Mesh,
    /// One for each frame.
    pub times: Vec<f64>,
    /// Row `2 node + axis`, a column for each frame.
    pub displacements: Matrix,
    pub boundaries: Vec<LoadedBoundary>,
    /// Time steps between two frames; `None` leaves the choice to training.
    pub substeps: Option<usize>,
    /// `Some` where the mesh joins measured points, so that its outline is not the specimen's:
    /// the mean width of the strip between its outer rim and the free edges, where a width is stated.
    pub unseen_strip: Option<f64>,
    /// False where the forces come from another clock whose delay was neither given nor measured.
    pub synchronised: bool,
    pub rig: Rig,
    /// In °C.
    pub temperature: Option<f64>,
    pub notices: Notices,
}

/// Nodes that carry a traction.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct LoadedBoundary {
    pub name: String,
    pub nodes: Vec<usize>,
    /// Outward.
    pub normal: [f64; 2],
    /// The resultant along `normal` over the whole section, in each frame; `None` if unknown.
    pub force: Option<Vec<f64>>,
}
