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
        let (count, mut triplets) = (kinematics.components().len(), Vec::new());
        for (index, point) in points.iter().enumerate() {
            let nodes = self.elements[point.element].nodes();
            for (&node, [dx, dy]) in nodes.iter().zip(point.gradients) {
                for (row, component) in (count * index..).zip(kinematics.components()) {
                    let axes = (2 * node..).zip(component.gradient).filter(|(_, g)| *g != [0.0; 2]);
                    triplets.extend(axes.map(|(column, [x, y])| (row, column, x * dx + y * dy)));
                }
            }
        }
        Sparse::new(count * points.len(), 2 * self.nodes.len(), triplets)
    }

    /// From displacements to the small strains 11, 22 and 12.
    pub fn strain_operator(&self, points: &[QuadraturePoint]) -> Sparse {
        self.deformation_operator(Kinematics::Small, points)
    }

    /// From stresses to nodal forces: `f = Σ thickness · area · Bᵀ (work · stress)`.
    pub fn force_operator(
        &self,
        kinematics: Kinematics,
        points: &[QuadraturePoint],
        thickness: f64,
    ) -> Sparse {
        let (count, deformation) =
            (kinematics.components().len(), self.deformation_operator(kinematics, points));
        let triplets = deformation.triplets().map(|(row, column, slope)| {
            let work = kinematics.components()[row % count].work;
            (column, row, work * slope * points[row / count].area * thickness)
        });
        Sparse::new(2 * self.nodes.len(), count * points.len(), triplets.collect())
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
