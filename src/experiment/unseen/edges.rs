//! What unseen material does to the equations of equilibrium.
//!
//! Along a section, it is a strip that carries the stress of the rim. Elsewhere its shape is not
//! known. There the rim moves rigidly in every virtual field, so that the material beyond does no work.

use std::collections::{BTreeMap, BTreeSet};

use super::sections::{Section, narrowest};
use super::strip::{Piece, SortedPoints};
use crate::experiment::FieldTest;
use crate::math::dot;
use crate::math::statistics::line;
use crate::mesh::OutlineEdge;

/// Standard deviations, in spacings: of a strip where no width is stated, and of what the grid hides of
/// where an edge lies.
const UNSTATED: f64 = 1.0;
const HIDDEN: f64 = 0.35;
/// Standard deviations, as shares of a strip: from edge to edge, and of the force in one of known width.
const UNEVEN: f64 = 0.2;
const INEXACT: f64 = 0.03;

/// The outer rim of a mesh, and its quadrature points.
type Meshed<'a> = (&'a [OutlineEdge], &'a SortedPoints);

/// One standard deviation of a way in which the strips may be wrong: the change of each piece's width.
pub(crate) type StripError = Vec<(usize, f64)>;

#[derive(Debug, Clone, Default)]
pub(crate) struct Unseen {
    pub pieces: Vec<Piece>,
    /// Those that equilibrium can show.
    pub shown: Vec<StripError>,
    /// Those that it cannot, since they act like another modulus.
    pub hidden: Vec<StripError>,
    pub chains: Vec<Chain>,
}

/// Nodes on which unseen material of unknown shape pulls.
#[derive(Debug, Clone)]
pub(crate) struct Chain {
    pub nodes: Vec<usize>,
    /// That whose force it shares, if it touches one.
    pub boundary: Option<usize>,
    /// Whether it rings a hole, so that no strip puts a moment on it.
    pub is_closed: bool,
}

impl Unseen {
    /// For each measured boundary, the nodes whose forces add up to its own: with those of the chains that touch
    /// it, unless they are `loaded` already.
    pub fn resultant_nodes(
        &self,
        test: &FieldTest,
        loaded: &[bool],
    ) -> impl Iterator<Item = Vec<usize>> {
        let measured = test.boundaries.iter().enumerate().filter(|(_, each)| each.force.is_some());
        measured.map(|(index, boundary)| {
            let joined = self.chains.iter().filter(|chain| chain.boundary == Some(index));
            let joined = joined.flat_map(|chain| &chain.nodes).filter(|&&node| !loaded[node]);
            boundary.nodes.iter().chain(joined).copied().collect()
        })
    }

    /// Returns the places of the new pieces.
    fn add_pieces(&mut self, pieces: impl IntoIterator<Item = Piece>) -> std::ops::Range<usize> {
        let first = self.pieces.len();
        self.pieces.extend(pieces);
        first..self.pieces.len()
    }
}

impl FieldTest {
    /// `are_sides_free` says whether the [`Self::sides`] are taken for free edges.
    pub(crate) fn unseen(&self, are_sides_free: bool) -> Unseen {
        let (rim, points) = (self.outer_rim(), SortedPoints::of(&self.mesh));
        let has_unknown_sides = !are_sides_free && !self.sides().is_empty();
        let sections = match self.rig.outline.is_some() && !has_unknown_sides {
            true => self.sections(&rim),
            false => Vec::new(),
        };
        let mut unseen = if sections.is_empty() {
            let width = self.unseen_strip.unwrap_or(0.0);
            let pieces: Vec<_> =
                self.strip_edges().iter().map(|edge| self.piece(&points, edge, width)).collect();
            let of_level =
                (0..pieces.len()).map(|piece| (piece, self.strip_deviation(width))).collect();
            Unseen {
                hidden: Vec::from_iter((!pieces.is_empty()).then_some(of_level)),
                pieces,
                ..Unseen::default()
            }
        } else {
            self.by_sections((&rim, &points), &sections)
        };
        let loaded = self.loaded_nodes();
        for hole in self.unseen_hole_rims() {
            let holds = |nodes: &Vec<usize>| hole.iter().any(|&n| loaded[n] && nodes.contains(&n));
            let boundary = self.boundaries.iter().position(|boundary| holds(&boundary.nodes));
            unseen.chains.push(Chain { nodes: hole, boundary, is_closed: true });
        }
        unseen
    }

