//! The Ogden terms and the softening with which a start begins, and the typical size of their parameters.

use std::f64::consts::FRAC_2_SQRT_PI;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::spring_coordinates::SpringCoordinates;
use crate::material::{
    Classical, ClassicalSpring, Energy, Model, OgdenRoxburgh, OgdenTerm, Softening,
    SofteningNetwork,
};

/// For each neuron of softening: how much quicker it is than the closed form, and its share of the effect. Rubbers
/// often soften steeply just below their peak, and then slowly.
const NEURONS: [[f64; 2]; 3] = [[1.0, 0.8], [6.0, 0.1], [0.3, 0.1]];

/// Gives `model` the parts of the classical spring. Ogden's terms stay a closed form, and take the place of the
/// spring's network. Softening becomes a network. `sizes` is laid out like the model.
pub(super) fn add(
    classical: &Classical,
    coordinates: &SpringCoordinates,
    [model, sizes]: [&mut Model; 2],
    random: &mut ChaCha8Rng,
) {
    let parts = &classical.spring_parts;
    if !parts.ogden.is_empty() {
        let size = |term: &OgdenTerm| OgdenTerm {
            exponent: coordinates.exponent(term.exponent.signum()).abs(),
            ..*term
        };
        (model.spring_parts.ogden, sizes.spring_parts.ogden) =
            (parts.ogden.clone(), parts.ogden.iter().map(size).collect());
        // Only the bulk modulus of that spring is not zero, so only it can move.
        model.equilibrium = Energy::Classical(ClassicalSpring::of(classical));
        sizes.equilibrium = model.equilibrium.clone();
    }
    if let Some(Softening::OgdenRoxburgh(closed)) = &parts.softening {
        let own = network_like(closed, model.stress_scale * model.strain_scale, random);
        let width = own.bias.len();
        let size = SofteningNetwork {
            input: own.input.clone(),
            growth: own.growth.iter().map(|growth| growth.max(0.1)).collect(),
            bias: vec![1.0; width],
            output: vec![own.output.iter().sum(); width],
        };
        for (each, network) in [(model, own), (sizes, size)] {
            each.spring_parts.softening = Some(Softening::Network(network));
            each.spring_network_mut()
                .into_iter()
                .for_each(|spring| spring.part_volume_from_shape());
        }
    }
}

/// Gives `model` this closed form in the place of its network of softening.
pub(super) fn close_softening(closed: OgdenRoxburgh, [model, sizes]: [&mut Model; 2]) {
    let size = OgdenRoxburgh::new(2.0, closed.m, closed.beta.max(0.1));
    for (each, own) in [(model, closed), (sizes, size)] {
        each.spring_parts.softening = Some(Softening::OgdenRoxburgh(own));
    }
}

/// A network whose first neuron would have the slope of the closed form at the peak, and its limit far below.
/// With `o` for the sum of the outputs, those are `o · input / 4` and `exp(−o / 2)`.
fn network_like(
    closed: &OgdenRoxburgh,
    energy_scale: f64,
    random: &mut ChaCha8Rng,
) -> SofteningNetwork {
    // Beyond these the outputs would be infinite, or too small to have a gradient.
    let r = closed.r().clamp(1.05, 20.0);
    let (total, per_energy) = (-2.0 * (-1.0 / r).ln_1p(), energy_scale / closed.m);
    let input = 4.0 * FRAC_2_SQRT_PI / (r * total) * per_energy;
    SofteningNetwork {
        input: NEURONS
            .map(|[pace, _]| pace * input * random.random_range(-0.3..0.3_f64).exp())
            .into(),
        growth: vec![closed.beta * per_energy; NEURONS.len()],
        bias: vec![0.0; NEURONS.len()],
        output: NEURONS.map(|[_, share]| share * total).into(),
    }
}
