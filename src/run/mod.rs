//! Whole jobs: threads, checkpoints and folders. Nothing here prints; a job reports [`Event`]s.

pub(crate) mod benchmark;
pub(crate) mod export;
pub(crate) mod folder;
pub(crate) mod generate;
pub(crate) mod load;
mod lock;
pub(crate) mod loss;
mod memory;
mod precondition;
pub(crate) mod predict;
pub(crate) mod program;
mod progress;
pub(crate) mod simulate;
mod starts;
pub(crate) mod study;
mod test_builder;
pub(crate) mod threads;
pub(crate) mod train;
mod training;
pub(crate) mod validate;

use std::path::Path;

pub(crate) use precondition::precondition;
pub use progress::Progress;
pub use test_builder::TestBuilder;
pub(crate) use training::{MEGABYTES, MOST_THREADS};
pub use training::{Trained, Training};
pub use validate::validate;

use crate::Error;
pub use crate::calibrate::Cancellation;
use crate::calibrate::findings::StartHistory;
use crate::experiment::FieldTest;
use crate::fem::record::SpecimenRecord;
use crate::notice::Notice;
use crate::text::printable;

/// What happens during a job.
pub(crate) enum Event<'a> {
    Notice(&'a Notice),
    /// A warning of an experiment file that has just been read.
    FileWarning(&'a Path, &'a Notice),
    /// The long part of a job begins, and sends `Progress` until it has `Ended`.
    Began(Task<'a>),
    Progress(Progress),
    Ended,
    StartEnded(usize, &'a StartHistory),
    Generated(&'a FieldTest, &'a SpecimenRecord),
    /// A study turns to this data set.
    DataSet(&'a str),
    /// One data set has failed, and the study goes on with the others.
    DataSetFailed(&'a Error),
}

pub(crate) enum Task<'a> {
    Generating(&'a str),
    Solving(&'a str),
    Training,
}

impl Task<'_> {
    pub fn title(&self) -> String {
        printable(&match self {
            Self::Generating(name) => format!("Generating {name}"),
            Self::Solving(name) => format!("Solving {name}"),
            Self::Training => "Training".to_owned(),
        })
    }
}

/// It may be called from any thread.
pub(crate) type Observer<'a> = &'a (dyn Fn(Event) + Sync);

/// Runs the long part of a job between its two events.
pub(crate) fn during<R>(task: Task, observer: Observer, work: impl FnOnce() -> R) -> R {
    observer(Event::Began(task));
    let outcome = work();
    observer(Event::Ended);
    outcome
}
