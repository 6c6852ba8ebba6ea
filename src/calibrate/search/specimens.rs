//! Whether specimens that are no repeats differ in their levels.
//!
//! Such levels can stand in for an effect of the rate or of the temperature, and would then spoil the law. So they are
//! taken only where they explain all that the law leaves, and are no greater than specimens differ.

use super::marquardt::{Fit, descend};
use super::parametrisation::Parametrisation;
use super::reduction::Reduction;
use crate::calibrate::budget::Budget;
use crate::calibrate::term::{GREATEST_SCATTER, Levels, Peers, Terms, noisy_residuals};
use crate::material::Diverged;
use crate::math::dot;

/// What a message calls the trial.
pub(super) const TRIAL: &str = "a level for each specimen";
/// Levels that come near their bound would have gone further, to stand in for something else.
const PLAUSIBLE: f64 = 0.75 * GREATEST_SCATTER;
const ITERATIONS: usize = 30;

/// The `fit` again with a level for every specimen, if those explain this `share` of its systematic squares, leave only
/// noise, and are plausible.
pub(super) fn with_all_levels(
    (terms, reduction): (&Terms, &Reduction),
    coordinates: &dyn Parametrisation,
    fit: &Fit,
    share: f64,
) -> Result<Option<Fit>, Diverged> {
    let [present, all] = [reduction.peers, Peers::SameMode].map(|peers| Levels::of(terms, peers));
    if all.contrast_count() == present.contrast_count() || !fit.misfit.has_pattern() {
        return Ok(None);
    }
    let (law, mut pooled) = (coordinates.law(&fit.position), *reduction);
    pooled.peers = Peers::SameMode;
    let problem = pooled.cheapest(terms, &law).anchored(&law, &noisy_residuals(terms, &law)?)?;
    // The law has bent towards the levels, and would stay there if they began as small as it has left them.
    let free = problem.with_free_levels();
    let freed =
        descend(coordinates, &free, fit.position.clone(), Budget::new(&(), ITERATIONS, 0.0))?;
    let residuals = problem.residuals(&coordinates.law(&freed.position))?;
    let found = Fit { misfit: all.misfit(&residuals), ..freed };
    let levels = all.fitted(&residuals, found.misfit.levels);
    let scatter = (dot(&levels, &levels) / all.contrast_count() as f64).sqrt();
    let is_taken =
        found.explains(fit, share) && !found.misfit.is_systematic() && scatter < PLAUSIBLE;
    Ok(is_taken.then_some(found))
}
