//! The material law: networks, potentials, the time step, its adjoint and its sensitivities.

// Index notation is how the equations read, and constant ranges unroll into plain vector code.
#![allow(clippy::needless_range_loop)]

mod adjoint;
mod batch;
mod continuation;
mod deep;
pub(crate) mod drivers;
mod extent;
mod law;
mod model;
mod network;
mod point;
mod potential;
mod prony;
mod schedule;
mod sensitivity;
mod shallow;
mod sheet;
mod step;
#[cfg(test)]
pub(crate) mod tests;
mod walker;

pub(crate) use batch::{Batch, Trace};
pub(crate) use extent::Extent;
pub(crate) use law::{Diverged, Law};
pub use model::Model;
pub(crate) use model::{Branch, CalibratedRange, ModelUnits};
pub(crate) use network::{DISSIPATION_INPUTS, ENERGY_INPUTS, Network, Role};
pub use point::{MaterialPoint, PlaneStressResponse, SolidResponse};
pub(crate) use prony::{Moduli, Prony, PronyBranch};
pub(crate) use schedule::Schedule;
pub(crate) use sheet::Sheet;
