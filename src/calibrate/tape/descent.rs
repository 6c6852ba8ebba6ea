//! What the optimizers share: the module, the budget, the log, and the best point so far.

use serde::{Deserialize, Serialize};

use super::backend::{values, vector};
use super::networks::{Networks, gradient};
use super::{Objective, adam, lbfgs, slsqp};
use crate::calibrate::budget::Budget;
use crate::material::Model;

/// A descent ends when `PATIENCE` evaluations lower the loss by less than `STALL` · loss + `NEGLIGIBLE`.
const PATIENCE: usize = 100;
const STALL: f64 = 1e-4;
const NEGLIGIBLE: f64 = 1e-10;

/// What descends from each random start, with gradients from Burn's tape.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
#[serde(rename_all = "lowercase")]
pub enum Optimizer {
    /// Sequential least-squares programming with bounds, as in the paper.
    Slsqp,
    /// Burn's Adam, with the weights clamped after each step.
    Adam,
    /// Burn's L-BFGS, on the square roots of the weights.
    Lbfgs,
}

impl Optimizer {
    pub(crate) fn name(self) -> &'static str {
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
    /// Owns the weights from the first evaluation to the last.
    pub(super) networks: Networks,
    /// The typical size of each weight. An optimizer's position is the weights divided by these.
    /// A weight of size zero is held.
    pub(super) sizes: &'a [f64],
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
    /// With respect to the position.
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
        sizes: &'a [f64],
        budget: Budget<'a>,
    ) -> Self {
        let mut descent = Self {
            objective,
            networks: Networks::from(&start),
            sizes,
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
    pub fn earlier_points(&self) -> Vec<Model> {
        self.milestones.iter().rev().cloned().collect()
    }

    pub(super) fn is_over(&self) -> bool {
        let earlier = self.lowest.len().checked_sub(PATIENCE).map(|index| self.lowest[index]);
        self.budget.is_over()
            || earlier.is_some_and(|loss| self.loss > (1.0 - STALL) * loss - NEGLIGIBLE)
    }

    /// That of the best point.
    pub(super) fn position(&self) -> Vec<f64> {
        let pairs = self.best.parameters().into_iter().zip(self.sizes);
        pairs.map(|(weight, &size)| if size > 0.0 { weight / size } else { 1.0 }).collect()
    }

    pub(super) fn move_to(&mut self, position: &[f64]) {
        let mut weights = self.best.parameters();
        for (weight, (x, &size)) in weights.iter_mut().zip(position.iter().zip(self.sizes)) {
            *weight = if size > 0.0 { x * size } else { *weight };
        }
        self.networks = self.networks.clone().with_weights(&weights);
    }

    /// Evaluates the loss at the module's weights. `None` rejects them.
    pub(super) fn slope(&mut self) -> Option<Slope> {
        let found = self.objective.parts(&self.networks).ok().and_then(|parts| {
            let total = parts.sum();
            let value = values(total.clone())[0];
            let loss = value.max(f64::MIN_POSITIVE);
            // ∇ ln L = ∇L / L. Burn's division by a scalar has a backward step in f32.
            let mut gradient = gradient(&self.networks, total * vector(vec![1.0 / loss]));
            gradient.iter_mut().zip(self.sizes).for_each(|(slope, size)| *slope *= size);
            let finite = gradient.iter().chain([&value]).all(|value| value.is_finite());
            finite.then_some((loss, Slope { log_loss: loss.ln(), gradient }))
        });
        match found {
            Some((loss, _)) => {
                self.losses.push(loss);
                if loss < self.loss {
                    (self.loss, self.best) = (loss, self.networks.model());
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
