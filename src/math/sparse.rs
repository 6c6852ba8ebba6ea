//! Sparse matrices that act on all columns of a dense one at once.

use std::convert::Infallible;

use super::{InstructionSet, Job, Matrix, Real};

/// Compressed rows.
#[derive(Debug, Clone)]
pub(crate) struct Sparse {
    columns: usize,
    starts: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

const ROWS_PER_TASK: usize = 128;

impl Sparse {
    /// From `(row, column, value)`; values in the same place add up.
    pub fn new(rows: usize, columns: usize, mut triplets: Vec<(usize, usize, f64)>) -> Self {
        triplets.sort_by_key(|&(row, column, _)| (row, column));
        let mut starts = vec![0; rows + 1];
        let mut entries = Vec::new();
        for same in triplets.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            starts[same[0].0 + 1] += 1;
            entries.push((same[0].1, same.iter().map(|triplet| triplet.2).sum()));
        }
        for row in 0..rows {
            starts[row + 1] += starts[row];
        }
        Self { columns, starts, entries }
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    /// The `(column, value)` pairs of a row.
    pub fn row(&self, row: usize) -> &[(usize, f64)] {
        &self.entries[self.starts[row]..self.starts[row + 1]]
    }

    pub fn triplets(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.rows())
            .flat_map(|row| self.row(row).iter().map(move |&(column, value)| (row, column, value)))
    }

    pub fn diagonal(&self) -> Vec<f64> {
        let entry = |row| self.row(row).iter().find(|entry| entry.0 == row).map_or(0.0, |e| e.1);
        (0..self.rows()).map(entry).collect()
    }

    pub fn transposed(&self) -> Self {
        let swapped = self.triplets().map(|(row, column, value)| (column, row, value));
        Self::new(self.columns, self.rows(), swapped.collect())
    }

    /// These rows alone.
    pub fn block(&self, rows: std::ops::Range<usize>) -> Self {
        let first = self.starts[rows.start];
        let starts = self.starts[rows.start..=rows.end].iter().map(|start| start - first).collect();
        Self {
            columns: self.columns,
            starts,
            entries: self.entries[first..self.starts[rows.end]].to_vec(),
        }
    }

    /// `self + other`
    pub fn plus(self, other: &Self) -> Self {
        if other.entries.is_empty() {
            return self;
        }
        Self::new(self.rows(), self.columns, self.triplets().chain(other.triplets()).collect())
    }

    /// The matrix product `self · other`.
    pub fn compose(&self, other: &Self) -> Self {
        let (mut starts, mut entries) = (vec![0], Vec::<(usize, f64)>::new());
        let mut slot_of = vec![None; other.columns];
        for row in 0..self.rows() {
            let first = entries.len();
            for &(middle, left) in self.row(row) {
                for &(column, right) in other.row(middle) {
                    let slot = *slot_of[column].get_or_insert_with(|| {
                        entries.push((column, 0.0));
                        entries.len() - 1
                    });
                    entries[slot].1 += left * right;
                }
            }
            entries[first..].iter().for_each(|&(column, _)| slot_of[column] = None);
            entries[first..].sort_unstable_by_key(|entry| entry.0);
            starts.push(entries.len());
        }
        Self { columns: other.columns, starts, entries }
    }

    pub fn apply(&self, input: &Matrix) -> Matrix {
        assert_eq!(input.rows(), self.columns);
        let set = InstructionSet::widest();
        let Ok((output, _)) =
            Matrix::from_blocks([self.rows(), input.columns()], ROWS_PER_TASK, |task, output| {
                set.run(Product { matrix: self, first_row: task * ROWS_PER_TASK, input, output });
                Ok::<(), Infallible>(())
            });
        output
    }
}

struct Product<'a> {
    matrix: &'a Sparse,
    first_row: usize,
    input: &'a Matrix,
    output: &'a mut [f64],
}

impl Job for Product<'_> {
    type Output = ();

    fn run<T: Real>(self) {
        // Plain loops, which the compiler widens to the instruction set.
        T::vectorized(
            #[inline(always)]
            || {
                for (row, sums) in self.output.chunks_mut(self.input.columns()).enumerate() {
                    // Two entries at a time halve the loads and stores of the sums.
                    let (pairs, rest) = self.matrix.row(self.first_row + row).as_chunks::<2>();
                    for &[(left, a), (right, b)] in pairs {
                        let terms = self.input.row(left).iter().zip(self.input.row(right));
                        for (sum, (left, right)) in sums.iter_mut().zip(terms) {
                            *sum = *sum + a * left + b * right;
                        }
                    }
                    for &(column, value) in rest {
                        for (sum, term) in sums.iter_mut().zip(self.input.row(column)) {
                            *sum += value * term;
                        }
                    }
                }
            },
        );
    }
}
