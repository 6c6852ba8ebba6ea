//! The choice between the best law that yields and the best that does not.
//!
//! Networks can imitate a slider with a dashpot, and a slider with much overstress is nearly a dashpot. So a fit alone
//! may not decide. Yield is taken where it fits clearly better, and also where it fits as well with a true threshold,
//! which the networks would only have imitated.

use super::contest::Contender;
use super::finalists::Finish;
use super::forms::{CONVINCING, PROMISING};
use crate::Result;
use crate::calibrate::term::Coverage;
use crate::material::{Mechanism, Slider};
use crate::notice::PartWarning;

impl<'a> Finish<'a, '_> {
    /// The law that yields, which convinced among classical laws, unless networks do better without yield.
    pub fn with_yield_questioned(&mut self, own: Contender<'a>) -> Contender<'a> {
        let (search, misfit) = (&own.search, own.best().1.misfit);
        // No rival can do better than the noise.
        let is_settled = search.baseline.has_threshold() && (misfit.is_noise() || !misfit.has_pattern());
        let Some(other) = search.baseline.viscoelastic.as_deref().filter(|_| !is_settled && !self.monitor.interrupted()) else {
            return own;
        };
        let other = other.clone().refitted(&search.terms, &search.reduction);
        let challenger = other.map_err(Into::into).and_then(|other| {
            let rival = self.rival(search, other)?;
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
        if !is_open || !misfit.has_pattern() || misfit.is_noise() || self.monitor.interrupted() {
            return own;
        }
        let first = search.baseline.first_yielding(terms, &search.reduction, settings);
        let challenger = first.map_err(Into::into).and_then(|first| {
            if !first.best().explains(search.baseline.best(), PROMISING) || !first.shows_yield(terms) {
                return Ok(None);
            }
            let rival = self.rival(&search, first.with_features(terms, settings)?)?;
            let convinces = rival.search.baseline.best().explains(search.baseline.best(), CONVINCING);
            let wins = takes_yield(&rival, &mut own, convinces)?;
            Ok(Some((rival, wins)))
        });
        self.better(own, challenger, Slider::NAME)
    }
}

/// Whether the law that yields is the better one. It must convince once: among classical laws, or now among the best.
/// If it only comes near that, the `viscoelastic` law gets a warning.
fn takes_yield(yielding: &Contender, viscoelastic: &mut Contender, has_convinced: bool) -> Result<bool> {
    let (baseline, terms) = (&yielding.search.baseline, &yielding.search.terms);
    let [own, other] = yielding.against(viscoelastic)?;
    let share = if has_convinced { PROMISING } else { CONVINCING };
    let is_better = own.explains(&other, share) && own.resolves(&other, terms, &yielding.best().0)?;
    let is_as_good = !other.explains(&own, PROMISING);
    let is_taken = baseline.shows_yield(terms)
        && (is_better || (is_as_good && has_convinced && baseline.has_threshold()));
    if std::env::var("VG").is_ok() { eprintln!("contest yield {:.5} other {:.5} convinced {has_convinced} thr {} taken {is_taken} {:?}", own.misfit.squares.sqrt(), other.misfit.squares.sqrt(), baseline.has_threshold(), baseline.classical(0)); }
    if !is_taken && own.explains(&other, PROMISING) {
        let [with, without] = [own, other].map(|fit| fit.misfit.squares.sqrt());
        viscoelastic.search.baseline.notices.add(PartWarning::YieldPossible { with, without });
    }
    Ok(is_taken)
}
