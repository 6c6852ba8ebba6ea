//! `benchmark`: what one loss and gradient costs on this machine, as ratios within one run.

use std::path::PathBuf;

use super::console::print;
use super::progress;
use crate::Result;
use crate::run::benchmark::{self, Line, Request, Timing};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap benchmark
  viscogap benchmark --python venv/bin/python
  viscogap benchmark experiment.toml --model model.json
  viscogap benchmark --quick --train curves.toml dma.toml

Run nothing else meanwhile. The largest sizes need about 2 GB, and the JAX reference 3 GB.")]
pub(super) struct Arguments {
    /// An experiment [default: the paper's uniaxial one, generated]
    experiment: Option<PathBuf>,
    /// A model [default: the paper's shape with fixed weights]
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// A Python with jax, scipy, pandas and pyarrow, for the JAX reference [default: python3]
    #[arg(long, value_name = "PROGRAM")]
    python: Option<PathBuf>,
    /// Leave out the rows at ten times the size
    #[arg(long)]
    quick: bool,
    /// Also time the whole default training of these experiments
    #[arg(long, value_name = "EXPERIMENT", num_args = 1..)]
    train: Vec<PathBuf>,
    #[arg(long, hide = true, requires_all = ["experiment", "model"])]
    trial: Option<String>,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let Arguments { experiment, model, python, quick, train, trial } = arguments;
    if let (Some(trial), Some(model), Some(experiment)) = (&trial, &model, &experiment) {
        return print(
            serde_json::json!(benchmark::run_trial(trial, model, experiment)?).to_string(),
        );
    }
    Request { experiment, model, python, quick, trainings: train }.run(&progress::observer(), &|line| {
        print(match line {
            Line::Size { elements, frames } => format!(
                "One loss and gradient on {elements} elements and {frames} frames\n\n{:<34}{:>9}{:>8}{:>8}\n",
                "", "seconds", "ratio", "MB"
            ),
            Line::Timed { name, timing, base } => row(name, timing, base),
            Line::Trained { experiment, seconds, reference } => {
let ratio = reference.map(|unit| format!(", or {:.2} evaluations of the JAX reference", seconds / unit));
format!("Training {}: {seconds:.1} s{}\n", experiment.display(), ratio.unwrap_or_default())
}
Line::NoReference => "JAX reference: skipped; give --python one that has jax\n".to_owned(),
        })
    })
}

fn row(name: &str, timing: &Timing, base: &Timing) -> String {
    let megabytes = timing.bytes.map_or(String::new(), |bytes| (bytes / 1_000_000).to_string());
    format!(
        "{name:<34}{:>9.3}{:>8.2}{megabytes:>8}\n",
        timing.seconds,
        timing.seconds / base.seconds
    )
}
