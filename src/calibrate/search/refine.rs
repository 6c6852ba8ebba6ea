//! Gauss-Newton on the fine representative points, corrected between rounds by all points.

use super::Search;
use super::asinh_coordinates::AsinhCoordinates;
use super::marquardt::Fit;
use super::parametrisation::Parametrisation;
use crate::calibrate::Monitor;
use crate::calibrate::budget::Budget;
use crate::calibrate::findings::Termination;
use crate::calibrate::term::Residuals;
use crate::material::{Diverged, Law};

/// Of one round.
const ITERATIONS: usize = 7;

/// The networks of one start.
#[derive(Clone)]
pub(super) struct NetworkFit {
    pub start: usize,
    /// The typical size of each weight.
    pub sizes: Vec<f64>,
    pub coordinates: AsinhCoordinates,
    pub fit: Fit,
}

impl NetworkFit {
    pub fn branches(&self) -> usize {
        self.coordinates.model(&self.fit.position).branch_count()
    }
}

/// Whose response to the noise that denoising removed is added back to the residuals.
#[derive(Clone, Copy)]
enum NoiseOf {
    Baseline,
    OwnLaw,
}

pub(super) struct Refinement {
    noise: NoiseOf,
    pub rounds: usize,
    /// A round's law replaces the best unless its squares exceed the best's by this factor.
    slack: f64,
}

/// Gauss-Newton on the fine points alone. Their error was taken out at the baseline, so it is slight for a law
/// that differs little from that.
pub(super) fn near_baseline(
    search: &Search,
    NetworkFit { coordinates, fit, .. }: &NetworkFit,
    work: f64,
    monitor: &dyn Monitor,
) -> Result<Fit, Diverged> {
    fit.resumed(coordinates, &search.fine, Budget::new(monitor, ITERATIONS, work))
}

impl Refinement {
    /// All finalists bear the same noise, so that they can be compared.
    pub const FINALIST: Self = Self { noise: NoiseOf::Baseline, rounds: 1, slack: 1.0 };
    /// A finalist that was changed has further to go.
    pub const RIVAL: Self = Self { rounds: 2, ..Self::FINALIST };
    /// With its own noise, the unbiased law need not have the least squares.
    pub const WINNER: Self = Self { noise: NoiseOf::OwnLaw, rounds: 8, slack: 1.1 };

    /// The best fit. Each round counts as `work`. It is an error
    /// only if the first weights cannot be solved at all points.
    pub fn run(
        &self,
        search: &Search,
        NetworkFit { coordinates, fit, .. }: &NetworkFit,
        work: f64,
        monitor: &dyn Monitor,
    ) -> Result<Fit, Diverged> {
        let mut latest = fit.clone();
        let mut exact = self.residuals(search, &coordinates.law(&latest.position))?;
        let mut best = Fit { misfit: search.fine.levels.misfit(&exact), ..fit.clone() };
        let (mut losses, mut rejected) = (Vec::new(), 0);
        let mut termination = Termination::OutOfBudget;
        for round in 0..self.rounds {
            let budget = Budget::new(monitor, ITERATIONS, work);
            let outcome = (search.fine.anchored(&coordinates.law(&latest.position), &exact))
                .and_then(|problem| latest.resumed(coordinates, &problem, budget))
                .and_then(|fit| {
                    Ok((self.residuals(search, &coordinates.law(&fit.position))?, fit))
                });
            let Ok((found, mut fit)) = outcome else {
                termination = Termination::Failed;
                break;
            };
            fit.end_if_levelled_off();
            losses.append(&mut fit.losses);
            rejected += fit.rejected;
            (fit.misfit, exact) = (search.fine.levels.misfit(&found), found);
            latest = fit.clone();
            let gains_little = round > 0 && fit.misfit.squares > 0.8 * best.misfit.squares;
            let is_accepted = fit.misfit.squares <= self.slack * best.misfit.squares;
            termination = match fit.termination {
                ending @ (Termination::Failed | Termination::Interrupted) => ending,
                ending if is_accepted => ending,
                // What the representative points gained is lost on all points.
                _ => Termination::Stalled,
            };
            if is_accepted {
                best = fit;
            }
            // Under noise the squares cannot fall much, though the law may still change.
            let is_unsettled = termination == Termination::OutOfBudget && best.misfit.is_noise();
            if (gains_little && !is_unsettled) || monitor.interrupted() {
                break;
            }
        }
        Ok(Fit { losses, rejected, termination, ..best })
    }

    /// On all points.
    pub fn residuals(&self, search: &Search, law: &Law) -> Result<Residuals, Diverged> {
        let residuals =
            search.terms.iter().zip(&search.noise).map(|(term, of_baseline)| match self.noise {
                NoiseOf::Baseline => Ok(term.residual(law)?.plus(1.0, of_baseline)),
                NoiseOf::OwnLaw => term.noisy_residual(law),
            });
        residuals.collect()
    }
}
