//! Meshing a shape: a lattice of equal triangles, graded towards tight curves and thin ligaments.

use std::collections::{BTreeMap, HashSet};

use serde::Deserialize;
use spade::Triangulation as _;
use spade::{AngleLimit, ConstrainedDelaunayTriangulation, Point2, RefinementParameters};

use super::shape::{Shape, between, box_around, separation, span_of, turn};
use super::{Element, Mesh};
use crate::{Error, Result};

/// Beyond this a factorisation no longer fits a laptop.
const MOST_TRIANGLES: f64 = 1e6;
/// The angle, in radians, by which a hole's rim may turn along one element.
const TURN_PER_ELEMENT: f64 = 0.35;
/// The height of an equilateral triangle of side one.
const ROW_HEIGHT: f64 = 0.866_025_403_784_438_6;

type Point = [f64; 2];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ElementKind {
    #[default]
    Tri3,
    Tri6,
    Quad4,
}

pub(crate) struct MeshedShape {
    pub mesh: Mesh,
    /// The nodes on each edge of the outline, from its first corner to its second.
    pub edge_nodes: Vec<Vec<usize>>,
}

/// Triangles whose first nodes lie on the outline and the holes.
#[derive(Default)]
struct Draft {
    nodes: Vec<Point>,
    /// The chain of nodes along each edge of the outline, then around each hole.
    chains: Vec<Vec<usize>>,
    triangles: Vec<[usize; 3]>,
}

impl Shape {
    /// `size` is the length of an element's edge away from small features.
    pub fn mesh(&self, size: f64, kind: ElementKind) -> Result<MeshedShape> {
        self.check()?;
        // Each triangle becomes three quadrilaterals of about half its width.
        let spacing = if kind == ElementKind::Quad4 { 2.5 * size } else { size };
        let [low, high] = box_around(self.outline.iter().copied());
        let count = 2.0 * self.area() / (ROW_HEIGHT * spacing * spacing);
        let sites = ((high[0] - low[0]) / spacing + 1.0) * ((high[1] - low[1]) / spacing + 1.0);
        if size <= 0.0 || count.max(sites / 20.0) > MOST_TRIANGLES {
            return Err(Error::input(format!("cannot mesh with elements of size {size}"))
                .at("mesh.size")
                .remedy("give a positive size that makes at most a million elements"));
        }
        let mut draft = self.trace_boundary(spacing);
        let fixed = draft.nodes.len();
        draft.nodes.extend(self.lattice(spacing));
        let too_fine = || {
            Error::input("the specimen has details too fine for elements of this size")
                .at("mesh.size")
                .remedy("use smaller elements, or widen the narrowest ligament")
        };
        draft.triangulate(1e-9 * span_of(&self.outline)).ok_or_else(too_fine)?;
        draft.smooth(fixed);
        let meshed = draft.into_elements(self, kind);
        meshed.mesh.first_flat_element().map_or(Ok(meshed), |_| Err(too_fine()))
    }

    fn trace_boundary(&self, spacing: f64) -> Draft {
        let mut draft = Draft::default();
        let fitting = |gap: f64| gap.clamp(spacing / 30.0, spacing);
        for [a, b] in self.edges() {
            let samples = (8.0 * separation(a, b) / spacing).ceil() as usize + 32;
            let curve = |share| between(a, b, share);
            let size = |share| fitting(self.distance_to_holes(curve(share), None));
            draft.add_chain(divide(samples, curve, size));
        }
        draft.close_last_chain_at(0);
        for (index, hole) in self.holes.iter().enumerate() {
            let samples = (50.0 * hole.radii[0].max(hole.radii[1]) / spacing) as usize + 720;
            let size = |share| {
                let point = hole.point(share);
                let gap =
                    self.distance_to_holes(point, Some(index)).min(self.distance_to_outline(point));
                fitting(gap).min(TURN_PER_ELEMENT * hole.curvature_radius(share))
            };
            let first = draft.nodes.len();
            draft.add_chain(divide(samples, |share| hole.point(share), size));
            draft.close_last_chain_at(first);
        }
        draft
    }

    fn lattice(&self, spacing: f64) -> impl Iterator<Item = Point> {
        let [low, high] = box_around(self.outline.iter().copied());
        let count = |axis: usize, pitch: f64| ((high[axis] - low[axis]) / pitch).round().max(1.0);
        let (columns, rows) = (count(0, spacing), count(1, ROW_HEIGHT * spacing));
        let sites = (1..rows as u32).flat_map(move |row| {
            (0..columns as u32).map(move |column| {
                let across = (f64::from(column) + f64::from(row % 2) / 2.0) / columns;
                [between(low, high, across)[0], between(low, high, f64::from(row) / rows)[1]]
            })
        });
        sites.filter(move |&site| {
            let gap = self.distance_to_outline(site).min(self.distance_to_holes(site, None));
            gap > 0.55 * spacing && self.encloses(site)
        })
    }
}

