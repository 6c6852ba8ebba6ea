//! `precondition`: the law of a rubber part that has been stretched before.

use std::path::PathBuf;

use super::{console, progress};
use crate::{Model, Result, run};

#[derive(clap::Args)]
#[command(after_help = "Example:
  viscogap precondition law/model.json --stretch 2 --out in-service.json

Up to the energy of that stretch, the new law follows the softened curve in every mode. Beyond it,
the law softens further.")]
pub(super) struct Arguments {
    /// A model file of a law with Mullins softening
    model: PathBuf,
    /// The uniaxial stretch that the material has seen; below 1 for compression
    #[arg(long, value_name = "STRETCH", allow_negative_numbers = true)]
    stretch: f64,
    /// The model file to write; one that would change is kept as NAME.1.bak
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub(super) fn run(Arguments { model, stretch, out }: Arguments) -> Result<()> {
    let observer = progress::observer();
    let virgin = Model::load(&model)?;
    let law =
        run::precondition(&virgin, stretch, &observer).map_err(|error| error.in_file(&model))?;
    run::export::write(&out, law.text()?.as_bytes(), &observer)?;
    console::print(format!("{}\n", out.display()))
}
