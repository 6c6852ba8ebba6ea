//! Gauss-Newton on the fine stand-in points, corrected between rounds by all points.

use super::Search;
use super::marquardt::{Chart, Fit, descend};
use super::stretched::Stretched;
use crate::calibrate::Monitor;
use crate::calibrate::budget::Budget;
use crate::calibrate::gap::{Gap, Misfit, Residuals};
use crate::material::{Diverged, Law};

/// Of one round.
const ITERATIONS: usize = 7;

/// A start's network on its way through the finish.
pub(super) struct Contender {
    pub start: usize,
    pub chart: Stretched,
    pub fit: Fit,
}

/// Whose response to the noise that denoising removed is added back to the residuals.
#[derive(Clone, Copy)]
enum NoiseOf {
    LinearLaw,
    OwnLaw,
}

pub(super) struct Polish {
    noise: NoiseOf,
    pub rounds: usize,
    /// A round's law replaces the best unless its squares exceed the best's by this factor.
    slack: f64,
}

impl Polish {
    /// All finalists bear the same noise, so that they can be compared.
    pub const FINALIST: Self = Self { noise: NoiseOf::LinearLaw, rounds: 2, slack: 1.0 };
    /// With its own noise, the unbiased law need not have the least squares.
    pub const WINNER: Self = Self { noise: NoiseOf::OwnLaw, rounds: 8, slack: 1.1 };

    /// The best fit, and its residuals from all points. Each round counts as `work`.
    pub fn run(
        &self,
        search: &Search,
        Contender { chart, fit, .. }: &Contender,
        work: f64,
        monitor: &dyn Monitor,
    ) -> Result<(Fit, Residuals), Diverged> {
        let (mut position, mut law) = (fit.position.clone(), chart.law(&fit.position));
        let mut exact = self.residuals(search, &law)?;
        let mut best = Fit { misfit: Misfit::of(&exact), ..fit.clone() };
        let mut best_residuals = exact.clone();
        let (mut losses, mut rejected) = (Vec::new(), 0);
        for round in 0..self.rounds {
            let problem = search.fine.anchored(&law, &exact)?;
            let budget = Budget::new(monitor, ITERATIONS, work);
            let Ok(mut fit) = descend(chart, &problem, position, budget) else { break };
            (position, law) = (fit.position.clone(), chart.law(&fit.position));
            losses.append(&mut fit.losses);
            rejected += fit.rejected;
            let Ok(found) = self.residuals(search, &law) else { break };
            (fit.misfit, exact) = (Misfit::of(&found), found);
            let has_settled = round > 0 && fit.misfit.squares > 0.8 * best.misfit.squares;
            if fit.misfit.squares <= self.slack * best.misfit.squares {
                (best, best_residuals) = (fit, exact.clone());
            }
            if has_settled || monitor.interrupted() {
                break;
            }
        }
        Ok((Fit { losses, rejected, ..best }, best_residuals))
    }

    fn residuals(&self, search: &Search, law: &Law) -> Result<Residuals, Diverged> {
        let residual = |(gap, of_linear_law): (&Gap, _)| {
            let residual = gap.residual(law)?;
            Ok(match self.noise {
                NoiseOf::LinearLaw => residual.plus(1.0, of_linear_law),
                NoiseOf::OwnLaw => {
                    let own = gap.removed(law, &residual)?;
                    residual.plus(1.0, &own)
                }
            })
        };
        search.gaps.iter().zip(&search.noise).map(residual).collect()
    }
}
