//! Tests in memory, built and checked from plain arrays.
//!
//! A [`Recording`] is a test as it was measured, whether it came from files or from a program's
//! arrays. [`Recording::build`] aligns, mends, meshes and tares it into an [`Experiment`].

mod arrays;
mod boundaries;
mod clock;
pub(crate) mod cloud;
mod cut;
mod delay;
mod finite;
mod forces;
mod identity;
pub(crate) mod limits;
mod measures;
pub(crate) mod nearest;
mod nodal;
pub(crate) mod plausibility;
mod points;
mod recording;
mod setup;
mod sides;
mod signal;
mod slack;
mod subset;
mod surface;
mod toe;
mod unseen;

pub use arrays::{Boundary, ExperimentBuilder};
pub(crate) use clock::{CameraClock, CommonSignal};
pub(crate) use finite::SMALL_STRAIN;
pub(crate) use forces::{ForceChannel, ForceLog};
pub(crate) use nodal::NodalMotion;
pub(crate) use points::PointMotion;
pub(crate) use recording::{Motion, Recording};
pub(crate) use setup::{BoundarySetup, Selection, Setup};
pub use sides::Side;
pub(crate) use signal::Signal;

use crate::material::PlaneState;
use crate::math::Matrix;
use crate::mesh::Mesh;
use crate::notice::{Notice, Notices};
use crate::units::Units;

/// One test of one specimen, checked, mended and aligned in time.
///
/// It comes from an experiment file ([`load`](Self::load)), from measured points
/// ([`from_points`](Self::from_points)) or from the nodes of a mesh ([`from_mesh`](Self::from_mesh)).
// Every node belongs to an element, every number is finite and in `units`, times rise strictly,
// and at least one boundary has a force that is not zero throughout.
#[derive(Debug, Clone, PartialEq)]
pub struct Experiment {
    pub(crate) name: String,
    pub(crate) units: Units,
    pub(crate) thickness: f64,
    pub(crate) state: PlaneState,
    pub(crate) mesh: Mesh,
    /// One for each frame.
    pub(crate) times: Vec<f64>,
    /// Row `2 node + axis`, a column for each frame.
    pub(crate) displacements: Matrix,
    pub(crate) boundaries: Vec<LoadedBoundary>,
    /// Time steps between two frames; `None` leaves the choice to training.
    pub(crate) substeps: Option<usize>,
    /// `Some` where the mesh joins measured points, so that its outline is not the specimen's:
    /// the width of the strip of material between its outer rim and the free edges.
    pub(crate) unseen_strip: Option<f64>,
    /// False where the forces come from another clock whose delay was neither given nor measured.
    pub(crate) synchronised: bool,
    pub(crate) notices: Notices,
}

impl Experiment {
    /// The name under which results list it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What was read and mended, and what looks like a mistake.
    pub fn notices(&self) -> &[Notice] {
        self.notices.all()
    }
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
