//! The camera's frames: the solved field at its points, with apparent strain and noise.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::Rig;
use super::subset::{Subset, subsets};
use super::view::{View, turned};
use crate::experiment::FieldTest;
use crate::fem::Problem;
use crate::fem::noise::Draws;
use crate::mesh::{box_around, span_of};
use crate::{Error, Result};

pub(super) struct Camera<'a> {
    rig: &'a Rig,
    middle: [f64; 2],
    pub points: Vec<[f64; 2]>,
    subsets: Vec<Subset>,
    pixels: usize,
}

fn weighted(weights: &[(usize, f64)], value: impl Fn(usize) -> [f64; 2]) -> [f64; 2] {
    weights.iter().fold([0.0; 2], |sum, &(index, weight)| {
        let [x, y] = value(index);
        [sum[0] + weight * x, sum[1] + weight * y]
    })
}

impl<'a> Camera<'a> {
    pub fn new(rig: &'a Rig, problem: &Problem) -> Result<Self> {
        let view = View::new(rig, problem);
        let grid = view.seen_points()?;
        let (subsets, pixels) = subsets(rig, &view, &grid)?;
        let positions = grid.iter().map(|steps| view.position(steps.map(|step| step as f64)));
        let (points, subsets): (Vec<_>, _) =
            positions.zip(subsets).filter_map(|(point, subset)| Some((point, subset?))).unzip();
        if points.len() < 3 {
            return Err(Error::input(format!("the camera sees {} points", points.len()))
                .at("rig")
                .remedy("give a smaller `spacing`, `margin`, `grip_margin` or `subset`"));
        }
        Ok(Self { rig, middle: view.middle, points, subsets, pixels })
    }

    /// `loads` is each frame's force as a share of the peak.
    pub fn film(&self, ideal: &FieldTest, loads: &[f64], draws: Draws) -> Vec<Vec<[f64; 2]>> {
        let Rig { angle, reference_noise, out_of_plane, warm_up, warm_up_time, .. } = *self.rig;
        let (deviations, common) = (self.deviations(draws.at(0)), self.unit_noise(draws.at(1)));
        let own_share = (1.0 - reference_noise.powi(2)).sqrt();
        let frame = |frame: usize| {
            let field = ideal.displacements.column(frame);
            // An unloaded first frame is the reference image itself.
            if frame == 0 && field.iter().all(|&value| value == 0.0) {
                return vec![[0.0; 2]; self.points.len()];
            }
            let age = ideal.times[frame] - ideal.times[0];
            let dilatation = out_of_plane * loads[frame] - warm_up * (-age / warm_up_time).exp_m1();
            let own = self.unit_noise(draws.at(2).at(frame as u64));
            let seen = |(point, subset): (usize, &Subset)| {
                let moved = weighted(&subset.nodes, |node| [field[2 * node], field[2 * node + 1]]);
                let moved = turned(moved, angle);
                [0, 1].map(|a| {
                    // x_seen = (1 + d) x, from the middle of the view.
                    let lever = self.points[point][a] + moved[a] - self.middle[a];
                    let noise = own_share * own[point][a] + reference_noise * common[point][a];
                    moved[a] + dilatation * lever + deviations[point] * noise
                })
            };
            self.subsets.iter().enumerate().map(seen).collect()
        };
        (0..ideal.times.len()).into_par_iter().map(frame).collect()
    }

    /// Of unit variance at each point, and correlated as far as the subsets overlap.
    fn unit_noise(&self, draws: Draws) -> Vec<[f64; 2]> {
        let white: Vec<_> = (0..self.pixels).map(|i| draws.at(i as u64).normal_pair()).collect();
        self.subsets.iter().map(|subset| weighted(&subset.pixels, |pixel| white[pixel])).collect()
    }

    /// `noise × uneven^(w / 2)`, for one slanting wave `w` from −1 to 1 over the field.
    fn deviations(&self, draws: Draws) -> Vec<f64> {
        let ([low, _], span) = (box_around(self.points.iter().copied()), span_of(&self.points));
        let deviation = |&[x, y]: &[f64; 2]| {
            let wave = (TAU * ((x - low[0] + y - low[1]) / span + draws.uniform())).cos();
            self.rig.noise * self.rig.uneven.powf(wave / 2.0)
        };
        self.points.iter().map(deviation).collect()
    }
}
