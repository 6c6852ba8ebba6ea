//! Arguments, progress and exit status.

#![warn(clippy::print_stdout, clippy::print_stderr)]

mod benchmark;
mod console;
pub(crate) mod export;
mod generate;
mod init;
mod inspect;
mod loss;
pub(crate) mod options;
mod plot;
mod precondition;
pub(crate) mod predict;
mod progress;
mod reproduce;
pub(crate) mod simulate;
pub(crate) mod train;
pub(crate) mod validate;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use console::{print, tell};

use crate::Result;
use crate::formats::table;
use crate::run::threads;

/// Learn a viscoelastic or plastic material law from surface displacements and reaction forces.
#[derive(Parser)]
#[command(
    version,
    bin_name = "viscogap",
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
    #[command(flatten)]
    threads: options::Threads,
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
    /// Give the law of a softening rubber after it has been stretched once
    Precondition(precondition::Arguments),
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
    ExitCode::from(exit_status(std::env::args_os()))
}

/// Runs a command line, whose first word is the program's name.
pub(crate) fn exit_status(words: impl IntoIterator<Item = OsString>) -> u8 {
    let Arguments { command, threads } = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments,
        Err(error) => {
            // Help and the version come this way too. A reader that has left is no error.
            let _ = error.print();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    silence_caught_panics();
    match threads::install(threads.count, || run(command)) {
        Ok(()) => 0,
        Err(error) => {
            tell(format!("error: {error}"));
            if error.is_bad_input() { 2 } else { 1 }
        }
    }
}

/// A panic that the reader of tables turns into an error would otherwise be printed beside that error.
/// This is for the owner of the panic hook to call, which the library is not.
pub(crate) fn silence_caught_panics() {
    let print_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !table::catches_panics() {
            print_panic(panic);
        }
    }));
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Init(arguments) => init::run(arguments),
        Command::Inspect(arguments) => inspect::run(arguments),
        Command::Predict(arguments) => predict::run(arguments),
        Command::Precondition(arguments) => precondition::run(arguments),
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
