//! Choosing the starts that may still win, and taking those further on the coarse points.

use super::asinh_coordinates::AsinhCoordinates;
use super::marquardt::Fit;
use super::parametrisation::Parametrisation;
use super::refine::NetworkFit;
use super::{SMOOTH_SHARE, Search};
use crate::calibrate::budget::Budget;
use crate::calibrate::findings::Termination;
use crate::calibrate::term::{BEST_ACCURACY, Misfit};
use crate::calibrate::{LawChoice, Monitor};
use crate::material::{Diverged, Model};

pub(super) const STAGE: &str = "Gauss-Newton, reduced data";
/// One start in so many goes on for its squares alone, and at least two do.
const SHARE: usize = 4;
/// The best start of each number of branches goes on too, unless its squares exceed the lowest by this factor.
const OUT_OF_REACH: f64 = 30.0;
/// Gauss-Newton iterations between corrections of the coarse points' error.
const ITERATIONS: usize = 6;
const ROUNDS: usize = 2;
/// Networks with more than this share of the baseline's squares have gained nothing yet.
const LEVEL: f64 = 0.9;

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

pub(super) fn fine_misfit(
    search: &Search,
    coordinates: &AsinhCoordinates,
    position: &[f64],
) -> Result<Misfit, Diverged> {
    let misfit = search.fine.levels.misfit(&search.fine.residuals(&coordinates.law(position))?);
    if misfit.squares.is_finite() { Ok(misfit) } else { Err(Diverged) }
}

/// Whether each start goes on, from its squares and its number of branches. The lowest squares come first.
/// Fewer branches may win by their simplicity, and more converge later, so each number keeps its best.
pub(super) fn survivors(ranked: &[(f64, usize)]) -> Vec<bool> {
    let leaders = ranked.len().div_ceil(SHARE).max(2);
    let goes_on = |(rank, &(squares, branches)): (usize, &(f64, usize))| {
        let is_first_of_its_size = ranked[..rank].iter().all(|better| better.1 != branches);
        rank < leaders || (is_first_of_its_size && squares < OUT_OF_REACH * ranked[0].0)
    };
    ranked.iter().enumerate().map(goes_on).collect()
}

/// Whether the best survivors have come to rest above the noise. That may be a local minimum, which the quickest
/// starts are the first to reach, so the slower ones may still win.
pub(super) fn have_stopped_short(survivors: &[&Fit]) -> bool {
    /// Of the lowest squares.
    const NEAR: f64 = 5.0;
    let lowest = survivors.iter().map(|fit| fit.misfit.squares).fold(f64::INFINITY, f64::min);
    let mut best = survivors.iter().filter(|fit| fit.misfit.squares < NEAR * lowest);
    best.clone().all(|fit| fit.misfit.smooth_share > SMOOTH_SHARE && !fit.misfit.is_exact())
        && best.any(|fit| matches!(fit.termination, Termination::Converged | Termination::Stalled))
}

/// The place of the one that should lead, among the same figures with the best first. On clean data the squares
/// fall without end, so a further branch counts only if it gains what a rig could resolve.
pub(super) fn simplest_of_equals(ranked: &[(f64, usize)]) -> usize {
    let Some(&(best, _)) = ranked.first().filter(|best| best.0 < BEST_ACCURACY.powi(2)) else {
        return 0;
    };
    let equals = (0..ranked.len()).filter(|&k| ranked[k].0 < best + (BEST_ACCURACY / 2.0).powi(2));
    equals.min_by_key(|&k| ranked[k].1).unwrap_or(0)
}

/// The further fit of a survivor, with its misfit on the fine points. It counts as `work`.
pub(super) fn advance(
    search: &Search,
    NetworkFit { coordinates, fit, .. }: &NetworkFit,
    work: f64,
    monitor: &dyn Monitor,
) -> Result<Fit, Diverged> {
    let (mut fit, mut losses, mut rejected) = (fit.clone(), Vec::new(), 0);
    let rounds = if search.is_at_noise_floor() { 1 } else { ROUNDS };
    let budgets: Vec<_> =
        (0..rounds).map(|_| Budget::new(monitor, ITERATIONS, work / rounds as f64)).collect();
    for budget in budgets {
        let problem = search.corrected_coarse(&coordinates.law(&fit.position))?;
        fit = fit.resumed(coordinates, &problem, budget)?;
        losses.extend(&fit.losses);
        rejected += fit.rejected;
        fit.end_if_levelled_off();
        // The networks of a spectrum are costly, and go on only if they have left the baseline behind.
        let is_level = search.baseline.is_spectrum
            && search.settings.law == LawChoice::Auto
            && fit.misfit.squares > LEVEL * search.baseline.best().misfit.squares;
        if is_level || fit.termination != Termination::OutOfBudget {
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
    fn the_leaders_go_on_with_the_best_of_each_size_that_is_within_reach() {
        let branches = [2, 2, 2, 2, 1, 1, 2, 1, 2, 2, 3, 3];
        let squares = [1.0, 1.1, 1.2, 1.3, 9.0, 9.1, 9.2, 9.3, 9.4, 9.5, 50.0, 51.0];
        let goes_on = survivors(&squares.into_iter().zip(branches).collect::<Vec<_>>());
        assert_eq!((0..12).filter(|&rank| goes_on[rank]).collect::<Vec<_>>(), [0, 1, 2, 4]);
        assert_eq!(survivors(&[(1.0, 1), (1e9, 1), (1e9, 1)]), [true, true, false]);
        assert!(survivors(&[]).is_empty());
    }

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
