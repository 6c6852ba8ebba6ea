//! Choosing between the best networks and the classical law, and completing the one that is chosen.

use super::asinh_coordinates::AsinhCoordinates;
use super::bulk::{self, Bulk};
use super::finalists::{Finish, ON_ALL_POINTS, ROUND_WORK};
use super::marquardt::Fit;
use super::outlook::Outlook;
use super::parametrisation::Parametrisation;
use super::refine::{NetworkFit, Refinement};
use super::survey::{self, Held};
use super::{Search, contradictions, initial_weights, summary, uncertainty};
use crate::calibrate::assess::{self, BulkSource, Evidence, Uncertainty};
use crate::calibrate::findings::{Findings, Termination, Verdict};
use crate::calibrate::{LawChoice, Monitor, Start};
use crate::material::{Classical, Diverged, Law, Mechanism, Model};
use crate::notice::{LawNote, LawWarning, Notices, SweepNote};
use crate::{Error, Result};

/// The law that becomes the model.
struct Chosen {
    model: Model,
    fit: Fit,
    /// `None` if its estimate failed.
    uncertainty: Option<Uncertainty>,
    outlook: Outlook,
    bulk: BulkSource,
    /// What the report compares it with.
    baseline: Classical,
}

pub(super) fn finish(
    search: &Search,
    starts: &[Start],
    monitor: &dyn Monitor,
) -> Result<(Model, Findings)> {
    let (settings, needed) = (search.settings, search.needed_starts());
    let mut finish = Finish {
        search: search.clone(),
        monitor,
        histories: Vec::new(),
        failures: Notices::default(),
    };
    let best = finish.best_form(starts);
    let (winner, baseline) = (best.winner(), &best.search.baseline);
    let Chosen { mut model, mut fit, uncertainty, outlook, bulk, baseline: classical } =
        match winner {
            Some(winner) => finish.networks(winner),
            None if settings.law == LawChoice::Networks => {
                return Err(Error::failure(
                    "no start gave networks that can be solved at all points",
                )
                .remedy("try more --starts, another --seed, or leave out --law networks"));
            }
            None => classical_law(&best.search),
        };
    let (search, is_cut_short) = (&finish.search, monitor.interrupted());
    if is_cut_short {
        fit.termination = Termination::Interrupted;
    }

    // An exact baseline needs no networks to confirm it.
    let is_complete =
        search.needs_no_networks() || !(is_cut_short || finish.failures.warnings().count() > 0);
    let mut notices = finish.failures;
    notices.add_all((!search.is_rig_settled && !is_cut_short).then_some(LawWarning::RigUnsettled));
    let asked = settings.start_count();
    notices
        .add_all((1..asked).contains(&needed).then_some(LawNote::StartsLeftOut { needed, asked }));
    notices.add(summary::choice(search, &model, best.networks_are_better, is_complete));
    notices.add_all(baseline.notices.clone());
    notices.add_all(
        model.shift.as_ref().map(|shift| SweepNote::ShiftChosen { form: shift.to_string() }),
    );
    if !is_cut_short {
        notices.add_all(contradictions::find(search, &Law::from(&model), &outlook.specimens));
    }
    notices.add_all(outlook.notices.clone());
    notices.add_all(summary::not_converged(&fit));
    notices.add_all(winner.and_then(|winner| {
        summary::worse_than_linear(&winner.fit, baseline.best(), model.is_finite_strain())
    }));
    let evidence = Evidence {
        asked: settings.law,
        softening_asked: settings.demands(Mechanism::Mullins),
        is_complete: is_complete && baseline.notices.warnings().count() == 0,
        baseline: classical,
        is_classical: winner.is_none(),
        bulk,
        misfit: outlook.misfit.unwrap_or(fit.misfit),
        uncertainty,
        notices,
    };
    let findings = Findings {
        law: Some(if winner.is_some() { LawChoice::Networks } else { LawChoice::Linear }),
        termination: Some(fit.termination),
        starts: finish.histories,
        best_start: best.best_start,
        scatter: outlook.scatter.map(|scatter| scatter.likeliest),
        specimens: outlook.specimens,
        verdict: Verdict { expected_error: outlook.expected_error },
        candidates: [summary::candidates(&best), best.beaten.clone()].concat(),
        ..assess::describe(&search.terms, &mut model, Some(evidence), summary::ending(&fit))
    };
    Ok((model, findings))
}

