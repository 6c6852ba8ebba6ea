//! Following a training.

use std::sync::Mutex;

use crate::calibrate::{Cancellation, Monitor};

/// How far a training has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the work that is done, from 0 to 1. It never falls.
    pub fraction: f64,
    /// The loss of the optimizer that reported last. Each start and stage has its own.
    pub loss: Option<f64>,
}

impl Progress {
    pub(super) fn of_frames(done: usize, all: usize) -> Self {
        Self { fraction: done as f64 / all as f64, loss: None }
    }
}

/// Adds up the work that the optimizers report.
pub(super) struct ProgressMonitor<'a, F> {
    /// In starts.
    work: f64,
    cancellation: &'a Cancellation,
    /// Together, so that the callback sees rising fractions.
    state: Mutex<(Progress, F)>,
}

impl<'a, F: FnMut(Progress) + Send> ProgressMonitor<'a, F> {
    pub fn new(work: f64, cancellation: &'a Cancellation, callback: F) -> Self {
        let state = Mutex::new((Progress { fraction: 0.0, loss: None }, callback));
        Self { work, cancellation, state }
    }
}

impl<F: FnMut(Progress) + Send> Monitor for ProgressMonitor<'_, F> {
    fn advance(&self, work: f64, loss: Option<f64>) {
        // A callback that has panicked is not called again; its panic is on its way to the caller.
        let Ok(mut state) = self.state.lock() else { return };
        let (progress, callback) = &mut *state;
        progress.fraction = (progress.fraction + work / self.work).min(1.0);
        progress.loss = loss.filter(|loss| loss.is_finite()).or(progress.loss);
        callback(*progress);
    }

    fn interrupted(&self) -> bool {
        self.cancellation.is_cancelled()
    }
}
