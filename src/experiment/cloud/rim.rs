//! Straightening the outer rim. A camera's grid follows a straight edge in steps, and a step that
//! is taken for a free edge would have to carry the load along the specimen.

use std::collections::{BTreeMap, BTreeSet};

use crate::experiment::sides::outer_contour;
use crate::math::dot;
use crate::math::statistics::quantile;
use crate::mesh::Mesh;

/// In spacings: how far the nodes of one segment stray from its chord, and its least length.
const STRAY: f64 = 1.25;
const SHORTEST: f64 = 6.0;
/// The share of a segment's nodes that must lie on one line of the grid for it to be the edge.
const ON_ONE_LINE: f64 = 0.4;

/// A part of the rim that runs along a line in steps.
struct Segment {
    nodes: Vec<usize>,
    /// Outward.
    normal: [f64; 2],
    level: f64,
}

impl Segment {
    fn excess(&self, position: [f64; 2]) -> f64 {
        dot(&position, &self.normal) - self.level
    }
}

/// Drops the nodes that stand well out of each stepped segment, and moves the others onto its
/// line. Returns how many nodes were dropped or moved. Smooth curves stay as they are.
pub(crate) fn straighten(mesh: &mut Mesh, spacing: f64) -> usize {
    let mut dropped = BTreeSet::new();
    for segment in segments(mesh, spacing) {
        let stands_out = |node: &&usize| segment.excess(mesh.nodes[**node]) > 0.55 * spacing;
        dropped.extend(segment.nodes.iter().filter(stands_out).copied());
    }
    mesh.elements.retain(|element| !element.nodes().iter().any(|node| dropped.contains(node)));

    let mut origins = BTreeMap::new();
    let areas_before = areas(mesh);
    for segment in segments(mesh, spacing) {
        for &node in &segment.nodes {
            let excess = segment.excess(mesh.nodes[node]);
            if (1e-3 * spacing..STRAY * spacing).contains(&excess.abs()) {
                let [x, y] = *origins.entry(node).or_insert(mesh.nodes[node]);
                let [now_x, now_y] = mesh.nodes[node];
                let moved =
                    [now_x - excess * segment.normal[0], now_y - excess * segment.normal[1]];
                if (moved[0] - x).hypot(moved[1] - y) < 1.5 * spacing {
                    mesh.nodes[node] = moved;
                }
            }
        }
    }
    // A triangle with all its corners on the line has gone; a squashed one gets its nodes back.
    let mut kept: Vec<_> =
        areas(mesh).iter().zip(&areas_before).map(|(a, b)| a / b > 1e-3).collect();
    let rim: BTreeSet<_> = outer_contour(mesh).into_iter().map(|(node, _)| node).collect();
    for (kept, element) in kept.iter_mut().zip(&mesh.elements) {
        *kept |= !element.nodes().iter().all(|node| rim.contains(node));
    }
    let mut elements = std::mem::take(&mut mesh.elements).into_iter();
    let mut least = Vec::new();
    for (kept, area) in kept.into_iter().zip(areas_before) {
        mesh.elements.extend(elements.next().filter(|_| kept));
        least.extend(kept.then_some(0.2 * area));
    }
    loop {
        let squashed = areas(mesh).into_iter().zip(&least).map(|(area, &least)| area < least);
        let nodes = mesh.elements.iter().zip(squashed).filter(|&(_, squashed)| squashed);
        let nodes = nodes.flat_map(|(element, _)| element.nodes());
        let back: Vec<_> = nodes.filter_map(|node| origins.remove_entry(node)).collect();
        if back.is_empty() {
            return dropped.len() + origins.len();
        }
        back.into_iter().for_each(|(node, origin)| mesh.nodes[node] = origin);
    }
}

/// The triangles run anticlockwise.
fn areas(mesh: &Mesh) -> Vec<f64> {
    let area =
        |n: &[usize]| mesh.enclosed_area([[n[0], n[1]], [n[1], n[2]], [n[2], n[0]]].into_iter());
    mesh.elements.iter().map(|element| area(element.nodes())).collect()
}

fn difference(to: [f64; 2], from: [f64; 2]) -> [f64; 2] {
    [to[0] - from[0], to[1] - from[1]]
}

/// The unit vector to the right of the way from one place to another.
fn right_of(from: [f64; 2], to: [f64; 2]) -> [f64; 2] {
    let [x, y] = difference(to, from);
    [y, -x].map(|part| part / x.hypot(y))
}

