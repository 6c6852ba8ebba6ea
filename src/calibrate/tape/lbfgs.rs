//! Burn's L-BFGS. It knows no bounds, so it moves the square roots of the weights.

use burn::optim::{GradientsParams, LBFGSConfig, LineSearchFn};

use super::Descent;
use super::backend::vector;
use super::networks::Networks;
use crate::material::Role;

/// A root of exactly zero would have no gradient.
const LEAST_WEIGHT: f64 = 1e-6;
/// Above the logarithm of any loss, and finite, so that the line search steps back.
const REJECTED: f64 = 1e3;

pub(super) fn descend(descent: &mut Descent) {
    let is_bias = |role: &Role| f64::from(*role == Role::Bias);
    let biases: Vec<f64> = descent.best.roles().iter().map(is_bias).collect();
    let weights: Vec<f64> = biases.iter().map(|bias| 1.0 - bias).collect();
    // A stalled line search is started afresh for as long as that helps.
    while !descent.is_over() {
        let (before, mut roots) = (descent.loss, descent.position());
        for (_, weight) in roots.parameters_mut().filter(|(role, _)| *role != Role::Bias) {
            *weight = weight.max(LEAST_WEIGHT).sqrt();
        }
        let left = descent.budget.steps - descent.budget.spent;
        let mut optimizer = LBFGSConfig::new()
            .with_max_iter(left)
            .with_max_eval(Some(left))
            .with_history_size(20)
            .with_line_search_fn(LineSearchFn::StrongWolfe)
            .init();
        optimizer.step(1.0, Networks::from(&roots), |networks: Networks| {
            let roots = networks.packed();
            let position =
                roots.clone() * (roots * vector(weights.clone()) + vector(biases.clone()));
            match (!descent.is_over()).then(|| descent.slope(&networks, position)).flatten() {
                Some(slope) => (slope.log_loss, slope.gradients),
                None => {
                    let flat = (networks.packed().sum() * vector(vec![0.0])).backward();
                    (REJECTED, GradientsParams::from_grads(flat, &networks))
                }
            }
        });
        if descent.loss >= 0.999 * before {
            return;
        }
    }
}
