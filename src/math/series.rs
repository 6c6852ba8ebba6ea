//! Many quantities over the same time steps.

use std::mem::MaybeUninit;

use rayon::prelude::*;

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

    /// Lets `fill` work on numbered blocks of `block_rows` rows in parallel. Each is cleared only
    /// then, so that it travels to memory once. The first error ends the work.
    pub fn from_blocks<R: Send, E: Send>(
        [rows, steps]: [usize; 2],
        block_rows: usize,
        fill: impl Fn(usize, &mut [f64]) -> Result<R, E> + Sync,
    ) -> Result<(Self, Vec<R>), E> {
        let mut values = Vec::with_capacity(rows * steps);
        let blocks = values.spare_capacity_mut()[..rows * steps].par_chunks_mut(block_rows * steps);
        let results = blocks.with_max_len(1).enumerate().map(|(index, block)| {
            block.fill(MaybeUninit::new(0.0));
            // SAFETY: the line above has initialised the block.
            fill(index, unsafe { block.assume_init_mut() })
        });
        let results = results.collect::<Result<_, _>>()?;
        // SAFETY: without an error, every block was reached.
        unsafe { values.set_len(rows * steps) };
        Ok((Self::from_values(steps, values), results))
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
