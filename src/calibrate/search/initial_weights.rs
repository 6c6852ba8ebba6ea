//! Networks that equal a linear law, or stray from it at random, at the scale of the data.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::calibrate::term::LeastSquares;
use crate::material::{Model, Moduli, Network, Prony, PronyBranch, Role};
use crate::math::sigmoid;
use crate::math::statistics::quantile;
use crate::units::ModelUnits;

/// The input `a` of the neuron that gives the bulk modulus, at a typical strain. Its stress is
/// proportional to `sigmoid(a) − 1/2 ≈ a/4 (1 − a²/12)`, so a small input makes it linear.
const LINEAR_INPUT: f64 = 1e-3;
const RANDOM_INPUT: f64 = 0.3;

/// A model, and the typical size of each of its parameters.
pub(super) struct InitialWeights {
    pub model: Model,
    pub sizes: Vec<f64>,
}

/// Without `random`, the network equals the linear law.
pub(super) fn from_prony(
    prony: &Prony,
    units: &ModelUnits,
    sample: &LeastSquares,
    widths: &[usize],
    mut random: Option<&mut ChaCha8Rng>,
) -> InitialWeights {
    // High but not extreme: the ninth decile over the points.
    let elastic_strain = |time: f64| quantile(sample.peak_elastic_strains(time), 0.9);
    let strain = elastic_strain(f64::INFINITY);
    let modulus = 2.0 * prony.instantaneous().shear;
    let times: Vec<f64> = prony.branches.iter().map(|branch| branch.shear_time).collect();
    let mut model = Model::zeros(units.clone(), [strain, modulus * strain], &times, widths);
    let mut sizes = model.clone();
    let mut fill = |network: &mut Network, sizes: &mut Network, moduli, amplitude| {
        Quadratic { moduli, amplitude }.fill(network, sizes, random.as_deref_mut());
    };
    let moduli = [prony.bulk, prony.shear].map(|value| value / modulus);
    fill(&mut model.equilibrium, &mut sizes.equilibrium, moduli, 1.0);
    for ((own, branch), sizes) in
        prony.branches.iter().zip(&mut model.branches).zip(&mut sizes.branches)
    {
        let [bulk, shear] = [own.bulk, own.shear].map(|value| value / modulus);
        let amplitude = (elastic_strain(own.shear_time) / strain).max(1e-3);
        fill(&mut branch.energy, &mut sizes.energy, [bulk, shear], amplitude);
        let fluidity = [own.shear_time / (9.0 * bulk * own.bulk_time), 1.0 / (4.0 * shear)];
        let force = 2.0 * shear.max(bulk / 3.0) * amplitude;
        fill(&mut branch.dissipation, &mut sizes.dissipation, fluidity, force);
    }
    InitialWeights { model, sizes: sizes.parameters() }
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
    let weakest = prony.branches.iter().map(|branch| branch.shear).fold(f64::INFINITY, f64::min);
    // Which shear time goes with which bulk time matters to a network, and a linear fit cannot tell.
    if prony.branches.len() > 1 && random.random() {
        for branch in &mut prony.branches {
            (branch.bulk, branch.bulk_time) = (bulk * branch.shear / shear, branch.shear_time);
        }
        prony.bulk = bulk * prony.shear / shear;
    }
    for branch in &mut prony.branches {
        if branch.shear < 0.01 * shear || (has_spare && branch.shear == weakest) {
            let time = random.random_range(log_times[0]..log_times[1] + 1.0).exp();
            *branch = PronyBranch {
                bulk: 0.15 * bulk,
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
}

impl Quadratic {
    /// The first neuron of the last layer carries the bulk modulus, and the skip weight the shear
    /// modulus, of which the other neurons take a share.
    fn fill(&self, network: &mut Network, sizes: &mut Network, random: Option<&mut ChaCha8Rng>) {
        let ([bulk, shear], square) = (self.moduli, self.amplitude.powi(2));
        let inputs = [1.0 / self.amplitude, 1.0 / square, 1.0 / square.powi(2), 1.0, 1.0, 1.0];
        let energy = shear * square;
        for (role, size) in sizes.parameters_mut() {
            *size = match role {
                Role::Input(i) => inputs[i],
                Role::Bias | Role::Previous => 1.0,
                Role::Output => energy,
                Role::Skip(i) => energy * inputs[i],
            };
        }
        let (last, bulk_input) =
            (network.hidden.len() - 1, if random.is_some() { RANDOM_INPUT } else { LINEAR_INPUT });
        network.hidden[last].input[0][0] = bulk_input * inputs[0];
        network.output[0] = 4.0 * bulk * square / (bulk_input * bulk_input);
        network.skip[1] = shear;
        sizes.output[0] = network.output[0];
        let layer = &mut sizes.hidden[last];
        let others =
            layer.input[0][1..].iter_mut().chain(layer.previous.iter_mut().take(1).flatten());
        others.for_each(|size| *size *= (energy / network.output[0]).min(1.0));
        layer.input[0][0] *= bulk_input;

        let Some(random) = random else { return };
        let share = random.random_range(0.05..0.7) / network.output.len() as f64;
        for (index, layer) in network.hidden.iter_mut().enumerate() {
            for neuron in usize::from(index == last)..layer.bias.len() {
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
