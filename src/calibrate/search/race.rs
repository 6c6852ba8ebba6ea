//! Choosing the starts that may still win, and taking those further on the coarse points.

use super::asinh_coordinates::AsinhCoordinates;
use super::marquardt::Fit;
use super::parametrisation::Parametrisation;
use super::refine::NetworkFit;
use super::{SMOOTH_SHARE, Search};
use crate::calibrate::Monitor;
use crate::calibrate::budget::Budget;
use crate::calibrate::findings::Termination;
use crate::calibrate::term::{BEST_ACCURACY, Misfit};
use crate::material::{Diverged, Model};

pub(super) const STAGE: &str = "Gauss-Newton, reduced data";
/// One start in so many goes on, and at least two do.
const SHARE: usize = 4;
/// Gauss-Newton iterations between corrections of the coarse points' error.
const ITERATIONS: usize = 6;
const ROUNDS: usize = 2;

/// The networks of a start, with their misfit on the fine points.
pub(super) fn entrant(
    search: &Search,
    start: usize,
    model: &Model,
    sizes: Vec<f64>,
) -> Result<NetworkFit, Diverged> {
    let coordinates = AsinhCoordinates::new(model, &sizes);
    let position = coordinates.position(model);
    let misfit = fine_misfit(search, &coordinates, &position)?;
    let fit = Fit::unfitted(position, misfit);
    Ok(NetworkFit { start, sizes, coordinates, fit })
}

fn fine_misfit(
    search: &Search,
    coordinates: &AsinhCoordinates,
    position: &[f64],
) -> Result<Misfit, Diverged> {
    let misfit = search.fine.levels.misfit(&search.fine.residuals(&coordinates.law(position))?);
    if misfit.squares.is_finite() { Ok(misfit) } else { Err(Diverged) }
}

/// How many of so many starts go on.
pub(super) fn leaders(starts: usize) -> usize {
    starts.div_ceil(SHARE).max(2).min(starts)
}

/// Whether the best leaders have come to rest above the noise. That may be a local minimum, which the quickest
/// starts are the first to reach, so the slower ones may still win.
pub(super) fn have_stopped_short(leaders: &[&Fit]) -> bool {
    /// The best leaders are those within this factor of the lowest squares.
    const NEAR: f64 = 5.0;
    let lowest = leaders.iter().map(|fit| fit.misfit.squares).fold(f64::INFINITY, f64::min);
    let mut best = leaders.iter().filter(|fit| fit.misfit.squares < NEAR * lowest);
    best.clone().all(|fit| fit.misfit.smooth_share > SMOOTH_SHARE && !fit.misfit.is_exact())
        && best.any(|fit| matches!(fit.termination, Termination::Converged | Termination::Stalled))
}

/// The place of the one that should lead, from each fit's squares and number of branches, best first. On clean data the squares
/// fall without end, so a further branch counts only if it gains what a rig could resolve.
pub(super) fn simplest_of_equals(ranked: &[(f64, usize)]) -> usize {
    let Some(&(best, _)) = ranked.first().filter(|best| best.0 < BEST_ACCURACY.powi(2)) else {
        return 0;
    };
    let equals = (0..ranked.len()).filter(|&k| ranked[k].0 < best + (BEST_ACCURACY / 2.0).powi(2));
    equals.min_by_key(|&k| ranked[k].1).unwrap_or(0)
}

/// The further fit of a leader, with its misfit on the fine points. It counts as `work`.
pub(super) fn advance(
    search: &Search,
    NetworkFit { coordinates, fit, .. }: &NetworkFit,
    work: f64,
    monitor: &dyn Monitor,
) -> Result<Fit, Diverged> {
    let (mut fit, mut losses, mut rejected) = (fit.clone(), Vec::new(), 0);
    let budgets: Vec<_> =
        (0..ROUNDS).map(|_| Budget::new(monitor, ITERATIONS, work / ROUNDS as f64)).collect();
    for budget in budgets {
        let problem = search.corrected_coarse(&coordinates.law(&fit.position))?;
        fit = fit.resumed(coordinates, &problem, budget)?;
        losses.extend(&fit.losses);
        rejected += fit.rejected;
        fit.end_if_levelled_off();
        if fit.termination != Termination::OutOfBudget {
            break;
        }
    }
    Ok(Fit { misfit: fine_misfit(search, coordinates, &fit.position)?, losses, rejected, ..fit })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Matrix;

    #[test]
    fn the_dropped_starts_get_their_turn_where_the_best_rest_above_the_noise() {
        let fit = |size: f64, rate: f64, termination| {
            let residual = Matrix::from_fn(1, 200, |_, frame| size * (rate * frame as f64).cos());
            Fit { termination, ..Fit::unfitted(Vec::new(), Misfit::of(&[residual])) }
        };
        let (smooth, rough, resting, falling) =
            (0.05, 2.0, Termination::Converged, Termination::OutOfBudget);
        assert!(have_stopped_short(&[&fit(1e-3, smooth, falling), &fit(1.5e-3, smooth, resting)]));
        assert!(!have_stopped_short(&[&fit(1e-3, smooth, falling), &fit(1e-2, smooth, resting)]));
        assert!(!have_stopped_short(&[&fit(1e-3, rough, resting)]));
        assert!(!have_stopped_short(&[&fit(1e-9, smooth, resting)]) && !have_stopped_short(&[]));
    }

    #[test]
    fn on_clean_data_a_branch_must_gain_what_a_rig_resolves() {
        assert_eq!(simplest_of_equals(&[(1e-12, 2), (1e-9, 1), (2e-9, 1), (1e-6, 0)]), 1);
        // With noise, the information criterion has decided.
        assert_eq!(simplest_of_equals(&[(1e-5, 2), (1.001e-5, 1)]), 0);
        assert_eq!(simplest_of_equals(&[]), 0);
    }
}
