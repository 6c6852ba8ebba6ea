//! A law's input-convex networks as Burn modules.

use burn::module::{Module, ModuleMapper, Param};
use burn::optim::GradientsParams;
use burn::tensor::Tensor;

use super::backend::{values, vector};
use crate::material::{Model, Network};

/// Matrices are stored row after row, as the kernel reads them.
#[derive(Module, Debug)]
struct Layer {
    input: Param<Tensor<1>>,
    bias: Param<Tensor<1>>,
    previous: Option<Param<Tensor<1>>>,
}

#[derive(Module, Debug)]
struct ConvexNetwork {
    hidden: Vec<Layer>,
    output: Param<Tensor<1>>,
    skip: Param<Tensor<1>>,
}

/// The equilibrium energy, then each branch's energy and dissipation.
#[derive(Module, Debug)]
pub(super) struct Networks {
    networks: Vec<ConvexNetwork>,
}

impl From<&Model> for Networks {
    fn from(model: &Model) -> Self {
        let parameter = |numbers: Vec<f64>| Param::from_tensor(vector(numbers));
        let network = |network: &Network| {
            let layers = network.hidden.iter().map(|layer| Layer {
                input: parameter(layer.input.concat()),
                bias: parameter(layer.bias.clone()),
                previous: (!layer.previous.is_empty()).then(|| parameter(layer.previous.concat())),
            });
            ConvexNetwork {
                hidden: layers.collect(),
                output: parameter(network.output.clone()),
                skip: parameter(network.skip.clone()),
            }
        };
        Self { networks: model.networks().map(network).collect() }
    }
}

impl Networks {
    /// In the order of `Model::parameters`.
    fn parameters(&self) -> impl Iterator<Item = &Param<Tensor<1>>> {
        self.networks.iter().flat_map(|network| {
            let layers = (network.hidden.iter())
                .flat_map(|layer| [&layer.input, &layer.bias].into_iter().chain(&layer.previous));
            layers.chain([&network.output, &network.skip])
        })
    }

    pub fn packed(&self) -> Tensor<1> {
        Tensor::cat(self.parameters().map(Param::val).collect(), 0)
    }

    pub fn packed_gradient(&self, gradients: &GradientsParams) -> Vec<f64> {
        let parts = self.parameters().filter_map(|parameter| gradients.get::<1>(parameter.id));
        parts.flat_map(values).collect()
    }

    /// With negative weights raised to zero, which keeps the networks convex.
    pub fn clamped(self) -> Self {
        self.map(&mut Clamp { in_bias: false })
    }
}

struct Clamp {
    in_bias: bool,
}

impl ModuleMapper for Clamp {
    fn enter_module(&mut self, name: &str, _container: &str) {
        self.in_bias = name == "bias";
    }

    fn map_float<const D: usize>(&mut self, parameter: Param<Tensor<D>>) -> Param<Tensor<D>> {
        if self.in_bias {
            return parameter;
        }
        parameter.map(|weights| weights.clamp_min(0.0).detach().require_grad())
    }
}
