//! The virtual lab: specimens, a forward solver and measurement noise.
//!
//! A [`Recipe`] gives a [`Problem`], which a [`Solver`] steps through with a law. From that come
//! a synthetic experiment ([`Problem::measure`]), a flawed rig's record of it ([`Rig::record`]) or
//! a comparison of two laws ([`Simulation`]).

mod anisotropy;
mod assembly;
mod course;
mod drawing;
pub(crate) mod elastomer;
mod error_sums;
mod fields;
mod grips;
mod linear;
mod material;
mod noise;
mod problem;
mod recipe;
pub(crate) mod record;
mod replay;
mod rig;
#[cfg(test)]
pub(crate) mod samples;
mod simulation;
mod solver;
mod synthetic;
#[cfg(test)]
mod tests;
mod truth;

pub(crate) use course::{Course, Wave};
pub(crate) use error_sums::ErrorSums;
pub(crate) use fields::{Field, Fields};
pub(crate) use grips::GripLoad;
pub(crate) use material::Material;
pub(crate) use noise::Noise;
pub(crate) use problem::Problem;
pub(crate) use recipe::{Recipe, even_times};
pub(crate) use replay::{Replay, ReplayDifferences};
pub(crate) use rig::{Rig, RigRecording};
pub(crate) use simulation::Simulation;
use solver::Solver;
pub(crate) use truth::Truth;
