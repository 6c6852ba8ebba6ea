//! Learns a viscoelastic material law from surface displacements and reaction forces.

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
