//! Plane meshes: elements, quadrature, operators and meshing.

mod element;
mod locate;
mod mesher;
mod operators;
mod recovery;
mod shape;
mod topology;

use std::collections::{BTreeMap, HashMap};

pub(crate) use element::{Element, QuadraturePoint};
pub(crate) use locate::Locator;
pub(crate) use mesher::{ElementKind, MeshedShape};
pub(crate) use shape::{Shape, box_around, distance_to_segment, separation, span_of};
pub(crate) use topology::OutlineEdge;

/// Elements and sets refer to nodes by their position in `nodes`.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Mesh {
    pub nodes: Vec<[f64; 2]>,
    /// The label of each node in the user's files.
    pub node_ids: Vec<i64>,
    pub elements: Vec<Element>,
    pub sets: BTreeMap<String, Vec<usize>>,
}

impl Mesh {
    /// The position of each node in `nodes`, by its id.
    pub fn node_index(&self) -> HashMap<i64, usize> {
        self.node_ids.iter().copied().zip(0..).collect()
    }
}
