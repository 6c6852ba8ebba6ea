//! The fused kernel against the modules' `forward` and Burn's autodiff, which share no code with it.

use std::f64::consts::FRAC_1_SQRT_2;

use burn::module::{Module, ModuleVisitor, Param, ParamId};
use burn::tensor::Tensor;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::backend::{tensor, values};
use super::hardening::ResistanceNetwork;
use super::networks::{ConvexNetwork, gradient};
use super::softening::MonotoneNetwork;
use super::*;
use crate::calibrate::budget::Budget;
use crate::calibrate::published;
use crate::fem::samples::{COUPON, experiment, linear_material};
use crate::material::Kinematics;
use crate::material::tests::parts::listed;
use crate::material::tests::{assert_close, kernel_derivatives, random_model};
use crate::material::{Hardening, HardeningNetwork};
use crate::material::{Law, Model, Network, Softening, SofteningNetwork};
use crate::math::{Matrix3, dot};

/// An energy and a dissipation potential of each shape.
fn networks() -> Vec<Network> {
    let shapes: [&[usize]; 3] = [&[3], &[2, 3], &[3, 1, 2]];
    let models = shapes.iter().zip(0..).map(|(widths, seed)| random_model(seed, widths, 1));
    models.flat_map(|model| Vec::from_iter(model.networks().skip(1).cloned())).collect()
}

/// `P` of each row of Mandel components, with the invariants taken from full 3 × 3 matrices.
fn potential(module: &ConvexNetwork, mandel: Tensor<2>, context: &[f64]) -> Tensor<1> {
    const FULL: [usize; 9] = [0, 3, 4, 3, 1, 5, 4, 5, 2];
    let count = mandel.dims()[0];
    let entry =
        |k: usize| f64::from(FULL[k % 9] == k / 9) * if k / 9 < 3 { 1.0 } else { FRAC_1_SQRT_2 };
    let full =
        mandel.clone().matmul(tensor((0..54).map(entry).collect(), [6, 9])).reshape([count, 3, 3]);
    let squared_norm = |s: Tensor<3>| (s.clone() * s).reshape([count, 9]).sum_dim(1);
    let trace = mandel.narrow(1, 0, 3).sum_dim(1);
    let spherical = trace.clone() * trace.clone() * tensor(vec![1.0 / 3.0], [1, 1]);
    let mut inputs = vec![
        trace,
        squared_norm(full.clone()) - spherical,
        squared_norm(full.clone().matmul(full)),
    ];
    if !context.is_empty() {
        inputs.push(tensor(context.repeat(count), [count, 3]));
    }
    module.potential(Tensor::cat(inputs, 1))
}

#[test]
fn forward_is_the_network_of_the_model_file() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for network in networks() {
        let inputs = network.inputs();
        let mut x: Vec<f64> = (0..5 * inputs).map(|_| random.random_range(-3.0..3.0)).collect();
        let forward = |x: &[f64]| {
            values(ConvexNetwork::from(&network).forward(tensor(x.to_vec(), [5, inputs])))
        };
        for _ in 0..2 {
            let expected: Vec<f64> = x.chunks(inputs).map(|row| network.value(row)).collect();
            assert_close(&forward(&x), &expected, 1e-14);
            // Where a plain softplus overflows.
            x.iter_mut().for_each(|x| *x *= 1e4);
        }
    }
}

