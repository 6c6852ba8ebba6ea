//! The general form of Mullins softening as a Burn module.
//!
//! ```text
//! η = exp(−Σ outputⱼ [σ(zⱼ + biasⱼ) − σ(biasⱼ)])        zⱼ = inputⱼ (h − W) / (1 + growthⱼ h)
//! ```
//!
//! Training hands its weights to the fused kernel, which `tests.rs` holds to `forward`.

use burn::module::{Module, Param};
use burn::tensor::Tensor;

use super::backend::{list, sigmoid};
use crate::material::SofteningNetwork;

/// A network that never rises with the greatest energy `h`, and is one where the energy `W` equals that.
#[derive(Module, Debug)]
pub(super) struct MonotoneNetwork {
    input: Param<Tensor<1>>,
    growth: Param<Tensor<1>>,
    bias: Param<Tensor<1>>,
    output: Param<Tensor<1>>,
}

impl From<&SofteningNetwork> for MonotoneNetwork {
    fn from(SofteningNetwork { input, growth, bias, output }: &SofteningNetwork) -> Self {
        Self { input: list(input), growth: list(growth), bias: list(bias), output: list(output) }
    }
}

#[cfg_attr(not(test), expect(dead_code, reason = "training takes the fused kernel instead"))]
impl MonotoneNetwork {
    /// `η` for a column of energies and one of their peaks.
    pub fn forward(&self, energy: Tensor<2>, peak: Tensor<2>) -> Tensor<1> {
        let [input, growth, bias, output] = [&self.input, &self.growth, &self.bias, &self.output]
            .map(|each| each.val().unsqueeze::<2>());
        let one = bias.ones_like().detach();
        let z = (peak.clone() - energy).matmul(input) / (peak.matmul(growth) + one);
        let rise = sigmoid(z + bias.clone()) - sigmoid(bias);
        rise.matmul(output.transpose()).neg().exp().squeeze_dim(1)
    }
}
