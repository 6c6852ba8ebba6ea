//! The force that an unseen strip puts on the rim of the mesh.
//!
//! Any virtual field may go on unchanged across the strip. A piece of width `w` along the direction `t` then does
//! the work `h w (σ t) · (v_end − v_start)`, where `σ` is the stress in its middle. That is extrapolated from the
//! points nearby, since the stress beside a hole or a notch changes much within a strip's width.

use std::ops::Range;

use crate::material::Kinematics;
use crate::math::{Matrix, Sparse};
use crate::mesh::{Mesh, OutlineEdge, QuadraturePoint, separation};

/// In spacings: the points within this of a piece's edge give its stress.
const REACH: f64 = 2.2;

/// The strip beside one edge of the mesh.
#[derive(Debug, Clone)]
pub(crate) struct Piece {
    pub width: f64,
    /// The nodes at its start and its end.
    ends: [usize; 2],
    direction: [f64; 2],
    /// The weight of each point near it in its stress.
    stencil: Vec<(usize, f64)>,
}

impl Piece {
    /// Its `direction` has the sense of the rim.
    pub(super) fn new(
        mesh: &Mesh,
        points: &[QuadraturePoint],
        edge: &OutlineEdge,
        direction: [f64; 2],
        [width, spacing]: [f64; 2],
    ) -> Self {
        let [from, to] = edge.ends.map(|node| mesh.nodes[node]);
        let middle = [0, 1].map(|k| (from[k] + to[k]) / 2.0);
        let reach = REACH * spacing.max(separation(from, to));
        let is_near = |point: &QuadraturePoint| {
            point.element == edge.element || separation(point.position, middle) < reach
        };
        let near: Vec<usize> = (0..points.len()).filter(|&point| is_near(&points[point])).collect();

        // A plane through their stresses, by least squares. The material lies to the left of the edge.
        let terms = Matrix::from_fn(near.len(), 3, |row, k| match k {
            0 => 1.0,
            _ => (points[near[row]].position[k - 1] - middle[k - 1]) / reach,
        });
        let outwards = width.min(reach) / 2.0 / reach;
        let centre =
            Matrix::from_values(1, vec![1.0, outwards * direction[1], -outwards * direction[0]]);
        // Where the points lie on a line, the plane is level across it.
        let damping = Matrix::from_fn(3, 3, |i, j| if i == j && i > 0 { 1e-2 } else { 0.0 });
        let weights = terms.transposed_times(&terms).plus(1.0, &damping).solve(&centre);
        let weights = weights
            .map_or(vec![1.0 / near.len() as f64; near.len()], |at| terms.times(&at).into_values());
        Self { width, ends: edge.ends, direction, stencil: near.into_iter().zip(weights).collect() }
    }

    /// From the stresses of a `block` of points to nodal forces, for a piece of this cross-section.
    fn triplets(
        &self,
        kinematics: Kinematics,
        block: &Range<usize>,
        section: f64,
    ) -> Vec<(usize, usize, f64)> {
        let (components, mut triplets) = (kinematics.components(), Vec::new());
        for &(point, weight) in self.stencil.iter().filter(|(point, _)| block.contains(point)) {
            for (column, component) in (components.len() * (point - block.start)..).zip(components)
            {
                for (axis, [x, y]) in component.gradient.into_iter().enumerate() {
                    let force = section
                        * weight
                        * component.work
                        * (x * self.direction[0] + y * self.direction[1]);
                    let ends = [(self.ends[0], -force), (self.ends[1], force)];
                    triplets.extend(
                        ends.iter()
                            .filter(|_| force != 0.0)
                            .map(|&(node, f)| (2 * node + axis, column, f)),
                    );
                }
            }
        }
        triplets
    }
}

/// From the stresses of a `block` of points to the nodal forces of pieces, each with its cross-section.
pub(crate) fn strip_forces<'a>(
    mesh: &Mesh,
    kinematics: Kinematics,
    block: Range<usize>,
    pieces: impl Iterator<Item = (&'a Piece, f64)>,
) -> Sparse {
    let triplets =
        pieces.flat_map(|(piece, section)| piece.triplets(kinematics, &block, section)).collect();
    Sparse::new(2 * mesh.nodes.len(), kinematics.components().len() * block.len(), triplets)
}