#[test]
fn the_kernel_gives_the_potentials_of_forward_and_their_derivatives() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for network in networks() {
        let module = ConvexNetwork::from(&network);
        let [s, direction]: [[f64; 6]; 2] =
            [(); 2].map(|()| std::array::from_fn(|_| random.random_range(-0.8..0.8)));
        let context = [-0.3, 0.7, 0.4];
        let own_context = &context[..network.inputs() - 3];
        let kernel = kernel_derivatives(&network, s, context, direction);

        // The kernel holds only derivatives, so its potential is the work ∫ ∂P/∂s · ds from rest.
        // Simpson's rule with 400 intervals is good to about 400⁻⁴.
        let power = |k: u32| {
            let at = s.map(|x| x * f64::from(k) / 400.0);
            let weight = if k.is_multiple_of(400) { 1.0 } else { f64::from(2 + 2 * (k % 2)) };
            weight * dot(&kernel_derivatives(&network, at, context, direction).gradient, &s)
        };
        let work = (0..=400).map(power).sum::<f64>() / 1200.0;
        assert_close(
            &[work],
            &values(potential(&module, tensor(s.to_vec(), [1, 6]), own_context)),
            1e-9,
        );

        // Burn has no second derivatives, so those are central differences of its first ones,
        // which are good to about the square of their step.
        const STEP: f64 = 1e-5;
        let moved = |by: f64| (0..6).map(|i| s[i] + by * direction[i]).collect::<Vec<_>>();
        let rows = tensor([moved(0.0), moved(STEP), moved(-STEP)].concat(), [3, 6]).require_grad();
        let tape = potential(&module, rows.clone(), own_context).sum().backward();
        let by_tensor = values(rows.grad(&tape).unwrap());
        assert_close(&kernel.gradient, &by_tensor[..6], 1e-13);
        let difference = |ahead: &[f64], behind: &[f64]| -> Vec<f64> {
            ahead.iter().zip(behind).map(|(a, b)| (a - b) / (2.0 * STEP)).collect()
        };
        let curvature = kernel.hessian.map(|row| dot(&row, &direction));
        assert_close(&curvature, &difference(&by_tensor[6..12], &by_tensor[12..]), 1e-8);
        let [ahead, behind] = [STEP, -STEP].map(|by| {
            gradient(&module, potential(&module, tensor(moved(by), [1, 6]), own_context))
        });
        assert_close(&kernel.by_parameters, &difference(&ahead, &behind), 1e-8);
    }
}

/// At a strain scale of one, the Kirchhoff stress is `s₀ ∂P/∂e` in principal logarithmic strains.
#[test]
fn the_finite_strain_kernel_gives_the_stress_of_forward() {
    let strains = [0.7, -0.2, -0.4];
    for widths in [&[3][..], &[2, 3]] {
        let mut model = random_model(4, widths, 0).with_kinematics(Kinematics::Finite);
        model.strain_scale = 1.0;
        model.spring_network_mut().unwrap().skip[3..].copy_from_slice(&[0.3, 0.2, 0.1]);
        let number = |value: f64| tensor(vec![value], [1, 1]);
        let e = tensor(strains.to_vec(), [1, 3]).require_grad();
        let trace = e.clone().sum_dim(1);
        let deviator = e.clone() - trace.clone() * number(1.0 / 3.0);
        let [first, second] = [2.0, -2.0].map(|n| (deviator.clone() * number(n)).exp().sum_dim(1));
        let [x2, x3] = [&first, &second].map(|i| (i.clone() - number(3.0)) * number(0.5));
        let [log1, log2] = [first, second].map(|i| (i * number(1.0 / 3.0)).log() * number(1.5));
        let square = x2.clone() * x2.clone() * number(0.5);
        let x = Tensor::cat(vec![trace, x2, x3, log1, log2, square], 1);
        let tape =
            ConvexNetwork::from(model.spring_network().unwrap()).potential(x).sum().backward();

        let gradient = Matrix3::diagonal(strains.map(f64::exp));
        let stress = model.point().finite_solid(gradient.0, 0.0, &mut []).unwrap().cauchy_stress;
        let scaled = [0, 1, 2].map(|i| stress[i][i] * gradient.determinant() / model.stress_scale);
        assert_close(&scaled, &values(e.grad(&tape).unwrap()), 1e-12);
    }
}

#[test]
fn the_kernel_softens_as_forward_does_and_has_its_derivatives() {
    let network = SofteningNetwork {
        input: vec![2.0, 6.0, 0.3],
        growth: vec![0.8, 0.0, 1.5],
        bias: vec![-0.5, 0.4, 2.0],
        output: vec![0.9, 0.6, 0.2],
    };
    let (module, function) = (MonotoneNetwork::from(&network), Softening::Network(network));
    for [energy, peak] in [[0.0, 0.3], [0.7, 2.0], [1.99, 2.0]] {
        let inputs = [energy, peak].map(|value| tensor(vec![value], [1, 1]).require_grad());
        let factor = || module.forward(inputs[0].clone(), inputs[1].clone());
        let mut slopes = [0.0; 12];
        let kernel = function.evaluate(energy, peak, 1.0, Some(&mut slopes));
        assert_close(&slopes, &gradient(&module, factor()), 1e-12);
        let tape = factor().backward();
        let [of_energy, of_peak] =
            inputs.each_ref().map(|input| values(input.grad(&tape).unwrap())[0]);
        assert_close(&kernel, &[values(factor())[0], of_energy, of_peak], 1e-12);
    }
}

