//! The virtual lab: specimens, a forward solver and measurement noise.
//!
//! A [`Recipe`] gives a [`Problem`], which a [`Solver`] steps through with a law. From that come
//! a synthetic experiment ([`Problem::measure`]) or a comparison of two laws ([`Simulation`]).

mod assembly;
mod course;
mod drawing;
mod fields;
mod grips;
mod linear;
mod material;
mod noise;
mod points;
mod problem;
mod recipe;
pub(crate) mod record;
mod replay;
#[cfg(test)]
pub(crate) mod samples;
mod simulation;
mod solver;
mod synthetic;
mod tally;
#[cfg(test)]
mod tests;

pub(crate) use course::Course;
pub(crate) use fields::{Field, Fields};
pub(crate) use material::{Material, MaterialTable};
pub(crate) use noise::Noise;
pub(crate) use points::{Points, hold_times};
pub(crate) use problem::Problem;
pub(crate) use recipe::{Recipe, UnitsTable};
pub(crate) use replay::{Replay, ReplayDifferences};
pub(crate) use simulation::Simulation;
use solver::Solver;
pub(crate) use synthetic::Truth;
pub(crate) use tally::Tally;
