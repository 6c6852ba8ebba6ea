//! An input-convex, non-decreasing network with skip connections, as a model file stores it.

use serde::{Deserialize, Serialize};

#[cfg(test)]
use crate::math::softplus;

/// An energy reads the three invariants of a strain.
pub(crate) const ENERGY_INPUTS: usize = 3;
/// A dissipation potential reads those of its force, then those of the total strain.
pub(crate) const DISSIPATION_INPUTS: usize = 6;
/// At finite strain an energy has this many more skip weights; `stretch_skips.rs` has their terms.
pub(crate) const STRETCH_SKIPS: usize = 3;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Network {
    pub hidden: Vec<Layer>,
    pub output: Vec<f64>,
    pub skip: Vec<f64>,
}

/// Matrices have a row for each neuron. `previous` is empty in the first layer.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Layer {
    pub input: Vec<Vec<f64>>,
    pub bias: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub previous: Vec<Vec<f64>>,
}

impl Network {
    /// A network of zeros with hidden layers of these widths.
    pub fn zeros(inputs: usize, widths: &[usize]) -> Self {
        let layer = |(index, &width): (usize, &usize)| Layer {
            input: vec![vec![0.0; inputs]; width],
            bias: vec![0.0; width],
            previous: index
                .checked_sub(1)
                .map_or(Vec::new(), |before| vec![vec![0.0; widths[before]]; width]),
        };
        Self {
            hidden: widths.iter().enumerate().map(layer).collect(),
            output: vec![0.0; widths.last().copied().unwrap_or(0)],
            skip: vec![0.0; inputs],
        }
    }

    pub fn inputs(&self) -> usize {
        self.hidden[0].input[0].len()
    }

    /// Whether an energy is the sum of one of the volume and one of the shape: only neurons of the last
    /// layer read the trace, and those read nothing else.
    pub fn has_volume_apart(&self) -> bool {
        self.hidden.iter().enumerate().all(|(depth, layer)| {
            layer.input.iter().enumerate().filter(|(_, row)| row[0] != 0.0).all(|(neuron, row)| {
                let mut others =
                    row[1..].iter().chain(layer.previous.get(neuron).into_iter().flatten());
                depth + 1 == self.hidden.len() && others.all(|&weight| weight == 0.0)
            })
        })
    }

    /// Makes it so: leaves the change of volume to the first neuron of the last layer, and gives that neuron no
    /// other job.
    #[cfg(feature = "train")]
    pub fn part_volume_from_shape(&mut self) {
        let own = self.hidden.last().map_or(0.0, |layer| layer.input[0][0]);
        self.hidden.iter_mut().flat_map(|layer| &mut layer.input).for_each(|row| row[0] = 0.0);
        if let Some(layer) = self.hidden.last_mut() {
            layer.input[0] = vec![own, 0.0, 0.0];
            layer.previous.iter_mut().take(1).for_each(|row| row.fill(0.0));
        }
    }

    /// Every number in the order that gradients use: each layer's input, bias and previous
    /// weights, then output, then skip.
    pub fn parameters(&self) -> impl Iterator<Item = f64> {
        let layers = self.hidden.iter().flat_map(|layer| {
            layer.input.iter().flatten().chain(&layer.bias).chain(layer.previous.iter().flatten())
        });
        layers.chain(&self.output).chain(&self.skip).copied()
    }

    /// The numbers of [`Self::parameters`] with the part that each plays.
    pub fn parameters_mut(&mut self) -> impl Iterator<Item = (Role, &mut f64)> {
        let inputs = self.inputs();
        let skip = move |i: usize| i.checked_sub(inputs).map_or(Role::Skip(i), Role::StretchSkip);
        let layers = self.hidden.iter_mut().flat_map(|layer| {
            let input = layer.input.iter_mut().flat_map(|row| row.iter_mut().enumerate());
            (input.map(|(i, weight)| (Role::Input(i), weight)))
                .chain(layer.bias.iter_mut().map(|bias| (Role::Bias, bias)))
                .chain(layer.previous.iter_mut().flatten().map(|weight| (Role::Previous, weight)))
        });
        layers
            .chain(self.output.iter_mut().map(|weight| (Role::Output, weight)))
            .chain(self.skip.iter_mut().enumerate().map(move |(i, weight)| (skip(i), weight)))
    }

    #[cfg(test)]
    pub fn value(&self, x: &[f64]) -> f64 {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let last = self.hidden.iter().fold(Vec::new(), |before, layer| {
            let carried = |j: usize| layer.previous.get(j).map_or(0.0, |row| dot(row, &before));
            let neuron = |j: usize| softplus(dot(&layer.input[j], x) + carried(j) + layer.bias[j]);
            (0..layer.bias.len()).map(neuron).collect()
        });
        dot(&self.output, &last) + dot(&self.skip, x)
    }
}

/// What a parameter does; the number is the input that it weighs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Input(usize),
    Bias,
    Previous,
    Output,
    Skip(usize),
    StretchSkip(usize),
    /// A parameter of the temperature shift.
    Shift,
    /// Any other number that must not be negative: a closed form's constant, or a weight of softening or hardening.
    Constant,
    /// The exponent of an Ogden term or of the temperature, or a part of the exponent in hardening.
    Exponent,
    /// A strain or a rate that others are divided by, so that it must stay above zero.
    Divisor,
}

impl Role {
    /// The skip weights on the trace and on the total strain cancel in a potential.
    pub fn has_effect(self) -> bool {
        !matches!(self, Self::Skip(0 | 3..))
    }

    /// Convexity needs non-negative weights; biases and exponents are free.
    pub fn lower_bound(self) -> f64 {
        match self {
            Self::Bias | Self::Exponent => f64::NEG_INFINITY,
            Self::Divisor => 1e-30,
            _ => 0.0,
        }
    }
}
