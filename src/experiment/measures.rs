//! What is asked of an experiment: its time steps, loads and units.

use super::statistics::{extent, peak};
use super::units::Dimension;
use super::{Boundary, Experiment, Units};
use crate::Result;
use crate::math::dot;

/// Automatic substeps give about this many time steps in all, within `SUBSTEPS`.
const TIME_STEPS: usize = 400;
const SUBSTEPS: [usize; 2] = [4, 32];

impl Experiment {
    pub fn time_steps_per_frame(&self) -> usize {
        let intervals = (self.times.len() - 1).max(1);
        self.substeps.unwrap_or(TIME_STEPS.div_ceil(intervals).clamp(SUBSTEPS[0], SUBSTEPS[1]))
    }

    /// The boundaries that have a force, each with it.
    pub fn measured_boundaries(&self) -> impl Iterator<Item = (&Boundary, &[f64])> {
        self.boundaries.iter().filter_map(|boundary| Some((boundary, boundary.force.as_deref()?)))
    }

    pub(super) fn known_forces(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        self.boundaries.iter_mut().filter_map(|boundary| boundary.force.as_mut())
    }

    /// The largest magnitude of any force in each frame.
    pub(super) fn loads(&self) -> Vec<f64> {
        let load = |frame: usize| {
            self.measured_boundaries().map(|(_, force)| force[frame].abs()).fold(0.0, f64::max)
        };
        (0..self.times.len()).map(load).collect()
    }

    pub fn greatest_force(&self) -> f64 {
        self.measured_boundaries().map(|(_, force)| peak(force)).fold(0.0, f64::max)
    }

    /// The extent of a boundary across its normal.
    pub fn measured_width(&self, boundary: &Boundary) -> f64 {
        let across = [-boundary.normal[1], boundary.normal[0]];
        extent(boundary.nodes.iter().map(|&node| dot(&self.mesh.nodes[node], &across)))
    }

    /// For each node, whether it lies on a boundary.
    pub fn loaded_nodes(&self) -> Vec<bool> {
        let mut loaded = vec![false; self.mesh.nodes.len()];
        self.boundaries.iter().flat_map(|boundary| &boundary.nodes).for_each(|&n| loaded[n] = true);
        loaded
    }

    pub fn converted(mut self, units: &Units) -> Result<Self> {
        let length = Dimension::Length.factor(&self.units.length, &units.length)?;
        let force = Dimension::Force.factor(&self.units.force, &units.force)?;
        let time = Dimension::Time.factor(&self.units.time, &units.time)?;
        let lengths = (self.mesh.nodes.as_flattened_mut().iter_mut())
            .chain(self.displacements.values_mut())
            .chain([&mut self.thickness])
            .chain(&mut self.unseen_strip);
        lengths.for_each(|value| *value *= length);
        self.known_forces().flatten().for_each(|value| *value *= force);
        self.times.iter_mut().for_each(|value| *value *= time);
        self.units = units.clone();
        Ok(self)
    }

    /// Changes with any number that training reads (FNV-1a over 64-bit words).
    pub fn fingerprint(&self) -> u64 {
        let boundaries = self.boundaries.iter();
        let numbers = (self.mesh.nodes.as_flattened().iter())
            .chain(self.displacements.values())
            .chain(&self.times)
            .chain([&self.thickness])
            .chain(&self.unseen_strip)
            .chain(boundaries.clone().flat_map(|b| b.force.iter().flatten().chain(&b.normal)));
        let indices = (self.mesh.elements.iter().flat_map(|element| element.nodes()))
            .chain(boundaries.flat_map(|boundary| &boundary.nodes))
            .chain(&self.substeps);
        let words = numbers.map(|x| x.to_bits()).chain(indices.map(|&index| index as u64));
        words.fold(0xcbf2_9ce4_8422_2325, |hash: u64, word| {
            (hash ^ word).wrapping_mul(0x0100_0000_01b3).rotate_left(23)
        })
    }
}
