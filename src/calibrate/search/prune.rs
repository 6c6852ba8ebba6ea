//! Taking out neurons that a systematic misfit has drawn in.
//!
//! Where a flaw of the test sets the misfit, a spare neuron fits part of that flaw, and the law gets worse.
//! The information criterion prefers the law without it, but no descent leads there.

use rayon::prelude::*;

use super::refine::{NetworkFit, Refinement};
use super::{Search, race};
use crate::calibrate::Monitor;
use crate::calibrate::findings::Termination;
use crate::material::Model;
use crate::math::sigmoid;

/// Of the neurons whose loss costs least, so many are tried at a time.
const TRIALS: usize = 2;
/// A neuron whose loss raises `n ln(squares)` by less than this is unused already.
const UNUSED: f64 = 1.0;

/// The finalist with fewer neurons, if the criterion prefers that on all points.
pub(super) fn pruned(
    search: &Search,
    finalist: &NetworkFit,
    monitor: &dyn Monitor,
) -> Option<NetworkFit> {
    if !finalist.fit.misfit.is_systematic() {
        return None;
    }
    let smaller = |networks: &NetworkFit| with_one_less(search, networks, monitor);
    std::iter::successors(smaller(finalist), smaller).last()
}

/// A trial that fails only leaves the law as it is.
fn with_one_less(
    search: &Search,
    networks: &NetworkFit,
    monitor: &dyn Monitor,
) -> Option<NetworkFit> {
    let NetworkFit { start, sizes, coordinates, fit } = networks;
    let model = coordinates.model(&fit.position);
    let (sizes, evidence) = (model.with_parameters(sizes), fit.misfit.evidence());
    let whole = race::fine_misfit(search, coordinates, &fit.position).ok()?.floored();
    let neurons = sizes.networks().enumerate().flat_map(|(network, sizes)| {
        (0..sizes.output.len()).filter(|&k| sizes.output[k] > 0.0).map(move |k| [network, k])
    });
    let without = |neuron: [usize; 2]| {
        let (mut model, mut sizes) = (model.clone(), sizes.clone());
        remove(&mut model, &mut sizes, neuron);
        let trial = race::entrant(search, *start, &model, sizes.parameters()).ok()?;
        (evidence * (trial.fit.misfit.floored() / whole).ln() > UNUSED).then_some(trial)
    };
    let mut trials: Vec<_> =
        neurons.filter(|_| !monitor.interrupted()).filter_map(without).collect();
    trials.sort_by(|a, b| a.fit.misfit.squares.total_cmp(&b.fit.misfit.squares));
    trials.truncate(TRIALS);

    let score = |each: &NetworkFit| each.fit.score(evidence);
    let refitted = trials.into_par_iter().filter_map(|trial| {
        Some(NetworkFit { fit: race::advance(search, &trial, 0.0, monitor).ok()?, ..trial })
    });
    let best =
        refitted.collect::<Vec<_>>().into_iter().min_by(|a, b| score(a).total_cmp(&score(b)));
    let best = best.filter(|best| score(best) < score(networks))?;
    let best =
        NetworkFit { fit: Refinement::FINALIST.run(search, &best, 0.0, monitor).ok()?, ..best };
    (best.fit.termination != Termination::Failed && score(&best) < score(networks)).then_some(best)
}

/// Hands the slope that a neuron of the last layer has at rest to the skip weights, and holds all its own
/// weights at zero. `sizes` is laid out like the model.
fn remove(model: &mut Model, sizes: &mut Model, [network, neuron]: [usize; 2]) {
    for (each, keeps_slope) in [(model, true), (sizes, false)] {
        let Some(network) = each.networks_mut().nth(network) else { continue };
        let Some(layer) = network.hidden.last_mut() else { continue };
        let slope = network.output[neuron] * sigmoid(layer.bias[neuron]);
        for invariant in [1, 2].into_iter().filter(|_| keeps_slope) {
            network.skip[invariant] += slope * layer.input[neuron][invariant];
        }
        (network.output[neuron], layer.bias[neuron]) = (0.0, 0.0);
        layer.input[neuron].fill(0.0);
        layer.previous.iter_mut().skip(neuron).take(1).for_each(|row| row.fill(0.0));
    }
}

#[cfg(test)]
mod tests {
    use super::super::AsinhCoordinates;
    use super::*;
    use crate::material::tests::{assert_close, random_model};

    #[test]
    fn a_neuron_that_is_removed_leaves_its_shear_stiffness_and_stays_out() {
        let whole = random_model(2, &[3], 1);
        let ones = vec![1.0; whole.parameters().len()];
        for network in 0..3 {
            let (mut model, mut sizes) = (whole.clone(), whole.with_parameters(&ones));
            remove(&mut model, &mut sizes, [network, 1]);
            let [before, after] = [&whole, &model].map(|each| {
                let prony = each.small_strain();
                [prony.shear, prony.branches[0].shear, prony.branches[0].shear_time]
            });
            assert_close(&after, &before, 1e-12);
            let coordinates = AsinhCoordinates::new(&model, &sizes.parameters());
            assert_eq!(coordinates.model(&ones).networks().nth(network).unwrap().output[1], 0.0);
        }
    }
}
