//! The virtual lab: specimens, a forward solver and measurement noise.

pub(crate) mod record;