fn segments(mesh: &Mesh, spacing: f64) -> Vec<Segment> {
    let mut rim: Vec<_> = outer_contour(mesh).into_iter().map(|(node, _)| node).collect();
    let farthest = |rim: &[usize]| {
        let distance = |&at: &usize| mesh.distance(rim[0], rim[at]);
        (0..rim.len()).max_by(|a, b| distance(a).total_cmp(&distance(b)))
    };
    let Some(corner) = farthest(&rim) else { return Vec::new() };
    rim.rotate_left(corner);
    let opposite = farthest(&rim).unwrap_or(0);
    rim.push(rim[0]);

    // Douglas and Peucker: split at the node farthest from the chord, until none is far.
    let (mut waiting, mut segments) = (vec![&rim[..=opposite], &rim[opposite..]], Vec::new());
    while let Some(nodes) = waiting.pop() {
        let places: Vec<_> = nodes.iter().map(|&node| mesh.nodes[node]).collect();
        let last = places.len() - 1;
        let normal = right_of(places[0], places[last]);
        let stray = |&at: &usize| dot(&difference(places[at], places[0]), &normal).abs();
        match (1..last).max_by(|a, b| stray(a).total_cmp(&stray(b))) {
            Some(at) if stray(&at) > STRAY * spacing => {
                waiting.extend([&nodes[..=at], &nodes[at..]])
            }
            _ if mesh.distance(nodes[0], nodes[last]) >= SHORTEST * spacing => {
                let line = match sharp_turns(&places) {
                    [false, false] => None,
                    [left, right] => grid_line(&places, normal, spacing)
                        .or_else(|| (left && right).then(|| fitted_line(&places, normal))),
                };
                let segment = |(normal, level)| Segment { nodes: nodes.to_vec(), normal, level };
                segments.extend(line.map(segment));
            }
            _ => {}
        }
    }
    segments
}

/// Whether a chain turns sharply to the left, and to the right. Steps do both.
fn sharp_turns(places: &[[f64; 2]]) -> [bool; 2] {
    const SINE_OF_SHARP: f64 = 0.25;
    let turn = |three: &[[f64; 2]]| {
        let ([a, b], [c, d]) = (right_of(three[0], three[1]), right_of(three[1], three[2]));
        a * d - b * c
    };
    [1.0, -1.0].map(|sign| places.windows(3).any(|three| sign * turn(three) > SINE_OF_SHARP))
}

/// The line through the most places, if those are many. One step says nothing about a slope.
fn grid_line(places: &[[f64; 2]], chord: [f64; 2], spacing: f64) -> Option<([f64; 2], f64)> {
    let on_line = |&(normal, level): &([f64; 2], f64)| {
        places.iter().filter(|&&place| (dot(&place, &normal) - level).abs() < 0.1 * spacing).count()
    };
    let span = (places.len() / 4).max(1);
    let lines = (0..places.len() - span).step_by(span.div_ceil(8)).map(|at| {
        let normal = right_of(places[at], places[at + span]);
        (normal, dot(&places[at], &normal))
    });
    // Only a line with every node on it or a whole step away is one of the grid.
    let of_grid = |&(normal, level): &([f64; 2], f64)| {
        let away = places.iter().map(|&place| (dot(&place, &normal) - level).abs() / spacing);
        dot(&normal, &chord) > 0.9
            && away.into_iter().all(|away| away < 0.1 || (0.6..STRAY).contains(&away))
    };
    let best = lines.filter(of_grid).max_by_key(on_line)?;
    (on_line(&best) as f64 >= ON_ONE_LINE * places.len() as f64).then_some(best)
}

/// A line of the least-squares slope, far enough out that few nodes must move towards others.
fn fitted_line(places: &[[f64; 2]], chord: [f64; 2]) -> ([f64; 2], f64) {
    let along = [-chord[1], chord[0]];
    let centre =
        [0, 1].map(|i| places.iter().map(|place| place[i]).sum::<f64>() / places.len() as f64);
    let arms = || places.iter().map(|&place| difference(place, centre));
    let moment =
        |other: [f64; 2]| arms().map(|arm| dot(&arm, &along) * dot(&arm, &other)).sum::<f64>();
    let slope = moment(chord) / moment(along);
    let normal = [0, 1].map(|i| (chord[i] - slope * along[i]) / slope.hypot(1.0));
    (normal, quantile(places.iter().map(|place| dot(place, &normal)), 0.9))
}
