//! Everything that runs through Burn: the networks as modules, the loss on the tape, and the
//! optimizers that descend it.

mod adam;
mod backend;
mod descent;
mod hardening;
mod lbfgs;
mod networks;
mod objective;
mod slsqp;
mod softening;
#[cfg(test)]
mod tests;

pub(crate) use descent::Descent;
pub use descent::Optimizer;
pub(crate) use networks::Networks;
pub(crate) use objective::{Evaluation, Kernel, Objective, Pullback, Term};
