//! The force that an unseen strip puts on the rim of the mesh.
//!
//! Any virtual field may go on unchanged across the strip. A piece of width `w` along the direction `t` then does
//! the work `h w (σ t) · (v_end − v_start)`, where `σ` is the stress in its middle. That is extrapolated from the
//! points nearby, since the stress beside a hole or a notch changes much within a strip's width.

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

/// The quadrature points of a mesh, with their order along x, so that a piece finds its own quickly.
pub(super) struct SortedPoints {
    points: Vec<QuadraturePoint>,
    by_x: Vec<([f64; 2], usize)>,
}

impl SortedPoints {
    pub fn of(mesh: &Mesh) -> Self {
        let points = mesh.quadrature();
        let mut by_x: Vec<_> = points.iter().map(|point| point.position).zip(0..).collect();
        by_x.sort_by(|(a, _), (b, _)| a[0].total_cmp(&b[0]));
        Self { points, by_x }
    }

    /// Those within `reach` of `place`, and those of `element`.
    fn near(&self, place: [f64; 2], reach: f64, element: usize) -> Vec<usize> {
        let [first, end] =
            [-reach, reach].map(|gap| self.by_x.partition_point(|(at, _)| at[0] < place[0] + gap));
        let within = self.by_x[first..end].iter().filter(|(at, _)| separation(*at, place) < reach);
        let [own, next] = [element, element + 1]
            .map(|index| self.points.partition_point(|point| point.element < index));
        let mut near: Vec<usize> = within.map(|&(_, point)| point).chain(own..next).collect();
        near.sort_unstable();
        near.dedup();
        near
    }
}

impl Piece {
    /// Its `direction` has the sense of the rim.
    pub(super) fn new(
        mesh: &Mesh,
        points: &SortedPoints,
        edge: &OutlineEdge,
        direction: [f64; 2],
        [width, spacing]: [f64; 2],
    ) -> Self {
        let [from, to] = edge.ends.map(|node| mesh.nodes[node]);
        let middle = [0, 1].map(|k| (from[k] + to[k]) / 2.0);
        let reach = REACH * spacing.max(separation(from, to));
        let (near, points) = (points.near(middle, reach, edge.element), &points.points);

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

    /// Its entries in [`strip_work`], for a piece of this cross-section.
    fn triplets(&self, kinematics: Kinematics, section: f64) -> Vec<(usize, usize, f64)> {
        let (components, mut triplets) = (kinematics.components(), Vec::new());
        for &(point, weight) in &self.stencil {
            for (row, component) in (components.len() * point..).zip(components) {
                for (axis, [x, y]) in component.gradient.into_iter().enumerate() {
                    let along = x * self.direction[0] + y * self.direction[1];
                    let force = section * weight * component.work * along;
                    let ends = [(self.ends[0], -force), (self.ends[1], force)];
                    let ends = ends.iter().filter(|_| force != 0.0);
                    triplets.extend(ends.map(|&(node, force)| (row, 2 * node + axis, force)));
                }
            }
        }
        triplets
    }
}

/// As [`Mesh::work_operator`] of so many `points`, for pieces that each come with their cross-section.
pub(crate) fn strip_work<'a>(
    mesh: &Mesh,
    kinematics: Kinematics,
    points: usize,
    pieces: impl Iterator<Item = (&'a Piece, f64)>,
) -> Sparse {
    let triplets = pieces.flat_map(|(piece, section)| piece.triplets(kinematics, section));
    Sparse::new(kinematics.components().len() * points, 2 * mesh.nodes.len(), triplets.collect())
}
