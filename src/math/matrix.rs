//! The dense matrix. Histories have a row for each quantity and a column for each frame.

use std::mem::MaybeUninit;

use rayon::prelude::*;

/// Stored row after row.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Matrix {
    columns: usize,
    values: Vec<f64>,
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self::from_values(columns, vec![0.0; rows * columns])
    }

    /// Lets `fill` work on numbered blocks of `block_rows` rows in parallel. Each is zeroed only
    /// then, while it is in the cache. The first error ends the work.
    pub fn from_blocks<R: Send, E: Send>(
        [rows, columns]: [usize; 2],
        block_rows: usize,
        fill: impl Fn(usize, &mut [f64]) -> Result<R, E> + Sync,
    ) -> Result<(Self, Vec<R>), E> {
        let mut values = Vec::with_capacity(rows * columns);
        let blocks =
            values.spare_capacity_mut()[..rows * columns].par_chunks_mut(block_rows * columns);
        let results = blocks.with_max_len(1).enumerate().map(|(index, block)| {
            block.fill(MaybeUninit::new(0.0));
            // SAFETY: the line above has initialised the block.
            fill(index, unsafe { block.assume_init_mut() })
        });
        let results = results.collect::<Result<_, _>>()?;
        // SAFETY: without an error, every block was reached.
        unsafe { values.set_len(rows * columns) };
        Ok((Self::from_values(columns, values), results))
    }

    /// `values` holds one row after the other.
    pub fn from_values(columns: usize, values: Vec<f64>) -> Self {
        assert!(columns > 0 && values.len().is_multiple_of(columns));
        Self { columns, values }
    }

    pub fn from_fn(
        rows: usize,
        columns: usize,
        mut value: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let mut values = Vec::with_capacity(rows * columns);
        for row in 0..rows {
            values.extend((0..columns).map(|column| value(row, column)));
        }
        Self::from_values(columns, values)
    }

    pub fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.columns..][..self.columns]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.columns..][..self.columns]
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

    pub fn column(&self, column: usize) -> Vec<f64> {
        self.values[column..].iter().step_by(self.columns).copied().collect()
    }
}

impl std::ops::Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.values[row * self.columns + column]
    }
}

impl std::ops::IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.values[row * self.columns + column]
    }
}
