//! Dense algebra: products, eigenvectors and solves. All run on one thread, so
//! that sums keep their order.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::solvers::Solve;
use faer::{Accum, MatMut, MatRef, Par, Side};

use super::Matrix;

/// Adds `left · right` to a matrix stored by rows.
pub(crate) fn add_product(sums: &mut [f64], left: MatRef<f64>, right: MatRef<f64>) {
    let sums = MatMut::from_row_major_slice_mut(sums, left.nrows(), right.ncols());
    faer::linalg::matmul::matmul(sums, Accum::Add, left, right, 1.0, Par::Seq);
}

pub(crate) fn product(left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    let mut result = Matrix::zeros(left.nrows(), right.ncols());
    add_product(result.values_mut(), left, right);
    result
}

/// Adds the lower triangle of `columnsᵀ · columns` to a matrix stored by rows.
pub(crate) fn add_gram(sums: &mut [f64], columns: MatRef<f64>) {
    let (size, whole) = (columns.ncols(), BlockStructure::Rectangular);
    let sums = MatMut::from_row_major_slice_mut(sums, size, size);
    let (lower, rows) = (BlockStructure::TriangularLower, columns.transpose());
    triangular::matmul(sums, lower, Accum::Add, rows, whole, columns, whole, 1.0, Par::Seq);
}

/// `columnsᵀ · columns`, in half the time of a product.
pub(crate) fn gram(columns: MatRef<f64>) -> Matrix {
    let size = columns.ncols();
    let mut lower = Matrix::zeros(size, size);
    add_gram(lower.values_mut(), columns);
    Matrix::from_fn(size, size, |i, j| lower[(i.max(j), i.min(j))])
}

/// In eight running sums, which the compiler keeps in vectors. So it rounds differently from [`dot`].
pub(crate) fn quick_dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let [(a, rest_of_a), (b, rest_of_b)] = [a, b].map(|each| each[..length].as_chunks::<8>());
    let sums = a.iter().zip(b).fold([0.0; 8], |sums: [f64; 8], (a, b)| {
        std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane])
    });
    sums.into_iter().chain(rest_of_a.iter().zip(rest_of_b).map(|(a, b)| a * b)).sum()
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Matrix {
    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |row, column| f64::from(row == column))
    }

    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(self.values(), self.rows(), self.columns())
    }

    pub fn from_view(view: MatRef<f64>) -> Self {
        Self::from_fn(view.nrows(), view.ncols(), |row, column| view[(row, column)])
    }

    pub fn times(&self, other: &Self) -> Self {
        product(self.view(), other.view())
    }

    /// `selfᵀ · other`
    pub fn transposed_times(&self, other: &Self) -> Self {
        product(self.view().transpose(), other.view())
    }

    /// `self · otherᵀ`
    pub fn times_transposed(&self, other: &Self) -> Self {
        product(self.view(), other.view().transpose())
    }

    /// `self += factor · other`, where rows that `other` lacks are zero.
    pub fn add(&mut self, factor: f64, other: &Self) {
        let pairs = self.values_mut().iter_mut().zip(other.values());
        pairs.for_each(|(value, other)| *value += factor * other);
    }

    /// As [`Self::add`].
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.add(factor, other);
        self
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        self.values_mut().iter_mut().for_each(|value| *value *= factor);
        self
    }

    /// The sum of the products of all entries.
    pub fn dot(&self, other: &Self) -> f64 {
        quick_dot(self.values(), other.values())
    }

    pub fn squared_norm(&self) -> f64 {
        self.dot(self)
    }

    pub fn select_columns(&self, columns: &[usize]) -> Self {
        Self::from_fn(self.rows(), columns.len(), |row, column| self[(row, columns[column])])
    }

    /// The eigenvalues of a symmetric matrix, largest first, and its eigenvectors as columns.
    /// `None` if it is not finite.
    pub fn eigen(&self) -> Option<(Vec<f64>, Self)> {
        let eigen = self.view().self_adjoint_eigen(Side::Lower).ok()?;
        let values = eigen.S().column_vector().iter().rev().copied().collect();
        Some((values, Self::from_view(eigen.U().reverse_cols())))
    }

    /// As [`Self::solve`], with as little added to the diagonal as round-off demands.
    pub fn solve_damped(&self, right: &Self) -> Option<Self> {
        let identity = Self::identity(self.rows());
        (-4..12).find_map(|n| self.clone().plus(10f64.powi(n), &identity).solve(right))
    }

    /// `self⁻¹ · right`; `None` unless `self` is positive definite.
    pub fn solve(&self, right: &Self) -> Option<Self> {
        let mut solution = right.view().to_owned();
        self.view().llt(Side::Lower).ok()?.solve_in_place(solution.as_mut());
        Some(Self::from_view(solution.as_ref()))
    }
}
