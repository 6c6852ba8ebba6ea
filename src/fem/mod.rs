//! The virtual lab: specimens, a forward solver and measurement noise.
