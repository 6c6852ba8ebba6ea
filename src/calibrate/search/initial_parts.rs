//! The Ogden terms, the softening and the hardening with which a start begins, and the typical size of their parameters.

use std::f64::consts::FRAC_2_SQRT_PI;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::bulk::Bulk;
use super::classical_coordinates::ClassicalCoordinates;
use super::initial_weights::{InitialWeights, closed_forms};
use super::spring_coordinates::SpringCoordinates;
use crate::calibrate::term::LeastSquares;
use crate::material::{
    Branch, Classical, ClassicalSpring, Energy, HardeningNetwork, Model, OgdenRoxburgh, OgdenTerm,
    Slider, Softening, SofteningNetwork,
};
use crate::units::ModelUnits;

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

/// A start for a law that yields: its closed forms, with a faint network on the hardening of the strongest slider.
/// Each constant has its own value for its size.
pub(super) fn with_hardening_network(
    classical: &Classical,
    coordinates: &ClassicalCoordinates,
    (units, sample): (&ModelUnits, &LeastSquares),
    random: &mut ChaCha8Rng,
) -> InitialWeights {
    /// Enough for a plateau, a rise and a second knee.
    const WIDTH: usize = 3;
    let mut model = closed_forms(classical, units, sample);
    let mut sizes = model.clone();
    if let Energy::Classical(spring) = &mut sizes.equilibrium {
        // The share of the second invariant has an upper bound, which the networks' coordinates lack.
        spring.second_share = 0.0;
        if coordinates.bulk != Bulk::Elastic {
            spring.bulk = 0.0;
            sizes
                .sliders
                .iter_mut()
                .flat_map(|slider| &mut slider.pressure)
                .for_each(|own| own.bulk = 0.0);
        }
    }
    // The network can soften too. Both together would trade a vast drop against a vast rise.
    for softening in sizes.sliders.iter_mut().flat_map(|slider| &mut slider.hardening.softening) {
        softening.drop = 0.0;
    }
    for branch in &mut sizes.branches {
        if let Branch::Linear(branch) = branch {
            branch.bulk_time = 0.0;
        }
    }
    if let Some(shift) = sizes.shift.as_mut().filter(|_| coordinates.holds_shift()) {
        shift.form.parameters_mut().into_iter().for_each(|size| *size = 0.0);
    }

    let reach = model.strain_scale;
    let strength = |slider: &Slider| {
        slider.hardening.evaluate(slider.yield_stress, reach, None)[0]
            .min(3.0 * slider.shear * reach)
    };
    let pairs = model.sliders.iter_mut().zip(&mut sizes.sliders);
    if let Some((slider, size)) = pairs.max_by(|a, b| strength(a.0).total_cmp(&strength(b.0))) {
        // The network's input runs from about the yield strain to the end of the tests. Each neuron turns
        // somewhere in its own part of that span.
        let strain = (strength(slider) / (3.0 * slider.shear)).clamp(1e-3 * reach, reach) / 2.0;
        let span = (reach / strain).ln_1p();
        let mut draw = |range: std::ops::Range<f64>| {
            Vec::from_iter((0..WIDTH).map(|_| random.random_range(range.clone())))
        };
        let input = Vec::from_iter(draw(4.0..12.0).into_iter().map(|steepness| steepness / span));
        let places = draw(0.0..1.0)
            .into_iter()
            .zip(0..)
            .map(|(place, j)| span * (place + f64::from(j)) / WIDTH as f64);
        let bias = places.zip(&input).map(|(place, input)| -place * input).collect();
        size.hardening.network = Some(HardeningNetwork {
            strain,
            input: input.clone(),
            bias: vec![2.0; WIDTH],
            output: vec![0.1; WIDTH],
        });
        slider.hardening.network =
            Some(HardeningNetwork { strain, input, bias, output: draw(-0.03..0.03) });
    }
    InitialWeights { model, sizes: sizes.parameters() }
}
