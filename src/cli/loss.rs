//! `loss`: the published loss and its gradient, through the graph that trains.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::options::{self, Memory};
use super::{console, progress};
use crate::material::{Branch, Softening, SpringParts};
use crate::run::loss::{Loss, Request};
use crate::{Model, Result};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap loss model.json experiment.toml
  viscogap loss model.json experiment.toml --smoothing 0.8 --repeat 10 --json")]
pub(super) struct Arguments {
    /// A model file
    model: PathBuf,
    /// Experiment files; their losses add, in the units of the first
    #[arg(required = true, value_name = "EXPERIMENT")]
    experiments: Vec<PathBuf>,
    /// The paper's Gaussian smoothing of nodal forces, in mean edge lengths
    #[arg(long, value_name = "ALPHA", default_value_t = 0.0, value_parser = options::smoothing, allow_negative_numbers = true)]
    smoothing: f64,
    /// Evaluations, of which the median time is given
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    repeat: u32,
    #[command(flatten)]
    memory: Memory,
    /// Print JSON, with the gradient laid out like the model file
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let request = Request {
        model: &arguments.model,
        experiments: &options::files(&arguments.experiments),
        smoothing: arguments.smoothing,
        memory: arguments.memory.bytes(),
        repeat: arguments.repeat,
    };
    let Loss { force, free, gradient, seconds } = request.run(&progress::observer())?;
    let loss = force + free;
    if !arguments.json {
        return console::print(format!(
            "loss     {loss:e}\nforce    {force:e}\nfree     {free:e}\nseconds  {seconds:.4}\n"
        ));
    }
    let gradient = laid_out(&gradient);
    let result = json!({"loss": loss, "force": force, "free": free, "gradient": gradient, "seconds": seconds});
    console::print(format!("{result:#}\n"))
}

/// The derivatives under the keys that the model file gives their parameters.
fn laid_out(gradient: &Model) -> Value {
    let branches = gradient.branches.iter().map(|branch| match branch {
        Branch::Linear(_) => json!(branch),
        Branch::Networks(own) => json!({"energy": own.energy, "dissipation": own.dissipation}),
    });
    let mut parts =
        json!({"equilibrium": gradient.equilibrium, "branches": Vec::from_iter(branches)});
    let SpringParts { ogden, softening, .. } = &gradient.spring_parts;
    if !ogden.is_empty() {
        parts["ogden"] = json!(ogden);
    }
    if !gradient.sliders.is_empty() {
        parts["sliders"] = json!(gradient.sliders);
    }
    if let Some(softening) = softening {
        parts["softening"] = json!(softening);
        // The parameter is r − 1, to which a file adds the one.
        if let Softening::OgdenRoxburgh(_) = softening {
            parts["softening"]["ogden_roxburgh"]["r"] = json!(softening.parameters()[0]);
        }
    }
    parts
}
