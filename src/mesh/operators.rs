//! The mesh's linear maps. Nodal vectors have rows `2 node + axis`, and tensors rows `3 point`
//! plus 0, 1 and 2 for the components 11, 22 and 12.

use super::{Mesh, QuadraturePoint};
use crate::math::Sparse;

/// Beyond this many widths a Gaussian weight is below round-off.
const GAUSSIAN_REACH: f64 = 6.0;

impl Mesh {
    /// From displacements to strains.
    pub fn strain_operator(&self, points: &[QuadraturePoint]) -> Sparse {
        let mut triplets = Vec::new();
        for (index, point) in points.iter().enumerate() {
            for (&node, [dx, dy]) in
                self.elements[point.element].nodes().iter().zip(point.gradients)
            {
                let (row, x, y) = (3 * index, 2 * node, 2 * node + 1);
                triplets.extend([(row, x, dx), (row + 1, y, dy)]);
                triplets.extend([(row + 2, x, 0.5 * dy), (row + 2, y, 0.5 * dx)]);
            }
        }
        Sparse::new(3 * points.len(), 2 * self.nodes.len(), triplets)
    }

    /// From stresses to nodal forces.
    pub fn force_operator(&self, points: &[QuadraturePoint], thickness: f64) -> Sparse {
        let strain = self.strain_operator(points);
        let triplets = strain.triplets().map(|(row, column, slope)| {
            let twice_for_shear = if row % 3 == 2 { 2.0 } else { 1.0 };
            (column, row, twice_for_shear * slope * points[row / 3].area * thickness)
        });
        Sparse::new(2 * self.nodes.len(), 3 * points.len(), triplets.collect())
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
