//! The factors of a sparse, positive semidefinite matrix.

use faer::Side;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Llt;
use faer::sparse::{SparseColMat, Triplet};
use rayon::prelude::*;

use super::{Matrix, Sparse};

const COLUMNS_PER_TASK: usize = 32;

pub(crate) struct Cholesky(Llt<usize, f64>);

impl Cholesky {
    /// Factorises `matrix + diag(shift)`, raising the diagonal as far as round-off demands.
    pub fn new(matrix: &Sparse, shift: &[f64]) -> Option<Self> {
        [1e-14, 1e-11, 1e-8].into_iter().find_map(|margin| {
            let lower = matrix.triplets().filter(|&(row, column, _)| row >= column);
            let entries: Vec<_> = lower
                .map(|(row, column, value)| {
                    let raised = if row == column { margin * value + shift[row] } else { 0.0 };
                    Triplet::new(row, column, value + raised)
                })
                .collect();
            let size = matrix.rows();
            let matrix = SparseColMat::try_new_from_triplets(size, size, &entries).ok()?;
            matrix.sp_cholesky(Side::Lower).ok().map(Self)
        })
    }

    pub fn solve(&self, mut right: Matrix) -> Matrix {
        let firsts: Vec<usize> = (0..right.columns()).step_by(COLUMNS_PER_TASK).collect();
        let solve = |&first: &usize| {
            let count = COLUMNS_PER_TASK.min(right.columns() - first);
            let mut columns = right.view().subcols(first, count).to_owned();
            self.0.solve_in_place(columns.as_mut());
            columns
        };
        let solved: Vec<_> = firsts.par_iter().map(solve).collect();
        for row in 0..right.rows() {
            for (values, columns) in right.row_mut(row).chunks_mut(COLUMNS_PER_TASK).zip(&solved) {
                (values.iter_mut().enumerate()).for_each(|(k, value)| *value = columns[(row, k)]);
            }
        }
        right
    }
}
