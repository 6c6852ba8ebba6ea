//! Solving with the tangent stiffness.
//!
//! The tangent is unsymmetric and changes in every iteration, but only a little. GMRES therefore
//! solves with the true tangent, preconditioned by the Cholesky factor of the symmetric part of
//! an earlier one, which is renewed only when it has stopped helping.

use faer::linalg::solvers::SolveCore;
use faer::sparse::linalg::solvers::{Llt, SymbolicLlt};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, MatMut, Side};

use super::assembly::Assembly;
use crate::material::PointResponse;
use crate::math::dot;
use crate::{Error, Result};

/// A factorisation costs about as much as twenty iterations, and serves many solves.
const ITERATIONS_WITH_OLD_FACTOR: usize = 8;
const ITERATIONS_WITH_NEW_FACTOR: usize = 80;

/// Vectors span all degrees of freedom and are zero at the held ones.
pub(super) struct TangentSolver {
    held: Vec<bool>,
    pattern: Option<SymbolicLlt<usize>>,
    factor: Option<Llt<usize, f64>>,
    pub factorisations: usize,
}

pub(super) fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

pub(super) fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

impl TangentSolver {
    pub fn new(held: Vec<bool>) -> Self {
        Self { held, pattern: None, factor: None, factorisations: 0 }
    }

    pub fn clear_held(&self, mut vector: Vec<f64>) -> Vec<f64> {
        vector.iter_mut().zip(&self.held).filter(|(_, held)| **held).for_each(|(v, _)| *v = 0.0);
        vector
    }

    /// The displacement that the tangent turns into `force`, to within `tolerance` in norm.
    pub fn solve(
        &mut self,
        assembly: &Assembly,
        responses: &[PointResponse],
        force: &[f64],
        tolerance: f64,
    ) -> Result<Vec<f64>> {
        let attempt = |solver: &Self, iterations| {
            let factor = solver.factor.as_ref()?;
            let precondition = |force: &[f64]| {
                let mut change = force.to_vec();
                let column = MatMut::from_column_major_slice_mut(&mut change, force.len(), 1);
                factor.solve_in_place_with_conj(Conj::No, column);
                change
            };
            let apply =
                |change: &[f64]| solver.clear_held(assembly.force_change(responses, change));
            gmres(&apply, &precondition, force, tolerance, iterations)
        };
        if let Some(solution) = attempt(self, ITERATIONS_WITH_OLD_FACTOR) {
            return Ok(solution);
        }
        self.factorise(assembly, responses);
        attempt(self, ITERATIONS_WITH_NEW_FACTOR)
            .ok_or_else(|| Error::failure("the tangent stiffness is singular"))
    }

    /// Keeps the old factor if the symmetric part is not positive definite.
    fn factorise(&mut self, assembly: &Assembly, responses: &[PointResponse]) {
        let size = self.held.len();
        let held = (0..size).filter(|&dof| self.held[dof]);
        let mut entries: Vec<_> = held.map(|dof| Triplet::new(dof, dof, 1.0)).collect();
        assembly.symmetric_stiffness(responses, |row, column, value| {
            if row >= column && !self.held[row] && !self.held[column] {
                entries.push(Triplet::new(row, column, value));
            }
        });
        let Ok(matrix) = SparseColMat::try_new_from_triplets(size, size, &entries) else { return };
        drop(entries);
        if self.pattern.is_none() {
            self.pattern = SymbolicLlt::try_new(matrix.symbolic(), Side::Lower).ok();
        }
        let Some(pattern) = self.pattern.clone() else { return };
        if let Ok(factor) = Llt::try_new_with_symbolic(pattern, matrix.as_ref(), Side::Lower) {
            self.factor = Some(factor);
            self.factorisations += 1;
        }
    }
}

/// GMRES, preconditioned from the right so that `tolerance` bounds the true residual.
fn gmres(
    apply: &dyn Fn(&[f64]) -> Vec<f64>,
    precondition: &dyn Fn(&[f64]) -> Vec<f64>,
    right_side: &[f64],
    tolerance: f64,
    most_iterations: usize,
) -> Option<Vec<f64>> {
    let (mut next, mut length) = (right_side.to_vec(), norm(right_side));
    let (mut basis, mut directions) = (Vec::<Vec<f64>>::new(), Vec::new());
    // The Hessenberg matrix, column by column, made triangular by Givens rotations.
    let (mut columns, mut rotations) = (Vec::new(), Vec::<(f64, f64)>::new());
    let (mut projections, mut remainder) = (Vec::new(), length);
    while remainder.abs() > tolerance {
        let step = basis.len();
        if step == most_iterations {
            return None;
        }
        basis.push(next.iter().map(|value| value / length).collect());
        directions.push(precondition(&basis[step]));
        next = apply(&directions[step]);
        let mut column = Vec::with_capacity(step + 1);
        for earlier in &basis {
            let overlap = dot(&next, earlier);
            add_scaled(&mut next, -overlap, earlier);
            column.push(overlap);
        }
        length = norm(&next);
        for (i, &(cos, sin)) in rotations.iter().enumerate() {
            (column[i], column[i + 1]) =
                (cos * column[i] + sin * column[i + 1], cos * column[i + 1] - sin * column[i]);
        }
        let diagonal = column[step].hypot(length);
        let (cos, sin) = (column[step] / diagonal, length / diagonal);
        column[step] = diagonal;
        columns.push(column);
        rotations.push((cos, sin));
        projections.push(cos * remainder);
        remainder *= -sin;
    }
    let mut solution = vec![0.0; right_side.len()];
    for (step, column) in columns.iter().enumerate().rev() {
        let weight = projections[step] / column[step];
        add_scaled(&mut projections[..step], -weight, column);
        add_scaled(&mut solution, weight, &directions[step]);
    }
    remainder.is_finite().then_some(solution)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gmres_solves_an_unsymmetric_system_in_as_many_steps_as_it_has_rows() {
        let matrix = [[4.0, 1.0, -2.0], [-3.0, 5.0, 0.5], [1.0, 2.0, 3.0]];
        let apply = |x: &[f64]| matrix.iter().map(|row| dot(row, x)).collect::<Vec<_>>();
        let jacobi = |r: &[f64]| (0..3).map(|i| r[i] / matrix[i][i]).collect::<Vec<_>>();
        let expected = [1.0, -2.0, 3.0];
        let mut found = gmres(&apply, &jacobi, &apply(&expected), 1e-12, 3).unwrap();
        add_scaled(&mut found, -1.0, &expected);
        assert!(norm(&found) < 1e-12);
        assert!(gmres(&apply, &jacobi, &apply(&expected), 1e-12, 2).is_none());
    }
}
