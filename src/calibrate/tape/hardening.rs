//! The network of hardening as a Burn module: the factor that it puts on a slider's resistance.
//!
//! ```text
//! exp(Σ outputⱼ [σ(inputⱼ x + biasⱼ) − σ(biasⱼ)])        x = ln(1 + p/p_N)
//! ```
//!
//! Training hands its weights to the fused kernel, which `tests.rs` holds to `forward`.

use burn::module::{Module, Param};
use burn::tensor::Tensor;

use super::backend::{list, sigmoid};
use crate::material::HardeningNetwork;

/// A network that is positive for any weights, and one before the first plastic strain.
#[derive(Module, Debug)]
pub(super) struct ResistanceNetwork {
    input: Param<Tensor<1>>,
    bias: Param<Tensor<1>>,
    output: Param<Tensor<1>>,
}

impl From<&HardeningNetwork> for ResistanceNetwork {
    fn from(HardeningNetwork { input, bias, output, .. }: &HardeningNetwork) -> Self {
        Self { input: list(input), bias: list(bias), output: list(output) }
    }
}

#[cfg_attr(not(test), expect(dead_code, reason = "training takes the fused kernel instead"))]
impl ResistanceNetwork {
    /// The factor for a column of `x`.
    pub fn forward(&self, x: Tensor<2>) -> Tensor<1> {
        let [input, bias, output] =
            [&self.input, &self.bias, &self.output].map(|each| each.val().unsqueeze::<2>());
        let rise = sigmoid(x.matmul(input) + bias.clone()) - sigmoid(bias);
        rise.matmul(output.transpose()).exp().squeeze_dim(1)
    }
}
