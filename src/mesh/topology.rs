//! Edges of a mesh: their lengths, and those on its outline.

use std::collections::BTreeMap;

use super::{Mesh, separation};

/// An edge that belongs to one element only.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct OutlineEdge {
    pub element: usize,
    /// Ordered so that the material lies to the left.
    pub ends: [usize; 2],
    pub middle: Option<usize>,
}

impl Mesh {
    pub fn distance(&self, a: usize, b: usize) -> f64 {
        separation(self.nodes[a], self.nodes[b])
    }

    /// Corner-to-corner lengths of one element's edges.
    pub fn edge_lengths(&self, element: usize) -> impl Iterator<Item = f64> {
        self.edges(element).map(|[a, b]| self.distance(a, b))
    }

    /// Each element counts its own edges, so inner ones count twice.
    pub fn mean_edge_length(&self) -> f64 {
        let lengths = (0..self.elements.len()).flat_map(|element| self.edge_lengths(element));
        let (sum, count) =
            lengths.fold((0.0, 0.0), |(sum, count), length| (sum + length, count + 1.0));
        sum / count
    }

    /// The edges along the outer contour and around holes.
    pub fn outline(&self) -> Vec<OutlineEdge> {
        let mut unpaired = BTreeMap::new();
        for (index, element) in self.elements.iter().enumerate() {
            let clockwise = self.enclosed_area(self.edges(index)) < 0.0;
            for (side, [a, b]) in self.edges(index).enumerate() {
                let key = (a.min(b), a.max(b));
                if unpaired.remove(&key).is_none() {
                    let ends = if clockwise { [b, a] } else { [a, b] };
                    let middle = element.nodes().get(element.corners().len() + side).copied();
                    unpaired.insert(key, OutlineEdge { element: index, ends, middle });
                }
            }
        }
        unpaired.into_values().collect()
    }

    /// The outline's connected parts.
    pub fn rims(&self) -> Vec<Vec<OutlineEdge>> {
        let mut leaving: BTreeMap<usize, Vec<OutlineEdge>> = BTreeMap::new();
        self.outline()
            .into_iter()
            .for_each(|edge| leaving.entry(edge.ends[0]).or_default().push(edge));
        let mut rims = Vec::new();
        while let Some((_, mut rim)) = leaving.pop_first() {
            let mut followed = 0;
            while let Some(edge) = rim.get(followed) {
                rim.extend(leaving.remove(&edge.ends[1]).unwrap_or_default());
                followed += 1;
            }
            rims.push(rim);
        }
        rims
    }

    /// The area inside a closed chain of edges; negative if it runs clockwise.
    pub fn enclosed_area(&self, edges: impl Iterator<Item = [usize; 2]>) -> f64 {
        let cross = |[a, b]: [[f64; 2]; 2]| (a[0] - b[0]) * (a[1] + b[1]) / 2.0;
        edges.map(|ends| cross(ends.map(|node| self.nodes[node]))).sum()
    }

    fn edges(&self, element: usize) -> impl Iterator<Item = [usize; 2]> {
        let corners = self.elements[element].corners();
        (0..corners.len()).map(move |i| [corners[i], corners[(i + 1) % corners.len()]])
    }
}
