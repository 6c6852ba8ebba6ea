//! `benchmark`: what one loss and gradient costs on this machine, as ratios within one run.

mod trial;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use trial::{Timing, Trial};

use super::console::print;
use super::{generate, options};
use crate::math::InstructionSet;
use crate::text::counted;
use crate::{Error, Model, Result};

const REFERENCE: &str = include_str!("../../../benches/pann.py");
/// One thread and all take turns this often, so that other load on the machine hits both alike.
const ROUNDS: usize = 7;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap benchmark
  viscogap benchmark --python venv/bin/python
  viscogap benchmark experiment.toml --model model.json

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
    #[arg(long, hide = true, requires_all = ["experiment", "model"])]
    trial: Option<String>,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    if let (Some(trial), Some(model)) = (&arguments.trial, &arguments.model) {
        let trial: Trial =
            serde_json::from_str(trial).map_err(|error| Error::input(error.to_string()))?;
        let experiment = options::load_experiments(arguments.experiment.as_slice())?.remove(0);
        return print(serde_json::json!(trial.run(experiment, Model::load(model)?)?).to_string());
    }
    let scratch = std::env::temp_dir().join(format!("viscogap-benchmark-{}", std::process::id()));
    std::fs::create_dir(&scratch).map_err(|error| Error::unwritable(&scratch, &error))?;
    let outcome = Bench::new(&arguments, &scratch).and_then(|bench| bench.print_all(&arguments));
    // The benchmark's own error is the one worth reporting.
    let _ = std::fs::remove_dir_all(&scratch);
    outcome
}

struct Bench {
    experiment: PathBuf,
    model: PathBuf,
}

impl Bench {
    fn new(arguments: &Arguments, scratch: &Path) -> Result<Self> {
        let path = arguments.experiment.clone().map_or_else(|| generate::example(scratch), Ok)?;
        let experiment = options::load_experiments(std::slice::from_ref(&path))?.remove(0);
        let model = arguments
            .model
            .as_ref()
            .map_or_else(|| Ok(trial::law(&experiment, &[2], 1)), Model::load)?;
        let bench = Self { experiment: path, model: scratch.join("model.json") };
        model.save(&bench.model)?;
        let (elements, frames) = (experiment.mesh.elements.len(), experiment.times.len());
        print(format!("One loss and gradient on {elements} elements and {frames} frames\n"))?;
        Ok(bench)
    }

    fn print_all(&self, arguments: &Arguments) -> Result<()> {
        let (sets, threads) = (InstructionSet::available(), rayon::current_num_threads());
        let usual = Trial {
            instructions: sets.len() - 1,
            shape: None,
            copies: [1, 1],
            memory: usize::MAX,
            repeat: 11,
        };
        let short = Trial { repeat: 3, ..usual.clone() };
        let on = |threads: usize| counted(threads, "thread", "threads");
        let [base, single] = self.time_in_turns(&usual, [threads, 1])?;
        let name = format!("{}, {}", sets[sets.len() - 1].name(), on(threads));
        print(format!(
            "\n{:<34}{:>9}{:>8}{:>8}\n{}",
            "",
            "seconds",
            "ratio",
            "MB",
            row(&name, &base, &base)
        ))?;
        match self.time_reference(arguments.python.as_deref().unwrap_or("python3".as_ref())) {
            Ok(timing) => print(row("JAX reference", &timing, &base))?,
            Err(error) if arguments.python.is_some() => return Err(error),
            Err(_) => print("JAX reference: skipped; give --python one that has jax\n")?,
        }
        print(row(&on(1), &single, &base))?;
        let mut trials = Vec::new();
        let mut add = |name: String, trial: Trial| trials.push((name, trial));
        for (instructions, set) in sets.iter().enumerate().rev().skip(1) {
            add(set.name().into(), Trial { instructions, ..short.clone() });
        }
        for (name, widths, branches) in [
            ("2 neurons, 1 branch", vec![2], 1),
            ("4 neurons", vec![4], 1),
            ("8 neurons", vec![8], 1),
            ("2 layers of 2 neurons", vec![2, 2], 1),
            ("no branch", vec![2], 0),
            ("3 branches", vec![2], 3),
            ("6 branches", vec![2], 6),
        ] {
            add(name.into(), Trial { shape: Some((widths, branches)), ..usual.clone() });
        }
        if !arguments.quick {
            add("10 × elements".into(), Trial { copies: [10, 1], ..short.clone() });
            add("10 × steps".into(), Trial { copies: [1, 10], ..short.clone() });
            add("10 × steps, --memory 0".into(), Trial { copies: [1, 10], memory: 0, ..short });
        }
        for (name, trial) in trials {
            print(row(&name, &self.time(&trial, threads)?, &base))?;
        }
        Ok(())
    }

    /// The median round for each number of threads.
    fn time_in_turns(&self, trial: &Trial, threads: [usize; 2]) -> Result<[Timing; 2]> {
        let mut rounds = [Vec::new(), Vec::new()];
        for _ in 0..ROUNDS {
            for (timings, threads) in rounds.iter_mut().zip(threads) {
                timings.push(self.time(trial, threads)?);
            }
        }
        Ok(rounds.map(|mut timings| {
            timings.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            timings.swap_remove(ROUNDS / 2)
        }))
    }

    fn time(&self, trial: &Trial, threads: usize) -> Result<Timing> {
        let program = std::env::current_exe().map_err(|error| Error::failure(error.to_string()))?;
        let mut command = Command::new(program);
        command.args([
            "benchmark",
            &format!("--threads={threads}"),
            &format!("--trial={}", serde_json::json!(trial)),
        ]);
        timing(command.arg("--model").arg(&self.model).arg("--").arg(&self.experiment))
    }

    fn time_reference(&self, python: &Path) -> Result<Timing> {
        let mut command = Command::new(python);
        timing(
            command
                .args(["-c", REFERENCE, "--repeat=3", "--"])
                .args([&self.model, &self.experiment]),
        )
    }
}

fn timing(command: &mut Command) -> Result<Timing> {
    let program = PathBuf::from(command.get_program());
    let failed = |cause: String| Error::failure(cause).in_file(&program);
    let output =
        command.stdin(Stdio::null()).output().map_err(|error| failed(error.to_string()))?;
    serde_json::from_slice(&output.stdout).map_err(|_| {
        let message = String::from_utf8_lossy(&output.stderr);
        failed(format!("{}: {}", output.status, message.lines().last().unwrap_or("no message")))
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
