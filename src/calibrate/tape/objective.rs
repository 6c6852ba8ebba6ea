//! A loss on Burn's tape: parameters, to stresses, through linear maps, to a sum of squares.

use std::sync::Arc;

use burn::optim::GradientsParams;
use burn::tensor::Tensor;
use rayon::prelude::*;

use super::backend::{Pullback, custom_op, values};
use super::networks::Networks;
use crate::material::{Batch, Diverged, Law, Model};
use crate::math::{Series, Sparse};

/// Rows to a task: fixed, so that the number of threads never changes a sum.
const ROWS_PER_TASK: usize = 64;

/// The sum of its terms.
pub(crate) struct Objective {
    pub terms: Vec<Term>,
    /// The bytes that the adjoint may keep of the forward pass.
    pub memory: usize,
}

/// One experiment's `|operators(σ) − target|²`. Rows beyond those of `target` should be zero.
pub(crate) struct Term {
    pub batch: Arc<Batch>,
    pub operators: Vec<Arc<Operator>>,
    pub target: Arc<Series>,
}

pub(crate) enum Operator {
    /// A matrix and its transpose.
    Sparse([Sparse; 2]),
    /// Products with these columns.
    Projection(Arc<Series>),
}

pub(crate) struct Evaluation {
    /// The squares of the rows that have a target, and of the others.
    pub parts: [f64; 2],
    /// In the order of `Model::parameters`.
    pub gradient: Vec<f64>,
}

impl Objective {
    pub fn evaluate(&self, model: &Model) -> Result<Evaluation, Diverged> {
        let networks = Networks::from(model);
        let parts = self.parts(model, networks.packed())?;
        let gradients = GradientsParams::from_grads(parts.clone().sum().backward(), &networks);
        let parts = values(parts);
        Ok(Evaluation {
            parts: [parts[0], parts[1]],
            gradient: networks.packed_gradient(&gradients),
        })
    }

    /// The loss's two parts for a law of `shape`'s form with these parameters.
    pub(super) fn parts(
        &self,
        shape: &Model,
        parameters: Tensor<1>,
    ) -> Result<Tensor<2>, Diverged> {
        let weights = values(parameters.clone());
        let law = Arc::new(Law::from(&shape.with_parameters(&weights)));
        let (count, memory) = (weights.len(), self.memory / self.terms.len());
        // Only a backward pass frees Burn's tape, so no history joins it until all are solved.
        let solved = self.terms.iter().map(|term| solve(&law, &term.batch, count, memory));
        let solved = solved.collect::<Result<Vec<_>, _>>()?;
        let parameters: Tensor<2> = parameters.unsqueeze();
        let parts = self.terms.iter().zip(solved).map(|(term, solved)| {
            let stress = custom_op(parameters.clone(), |_| solved);
            squares(term.operators.iter().cloned().fold(stress, apply), term.target.clone())
        });
        Ok(parts.reduce(Tensor::add).expect("there is an experiment"))
    }
}

/// The stresses, and the adjoint as their backward step.
fn solve(
    law: &Arc<Law>,
    batch: &Arc<Batch>,
    count: usize,
    memory: usize,
) -> Result<(Series, Pullback), Diverged> {
    let (stress, trace) = batch.traced_stress(law, memory)?;
    let (law, batch) = (law.clone(), batch.clone());
    let adjoint = move |seed: Series| {
        // It repeats only solves that succeeded; were one to fail, NaN rejects the point.
        let gradient = batch.gradient(&law, &trace, &seed);
        Series::from_values(count, gradient.unwrap_or_else(|_| vec![f64::NAN; count]))
    };
    Ok((stress, Box::new(adjoint)))
}

fn apply(input: Tensor<2>, operator: Arc<Operator>) -> Tensor<2> {
    custom_op(input, move |input| {
        let output = match &*operator {
            Operator::Sparse([matrix, _]) => matrix.apply(&input),
            Operator::Projection(columns) => columns.transposed_times(&input),
        };
        let transposed = move |seed: Series| match &*operator {
            Operator::Sparse([_, transposed]) => transposed.apply(&seed),
            Operator::Projection(columns) => columns.times(&seed),
        };
        (output, Box::new(transposed))
    })
}

fn squares(input: Tensor<2>, target: Arc<Series>) -> Tensor<2> {
    custom_op(input, move |input| {
        let mut residual = input.plus(-1.0, &target);
        let (split, task) = (target.values().len(), ROWS_PER_TASK * target.steps());
        let (aimed, others) = residual.values().split_at(split);
        let parts = [aimed, others].map(|values| {
            let sums: Vec<f64> = values.par_chunks(task).map(sum_of_squares).collect();
            sums.iter().sum::<f64>()
        });
        let twice = move |seed: Series| {
            let (aimed, others) = residual.values_mut().split_at_mut(split);
            for (values, seed) in [aimed, others].into_iter().zip(seed.values()) {
                let scale = |values: &mut [f64]| values.iter_mut().for_each(|r| *r *= 2.0 * seed);
                values.par_chunks_mut(task).for_each(scale);
            }
            residual
        };
        (Series::from_values(2, parts.to_vec()), Box::new(twice))
    })
}

/// Eight running sums, which the compiler keeps in vectors.
fn sum_of_squares(values: &[f64]) -> f64 {
    let (groups, rest) = values.as_chunks::<8>();
    let sums = groups.iter().fold([0.0; 8], |sums: [f64; 8], group| {
        std::array::from_fn(|lane| sums[lane] + group[lane] * group[lane])
    });
    sums.into_iter().chain(rest.iter().map(|value| value * value)).sum()
}
