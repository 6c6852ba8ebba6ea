//! A loss on Burn's tape: from the networks' weights through a kernel and sparse maps to a sum of
//! squares.

use std::sync::Arc;

use burn::tensor::Tensor;
use rayon::prelude::*;

use super::backend::{custom_op, values};
use super::networks::{Networks, gradient};
use crate::material::{Batch, Diverged, Law};
use crate::math::{Matrix, Sparse, quick_dot};

/// Rows to a task: fixed, so that the number of threads never changes a sum.
const ROWS_PER_TASK: usize = 64;

/// From `∂L/∂values` to `∂L/∂θ`, by the adjoint.
pub(crate) type Pullback = Box<dyn Fn(&Matrix) -> Result<Vec<f64>, Diverged> + Send>;

/// Values that depend on a law, computed off the tape.
pub(crate) trait Kernel: Send + Sync {
    /// The pullback may keep `memory` bytes of the forward pass.
    fn with_pullback(
        self: Arc<Self>,
        law: &Law,
        memory: usize,
    ) -> Result<(Matrix, Pullback), Diverged>;
}

/// The stresses.
impl Kernel for Batch {
    fn with_pullback(
        self: Arc<Self>,
        law: &Law,
        memory: usize,
    ) -> Result<(Matrix, Pullback), Diverged> {
        let ((stress, states), law) = (self.stress_with_states(law, memory)?, law.clone());
        Ok((stress, Box::new(move |seed| self.gradient(&law, &states, seed))))
    }
}

/// The sum of its terms.
pub(crate) struct Objective {
    pub terms: Vec<Term>,
    /// The bytes that the adjoint may keep of the forward pass.
    pub memory: usize,
}

/// One test's `|operators(kernel) − target|²`. Rows beyond those of `target` should be zero.
pub(crate) struct Term {
    pub kernel: Arc<dyn Kernel>,
    /// Each matrix with its transpose.
    pub operators: Vec<Arc<[Sparse; 2]>>,
    pub target: Arc<Matrix>,
}

pub(crate) struct Evaluation {
    /// The squares of the rows that have a target, and of the others.
    pub parts: [f64; 2],
    /// In the order of `Model::parameters`.
    pub gradient: Vec<f64>,
}

impl Objective {
    pub fn evaluate(&self, networks: &Networks) -> Result<Evaluation, Diverged> {
        let parts = self.parts(networks)?;
        let gradient = gradient(networks, parts.clone().sum());
        let parts = values(parts);
        Ok(Evaluation { parts: [parts[0], parts[1]], gradient })
    }

    /// The two parts of [`Evaluation`], on the tape.
    pub(super) fn parts(&self, networks: &Networks) -> Result<Tensor<2>, Diverged> {
        let model = Arc::new(networks.model());
        let (law, memory) = (Law::from(&*model), self.memory / self.terms.len());
        // Only a backward pass frees Burn's tape, so no history joins it until all are solved.
        let solved = self.terms.iter().map(|term| term.kernel.clone().with_pullback(&law, memory));
        let solved = solved.collect::<Result<Vec<_>, _>>()?;
        let weights = networks.packed();
        let parts = self.terms.iter().zip(solved).map(|(term, (output, pullback))| {
            let model = model.clone();
            let output = custom_op(weights.clone(), move |weights| {
                // The adjoint repeats only solves that succeeded; were one to fail, NaN rejects the point.
                let count = weights.columns();
                let adjoint = move |seed: Matrix| {
                    let slopes = pullback(&seed).unwrap_or_else(|_| vec![f64::NAN; count]);
                    Matrix::from_values(count, model.pull_back(slopes))
                };
                (output, Box::new(adjoint))
            });
            squares(term.operators.iter().cloned().fold(output, apply), term.target.clone())
        });
        Ok(parts.reduce(Tensor::add).expect("there is a test"))
    }
}

fn apply(input: Tensor<2>, operator: Arc<[Sparse; 2]>) -> Tensor<2> {
    custom_op(input, move |input| {
        (operator[0].apply(&input), Box::new(move |seed| operator[1].apply(&seed)))
    })
}

fn squares(input: Tensor<2>, target: Arc<Matrix>) -> Tensor<2> {
    custom_op(input, move |input| {
        let mut residual = input.plus(-1.0, &target);
        let (split, task) = (target.values().len(), ROWS_PER_TASK * target.columns());
        let (aimed, others) = residual.values().split_at(split);
        let parts = [aimed, others].map(|values| {
            let sums: Vec<f64> =
                values.par_chunks(task).map(|part| quick_dot(part, part)).collect();
            sums.iter().sum::<f64>()
        });
        let twice = move |seed: Matrix| {
            let (aimed, others) = residual.values_mut().split_at_mut(split);
            for (values, seed) in [aimed, others].into_iter().zip(seed.values()) {
                let scale = |values: &mut [f64]| values.iter_mut().for_each(|r| *r *= 2.0 * seed);
                values.par_chunks_mut(task).for_each(scale);
            }
            residual
        };
        (Matrix::from_values(2, parts.to_vec()), Box::new(twice))
    })
}
