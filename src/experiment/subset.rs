//! Dropping frames, and the nodes that no element uses.

use super::FieldTest;
use crate::math::Matrix;
use crate::mesh::{Element, Mesh};

/// Keeps the order of the other nodes, and returns the new position of each old one.
fn drop_unused_nodes(mesh: &mut Mesh) -> Vec<Option<usize>> {
    let mut used = vec![false; mesh.nodes.len()];
    for &node in mesh.elements.iter().flat_map(Element::nodes) {
        used[node] = true;
    }
    let kept: Vec<_> = (0..used.len()).filter(|&node| used[node]).collect();
    let mut moved = vec![None; used.len()];
    for (new, &old) in kept.iter().enumerate() {
        moved[old] = Some(new);
    }
    let renumber = |nodes: &[usize]| nodes.iter().filter_map(|&n| moved[n]).collect::<Vec<_>>();
    mesh.nodes = kept.iter().map(|&node| mesh.nodes[node]).collect();
    mesh.node_ids = kept.iter().map(|&node| mesh.node_ids[node]).collect();
    mesh.elements =
        mesh.elements.iter().filter_map(|e| Element::from_nodes(&renumber(e.nodes()))).collect();
    mesh.sets.values_mut().for_each(|set| *set = renumber(set));
    moved
}

/// Keeps the two rows of each node for which `keep` holds, without a second copy in memory.
fn retain_nodes(displacements: &mut Matrix, keep: impl Fn(usize) -> bool) {
    let (nodes, steps) = (displacements.rows() / 2, displacements.columns());
    let mut values = std::mem::replace(displacements, Matrix::zeros(0, 1)).into_values();
    let mut end = 0;
    for node in (0..nodes).filter(|&node| keep(node)) {
        values.copy_within(2 * steps * node..2 * steps * (node + 1), end);
        end += 2 * steps;
    }
    values.truncate(end);
    *displacements = Matrix::from_values(steps, values);
}

impl FieldTest {
    /// `frames` must rise, and not be empty.
    pub(super) fn keep_frames(&mut self, frames: impl IntoIterator<Item = usize>) {
        let frames = Vec::from_iter(frames);
        if frames.len() == self.times.len() {
            return;
        }
        let old = &self.displacements;
        self.displacements =
            Matrix::from_fn(old.rows(), frames.len(), |row, step| old[(row, frames[step])]);
        let kept = |values: &[f64]| frames.iter().map(|&frame| values[frame]).collect();
        self.times = kept(&self.times);
        for force in self.known_forces() {
            *force = kept(force);
        }
    }

    pub(super) fn drop_unused_nodes(&mut self) {
        let moved = drop_unused_nodes(&mut self.mesh);
        retain_nodes(&mut self.displacements, |node| moved[node].is_some());
        for boundary in &mut self.boundaries {
            boundary.nodes = boundary.nodes.iter().filter_map(|&node| moved[node]).collect();
        }
    }
}
