//! The choice between laws by how well they predict.
//!
//! Where a misfit is noise, the information criterion can be trusted. Where it is more, as on real materials, a closer
//! fit may only follow the tests at hand, so the error on data that is left out decides.

use super::baseline::Baseline;
use super::contest::Contender;
use super::eyring_coordinates::BRANCHES;
use super::finalists::Finish;
use super::forms::CONVINCING;
use super::left_out::LeftOut;
use super::linearised::Linearised;
use super::marquardt::Fit;
use super::parametrisation::Parametrisation;
use super::refine::NetworkFit;
use super::{Search, specimens};
use crate::Result;
use crate::calibrate::LawChoice;
use crate::calibrate::term::{Coverage, Misfit, Peers, TestKind, USUAL_SCATTER, noisy_residuals};
use crate::material::{Diverged, Mechanism, Slider};

/// The expected error from a few tests is itself uncertain by a fifth or more, so it is clearly lower only at this share.
const CLEARLY_LOWER: f64 = 0.8;
/// Most of a residual's roughness is the data's noise, on which two smooth laws agree to within this factor.
const ROUGHER: f64 = 1.05;
/// A mesh and its frames can leave a smooth misfit of this size with the true law, as noise does a rough one.
/// The size is empirical, from simulated fields.
const OF_DISCRETISATION: f64 = 3e-3;

/// Whether a misfit is more than the true law would leave, so that the information criterion does not hold.
pub(super) fn is_beyond_criterion(misfit: &Misfit) -> bool {
    !misfit.is_noise() && misfit.systematic() > OF_DISCRETISATION
}

/// How a law fits and predicts.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    misfit: Misfit,
    expected_error: f64,
}

impl Standing {
    fn is_clearly_below(self, other: Self) -> bool {
        self.expected_error < CLEARLY_LOWER * other.expected_error
    }

    /// Whether these networks win against a closed form. A corner or a wave that the data lacks makes the residual
    /// rough, and is forgiven only if the closed form is twice as far off.
    pub fn outpredicts(self, closed: Self) -> bool {
        let is_as_smooth = self.misfit.roughness() <= ROUGHER * closed.misfit.roughness();
        self.is_clearly_below(closed)
            && (is_as_smooth || 2.0 * self.expected_error < closed.expected_error)
    }
}

impl Search<'_> {
    pub(super) fn standing(
        &self,
        coordinates: &dyn Parametrisation,
        fit: &Fit,
    ) -> std::result::Result<Standing, Diverged> {
        let residuals = noisy_residuals(&self.terms, &coordinates.law(&fit.position))?;
        let linearised = Linearised::new(
            (&self.terms, &self.reduction),
            coordinates,
            (&fit.position, residuals),
        )?;
        let own = LeftOut::new(&self.terms, &linearised)?;
        Ok(Standing { misfit: linearised.misfit, expected_error: own.expected })
    }

    /// Lets the second finalist lead if it has another number of branches, and predicts clearly better. If either
    /// cannot be linearised, the order of the information criterion stands.
    pub(super) fn order_by_prediction(&self, finalists: &mut [NetworkFit]) {
        let [first, second] = finalists else { return };
        if first.branches() == second.branches() || !is_beyond_criterion(&first.fit.misfit) {
            return;
        }
        let [of_first, of_second] =
            [&*first, &*second].map(|own| self.standing(&own.coordinates, &own.fit));
        if of_first.is_ok_and(|of_first| {
            of_second.is_ok_and(|of_second| of_second.is_clearly_below(of_first))
        }) {
            std::mem::swap(first, second);
        }
    }

    /// Whether the tests and the settings allow Eyring branches. Beside a field their trial would cost too much, and
    /// on ramps at one rate and temperature they could draw any curve.
    fn admits_spread(&self) -> bool {
        let Self { terms, settings, baseline, .. } = self;
        let coverage = Coverage::of(terms);
        terms.iter().all(|term| term.loading().kind == TestKind::Curve)
            && settings.law == LawChoice::Auto
            && settings.demands(Mechanism::Yield) != Some(false)
            && settings.branches.is_none()
            && baseline.branches.most >= BRANCHES
            && (coverage.rates || coverage.release || baseline.temperatures.is_some())
    }
}

