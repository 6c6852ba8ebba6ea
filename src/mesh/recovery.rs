//! Mean deformations of linear triangles, where the nodes sample a smooth field.
//!
//! A straight line between two nodes misses the field in its middle by `δ = (∇u_a − ∇u_b) · (x_b − x_a) / 8`, where the
//! gradient at a node is the mean over its elements. By the divergence theorem, an edge of length `L` and outward
//! normal `n` then adds `⅔ L δ ⊗ n / area` to the element's mean gradient. That takes out most of the error of
//! second order, which would pass for an anisotropy along the camera's grid.

use super::{Mesh, QuadraturePoint};
use crate::material::Kinematics;
use crate::math::Sparse;

impl Mesh {
    /// Like [`Self::deformation_operator`]. There is one of the `points` for each element.
    pub fn recovered_operator(&self, kinematics: Kinematics, points: &[QuadraturePoint]) -> Sparse {
        let nodes = |point: &QuadraturePoint| self.elements[point.element].nodes();
        let mut areas = vec![0.0; self.nodes.len()];
        points
            .iter()
            .for_each(|point| nodes(point).iter().for_each(|&node| areas[node] += point.area));
        // For a scalar field: from its nodal values to those and, behind them, the two slopes at each node.
        let count = self.nodes.len();
        let mut to_slopes: Vec<_> = (0..count).map(|node| (node, node, 1.0)).collect();
        for point in points {
            for (&at, (&node, gradient)) in nodes(point)
                .iter()
                .flat_map(|at| nodes(point).iter().zip(point.gradients).map(move |of| (at, of)))
            {
                to_slopes.extend(
                    [0, 1]
                        .map(|k| (count + 2 * at + k, node, gradient[k] * point.area / areas[at])),
                );
            }
        }
        let to_means = Sparse::from_rows(2 * points.len(), 3 * count, |row, entries| {
            let point = &points[row / 2];
            for (corner, gradient) in point.gradients[..3].iter().enumerate() {
                // The edge opposite a corner has `L n / area = −2 ∇N`.
                let [own, a, b] = [0, 1, 2].map(|step| nodes(point)[(corner + step) % 3]);
                let slope = gradient[row % 2];
                entries.push((own, slope));
                for k in 0..2 {
                    let weight = -slope / 6.0 * (self.nodes[b][k] - self.nodes[a][k]);
                    entries.extend([(count + 2 * a + k, weight), (count + 2 * b + k, -weight)]);
                }
            }
        });
        let gradients = to_means.compose(&Sparse::new(3 * count, count, to_slopes));
        drop(to_means);
        self.operator_of(kinematics, points.len(), |index| {
            let pairs = gradients.row(2 * index).iter().zip(gradients.row(2 * index + 1));
            pairs.map(|(&(node, dx), &(_, dy))| (node, [dx, dy]))
        })
    }
}
