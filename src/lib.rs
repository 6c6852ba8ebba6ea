//! Learns a viscoelastic or plastic material law from surface displacements and reaction forces.
//!
//! A [`Model`] is such a law. It is read from its file, and a [`MaterialPoint`] takes it through
//! time steps, with the stress and the consistent tangent that a finite element solver needs. That
//! much is there with `default-features = false`, which builds in seconds.
//!
//! Values are in the model's units. Shear strains are tensor components, half the engineering
//! shear.
#![cfg_attr(
    feature = "train",
    doc = r#"
To make a model, build an [`Experiment`] from a file or from arrays, run a [`Training`], read its
[`Findings`], and [`validate`] the law on a test that it has not seen.

```no_run
use viscogap::{Experiment, Settings, Training};

let trained = Training::new(Settings::default()).run(&[Experiment::load("first.toml")?])?;
for notice in trained.findings.notices() {
    println!("{}: {notice}", notice.code());
}
let validation = viscogap::validate(&trained.model, &[Experiment::load("second.toml")?])?;
println!("force error {:.2} %", 100.0 * validation.tests()[0].error());
trained.model.save("model.json")?;
# Ok::<(), viscogap::Error>(())
```"#
)]
#![warn(missing_docs)]
// The light build uses only part of the modules that it shares with training.
#![cfg_attr(not(feature = "train"), allow(dead_code))]

// Each module imports only from those above it.
mod error;

#[cfg(feature = "train")]
mod text;

#[cfg(feature = "train")]
mod notice;

mod math;

mod units;

mod material;

#[cfg(feature = "train")]
mod mesh;

#[cfg(feature = "train")]
mod experiment;

#[cfg(feature = "train")]
mod fem;

#[cfg(feature = "train")]
mod calibrate;

mod formats;

#[cfg(feature = "train")]
mod export;

#[cfg(feature = "train")]
mod report;

#[cfg(feature = "train")]
mod run;

#[cfg(feature = "train")]
mod cli;

#[cfg(feature = "python")]
mod python;

pub use error::{Error, Result};
pub use material::{
    FiniteResponse, MaterialPoint, Mechanism, Model, PlaneStressResponse, SolidResponse,
};

#[cfg(feature = "train")]
#[doc(hidden)]
pub use cli::run_command_line;
#[cfg(feature = "train")]
pub use {
    calibrate::findings::{Findings, RelaxationPoint, Termination},
    calibrate::tape::Optimizer,
    calibrate::validation::{ValidatedTest, Validation},
    calibrate::{KinematicsChoice, LawChoice, Protocol, Settings, ShiftChoice},
    experiment::{Boundary, Experiment, ExperimentBuilder, FieldRepair, Side},
    notice::Notice,
    run::{Cancellation, Progress, TestBuilder, Trained, Training, validate},
};

// Users move these between threads, so none may lose `Send` or `Sync`.
const _: () = {
    const fn is_thread_safe<T: Send + Sync>() {}
    is_thread_safe::<(Error, Model, MaterialPoint)>();
    #[cfg(feature = "train")]
    is_thread_safe::<(Experiment, ExperimentBuilder, TestBuilder)>();
    #[cfg(feature = "train")]
    is_thread_safe::<(Settings, Cancellation, Trained, Validation)>();
};