impl Contender<'_> {
    fn standing(&self) -> std::result::Result<Standing, Diverged> {
        let (coordinates, fit) = self.best_fit();
        self.search.standing(coordinates, fit)
    }

    /// This law with a level for every specimen, if it then leaves only noise and does not predict clearly worse. A
    /// flexible law can fit two rates to the noise with levels that are far from the true ones.
    fn with_all_levels(&self) -> Result<Option<Self>> {
        let (search, (coordinates, fit)) = (&self.search, self.best_fit());
        let tests = (&search.terms[..], &search.reduction);
        let Some(fit) = specimens::with_all_levels(tests, coordinates, fit, CONVINCING)? else {
            return Ok(None);
        };
        let (mut levelled, mut opening) = (self.clone(), search.opening(search.baseline.clone()));
        opening.reduction.peers = Peers::SameMode;
        if self.winner().is_some() {
            levelled.finalists[0].fit = fit;
        } else {
            opening.baseline.fits[search.baseline.chosen] = fit;
            opening.baseline = opening.baseline.refitted(&search.terms, &opening.reduction)?;
        }
        levelled.search = search.with_opening(opening, search.most_starts)?;
        Ok((!self.standing()?.is_clearly_below(levelled.standing()?)).then_some(levelled))
    }

    /// The best spread of Eyring branches and whether it wins, unless this law leaves no doubt.
    fn against_spread(&self) -> Result<Option<(Self, bool)>> {
        let Search { terms, baseline, settings, .. } = &self.search;
        let misfits = is_beyond_criterion(&self.best_fit().1.misfit);
        // Networks or sliders can follow a few ramps to the noise, and yet be far off at a rate between them.
        let is_flexible = self.winner().is_some() || baseline.coordinates.yields();
        if !(misfits || is_flexible) {
            return Ok(None);
        }
        let own = self.standing()?;
        if !misfits && own.expected_error < USUAL_SCATTER {
            return Ok(None);
        }
        let (spread, standing) = best_spread(&self.search)?;
        let wins = if misfits {
            let holds = match self.winner() {
                Some(_) => own.outpredicts(standing),
                None => own.expected_error <= standing.expected_error,
            };
            // As networks must, it has to gain more on the classical law than the time steps leave open.
            !holds && spread.baseline.best().resolves(baseline.best(), terms, &baseline.law())?
        } else {
            !is_beyond_criterion(&standing.misfit) && standing.is_clearly_below(own)
        };
        let is_allowed =
            settings.demands(Mechanism::Yield).is_none() || spread.baseline.coordinates.yields();
        Ok(Some((Self::of_closed_forms(spread), is_allowed && wins)))
    }

    /// Whether a `rival` leaves more than noise, and this law predicts clearly better than that one.
    pub fn clearly_outpredicts(&self, rival: &Self) -> Result<bool> {
        Ok(is_beyond_criterion(&rival.best_fit().1.misfit)
            && self.standing()?.is_clearly_below(rival.standing()?))
    }
}

impl<'a> Finish<'a, '_> {
    /// The `best` law so far, or a spread of Eyring branches if that predicts better.
    pub fn with_spread_tried(&mut self, best: Contender<'a>) -> Contender<'a> {
        if !best.search.admits_spread() || self.monitor.interrupted() {
            return best;
        }
        let challenger = best.against_spread();
        self.better(best, challenger, Slider::EYRING)
    }

    /// The `best` law, with a level for every specimen if it then leaves only noise. The classical law has had that
    /// trial, but could not pass it for a nonlinear material.
    pub fn with_all_levels_tried(&mut self, mut best: Contender<'a>) -> Contender<'a> {
        if self.monitor.interrupted() {
            return best;
        }
        match best.with_all_levels() {
            Ok(levelled) => best = levelled.unwrap_or(best),
            Err(_) => self.trial_failed(specimens::TRIAL),
        }
        best
    }
}

/// The spread of Eyring branches that predicts left-out tests best.
fn best_spread<'a>(search: &Search<'a>) -> Result<(Search<'a>, Standing)> {
    let (opening, spreads) = search.opening(search.baseline.clone()).spreads(search.settings)?;
    let search = search.with_opening(opening, 0)?;
    let rated = |law: Baseline| Some((search.standing(&law.coordinates, law.best()).ok()?, law));
    let best = spreads
        .into_iter()
        .filter_map(rated)
        .min_by(|a, b| a.0.expected_error.total_cmp(&b.0.expected_error));
    let (standing, law) = best.ok_or(Diverged)?;
    let law = law.with_thresholds(&search.terms, search.settings)?;
    Ok((search.with_opening(search.opening(law), 0)?, standing))
}