impl<'a> Finish<'a, '_> {
    /// The winner's networks with the assumed bulk modulus, unless the tests show another.
    fn incompressible(
        &self,
        winner: &NetworkFit,
    ) -> std::result::Result<Option<NetworkFit>, Diverged> {
        let mut model = winner.coordinates.model(&winner.fit.position);
        let (law, mut sizes) = (Law::from(&model), model.with_parameters(&winner.sizes));
        let modulus = Bulk::Assumed.modulus(0.0, law.small_strain().instantaneous().shear);
        Bulk::Assumed.constrain([&mut model, &mut sizes], modulus);
        let (start, sizes) = (winner.start, sizes.parameters());
        let coordinates = AsinhCoordinates::new(&model, &sizes);
        let fit = Fit { position: coordinates.position(&model), ..winner.fit.clone() };
        let held = NetworkFit { start, sizes, coordinates, fit };
        let fit = Refinement::RIVAL.run(&self.search, &held, 0.0, self.monitor)?;
        Ok((!bulk::is_needed(&law, &winner.fit, &fit)).then_some(NetworkFit { fit, ..held }))
    }

    fn networks(&mut self, winner: &NetworkFit) -> Chosen {
        let (terms, treated) = (&self.search.terms, self.search.baseline.coordinates.bulk);
        let law = winner.coordinates.law(&winner.fit.position);
        let assumed = if treated.may_be_assumed(terms, &law) {
            self.incompressible(winner)
        } else {
            Ok(None)
        };
        let held = assumed.unwrap_or_else(|Diverged| {
            self.failures.add(LawWarning::RefinementFailed { start: winner.start });
            None
        });
        let bulk = if held.is_some() { Bulk::Assumed } else { treated }.source(terms, &law);
        let winner = held.as_ref().unwrap_or(winner);
        let (fit, surveyed) = self.refine_winner(winner);
        let Search { baseline, .. } = &self.search;
        let (uncertainty, outlook) =
            estimate_uncertainty(&self.search, surveyed, &winner.coordinates, &fit);
        let baseline = baseline.classical(baseline.chosen);
        Chosen {
            model: winner.coordinates.model(&fit.position),
            fit,
            uncertainty,
            outlook,
            bulk,
            baseline,
        }
    }

    /// The flaws were found with the baseline, whose misfit may have hidden some and feigned others. With the
    /// fit come the terms as the last survey held them at its law.
    fn refine_winner(&mut self, winner: &NetworkFit) -> (Fit, Option<Held<'a>>) {
        let mut winner = winner.clone();
        for round in 1..=survey::ROUNDS {
            let work = if round == 1 { ROUND_WORK } else { 0.0 };
            let refined = Refinement::WINNER.run(&self.search, &winner, work, self.monitor);
            let Some(fit) = self.record(winner.start, ON_ALL_POINTS, refined) else {
                return (Fit { termination: Termination::Failed, ..winner.fit }, None);
            };
            winner.fit = fit;
            let (Search { terms, reduction, settings, .. }, NetworkFit { coordinates, fit, .. }) =
                (&self.search, &winner);
            if self.monitor.interrupted() {
                break;
            }
            if !survey::is_needed(terms, fit) {
                self.search.is_rig_settled = true;
                break;
            }
            let Ok(held) = Held::new(terms, reduction, &coordinates.law(&fit.position)) else {
                self.search.is_rig_settled = false;
                break;
            };
            let found = survey::survey((terms, &held), (reduction, settings), coordinates, fit);
            let far = found.map(|found| found.filter(|found| found.is_far));
            self.search.is_rig_settled = matches!(far, Ok(None));
            match far {
                Ok(Some(found)) if round < survey::ROUNDS => {
                    self.search = self.search.with_terms(found.terms)
                }
                _ => return (winner.fit, Some(held)),
            }
        }
        (winner.fit, None)
    }
}

/// The uncertainty is `None` if its estimate fails. `held` saves solving all points again, where a survey has just done
/// so at this law.
fn estimate_uncertainty<'a>(
    search: &Search<'a>,
    held: Option<Held<'a>>,
    coordinates: &dyn Parametrisation,
    fit: &Fit,
) -> (Option<Uncertainty>, Outlook) {
    let anew = || Held::new(&search.terms, &search.reduction, &coordinates.law(&fit.position)).ok();
    let Some(held) = held.or_else(anew) else { return (None, Outlook::default()) };
    let outlook = Outlook::new(
        search,
        coordinates,
        (&fit.position, held.projected(&search.terms, &fit.misfit)),
    );
    let scatter = outlook.scatter.map_or(0.0, |scatter| scatter.for_bands);
    (uncertainty::estimate((search, &held), coordinates, fit, scatter).ok(), outlook)
}

/// The best classical law. Where networks can equal it, it is written as those, which every release reads.
fn classical_law(search: &Search) -> Chosen {
    let Search { terms, baseline, units, coarse, settings, .. } = search;
    let (mut coordinates, mut fit) = (baseline.coordinates.clone(), baseline.best().clone());
    if coordinates.bulk == Bulk::Elastic && coordinates.bulk.may_be_assumed(terms, &baseline.law())
    {
        let (law, mut held) = (coordinates.law(&fit.position), coordinates.clone());
        held.bulk = Bulk::Assumed;
        // If that fit fails, the fitted modulus stands, with its own warning.
        let assumed = baseline.fitter.refit(&held, fit.position.clone()).ok();
        if let Some(assumed) = assumed.filter(|assumed| !bulk::is_needed(&law, &fit, assumed)) {
            (coordinates, fit) = (held, assumed);
        }
    }
    let (uncertainty, outlook) = estimate_uncertainty(search, None, &coordinates, &fit);
    let classical = coordinates.classical(&fit.position);
    let bulk = coordinates.bulk.source(terms, &baseline.law());
    if !classical.spring_parts.is_empty() || coordinates.has_return_maps() {
        let model = initial_weights::closed_forms(&classical, units, coarse);
        return Chosen { model, fit, uncertainty, outlook, bulk, baseline: classical };
    }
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
    Chosen { model, fit, uncertainty, outlook, bulk, baseline: classical }
}
