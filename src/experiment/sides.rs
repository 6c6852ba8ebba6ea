//! Finding the nodes on one side of a mesh, and the direction that a set of nodes faces.

use std::collections::{BTreeMap, BTreeSet};

use crate::math::dot;
use crate::mesh::Mesh;

/// A side of the specimen's outline, from corner to corner, with y pointing up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// Facing −x.
    Left,
    /// Facing +x.
    Right,
    /// Facing −y.
    Bottom,
    /// Facing +y.
    Top,
}

impl Side {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
            Self::Bottom => "bottom",
            Self::Top => "top",
        }
    }

    pub(crate) fn normal(self) -> [f64; 2] {
        match self {
            Self::Left => [-1.0, 0.0],
            Self::Right => [1.0, 0.0],
            Self::Bottom => [0.0, -1.0],
            Self::Top => [0.0, 1.0],
        }
    }
}

/// The corner nodes of the outer contour, anticlockwise, each with the mid-side node after it.
pub(super) fn outer_contour(mesh: &Mesh) -> Vec<(usize, Option<usize>)> {
    let mut edges: BTreeMap<_, _> = mesh.outline().into_iter().map(|e| (e.ends, e)).collect();
    let mut largest = (0.0, Vec::new());
    while let Some((_, first)) = edges.pop_first() {
        // Two edges leave a node where a hole touches the contour.
        let chain: Vec<_> = std::iter::successors(Some(first), |edge| {
            let (&next, _) = edges.range([edge.ends[1], 0]..[edge.ends[1] + 1, 0]).next()?;
            edges.remove(&next)
        })
        .collect();
        let area = mesh.enclosed_area(chain.iter().map(|edge| edge.ends));
        if area > largest.0 {
            largest = (area, chain);
        }
    }
    largest.1.into_iter().map(|edge| (edge.ends[0], edge.middle)).collect()
}

/// The nodes of the outer contour that face `normal`, from corner to corner.
///
/// A corner is where the contour turns away by more than 45°. Steps in the contour that are
/// smaller than `roughness` are no corners.
pub(crate) fn side_nodes(mesh: &Mesh, normal: [f64; 2], roughness: f64) -> Vec<usize> {
    // The outermost node in a direction this far off the normal lies on the side, at its end,
    // even if the specimen is askew or has further arms.
    const LEAN: f64 = 0.2;
    let contour = outer_contour(mesh);
    let count = contour.len();
    if count == 0 {
        return Vec::new();
    }
    let rounding = 1e-6 * mesh.mean_edge_length();
    let reach = |at: usize, lean: f64| {
        let direction = [normal[0] - lean * normal[1], normal[1] + lean * normal[0]];
        dot(&mesh.nodes[contour[at].0], &direction)
    };
    let corner = |sign: f64, step: usize| {
        let by_reach =
            |&a: &usize, &b: &usize| reach(a, sign * LEAN).total_cmp(&reach(b, sign * LEAN));
        let start = (0..count).max_by(by_reach).unwrap_or(0);
        let mut corner = start;
        for at in (1..count).map(|steps| (start + steps * step) % count) {
            let gain = reach(at, sign) - reach(corner, sign);
            if gain > rounding {
                corner = at;
            } else if gain < -roughness {
                break;
            }
        }
        corner
    };
    let (first, last) = (corner(-1.0, count - 1), corner(1.0, 1));
    let edges = (0..(last + count - first) % count).map(|steps| contour[(first + steps) % count]);
    let nodes = edges.flat_map(|(node, middle)| std::iter::once(node).chain(middle));
    nodes.chain([contour[last].0]).collect()
}

/// The mean outward normal of the outline between these nodes; `None` if it faces no one way.
pub(crate) fn outward_normal(mesh: &Mesh, nodes: &[usize]) -> Option<[f64; 2]> {
    let members: BTreeSet<_> = nodes.iter().collect();
    let (mut sum, mut length) = ([0.0; 2], 0.0);
    for edge in mesh.outline().iter().filter(|e| e.ends.iter().all(|end| members.contains(end))) {
        let [from, to] = edge.ends.map(|node| mesh.nodes[node]);
        sum = [sum[0] + to[1] - from[1], sum[1] + from[0] - to[0]];
        length += mesh.distance(edge.ends[0], edge.ends[1]);
    }
    let size = sum[0].hypot(sum[1]);
    let cleaned = |part: f64| if part.abs() < 1e-12 * size { 0.0 } else { part / size };
    (size > 0.1 * length).then(|| sum.map(cleaned))
}
