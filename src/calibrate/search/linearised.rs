//! A finished fit as a linear regression, in which another choice of rows costs one solve instead of a training.

use rayon::prelude::*;

use super::parametrisation::{Parametrisation, jacobian};
use super::reduction::Reduction;
use crate::calibrate::term::{Levels, Misfit, Residuals, Terms};
use crate::material::Diverged;
use crate::math::Matrix;

/// The step of the differences. A smaller one would show the tolerance of the material's Newton iteration.
const STEP: f64 = 1e-3;

pub(super) struct Linearised {
    pub residuals: Residuals,
    pub levels: Levels,
    pub misfit: Misfit,
    /// The change of the residuals with each coordinate that is free to move both ways.
    pub slopes: Vec<Residuals>,
    /// `PᵀP` and `Pᵀp` of the prior, for those coordinates.
    prior: [Matrix; 2],
}

/// The residuals one after the other.
pub(super) fn flat(residuals: &[Matrix]) -> impl Iterator<Item = f64> {
    residuals.iter().flat_map(|own| own.values()).copied()
}

/// A matrix with a row for each of these residuals.
pub(super) fn stacked(rows: impl IntoIterator<Item = Residuals>, length: usize) -> Matrix {
    let mut values = Vec::new();
    rows.into_iter().for_each(|row| values.extend(flat(&row)));
    Matrix::from_values(length, values)
}

impl Linearised {
    /// `residuals` are those of all points at the `position`.
    pub fn new(
        (terms, reduction): (&Terms, &Reduction),
        coordinates: &dyn Parametrisation,
        (position, residuals): (&[f64], Residuals),
    ) -> Result<Self, Diverged> {
        let law = coordinates.law(position);
        let problem = reduction.cheapest(terms, &law);
        let is_free = |&k: &usize| {
            let [low, high] = coordinates.bounds(k);
            (low + STEP..high - STEP).contains(&position[k])
        };
        let free = Vec::from_iter((0..position.len()).filter(is_free));
        if free.is_empty() {
            return Err(Diverged);
        }
        let here = problem.residuals(&law)?;
        let slope = |&k: &usize| {
            let mut moved = position.to_vec();
            moved[k] += STEP;
            let there = problem.residuals(&coordinates.law(&moved))?;
            Ok(there
                .into_iter()
                .zip(&here)
                .map(|(there, here)| there.plus(-1.0, here).scaled(1.0 / STEP))
                .collect())
        };
        let slopes = free.par_iter().map(slope).collect::<Result<_, Diverged>>()?;
        let of_prior = jacobian(|at| coordinates.prior(at), position).select_columns(&free);
        let prior = [&of_prior, &Matrix::from_values(1, coordinates.prior(position))]
            .map(|right| of_prior.transposed_times(right));
        let levels = Levels::of(terms, reduction.peers);
        Ok(Self { misfit: levels.misfit(&residuals), residuals, levels, slopes, prior })
    }

    /// `H⁻¹ (w J target + prior)`, with `H = w J Jᵀ + PᵀP`. `slopes` holds `J`, and `targets` has a row for each
    /// target. The prior pulls only on the first.
    pub fn regression(&self, slopes: &Matrix, targets: &Matrix) -> Result<Matrix, Diverged> {
        let hessian =
            self.prior[0].clone().plus(self.misfit.weight(), &slopes.times_transposed(slopes));
        let mut right = slopes.times_transposed(targets).scaled(self.misfit.weight());
        (0..right.rows()).for_each(|k| right[(k, 0)] += self.prior[1][(k, 0)]);
        hessian
            .solve_damped(&right)
            .filter(|found| found.squared_norm().is_finite())
            .ok_or(Diverged)
    }
}
