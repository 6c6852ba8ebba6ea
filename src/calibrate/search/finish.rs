//! Refining the best starts on all data, and choosing between them and the classical law.

use super::asinh_coordinates::AsinhCoordinates;
use super::bulk::{self, Bulk, INCOMPRESSIBLE};
use super::marquardt::Fit;
use super::parametrisation::Parametrisation;
use super::quadratic_model::QuadraticModel;
use super::refine::{NetworkFit, Refinement};
use super::{Search, contradictions, initial_weights, summary, survey, uncertainty};
use crate::calibrate::assess::{self, Evidence, Uncertainty};
use crate::calibrate::findings::{Findings, Stage, StartHistory, Termination};
use crate::calibrate::term::Misfit;
use crate::calibrate::{LawChoice, Monitor, Start};
use crate::material::{Classical, Diverged, Law, Model};
use crate::notice::{Note, Notices, Warning};
use crate::{Error, Result};

/// In starts.
pub(super) const WORK: f64 = 8.0;
const FINALISTS: usize = 3;
const ROUND_WORK: f64 =
    WORK / (FINALISTS * Refinement::FINALIST.rounds + Refinement::WINNER.rounds) as f64;

/// The law that becomes the model.
struct Chosen {
    model: Model,
    fit: Fit,
    /// `None` if its estimate failed.
    uncertainty: Option<Uncertainty>,
    bulk: Bulk,
    /// What the report compares it with.
    baseline: Classical,
}

struct Finish<'a, 'b> {
    /// Corrected for the flaws that the chosen law shows.
    search: Search<'a>,
    monitor: &'b dyn Monitor,
    histories: Vec<StartHistory>,
    /// A warning for each start that failed on the way.
    failures: Notices,
}

pub(super) fn finish(
    search: &Search,
    starts: &[Start],
    monitor: &dyn Monitor,
) -> Result<(Model, Findings)> {
    let Search { terms, baseline, settings, .. } = search;
    let histories = starts.iter().map(|start| start.history.clone()).collect();
    let mut finish =
        Finish { search: search.clone(), monitor, histories, failures: Notices::default() };
    let ranked = if search.has_only_sweeps() { Vec::new() } else { finish.rank(starts) };
    let most_promising = ranked.first().map_or(0, |first| first.start);
    let finalists = finish.refine_finalists(ranked);
    let best = finalists.first();
    let resolves = |best: &NetworkFit| best.fit.resolves(baseline.best(), terms, &baseline.law());
    let networks_are_better = best.map(resolves).transpose()?.unwrap_or(false);
    let winner = best.filter(|_| networks_are_better || settings.law == LawChoice::Networks);
    let Chosen { mut model, mut fit, uncertainty, bulk, baseline: classical } = match winner {
        Some(winner) => finish.networks(winner),
        None if settings.law == LawChoice::Networks => {
            return Err(Error::failure("no start gave networks that can be solved at all points")
                .remedy("try more --starts, another --seed, or leave out --law networks"));
        }
        None => classical_law(search),
    };
    let (search, is_cut_short) = (&finish.search, monitor.interrupted());
    if is_cut_short {
        fit.termination = Termination::Interrupted;
    }

    // An exact baseline needs no networks to confirm it.
    let is_complete =
        search.needs_no_networks() || !(is_cut_short || finish.failures.warnings().count() > 0);
    let mut notices = finish.failures;
    notices.add_all((!search.is_rig_settled && !is_cut_short).then_some(Warning::RigUnsettled));
    notices.add(summary::choice(search, &model, networks_are_better, is_complete));
    notices
        .add_all(model.shift.as_ref().map(|shift| Note::ShiftChosen { form: shift.to_string() }));
    if !is_cut_short {
        notices.add_all(contradictions::find(search, &Law::from(&model))?);
    }
    notices.add_all(summary::not_converged(&fit));
    notices.add_all(winner.and_then(|winner| {
        summary::worse_than_linear(&winner.fit, baseline.best(), model.is_finite_strain())
    }));
    let evidence = Evidence {
        asked: settings.law,
        baseline: classical,
        bulk,
        misfit: fit.misfit,
        uncertainty,
        notices,
    };
    let findings = Findings {
        law: Some(if winner.is_some() { LawChoice::Networks } else { LawChoice::Linear }),
        termination: Some(fit.termination),
        starts: finish.histories,
        best_start: best.map_or(most_promising, |best| best.start),
        candidates: summary::candidates(baseline, &finalists, winner.is_some()),
        ..assess::describe(&search.terms, &mut model, Some(evidence), summary::ending(&fit))?
    };
    Ok((model, findings))
}

