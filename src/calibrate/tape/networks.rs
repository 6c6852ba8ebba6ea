//! A law as Burn modules: input-convex networks, the networks of softening and of hardening, and the constants of closed forms.
//!
//! ```text
//! z¹ = softplus(input¹ x + bias¹)
//! zᵏ = softplus(inputᵏ x + previousᵏ zᵏ⁻¹ + biasᵏ)
//! N(x) = output · z_last + skip · x
//! P(s; c) = N(I(s), c) − N(0, c) − ∂N/∂x₁(0, c) tr s
//! ```
//!
//! Stresses are derivatives of `P`, and Burn cannot differentiate twice. So training hands the
//! modules' weights to the fused kernel in `material/`, and `tests.rs` holds that kernel to
//! `forward` and Burn's autodiff.

use std::sync::Arc;

use burn::module::{Module, ModuleMapper, ModuleVisitor, Param};
use burn::optim::GradientsParams;
use burn::tensor::Tensor;

use super::backend::{list, tensor, values};
use super::hardening::ResistanceNetwork;
use super::softening::MonotoneNetwork;
use crate::material::{
    Branch, ENERGY_INPUTS, Energy, Model, Network, PronyBranch, Slider, Softening, SpringParts,
};

/// Matrices have a row for each neuron.
#[derive(Module, Debug)]
struct Layer {
    input: Param<Tensor<2>>,
    bias: Param<Tensor<1>>,
    previous: Option<Param<Tensor<2>>>,
}

/// A fully input-convex, non-decreasing network (FICNN) with skip connections.
#[derive(Module, Debug)]
pub(super) struct ConvexNetwork {
    hidden: Vec<Layer>,
    output: Param<Tensor<1>>,
    skip: Param<Tensor<1>>,
}

/// The trained numbers of one part of a law. It has only one of these kinds.
#[derive(Module, Debug, Default)]
struct Part {
    convex: Vec<ConvexNetwork>,
    monotone: Option<MonotoneNetwork>,
    hardening: Option<ResistanceNetwork>,
    /// Those of a closed form.
    constants: Option<Param<Tensor<1>>>,
}

/// A law's networks and constants. Burn visits them in their order, which is that of `Model::parameters`.
#[derive(Module, Debug)]
pub(crate) struct Networks {
    parts: Vec<Part>,
    /// For its scales and units, which are not trained.
    #[module(skip)]
    shape: Arc<Model>,
}

impl From<&Network> for ConvexNetwork {
    fn from(network: &Network) -> Self {
        let matrix = |rows: &[Vec<f64>]| {
            Param::from_tensor(tensor(rows.concat(), [rows.len(), rows[0].len()]))
        };
        let layers = network.hidden.iter().map(|layer| Layer {
            input: matrix(&layer.input),
            bias: list(&layer.bias),
            previous: (!layer.previous.is_empty()).then(|| matrix(&layer.previous)),
        });
        Self { hidden: layers.collect(), output: list(&network.output), skip: list(&network.skip) }
    }
}

#[cfg_attr(not(test), expect(dead_code, reason = "training takes the fused kernel instead"))]
impl ConvexNetwork {
    /// `N(x)` for each row of `x`. Columns beyond the inputs feed only skip connections.
    pub fn forward(&self, x: Tensor<2>) -> Tensor<1> {
        self.forward_with_slope(x).0
    }

    /// `P` for each row of `x`, which holds `I(s)` and then `c`, or the terms of `stretch_skips.rs`.
    pub fn potential(&self, x: Tensor<2>) -> Tensor<1> {
        let (columns, context) = (x.dims()[1], ENERGY_INPUTS..self.hidden[0].input.dims()[1]);
        let only_context =
            (0..columns).map(|column| f64::from(context.contains(&column))).collect();
        let (at_rest, slope) =
            self.forward_with_slope(x.clone() * tensor(only_context, [1, columns]));
        let trace = x.clone().narrow(1, 0, 1).squeeze_dim(1);
        self.forward(x) - at_rest - slope * trace
    }

    /// `N` and `∂N/∂x₁`, by the chain rule from layer to layer.
    fn forward_with_slope(&self, x: Tensor<2>) -> (Tensor<1>, Tensor<1>) {
        let mut before: Option<[Tensor<2>; 2]> = None;
        for Layer { input, bias, previous } in &self.hidden {
            let input = input.val().transpose();
            let mut sum = x.clone().narrow(1, 0, input.dims()[0]).matmul(input.clone())
                + bias.val().unsqueeze();
            let mut sum_slope = input.narrow(0, 0, 1);
            if let Some(([z, z_slope], previous)) = before.zip(previous.as_ref()) {
                sum = sum + z.matmul(previous.val().transpose());
                sum_slope = sum_slope + z_slope.matmul(previous.val().transpose());
            }
            let z = softplus(sum.clone());
            // sigmoid(a) = exp(a − softplus(a)). Burn's own sigmoid rounds to f32.
            before = Some([z.clone(), (sum - z).exp() * sum_slope]);
        }
        let [z, z_slope] = before.expect("a network has a hidden layer");
        let [output, skip] =
            [&self.output, &self.skip].map(|each| each.val().unsqueeze_dim::<2>(1));
        let value = z.matmul(output.clone()) + x.matmul(skip.clone());
        let slope = z_slope.matmul(output) + skip.narrow(0, 0, 1);
        (value.squeeze_dim(1), slope.squeeze_dim(1))
    }
}

