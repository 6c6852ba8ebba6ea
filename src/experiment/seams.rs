//! Nodes that a mesh holds twice: a seam between parts that were never merged, or a crack.

use super::nearest::Nearest;
use super::{FieldRepair, Selection, Setup};
use crate::math::Matrix;
use crate::math::statistics::scatter;
use crate::mesh::{Element, Mesh};
use crate::notice::{FieldNote, FieldWarning, Notices};
use crate::{Error, Result};

/// Nodes this close, as a share of their edge, are in one place.
const SAME_PLACE: f64 = 1e-3;
/// Twins move together if they differ by less than this share of what the ends of their edge differ by,
/// or by less than this multiple of their noise.
const TOGETHER: f64 = 1e-3;
const NOISE: f64 = 2.5;

/// Two nodes of the outline in one place, and a neighbour of the later one.
struct Twins {
    earlier: usize,
    later: usize,
    neighbour: usize,
}

fn twins(mesh: &Mesh) -> Vec<Twins> {
    let mut rim = Vec::new();
    for edge in mesh.outline() {
        let [a, b] = edge.ends;
        rim.extend([(a, b), (b, a)].into_iter().chain(edge.middle.map(|middle| (middle, a))));
    }
    rim.sort_unstable();
    rim.dedup_by_key(|&mut (node, _)| node);
    let search = Nearest::new(rim.iter().map(|&(node, _)| mesh.nodes[node]));
    let mut twins = Vec::new();
    for &(later, neighbour) in &rim {
        let near =
            search.all_within(mesh.nodes[later], SAME_PLACE * mesh.distance(later, neighbour));
        let earlier = near.into_iter().map(|at| rim[at].0).filter(|&other| other < later);
        twins.extend(earlier.take(8).map(|earlier| Twins { earlier, later, neighbour }));
    }
    twins
}

/// Nodes in groups, each known by its first node.
struct Groups(Vec<usize>);

impl Groups {
    fn first(&mut self, mut node: usize) -> usize {
        while self.0[node] != node {
            self.0[node] = self.0[self.0[node]];
            node = self.0[node];
        }
        node
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.first(a), self.first(b));
        self.0[a.max(b)] = a.min(b);
    }
}

/// For each node, the first node of the piece that it hangs together with.
pub(super) fn pieces(mesh: &Mesh) -> Vec<usize> {
    let mut groups = Groups((0..mesh.nodes.len()).collect());
    for nodes in mesh.elements.iter().map(Element::nodes) {
        nodes.iter().for_each(|&node| groups.join(nodes[0], node));
    }
    (0..mesh.nodes.len()).map(|node| groups.first(node)).collect()
}

/// Refuses a mesh whose elements come from more than one of these `pieces`.
pub(super) fn refuse_loose_pieces(mesh: &Mesh, pieces: &[usize]) -> Result<()> {
    let mut nodes = mesh.elements.iter().map(|element| element.nodes()[0]);
    let Some(first) = nodes.next() else { return Ok(()) };
    let Some(other) = nodes.find(|&node| pieces[node] != pieces[first]) else { return Ok(()) };
    let [first, other] = [first, other].map(|node| mesh.node_ids[node]);
    let cause = format!(
        "the mesh falls into loose pieces: no elements lead from node {first} to node {other}"
    );
    Err(Error::of_key("mesh", cause)
        .remedy("keep only the specimen, or merge the nodes where its parts meet"))
}

/// Welds the twins that move together, and gives the setup with their ids changed to match.
///
/// Without `motion`, the displacements will come from measured points, and be the same for twins.
/// Then only those of different pieces are welded.
pub(super) fn weld(
    mesh: &mut Mesh,
    motion: Option<(&[f64], &Matrix)>,
    setup: &Setup,
    notices: &mut Notices,
) -> Setup {
    let (twins, pieces) = (twins(mesh), pieces(mesh));
    let switch = setup.repairs.switch(FieldRepair::Seams);
    let is_seam = |&&Twins { earlier, later, neighbour }: &&Twins| {
        if let Some(is_asked) = switch {
            return is_asked;
        }
        let Some((times, displacements)) = motion else { return pieces[earlier] != pieces[later] };
        let difference = |other: usize, axis: usize| -> Vec<f64> {
            displacements
                .row(2 * later + axis)
                .iter()
                .zip(displacements.row(2 * other + axis))
                .map(|(a, b)| a - b)
                .collect()
        };
        let size = |other| {
            let squares: f64 = (0..2).flat_map(|axis| difference(other, axis)).map(|u| u * u).sum();
            (squares / times.len() as f64).sqrt()
        };
        let [along_x, along_y] = [0, 1].map(|axis| scatter(times, &difference(earlier, axis)));
        let noise = if times.len() >= 10 { along_x.hypot(along_y) } else { 0.0 };
        size(earlier) <= TOGETHER * size(neighbour) + NOISE * noise
    };
    let mut groups = Groups((0..mesh.nodes.len()).collect());
    twins.iter().filter(is_seam).for_each(|twins| groups.join(twins.earlier, twins.later));
    let kept: Vec<_> = (0..mesh.nodes.len()).map(|node| groups.first(node)).collect();

    let mut apart: Vec<_> =
        twins.iter().filter(|t| kept[t.earlier] != kept[t.later]).map(|t| t.later).collect();
    apart.dedup();
    if let Some(&node) = apart.first().filter(|_| switch.is_none()) {
        let (nodes, first) = (apart.len(), mesh.node_ids[node]);
        match motion {
            Some(_) => notices.add(FieldNote::CrackKept { nodes, first }),
            None => notices.add(FieldWarning::CrackAssumed { nodes, first }),
        }
    }
    let (mut setup, welded) =
        (setup.clone(), (0..kept.len()).filter(|&node| kept[node] != node).count());
    if welded == 0 {
        return setup;
    }
    notices.add(FieldNote::NodesWelded { nodes: welded });
    let renumbered = |nodes: &[usize]| nodes.iter().map(|&node| kept[node]).collect::<Vec<_>>();
    mesh.elements =
        mesh.elements.iter().filter_map(|e| Element::from_nodes(&renumbered(e.nodes()))).collect();
    mesh.sets.values_mut().for_each(|set| *set = renumbered(set));
    let index = mesh.node_index();
    for boundary in &mut setup.boundaries {
        if let Selection::Ids(ids) = &mut boundary.nodes {
            ids.iter_mut()
                .for_each(|id| *id = index.get(id).map_or(*id, |&node| mesh.node_ids[kept[node]]));
        }
    }
    setup
}
