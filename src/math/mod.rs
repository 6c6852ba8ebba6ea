//! Numbers, lanes, symmetric tensors and the matrices that hold time series.

// Index notation is how the equations read, and constant ranges unroll into plain vector code.
#![allow(clippy::needless_range_loop)]

mod activation;
mod axes;
mod cholesky;
mod dense;
mod invariants;
mod lanes;
mod real;
mod series;
mod sparse;
mod tensor;

pub(crate) use activation::{sigmoid, softplus};
pub(crate) use axes::Axes;
pub(crate) use cholesky::Cholesky;
pub(crate) use dense::{add_product, dot, product};
pub(crate) use invariants::Invariants;
pub(crate) use lanes::{InstructionSet, Job};
pub(crate) use real::Real;
pub(crate) use series::Series;
pub(crate) use sparse::Sparse;
pub(crate) use tensor::{Factors, Matrix, Tensor, plane_norm};
