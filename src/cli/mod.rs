//! Arguments, progress and exit status.

#![warn(clippy::print_stdout, clippy::print_stderr)]

mod benchmark;
mod console;

mod export;
mod generate;
mod init;
mod inspect;
mod loss;

mod options;
mod plot;
mod predict;
mod progress;
mod reproduce;
mod simulate;
mod train;
mod validate;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use console::{print, tell};

use crate::Result;
use crate::formats::table;
use crate::run::{MOST_THREADS, threads};

/// Learn a viscoelastic material law from surface displacements and reaction forces.
#[derive(Parser)]
#[command(
    version,
    after_help = "Examples:
  viscogap train                          train on a generated example
  viscogap init my-test                   describe a folder of DIC frames and a machine's log
  viscogap train my-test/experiment.toml --out law
  viscogap validate law/model.json second-test/experiment.toml --out check
  viscogap export law/model.json --format abaqus --out umat

Each command has a --help of its own."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Worker threads; results do not depend on their number [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = options::within(1..=MOST_THREADS))]
    threads: Option<usize>,
}

#[derive(Subcommand)]
enum Command {
    /// Write an experiment file for a folder of DIC frames, machine logs or DMA sweeps
    Init(init::Arguments),
    /// Say what was understood of a data file, an experiment or a model
    Inspect(inspect::Arguments),
    /// Learn a law from experiments, and write a report on it
    Train(train::Arguments),
    /// Check a law against tests that it has not seen, and write a report on that
    Validate(validate::Arguments),
    /// Compute a law's response to a history, or its creep or relaxation
    Predict(predict::Arguments),
    /// Write a law as source code or material cards for a finite element program
    Export(export::Arguments),
    /// Evaluate the paper's loss and its gradient for a model
    Loss(loss::Arguments),
    /// Draw the figures of stored results again, as PNG or SVG
    Plot(plot::Arguments),
    /// Make a synthetic experiment from a specimen's recipe
    Generate(generate::Arguments),
    /// Solve a specimen with a law by finite elements, and compare with a reference
    Simulate(simulate::Arguments),
    /// Time the loss and its gradient on this machine
    Benchmark(benchmark::Arguments),
    /// Run the paper's study: six data sets, training and validation
    Reproduce(reproduce::Arguments),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

/// The whole of the `viscogap` binary.
pub fn run_command_line() -> ExitCode {
    let Arguments { command, threads } = Arguments::parse();
    // The program owns its process, as the library does not. A panic that the reader of tables turns
    // into an error would otherwise be printed beside that error.
    let print_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !table::catches_panics() {
            print_panic(panic);
        }
    }));
    match threads::install(threads, || run(command)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tell(format!("error: {error}"));
            ExitCode::from(if error.is_bad_input() { 2 } else { 1 })
        }
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Init(arguments) => init::run(arguments),
        Command::Inspect(arguments) => inspect::run(arguments),
        Command::Predict(arguments) => predict::run(arguments),
        Command::Export(arguments) => export::run(arguments),
        Command::Train(arguments) => train::run(arguments),
        Command::Validate(arguments) => validate::run(arguments),
        Command::Loss(arguments) => loss::run(arguments),
        Command::Plot(arguments) => plot::run(arguments),
        Command::Generate(arguments) => generate::run(arguments),
        Command::Simulate(arguments) => simulate::run(arguments),
        Command::Benchmark(arguments) => benchmark::run(arguments),
        Command::Reproduce(arguments) => reproduce::run(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "viscogap", &mut script);
            print(script)
        }
    }
}
