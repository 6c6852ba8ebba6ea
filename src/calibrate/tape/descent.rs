//! What the optimizers share: the budget, the log, and the best point so far.

use burn::optim::GradientsParams;
use burn::tensor::Tensor;
use serde::{Deserialize, Serialize};

use super::backend::{values, vector};
use super::networks::Networks;
use super::{Objective, adam, lbfgs, slsqp};
use crate::calibrate::budget::Budget;
use crate::material::Model;

/// A descent has converged when this many evaluations lower the loss by less than a share of it,
/// or than the square of a misfit that no load cell could show.
const PATIENCE: usize = 100;
const STALL: f64 = 1e-4;
const NEGLIGIBLE: f64 = 1e-10;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Optimizer {
    Slsqp,
    Adam,
    Lbfgs,
}

impl Optimizer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Slsqp => "SLSQP",
            Self::Adam => "Adam",
            Self::Lbfgs => "L-BFGS",
        }
    }
}

/// One optimizer's way down one objective.
pub(crate) struct Descent<'a> {
    objective: &'a Objective,
    /// Optimizers see each parameter in this unit.
    units: &'a [f64],
    pub(super) budget: Budget<'a>,
    pub best: Model,
    /// Infinite until a point is accepted.
    pub loss: f64,
    pub losses: Vec<f64>,
    /// `loss` after each evaluation.
    lowest: Vec<f64>,
    /// `best` after 1, 2, 4, … evaluations.
    milestones: Vec<Model>,
    /// Points at which Newton's method failed, or the loss or its gradient was not finite.
    pub rejected: usize,
}

/// The logarithm of the loss makes step sizes and tolerances independent of its size.
pub(super) struct Slope {
    pub log_loss: f64,
    pub gradients: GradientsParams,
    pub gradient: Vec<f64>,
}

impl<'a> Descent<'a> {
    /// Descends from `start` or, if the objective rejects that, from the first of `fallbacks` that
    /// it accepts.
    pub fn run(
        optimizer: Optimizer,
        objective: &'a Objective,
        start: Model,
        fallbacks: &[Model],
        units: &'a [f64],
        budget: Budget<'a>,
    ) -> Self {
        let mut descent = Self {
            objective,
            units,
            budget,
            best: start.clone(),
            loss: f64::INFINITY,
            losses: Vec::new(),
            lowest: Vec::new(),
            milestones: Vec::new(),
            rejected: 0,
        };
        for first in std::iter::once(&start).chain(fallbacks) {
            descent.best = first.clone();
            match optimizer {
                Optimizer::Slsqp => slsqp::descend(&mut descent),
                Optimizer::Adam => adam::descend(&mut descent),
                Optimizer::Lbfgs => lbfgs::descend(&mut descent),
            }
            if descent.loss.is_finite() {
                return descent;
            }
        }
        Self { best: start, ..descent }
    }

    /// Ever earlier points on the way to `best`.
    pub fn way_back(&self) -> Vec<Model> {
        self.milestones.iter().rev().cloned().collect()
    }

    pub(super) fn is_over(&self) -> bool {
        let earlier = self.lowest.len().checked_sub(PATIENCE).map(|index| self.lowest[index]);
        self.budget.is_over()
            || earlier.is_some_and(|loss| self.loss > (1.0 - STALL) * loss - NEGLIGIBLE)
    }

    /// The best point in the optimizers' units.
    pub(super) fn position(&self) -> Model {
        let mut model = self.best.clone();
        model.parameters_mut().zip(self.units).for_each(|((_, value), unit)| *value /= unit);
        model
    }

    /// Evaluates `position`, a function of `networks` on the tape. `None` rejects it.
    pub(super) fn slope(&mut self, networks: &Networks, position: Tensor<1>) -> Option<Slope> {
        let parameters = position * vector(self.units.to_vec());
        let found = self.objective.parts(&self.best, parameters.clone()).ok().and_then(|parts| {
            let total = parts.sum();
            let loss = values(total.clone())[0].max(f64::MIN_POSITIVE);
            let seeded = total.clone() * vector(vec![1.0 / loss]);
            let gradients = GradientsParams::from_grads(seeded.backward(), networks);
            let gradient = networks.packed_gradient(&gradients);
            let finite = values(total).iter().chain(&gradient).all(|value| value.is_finite());
            finite.then_some((loss, Slope { log_loss: loss.ln(), gradients, gradient }))
        });
        match found {
            Some((loss, _)) => {
                self.losses.push(loss);
                if loss < self.loss {
                    (self.loss, self.best) = (loss, self.best.with_parameters(&values(parameters)));
                }
            }
            None => self.rejected += 1,
        }
        self.lowest.push(self.loss);
        if self.lowest.len().is_power_of_two() {
            self.milestones.push(self.best.clone());
        }
        self.budget.spend(self.loss);
        found.map(|(_, slope)| slope)
    }
}
