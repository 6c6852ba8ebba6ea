//! `benchmark`: what a loss and a whole training cost on this machine, as ratios within one run.

use std::path::PathBuf;

use super::console::print;
use super::progress;
use crate::Result;
use crate::run::benchmark::{self, Line, Request, STAGES};
use crate::text::counted;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap benchmark
  viscogap benchmark --python venv/bin/python --beside old/viscogap
  viscogap benchmark experiment.toml --model model.json
  viscogap benchmark --quick --train curves.toml dma.toml

It times one loss and gradient, and then whole default runs on cases that it generates, unless you
name experiments. Run nothing else meanwhile. The largest sizes need about 2 GB, and the JAX
reference 3 GB.")]
pub(super) struct Arguments {
    /// An experiment for the loss [default: the paper's uniaxial one, generated]
    experiment: Option<PathBuf>,
    /// A model [default: the paper's shape with fixed weights]
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// A Python with jax, scipy, pandas and pyarrow, for the JAX reference [default: python3]
    #[arg(long, value_name = "PROGRAM")]
    python: Option<PathBuf>,
    /// Leave out the rows at ten times the size, and the long records
    #[arg(long)]
    quick: bool,
    /// Only check that the kernel is vectorised, and end with status 1 if it is not
    #[arg(long, conflicts_with_all = ["model", "python", "quick", "train", "beside"])]
    check_vectors: bool,
    /// Time the whole default training of these experiments
    #[arg(long, value_name = "EXPERIMENT", num_args = 1..)]
    train: Vec<PathBuf>,
    /// Another build of viscogap, which trains the long records too
    #[arg(long, value_name = "PROGRAM", conflicts_with_all = ["experiment", "quick", "train"])]
    beside: Option<PathBuf>,
    #[arg(long, hide = true, requires_all = ["experiment", "model"])]
    trial: Option<String>,
    #[arg(long, hide = true, requires = "experiment")]
    trial_run: Option<PathBuf>,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let Arguments {
        experiment,
        model,
        python,
        quick,
        check_vectors,
        train,
        beside,
        trial,
        trial_run,
    } = arguments;
    if let (Some(trial), Some(model), Some(experiment)) = (&trial, &model, &experiment) {
        return print(
            serde_json::json!(benchmark::run_trial(trial, model, experiment)?).to_string(),
        );
    }
    if let (Some(folder), Some(experiment)) = (&trial_run, &experiment) {
        return print(serde_json::json!(benchmark::train_here(experiment, folder)?).to_string());
    }
    let request =
        Request { experiment, model, python, quick, check_vectors, trainings: train, beside };
    request.run(&progress::observer(), &|line| print(text(line) + "\n"))
}

fn text(line: Line) -> String {
    let header = format!("{:<34}{:>9}{:>8}{:>8}", "", "seconds", "ratio", "MB");
    match line {
        Line::Size { elements, frames } => {
            format!("One loss and gradient on {elements} elements and {frames} frames\n\n{header}")
        }
        Line::Timed { name, timing, base } => {
            row(name, timing.seconds, Some(timing.seconds / base.seconds), timing.bytes)
        }
        Line::NoReference => "JAX reference: skipped; give --python one that has jax".to_owned(),
        Line::Runs { threads, unit } => {
            let threads = counted(threads, "thread", "threads");
            let unit = unit.map_or(String::new(), |unit| format!(" Ratios are to {unit}."));
            let stages = STAGES.map(|stage| format!("{stage:>10}")).concat();
            format!(
                "\nWhole default runs on {threads}, with the seconds of each stage.{unit}\n\n{header}{stages}"
            )
        }
        Line::Trained { name, timing, ratio } => {
            let stages: String =
                timing.stages.iter().map(|seconds| format!("{seconds:>10.2}")).collect();
            row(name, timing.seconds, ratio, timing.bytes) + &stages
        }
    }
}

fn row(name: &str, seconds: f64, ratio: Option<f64>, bytes: Option<u64>) -> String {
    let ratio = ratio.map_or(String::new(), |ratio| format!("{ratio:.2}"));
    let megabytes = bytes.map_or(String::new(), |bytes| (bytes / 1_000_000).to_string());
    let name =
        if name.chars().count() < 34 { name.to_owned() } else { format!("{name}\n{:34}", "") };
    format!("{name:<34}{seconds:>9.3}{ratio:>8}{megabytes:>8}")
}
