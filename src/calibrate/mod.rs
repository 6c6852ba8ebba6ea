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
mod term;
#[cfg(test)]
mod tests;
pub(crate) mod validation;

pub(crate) use budget::Monitor;
use findings::{Findings, StartHistory};
use gap::EquilibriumGap;
pub use settings::{LawChoice, Protocol, Settings};
use term::DataTerm;

use crate::Result;
use crate::experiment::Experiment;
use crate::material::Model;

/// Training as starts that know nothing of each other, and a finish that reads them all. So starts
/// can be stored, and computed on any thread or machine, without changing the result.
pub(crate) trait Calibration: Sync {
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

/// `experiments` share their units, and `settings` have passed their check.
/// `memory` is the bytes that the adjoint may keep.
pub(crate) fn prepare<'a>(
    experiments: &'a [Experiment],
    settings: &'a Settings,
    memory: usize,
) -> Result<Box<dyn Calibration + 'a>> {
    let units = experiments[0].units.model_units();
    Ok(match settings.protocol {
        Protocol::Default => {
            Box::new(search::Search::new(data_terms(experiments)?, units, settings)?)
        }
        Protocol::Paper => Box::new(paper::Paper::new(experiments, settings, memory)?),
    })
}

/// A term for each test, weighted against the others.
fn data_terms(experiments: &[Experiment]) -> Result<Vec<Box<dyn DataTerm + '_>>> {
    let mut terms: Vec<Box<dyn DataTerm>> = Vec::new();
    for experiment in experiments {
        terms.push(Box::new(EquilibriumGap::new(experiment)?));
    }
    term::weigh_by_noise(&mut terms);
    Ok(terms)
}