    /// One that runs along its edge.
    fn piece(&self, points: &SortedPoints, edge: &OutlineEdge, width: f64) -> Piece {
        let ([from, to], length) =
            (edge.ends.map(|n| self.mesh.nodes[n]), self.mesh.distance(edge.ends[0], edge.ends[1]));
        Piece::new(
            &self.mesh,
            points,
            edge,
            [0, 1].map(|k| (to[k] - from[k]) / length),
            [width, self.spacing()],
        )
    }

    /// Of the strips whose width fixes the level of all stresses.
    fn strip_deviation(&self, strip: f64) -> f64 {
        if self.stated_width().is_some() { INEXACT * strip } else { UNSTATED * self.spacing() }
    }

    fn by_sections(&self, mesh @ (rim, points): Meshed, sections: &[Section]) -> Unseen {
        let stated = sections.iter().filter(|section| section.width.is_some());
        let gauge = narrowest(stated).or(narrowest(sections)).unwrap_or(&sections[0]);
        let margins = gauge.width.map_or(0.0, |width| (width - gauge.seen()).max(0.0));
        let deviation = (HIDDEN * self.spacing()).hypot(UNEVEN * margins / 2.0);
        let (mut unseen, mut taken) = (Unseen::default(), BTreeSet::new());
        let mut of_level = Vec::new();
        for section in sections {
            let width = section.width.unwrap_or(section.seen() + margins);
            let (pieces, places): (Vec<_>, Vec<_>) =
                self.pieces_of(section, width, mesh, &mut taken).into_iter().unzip();
            let added = unseen.add_pieces(pieces);
            let error = |size: f64, shape: fn([f64; 2]) -> f64| -> StripError {
                added.clone().zip(&places).map(|(piece, &at)| (piece, size * shape(at))).collect()
            };
            // The points may lie off the middle, and askew.
            unseen.shown.push(error(deviation, |[_, side]| side));
            unseen.shown.push(error(deviation, |[along, side]| along * side));
            if section.width.is_some() || std::ptr::eq(section, gauge) {
                let strip = (width - section.meshed()).max(0.0) / 2.0;
                let of_neck = self.concentration(section, strip) * strip * 0.6;
                of_level.extend(error(self.strip_deviation(strip).hypot(of_neck), |_| 1.0));
            } else {
                unseen.shown.push(error(deviation, |_| 1.0));
            }
        }
        unseen.hidden.push(of_level);

        let gripped = self.gripped_nodes();
        let rest = (0..rim.len()).filter(|edge| !taken.contains(edge)).map(|edge| rim[edge]);
        for chain in chains(rest.filter(|edge| !edge.ends.iter().all(|&node| gripped[node]))) {
            let nodes: BTreeSet<usize> = chain.iter().flat_map(|edge| edge.ends).collect();
            let touched: Vec<usize> = (self.grips())
                .filter(|&grip| self.boundaries[grip].nodes.iter().any(|node| nodes.contains(node)))
                .collect();
            if touched.len() > 1
                && touched.iter().any(|&grip| self.boundaries[grip].force.is_some())
            {
                // Moving it with one grip would move the other too, so it keeps a strip.
                let added = unseen
                    .add_pieces(chain.iter().map(|edge| self.piece(points, edge, margins / 2.0)));
                unseen.hidden.push(added.map(|piece| (piece, deviation)).collect());
            } else {
                let (nodes, boundary) = (nodes.into_iter().collect(), touched.first().copied());
                unseen.chains.push(Chain { nodes, boundary, is_closed: false });
            }
        }
        unseen
    }

