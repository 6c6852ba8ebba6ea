//! Finding a law from experiments: losses, optimizers and the search.

mod assess;
mod budget;
#[cfg(test)]
mod curve_tests;
mod curves;
pub(crate) mod findings;
mod gap;
mod paper;
pub(crate) mod published;
pub(crate) mod rig;
mod search;
mod settings;
mod sweep;
pub(crate) mod tape;
mod temperatures;
mod term;
pub(crate) mod test_fits;
#[cfg(test)]
mod tests;
pub(crate) mod validation;

use std::sync::Arc;

pub use budget::Cancellation;
pub(crate) use budget::Monitor;
use curves::Curves;
use findings::{Findings, StartHistory};
use gap::EquilibriumGap;
pub use settings::{KinematicsChoice, LawChoice, Protocol, Settings};
use sweep::Sweep;
use temperatures::Temperatures;
use term::DataTerm;

use crate::Result;
use crate::experiment::{Experiment, SMALL_STRAIN};
use crate::material::{Kinematics, Model};
use crate::notice::{LawNote, Notice};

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
    /// The typical size of each parameter; zero for one that is held.
    pub sizes: Vec<f64>,
    pub history: StartHistory,
}

/// `experiments` share their units, and `settings` have passed their check.
/// `memory` is the bytes that the adjoint may keep. A cancellation cuts the classical fit short.
pub(crate) fn prepare<'a>(
    experiments: &'a [Experiment],
    settings: &'a Settings,
    memory: usize,
    cancellation: &Cancellation,
) -> Result<Box<dyn Calibration + 'a>> {
    let units = experiments[0].units.model_units();
    let (kinematics, _) = choose_kinematics(experiments, settings);
    Ok(match settings.protocol {
        Protocol::Default => Box::new(search::Search::new(
            data_terms(experiments, kinematics)?,
            units,
            kinematics,
            Temperatures::of(experiments).as_ref(),
            settings,
            cancellation,
        )?),
        Protocol::Paper => Box::new(paper::Paper::new(experiments, kinematics, settings, memory)?),
    })
}

/// What [`prepare`] chose and assumed.
pub(crate) fn premises(experiments: &[Experiment], settings: &Settings) -> Vec<Notice> {
    let assumed = Temperatures::of(experiments).map(|tested| tested.assumptions(experiments));
    // DMA states no strain.
    let is_strained =
        experiments.iter().any(|each| each.field.is_some() || !each.curves.is_empty());
    let kinematics = is_strained.then(|| choose_kinematics(experiments, settings).1.into());
    assumed.into_iter().flatten().chain(kinematics).collect()
}

/// With the note that says why.
fn choose_kinematics(experiments: &[Experiment], settings: &Settings) -> (Kinematics, LawNote) {
    let strain = experiments.iter().map(Experiment::high_strain).fold(0.0, f64::max);
    let as_asked = settings.kinematics != KinematicsChoice::Auto;
    let finite = if as_asked {
        settings.kinematics == KinematicsChoice::Finite
    } else {
        strain > SMALL_STRAIN
    };
    let note = LawNote::KinematicsChosen { finite, as_asked, strain, limit: SMALL_STRAIN };
    (if finite { Kinematics::Finite } else { Kinematics::Small }, note)
}

/// The terms of all tests, weighted against each other: fields, then curves, then sweeps.
fn data_terms(
    experiments: &[Experiment],
    kinematics: Kinematics,
) -> Result<Vec<Arc<dyn DataTerm + '_>>> {
    let mut terms: Vec<Box<dyn DataTerm>> = Vec::new();
    for field in experiments.iter().flat_map(|each| &each.field) {
        terms.push(Box::new(EquilibriumGap::new(field, kinematics)?));
    }
    if let Some(curves) = Curves::new(experiments.iter().flat_map(|each| &each.curves), kinematics)
    {
        terms.push(Box::new(curves));
    }
    let is_level_fixed = !terms.is_empty();
    for sweep in experiments.iter().flat_map(|each| &each.sweeps) {
        terms.push(Box::new(Sweep::new(sweep, is_level_fixed)));
    }
    term::weigh_by_noise(&mut terms);
    Ok(terms.into_iter().map(Arc::from).collect())
}
