//! What is asked of an experiment: its time steps, loads and units.

use super::{FieldTest, LoadedBoundary};
use crate::Result;
use crate::math::dot;
use crate::math::statistics::{extent, peak};
use crate::units::Dimension;
use crate::units::Units;

/// Automatic substeps give about this many time steps in all, within `SUBSTEPS`.
const TIME_STEPS: usize = 400;
const SUBSTEPS: [usize; 2] = [4, 32];

impl FieldTest {
    pub(crate) fn time_steps_per_frame(&self) -> usize {
        let intervals = (self.times.len() - 1).max(1);
        self.substeps.unwrap_or(TIME_STEPS.div_ceil(intervals).clamp(SUBSTEPS[0], SUBSTEPS[1]))
    }

    /// The shortest interval between frames, and the duration; zeros for a single frame.
    pub(crate) fn time_span(&self) -> [f64; 2] {
        let duration = self.times[self.times.len() - 1] - self.times[0];
        [self.times.windows(2).map(|pair| pair[1] - pair[0]).fold(duration, f64::min), duration]
    }

    /// The frame with the largest force.
    pub(crate) fn most_loaded_frame(&self) -> usize {
        let loads = self.loads();
        (0..loads.len()).max_by(|&a, &b| loads[a].total_cmp(&loads[b])).unwrap_or(0)
    }

    /// The boundaries that have a force, each with it.
    pub(crate) fn measured_boundaries(&self) -> impl Iterator<Item = (&LoadedBoundary, &[f64])> {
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

    pub(crate) fn greatest_force(&self) -> f64 {
        self.measured_boundaries().map(|(_, force)| peak(force)).fold(0.0, f64::max)
    }

    /// The extent of a boundary across its normal.
    pub(crate) fn measured_width(&self, boundary: &LoadedBoundary) -> f64 {
        let across = [-boundary.normal[1], boundary.normal[0]];
        extent(boundary.nodes.iter().map(|&node| dot(&self.mesh.nodes[node], &across)))
    }

    /// For each node, whether it lies on a boundary.
    pub(crate) fn loaded_nodes(&self) -> Vec<bool> {
        let mut loaded = vec![false; self.mesh.nodes.len()];
        self.boundaries.iter().flat_map(|boundary| &boundary.nodes).for_each(|&n| loaded[n] = true);
        loaded
    }

    pub(crate) fn converted(mut self, units: &Units) -> Result<Self> {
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
        self.rig.rescale(length, force, time);
        self.units = units.clone();
        Ok(self)
    }
}
