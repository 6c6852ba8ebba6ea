//! Measurement noise on displacements and forces.

use rayon::prelude::*;

use crate::experiment::FieldTest;
use crate::mesh::{box_around, span_of};
use crate::{Error, Result};

/// The default is the paper's noise.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Noise {
    /// Each force is multiplied by a factor uniform in `1 ± force`.
    pub force: f64,
    /// The standard deviation of each component, as a share of the specimen's size.
    pub displacement: f64,
    /// The random field's correlation length, as a share of the area that the specimen sweeps.
    /// Zero makes the nodes independent.
    pub correlation: f64,
}

impl Default for Noise {
    fn default() -> Self {
        Self { force: 1e-4, displacement: 5e-5, correlation: 1.0 / 2048.0 }
    }
}

impl Noise {
    pub fn check(&self) -> Result<()> {
        let shares = [self.force, self.displacement, self.correlation];
        if shares.iter().all(|share| (0.0..1.0).contains(share)) {
            return Ok(());
        }
        Err(Error::input("`force`, `displacement` and `correlation` are shares")
            .at("noise")
            .remedy("give numbers from 0 to below 1"))
    }

    pub fn add_to(&self, experiment: &mut FieldTest, seed: u64) {
        let draws = Draws::of_specimen(&experiment.name, seed);
        self.disturb_displacements(experiment, draws.at(0));
        // Two grips carry the same force, which a single load cell reads.
        let one_cell = experiment.boundaries.len() == 2;
        for (index, boundary) in experiment.boundaries.iter_mut().enumerate() {
            let cell = draws.at(1).at(if one_cell { 0 } else { index as u64 });
            for (step, force) in boundary.force.iter_mut().flatten().enumerate() {
                *force *= 1.0 + self.force * (2.0 * cell.at(step as u64).uniform() - 1.0);
            }
        }
    }

    fn disturb_displacements(&self, experiment: &mut FieldTest, draws: Draws) {
        let (nodes, steps) = (&experiment.mesh.nodes, experiment.times.len());
        let deviation = self.displacement * span_of(nodes);
        let moved = |node: usize, step: usize, rows: &[f64]| {
            [nodes[node][0] + rows[step], nodes[node][1] + rows[steps + step]]
        };
        let histories = experiment.displacements.values().chunks(2 * steps).enumerate();
        let [low, high] = box_around(
            histories.flat_map(|(node, rows)| (0..steps).map(move |step| moved(node, step, rows))),
        );
        let histories = experiment.displacements.values_mut().par_chunks_mut(2 * steps);
        histories.enumerate().for_each(|(node, rows)| {
            for step in 0..steps {
                let frame = draws.at(step as u64);
                let [x, y] = if self.correlation < 1e-12 {
                    frame.at(node as u64).normal_pair()
                } else {
                    let at = moved(node, step, rows);
                    let cells = |a: usize| (at[a] - low[a]) / (high[a] - low[a]) / self.correlation;
                    frame.field([cells(0), cells(1)])
                };
                rows[step] += deviation * x;
                rows[steps + step] += deviation * y;
            }
        });
    }
}

/// Random numbers addressed by a path of indices, so that a field needs no storage and the order
/// of evaluation does not matter.
#[derive(Clone, Copy)]
pub(super) struct Draws(u64);

impl Draws {
    /// Two specimens get different noise from one seed.
    pub fn of_specimen(name: &str, seed: u64) -> Self {
        name.bytes().fold(Self(seed), |draws, byte| draws.at(byte.into()))
    }

    /// The mixing function of SplitMix64.
    pub fn at(self, index: u64) -> Self {
        let mut z = self.0.wrapping_add(index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(z ^ (z >> 31))
    }

    /// In `(0, 1]`.
    pub fn uniform(self) -> f64 {
        ((self.0 >> 11) + 1) as f64 / (1u64 << 53) as f64
    }

    /// The Box–Muller transform.
    pub fn normal_pair(self) -> [f64; 2] {
        let radius = (-2.0 * self.uniform().ln()).sqrt();
        let (sin, cos) = (std::f64::consts::TAU * self.at(0).uniform()).sin_cos();
        [radius * cos, radius * sin]
    }

    /// Two independent fields of unit variance and a covariance near `exp(−distance²)`: white
    /// noise on the integer grid under a Gaussian kernel, which is 0.01 where it is cut off.
    fn field(self, position: [f64; 2]) -> [f64; 2] {
        let [columns, rows] = position.map(|x| {
            [-1.0, 0.0, 1.0].map(|offset| {
                let line = x.round() + offset;
                ((line + 1.0) as u64, (-2.0 * (x - line).powi(2)).exp())
            })
        });
        let (mut sum, mut variance) = ([0.0; 2], 0.0);
        for (column, across) in columns {
            for (row, up) in rows {
                let ([x, y], weight) = (self.at(column).at(row).normal_pair(), across * up);
                sum = [sum[0] + weight * x, sum[1] + weight * y];
                variance += weight * weight;
            }
        }
        sum.map(|value| value / variance.sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_field_has_unit_variance_and_forgets_within_a_few_cells() {
        let count = 20_000;
        let mean = |term: &dyn Fn(Draws, [f64; 2]) -> f64| {
            let draws = (0..count).map(|index| Draws(7).at(index));
            let place = |draws: Draws| [98, 99].map(|axis| 5.0 + draws.at(axis).uniform());
            draws.map(|draws| term(draws, place(draws))).sum::<f64>() / count as f64
        };
        // Four standard errors of a mean of products of normal numbers; of fourth powers, 0.28.
        let tolerance = 4.0 * (2.0 / count as f64).sqrt();
        for distance in [0.0, 0.5, 1.0, 3.0_f64] {
            let found = mean(&|d, [x, y]| d.field([x, y])[0] * d.field([x + distance, y])[0]);
            assert!((found - (-distance * distance).exp()).abs() < tolerance, "{distance} {found}");
        }
        assert!(mean(&|d, at| d.field(at)[0] * d.field(at)[1]).abs() < tolerance);
        assert!((mean(&|d, at| d.field(at)[1].powi(4)) - 3.0).abs() < 0.28);
    }
}
