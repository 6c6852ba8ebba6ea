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
    pub fn new(rows: usize, columns: usize, triplets: Vec<(usize, usize, f64)>) -> Self {
        let unsorted = Self::by_rows(rows, columns, || triplets.iter().copied());
        drop(triplets);
        Self::from_rows(rows, columns, |row, entries| entries.extend(unsorted.row(row)))
    }

    /// `fill` pushes the `(column, value)` pairs of each row in turn; values in the same column add up.
    pub fn from_rows(
        rows: usize,
        columns: usize,
        mut fill: impl FnMut(usize, &mut Vec<(usize, f64)>),
    ) -> Self {
        let (mut starts, mut entries, mut own) = (vec![0], Vec::new(), Vec::new());
        for row in 0..rows {
            own.clear();
            fill(row, &mut own);
            own.sort_by_key(|entry| entry.0);
            let same = own.chunk_by(|a, b| a.0 == b.0);
            entries.extend(same.map(|same| (same[0].0, same.iter().map(|e| e.1).sum::<f64>())));
            starts.push(entries.len());
        }
        Self { columns, starts, entries }
    }

    /// A counting sort, so each row keeps the order in which its entries come.
    fn by_rows<I: Iterator<Item = (usize, usize, f64)>>(
        rows: usize,
        columns: usize,
        triplets: impl Fn() -> I,
    ) -> Self {
        let mut starts = vec![0; rows + 1];
        triplets().for_each(|(row, ..)| starts[row + 1] += 1);
        (0..rows).for_each(|row| starts[row + 1] += starts[row]);
        let (mut next, mut entries) = (starts.clone(), vec![(0, 0.0); starts[rows]]);
        triplets().for_each(|(row, column, value)| {
            entries[next[row]] = (column, value);
            next[row] += 1;
        });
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

    pub fn transposed(&self) -> Self {
        let swapped = || self.triplets().map(|(row, column, value)| (column, row, value));
        Self::by_rows(self.columns, self.rows(), swapped)
    }

    /// These rows alone.
    pub fn select_rows(&self, rows: impl Iterator<Item = usize>) -> Self {
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for row in rows {
            entries.extend_from_slice(self.row(row));
            starts.push(entries.len());
        }
        Self { columns: self.columns, starts, entries }
    }

    /// `self + other`
    pub fn plus(self, other: &Self) -> Self {
        if other.entries.is_empty() {
            return self;
        }
        Self::from_rows(self.rows(), self.columns, |row, entries| {
            entries.extend(self.row(row).iter().chain(other.row(row)))
        })
    }

    /// The matrix product `self · other`.
    pub fn compose(&self, other: &Self) -> Self {
        self.compose_up_to(other, |_| usize::MAX)
    }

    /// The lower triangle of `self · selfᵀ`.
    pub fn lower_gram(&self) -> Self {
        self.compose_up_to(&self.transposed(), |row| row)
    }

    /// Of each row of the product, the columns up to its `last`.
    fn compose_up_to(&self, other: &Self, last: impl Fn(usize) -> usize) -> Self {
        let (mut starts, mut entries) = (vec![0], Vec::<(usize, f64)>::new());
        let mut slot_of = vec![None; other.columns];
        for row in 0..self.rows() {
            let first = entries.len();
            for &(middle, left) in self.row(row) {
                for &(column, right) in other.row(middle).iter().take_while(|e| e.0 <= last(row)) {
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

    /// `sums += factor · selfᵀ · input`
    pub fn add_transposed(&self, factor: f64, input: &Matrix, sums: &mut Matrix) {
        self.triplets().for_each(|(row, column, value)| {
            let pairs = sums.row_mut(column).iter_mut().zip(input.row(row));
            pairs.for_each(|(sum, term)| *sum += factor * value * term);
        });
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

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// With whole numbers, so that all sums are exact. Some places are drawn twice, and some rows never.
    fn random_pair([rows, columns]: [usize; 2], random: &mut ChaCha8Rng) -> (Sparse, Matrix) {
        let mut dense = Matrix::zeros(rows, columns);
        let draw = |_| {
            let place = (random.random_range(0..rows), random.random_range(0..columns));
            let value = f64::from(random.random_range(-9..10));
            dense[place] += value;
            (place.0, place.1, value)
        };
        (Sparse::new(rows, columns, (0..2 * rows).map(draw).collect()), dense)
    }

    #[test]
    fn each_operation_matches_that_of_dense_matrices() {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let dense = |sparse: &Sparse| sparse.apply(&Matrix::identity(sparse.columns));
        for _ in 0..20 {
            let [(a, full_a), (b, full_b)] = [(); 2].map(|()| random_pair([9, 5], &mut random));
            let product = full_a.transposed_times(&full_b);
            assert_eq!(dense(&a.transposed().compose(&b)), product);
            let mut sums = Matrix::identity(5);
            a.add_transposed(2.0, &full_b, &mut sums);
            assert_eq!(sums, Matrix::identity(5).plus(2.0, &product));
            let selected = dense(&a.select_rows([7, 2].into_iter()));
            assert_eq!(selected.values(), [full_a.row(7), full_a.row(2)].concat());
            assert_eq!(dense(&a.plus(&b)), full_a.plus(1.0, &full_b));
        }
    }
}