impl Finish<'_, '_> {
    /// The starts that can be evaluated, the most promising first.
    fn rank(&mut self, starts: &[Start]) -> Vec<NetworkFit> {
        let mut ranked = Vec::new();
        for (start, found) in starts.iter().enumerate() {
            match self.evaluate(start, found) {
                Ok(fit) => ranked.push(fit),
                Err(Diverged) => {
                    self.failures.add(Warning::StartUnranked { start });
                    continue;
                }
            }
            if !(found.history.finished || self.monitor.interrupted()) {
                self.failures.add(Warning::StartBrokeDown { start });
            }
        }
        sort(&mut ranked);
        ranked
    }

    fn evaluate(&self, start: usize, found: &Start) -> std::result::Result<NetworkFit, Diverged> {
        let coordinates = AsinhCoordinates::new(&found.model, &found.sizes);
        let position = coordinates.position(&found.model);
        let misfit = Misfit::of(&self.search.fine.residuals(&coordinates.law(&position))?);
        let freedom =
            QuadraticModel::new(&coordinates, &self.search.coarse, &position, &misfit)?.freedom();
        let termination = Termination::OutOfBudget;
        let fit = Fit { position, misfit, freedom, termination, losses: Vec::new(), rejected: 0 };
        Ok(NetworkFit { start, sizes: found.sizes.clone(), coordinates, fit })
    }

    /// The best first. The next in rank takes the place of one that fails.
    fn refine_finalists(&mut self, ranked: Vec<NetworkFit>) -> Vec<NetworkFit> {
        let (search, mut finalists, mut sound) = (&self.search.clone(), Vec::new(), 0);
        for networks in ranked.into_iter().filter(|_| !search.needs_no_networks()) {
            let refined = Refinement::FINALIST.run(search, &networks, ROUND_WORK, self.monitor);
            let fit = self.record(networks.start, refined);
            let Some(fit) = fit else { continue };
            let has_failed = fit.termination == Termination::Failed;
            // Where the best start found nothing beyond the baseline, the others will not.
            let is_hopeless = sound == 0
                && search.settings.law == LawChoice::Auto
                && !fit.beats(search.baseline.best());
            finalists.push(NetworkFit { fit, ..networks });
            sound += usize::from(!has_failed);
            if sound == FINALISTS || (is_hopeless && !has_failed) {
                break;
            }
        }
        sort(&mut finalists);
        finalists
    }

    /// Adds a refinement to its start's history, where a winner's second goes on in the stage of its
    /// first, and reports it if it failed.
    fn record(&mut self, start: usize, refined: std::result::Result<Fit, Diverged>) -> Option<Fit> {
        const STAGE: &str = "Gauss-Newton, all data";
        if refined.as_ref().map_or(true, |fit| fit.termination == Termination::Failed) {
            self.failures.add(Warning::RefinementFailed { start });
        }
        let (fit, history) = (refined.ok()?, &mut self.histories[start]);
        history.rejected += fit.rejected;
        match history.stages.last_mut() {
            Some(stage) if stage.name == STAGE => stage.losses.extend(&fit.losses),
            _ => history.stages.push(Stage { name: STAGE.into(), losses: fit.losses.clone() }),
        }
        Some(fit)
    }

    /// The winner's networks with the assumed bulk modulus, unless the tests show another.
    fn incompressible(
        &self,
        winner: &NetworkFit,
    ) -> std::result::Result<Option<NetworkFit>, Diverged> {
        let mut model = winner.coordinates.model(&winner.fit.position);
        let (law, mut sizes) = (Law::from(&model), model.with_parameters(&winner.sizes));
        bulk::hold(
            &mut model,
            &mut sizes,
            INCOMPRESSIBLE * law.small_strain().instantaneous().shear,
        );
        let (start, sizes) = (winner.start, sizes.parameters());
        let coordinates = AsinhCoordinates::new(&model, &sizes);
        let fit = Fit { position: coordinates.position(&model), ..winner.fit.clone() };
        let held = NetworkFit { start, sizes, coordinates, fit };
        let fit = Refinement::FINALIST.run(&self.search, &held, 0.0, self.monitor)?;
        Ok((!bulk::is_needed(&law, &winner.fit, &fit)).then_some(NetworkFit { fit, ..held }))
    }