/// Points along a curve over `[0, 1]`, about `size` apart, without the last.
fn divide(samples: usize, curve: impl Fn(f64) -> Point, size: impl Fn(f64) -> f64) -> Vec<Point> {
    let share = |sample: f64| sample / samples as f64;
    let mut elements = vec![0.0];
    for sample in 0..samples {
        let start = sample as f64;
        let length = separation(curve(share(start)), curve(share(start + 1.0)));
        elements.push(elements[sample] + length / size(share(start + 0.5)));
    }
    let count = elements[samples].round().max(1.0);
    let point = |index: u32| {
        let wanted = elements[samples] * f64::from(index) / count;
        let sample = elements.partition_point(|&passed| passed <= wanted) - 1;
        let rest = (wanted - elements[sample]) / (elements[sample + 1] - elements[sample]);
        curve(share(sample as f64 + rest))
    };
    (0..count as u32).map(point).collect()
}

/// One for an equilateral triangle, negative for a clockwise one.
fn quality([a, b, c]: [Point; 3]) -> f64 {
    let square = |p: Point, q: Point| (p[0] - q[0]).powi(2) + (p[1] - q[1]).powi(2);
    4.0 * ROW_HEIGHT * turn(a, b, c) / (square(a, b) + square(b, c) + square(c, a))
}

impl Draft {
    /// The chain ends at the node that is added next.
    fn add_chain(&mut self, points: Vec<Point>) {
        let first = self.nodes.len();
        self.nodes.extend(points);
        self.chains.push((first..=self.nodes.len()).collect());
    }

    fn close_last_chain_at(&mut self, node: usize) {
        if let Some(end) = self.chains.last_mut().and_then(|chain| chain.last_mut()) {
            *end = node;
        }
    }

    /// `None` if the boundary's chords cross, or points coincide.
    fn triangulate(&mut self, resolution: f64) -> Option<()> {
        // Spade refuses coordinates that are tiny but not zero.
        let flush = |value: f64| if value.abs() < 1e-9 * resolution { 0.0 } else { value };
        let points = self.nodes.iter().map(|&[x, y]| Point2::new(flush(x), flush(y))).collect();
        let chords = self.chains.iter().flat_map(|chain| chain.windows(2));
        let mut crossed = false;
        let mut delaunay = ConstrainedDelaunayTriangulation::<Point2<f64>>::try_bulk_load_cdt(
            points,
            chords.map(|ends| [ends[0], ends[1]]).collect(),
            |_| crossed = true,
        )
        .ok()?;
        if crossed || delaunay.num_vertices() != self.nodes.len() {
            return None;
        }
        let refinement = RefinementParameters::new()
            .with_angle_limit(AngleLimit::from_deg(26.0))
            .keep_constraint_edges()
            .exclude_outer_faces(true);
        let outside: HashSet<_> = delaunay.refine(refinement).excluded_faces.into_iter().collect();
        self.nodes = delaunay.vertices().map(|vertex| vertex.position().into()).collect();
        let inside = delaunay.inner_faces().filter(|face| !outside.contains(&face.fix()));
        self.triangles = inside.map(|face| face.vertices().map(|v| v.fix().index())).collect();
        // Neighbours in space become neighbours in memory.
        self.triangles.sort_by_key(|&[a, b, c]| a.max(b).max(c));
        let used: HashSet<_> = self.triangles.iter().flatten().collect();
        (used.len() == self.nodes.len()).then_some(())
    }

    /// Moves each node after the first `fixed` to the middle of its neighbours, if that helps.
    fn smooth(&mut self, fixed: usize) {
        let mut opposite = vec![Vec::new(); self.nodes.len()];
        for &[a, b, c] in &self.triangles {
            opposite[a].push([b, c]);
            opposite[b].push([c, a]);
            opposite[c].push([a, b]);
        }
        for _ in 0..6 {
            for (node, ring) in opposite.iter().enumerate().skip(fixed) {
                let nodes = &self.nodes;
                let middle = [0, 1].map(|axis| {
                    ring.iter().map(|&[b, _]| nodes[b][axis]).sum::<f64>() / ring.len() as f64
                });
                let worst = |at: Point| {
                    ring.iter().map(|&[b, c]| quality([at, nodes[b], nodes[c]])).fold(1.0, f64::min)
                };
                if worst(middle) > worst(nodes[node]) {
                    self.nodes[node] = middle;
                }
            }
        }
    }

