//! `export`: a law as source code or material cards.

use std::path::PathBuf;

use clap::ValueEnum;

use super::{console, options, progress};
use crate::formats::temperature::{self, Source};
use crate::material::Model;
use crate::{Error, Result, export, run};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap export model.json --format abaqus --out job
  viscogap export model.json --format c --out include --units Pa,s
  viscogap export model.json --format prony --out cards --units mm,kN,ms")]
pub(super) struct Arguments {
    /// A model file
    model: PathBuf,
    /// What to write
    #[arg(long, value_enum, value_name = "NAME")]
    format: Format,
    /// The folder to write to; a file that would change is kept as NAME.1.bak
    #[arg(long, value_name = "DIR", value_parser = options::folder())]
    out: PathBuf,
    /// The solver's units: stress and time (Pa,s); length, force and time (mm,N,s); length, mass
    /// and time (mm,t,s); or SI [default: the model's]
    #[arg(long)]
    units: Option<String>,
    /// Export a law with a temperature shift as it is at this one temperature, in °C
    #[arg(long, value_name = "CELSIUS", allow_negative_numbers = true)]
    temperature: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A UMAT for Abaqus and CalculiX, its material card and a one-element check
    Abaqus,
    /// A header for C and C++
    C,
    /// A NumPy module
    Python,
    /// The small-strain linearisation as Abaqus and Ansys cards
    Prony,
    /// The weights and scales as CSV and safetensors
    Weights,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let mut model = Model::load(&arguments.model)?;
    if let Some(text) = &arguments.temperature {
        let celsius = temperature::parse(text, Source::UseOfLaw)
            .map_err(|error| error.at("--temperature"))?;
        model.temperature_notices(&[celsius]).iter().for_each(console::show);
        model = model.at(Some(celsius));
    }
    let unserved = match (model.is_finite_strain(), model.shift.is_some()) {
        (true, _) => Some(("a finite-strain law", "train on the frames below 5 % strain")),
        (_, true) => Some((
            "a law with a temperature shift",
            "export it at one temperature with --temperature",
        )),
        _ => None,
    };
    if let Some((kind, remedy)) = unserved {
        let format = arguments.format.to_possible_value().expect("no format is hidden");
        let cause =
            format!("this is {kind}, which the format `{}` cannot serve", format.get_name());
        return Err(Error::input(cause).in_file(&arguments.model).remedy(format!(
            "evaluate it with `viscogap predict` or the Rust library, or {remedy}"
        )));
    }
    if let Some(system) = &arguments.units {
        export::parse_units(system, &model.units)
            .and_then(|units| model.convert_to(units))
            .map_err(|error| error.at("--units"))?;
    }
    let files = match arguments.format {
        Format::Abaqus => export::abaqus(&model)?,
        Format::C => export::c_header(&model),
        Format::Python => export::python_module(&model),
        Format::Prony => export::prony(&model)?,
        Format::Weights => export::weights(&model)?,
    };
    for (name, contents) in files {
        let path = arguments.out.join(name);
        run::export::write(&path, &contents, &progress::observer())?;
        console::print(format!("{}\n", path.display()))?;
    }
    Ok(())
}
