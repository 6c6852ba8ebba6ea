//! The best law of each form, and the choice between forms.
//!
//! The starts belong to the form that the classical law prefers. A rival form gets a few starts of its own, so
//! that the choice is between the best of each: softening must beat networks without it, and Ogden's spring
//! must beat networks of the invariants.

use rayon::prelude::*;

use super::baseline::Baseline;
use super::finalists::{Finish, ON_ALL_POINTS};
use super::forms::{CONVINCING, PROMISING};
use super::marquardt::Fit;
use super::opening::Opening;
use super::parametrisation::Parametrisation;
use super::prediction_contest::is_beyond_criterion;
use super::refine::{NetworkFit, Refinement};
use super::{Search, initial_parts, race, summary};
use crate::Result;
use crate::calibrate::findings::{Candidate, Termination};
use crate::calibrate::term::has_no_fields;
use crate::calibrate::{Calibration, LawChoice, Monitor, Start};
use crate::material::{Diverged, Law, Softening};
use crate::notice::{LawWarning, PartWarning};

/// These begin from the baseline's number of branches, from one, and from its two neighbours.
const RIVAL_STARTS: usize = 4;

/// The best laws of one form.
#[derive(Clone)]
pub(super) struct Contender<'a> {
    pub search: Search<'a>,
    /// The best first.
    pub finalists: Vec<NetworkFit>,
    /// The start with the lowest loss.
    pub best_start: usize,
    pub networks_are_better: bool,
    /// The best law of each form that it has beaten.
    pub beaten: Vec<Candidate>,
}

impl<'a> Contender<'a> {
    /// `None` if the classical law is taken.
    pub fn winner(&self) -> Option<&NetworkFit> {
        let takes_networks =
            self.networks_are_better || self.search.settings.law == LawChoice::Networks;
        self.finalists.first().filter(|_| takes_networks)
    }

    /// A law that no networks were trained for.
    pub fn of_closed_forms(search: Search<'a>) -> Self {
        Self {
            search,
            finalists: Vec::new(),
            best_start: 0,
            networks_are_better: false,
            beaten: Vec::new(),
        }
    }

    pub fn best_fit(&self) -> (&dyn Parametrisation, &Fit) {
        match self.winner() {
            Some(NetworkFit { coordinates, fit, .. }) => (coordinates, fit),
            None => (&self.search.baseline.coordinates, self.search.baseline.best()),
        }
    }

    pub fn best(&self) -> (Law, &Fit) {
        let (coordinates, fit) = self.best_fit();
        (coordinates.law(&fit.position), fit)
    }

    /// Its best fit and that of a `simpler` form, on all points and with the same noise.
    fn against(&self, simpler: &Self) -> std::result::Result<[Fit; 2], Diverged> {
        let on_all_points = |(law, fit): (Law, &Fit)| {
            let misfit = simpler
                .search
                .fine
                .levels
                .misfit(&Refinement::FINALIST.residuals(&simpler.search, &law)?);
            Ok(Fit { misfit, ..fit.clone() })
        };
        Ok([on_all_points(self.best())?, on_all_points(simpler.best())?])
    }

    fn having_beaten(mut self, other: Self) -> Self {
        let best = summary::candidates(&other).into_iter().filter(|candidate| candidate.chosen);
        self.beaten.extend(best.map(|candidate| Candidate { chosen: false, ..candidate }));
        // A form without networks has no best start of its own.
        if self.finalists.is_empty() {
            self.best_start = other.best_start;
        }
        self
    }
}

impl<'a> Search<'a> {
    /// Whether networks are clearly better than a closed form of theirs. `law` is either of the two.
    ///
    /// Softening remembers each overshoot of the path between frames, so the bound on what a test leaves unresolved
    /// is then far wider than what networks could absorb. Half of the systematic squares is evidence too.
    fn prefers_networks(
        &self,
        networks: &Fit,
        closed: &Fit,
        law: &Law,
    ) -> std::result::Result<bool, Diverged> {
        let halves = self.baseline.coordinates.softens()
            && closed.misfit.has_pattern()
            && networks.explains(closed, 0.5);
        Ok(halves || networks.resolves(closed, &self.terms, law)?)
    }

