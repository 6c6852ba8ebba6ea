//! Gauss-Newton's quadratic model of the cost `n ln(squares) + |prior|²` at one position.
//!
//! With `w = n / squares`, the Jacobian `J` of the residuals `r`, and `P` of the prior `p`:
//!
//! ```text
//! cost(z + δ) ≈ cost(z) + 2 gᵀ δ + δᵀ H δ       g = w Jᵀ r + Pᵀ p       H = w Jᵀ J + Pᵀ P
//! ```
//!
//! Where specimens have levels of their own, `J` and `r` are weighted for those as `term/levels.rs` says.

use super::parametrisation::{Parametrisation, jacobian};
use crate::calibrate::term::{LeastSquares, Misfit, Residuals};
use crate::material::{Diverged, Law};
use crate::math::{Matrix, dot};

/// In any coordinate.
const LONGEST_STEP: f64 = 2.0;

pub(super) struct QuadraticModel {
    pub law: Law,
    /// Of the law's parameters (rows) with the coordinates.
    slopes: Matrix,
    pub prior_slopes: Matrix,
    /// `w`
    pub weight: f64,
    /// The misfit that has set the weights.
    misfit: Misfit,
    /// `w Jᵀ J` and `w Jᵀ r`.
    data: [Matrix; 2],
    /// `H` and `g`.
    hessian: Matrix,
    pub gradient: Matrix,
}

impl QuadraticModel {
    /// `residuals` are the problem's at `position`, and `misfit` sets their weight.
    pub fn new(
        coordinates: &dyn Parametrisation,
        problem: &LeastSquares,
        position: &[f64],
        (residuals, misfit): (&[Matrix], &Misfit),
    ) -> Result<Self, Diverged> {
        let law = coordinates.law(position);
        let slopes = jacobian(|at| coordinates.law(at).parameters(), position);
        let prior_slopes = jacobian(|at| coordinates.prior(at), position);
        let (weight, count) = (misfit.weight(), slopes.rows());
        let normal = problem.normal_equations(&law, residuals, misfit.levels)?.scaled(weight);
        let block =
            |first, width| Matrix::from_view(normal.view().submatrix(0, first, count, width));
        let data = [block(0, count).times(&slopes), block(count, 1)];
        let data = data.map(|block| slopes.transposed_times(&block));
        let prior = Matrix::from_values(1, coordinates.prior(position));
        let hessian = prior_slopes.transposed_times(&prior_slopes).plus(1.0, &data[0]);
        let gradient = prior_slopes.transposed_times(&prior).plus(1.0, &data[1]);
        if !(hessian.squared_norm() + gradient.squared_norm()).is_finite() {
            return Err(Diverged);
        }
        Ok(Self { law, slopes, prior_slopes, weight, misfit: *misfit, data, hessian, gradient })
    }

    /// `w Jᵀ change`: what each change of the residuals adds to `g`.
    pub fn gradient_changes(
        &self,
        problem: &LeastSquares,
        changes: &[Residuals],
    ) -> Result<Matrix, Diverged> {
        let levelled =
            changes.iter().map(|change| problem.levels.levelled(change, self.misfit.levels));
        let pulled = problem.pull_back(&self.law, &levelled.collect::<Vec<_>>())?;
        Ok(self.slopes.transposed_times(&pulled).scaled(self.weight))
    }

    /// `hessian⁻¹ right`, with as little damping as round-off allows.
    pub fn solve(&self, right: &Matrix) -> Option<Matrix> {
        self.hessian.solve_damped(right)
    }

    /// `H` and `g`, had the prior only this share of its weight.
    pub fn with_prior_share(&self, share: f64) -> [Matrix; 2] {
        [(&self.hessian, &self.data[0]), (&self.gradient, &self.data[1])]
            .map(|(all, data)| all.clone().scaled(share).plus(1.0 - share, data))
    }

    /// `tr(H⁻¹ w Jᵀ J)`: the number of coordinates that the data determines, rather than the prior.
    pub fn freedom(&self) -> f64 {
        let shares = self.solve(&self.data[0]);
        // Without it, every coordinate counts, so that the fit cannot win by the failure.
        shares.map_or(self.hessian.rows() as f64, |shares| {
            (0..shares.rows()).map(|k| shares[(k, k)]).sum()
        })
    }

    /// Solves `(H + damping I) δ = −gradient` within `room`.
    /// Coordinates that would leave are held at
    /// their bound, and the others solved again.
    pub fn step(&self, gradient: &Matrix, damping: f64, room: &[[f64; 2]]) -> Option<Vec<f64>> {
        let is_pressed = |k: usize| room[k][usize::from(gradient[(k, 0)] < 0.0)] == 0.0;
        let mut free: Vec<usize> = (0..room.len()).filter(|&k| !is_pressed(k)).collect();
        let mut step = vec![0.0; room.len()];
        while !free.is_empty() {
            free.iter().for_each(|&k| step[k] = 0.0);
            let matrix = Matrix::from_fn(free.len(), free.len(), |i, j| {
                self.hessian[(free[i], free[j])] + if i == j { damping } else { 0.0 }
            });
            let slope = |k: usize| gradient[(k, 0)] + dot(self.hessian.row(k), &step);
            let solved = matrix.solve(&Matrix::from_fn(free.len(), 1, |i, _| -slope(free[i])))?;
            for (&k, value) in free.iter().zip(solved.values()) {
                step[k] = value.clamp(room[k][0], room[k][1]);
            }
            let before = free.len();
            free.retain(|&k| !room[k].contains(&step[k]));
            if free.len() == before {
                break;
            }
        }
        step.iter().all(|change| change.abs() <= LONGEST_STEP).then_some(step)
    }

    /// `g`, corrected by the curvature that `step` has shown: `g + w Jᵀ (r(z + δ) − r − J δ)`.
    pub fn corrected_gradient(
        &self,
        problem: &LeastSquares,
        step: &[f64],
        reached: &Residuals,
    ) -> Result<Matrix, Diverged> {
        let linear =
            self.data[0].times(&Matrix::from_values(1, step.to_vec())).plus(1.0, &self.data[1]);
        let found = self.gradient_changes(problem, std::slice::from_ref(reached))?;
        Ok(found.plus(-1.0, &linear).plus(1.0, &self.gradient))
    }

    /// The step at the least damping, from `damping` on, at which it is not too long.
    pub fn bounded_step(&self, damping: &mut f64, room: &[[f64; 2]]) -> Option<Vec<f64>> {
        (0..60).find_map(|_| {
            self.step(&self.gradient, *damping, room).or_else(|| {
                *damping *= 3.0;
                None
            })
        })
    }

    /// `−2 gᵀ δ − δᵀ H δ`
    pub fn expected_gain(&self, step: &[f64]) -> f64 {
        let slope = |k: usize| 2.0 * self.gradient[(k, 0)] + dot(self.hessian.row(k), step);
        -(0..step.len()).map(|k| step[k] * slope(k)).sum::<f64>()
    }
}