    fn networks(&mut self, winner: &NetworkFit) -> Chosen {
        let mut bulk = self.search.baseline.coordinates.bulk;
        let law = winner.coordinates.law(&winner.fit.position);
        let mut held = None;
        if !matches!(bulk, Bulk::Given(_) | Bulk::Typical(_))
            && bulk::is_hidden(&self.search.terms, &law)
        {
            held = self.incompressible(winner).unwrap_or_else(|Diverged| {
                self.failures.add(Warning::RefinementFailed { start: winner.start });
                None
            });
            bulk = if held.is_some() { Bulk::Assumed } else { Bulk::Elastic };
        } else if bulk == Bulk::Elastic {
            bulk = Bulk::Relaxing;
        }
        let winner = held.as_ref().unwrap_or(winner);
        let fit = self.refine_winner(winner);
        let Search { baseline, .. } = &self.search;
        let uncertainty = uncertainty::estimate(&self.search, &winner.coordinates, &fit).ok();
        let baseline = baseline.classical(baseline.chosen);
        Chosen { model: winner.coordinates.model(&fit.position), fit, uncertainty, bulk, baseline }
    }

    /// The flaws were found with the baseline, whose misfit may have hidden some and feigned others.
    fn refine_winner(&mut self, winner: &NetworkFit) -> Fit {
        let mut winner = winner.clone();
        for round in 0..survey::ROUNDS {
            let work = if round == 0 { ROUND_WORK } else { 0.0 };
            let refined = Refinement::WINNER.run(&self.search, &winner, work, self.monitor);
            let Some(fit) = self.record(winner.start, refined) else {
                return Fit { termination: Termination::Failed, ..winner.fit };
            };
            winner.fit = fit;
            if self.monitor.interrupted() {
                break;
            }
            let Search { terms, reduction, settings, .. } = &self.search;
            let found =
                survey::survey(terms, (reduction, settings), &winner.coordinates, &winner.fit);
            let far = found.map(|found| found.filter(|found| found.is_far));
            self.search.is_rig_settled = matches!(far, Ok(None));
            match far {
                Ok(Some(found)) if round + 1 < survey::ROUNDS => {
                    self.search = self.search.with_terms(found.terms)
                }
                _ => break,
            }
        }
        winner.fit
    }
}

/// Networks that equal the best classical law.
fn classical_law(search: &Search) -> Chosen {
    let Search { terms, baseline, units, coarse, settings, .. } = search;
    let (mut coordinates, mut fit) = (baseline.coordinates.clone(), baseline.best().clone());
    let is_hidden = bulk::is_hidden(terms, &baseline.law());
    if coordinates.bulk == Bulk::Elastic && is_hidden {
        let (law, mut held) = (coordinates.law(&fit.position), coordinates.clone());
        held.bulk = Bulk::Assumed;
        // If that fit fails, the fitted modulus stands, with its own warning.
        let assumed = baseline.fitter.refit(&held, fit.position.clone()).ok();
        if let Some(assumed) = assumed.filter(|assumed| !bulk::is_needed(&law, &fit, assumed)) {
            (coordinates, fit) = (held, assumed);
        }
    }
    let uncertainty = uncertainty::estimate(search, &coordinates, &fit);
    let classical = coordinates.classical(&fit.position);
    // A fitted modulus that the tests show needs no remark.
    let bulk = if coordinates.bulk == Bulk::Elastic && !is_hidden {
        Bulk::Relaxing
    } else {
        coordinates.bulk
    };
    // A hyperelastic spring needs one neuron for its bulk modulus, and one to stiffen.
    let mut widths = settings.hidden.clone();
    if let Some(last) = widths.last_mut().filter(|_| classical.hyperelastic.is_some()) {
        *last = 2.max(*last);
    }
    let model = initial_weights::from_classical(
        &classical,
        &coordinates,
        units,
        coarse,
        [&widths, &search.branch_widths(&classical)],
        None,
    )
    .model;
    Chosen { model, fit, uncertainty: uncertainty.ok(), bulk, baseline: classical }
}

fn sort(fits: &mut [NetworkFit]) {
    let evidence = fits.iter().map(|each| each.fit.misfit.evidence()).fold(0.0, f64::max);
    fits.sort_by(|a, b| a.fit.score(evidence).total_cmp(&b.fit.score(evidence)));
}
