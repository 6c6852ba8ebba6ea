//! Training in memory.

use std::fmt;

use super::progress::ProgressMonitor;
use super::{Cancellation, Progress, load, starts, threads};
use crate::calibrate::findings::Findings;
use crate::calibrate::{self, Settings};
use crate::experiment::Experiment;
use crate::material::Model;
use crate::{Error, Result};

/// Of solved history that the adjoint may keep, unless the user says otherwise.
pub(crate) const MEGABYTES: usize = 512;
pub(crate) const MOST_THREADS: usize = 1024;

/// A training that is yet to run. It reads and writes no file, and prints nothing.
///
/// The same settings and experiments give the same law as `viscogap train`, on any number of threads.
#[must_use]
pub struct Training<'a> {
    settings: Settings,
    threads: Option<usize>,
    on_progress: Box<dyn FnMut(Progress) + Send + 'a>,
    cancellation: Cancellation,
    /// The bytes that the adjoint may keep.
    pub(crate) memory: usize,
}

/// The result of a [`Training`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Trained {
    /// The law, in the units of the first experiment.
    pub model: Model,
    /// Read their warnings before you use the law.
    pub findings: Findings,
}

impl<'a> Training<'a> {
    /// `Settings::default()` are meant to be left alone.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            threads: None,
            on_progress: Box::new(|_| ()),
            cancellation: Cancellation::new(),
            memory: MEGABYTES * 1_000_000,
        }
    }

    /// The number of worker threads. By default that of the rayon pool that calls
    /// [`run`](Self::run), and outside of one, all cores.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Calls this after each iteration, on the worker threads but one call at a time.
    pub fn on_progress(self, callback: impl FnMut(Progress) + Send + 'a) -> Self {
        Self { on_progress: Box::new(callback), ..self }
    }

    /// Lets this end the training early. The result is then the best law so far, with the warning
    /// `interrupted`.
    pub fn cancellation(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }

    /// Trains one law on tests of one material.
    ///
    /// # Errors
    /// If the settings are out of range, there is no experiment, one of them cannot be of any
    /// material, or no law was reached.
    pub fn run(self, experiments: &[Experiment]) -> Result<Trained> {
        let Self { settings, threads, on_progress, cancellation, memory } = self;
        settings.check()?;
        if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            let remedy = format!("give 1 to {MOST_THREADS}");
            return Err(Error::input("the value is out of range").at("threads").remedy(remedy));
        }
        let experiments = load::in_units_of_first(experiments)?;
        threads::install(threads, || {
            let calibration = calibrate::prepare(&experiments, &settings, memory, &cancellation)?;
            let indices: Vec<usize> = (0..settings.start_count()).collect();
            let work = indices.len() as f64 + calibration.finishing_work();
            let monitor = ProgressMonitor::new(work, &cancellation, on_progress);
            let starts = starts::compute(&*calibration, &indices, &monitor, &|_, _| Ok(()))?;
            starts::finish(&*calibration, &experiments, &settings, starts, &monitor)
        })
    }
}

impl fmt::Debug for Training<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut training = f.debug_struct("Training");
        training
            .field("settings", &self.settings)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
