//! Telling whether two experiments are the same.

use super::Experiment;
use crate::material::{PlaneState, TrainingTest};
use crate::units::Dimension;

/// Of a signature's time, displacement and force. The first two allow for the rounding of a change
/// of units, and the third for another `delay` or `offset`.
const TOLERANCES: [f64; 3] = [1e-9, 1e-9, 0.05];

/// A root mean square with uneven weights, so that the order of the values counts.
fn weighted_size(values: impl Iterator<Item = f64>) -> f64 {
    let (mut squares, mut total) = (0.0, 0.0);
    for (index, value) in values.enumerate() {
        let weight = 1.0 + (index % 97) as f64;
        (squares, total) = (squares + weight * value * value, total + weight);
    }
    (squares / total).sqrt()
}

impl Experiment {
    /// What a model keeps of it. Name, units, thickness and width do not change the signature.
    pub(crate) fn as_training_test(&self) -> TrainingTest {
        let size = |dimension: Dimension, unit: &str| dimension.size(unit).unwrap_or(1.0);
        let times = self.times.iter().map(|time| time - self.times[0]);
        let displacements = self.displacements.values().iter().copied();
        let forces = self.measured_boundaries().flat_map(|(_, force)| force).copied();
        let signature = [
            weighted_size(times) * size(Dimension::Time, &self.units.time),
            weighted_size(displacements) * size(Dimension::Length, &self.units.length),
            weighted_size(forces) * size(Dimension::Force, &self.units.force),
        ];
        TrainingTest { name: self.name.clone(), signature }
    }

    pub(crate) fn find_among<'a>(&self, tests: &'a [TrainingTest]) -> Option<&'a TrainingTest> {
        let own = self.as_training_test().signature;
        tests.iter().find(|test| {
            (0..3).all(|k| (test.signature[k] - own[k]).abs() <= TOLERANCES[k] * own[k])
        })
    }

    /// Changes with any number that training reads (FNV-1a over 64-bit words). Run folders store it,
    /// so it must stay as it is.
    pub(crate) fn fingerprint(&self) -> u64 {
        let boundaries = self.boundaries.iter();
        let numbers = (self.mesh.nodes.as_flattened().iter())
            .chain(self.displacements.values())
            .chain(&self.times)
            .chain([&self.thickness])
            .chain(&self.unseen_strip)
            .chain(boundaries.clone().flat_map(|b| b.force.iter().flatten().chain(&b.normal)));
        let indices = (self.mesh.elements.iter().flat_map(|element| element.nodes()))
            .chain(boundaries.flat_map(|boundary| &boundary.nodes))
            .chain(&self.substeps)
            .chain((self.state == PlaneState::PlaneStrain).then_some(&usize::MAX));
        let words = numbers.map(|x| x.to_bits()).chain(indices.map(|&index| index as u64));
        words.fold(0xcbf2_9ce4_8422_2325, |hash: u64, word| {
            (hash ^ word).wrapping_mul(0x0100_0000_01b3).rotate_left(23)
        })
    }
}