    fn into_elements(self, shape: &Shape, kind: ElementKind) -> MeshedShape {
        let Self { mut nodes, mut chains, triangles } = self;
        let mut elements = Vec::new();
        if kind == ElementKind::Tri3 {
            elements.extend(triangles.into_iter().map(Element::Triangle3));
        } else {
            let mut middles = BTreeMap::new();
            let mut middle = |nodes: &mut Vec<Point>, a: usize, b: usize| {
                *middles.entry((a.min(b), a.max(b))).or_insert_with(|| {
                    nodes.push(between(nodes[a], nodes[b], 0.5));
                    nodes.len() - 1
                })
            };
            for (index, chain) in chains.iter_mut().enumerate() {
                let hole = index.checked_sub(shape.outline.len()).map(|hole| shape.holes[hole]);
                let mut finer = vec![chain[0]];
                for ends in chain.windows(2) {
                    let node = middle(&mut nodes, ends[0], ends[1]);
                    nodes[node] = hole.map_or(nodes[node], |hole| hole.project(nodes[node]));
                    finer.extend([node, ends[1]]);
                }
                *chain = finer;
            }
            for [a, b, c] in triangles {
                let [ab, bc, ca] = [(a, b), (b, c), (c, a)].map(|(p, q)| middle(&mut nodes, p, q));
                if kind == ElementKind::Tri6 {
                    elements.push(Element::Triangle6([a, b, c, ab, bc, ca]));
                } else {
                    let centre = nodes.len();
                    nodes.push(between(between(nodes[ab], nodes[bc], 0.5), nodes[ca], 1.0 / 3.0));
                    let quads = [[a, ab, centre, ca], [b, bc, centre, ab], [c, ca, centre, bc]];
                    elements.extend(quads.map(Element::Quadrilateral4));
                }
            }
        }
        chains.truncate(shape.outline.len());
        let node_ids = (1..=nodes.len() as i64).collect();
        MeshedShape {
            mesh: Mesh { nodes, node_ids, elements, ..Mesh::default() },
            edge_nodes: chains,
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::super::shape::Ellipse;
    use super::*;

    /// A star-shaped polygon in either orientation, with up to three holes.
    fn random_shape(random: &mut ChaCha8Rng) -> Shape {
        let corners = random.random_range(4..9);
        let sense = if random.random() { 1.0 } else { -1.0 };
        let corner = |index| {
            let angle = sense * std::f64::consts::TAU * f64::from(index) / f64::from(corners);
            let radius = random.random_range(6.0..12.0);
            [radius * angle.cos(), radius * angle.sin()]
        };
        let mut shape = Shape { outline: (0..corners).map(corner).collect(), holes: Vec::new() };
        for _ in 0..3 {
            shape.holes.push(Ellipse {
                centre: [(); 2].map(|()| random.random_range(-5.0..5.0)),
                radii: [(); 2].map(|()| random.random_range(0.3..3.0)),
                angle: random.random_range(0.0..180.0),
            });
            if shape.check().is_err() {
                shape.holes.pop();
            }
        }
        shape
    }

    #[test]
    fn random_shapes_are_covered_without_gaps() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..40 {
            let shape = random_shape(&mut random);
            // What chords cut off goes with half the integral of the radius of curvature along
            // the rim, which for a circle is its area.
            let weight = |&Ellipse { radii: [a, b], .. }: &Ellipse| {
                let fourth_powers = 3.0 * a.powi(4) + 2.0 * (a * b).powi(2) + 3.0 * b.powi(4);
                std::f64::consts::PI * fourth_powers / (8.0 * a * b)
            };
            let holes: f64 = shape.holes.iter().map(weight).sum();
            // A chord over 0.35 rad cuts off 0.35²/6 = 2 % of a circle; a parabola, under 1e-4.
            for (kind, lost) in
                [(ElementKind::Tri3, 0.025), (ElementKind::Quad4, 0.007), (ElementKind::Tri6, 2e-4)]
            {
                let MeshedShape { mesh, edge_nodes } = shape.mesh(0.8, kind).unwrap();
                let area: f64 = mesh.quadrature().iter().map(|point| point.area).sum();
                assert!((area - shape.area()).abs() <= lost * holes + 1e-9, "{kind:?} {shape:?}");

                // Euler's formula holds only for a conforming mesh with the right holes.
                let corners: HashSet<_> = mesh.elements.iter().flat_map(Element::corners).collect();
                let sides: usize = mesh.elements.iter().map(|each| each.corners().len()).sum();
                let edges = (sides + mesh.outline().len()) / 2;
                assert_eq!(corners.len() + mesh.elements.len() + shape.holes.len(), edges + 1);

                for (edge, nodes) in edge_nodes.iter().enumerate() {
                    let [a, b] = shape.edge(edge);
                    assert!(nodes.iter().all(|&node| turn(a, b, mesh.nodes[node]).abs() < 1e-10));
                }
            }
        }
    }

    #[test]
    fn triangles_are_well_shaped() {
        let shape = Shape {
            outline: vec![[0.0, 0.0], [40.0, 0.0], [40.0, 20.0], [0.0, 20.0]],
            holes: vec![Ellipse { centre: [15.0, 9.0], radii: [8.0, 2.0], angle: 40.0 }],
        };
        let mesh = shape.mesh(1.5, ElementKind::Tri3).unwrap().mesh;
        let qualities = mesh.elements.iter().map(|element| {
            quality(std::array::from_fn(|corner| mesh.nodes[element.nodes()[corner]]))
        });
        // An isosceles triangle with two angles of 25° has the quality 0.5.
        assert!(qualities.fold(1.0, f64::min) > 0.5);
    }
}
