//! Learns a viscoelastic material law from surface displacements and reaction forces.
//!
//! The `viscogap` program does the training. This library evaluates what it trained: a [`Model`]
//! is read from its file, and a [`MaterialPoint`] takes it through time steps, with the stress and
//! the consistent tangent that a finite element solver needs.
//!
//! Values are in the model's units. Shear strains are tensor components, half the engineering
//! shear.

#![warn(missing_docs)]

// Each module imports only from those above it.
mod error;

mod text;

mod math;

mod material;

mod mesh;

mod experiment;

mod conversion;

mod fem;

mod calibrate;

mod formats;

mod export;

mod report;

mod cli;

#[doc(hidden)]
pub use cli::run_command_line;
pub use error::{Error, Result};
pub use material::{MaterialPoint, Model, PlaneStressResponse, SolidResponse};

// Solvers move these between threads, so to lose the right would break them.
const _: () = {
    const fn is_thread_safe<T: Send + Sync>() {}
    is_thread_safe::<Error>();
    is_thread_safe::<Model>();
    is_thread_safe::<MaterialPoint>();
};
