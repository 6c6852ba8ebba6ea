//! The Burn backend, and the custom op through which our kernels join its tape.

// burn-ndarray is deprecated in favour of burn-flex, which the feature `flex` selects.
#![allow(deprecated)]

use std::sync::{Arc, Mutex};

#[cfg(feature = "flex")]
use burn::backend::Flex;
#[cfg(not(feature = "flex"))]
use burn::backend::NdArray;
use burn::backend::autodiff::checkpoint::{base::Checkpointer, strategy::CheckpointStrategy};
use burn::backend::autodiff::grads::Gradients;
use burn::backend::autodiff::ops::{Backward, Ops, OpsKind, unary};
use burn::backend::tensor::FloatTensor;
use burn::backend::{Autodiff, Backend, Dispatch, backend_extension};
use burn::module::Param;
use burn::tensor::{DType, Device, Tensor, TensorData, read_sync};

use crate::math::Matrix;

#[cfg(feature = "flex")]
type Plain = Flex;
#[cfg(not(feature = "flex"))]
type Plain = NdArray;

/// Carries the derivative of the loss from a kernel's output to its input.
pub(super) type BackwardStep = Box<dyn FnOnce(Matrix) -> Matrix + Send>;
type ForwardStep = Box<dyn FnOnce(Matrix) -> (Matrix, BackwardStep)>;

fn device() -> Device {
    #[cfg(feature = "flex")]
    let device = Device::flex();
    #[cfg(not(feature = "flex"))]
    let device = Device::ndarray();
    device.autodiff()
}

/// Each tensor names f64 itself. The device's default, which would turn the data into f32, belongs
/// to the host program, which may use Burn too.
pub(super) fn tensor<const D: usize>(values: Vec<f64>, shape: [usize; D]) -> Tensor<D> {
    Tensor::from_data(TensorData::new(values, shape), (&device(), DType::F64))
}

pub(super) fn vector(values: Vec<f64>) -> Tensor<1> {
    let length = values.len();
    tensor(values, [length])
}

/// These numbers as a module's parameter.
pub(super) fn list(numbers: &[f64]) -> Param<Tensor<1>> {
    Param::from_tensor(vector(numbers.to_vec()))
}

/// Burn's own sigmoid, and its operations with plain numbers, round to f32.
pub(super) fn sigmoid(x: Tensor<2>) -> Tensor<2> {
    let one = x.ones_like().detach();
    one.clone() / (x.neg().exp() + one)
}

pub(super) fn values<const D: usize>(tensor: Tensor<D>) -> Vec<f64> {
    tensor.into_data().try_into_vec().expect("tensors hold f64")
}

/// Runs `kernel` off the tape, and records its pullback as the backward step.
pub(super) fn custom_op(
    input: Tensor<2>,
    kernel: impl FnOnce(Matrix) -> (Matrix, BackwardStep) + 'static,
) -> Tensor<2> {
    Tensor::from_dispatch(<Dispatch as Custom>::custom(input.into_dispatch(), Box::new(kernel)))
}

#[cfg_attr(feature = "flex", backend_extension(Autodiff, Flex))]
#[cfg_attr(not(feature = "flex"), backend_extension(Autodiff, NdArray))]
trait Custom: Backend {
    fn custom(input: FloatTensor<Self>, kernel: ForwardStep) -> FloatTensor<Self>;
}

impl Custom for Plain {
    fn custom(input: FloatTensor<Self>, kernel: ForwardStep) -> FloatTensor<Self> {
        through::<Self, _>(input, kernel).0
    }
}

impl<B: Custom + Adopt, C: CheckpointStrategy> Custom for Autodiff<B, C> {
    fn custom(input: FloatTensor<Self>, kernel: ForwardStep) -> FloatTensor<Self> {
        let (input, node) = input.into_parts();
        let (output, pullback) = through::<B, _>(input, kernel);
        match Backward::<B, 1>::prepare::<C>(Adjoint, [node]).compute_bound().stateful() {
            OpsKind::Tracked(step) => {
                step.finish(Pending(Arc::new(Mutex::new(Some(pullback)))), output)
            }
            OpsKind::UnTracked(step) => step.finish(output),
        }
    }
}

/// Hands a matrix's buffer to `work` and takes its result's, without copying either.
fn through<B: Adopt, R>(
    input: FloatTensor<B>,
    work: impl FnOnce(Matrix) -> (Matrix, R),
) -> (FloatTensor<B>, R) {
    let device = burn::backend::TensorMetadata::device(&input);
    let data = read_sync(B::float_into_data(input)).expect("the tensor is in main memory");
    let columns = data.shape()[1];
    let values = data.try_into_vec().expect("tensors hold f64");
    let (output, rest) = work(Matrix::from_values(columns, values));
    (B::adopt([output.rows(), output.columns()], output.into_values(), &device), rest)
}

trait Adopt: Backend {
    fn adopt(shape: [usize; 2], values: Vec<f64>, device: &Self::Device) -> FloatTensor<Self> {
        Self::float_from_data(TensorData::new(values, shape), device)
    }
}

#[cfg(feature = "flex")]
impl Adopt for Flex {}
#[cfg(not(feature = "flex"))]
impl Adopt for NdArray {
    /// Burn's own way checks every number in code that we do not optimise.
    fn adopt(shape: [usize; 2], values: Vec<f64>, _: &Self::Device) -> FloatTensor<Self> {
        let array = ndarray::ArrayD::from_shape_vec(&shape[..], values);
        array.expect("the shape is the values' own").into_shared().into()
    }
}

#[derive(Debug)]
struct Adjoint;

/// Burn wants a state that it can clone, though it takes each backward step once.
#[derive(Clone)]
struct Pending(Arc<Mutex<Option<BackwardStep>>>);

impl std::fmt::Debug for Pending {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Pending")
    }
}

impl<B: Adopt> Backward<B, 1> for Adjoint {
    type State = Pending;

    fn backward(self, ops: Ops<Pending, 1>, gradients: &mut Gradients, _: &mut Checkpointer) {
        let pullback = ops.state.0.lock().ok().and_then(|mut slot| slot.take());
        let pullback = pullback.expect("a backward step is taken once");
        unary::<B, _>(ops.parents, ops.node, gradients, |seed| {
            through::<B, _>(seed, |seed| (pullback(seed), ())).0
        });
    }
}