/// `m + ln(exp(−m) + exp(a − m))`, which is `ln(1 + exp a)` for any `m`, and cannot overflow with
/// `m = max(a, 0)`.
fn softplus(sum: Tensor<2>) -> Tensor<2> {
    let shift = sum.clone().detach().clamp_min(0.0);
    ((sum - shift.clone()).exp() + shift.clone().neg().exp()).log() + shift
}

impl From<&Model> for Networks {
    fn from(model: &Model) -> Self {
        let closed =
            |constants: &[f64]| Part { constants: Some(list(constants)), ..Part::default() };
        let convex = |networks: &[&Network]| Part {
            convex: networks.iter().map(|&network| network.into()).collect(),
            ..Part::default()
        };
        let mut parts = vec![match &model.equilibrium {
            Energy::Classical(spring) => closed(&spring.constants(model.kinematics)),
            Energy::Network(network) => convex(&[network]),
        }];
        let SpringParts { ogden, softening, .. } = &model.spring_parts;
        parts.extend(ogden.iter().map(|term| closed(&[term.modulus, term.exponent])));
        parts.extend(softening.iter().map(|softening| match softening {
            Softening::OgdenRoxburgh(_) => closed(&softening.parameters()),
            Softening::Network(network) => {
                Part { monotone: Some(network.into()), ..Part::default() }
            }
        }));
        parts.extend(model.branches.iter().map(|branch| match branch {
            &Branch::Linear(PronyBranch { bulk, shear, bulk_time, shear_time }) => {
                closed(&[bulk, shear, bulk_time, shear_time])
            }
            Branch::Networks(own) => convex(&[&own.energy, &own.dissipation]),
        }));
        for slider in &model.sliders {
            // The network stands between the constants of the hardening, and those of the rate and the pressure.
            let (mut before, mut after) =
                (Slider { rate: None, pressure: None, ..slider.clone() }, slider.parameters());
            after.drain(..before.parameters().len());
            let network = before.hardening.network.take();
            parts.push(closed(&before.parameters()));
            parts.extend(
                network.map(|own| Part { hardening: Some((&own).into()), ..Part::default() }),
            );
            parts.extend((!after.is_empty()).then(|| closed(&after)));
        }
        parts.extend(model.shift.iter().map(|shift| closed(&shift.parameters())));
        Self { parts, shape: Arc::new(model.clone()) }
    }
}

impl Networks {
    /// The law that the present weights make.
    pub fn model(&self) -> Model {
        self.shape.with_parameters(&self.weights())
    }

    pub(super) fn weights(&self) -> Vec<f64> {
        let mut weights = Weights(Vec::new());
        self.visit(&mut weights);
        weights.0
    }

    /// All weights in one row, on the tape.
    pub(super) fn packed(&self) -> Tensor<2> {
        let mut parts = Pack(Vec::new());
        self.visit(&mut parts);
        Tensor::cat(parts.0, 0).unsqueeze()
    }

    /// The same parameters with other values.
    pub(super) fn with_weights(self, weights: &[f64]) -> Self {
        self.map(&mut Load(weights))
    }

    /// With negative weights raised to zero, which keeps the networks convex.
    pub(super) fn clamped(self) -> Self {
        let pairs = self.weights().into_iter().zip(self.shape.roles());
        let weights: Vec<f64> =
            pairs.map(|(weight, role)| weight.max(role.lower_bound())).collect();
        self.with_weights(&weights)
    }

    /// A packed gradient as Burn's optimizers take it.
    pub(super) fn unpack_gradient(&self, gradient: &[f64]) -> GradientsParams {
        let mut unpacked = Unpack(gradient, GradientsParams::new());
        self.visit(&mut unpacked);
        unpacked.1
    }
}

/// Runs the tape backwards from `scalar`, and packs its derivatives by the module's parameters.
pub(super) fn gradient(module: &impl Module, scalar: Tensor<1>) -> Vec<f64> {
    let mut packed =
        PackGradient(GradientsParams::from_grads(scalar.backward(), module), Vec::new());
    module.visit(&mut packed);
    packed.1
}

/// Takes the first numbers of `rest`, as a tensor of this shape.
fn take<const D: usize>(rest: &mut &[f64], shape: [usize; D]) -> Tensor<D> {
    let own = rest.split_off(..shape.iter().product::<usize>());
    tensor(own.expect("there is a number for each weight").to_vec(), shape)
}

struct Weights(Vec<f64>);

impl ModuleVisitor for Weights {
    fn visit_float<const D: usize>(&mut self, parameter: &Param<Tensor<D>>) {
        self.0.extend(values(parameter.val()));
    }
}

struct Pack(Vec<Tensor<1>>);

impl ModuleVisitor for Pack {
    fn visit_float<const D: usize>(&mut self, parameter: &Param<Tensor<D>>) {
        self.0.push(parameter.val().reshape([-1]));
    }
}

struct PackGradient(GradientsParams, Vec<f64>);

impl ModuleVisitor for PackGradient {
    fn visit_float<const D: usize>(&mut self, parameter: &Param<Tensor<D>>) {
        let gradient = self.0.remove::<D>(parameter.id);
        self.1.extend(values(gradient.expect("every parameter is on the tape")));
    }
}

struct Unpack<'a>(&'a [f64], GradientsParams);

impl ModuleVisitor for Unpack<'_> {
    fn visit_float<const D: usize>(&mut self, parameter: &Param<Tensor<D>>) {
        self.1.register(parameter.id, take(&mut self.0, parameter.dims()).inner());
    }
}

struct Load<'a>(&'a [f64]);

impl ModuleMapper for Load<'_> {
    fn map_float<const D: usize>(&mut self, parameter: Param<Tensor<D>>) -> Param<Tensor<D>> {
        parameter.map(|old| take(&mut self.0, old.dims()).require_grad())
    }
}
