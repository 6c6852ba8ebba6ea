//! Derivatives of a potential whose network has one hidden layer: they need only the sigmoid.

use super::Network;
use super::potential::Slopes;
use crate::math::{Real, sigmoid};

pub(super) struct Shallow<T> {
    neurons: Vec<Neuron<T>>,
    skip: [f64; 3],
}

struct Neuron<T> {
    input: [f64; 6],
    bias: f64,
    output: f64,
    /// The output weight times the first three input weights.
    gain: [f64; 3],
    /// The sigmoid at the latest input, and with the potential's own tensor at zero.
    active: T,
    at_rest: T,
}

impl<T: Real> Shallow<T> {
    #[inline(always)]
    pub fn new(network: &Network) -> Self {
        let layer = &network.hidden[0];
        let mut neurons = Vec::with_capacity(layer.bias.len());
        for (j, &output) in network.output.iter().enumerate() {
            let mut input = [0.0; 6];
            input[..network.inputs()].copy_from_slice(&layer.input[j]);
            let (bias, gain) = (layer.bias[j], [0, 1, 2].map(|i| output * input[i]));
            let at_rest = sigmoid(T::splat(bias));
            neurons.push(Neuron { input, bias, output, gain, active: at_rest, at_rest });
        }
        Self { neurons, skip: [0, 1, 2].map(|i| network.skip[i]) }
    }

    #[inline(always)]
    pub fn slopes<const INPUTS: usize>(&mut self, x: [T; 3], context: [T; 3]) -> Slopes<T> {
        let mut slopes = Slopes::zero();
        let Slopes { first, second, mixed } = &mut slopes;
        *first = [T::zero(), T::splat(self.skip[1]), T::splat(self.skip[2])];
        for neuron in &mut self.neurons {
            let Neuron { input, gain, .. } = *neuron;
            let mut sum = T::splat(neuron.bias);
            if INPUTS > 3 {
                for i in 0..3 {
                    sum = sum.plus(input[3 + i], context[i]);
                }
                neuron.at_rest = sigmoid(sum);
            }
            for i in 0..3 {
                sum = sum.plus(input[i], x[i]);
            }
            let (active, at_rest) = (sigmoid(sum), neuron.at_rest);
            neuron.active = active;
            let bend = active.mul_sub_from(active, active);
            for a in 0..3 {
                first[a] = first[a].plus(gain[a], if a == 0 { active - at_rest } else { active });
                let row = bend.times(gain[a]);
                for b in a..3 {
                    second[a][b] = second[a][b].plus(input[b], row);
                }
                if INPUTS > 3 {
                    let rest_bend = at_rest.mul_sub_from(at_rest, at_rest);
                    let row = if a == 0 { row.plus(-gain[0], rest_bend) } else { row };
                    for b in 0..3 {
                        mixed[a][b] = mixed[a][b].plus(input[3 + b], row);
                    }
                }
            }
        }
        (second[1][0], second[2][0], second[2][1]) = (second[0][1], second[0][2], second[1][2]);
        slopes
    }

    #[inline(always)]
    pub fn add_parameter_slopes<const INPUTS: usize>(
        &self,
        x: [T; 3],
        context: [T; 3],
        weights: [T; 3],
        sums: &mut [T],
    ) {
        let width = self.neurons.len();
        let (inputs, rest) = sums.split_at_mut(width * INPUTS);
        let (biases, rest) = rest.split_at_mut(width);
        let (outputs, skips) = rest.split_at_mut(width);
        for (j, (neuron, row)) in
            self.neurons.iter().zip(inputs.chunks_exact_mut(INPUTS)).enumerate()
        {
            let Neuron { input, output, active, at_rest, .. } = *neuron;
            let of_trace = weights[0].times(input[0]);
            let of_all = of_trace.plus(input[1], weights[1]).plus(input[2], weights[2]);
            outputs[j] += at_rest.mul_sub_from(of_trace, active * of_all);
            let through_sum = (active.mul_sub_from(active, active) * of_all).times(output);
            let through_bias =
                through_sum.plus(-output, at_rest.mul_sub_from(at_rest, at_rest) * of_trace);
            biases[j] += through_bias;
            for i in 0..3 {
                let direct = (if i == 0 { active - at_rest } else { active }).times(output);
                row[i] = through_sum.mul_add(x[i], direct.mul_add(weights[i], row[i]));
                if INPUTS > 3 {
                    row[3 + i] = through_bias.mul_add(context[i], row[3 + i]);
                }
            }
        }
        skips[1] += weights[1];
        skips[2] += weights[2];
    }
}
