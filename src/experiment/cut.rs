//! Leaving out part of a mesh. The material that is left out still pulls on the rest.

use std::collections::{BTreeMap, BTreeSet};

use super::LoadedBoundary;
use crate::math::dot;
use crate::mesh::{Element, Mesh};

/// Boundaries whose normals are closer than 45° face the same way.
const SAME_WAY: f64 = 0.71;

/// Drops the elements with a node that fails `keep`, and returns the nodes that this lays bare.
pub(crate) fn retain_elements(mesh: &mut Mesh, keep: impl Fn(usize) -> bool) -> Vec<usize> {
    let whole = |element: &&Element| element.nodes().iter().all(|&node| keep(node));
    let (kept, dropped): (Vec<Element>, Vec<_>) = mesh.elements.iter().partition(whole);
    let touched: BTreeSet<_> = dropped.iter().flat_map(Element::nodes).collect();
    let bare: BTreeSet<_> =
        kept.iter().flat_map(Element::nodes).filter(|n| touched.contains(n)).copied().collect();
    mesh.elements = kept;
    bare.into_iter().collect()
}

/// Drops what lies further along `normal` than `limit`; the cut is a boundary without force.
pub(crate) fn cut(
    mesh: &mut Mesh,
    name: &str,
    normal: [f64; 2],
    limit: f64,
) -> Option<LoadedBoundary> {
    let limit = limit + 1e-6 * mesh.mean_edge_length();
    let inside: Vec<_> = mesh.nodes.iter().map(|node| dot(node, &normal) <= limit).collect();
    let nodes = retain_elements(mesh, |node| inside[node]);
    (!nodes.is_empty()).then(|| LoadedBoundary {
        name: name.to_owned(),
        nodes,
        normal,
        force: None,
    })
}

/// A boundary at or behind a cut that faces its way sends its force through that cut, and so
/// takes its nodes. Any other cut stays a boundary of its own.
pub(crate) fn join_cuts(
    mesh: &Mesh,
    boundaries: &mut Vec<LoadedBoundary>,
    cuts: Vec<LoadedBoundary>,
) {
    for cut in cuts {
        let reach = |&node: &usize| dot(&mesh.nodes[node], &cut.normal);
        let nearest = cut.nodes.iter().map(reach).fold(f64::INFINITY, f64::min);
        let behind = |boundary: &&mut LoadedBoundary| {
            dot(&boundary.normal, &cut.normal) > SAME_WAY
                && boundary.nodes.iter().any(|node| reach(node) >= nearest)
        };
        match boundaries.iter_mut().find(behind) {
            Some(boundary) => {
                let known: BTreeSet<_> = boundary.nodes.iter().copied().collect();
                boundary.nodes.extend(cut.nodes.iter().filter(|node| !known.contains(node)));
            }
            None => boundaries.push(cut),
        }
    }
}

/// The nodes around unmeasured material carry an unknown traction. A chain of them that touches
/// just one boundary takes a part of its force, and so joins it.
pub(crate) fn join_gaps(
    mesh: &Mesh,
    boundaries: &mut Vec<LoadedBoundary>,
    name: &str,
    mut gaps: BTreeSet<usize>,
) {
    let members: Vec<BTreeSet<_>> =
        boundaries.iter().map(|b| b.nodes.iter().copied().collect()).collect();
    gaps.retain(|node| !members.iter().any(|nodes| nodes.contains(node)));
    let mut along: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for edge in mesh.outline() {
        let nodes = || edge.ends.into_iter().chain(edge.middle);
        nodes().for_each(|node| along.entry(node).or_default().extend(nodes()));
    }
    gaps.retain(|node| along.contains_key(node));
    let mut apart = Vec::new();
    while let Some(first) = gaps.pop_first() {
        let (mut chain, mut visited) = (vec![first], 0);
        while let Some(node) = chain.get(visited) {
            chain.extend(along[node].iter().filter(|next| gaps.remove(next)));
            visited += 1;
        }
        let beside = || chain.iter().flat_map(|node| &along[node]);
        let touched = boundaries
            .iter_mut()
            .zip(&members)
            .filter(|(_, nodes)| beside().any(|node| nodes.contains(node)));
        match &mut touched.collect::<Vec<_>>()[..] {
            [(boundary, _)] => boundary.nodes.extend(&chain),
            _ => apart.extend(&chain),
        }
    }
    if !apart.is_empty() {
        // Without a force, no direction matters.
        boundaries.push(LoadedBoundary {
            name: name.to_owned(),
            nodes: apart,
            normal: [1.0, 0.0],
            force: None,
        });
    }
}
