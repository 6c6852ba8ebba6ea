//! Burn's Adam, with the weights clamped after each step.

use std::f64::consts::PI;

use burn::optim::AdamConfig;

use super::Descent;
use super::networks::Networks;

const FIRST_RATE: f64 = 0.05;

pub(super) fn descend(descent: &mut Descent) {
    let fresh = || AdamConfig::new().with_beta_2(0.99).with_epsilon(1e-12).init();
    let (mut adam, mut networks, mut rate) =
        (fresh(), Networks::from(&descent.position()), FIRST_RATE);
    // Its loss may stand still until the rate has cooled, so only the budget ends it.
    while !descent.budget.is_over() {
        let cooling = (PI * descent.budget.spent as f64 / descent.budget.steps as f64)
            .cos()
            .mul_add(0.5, 0.5);
        match descent.slope(&networks, networks.packed()) {
            Some(slope) => {
                networks = adam.step(rate * cooling, networks, slope.gradients).clamped()
            }
            None if descent.losses.is_empty() => return,
            None => {
                (adam, networks, rate) = (fresh(), Networks::from(&descent.position()), rate / 2.0)
            }
        }
    }
}
