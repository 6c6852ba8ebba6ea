//! Finding a law from experiments: losses, optimizers and the search.

mod assess;
mod budget;
#[cfg(test)]
mod curve_tests;
mod curves;
pub(crate) mod findings;
mod gap;
mod given_shift;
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
pub(crate) mod yield_findings;

use std::sync::Arc;

pub use budget::Cancellation;
pub(crate) use budget::Monitor;
use curves::Curves;
use findings::{Findings, StartHistory};
use gap::EquilibriumGap;
pub use settings::{KinematicsChoice, LawChoice, Protocol, Settings, ShiftChoice};
use sweep::Sweep;
use temperatures::Temperatures;
use term::DataTerm;

use crate::experiment::{Experiment, SMALL_STRAIN};
use crate::material::{Kinematics, Mechanism, Model};
use crate::notice::{LawNote, Notice};
use crate::{Error, Result};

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
    let (kinematics, _) = choose_kinematics(experiments, settings, false);
    if settings.demands(Mechanism::Yield) == Some(true) && !is_strained(experiments) {
        return Err(Error::input("DMA stays far below the yield point, so it cannot show one")
            .at("mechanisms")
            .remedy("add a curve or a full-field test, or leave out --mechanisms"));
    }
    Ok(match settings.protocol {
        Protocol::Default => Box::new(search::Search::new(
            search::Measured {
                terms: data_terms(experiments, kinematics)?,
                kinematics,
                beyond_small_yield: (choose_kinematics(experiments, settings, true).0
                    != kinematics)
                    .then_some(experiments),
            },
            units,
            Temperatures::as_asked(experiments, settings)?.as_ref(),
            (settings, branch_count(experiments, settings)?),
            cancellation,
        )?),
        Protocol::Paper => Box::new(paper::Paper::new(experiments, kinematics, settings, memory)?),
    })
}

/// What was chosen and assumed on the way to this `model`.
pub(crate) fn premises(
    experiments: &[Experiment],
    settings: &Settings,
    model: &Model,
) -> Vec<Notice> {
    // Where the settings do not suit the tests, `prepare` says so.
    let tested = Temperatures::as_asked(experiments, settings).ok().flatten();
    let assumed = tested.map(|tested| tested.assumptions(experiments));
    let sweeps: Vec<_> = experiments.iter().flat_map(|each| &each.sweeps).collect();
    let poisson = sweep::implausible_poisson(&sweeps).map(Notice::from);
    let kinematics = is_strained(experiments)
        .then(|| choose_kinematics(experiments, settings, !model.sliders.is_empty()).1.into());
    assumed.into_iter().flatten().chain(poisson).chain(kinematics).collect()
}

/// Whether any test states its strains, as sweeps do not.
fn is_strained(experiments: &[Experiment]) -> bool {
    experiments.iter().any(|each| each.field.is_some() || !each.curves.is_empty())
}

/// Tests without times cannot show a branch, so they get none.
fn branch_count(experiments: &[Experiment], settings: &Settings) -> Result<search::BranchCount> {
    let asked = search::BranchCount::of(settings);
    if experiments.iter().any(Experiment::has_times) {
        return Ok(asked);
    }
    if settings.branches.is_some_and(|count| count > 0) {
        return Err(Error::input(
            "all tests are quasi-static, so they show nothing of a viscous branch",
        )
        .at("branches")
        .remedy("leave out --branches, or give a curve its times or its `rate`"));
    }
    Ok(search::BranchCount { most: 0, ..asked })
}

/// For a law that `yields`, or one that does not; with the note that says why.
fn choose_kinematics(
    experiments: &[Experiment],
    settings: &Settings,
    yields: bool,
) -> (Kinematics, LawNote) {
    /// True and nominal stress differ by about the strain. Past the yield point that is as much as the hardening
    /// itself, so there it matters sooner.
    const SMALL_YIELD: f64 = 0.01;
    let limit = if yields { SMALL_YIELD } else { SMALL_STRAIN };
    let strain = experiments.iter().map(Experiment::high_strain).fold(0.0, f64::max);
    let (finite, as_asked) = match settings.kinematics {
        KinematicsChoice::Auto if strain > limit => (true, false),
        KinematicsChoice::Auto if settings.demands(Mechanism::Mullins) == Some(true) => {
            (true, true)
        }
        KinematicsChoice::Auto => (false, false),
        asked => (asked == KinematicsChoice::Finite, true),
    };
    let note = LawNote::KinematicsChosen { finite, as_asked, strain, limit };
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
