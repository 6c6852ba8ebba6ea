//! Progress bars, and Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::console;
use crate::calibrate::{Monitor, Start};

/// To a start.
const TICKS: f64 = 1e6;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The first Ctrl-C asks the optimizers to stop; a second ends the process.
pub(super) fn catch_interruptions() {
    // Without the handler Ctrl-C is a kill, which the checkpoints survive.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(1);
        }
    });
}

/// Shown on a terminal only.
pub(super) fn frame_bar(what: &str, frames: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} frame {pos}/{len}, {eta} left");
    ProgressBar::new(frames as u64)
        .with_style(style.expect("the template is valid"))
        .with_message(what.to_owned())
        .with_finish(ProgressFinish::AndClear)
}

/// Of a training.
pub(super) struct Progress(ProgressBar);

impl Progress {
    /// `work` is measured in starts.
    pub fn new(work: f64) -> Self {
        let style =
            ProgressStyle::with_template("Training {wide_bar} {percent:>3} %  {msg}  {eta} left");
        let bar = ProgressBar::new((TICKS * work) as u64)
            .with_style(style.expect("the template is valid"));
        Self(bar.with_finish(ProgressFinish::AndClear))
    }

    /// Where there is no terminal for the bar, a log gets a line for each start.
    pub fn ended(&self, index: usize, start: &Start) {
        if self.0.is_hidden() {
            let losses = start.history.stages.last().into_iter().flat_map(|stage| &stage.losses);
            let loss = losses.copied().fold(f64::INFINITY, f64::min);
            console::tell(format!(
                "start {index}: loss {loss:.3e}, {} points rejected",
                start.history.rejected
            ));
        }
    }
}

impl Monitor for Progress {
    fn advance(&self, work: f64, loss: Option<f64>) {
        if let Some(loss) = loss {
            self.0.set_message(format!("loss {loss:.3e}"));
        }
        self.0.inc((TICKS * work) as u64);
    }

    fn interrupted(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
    }
}
