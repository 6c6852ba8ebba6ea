//! The mesh's linear maps. Nodal vectors have the rows `2 node + axis`. Deformations and stresses
//! have a row for each of the kinematics' components, point after point.

use super::{Mesh, QuadraturePoint};
use crate::material::Kinematics;
use crate::math::Sparse;

/// Beyond this many widths a Gaussian weight is below round-off.
const GAUSSIAN_REACH: f64 = 6.0;

impl Mesh {
    /// `B`, from displacements to deformations.
    pub fn deformation_operator(
        &self,
        kinematics: Kinematics,
        points: &[QuadraturePoint],
    ) -> Sparse {
        self.operator_of(kinematics, points.len(), |index| {
            let point = &points[index];
            self.elements[point.element].nodes().iter().copied().zip(point.gradients)
        })
    }

    /// From displacements to deformations. For each point, `gradients` gives the nodes whose values make
    /// the gradient of a scalar field, each with its weights.
    pub(super) fn operator_of<I: Iterator<Item = (usize, [f64; 2])>>(
        &self,
        kinematics: Kinematics,
        points: usize,
        gradients: impl Fn(usize) -> I,
    ) -> Sparse {
        let (components, count) = (kinematics.components(), kinematics.components().len());
        Sparse::from_rows(count * points, 2 * self.nodes.len(), |row, entries| {
            for (node, [dx, dy]) in gradients(row / count) {
                let axes = (2 * node..).zip(components[row % count].gradient);
                let axes = axes.filter(|(_, way)| *way != [0.0; 2]);
                entries.extend(axes.map(|(column, [x, y])| (column, x * dx + y * dy)));
            }
        })
    }

    /// From displacements to the small strains 11, 22 and 12.
    pub fn strain_operator(&self, points: &[QuadraturePoint]) -> Sparse {
        self.deformation_operator(Kinematics::Small, points)
    }

    /// From virtual displacements to the weight of each stress in their work: `thickness · area · work · B`.
    /// Its transpose gives the nodal forces of the stresses.
    pub fn work_operator(
        &self,
        kinematics: Kinematics,
        points: &[QuadraturePoint],
        thickness: f64,
    ) -> Sparse {
        let (count, deformation) =
            (kinematics.components().len(), self.deformation_operator(kinematics, points));
        Sparse::from_rows(deformation.rows(), 2 * self.nodes.len(), |row, entries| {
            let (work, area) =
                (kinematics.components()[row % count].work, points[row / count].area);
            let slopes = deformation.row(row).iter();
            entries
                .extend(slopes.map(|&(column, slope)| (column, work * slope * area * thickness)));
        })
    }

    /// For each node, its neighbours with weights `exp(−d²/width²)` that add up to one.
    pub fn gaussian_weights(&self, width: f64) -> Vec<Vec<(usize, f64)>> {
        let reach = GAUSSIAN_REACH * width;
        let mut by_x: Vec<usize> = (0..self.nodes.len()).collect();
        by_x.sort_by(|&a, &b| self.nodes[a][0].total_cmp(&self.nodes[b][0]));
        let weights_of = |node: usize| {
            let x = self.nodes[node][0];
            let first = by_x.partition_point(|&other| self.nodes[other][0] < x - reach);
            let end = by_x.partition_point(|&other| self.nodes[other][0] <= x + reach);
            let near = (by_x[first..end].iter())
                .map(|&other| (other, self.distance(node, other)))
                .filter(|&(_, distance)| distance <= reach);
            let mut weights: Vec<_> = near
                .map(|(other, distance)| (other, (-(distance / width).powi(2)).exp()))
                .collect();
            let total: f64 = weights.iter().map(|(_, weight)| weight).sum();
            weights.iter_mut().for_each(|(_, weight)| *weight /= total);
            weights
        };
        (0..self.nodes.len()).map(weights_of).collect()
    }
}
