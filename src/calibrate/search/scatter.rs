//! How much the specimens scatter, and how well that is known.
//!
//! The law may take up part of a difference between specimens. What is left of the contrasts `D` between them gives
//! the restricted likelihood of the scatter `σ`, with the eigenvalues `Aⱼ` of `D̃ᵀD / s²` and the components `gⱼ` of `D̃ᵀr / s²`:
//!
//! ```text
//! −2 ln L(σ) = Σ ln(1 + σ² Aⱼ) − σ² gⱼ² / (1 + σ² Aⱼ)
//! ```

use std::f64::consts::SQRT_2;

use super::linearised::{Linearised, flat, stacked};
use crate::calibrate::findings::SpecimenLevel;
use crate::calibrate::term::{GREATEST_SCATTER, Levels, Peers, Terms, USUAL_SCATTER};
use crate::material::Diverged;
use crate::math::statistics::HALF_OF_95_PERCENT;
use crate::math::{Matrix, dot, erf_with_gaussian};

/// A specimen is far from the rest beyond so many of their standard deviations.
const FAR: f64 = 3.5;

/// Standard deviations of the specimens' levels.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scatter {
    pub likeliest: f64,
    /// The one with which a normal 95 % interval holds, though few specimens leave the scatter itself uncertain.
    pub for_bands: f64,
}

impl Scatter {
    /// `None` if the tests cannot tell.
    pub fn new(terms: &Terms, fit: &Linearised) -> Result<Option<Self>, Diverged> {
        // A law that leaves only noise has no misfit that could pass for a difference between specimens.
        let peers = if fit.misfit.is_systematic() { fit.levels.peers } else { Peers::SameMode };
        let (levels, length) = (Levels::of(terms, peers), flat(&fit.residuals).count());
        let count = levels.contrast_count();
        if count == 0 {
            return Ok(None);
        }
        // The first row is the residual, and each other one a contrast.
        let rows = stacked(
            [fit.residuals.clone()].into_iter().chain(levels.changes(&fit.residuals)),
            length,
        );
        let slopes = stacked(fit.slopes.iter().cloned(), length);
        let left =
            rows.clone().plus(-1.0, &fit.regression(&slopes, &rows)?.transposed_times(&slopes));
        let (rest, evidence) = levels.rest(&fit.residuals);
        let products = left.times_transposed(&rows).scaled(evidence / rest.floored());
        let information = Matrix::from_fn(count, count, |i, j| {
            products[(i + 1, j + 1)].midpoint(products[(j + 1, i + 1)])
        });
        let (amounts, ways) = information.eigen().ok_or(Diverged)?;
        let parts = Vec::from_iter(
            (0..count).map(|j| [amounts[j].max(0.0), dot(&ways.column(j), &products.row(0)[1..])]),
        );
        // Tests that could not see the usual scatter cannot tell.
        Ok((amounts[0] * USUAL_SCATTER.powi(2) > 1.0).then(|| Self::of(&parts)))
    }

    /// From each `[Aⱼ, gⱼ]`.
    fn of(parts: &[[f64; 2]]) -> Self {
        let cost = |scatter: f64| {
            let of = |[amount, component]: &[f64; 2]| {
                let ratio = scatter * scatter * amount;
                ratio.ln_1p() - (scatter * component).powi(2) / (1.0 + ratio)
            };
            parts.iter().map(of).sum::<f64>()
        };
        // From twice the greatest scatter down over four decades, in steps of 1 %.
        let scatters = Vec::from_iter(
            (0..920).map(|step| 2.0 * GREATEST_SCATTER * (-0.01 * f64::from(step)).exp()),
        );
        let likeliest = scatters
            .iter()
            .copied()
            .chain([0.0])
            .min_by(|a, b| cost(*a).total_cmp(&cost(*b)))
            .unwrap_or(0.0);
        // The prior is even in √σ, which lies between Student's and an even one in σ, and fades at the greatest scatter.
        let chance = |&own: &f64| {
            own.sqrt()
                * ((cost(likeliest) - cost(own)) / 2.0 - (own / GREATEST_SCATTER).powi(2)).exp()
        };
        let chances = Vec::from_iter(scatters.iter().map(chance));
        let holds = |deviation: &f64| {
            let share =
                |own: &f64| erf_with_gaussian(HALF_OF_95_PERCENT * deviation / (SQRT_2 * own))[0];
            dot(&chances, &Vec::from_iter(scatters.iter().map(share)))
                >= 0.95 * chances.iter().sum::<f64>()
        };
        // Levels that the misfit hides are no proof that there are none, so the estimate is at least the lower quartile.
        let mut left = 0.75 * chances.iter().sum::<f64>();
        let quartile = chances.iter().take_while(|&&chance| {
            left -= chance;
            left > 0.0
        });
        Self {
            likeliest: likeliest.max(scatters[quartile.count()]),
            for_bands: scatters[scatters.partition_point(holds).max(1) - 1],
        }
    }
}

/// The level of each specimen that has peers.
pub(super) fn specimen_levels(
    Linearised { levels, residuals, misfit, .. }: &Linearised,
) -> Vec<SpecimenLevel> {
    let fitted = levels.fitted(residuals, misfit.levels);
    let (squares, others) = (dot(&fitted, &fitted), levels.contrast_count().saturating_sub(1));
    let described = levels.specimens.iter().zip(&fitted).filter_map(|(specimen, &level)| {
        let peers =
            levels.specimens.iter().filter(|other| other.group == specimen.group).count() - 1;
        // Its distance from the mean of its peers is `widening` times its level, and has the variance `widening · σ²`.
        let widening = 1.0 + 1.0 / peers as f64;
        // A few others may agree by chance, so they count as at least usually scattered.
        let of_others = ((squares - widening * level * level) / others.max(1) as f64)
            .max(USUAL_SCATTER.powi(2));
        (peers > 0).then(|| SpecimenLevel {
            name: specimen.name.clone(),
            tests: specimen.tests.clone(),
            // The law's stresses are `1 − level` times the measured ones.
            factor: 1.0 / (1.0 - level),
            is_far: widening * level * level > FAR * FAR * of_others,
        })
    });
    described.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_levels_give_their_sample_deviation_and_an_interval_like_students() {
        // Nine contrasts of 2 % each, which are ten specimens with a sample deviation of 2 %.
        let found = Scatter::of(&[[1e10, 0.02 * 1e10]; 9]);
        assert!((found.likeliest / 0.02 - 1.0).abs() < 0.01, "{found:?}");
        // This prior costs half a degree of freedom: t(8.5) √(9 / 8.5) = 2.35.
        assert!((HALF_OF_95_PERCENT * found.for_bands / 0.02 - 2.35).abs() < 0.04, "{found:?}");
        // Contrasts that are known to 0.1 %, and lie within that.
        assert!((1e-5..1e-3).contains(&Scatter::of(&[[1e6, 500.0]; 3]).likeliest));
    }
}
