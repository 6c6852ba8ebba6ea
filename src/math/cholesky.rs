//! The factors `L Lᵀ` of a sparse, positive semidefinite matrix, with its rows reordered to keep `L` sparse.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLltRef;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, Mat, MatMut, Par, Side};
use rayon::prelude::*;

use super::{Matrix, Sparse};

const COLUMNS_PER_TASK: usize = 32;

/// The upper triangle of a symmetric matrix, and the pattern of its factors. That is found once, whatever
/// is added to the diagonal later.
pub(crate) struct SparseSymmetric {
    pattern: SymbolicSparseColMat<usize>,
    /// Column after column, each ending on the diagonal.
    values: Vec<f64>,
    of_factors: Arc<SymbolicCholesky<usize>>,
}

pub(crate) struct Cholesky {
    pattern: Arc<SymbolicCholesky<usize>>,
    values: Vec<f64>,
}

impl SparseSymmetric {
    /// From its lower triangle. `None` if memory does not suffice.
    pub fn new(matrix: Sparse) -> Option<Self> {
        let size = matrix.rows();
        let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
        for column in 0..size {
            let entries = matrix.row(column).iter().copied();
            let diagonal = entries.clone().find(|entry| entry.0 == column).unwrap_or((column, 0.0));
            for (row, value) in entries.filter(|entry| entry.0 < column).chain([diagonal]) {
                rows.push(row);
                values.push(value);
            }
            starts.push(rows.len());
        }
        drop(matrix);
        let pattern = SymbolicSparseColMat::new_checked(size, size, starts, None, rows);
        let parameters = CholeskySymbolicParams {
            // faer's own `FORCE_SUPERNODAL` is zero, which a diagonal matrix does not exceed.
            supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0),
            ..Default::default()
        };
        let ordering = SymmetricOrdering::Amd;
        let of_factors =
            factorize_symbolic_cholesky(pattern.as_ref(), Side::Upper, ordering, parameters);
        Some(Self { of_factors: Arc::new(of_factors.ok()?), pattern, values })
    }

    pub fn diagonal(&self) -> Vec<f64> {
        self.pattern.col_ptr()[1..].iter().map(|end| self.values[end - 1]).collect()
    }

    /// Factorises `self + diag(shift)`, raising the diagonal as far as round-off demands.
    pub fn factorise(&self, shift: &[f64]) -> Option<Cholesky> {
        let pattern = self.of_factors.clone();
        let scratch = pattern.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let (mut scratch, mut values) = (MemBuffer::new(scratch), vec![0.0; pattern.len_val()]);
        let has_succeeded = [1e-14, 1e-11, 1e-8].into_iter().any(|margin| {
            let mut raised = self.values.clone();
            for (end, shift) in self.pattern.col_ptr()[1..].iter().zip(shift) {
                raised[end - 1] += margin * raised[end - 1] + shift;
            }
            let outcome = pattern.factorize_numeric_llt(
                &mut values,
                SparseColMatRef::new(self.pattern.as_ref(), &raised),
                Side::Upper,
                Default::default(),
                Par::Seq,
                MemStack::new(&mut scratch),
                Default::default(),
            );
            outcome.is_ok()
        });
        has_succeeded.then_some(Cholesky { pattern, values })
    }
}

impl Cholesky {
    /// `(L Lᵀ)⁻¹ right`
    pub fn solve(&self, right: Matrix) -> Matrix {
        self.substitute(right, [true, true])
    }

    /// `L⁻¹ right`, which has its rows in the order of the factors.
    pub fn solve_forward(&self, right: Matrix) -> Matrix {
        self.substitute(right, [true, false])
    }

    /// `L⁻ᵀ right`: what completes [`Self::solve_forward`].
    pub fn solve_backward(&self, right: Matrix) -> Matrix {
        self.substitute(right, [false, true])
    }

    fn substitute(&self, mut right: Matrix, [forward, backward]: [bool; 2]) -> Matrix {
        let (SymbolicCholeskyRaw::Supernodal(supernodes), Some(order)) =
            (self.pattern.raw(), self.pattern.perm())
        else {
            unreachable!("the factors are supernodal and reordered");
        };
        let (factors, order) = (SupernodalLltRef::new(supernodes, &self.values), order.arrays().0);
        let (rows, columns) = (right.rows(), right.columns());
        let mut rest = MatMut::from_row_major_slice_mut(right.values_mut(), rows, columns);
        let mut blocks = Vec::new();
        for first in (0..columns).step_by(COLUMNS_PER_TASK) {
            let (block, others) = rest.split_at_col_mut(COLUMNS_PER_TASK.min(columns - first));
            blocks.push(block);
            rest = others;
        }
        blocks.into_par_iter().for_each(|mut block| {
            let (count, mut own) = (block.ncols(), Mat::<f64>::zeros(rows, block.ncols()));
            let mut scratch =
                MemBuffer::new(supernodes.solve_in_place_scratch::<f64>(count, Par::Seq));
            let stack = MemStack::new(&mut scratch);
            for (row, &original) in order.iter().enumerate() {
                let from = if forward { original } else { row };
                (0..count).for_each(|k| own[(row, k)] = block[(from, k)]);
            }
            if forward {
                factors.l_solve_with_conj(Conj::No, own.as_mut(), Par::Seq, stack);
            }
            if backward {
                factors.l_transpose_solve_with_conj(Conj::No, own.as_mut(), Par::Seq, stack);
            }
            for (row, &original) in order.iter().enumerate() {
                let to = if backward { original } else { row };
                (0..count).for_each(|k| block[(to, k)] = own[(row, k)]);
            }
        });
        right
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::material::tests::assert_close;

    #[test]
    fn whole_and_half_solves_match_a_dense_one() {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        // With no entry at all, the matrix is its shift.
        for (size, entries) in [(1, 1), (5, 0), (60, 150)] {
            let mut place = || random.random_range(0..size);
            let triplets = (0..entries).map(|k| (place(), place(), f64::from(k).cos())).collect();
            let root = Sparse::new(size, size, triplets);
            let (matrix, root) = (root.lower_gram(), root.apply(&Matrix::identity(size)));
            let dense = root.times_transposed(&root).plus(0.5, &Matrix::identity(size));
            let factors =
                SparseSymmetric::new(matrix).unwrap().factorise(&vec![0.5; size]).unwrap();
            let right = Matrix::from_fn(size, 70, |_, _| random.random_range(-1.0..1.0));
            let (expected, half) =
                (dense.solve(&right).unwrap(), factors.solve_forward(right.clone()));
            let products = right.transposed_times(&expected);
            assert_close(half.transposed_times(&half).values(), products.values(), 1e-11);
            assert_close(factors.solve_backward(half).values(), expected.values(), 1e-11);
            assert_close(factors.solve(right).values(), expected.values(), 1e-11);
        }
    }
}
