//! The choice between the best law that yields and the best that does not.
//!
//! Networks can imitate a slider with a dashpot, and a slider with much overstress is nearly a dashpot. So a fit alone
//! may not decide. Yield is taken where it fits clearly better, and also where it fits as well with a true threshold,
//! which the networks would only have imitated.

use super::Search;
use super::contest::Contender;
use super::finalists::Finish;
use super::forms::{CONVINCING, PROMISING};
use super::marquardt::Fit;
use super::yield_evidence::are_ramps;
use crate::Result;
use crate::calibrate::term::{Coverage, has_no_fields, noisy_residuals};
use crate::material::{Law, Mechanism, Slider};
use crate::notice::YieldWarning;

impl<'a> Finish<'a, '_> {
    /// The law that yields, which convinced among classical laws, unless networks do better without yield.
    pub fn with_yield_questioned(&mut self, own: Contender<'a>) -> Contender<'a> {
        let (search, misfit) = (&own.search, own.best().1.misfit);
        // No rival can do better than the noise.
        let is_settled = search.baseline.has_threshold() && !misfit.is_systematic();
        let Some(other) =
            search.viscoelastic.as_deref().filter(|_| !is_settled && !self.monitor.interrupted())
        else {
            return own;
        };
        let challenger = self.rival(search, other.clone()).and_then(|rival| {
            let mut rival = self.best_spring(rival);
            let wins = !takes_yield(&own, &mut rival, true)?;
            Ok(Some((rival, wins)))
        });
        self.better(own, challenger, "no yield")
    }

    /// The law that does not yield, unless it leaves a pattern that yield explains.
    pub fn with_yield_tried(&mut self, mut own: Contender<'a>) -> Contender<'a> {
        let (search, misfit) = (own.search.clone(), own.best().1.misfit);
        let (terms, settings) = (&search.terms, search.settings);
        let is_open = settings.demands(Mechanism::Yield).is_none() && Coverage::of(terms).histories;
        // In a curve of few rows a misfit looks like noise, and all of it may where Maxwell branches round the knee of a
        // ramp. Only a field's cost stands against the trial.
        let is_cheap = has_no_fields(terms);
        let is_worth_trying = match is_cheap {
            true => misfit.has_pattern() || (are_ramps(terms) && !misfit.is_exact()),
            false => misfit.is_systematic(),
        };
        if !(is_open && is_worth_trying) || self.monitor.interrupted() {
            return own;
        }
        let opening = search.opening(search.baseline.clone());
        let challenger =
            opening.first_yielding(PROMISING, settings).map_err(Into::into).and_then(|first| {
                let Some(first) = first else { return Ok(None) };
                let rival = self.rival(&search, opening.yielding(first, settings)?)?;
                let Search { baseline, terms, .. } = &rival.search;
                let classical =
                    on_all_points(&search, search.baseline.law(), search.baseline.best())?;
                let (law, fit) = rival.best();
                let share = if baseline.has_plateau_on_ramps(terms)? { 0.0 } else { CONVINCING };
                let convinces = on_all_points(&rival.search, law, fit)?.explains(&classical, share);
                let wins = takes_yield(&rival, &mut own, convinces)?;
                Ok(Some((rival, wins)))
            });
        self.better(own, challenger, Slider::NAME)
    }
}

/// Whether the law that yields is the better one. It must convince once: among classical laws, or now among the best.
/// If it only comes near that, the `viscoelastic` law gets a warning.
fn takes_yield(
    yielding: &Contender,
    viscoelastic: &mut Contender,
    has_convinced: bool,
) -> Result<bool> {
    let (baseline, terms) = (&yielding.search.baseline, &yielding.search.terms);
    let best = |contender: &Contender| {
        let (law, fit) = contender.best();
        on_all_points(&contender.search, law, fit)
    };
    let [own, other] = [best(yielding)?, best(viscoelastic)?];
    let share = if has_convinced { PROMISING } else { CONVINCING };
    let is_better =
        own.explains(&other, share) && own.resolves(&other, terms, &yielding.best().0)?;
    // At one rate, the networks' dashpots are free to draw any plateau, so their closer fit proves nothing.
    let is_as_good = !other.explains(&own, PROMISING)
        || (!Coverage::of(terms).rates && baseline.has_plateau_on_ramps(terms)?);
    let shows_yield = baseline.shows_yield(terms)?;
    let wins_a_tie = shows_yield && has_convinced && baseline.is_ruled_by_yield()?;
    let is_taken = (shows_yield && is_better) || (is_as_good && wins_a_tie);
    let is_promising = own.explains(&other, PROMISING);
    let [with, without] = [own, other].map(|fit| fit.misfit.size());
    let doubt = match wins_a_tie {
        true => Some(YieldWarning::YieldImitated { with, without }),
        false => is_promising.then_some(YieldWarning::YieldPossible { with, without }),
    };
    viscoelastic.search.baseline.notices.add_all(doubt.filter(|_| !is_taken));
    Ok(is_taken)
}

/// A `fit` of one form, as it can be compared with one of the other. Each form has filtered and corrected the fields
/// in its own way.
fn on_all_points(search: &Search, law: Law, fit: &Fit) -> Result<Fit> {
    let misfit = search.fine.levels.misfit(&noisy_residuals(&search.terms, &law)?);
    Ok(Fit { misfit, ..fit.clone() })
}