#[test]
fn the_kernel_hardens_as_forward_does_and_has_its_derivatives() {
    let network = HardeningNetwork {
        strain: 0.01,
        input: vec![2.0, 6.0, 0.3],
        bias: vec![-0.5, -9.0, 2.0],
        output: vec![0.9, -0.6, 0.2],
    };
    let module = ResistanceNetwork::from(&network);
    let hardening = Hardening { network: Some(network), ..Hardening::default() };
    for plastic in [0.003_f64, 0.04, 2.0] {
        let input = tensor(vec![(plastic / 0.01).ln_1p()], [1, 1]).require_grad();
        let mut slopes = [0.0; 10];
        let kernel = hardening.evaluate(1.0, plastic, Some(&mut slopes));
        assert_close(&slopes[1..], &gradient(&module, module.forward(input.clone())), 1e-12);
        let factor = module.forward(input.clone());
        let of_input = values(input.grad(&factor.backward()).unwrap())[0];
        assert_close(&kernel, &[values(factor)[0], of_input / (plastic + 0.01)], 1e-12);
    }
}

#[test]
fn the_tape_gives_the_gradient_of_the_loss_for_every_part() {
    const STEP: f64 = 1e-5;
    let data = [experiment(COUPON, &Law::from(&linear_material()), None)];
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for model in listed().into_iter().filter(|model| !model.parts_beyond_networks().is_empty()) {
        // With this strain scale, the coupon's strains are large enough to show every part.
        let mut model = Model { strain_scale: 0.03, ..model };
        if let Some(Softening::OgdenRoxburgh(own)) = &mut model.spring_parts.softening {
            own.m *= 1e-3;
        }
        for slider in model.sliders.iter_mut().filter(|_| model.kinematics == Kinematics::Finite) {
            slider.yield_stress *= 0.03;
        }
        let objective =
            published::objective(&data.each_ref(), model.kinematics, 0.0, usize::MAX, usize::MAX)
                .unwrap();
        let evaluate = |model: &Model| objective.evaluate(&Networks::from(model)).unwrap();
        let (parameters, gradient) = (model.parameters(), evaluate(&model).gradient);
        assert_eq!(Networks::from(&model).weights(), parameters);
        let direction =
            Vec::from_iter(parameters.iter().map(|value| value * random.random_range(-1.0..1.0)));
        let [above, below] = [STEP, -STEP].map(|step| {
            let moved =
                parameters.iter().zip(&direction).map(|(value, change)| value + step * change);
            evaluate(&model.with_parameters(&Vec::from_iter(moved))).parts.iter().sum::<f64>()
        });
        assert_close(&[dot(&gradient, &direction)], &[(above - below) / (2.0 * STEP)], 1e-4);
    }
}

#[test]
fn clamping_spares_the_biases() {
    let model = random_model(0, &[2, 3], 2);
    let lowered: Vec<f64> = model.parameters().iter().map(|weight| weight - 0.3).collect();
    let clamped = Networks::from(&model).with_weights(&lowered).clamped().model();
    let expected = lowered.iter().zip(model.roles()).map(|(x, role)| x.max(role.lower_bound()));
    assert_eq!(clamped.parameters(), expected.collect::<Vec<_>>());
}

#[test]
fn a_descent_keeps_its_parameters_and_their_shapes() {
    struct Shapes(Vec<(ParamId, Vec<usize>)>);
    impl ModuleVisitor for Shapes {
        fn visit_float<const D: usize>(&mut self, parameter: &Param<Tensor<D>>) {
            self.0.push((parameter.id, parameter.dims().to_vec()));
        }
    }
    let shapes = |networks: &Networks| {
        let mut shapes = Shapes(Vec::new());
        networks.visit(&mut shapes);
        shapes.0
    };
    let data = [experiment(COUPON, &Law::from(&linear_material()), None)];
    let objective =
        published::objective(&data.each_ref(), Kinematics::Small, 0.0, 10, usize::MAX).unwrap();
    let model = random_model(0, &[2, 4], 0);
    let sizes = vec![1.0; model.parameters().len()];
    for descend in [slsqp::descend, adam::descend, lbfgs::descend] {
        let budget = Budget::new(&(), 1, 0.0);
        let mut descent =
            Descent::run(Optimizer::Adam, &objective, model.clone(), &[], &sizes, budget);
        let (before, loss) = (shapes(&descent.networks), descent.loss);
        descent.budget = Budget::new(&(), 20, 0.0);
        descend(&mut descent);
        assert!(descent.loss < loss && shapes(&descent.networks) == before);
        let dimensions: Vec<_> = before.iter().map(|(_, shape)| &shape[..]).collect();
        assert_eq!(dimensions, [&[2, 3][..], &[2], &[4, 3], &[4], &[4, 2], &[4], &[3]]);
    }
}
