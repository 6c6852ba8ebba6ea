//! Showing what happens during a job, and Ctrl-C.

use std::sync::{LazyLock, Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

use super::{console, generate};
use crate::run::{Cancellation, Event, Task};

/// Of a whole bar.
const TICKS: u64 = 1_000_000;

/// Set by Ctrl-C.
pub(super) static INTERRUPTION: LazyLock<Cancellation> = LazyLock::new(Cancellation::new);

/// The first Ctrl-C asks the optimizers to stop; a second ends the process.
fn catch_interruptions() {
    // Without the handler Ctrl-C is a kill, which the checkpoints survive.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTION.is_cancelled() {
            std::process::exit(1);
        }
        INTERRUPTION.cancel();
    });
}

/// Shown on a terminal only.
fn bar(task: &Task) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3} %  {msg}  {eta} left");
    ProgressBar::new(TICKS)
        .with_style(style.expect("the template is valid"))
        .with_prefix(task.title())
}

/// Writes a job's events to standard error.
pub(super) fn observer() -> impl Fn(Event) + Sync {
    let shown = Mutex::new(ProgressBar::hidden());
    move |event| {
        let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
        match event {
            Event::Notice(notice) => console::show(notice),
            Event::FileWarning(file, warning) => console::show_of_file(file, warning),
            Event::Began(task) => {
                if matches!(task, Task::Training) {
                    catch_interruptions();
                }
                *shown = bar(&task);
            }
            Event::Progress(progress) => {
                progress
                    .loss
                    .into_iter()
                    .for_each(|loss| shown.set_message(format!("loss {loss:.3e}")));
                shown.set_position((TICKS as f64 * progress.fraction) as u64);
            }
            Event::Ended => shown.finish_and_clear(),
            // Where there is no terminal for the bar, a log gets a line for each start.
            Event::StartEnded(index, history) if shown.is_hidden() && history.was_computed() => {
                let losses = history.stages.last().into_iter().flat_map(|stage| &stage.losses);
                let (loss, rejected) =
                    (losses.copied().fold(f64::INFINITY, f64::min), history.rejected);
                console::tell(format!(
                    "start {index}: loss {loss:.3e}, {rejected} points rejected"
                ));
            }
            Event::StartEnded(..) => {}
            Event::Generated(experiment, record) => {
                console::tell(generate::describe(experiment, record))
            }
            Event::DataSet(name) => console::tell(format!("Data set {name}")),
            Event::DataSetFailed(error) => console::tell(format!("error: {error}")),
        }
    }
}
