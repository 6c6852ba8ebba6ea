//! Finding a law from experiments: losses, optimizers and the search.

mod assess;
mod budget;
pub(crate) mod findings;
mod gap;
mod paper;
pub(crate) mod published;
mod search;
mod settings;
pub(crate) mod tape;
#[cfg(test)]
mod tests;

pub(crate) use budget::Monitor;
pub(crate) use settings::{Protocol, Settings};

use findings::{Findings, StartHistory};

use crate::Result;
use crate::experiment::Experiment;
use crate::material::Model;

/// Training as starts that know nothing of each other, and a finish that reads them all. So starts
/// can be stored, and computed on any thread or machine, without changing the result.
pub(crate) trait Training: Sync {
    fn start(&self, index: usize, monitor: &dyn Monitor) -> Start;

    /// After an interruption, the best that `starts` already hold.
    fn finish(&self, starts: &[Start], monitor: &dyn Monitor) -> Result<(Model, Findings)>;

    /// The work of finishing, in starts.
    fn finishing_work(&self) -> f64;

    /// Whether a start is too small to keep several threads busy.
    fn has_small_starts(&self) -> bool;
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Start {
    pub model: Model,
    /// The typical size of each parameter.
    pub sizes: Vec<f64>,
    pub history: StartHistory,
}

/// `experiments` share their units. `memory` is the bytes that the adjoint may keep.
pub(crate) fn prepare<'a>(
    experiments: &'a [Experiment],
    settings: &'a Settings,
    memory: usize,
) -> Result<Box<dyn Training + 'a>> {
    Ok(match settings.protocol {
        Protocol::Default => Box::new(search::Search::new(experiments, settings)?),
        Protocol::Paper => Box::new(paper::Paper::new(experiments, settings, memory)?),
    })
}
