//! How long an optimizer may go on, and how the outside follows it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Ends a training early, from any thread. Clones share their state.
#[derive(Debug, Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// One that is not cancelled yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the training to stop after its present iteration, and to return its best law so far.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

pub(crate) trait Monitor: Sync {
    /// `work` is measured in starts. `loss` is the lowest of the present stage.
    fn advance(&self, work: f64, loss: Option<f64>);
    fn interrupted(&self) -> bool;
}

/// Reports to nobody, and is never interrupted.
impl Monitor for () {
    fn advance(&self, _: f64, _: Option<f64>) {}

    fn interrupted(&self) -> bool {
        false
    }
}

/// A number of steps that together count as `work`, whether or not all are taken.
pub(crate) struct Budget<'a> {
    monitor: &'a dyn Monitor,
    work: f64,
    pub steps: usize,
    pub spent: usize,
}

impl<'a> Budget<'a> {
    pub fn new(monitor: &'a dyn Monitor, steps: usize, work: f64) -> Self {
        Self { monitor, work, steps: steps.max(1), spent: 0 }
    }

    pub fn spend(&mut self, loss: f64) {
        self.spent += 1;
        self.monitor.advance(self.work / self.steps as f64, Some(loss));
    }

    pub fn is_interrupted(&self) -> bool {
        self.monitor.interrupted()
    }

    pub fn is_over(&self) -> bool {
        self.spent >= self.steps || self.is_interrupted()
    }
}

impl Drop for Budget<'_> {
    fn drop(&mut self) {
        let left = self.steps.saturating_sub(self.spent);
        self.monitor.advance(self.work * left as f64 / self.steps as f64, None);
    }
}
