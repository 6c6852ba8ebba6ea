//! The material law: networks, potentials, the time step, its adjoint and its sensitivities.

mod model;
mod network;
mod prony;

pub use model::Model;
pub(crate) use model::{Branch, CalibratedRange, ModelUnits};
pub(crate) use network::{Layer, Network};
pub(crate) use prony::{Prony, PronyBranch};
