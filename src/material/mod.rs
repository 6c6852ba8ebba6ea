//! The material law: networks, potentials, the time step, its adjoint and its sensitivities.

// Index notation is how the equations read, and constant ranges unroll into plain vector code.
#![allow(clippy::needless_range_loop)]

mod classical;
mod conditions;
mod continuation;
mod deep;
mod finite_point;
mod finite_strain;
mod kinematics;
mod law;
mod model;
mod network;
mod point;
mod potential;
mod prony;
mod shallow;
mod shift;
mod step;
mod stretch_skips;

pub(crate) use classical::Classical;
pub(crate) use conditions::Conditions;
pub use finite_point::FiniteResponse;
pub(crate) use kinematics::Kinematics;
pub(crate) use law::{Diverged, Law};
pub use model::Model;
pub(crate) use model::{Branch, CalibratedRange, TrainingTest};
pub(crate) use network::{DISSIPATION_INPUTS, ENERGY_INPUTS, Network, Role, STRETCH_SKIPS};
pub use point::{MaterialPoint, PlaneStressResponse, SolidResponse};
pub(crate) use prony::{Prony, PronyBranch};
pub(crate) use shift::{Shift, ShiftForm, shift_factor};

#[cfg(feature = "train")]
mod adjoint;
#[cfg(feature = "train")]
mod batch;
#[cfg(feature = "train")]
pub(crate) mod drivers;
#[cfg(feature = "train")]
mod dynamic;
#[cfg(feature = "train")]
mod history;
#[cfg(feature = "train")]
pub(crate) mod homogeneous;

#[cfg(feature = "train")]
mod modes;
#[cfg(feature = "train")]
mod plane_points;
#[cfg(feature = "train")]
pub(crate) mod predict;
#[cfg(feature = "train")]
mod range;
#[cfg(feature = "train")]
mod rescale;
#[cfg(feature = "train")]
mod schedule;
#[cfg(feature = "train")]
mod sensitivity;
#[cfg(all(test, feature = "train"))]
pub(crate) mod tests;

#[cfg(feature = "train")]
pub(crate) use {
    batch::{Batch, SolvedStates},
    classical::Hyperelastic,
    conditions::TEMPERATURE_MARGIN,
    dynamic::{Linearisation, SweepMode},
    finite_point::check_gradient,
    homogeneous::CurveMode,
    kinematics::PlaneState,
    modes::{Mode, StabilityLimits},
    plane_points::{PlanePoints, PlaneTensor, PointResponse},
    prony::Moduli,
    range::{LoadRange, time_span},
    schedule::Schedule,
    shift::ABSOLUTE_ZERO,
};
