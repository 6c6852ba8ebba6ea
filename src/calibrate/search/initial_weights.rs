//! Networks that equal a classical law, or stray from it at random, at the scale of the data.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::bulk::LINEAR_INPUT;
use super::classical_coordinates::ClassicalCoordinates;
use super::initial_parts;
use crate::calibrate::term::LeastSquares;
use crate::material::{
    Classical, ENERGY_INPUTS, Energy, Hyperelastic, Kinematics, Model, Moduli, Network, Prony,
    PronyBranch, Role,
};
use crate::math::sigmoid;

use crate::units::ModelUnits;

/// The input of the neuron that gives the bulk modulus, at a typical strain, in a random start.
const RANDOM_INPUT: f64 = 0.3;
/// With this bias a neuron's slope is an exponential to round-off, and stays one over 13 decades.
const EXPONENTIAL_BIAS: f64 = -45.0;

/// A model, and the typical size of each of its parameters.
pub(super) struct InitialWeights {
    pub model: Model,
    pub sizes: Vec<f64>,
}

/// A typical strain of the tests, and the modulus that turns it into a typical stress.
fn scales(classical: &Classical, sample: &LeastSquares) -> [f64; 2] {
    let strain = sample.high_elastic_strain(f64::INFINITY, classical.shift.as_ref());
    [strain, 2.0 * classical.prony.instantaneous().shear]
}

/// The classical law in its closed forms, at the scales of the tests.
pub(super) fn closed_forms(
    classical: &Classical,
    units: &ModelUnits,
    sample: &LeastSquares,
) -> Model {
    let [strain, modulus] = scales(classical, sample);
    Model::of_closed_forms(classical, units.clone(), [strain, modulus * strain])
}

/// Without `random`, the networks equal the classical law, whose spring must then have no further parts. The
/// hidden layers are those of the equilibrium spring, and those of the branches.
pub(super) fn from_classical(
    classical: &Classical,
    coordinates: &ClassicalCoordinates,
    units: &ModelUnits,
    sample: &LeastSquares,
    [widths, of_branches]: [&[usize]; 2],
    mut random: Option<&mut ChaCha8Rng>,
) -> InitialWeights {
    let (prony, kinematics) = (&classical.prony, classical.kinematics());
    let elastic_strain = |time: f64| sample.high_elastic_strain(time, classical.shift.as_ref());
    let [strain, modulus] = scales(classical, sample);
    let times: Vec<f64> = prony.branches.iter().map(|branch| branch.shear_time).collect();
    let mut model = Model {
        equilibrium: Energy::Network(Network::zeros(ENERGY_INPUTS, widths)),
        shift: classical.shift.clone(),
        ..Model::zeros(units.clone(), [strain, modulus * strain], &times, of_branches)
    }
    .with_kinematics(kinematics);
    let mut sizes = model.clone();
    if let Some(shift) = sizes.shift.as_mut().filter(|_| coordinates.holds_shift()) {
        shift.form.parameters_mut().into_iter().for_each(|size| *size = 0.0);
    }
    // In the order of `Model::networks`.
    let quadratic = |moduli, amplitude| Quadratic { moduli, amplitude, kinematics };
    let mut forms = vec![quadratic([prony.bulk, prony.shear].map(|value| value / modulus), 1.0)];
    for own in &prony.branches {
        let [bulk, shear] = [own.bulk, own.shear].map(|value| value / modulus);
        let amplitude = (elastic_strain(own.shear_time) / strain).max(1e-3);
        let volumetric =
            if bulk > 0.0 { own.shear_time / (9.0 * bulk * own.bulk_time) } else { 0.0 };
        let force = 2.0 * shear.max(bulk / 3.0) * amplitude;
        forms.extend([
            quadratic([bulk, shear], amplitude),
            quadratic([volumetric, 1.0 / (4.0 * shear)], force),
        ]);
    }
    for (form, (network, sizes)) in forms.iter().zip(model.networks_mut().zip(sizes.networks_mut()))
    {
        form.fill(network, sizes, random.as_deref_mut());
    }
    if let (Some(spring), Some(network), Some(sizes)) =
        (&classical.hyperelastic, model.spring_network_mut(), sizes.spring_network_mut())
    {
        shape_spring(spring, strain, network, sizes, random.as_deref_mut());
        if let Some(random) = &mut random {
            flatten(network, random);
        }
    }
    if let Some(spring) = &coordinates.spring {
        if !spring.has_second_invariant {
            [&mut model, &mut sizes].into_iter().for_each(leave_out_second_invariant);
        }
        if let Some(random) = random {
            initial_parts::add(classical, spring, [&mut model, &mut sizes], random);
        }
    }
    coordinates.bulk.constrain([&mut model, &mut sizes], prony.bulk);
    InitialWeights { model, sizes: sizes.parameters() }
}

