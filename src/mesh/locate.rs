//! Finding the element under a point, to read a nodal field there.

use std::collections::HashMap;

use super::{Mesh, box_around, span_of};

pub(crate) struct Locator<'a> {
    mesh: &'a Mesh,
    /// The side of a square bin.
    pitch: f64,
    /// The elements that may reach into each bin.
    bins: HashMap<[i64; 2], Vec<usize>>,
}

fn bin(point: [f64; 2], pitch: f64) -> [i64; 2] {
    point.map(|x| (x / pitch).floor() as i64)
}

impl<'a> Locator<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        let pitch = mesh.mean_edge_length() / 2.0;
        let mut bins: HashMap<_, Vec<_>> = HashMap::new();
        for (index, element) in mesh.elements.iter().enumerate() {
            let nodes: Vec<_> = element.nodes().iter().map(|&node| mesh.nodes[node]).collect();
            // A curved edge may bulge out of the box around its nodes.
            let bulge = 0.05 * span_of(&nodes);
            let [low, high] = box_around(nodes);
            let (low, high) = (low.map(|x| x - bulge), high.map(|x| x + bulge));
            let (first, last) = (bin(low, pitch), bin(high, pitch));
            for column in first[0]..=last[0] {
                for row in first[1]..=last[1] {
                    bins.entry([column, row]).or_default().push(index);
                }
            }
        }
        Self { mesh, pitch, bins }
    }

    /// The nodes around `point`, each with its shape function's value there; `None` off the mesh.
    pub fn weights(&self, point: [f64; 2]) -> Option<Vec<(usize, f64)>> {
        let near = self.bins.get(&bin(point, self.pitch))?;
        near.iter().find_map(|&element| self.mesh.shape_values(element, point))
    }
}
