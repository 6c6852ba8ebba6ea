//! How far the fitted law would move under other noise, or another delay between the clocks.
//!
//! In the symbols of `quadratic_model.rs`, noise `δr` in the residuals and `δp` in the prior move the
//! minimum by `δz = −H⁻¹ (w Jᵀ δr + Pᵀ δp)`. The sign does not matter to a band.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::Search;
use super::marquardt::Fit;
use super::parametrisation::Parametrisation;
use super::quadratic_model::QuadraticModel;
use crate::calibrate::assess::{PERTURBATION, Uncertainty};
use crate::calibrate::term::{LeastSquares, NoiseModel, Residuals, Terms};
use crate::material::{Diverged, Law};
use crate::math::{Matrix, dot};

const DRAWS: usize = 200;
const DRAWS_TOGETHER: usize = 20;
/// With fewer frames, all rows of a term share one level of noise.
const FRAMES_FOR_OWN_LEVEL: usize = 20;

/// `problem` is the one that `fit` solves.
pub(super) fn estimate(
    search: &Search,
    coordinates: &dyn Parametrisation,
    problem: &LeastSquares,
    fit: &Fit,
) -> Result<Uncertainty, Diverged> {
    let (terms, mut random) = (&search.terms, search.settings.random(usize::MAX));
    let model = QuadraticModel::new(coordinates, problem, &fit.position, &fit.misfit)?;
    let noise = Noise::new(terms, &model.law, &problem.residuals(&model.law)?, fit)?;
    let laws = |gradients: Matrix| -> Result<Vec<_>, Diverged> {
        let moves = model
            .solve(&gradients)
            .filter(|moves| moves.squared_norm().is_finite())
            .ok_or(Diverged)?;
        let law = |draw| {
            let moved =
                fit.position.iter().zip(moves.column(draw)).map(|(z, dz)| z + PERTURBATION * dz);
            coordinates.law(&moved.collect::<Vec<_>>())
        };
        Ok((0..moves.columns()).map(law).collect())
    };
    let mut draws = Vec::new();
    while draws.len() < DRAWS {
        let changes = noise.draws(&mut random)?;
        let prior = Matrix::from_fn(model.prior_slopes.rows(), DRAWS_TOGETHER, |_, _| {
            random.sample(StandardNormal)
        });
        let of_prior = model.prior_slopes.transposed_times(&prior);
        draws.extend(laws(model.gradient_changes(problem, &changes)?.plus(1.0, &of_prior))?);
    }

    let delays: Vec<_> = terms.iter().map(|term| term.change_by_delay()).collect();
    if delays.iter().all(Option::is_none) {
        return Ok(Uncertainty::new(draws, None));
    }
    let changes = delays.into_iter().zip(terms);
    let changes =
        changes.map(|(change, term)| change.unwrap_or_else(|| term.target().clone().scaled(0.0)));
    let delayed = laws(model.gradient_changes(problem, &[changes.collect()])?)?.pop();
    Ok(Uncertainty::new(draws, delayed))
}

/// The terms' noise as the law passes it on, at the level of the true residuals.
struct Noise<'a> {
    models: Vec<NoiseModel<'a>>,
    /// For each term, a factor for each row.
    levels: Vec<Vec<f64>>,
}

impl<'a> Noise<'a> {
    fn new(terms: &'a Terms, law: &Law, residuals: &[Matrix], fit: &Fit) -> Result<Self, Diverged> {
        let models =
            terms.iter().zip(residuals).map(|(term, residual)| term.noise_model(law, residual));
        let models = models.collect::<Result<_, _>>()?;
        let levels = residuals.iter().map(|residual| vec![1.0; residual.rows()]).collect();
        let mut noise = Self { models, levels };

        let draws = noise.draws(&mut ChaCha8Rng::seed_from_u64(0))?;
        // The fit has absorbed `freedom` of the residuals' degrees of freedom, and residuals that
        // are smooth in time do not average out.
        let misfit = &fit.misfit;
        let inflation = misfit.count / (misfit.count - fit.freedom).max(1.0) * misfit.repetition();
        for (index, (levels, residual)) in noise.levels.iter_mut().zip(residuals).enumerate() {
            for (row, level) in levels.iter_mut().enumerate() {
                let power = |values: &Matrix| match values.columns() {
                    FRAMES_FOR_OWN_LEVEL.. => dot(values.row(row), values.row(row)),
                    _ => values.squared_norm(),
                };
                let drawn =
                    draws.iter().map(|draw| power(&draw[index])).sum::<f64>() / draws.len() as f64;
                *level = (inflation * power(residual) / drawn.max(f64::MIN_POSITIVE)).sqrt();
            }
        }
        Ok(noise)
    }

    fn draws(&self, random: &mut ChaCha8Rng) -> Result<Vec<Residuals>, Diverged> {
        let mut draw = |(model, levels): (&NoiseModel, &Vec<f64>)| {
            let mut noise = model(random)?;
            for (row, level) in levels.iter().enumerate() {
                noise.row_mut(row).iter_mut().for_each(|value| *value *= level);
            }
            Ok(noise)
        };
        (0..DRAWS_TOGETHER)
            .map(|_| self.models.iter().zip(&self.levels).map(&mut draw).collect())
            .collect()
    }
}
