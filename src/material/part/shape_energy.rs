//! The energy that a potential stores in a change of shape at finite strain, `W = P(0, x₂, x₃)`.
//!
//! Stresses need only a potential's derivatives, so only softening asks for this value.

use crate::material::STRETCH_SKIPS;
use crate::material::deep::Wiring;
use crate::material::potential::Definition;
use crate::material::stretch_skips::StretchSkips;
use crate::math::{Real, exp_remainders, sigmoid, softplus};

pub(super) struct ShapeEnergy<T> {
    form: Form<T>,
    /// `x₂` and `x₃` of the latest evaluation.
    shape: [T; 2],
}

enum Form<T> {
    /// `[b, c, w]` of `b (exp(w x₂) − 1) / w + c x₃`.
    Closed([f64; 3]),
    Network {
        wiring: Wiring,
        skips: Option<StretchSkips<T>>,
        current: Values<T>,
        at_rest: Values<T>,
    },
}

/// Each neuron's weighted sum, its value, and the derivative of the network with respect to that value.
struct Values<T>(Vec<[T; 3]>);

impl<T: Real> ShapeEnergy<T> {
    #[inline(always)]
    pub fn new(definition: &Definition, strain_scale: f64) -> Self {
        let form = match definition {
            Definition::Quadratic([_, b]) => Form::Closed([*b, 0.0, 0.0]),
            Definition::Exponential([_, b, c, w]) => Form::Closed([*b, *c, *w]),
            Definition::Network(network) => {
                let wiring = Wiring::new(network);
                let current = Values(vec![[T::zero(); 3]; wiring.neurons.len()]);
                let mut at_rest = Values(current.0.clone());
                at_rest.evaluate(&wiring, [T::zero(); 2]);
                let skips = StretchSkips::new(network, strain_scale);
                Form::Network { wiring, skips, current, at_rest }
            }
        };
        Self { form, shape: [T::zero(); 2] }
    }

    #[inline(always)]
    pub fn evaluate(&mut self, [_, x2, x3]: [T; 3]) -> T {
        self.shape = [x2, x3];
        match &mut self.form {
            Form::Closed([b, c, w]) => {
                (x2 * exp_remainders(x2.times(*w))[0]).times(*b).plus(*c, x3)
            }
            Form::Network { wiring, skips, current, at_rest } => {
                current.evaluate(wiring, self.shape);
                let weights = &wiring.parameters;
                let mut energy =
                    x2.times(weights[wiring.skip + 1]).plus(weights[wiring.skip + 2], x3);
                // Each neuron loses its own value at rest, since that of the bulk modulus would swamp a sum.
                for (j, &output) in wiring.last_layer.clone().zip(&weights[wiring.output..]) {
                    energy = energy.plus(output, current.0[j][1] - at_rest.0[j][1]);
                }
                if let Some(skips) = skips {
                    for (term, weight) in skips.terms(self.shape).into_iter().zip(skips.weights) {
                        energy = energy.plus(weight, term);
                    }
                }
                energy
            }
        }
    }

    /// `∂W/∂θ` at the latest evaluation, for each parameter of the potential.
    #[inline(always)]
    pub fn parameter_slopes(&mut self, slopes: &mut [T]) {
        let [x2, x3] = self.shape;
        slopes.fill(T::zero());
        match &mut self.form {
            Form::Closed([b, _, w]) => {
                let [first, second, _] = exp_remainders(x2.times(*w));
                let all = [T::zero(), x2 * first, x3, (x2 * x2 * (first - second)).times(*b)];
                slopes.copy_from_slice(&all[..slopes.len()]);
            }
            Form::Network { wiring, skips, current, at_rest } => {
                current.add_slopes(wiring, self.shape, 1.0, slopes);
                at_rest.add_slopes(wiring, [T::zero(); 2], -1.0, slopes);
                (slopes[wiring.skip + 1], slopes[wiring.skip + 2]) = (x2, x3);
                if let Some(skips) = skips {
                    let first = slopes.len() - STRETCH_SKIPS;
                    slopes[first..].copy_from_slice(&skips.terms(self.shape));
                }
            }
        }
    }
}

impl<T: Real> Values<T> {
    #[inline(always)]
    fn evaluate(&mut self, wiring: &Wiring, [x2, x3]: [T; 2]) {
        let weights = &wiring.parameters;
        for (j, places) in wiring.neurons.iter().enumerate() {
            let mut sum = T::splat(weights[places.bias]).plus(weights[places.input + 1], x2);
            sum = sum.plus(weights[places.input + 2], x3);
            for (source, &weight) in places.sources.clone().zip(&weights[places.previous..]) {
                sum = sum.plus(weight, self.0[source][1]);
            }
            (self.0[j][0], self.0[j][1]) = (sum, softplus(sum));
        }
    }

    /// Adds `sign` times the derivatives of the network's value, by back-propagation.
    #[inline(always)]
    fn add_slopes(&mut self, wiring: &Wiring, [x2, x3]: [T; 2], sign: f64, slopes: &mut [T]) {
        let weights = &wiring.parameters;
        for neuron in &mut self.0 {
            neuron[2] = T::zero();
        }
        for (j, place) in wiring.last_layer.clone().zip(wiring.output..) {
            self.0[j][2] = T::splat(sign * weights[place]);
            slopes[place] = slopes[place].plus(sign, self.0[j][1]);
        }
        for (j, places) in wiring.neurons.iter().enumerate().rev() {
            let of_sum = self.0[j][2] * sigmoid(self.0[j][0]);
            slopes[places.bias] += of_sum;
            slopes[places.input + 1] += of_sum * x2;
            slopes[places.input + 2] += of_sum * x3;
            for (source, place) in places.sources.clone().zip(places.previous..) {
                slopes[place] += of_sum * self.0[source][1];
                self.0[source][2] = self.0[source][2].plus(weights[place], of_sum);
            }
        }
    }
}
