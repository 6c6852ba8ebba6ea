//! A mesh under the labels of its file, and the checks that make it a [`Mesh`].

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::{MAX_COUNT, too_many};
use crate::math::statistics::extent;
use crate::mesh::{Element, Mesh};
use crate::notice::{Notices, ReadingNote};
use crate::{Error, Result};

/// How far nodes may leave the plane, as a share of the mesh's size. A tilt this small changes
/// lengths by less than a millionth.
const FLATNESS: f64 = 1e-3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// A point, line or spring: of use only for its sets.
    Marker,
    Triangle,
    Quadrilateral,
}

#[derive(Default)]
pub(super) struct Draft {
    pub nodes: Vec<(i64, [f64; 3])>,
    pub sets: BTreeMap<String, BTreeSet<i64>>,
    /// Label and nodes.
    elements: Vec<(i64, Vec<i64>)>,
    /// The elements that have lost nodes on their edges.
    reduced: usize,
    /// How many elements of each kind are no part of the specimen.
    left_out: BTreeMap<&'static str, usize>,
    pub notices: Notices,
}

impl Draft {
    /// `nodes` holds the corners first, and at least those.
    pub fn add_element(&mut self, label: i64, shape: Shape, nodes: &[i64]) {
        let kept = match (shape, nodes.len()) {
            (Shape::Marker, _) => return self.leave_out("point or line"),
            (Shape::Triangle, 6) => 6,
            (Shape::Triangle, _) => 3,
            (Shape::Quadrilateral, _) => 4,
        };
        self.reduced += usize::from(kept < nodes.len());
        self.elements.push((label, nodes[..kept].to_vec()));
    }

    pub fn leave_out(&mut self, kind: &'static str) {
        *self.left_out.entry(kind).or_default() += 1;
    }

    pub fn add_to_set(&mut self, name: &str, nodes: impl IntoIterator<Item = i64>) {
        self.sets.entry(name.to_owned()).or_default().extend(nodes);
    }

    pub fn finish(self) -> Result<(Mesh, Notices)> {
        if self.nodes.len().max(self.elements.len()) > MAX_COUNT {
            return Err(too_many(self.nodes.len().max(self.elements.len()), "nodes or elements"));
        }
        let positions = self.node_positions()?;
        let locate = |labels: &mut dyn Iterator<Item = &i64>| -> Result<Vec<usize>> {
            let unknown = |label| {
                Error::input(format!("node {label} is not in the file"))
                    .remedy("export the mesh with all its nodes")
            };
            labels
                .map(|label| positions.get(label).copied().ok_or_else(|| unknown(label)))
                .collect()
        };

        let (mut elements, mut element_labels) = (Vec::new(), Vec::new());
        // Gmsh 2.2 repeats an element for each group that holds it.
        let (mut seen, mut reduced) = (HashSet::new(), self.reduced);
        for (label, nodes) in &self.elements {
            let mut nodes =
                locate(&mut nodes.iter()).map_err(|error| error.at(format!("element {label}")))?;
            // A mid-side node would hang loose beside a neighbour that has lost its own.
            if self.reduced > 0 && nodes.len() == 6 {
                reduced += 1;
                nodes.truncate(3);
            }
            let mut key = nodes.clone();
            key.sort_unstable();
            if let Some(element) = Element::from_nodes(&nodes).filter(|_| seen.insert(key)) {
                elements.push(element);
                element_labels.push(label);
            }
        }
        if elements.is_empty() {
            return Err(Error::input("the mesh holds no triangles or quadrilaterals")
                .remedy("export the meshed surface too (in Gmsh, put it in a Physical Surface)"));
        }
        self.check_plane(&elements)?;

        let mut sets = BTreeMap::new();
        for (name, labels) in &self.sets {
            let mut nodes =
                locate(&mut labels.iter()).map_err(|error| error.at(format!("set {name}")))?;
            nodes.sort_unstable();
            sets.insert(name.clone(), nodes);
        }
        let (node_ids, nodes) =
            self.nodes.iter().map(|&(label, [x, y, _])| (label, [x, y])).unzip();
        let (mut notices, repeated) = (self.notices.clone(), self.elements.len() - elements.len());
        let left_out = self
            .left_out
            .iter()
            .map(|(&kind, &count)| (kind, count))
            .chain([("repeated", repeated)]);
        notices.add_all(
            left_out
                .filter(|&(_, count)| count > 0)
                .map(|(kind, count)| ReadingNote::ElementsLeftOut { count, kind }),
        );
        notices.add_all((reduced > 0).then_some(ReadingNote::ElementsReduced { count: reduced }));
        let mesh = Mesh { nodes, node_ids, elements, sets };
        match mesh.first_flat_element() {
            Some(index) => Err(Error::input("it is flat or folded: it has no area")
                .at(format!("element {}", element_labels[index]))
                .remedy("check the order and the positions of its nodes")),
            None => Ok((mesh, notices)),
        }
    }

    fn node_positions(&self) -> Result<HashMap<i64, usize>> {
        let mut positions = HashMap::with_capacity(self.nodes.len());
        for (position, (label, point)) in self.nodes.iter().enumerate() {
            let refuse =
                |cause, remedy| Error::input(cause).at(format!("node {label}")).remedy(remedy);
            if !point.iter().all(|x| x.is_finite()) {
                return Err(refuse("a coordinate is not a finite number", "export the mesh again"));
            }
            if positions.insert(*label, position).is_some() {
                return Err(refuse("the label is used twice", "renumber the nodes"));
            }
        }
        Ok(positions)
    }

    fn check_plane(&self, elements: &[Element]) -> Result<()> {
        let [x, y, z] = [0, 1, 2].map(|axis| {
            extent(elements.iter().flat_map(Element::nodes).map(|&n| self.nodes[n].1[axis]))
        });
        if z > FLATNESS * x.max(y) {
            let cause = format!("this is a 3D mesh: its elements span {z} in z");
            return Err(Error::input(cause).remedy("lay the specimen's face in the x-y plane"));
        }
        Ok(())
    }
}
