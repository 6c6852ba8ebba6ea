//! Finding a law from experiments: losses, optimizers and the search.

pub(crate) mod findings;
