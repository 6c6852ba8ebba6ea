//! The benchmark: one loss and gradient, and whole default runs, as ratios within one run of it.

mod cases;
mod loss;
mod process;
mod trial;
mod whole_run;

use std::path::{Path, PathBuf};

use loss::Bench;
pub(crate) use loss::run_trial;
pub(crate) use trial::Timing;
use whole_run::WholeRun;
pub(crate) use whole_run::{RunTiming, STAGES, train_here};

use super::Observer;
use crate::{Error, Result};

pub(crate) struct Request {
    /// For the loss. By default the paper's uniaxial one.
    pub experiment: Option<PathBuf>,
    pub model: Option<PathBuf>,
    /// For the JAX reference, which is skipped if the default cannot run it.
    pub python: Option<PathBuf>,
    /// Leaves out the largest sizes.
    pub quick: bool,
    /// Only checks that the kernel is vectorised.
    pub check_vectors: bool,
    /// For whole runs. Without these and without `experiment`, cases are generated.
    pub trainings: Vec<PathBuf>,
    /// Another build, which trains the long records too.
    pub beside: Option<PathBuf>,
}

/// A result, reported as soon as it is known.
pub(crate) enum Line<'a> {
    Size {
        elements: usize,
        frames: usize,
    },
    Timed {
        name: &'a str,
        timing: &'a Timing,
        base: &'a Timing,
    },
    NoReference,
    /// Begins a table of runs on so many threads. Their ratios are to `unit`, if there is one.
    Runs {
        threads: usize,
        unit: Option<&'a str>,
    },
    Trained {
        name: &'a str,
        timing: &'a RunTiming,
        ratio: Option<f64>,
    },
}

type Report<'a> = &'a dyn Fn(Line) -> Result<()>;

impl Request {
    pub fn run(&self, observer: Observer, report: Report) -> Result<()> {
        let scratch =
            std::env::temp_dir().join(format!("viscogap-benchmark-{}", std::process::id()));
        std::fs::create_dir(&scratch).map_err(|error| Error::unwritable(&scratch, &error))?;
        let outcome = self.run_in(&scratch, observer, report);
        // The benchmark's own error is the one worth reporting.
        let _ = std::fs::remove_dir_all(&scratch);
        outcome
    }

    fn run_in(&self, scratch: &Path, observer: Observer, report: Report) -> Result<()> {
        let bench = Bench::new(self, scratch, observer, report)?;
        if self.check_vectors {
            return bench.check_vectors(report);
        }
        let reference = bench.time_all(self, report)?;
        let generates = self.experiment.is_none() && self.trainings.is_empty();
        let generated = |cases: &[cases::Case]| -> Result<Vec<(String, PathBuf)>> {
            let each = cases.iter().filter(|_| generates).map(|case| {
                Ok((case.name.to_owned(), case.generate(&scratch.join(case.name), observer)?))
            });
            each.collect()
        };
        let run =
            |experiment, threads| WholeRun { experiment, folder: scratch.join("run"), threads };

        let (mut usual, threads) = (generated(&cases::USUAL)?, rayon::current_num_threads());
        usual.extend(self.trainings.iter().map(|path| (path.display().to_string(), path.clone())));
        if !usual.is_empty() {
            report(Line::Runs {
                threads,
                unit: reference.map(|_| "one evaluation of the JAX reference"),
            })?;
        }
        for (name, experiment) in usual {
            let timing = &run(experiment, threads).time()?;
            report(Line::Trained {
                name: &name,
                timing,
                ratio: reference.map(|unit| timing.seconds / unit),
            })?;
        }

        let long = generated(if self.quick { &[] } else { &cases::LONG })?;
        if !long.is_empty() {
            report(Line::Runs { threads: 1, unit: self.beside.as_ref().map(|_| "this build") })?;
        }
        for (name, experiment) in long {
            let run = run(experiment, 1);
            let own = &run.time()?;
            report(Line::Trained {
                name: &name,
                timing: own,
                ratio: self.beside.as_ref().map(|_| 1.0),
            })?;
            if let Some(program) = &self.beside {
                let timing = &run.time_with(program)?;
                let ratio = Some(timing.seconds / own.seconds);
                report(Line::Trained { name: "  with the other build", timing, ratio })?;
            }
        }
        Ok(())
    }
}