    /// Whether networks are clearly better than the classical law. If they leave more than noise, they must predict better too.
    fn beats_baseline(&self, networks: &NetworkFit) -> std::result::Result<bool, Diverged> {
        let (NetworkFit { coordinates, fit, .. }, baseline) = (networks, &self.baseline);
        if !self.prefers_networks(fit, baseline.best(), &baseline.law())? {
            return Ok(false);
        }
        if !is_beyond_criterion(&fit.misfit) {
            return Ok(true);
        }
        Ok(self
            .standing(coordinates, fit)?
            .outpredicts(self.standing(&baseline.coordinates, baseline.best())?))
    }

    pub(super) fn opening(&self, baseline: Baseline) -> Opening<'a> {
        let Self { reduction, is_rig_settled, .. } = *self;
        Opening {
            measured: self.measured.clone(),
            terms: self.terms.clone(),
            reduction,
            baseline,
            is_rig_settled,
        }
    }
}

/// Passes on interruptions, but no work: how much a rival needs is not known when the progress is planned.
struct Unplanned<'a>(&'a dyn Monitor);

impl Monitor for Unplanned<'_> {
    fn advance(&self, _: f64, loss: Option<f64>) {
        self.0.advance(0.0, loss);
    }

    fn interrupted(&self) -> bool {
        self.0.interrupted()
    }
}

