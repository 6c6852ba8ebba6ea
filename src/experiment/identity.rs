//! Telling whether two experiments are the same.

use super::{CurveTest, Experiment, FieldTest, Tolerances};
use crate::material::{PlaneState, TrainingTest};
use crate::units::{Dimension, ModelUnits};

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

fn size(dimension: Dimension, unit: &str) -> f64 {
    dimension.size(unit).unwrap_or(1.0)
}

impl TrainingTest {
    pub(crate) fn find_among<'a>(&self, tests: &'a [Self]) -> Option<&'a Self> {
        let own = self.signature;
        tests.iter().find(|test| {
            (0..3).all(|k| (test.signature[k] - own[k]).abs() <= TOLERANCES[k] * own[k])
        })
    }
}

impl Experiment {
    /// What a model keeps of the full-field test, of each curve and of each sweep.
    pub(crate) fn as_training_tests(&self) -> Vec<TrainingTest> {
        let ModelUnits { stress, time } = self.units.model_units();
        let (stress, time) = (size(Dimension::Stress, &stress), size(Dimension::Time, &time));
        // Repeats share their programme, so the stress takes the place that must agree exactly.
        let curves = self.curves.iter().map(|curve| {
            let (name, rows) = (&curve.name, &curve.for_identity().rows);
            let [times, stresses, strains] = [&rows.times, &rows.stresses, &rows.strains]
                .map(|column| weighted_size(column.iter().copied()));
            TrainingTest {
                name: name.clone(),
                signature: [times * time, stresses * stress, strains],
            }
        });
        let sweeps = self.sweeps.iter().map(|sweep| {
            let signature = [
                weighted_size(sweep.points().map(|point| time / point.frequency)),
                weighted_size(sweep.points().map(|point| stress * point.moduli[0])),
                weighted_size(sweep.points().map(|point| stress * point.moduli[1])),
            ];
            TrainingTest { name: sweep.name.clone(), signature }
        });
        self.field.iter().map(FieldTest::as_training_test).chain(curves).chain(sweeps).collect()
    }

    /// The place and the bytes of each name of a specimen.
    fn specimen_words(&self) -> impl Iterator<Item = u64> {
        let names = (self.field.iter().map(|test| &test.rig.specimen))
            .chain(self.curves.iter().map(|test| &test.specimen))
            .chain(self.sweeps.iter().map(|test| &test.specimen));
        let named = (0..).zip(names).filter_map(|(place, name)| Some((place, name.as_ref()?)));
        named.flat_map(|(place, name)| name.bytes().map(u64::from).chain([place]))
    }

    /// Changes with any number that training reads (FNV-1a over 64-bit words). Run folders store it,
    /// so it must stay as it is.
    pub(crate) fn fingerprint(&self) -> u64 {
        let of_curves = self.curves.iter().flat_map(CurveTest::words);
        let of_sweeps = self.sweep_words();
        let words = self
            .field
            .iter()
            .flat_map(FieldTest::words)
            .chain(of_curves)
            .chain(of_sweeps)
            .chain(self.specimen_words());
        words.fold(0xcbf2_9ce4_8422_2325, |hash: u64, word| {
            (hash ^ word).wrapping_mul(0x0100_0000_01b3).rotate_left(23)
        })
    }
}

impl FieldTest {
    /// Name, units, thickness and width do not change the signature.
    fn as_training_test(&self) -> TrainingTest {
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

    fn words(&self) -> impl Iterator<Item = u64> {
        let (boundaries, Tolerances { thickness, width, load_cell }) =
            (self.boundaries.iter(), &self.rig.tolerances);
        let numbers = (self.mesh.nodes.as_flattened().iter())
            .chain(self.displacements.values())
            .chain(&self.times)
            .chain([&self.thickness])
            .chain(&self.unseen_strip)
            .chain(boundaries.clone().flat_map(|b| b.force.iter().flatten().chain(&b.normal)))
            .chain(&self.temperature)
            .chain([&self.rig.width, thickness, width, load_cell].into_iter().flatten())
            .chain(self.rig.weight.iter().filter(|&&weight| weight != 1.0));
        let indices = (self.mesh.elements.iter().flat_map(|element| element.nodes()))
            .chain(boundaries.flat_map(|boundary| &boundary.nodes))
            .chain(&self.substeps)
            .chain((self.state == PlaneState::PlaneStrain).then_some(&usize::MAX));
        numbers
            .map(|x| x.to_bits())
            .chain(indices.map(|&index| index as u64))
            .chain(self.rig.may_dilate.map(u64::from))
    }
}