/// Sets the weights on `Ī₂` to zero, but for that on its logarithm, which matters little at any stretch.
fn leave_out_second_invariant(model: &mut Model) {
    let clear = |network: &mut Network, input: usize| {
        let weights = network.parameters_mut();
        weights
            .filter(|(role, _)| [Role::Input(input), Role::Skip(input)].contains(role))
            .for_each(|(_, w)| *w = 0.0);
    };
    for network in model.networks_mut() {
        // It is the last invariant of a strain, which a dissipation potential reads after those of its force.
        clear(network, network.inputs() - 1);
    }
}

/// Shares the neo-Hookean skip weight with the second invariant, and with the second neuron of the last
/// layer, whose slope `output · w · sigmoid(w x₂ + bias)` grows as `exp(w x₂)` up to `w x₂ = −bias`.
fn shape_spring(
    spring: &Hyperelastic,
    strain_scale: f64,
    network: &mut Network,
    sizes: &mut Network,
    random: Option<&mut ChaCha8Rng>,
) {
    /// Less stiffening than this, at a typical strain, is left to the random neurons.
    const SLIGHT: f64 = 0.02;
    network.skip[2] = spring.second_share * network.skip[1];
    network.skip[1] -= network.skip[2];
    let (input, last) =
        (2.0 * strain_scale * strain_scale * spring.stiffening, network.hidden.len() - 1);
    if network.output.len() < 2 || (random.is_some() && input < SLIGHT) {
        return;
    }
    let (share, input, bias) = random.map_or((1.0, input, EXPONENTIAL_BIAS), |random| {
        let share = random.random_range(0.3..0.9);
        (share, input / share, -input - random.random_range(1.0..4.0))
    });
    let layer = &mut network.hidden[last];
    let replaced = network.output[1] * layer.input[1][1] * sigmoid(layer.bias[1]);
    let slope = share * network.skip[1];
    (layer.input[1], layer.bias[1]) = (vec![0.0, input, 0.0], bias);
    layer.previous.iter_mut().skip(1).take(1).for_each(|row| row.fill(0.0));
    network.output[1] = slope / (input * sigmoid(bias));
    network.skip[1] += replaced - slope;
    sizes.output[1] = network.output[1];
    sizes.hidden[last].input[1].iter_mut().for_each(|size| *size *= input.min(1.0));
}

/// Moves part of the skip weights on `Ī₁` and `Ī₂` to their logarithms, since the classical law
/// cannot flatten with stretch. The stiffness at rest stays.
fn flatten(network: &mut Network, random: &mut ChaCha8Rng) {
    for invariant in [1, 2] {
        let moved = 0.8 * random.random::<f64>().powi(2) * network.skip[invariant];
        network.skip[invariant] -= moved;
        network.skip[ENERGY_INPUTS + invariant - 1] += moved;
    }
}

