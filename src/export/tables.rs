//! A model's networks as the flat arrays that the C and Fortran sources index.

use super::shift::ShiftTables;
use crate::material::{DISSIPATION_INPUTS, Model, Network, STRETCH_SKIPS};

pub(super) enum Table {
    Reals(Vec<f64>),
    Integers(Vec<usize>),
}

/// Networks come in the order equilibrium, then each branch's dissipation and energy.
#[derive(Default)]
pub(super) struct Tables {
    /// For each neuron: bias, output weight, six input weights, weights on the layer before.
    weights: Vec<f64>,
    /// For each neuron: where its weights start, and the start and width of the layer before.
    links: Vec<usize>,
    /// Each network's first neuron, then the number of all neurons.
    first: Vec<usize>,
    /// For each network, how many neurons come before its last layer.
    inner: Vec<usize>,
    /// For each network, the two skip weights that do not cancel, and the further ones of finite strain.
    skip: Vec<f64>,
    /// Zero for the equilibrium, then the inverse of each time scale.
    rates: Vec<f64>,
}

impl Tables {
    pub fn new(model: &Model) -> Self {
        let mut tables = Self { first: vec![0], rates: vec![0.0], ..Self::default() };
        model.spring_network().into_iter().for_each(|network| tables.add(network));
        for branch in model.network_branches() {
            tables.add(&branch.dissipation);
            tables.add(&branch.energy);
            tables.rates.push(1.0 / branch.time_scale);
        }
        tables
    }

    fn add(&mut self, network: &Network) {
        let mut before = 0..0;
        for (depth, layer) in network.hidden.iter().enumerate() {
            let is_last = depth + 1 == network.hidden.len();
            for (j, (&bias, input)) in layer.bias.iter().zip(&layer.input).enumerate() {
                self.links.extend([self.weights.len(), before.start, before.len()]);
                self.weights.extend([bias, if is_last { network.output[j] } else { 0.0 }]);
                self.weights.extend(input.iter().chain(&[0.0; 3]).take(DISSIPATION_INPUTS));
                self.weights.extend(layer.previous.get(j).into_iter().flatten());
            }
            before = before.end..before.end + layer.bias.len();
        }
        self.first.push(self.links.len() / 3);
        self.inner.push(before.start);
        self.skip.extend(&network.skip[1..3]);
        let further = network.skip[network.inputs()..].iter().chain(&[0.0; STRETCH_SKIPS]);
        self.skip.extend(further.take(STRETCH_SKIPS));
    }

    pub fn most_neurons(&self) -> usize {
        self.first.windows(2).map(|pair| pair[1] - pair[0]).fold(1, usize::max)
    }

    pub fn inner_neurons(&self) -> usize {
        self.inner.iter().sum()
    }

    pub fn named(self, shift: ShiftTables) -> [(&'static str, Table); 10] {
        [
            ("weights", Table::Reals(self.weights)),
            ("links", Table::Integers(self.links)),
            ("first", Table::Integers(self.first)),
            ("inner", Table::Integers(self.inner)),
            ("skip", Table::Reals(self.skip)),
            ("rates", Table::Reals(self.rates)),
            ("tested", Table::Reals(shift.tested.into())),
            ("wlf", Table::Reals(shift.wlf.into())),
            ("knots", Table::Reals(shift.knots)),
            ("knotslope", Table::Reals(shift.slopes)),
        ]
    }
}
