//! Joining measured points to triangles, with holes and concave edges kept open.

use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation as _};

use crate::math::statistics::{median, peak, quantile};
use crate::mesh::{Element, Mesh};

/// Circumradii in local spacings. A square grid has 0.71, and 1 around a missing point.
/// A triangle above the first spans a hole; the hole spreads over triangles above the second.
const HOLE: f64 = 1.8;
const BESIDE_HOLE: f64 = 1.3;
/// An island with less than this share of the largest one's triangles is stray.
const STRAY: f64 = 0.1;

pub(crate) struct Triangulation {
    /// Its nodes are the points, though not all need be in a triangle.
    pub mesh: Mesh,
    /// The usual length of an edge.
    pub spacing: f64,
    pub holes: usize,
}

struct Vertex(Point2<f64>, usize);

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.0
    }
}

struct Triangle {
    corners: [usize; 3],
    /// `None` across the convex hull.
    neighbours: [Option<usize>; 3],
}

/// `None` if the points span no area.
pub(crate) fn triangulate(points: &[[f64; 2]]) -> Option<Triangulation> {
    let triangles = delaunay(points)?;
    let mut mesh = Mesh { nodes: points.to_vec(), ..Mesh::default() };
    let spacings = local_spacings(&mesh, &triangles);
    let openness = |&Triangle { corners: [a, b, c], .. }: &Triangle| {
        let area = mesh.enclosed_area([[a, b], [b, c], [c, a]].into_iter()).abs();
        let sides = [[a, b], [b, c], [c, a]].map(|[from, to]| mesh.distance(from, to));
        // Three close points that are almost in line have a small circle but make no element.
        if area < 1e-6 * peak(&sides).powi(2) {
            return f64::INFINITY;
        }
        let spacing = median([a, b, c].map(|corner| spacings[corner]));
        sides.iter().product::<f64>() / (4.0 * area * spacing)
    };
    let openness: Vec<_> = triangles.iter().map(openness).collect();

    let (mut open, mut holes) = (vec![false; triangles.len()], 0);
    for gap in groups(&triangles, |triangle| openness[triangle] > BESIDE_HOLE) {
        let outside = gap.iter().any(|&triangle| triangles[triangle].neighbours.contains(&None));
        if outside || gap.iter().any(|&triangle| openness[triangle] > HOLE) {
            gap.iter().for_each(|&triangle| open[triangle] = true);
            holes += usize::from(!outside);
        }
    }
    let islands = groups(&triangles, |triangle| !open[triangle]);
    let largest = islands.iter().map(Vec::len).max()? as f64;
    let kept = islands.iter().filter(|island| island.len() as f64 >= STRAY * largest).flatten();
    let mut kept: Vec<_> = kept.map(|&triangle| triangles[triangle].corners).collect();
    kept.sort_by_key(|&[a, b, c]| (a.min(b).min(c), a + b + c));
    let spacing = median(kept.iter().map(|&[a, ..]| spacings[a]));
    mesh.elements = kept.into_iter().map(Element::Triangle3).collect();
    Some(Triangulation { mesh, spacing, holes })
}

fn delaunay(points: &[[f64; 2]]) -> Option<Vec<Triangle>> {
    // Rounding noise must not choose the diagonals of a grid, and spade refuses tiny numbers.
    let size = peak(points.as_flattened());
    let snap = |value: f64| (value / size * 1e9).round();
    let vertex =
        |(&[x, y], index): (&[f64; 2], usize)| Vertex(Point2::new(snap(x), snap(y)), index);
    let vertices = points.iter().zip(0..).map(vertex).collect();
    let delaunay = DelaunayTriangulation::<Vertex>::bulk_load(vertices).ok()?;
    // Face 0 is the outside.
    let triangles = delaunay.inner_faces().map(|face| Triangle {
        corners: face.vertices().map(|vertex| vertex.data().1),
        neighbours: face
            .adjacent_edges()
            .map(|edge| edge.rev().face().fix().index().checked_sub(1)),
    });
    Some(triangles.collect())
}

/// The usual length of the edges around each point, so that graded points keep their triangles.
fn local_spacings(mesh: &Mesh, triangles: &[Triangle]) -> Vec<f64> {
    let mut around = vec![Vec::new(); mesh.nodes.len()];
    for &Triangle { corners: [a, b, c], .. } in triangles {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            around[from].push(to);
            around[to].push(from);
        }
    }
    let own = |(point, others): (usize, &Vec<usize>)| {
        median(others.iter().map(|&other| mesh.distance(point, other)))
    };
    let own: Vec<_> = around.iter().enumerate().map(own).collect();
    // Points on the rim have long edges across the gaps, and so take after their neighbours.
    let finer = |others: &Vec<usize>| quantile(others.iter().map(|&other| own[other]), 0.3);
    around.iter().map(finer).collect()
}

/// The triangles that pass `member`, in groups that hang together by edges.
fn groups(triangles: &[Triangle], member: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let mut waiting: Vec<_> = (0..triangles.len()).map(member).collect();
    let mut groups = Vec::new();
    for first in 0..triangles.len() {
        if !std::mem::take(&mut waiting[first]) {
            continue;
        }
        let (mut group, mut visited) = (vec![first], 0);
        while let Some(&triangle) = group.get(visited) {
            let neighbours = triangles[triangle].neighbours.into_iter().flatten();
            group.extend(neighbours.filter(|&other| std::mem::take(&mut waiting[other])));
            visited += 1;
        }
        groups.push(group);
    }
    groups
}