    /// The stress peaks at the root of a concave edge, so that a plane through the points nearby falls short of it.
    /// This is by what share, as solves of notched strips show.
    fn concentration(&self, section: &Section, strip: f64) -> f64 {
        (section.curvature * (strip + self.spacing()) / 4.0).min(0.5)
    }

    /// The strips of a section of this true `width`, beside the edges that are not `taken` yet. With each
    /// piece its place along the section and its side, both from −1 to 1.
    fn pieces_of(
        &self,
        section: &Section,
        width: f64,
        (rim, points): Meshed,
        taken: &mut BTreeSet<usize>,
    ) -> Vec<(Piece, [f64; 2])> {
        let (axis, [start, end]) = (section.axis, section.span());
        let (places, middles): (Vec<f64>, Vec<f64>) = (section.stations.iter())
            .map(|at| (at.place, (at.crossings[0].0 + at.crossings[1].0) / 2.0))
            .unzip();
        let is_long = end - start > 4.0 * self.spacing();
        let slope = if is_long { line(&places, &middles).1 } else { 0.0 };
        let middle =
            section.mean_of(|at| (at.crossings[0].0 + at.crossings[1].0) / 2.0 - slope * at.place);

        let along = [axis[0] - slope * axis[1], axis[1] + slope * axis[0]]
            .map(|part| part / slope.hypot(1.0));
        let gain = 1.0 + self.concentration(section, (width - section.meshed()).max(0.0) / 2.0);
        let mut pieces = Vec::new();
        for (index, side) in [-1.0, 1.0].into_iter().enumerate() {
            let crossed = section.stations.iter().map(|at| rim[at.crossings[index].1]);
            let nodes: BTreeSet<usize> = crossed.flat_map(|edge| edge.ends).collect();
            // A step across the load lies between two crossed edges.
            let own =
                (0..rim.len()).filter(|&edge| rim[edge].ends.iter().all(|n| nodes.contains(n)));
            for edge in own.filter(|&edge| taken.insert(edge)).map(|edge| rim[edge]) {
                let ends = edge.ends.map(|node| self.mesh.nodes[node]);
                let [from, to] = ends.map(|end| dot(&end, &axis));
                let height =
                    ends.iter().map(|end| dot(end, &[-axis[1], axis[0]]) / 2.0).sum::<f64>();
                let place = (from + to) / 2.0;
                let inside = side * (height - middle - slope * place);
                let flare = section.curvature * (place - (start + end) / 2.0).powi(2) / 2.0;
                let width = gain * (width / 2.0 * slope.hypot(1.0) + flare - inside).max(0.0);
                // The rim runs anticlockwise.
                let direction = along.map(|part| -side * part);
                let along = (2.0 * place - start - end) / (end - start).max(self.spacing());
                pieces.push((
                    Piece::new(&self.mesh, points, &edge, direction, [width, self.spacing()]),
                    [along, side],
                ));
            }
        }
        pieces
    }
}

/// The groups of edges that hang together.
fn chains(edges: impl Iterator<Item = OutlineEdge>) -> Vec<Vec<OutlineEdge>> {
    let mut at_node: BTreeMap<usize, Vec<OutlineEdge>> = BTreeMap::new();
    edges.for_each(|edge| edge.ends.iter().for_each(|&n| at_node.entry(n).or_default().push(edge)));
    let mut chains = Vec::new();
    while let Some((&first, _)) = at_node.first_key_value() {
        let (mut chain, mut waiting) = (Vec::new(), vec![first]);
        while let Some(node) = waiting.pop() {
            for edge in at_node.remove(&node).unwrap_or_default() {
                waiting.extend(edge.ends);
                chain.extend((edge.ends[0] == node).then_some(edge));
            }
        }
        chains.push(chain);
    }
    chains
}
