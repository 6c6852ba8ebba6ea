//! Burn's Adam, with the weights clamped after each step.

use std::f64::consts::PI;

use burn::optim::AdamConfig;

use super::Descent;

const FIRST_RATE: f64 = 0.05;

pub(super) fn descend(descent: &mut Descent) {
    let fresh = || AdamConfig::new().with_beta_2(0.99).with_epsilon(1e-12).init();
    let (mut adam, mut rate) = (fresh(), FIRST_RATE);
    descent.move_to(&descent.position());
    // The loss may stand still until the rate has decayed, so only the budget ends the descent.
    while !descent.budget.is_over() {
        let elapsed = descent.budget.spent as f64 / descent.budget.steps as f64;
        let decay = (PI * elapsed).cos().mul_add(0.5, 0.5);
        match descent.slope() {
            Some(slope) => {
                let networks = descent.networks.clone();
                let (before, gradient) =
                    (networks.weights(), networks.unpack_gradient(&slope.gradient));
                let stepped = adam.step(rate * decay, networks, gradient);
                // Adam moves every weight by about the rate, so each step is scaled by its size.
                let steps = stepped.weights().into_iter().zip(before).zip(descent.sizes);
                let weights: Vec<f64> =
                    steps.map(|((new, old), size)| old + size * (new - old)).collect();
                descent.networks = stepped.with_weights(&weights).clamped();
            }
            None if descent.losses.is_empty() => return,
            None => {
                (adam, rate) = (fresh(), rate / 2.0);
                descent.move_to(&descent.position());
            }
        }
    }
}