impl<'a> Finish<'a, '_> {
    /// The best form. It leaves `self.search` as that form's.
    pub fn best_form(&mut self, starts: &[Start]) -> Contender<'a> {
        let own = self.best_mechanisms(starts);
        let best = match own.search.baseline.coordinates.yields() {
            true => self.with_yield_questioned(own),
            false => {
                let viscoelastic = self.best_spring(own);
                self.with_yield_tried(viscoelastic)
            }
        };
        let best = self.with_spread_tried(best);
        let best = self.with_all_levels_tried(best);
        self.search = best.search.clone();
        best
    }

    /// The `best` law that does not yield, or the best with Ogden's spring if that is better.
    pub fn best_spring(&mut self, mut best: Contender<'a>) -> Contender<'a> {
        let Search { settings, terms, baseline, .. } = &best.search;
        // Ogden's spring is a closed form, which neither version 2 nor a law of networks holds.
        let is_open = settings.model_version > 2 && settings.law != LawChoice::Networks;
        let misfit = best.best().1.misfit;
        // In a curve of few rows a misfit looks like noise, so only a field's cost stands against the trial.
        let is_cheap = has_no_fields(terms);
        if is_open && (is_cheap || misfit.is_systematic()) {
            let challenger =
                baseline.with_ogden_spring(terms).map_err(Into::into).and_then(|found| {
                    let Some(own) = found else { return Ok(None) };
                    let rival = self.rival(
                        &best.search,
                        best.search.opening(own.with_mechanisms(terms, settings)),
                    )?;
                    let [ogden, other] = rival.against(&best)?;
                    let wins = ogden.resolves(&other, terms, &rival.best().0)?;
                    Ok(Some((rival, wins)))
                });
            best = self.better(best, challenger, "Ogden's spring");
        }
        best
    }

    /// The best law with the baseline's spring, with softening or without.
    fn best_mechanisms(&mut self, starts: &[Start]) -> Contender<'a> {
        let mut own = self.contest(starts);
        let Search { terms, baseline, reduction, .. } = &own.search;
        let Some(other) = baseline.rival.as_deref().filter(|_| !self.monitor.interrupted()) else {
            return own;
        };
        let (softens, mut doubt) = (baseline.coordinates.softens(), None);
        let challenger =
            other.clone().refitted(terms, reduction).map_err(Into::into).and_then(|other| {
                let rival = self.rival(&own.search, own.search.opening(other))?;
                let [softened, plain] =
                    if softens { own.against(&rival)? } else { rival.against(&own)? };
                let is_promising = softened.explains(&plain, PROMISING);
                // Softening must convince once: among classical laws, or now among the best.
                let is_taken = match softens {
                    true => is_promising,
                    false => {
                        softened.explains(&plain, CONVINCING)
                            && softened.resolves(&plain, terms, &rival.best().0)?
                    }
                };
                let [with, without] = [softened, plain].map(|fit| fit.misfit.size());
                doubt = (is_promising && !is_taken)
                    .then_some(PartWarning::SofteningPossible { with, without });
                Ok(Some((rival, is_taken != softens)))
            });
        own.search.baseline.notices.add_all(doubt);
        self.better(own, challenger, if softens { "no softening" } else { Softening::NAME })
    }

    /// `challenger` holds another form, if there is one, and whether it wins by its fit. It still loses if it predicts
    /// clearly worse. `trial` names it.
    pub fn better(
        &mut self,
        holder: Contender<'a>,
        challenger: Result<Option<(Contender<'a>, bool)>>,
        trial: &str,
    ) -> Contender<'a> {
        let challenger = challenger.and_then(|challenger| {
            let Some((rival, wins)) = challenger else { return Ok(None) };
            let wins = wins && !holder.clearly_outpredicts(&rival)?;
            Ok(Some((rival, wins)))
        });
        match challenger {
            Ok(Some((rival, true))) if !self.monitor.interrupted() => rival.having_beaten(holder),
            Ok(Some((rival, _))) => holder.having_beaten(rival),
            Ok(None) => holder,
            Err(_) => {
                self.trial_failed(trial);
                holder
            }
        }
    }

    pub fn trial_failed(&mut self, trial: &str) {
        self.failures.add(LawWarning::TrialFailed { trial: trial.into() });
    }

    /// The best law of the form of another `opening`, with the settings of `search`.
    pub fn rival(&mut self, search: &Search<'a>, opening: Opening<'a>) -> Result<Contender<'a>> {
        let count = search.most_starts.min(RIVAL_STARTS);
        let search = search.with_opening(opening, count)?;
        let monitor = &Unplanned(self.monitor);
        let indices = (0..search.needed_starts()).into_par_iter().with_max_len(1);
        let starts: Vec<Start> = indices.map(|index| search.start(index, monitor)).collect();
        let (histories, failures) =
            (std::mem::take(&mut self.histories), std::mem::take(&mut self.failures));
        let mut finish = Finish { search, monitor, histories, failures };
        let best = finish.best_mechanisms(&starts);
        (self.histories, self.failures) = (finish.histories, finish.failures);
        Ok(best)
    }

    /// The best networks from these starts, and whether they beat their baseline.
    fn contest(&mut self, starts: &[Start]) -> Contender<'a> {
        let ranked = self.rank(starts);
        let most_promising = ranked.first().map_or(0, |first| first.start);
        let mut finalists = Vec::new();
        if !self.search.needs_no_networks() {
            let ranked = self.race(ranked);
            finalists = self.refine_finalists(ranked);
            self.search.order_by_prediction(&mut finalists);
        }
        if let Some(best) =
            finalists.first_mut().filter(|_| self.search.settings.law != LawChoice::Networks)
        {
            self.close_softening(best);
        }
        let baseline = &self.search.baseline;
        let networks_are_better = finalists.first().is_some_and(|best| {
            self.search.beats_baseline(best).unwrap_or_else(|Diverged| {
                let check =
                    "the check that the networks gain more than the mesh and the frames resolve";
                self.failures.add(LawWarning::CheckFailed { check });
                best.fit.beats(baseline.best())
            })
        });
        let best_start = finalists.first().map_or(most_promising, |best| best.start);
        Contender {
            search: self.search.clone(),
            finalists,
            best_start,
            networks_are_better,
            beaten: Vec::new(),
        }
    }

    /// Replaces a finalist's network of softening by Ogden and Roxburgh's form, unless the data asks for more.
    /// That form has constants that a user can compare, and that solvers have built in.
    fn close_softening(&mut self, finalist: &mut NetworkFit) {
        let (search, NetworkFit { start, sizes, coordinates, fit }) = (&self.search, &*finalist);
        let baseline = search.baseline.classical(search.baseline.chosen);
        let mut model = coordinates.model(&fit.position);
        let (Some(Softening::OgdenRoxburgh(constants)), Some(Softening::Network(_))) =
            (baseline.spring_parts.softening, &model.spring_parts.softening)
        else {
            return;
        };
        let (law, mut sizes) = (Law::from(&model), model.with_parameters(sizes));
        initial_parts::close_softening(constants, [&mut model, &mut sizes]);
        let closed =
            race::entrant(search, *start, &model, sizes.parameters()).and_then(|mut closed| {
                closed.fit = race::advance(search, &closed, 0.0, self.monitor)?;
                closed.fit = Refinement::RIVAL.run(search, &closed, 0.0, self.monitor)?;
                let is_sound = closed.fit.termination != Termination::Failed;
                Ok((is_sound && !search.prefers_networks(fit, &closed.fit, &law)?)
                    .then_some(closed))
            });
        match closed {
            Ok(Some(closed)) => {
                self.record(closed.start, ON_ALL_POINTS, Ok(closed.fit.clone()));
                *finalist = closed;
            }
            Ok(None) => {}
            Err(Diverged) => self.failures.add(LawWarning::RefinementFailed { start: *start }),
        }
    }
}
