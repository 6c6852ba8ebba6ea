//! The strains and rates that a full-field test covers.

use std::convert::Infallible;
use std::ops::RangeInclusive;

use super::EquilibriumGap;
use super::all_points::in_blocks;
use crate::material::{CalibratedRange, CurveMode, LoadRange, PlaneState};
use crate::math::plane_norm;

/// The share of the specimen's area that must reach a stretch for it to count as covered.
const COVERING_SHARE: f64 = 0.01;

/// The ratios of the minor to the major strain in the plane that count as near a mode, if any do.
fn strain_ratios(state: PlaneState, mode: CurveMode) -> Option<RangeInclusive<f64>> {
    match (state, mode) {
        (PlaneState::PlaneStress, CurveMode::Uniaxial)
        | (PlaneState::PlaneStrain, CurveMode::Planar) => Some(-1.0..=-0.2),
        (PlaneState::PlaneStress, CurveMode::Planar) => Some(-0.2..=0.25),
        (PlaneState::PlaneStress, CurveMode::Equibiaxial) => Some(0.6..=1.0),
        _ => None,
    }
}

/// The strain that `COVERING_SHARE` of the area reaches, from each point's area and peak strain.
fn covered(mut peaks: Vec<(f64, f64)>) -> f64 {
    let total: f64 = peaks.iter().map(|(area, _)| area).sum();
    peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut beyond = 0.0;
    let last = peaks.iter().find(|(area, _)| {
        beyond += area;
        beyond >= COVERING_SHARE * total
    });
    last.map_or(0.0, |&(_, strain)| strain)
}

impl EquilibriumGap<'_> {
    /// For each point, its area and what `of_point` makes of its strain in each frame.
    fn map_points<R: Send>(&self, of_point: impl Fn(&[[f64; 3]]) -> R + Sync) -> Vec<(f64, R)> {
        let of_block = |block: &[usize]| {
            let (deformations, mut results) = (self.deformations(block, 0.0), Vec::new());
            for (index, &point) in block.iter().enumerate() {
                let strain =
                    |frame| self.kinematics.strain(self.kinematics.at(&deformations, index, frame));
                let strains: Vec<_> = (0..deformations.columns()).map(strain).collect();
                results.push((self.equilibrium.points[point].area, of_point(&strains)));
            }
            Ok::<_, Infallible>(results)
        };
        let mut all = Vec::new();
        let Ok(()) = in_blocks(self.all_points(), of_block, |_, results| all.extend(results));
        all
    }

    /// What each frame of one point's `strains` covers alone.
    fn samples(&self, strains: &[[f64; 3]]) -> impl Iterator<Item = CalibratedRange> {
        let times = &self.experiment.times;
        times.iter().zip(strains).enumerate().map(move |(frame, (time, &strain))| {
            let earlier = frame.saturating_sub(1);
            let change = plane_norm([0, 1, 2].map(|k| strain[k] - strains[earlier][k]));
            let (interval, area) = (time - times[earlier], strain[0] + strain[1]);
            CalibratedRange {
                max_strain: plane_norm(strain),
                max_strain_rate: if frame > 0 { change / interval } else { 0.0 },
                area_strain: [area.min(0.0), area.max(0.0)],
                time: [interval, time - times[0]],
            }
        })
    }

    /// For each of [`CurveMode::STANDARD`], the least and the greatest principal strain that part of the
    /// specimen reaches near it.
    pub(super) fn strains_near_modes(&self) -> [[f64; 2]; 3] {
        let ratios = CurveMode::STANDARD.map(|mode| strain_ratios(self.experiment.state, mode));
        let peaks = self.map_points(|strains| {
            let mut reached = [[0.0_f64; 2]; 3];
            for [e11, e22, e12] in strains {
                let mean = (e11 + e22) / 2.0;
                let radius = ((e11 - mean).powi(2) + e12 * e12).sqrt().copysign(mean);
                let (major, minor) = (mean + radius, mean - radius);
                for (reached, ratios) in reached.iter_mut().zip(&ratios) {
                    if ratios.as_ref().is_some_and(|ratios| ratios.contains(&(minor / major))) {
                        *reached = [reached[0].max(-major), reached[1].max(major)];
                    }
                }
            }
            reached
        });
        std::array::from_fn(|mode| {
            let [shortening, lengthening] = [0, 1].map(|side| {
                covered(peaks.iter().map(|(area, reached)| (*area, reached[mode][side])).collect())
            });
            [-shortening, lengthening]
        })
    }

    pub(super) fn covered_range(&self) -> CalibratedRange {
        let none = CalibratedRange::default();
        let ranges =
            self.map_points(|strains| self.samples(strains).fold(none, CalibratedRange::union));
        ranges.into_iter().fold(none, |all, (_, range)| all.union(range))
    }

    /// The share of the specimen's area, averaged over the frames, that leaves `range`.
    pub fn share_outside(&self, range: &CalibratedRange) -> f64 {
        let leaves = |sample: &CalibratedRange| LoadRange::from(sample).leaves(range);
        let counts = self.map_points(|strains| self.samples(strains).filter(leaves).count());
        let outside: f64 = counts.iter().map(|&(area, frames)| area * frames as f64).sum();
        let frames = self.experiment.times.len() as f64;
        outside / counts.iter().map(|(area, _)| area * frames).sum::<f64>()
    }
}