/// Draws anew the branches that are negligible in the linear fit, since a network may need them.
/// `has_spare` counts the weakest among them; `log_times` bounds their relaxation times.
pub(super) fn redraw_weak_branches(
    prony: &mut Prony,
    has_spare: bool,
    log_times: [f64; 2],
    random: &mut ChaCha8Rng,
) {
    let Moduli { bulk, shear } = prony.instantaneous();
    let relaxes_in_bulk = prony.branches.iter().any(|branch| branch.bulk > 0.0);
    let weakest = prony.branches.iter().map(|branch| branch.shear).fold(f64::INFINITY, f64::min);
    // Which shear time goes with which bulk time matters to a network, and a linear fit cannot tell.
    if prony.branches.len() > 1 && random.random() && relaxes_in_bulk {
        for branch in &mut prony.branches {
            (branch.bulk, branch.bulk_time) = (bulk * branch.shear / shear, branch.shear_time);
        }
        prony.bulk = bulk * prony.shear / shear;
    }
    for branch in &mut prony.branches {
        if branch.shear < 0.01 * shear || (has_spare && branch.shear == weakest) {
            let time = random.random_range(log_times[0]..log_times[1] + 1.0).exp();
            *branch = PronyBranch {
                bulk: if relaxes_in_bulk { 0.15 * bulk } else { 0.0 },
                shear: 0.15 * shear,
                bulk_time: time,
                shear_time: time,
            };
        }
    }
}

/// `moduli[0]/2 (tr s)² + moduli[1] tr dev(s)²` for tensors of about this amplitude.
struct Quadratic {
    moduli: [f64; 2],
    amplitude: f64,
    kinematics: Kinematics,
}

impl Quadratic {
    /// The first neuron of the last layer carries the bulk modulus, if there is one, and the skip weight the shear
    /// modulus, of which the other neurons take a share.
    fn fill(&self, network: &mut Network, sizes: &mut Network, random: Option<&mut ChaCha8Rng>) {
        let ([bulk, shear], square) = (self.moduli, self.amplitude.powi(2));
        // The third invariant is of fourth order in the tensor, but that of a finite strain of second.
        let is_stretch = self.kinematics == Kinematics::Finite && network.inputs() == ENERGY_INPUTS;
        let third = if is_stretch { square } else { square.powi(2) };
        let inputs = [1.0 / self.amplitude, 1.0 / square, 1.0 / third, 1.0, 1.0, 1.0];
        let energy = shear * square;
        for (role, size) in sizes.parameters_mut() {
            *size = match role {
                Role::Input(i) => inputs[i],
                Role::Bias
                | Role::Previous
                | Role::Shift
                | Role::Constant
                | Role::Exponent
                | Role::Divisor => 1.0,
                Role::Output => energy,
                Role::Skip(i) => energy * inputs[i],
                Role::StretchSkip(0 | 1) => shear,
                Role::StretchSkip(_) => shear / square,
            };
        }
        let (last, bulk_input) =
            (network.hidden.len() - 1, if random.is_some() { RANDOM_INPUT } else { LINEAR_INPUT });
        network.skip[1] = shear;
        if bulk > 0.0 {
            network.hidden[last].input[0][0] = bulk_input * inputs[0];
            network.output[0] = 4.0 * bulk * square / (bulk_input * bulk_input);
            sizes.output[0] = network.output[0];
            let layer = &mut sizes.hidden[last];
            let others =
                layer.input[0][1..].iter_mut().chain(layer.previous.iter_mut().take(1).flatten());
            others.for_each(|size| *size *= (energy / network.output[0]).min(1.0));
            layer.input[0][0] *= bulk_input;
        }

        let Some(random) = random else { return };
        let share = random.random_range(0.05..0.7) / network.output.len() as f64;
        for (index, layer) in network.hidden.iter_mut().enumerate() {
            for neuron in usize::from(index == last && bulk > 0.0)..layer.bias.len() {
                let (slope, bias) =
                    (random.random_range(-1.0..2.0f64).exp(), random.random_range(-4.0..0.0));
                for (i, weight) in layer.input[neuron].iter_mut().enumerate() {
                    let factor = if i == 1 { slope } else { 0.5 * random.random::<f64>().powi(6) };
                    *weight = factor * inputs[i];
                }
                layer.bias[neuron] = bias;
                let carried = layer.previous.iter_mut().skip(neuron).take(1).flatten();
                carried.for_each(|weight| *weight = random.random_range(0.0..0.3));
                if index == last {
                    network.output[neuron] = share * energy / (slope * sigmoid(bias + 0.3 * slope));
                    network.skip[1] -= share * shear;
                }
            }
        }
    }
}
