//! Burn's L-BFGS. It knows no bounds, so it moves the square roots of the weights.

use burn::module::{Module, Param};
use burn::optim::{GradientsParams, LBFGSConfig, LineSearchFn};
use burn::tensor::Tensor;

use super::Descent;
use super::backend::{values, vector};

/// A root of exactly zero would have no gradient.
const LEAST_WEIGHT: f64 = 1e-6;
/// Above the logarithm of any loss, and finite, so that the line search steps back.
const REJECTED: f64 = 1e3;

/// The variables `r` of the line search: a weight's position is `r²`, and that of a bias or an exponent `r`.
#[derive(Module, Debug)]
struct Roots {
    values: Param<Tensor<1>>,
}

pub(super) fn descend(descent: &mut Descent) {
    let is_free: Vec<bool> =
        descent.best.roles().iter().map(|role| role.lower_bound() < 0.0).collect();
    let each = |numbers: &[f64], of_free: fn(f64) -> f64, of_weight: fn(f64) -> f64| -> Vec<f64> {
        let pairs = numbers.iter().zip(&is_free);
        pairs.map(|(&x, &is_free)| if is_free { of_free(x) } else { of_weight(x) }).collect()
    };
    // A stalled line search is started afresh for as long as that helps.
    while !descent.is_over() {
        let before = descent.loss;
        let start = each(&descent.position(), |x| x, |x| x.max(LEAST_WEIGHT).sqrt());
        let left = descent.budget.steps - descent.budget.spent;
        let mut optimizer = LBFGSConfig::new()
            .with_max_iter(left)
            .with_max_eval(Some(left))
            .with_history_size(20)
            .with_line_search_fn(LineSearchFn::StrongWolfe)
            .init();
        optimizer.step(
            1.0,
            Roots { values: Param::from_tensor(vector(start)) },
            |module: Roots| {
                let roots = values(module.values.val());
                descent.move_to(&each(&roots, |r| r, |r| r * r));
                let (cost, gradient) = match (!descent.is_over()).then(|| descent.slope()).flatten()
                {
                    Some(slope) => {
                        let chain =
                            each(&roots, |_| 1.0, |r| 2.0 * r).into_iter().zip(slope.gradient);
                        (slope.log_loss, chain.map(|(inner, outer)| inner * outer).collect())
                    }
                    None => (REJECTED, vec![0.0; roots.len()]),
                };
                let mut gradients = GradientsParams::new();
                gradients.register(module.values.id, vector(gradient).inner());
                (cost, gradients)
            },
        );
        if descent.loss >= 0.999 * before {
            return;
        }
    }
}
