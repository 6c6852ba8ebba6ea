//! `loss`: the published loss and its gradient, through the graph that trains.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::console;
use super::options::{self, Memory};
use crate::calibrate::published;
use crate::calibrate::tape::{Evaluation, Objective};
use crate::experiment::statistics::median;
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
    let mut model = Model::load(&arguments.model)?;
    let experiments = options::load_experiments(&arguments.experiments)?;
    // Only the scales change, so the gradient still belongs to the file's weights.
    let units = experiments[0].units.model_units();
    model.convert_to(units).map_err(|error| error.in_file(&arguments.model))?;
    let objective = published::objective(
        &experiments,
        arguments.smoothing,
        usize::MAX,
        arguments.memory.bytes(),
    );
    let (Evaluation { parts: [force, free], gradient }, seconds) =
        timed(&objective, &model, arguments.repeat)?;
    let loss = force + free;
    if !arguments.json {
        return console::print(format!(
            "loss     {loss:e}\nforce    {force:e}\nfree     {free:e}\nseconds  {seconds:.4}\n"
        ));
    }
    let Model { equilibrium, branches, .. } = model.with_parameters(&gradient);
    let branches =
        branches.iter().map(|b| json!({"energy": b.energy, "dissipation": b.dissipation}));
    let gradient = json!({"equilibrium": equilibrium, "branches": branches.collect::<Vec<_>>()});
    let result = json!({"loss": loss, "force": force, "free": free, "gradient": gradient, "seconds": seconds});
    console::print(format!("{result:#}\n"))
}

/// With the median seconds of `repeat` evaluations, each from scratch.
pub(super) fn timed(
    objective: &Objective,
    model: &Model,
    repeat: u32,
) -> Result<(Evaluation, f64)> {
    let mut seconds = Vec::new();
    loop {
        let began = Instant::now();
        let evaluation = objective.evaluate(model)?;
        seconds.push(began.elapsed().as_secs_f64());
        if seconds.len() >= repeat as usize {
            return Ok((evaluation, median(seconds)));
        }
    }
}
