//! Many quantities over the same time steps.

use rayon::prelude::*;

/// Numbers that one thread clears at a time.
const CLEARED_TOGETHER: usize = 1 << 17;

/// A dense matrix with a row for each quantity; a row's steps are contiguous.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Series {
    steps: usize,
    values: Vec<f64>,
}

impl Series {
    pub fn zeros(rows: usize, steps: usize) -> Self {
        Self::from_values(steps, vec![0.0; rows * steps])
    }

    /// For the outputs of parallel kernels, whose threads would otherwise wait for one to clear.
    pub fn zeros_in_parallel(rows: usize, steps: usize) -> Self {
        let zeros = (0..rows * steps).into_par_iter().with_min_len(CLEARED_TOGETHER).map(|_| 0.0);
        Self::from_values(steps, zeros.collect())
    }

    /// `values` holds one row after the other.
    pub fn from_values(steps: usize, values: Vec<f64>) -> Self {
        assert!(steps > 0 && values.len().is_multiple_of(steps));
        Self { steps, values }
    }

    pub fn from_fn(rows: usize, steps: usize, mut value: impl FnMut(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(rows * steps);
        for row in 0..rows {
            values.extend((0..steps).map(|step| value(row, step)));
        }
        Self::from_values(steps, values)
    }

    pub fn rows(&self) -> usize {
        self.values.len() / self.steps
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.steps..][..self.steps]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.steps..][..self.steps]
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// Every row's value at one step.
    pub fn column(&self, step: usize) -> Vec<f64> {
        self.values[step..].iter().step_by(self.steps).copied().collect()
    }
}

impl std::ops::Index<(usize, usize)> for Series {
    type Output = f64;

    #[inline]
    fn index(&self, (row, step): (usize, usize)) -> &f64 {
        &self.values[row * self.steps + step]
    }
}

impl std::ops::IndexMut<(usize, usize)> for Series {
    #[inline]
    fn index_mut(&mut self, (row, step): (usize, usize)) -> &mut f64 {
        &mut self.values[row * self.steps + step]
    }
}
