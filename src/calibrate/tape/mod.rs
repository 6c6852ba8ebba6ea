//! Everything that runs through Burn: the networks as modules, the loss on the tape, and the
//! optimizers that descend it.

mod adam;
mod backend;
mod descent;
mod lbfgs;
mod networks;
mod objective;
mod slsqp;

pub(crate) use descent::{Descent, Optimizer};
pub(crate) use objective::{Evaluation, Objective, Operator, Term};
