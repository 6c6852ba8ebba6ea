//! Reducing a problem and its fields to what a figure shows.

use super::Problem;
use super::record::{GripCourse, Specimen};

/// Six digits are plenty for a figure, and make its record three times smaller.
pub(super) fn brief<const N: usize>(values: [f64; N]) -> [f64; N] {
    values.map(|value| format!("{value:.5e}").parse().unwrap_or(value))
}

pub(super) fn position_of_largest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(position, _)| position)
}

impl Problem {
    /// Each grip's mean outward displacement.
    pub(super) fn grip_travel(&self, displacement: &[f64]) -> Vec<f64> {
        let grips = self.grips.iter();
        grips.map(|grip| grip.outward_sum(displacement) / grip.nodes.len() as f64).collect()
    }

    /// `travel` is the [`grip_travel`](Self::grip_travel) of each frame.
    pub(super) fn drawing(&self, travel: &[Vec<f64>]) -> Specimen {
        let mut nodes = Vec::new();
        let mut renumbered = vec![None; self.mesh.nodes.len()];
        let mut number = |&corner: &usize| {
            *renumbered[corner].get_or_insert_with(|| {
                nodes.push(self.mesh.nodes[corner]);
                nodes.len() - 1
            })
        };
        let elements = self.mesh.elements.iter();
        let elements = elements.map(|e| e.corners().iter().map(&mut number).collect()).collect();
        let grips = self.grips.iter().enumerate().map(|(index, grip)| GripCourse {
            name: grip.name.clone(),
            nodes: grip.nodes.iter().filter_map(|&node| renumbered[node]).collect(),
            normal: grip.normal,
            displacement: travel.iter().map(|frame| brief([frame[index]])[0]).collect(),
        });
        Specimen {
            name: self.name.clone(),
            length_unit: self.units.length.clone(),
            force_unit: self.units.force.clone(),
            stress_unit: self.units.model_units().stress,
            time_unit: self.units.time.clone(),
            nodes,
            elements,
            times: self.frame_times(),
            grips: grips.collect(),
        }
    }
}
