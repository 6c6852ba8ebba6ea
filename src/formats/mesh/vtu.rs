//! VTK's unstructured grids in XML: the mesh, its sets and its displacements.

use roxmltree::{Document, Node};

use super::draft::{Draft, Shape};
use super::vtk_array::{Source, Storage};
use super::{MAX_COUNT, damaged, decode, excerpt, split_at_mark, three_dimensional, too_many};
use crate::mesh::Mesh;
use crate::{Error, Result};

/// Point arrays that hold the nodes' labels, without case and punctuation.
const LABEL_NAMES: [&str; 6] =
    ["node", "nodeid", "nodeids", "nodelabel", "globalnodeid", "globalnodeids"];
/// Cell arrays in which converters keep the groups of a mesher.
const GROUP_NAMES: [&str; 3] = ["gmshphysical", "cellentityids", "materialids"];
/// In order of preference.
const DISPLACEMENT_NAMES: [&str; 5] = ["displacement", "displacements", "u", "disp", "displ"];

pub(in crate::formats) struct Grid {
    pub mesh: Mesh,
    /// Of each node; a file that serves as a mesh needs none.
    pub displacements: Result<Vec<[f64; 2]>>,
}

struct Piece<'a> {
    node: Node<'a, 'a>,
    storage: Storage<'a>,
    points: usize,
    cells: usize,
}

pub(in crate::formats) fn parse(bytes: &[u8]) -> Result<Grid> {
    // Appended data may be raw bytes, which no XML parser takes.
    let (xml, appended) = match split_at_mark(bytes, "<AppendedData") {
        Some((head, tail)) => {
            let (tag, data) = split_at_mark(tail, "_").unwrap_or_default();
            let source = Source::new(data, split_at_mark(tag, "base64").is_some());
            (decode(head)? + "</VTKFile>", Some(source))
        }
        None => (decode(bytes)?, None),
    };
    let document = parse_xml(&xml)?;
    let piece = Piece::new(document.root_element(), appended)?;
    let mut draft = Draft::default();
    let labels = piece.read_nodes(&mut draft)?;
    piece.read_cells(&labels, &mut draft)?;
    Ok(Grid { mesh: draft.finish()?, displacements: piece.displacements() })
}

pub(in crate::formats) fn parse_xml(text: &str) -> Result<Document<'_>> {
    Document::parse(text.trim_start()).map_err(|error| damaged(format!("invalid XML: {error}")))
}

impl<'a> Piece<'a> {
    fn new(root: Node<'a, 'a>, appended: Option<Source<'a>>) -> Result<Self> {
        let kind = root.attribute("type").unwrap_or_default();
        let pieces: Vec<_> = root.descendants().filter(|node| node.has_tag_name("Piece")).collect();
        let (&[node], "UnstructuredGrid") = (&pieces[..], kind) else {
            let cause = format!("this is a VTK {} in {} pieces", excerpt(kind), pieces.len());
            return Err(Error::input(cause).remedy(
                "save one UnstructuredGrid of one piece (in ParaView, apply Clean to Grid)",
            ));
        };
        let count = |name, what| match node.attribute(name).map(|text| text.trim().parse::<u64>()) {
            Some(Ok(count)) if count > MAX_COUNT as u64 => Err(too_many(count, what)),
            Some(Ok(count)) => Ok(count as usize),
            _ => Err(damaged(format!("{name} is not a count"))),
        };
        let (points, cells) =
            (count("NumberOfPoints", "points")?, count("NumberOfCells", "cells")?);
        Ok(Self { node, storage: Storage::new(root, appended), points, cells })
    }

    fn arrays(&self, section: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
        let sections = self.node.children().filter(move |node| node.has_tag_name(section));
        sections.flat_map(|node| node.children()).filter(|node| node.has_tag_name("DataArray"))
    }

    /// The arrays of single numbers that can be read; the others are of no concern to a mesh.
    fn scalars(&self, section: &'static str, count: usize) -> Vec<(Node<'a, 'a>, Vec<f64>)> {
        let scalars = self.arrays(section).filter(|&array| components(array) == 1);
        scalars.filter_map(|array| Some((array, self.storage.read(array, count).ok()?))).collect()
    }

    /// Gives the labels: the points' positions from 0, unless an array holds others.
    fn read_nodes(&self, draft: &mut Draft) -> Result<Vec<i64>> {
        let array = self.arrays("Points").find(|&array| matches!(components(array), 2 | 3));
        let array = array.ok_or_else(|| damaged("there are no points"))?;
        let coordinates = self.storage.read(array, self.points * components(array))?;
        let scalars = self.scalars("PointData", self.points);
        let labelling =
            scalars.iter().find(|(array, _)| LABEL_NAMES.contains(&&*plain_name(*array)));
        let labels: Vec<i64> = match labelling {
            Some((_, labels)) => labels.iter().map(|&label| label as i64).collect(),
            None => (0..).take(self.points).collect(),
        };
        for (&label, point) in labels.iter().zip(coordinates.chunks_exact(components(array))) {
            draft.nodes.push((label, [point[0], point[1], point.get(2).copied().unwrap_or(0.0)]));
        }
        for (array, values) in scalars.iter().filter(|(_, values)| is_mask(values)) {
            let members = labels.iter().zip(values).filter(|&(_, &value)| value == 1.0);
            draft.add_to_set(name(*array), members.map(|(&label, _)| label));
        }
        Ok(labels)
    }

    fn read_cells(&self, labels: &[i64], draft: &mut Draft) -> Result<()> {
        let read = |wanted: &str, count| {
            let array = self.arrays("Cells").find(|&array| name(array) == wanted);
            self.storage
                .read(array.ok_or_else(|| damaged(format!("there are no {wanted}")))?, count)
        };
        let (types, ends) = (read("types", self.cells)?, read("offsets", self.cells)?);
        let length = ends.last().map_or(0, |&end| end as usize);
        if length > 10 * MAX_COUNT {
            return Err(damaged(format!("the cells claim {length} nodes")));
        }
        let connectivity = read("connectivity", length)?;
        let is_group = |array| GROUP_NAMES.contains(&&*plain_name(array));
        let mut groups = self.scalars("CellData", self.cells);
        groups.retain(|(array, values)| is_group(*array) || is_mask(values));

        let mut start = 0;
        for (cell, (&code, &end)) in types.iter().zip(&ends).enumerate() {
            let at_cell = |error: Error| error.at(format!("cell {cell}"));
            let label = |&point: &f64| labels.get(point as usize).copied().filter(|_| point >= 0.0);
            let points = connectivity.get(start..end as usize);
            let nodes: Option<Vec<_>> =
                points.and_then(|points| points.iter().map(label).collect());
            let nodes =
                nodes.ok_or_else(|| at_cell(damaged("it names a point that is missing")))?;
            start = end as usize;
            let shape = shape(code as i64, nodes.len()).map_err(at_cell)?;
            // A pixel lists its corners row by row.
            let around = (code == 8.0).then(|| [0, 1, 3, 2].map(|k| nodes[k]));
            draft.add_element(cell as i64, shape, around.as_ref().map_or(&nodes, |nodes| nodes));
            for (array, values) in &groups {
                if is_group(*array) {
                    draft.add_to_set(&format!("{}={}", name(*array), values[cell]), nodes.clone());
                } else if values[cell] == 1.0 {
                    draft.add_to_set(name(*array), nodes.clone());
                }
            }
        }
        Ok(())
    }

    fn displacements(&self) -> Result<Vec<[f64; 2]>> {
        let vectors: Vec<_> =
            self.arrays("PointData").filter(|&array| matches!(components(array), 2 | 3)).collect();
        let named = |wanted: &&str| vectors.iter().find(|&&array| plain_name(array) == *wanted);
        let alike: Vec<_> =
            vectors.iter().filter(|&&array| plain_name(array).contains("displacement")).collect();
        let only_alike = alike.first().copied().filter(|_| alike.len() == 1);
        let &array = DISPLACEMENT_NAMES.iter().find_map(named).or(only_alike).ok_or_else(|| {
            let names: Vec<_> = vectors.iter().map(|&array| name(array)).collect();
            Error::input(format!("none of the point vectors {names:?} is clearly the displacement"))
                .remedy("name that array \"displacement\"")
        })?;
        let values = self.storage.read(array, self.points * components(array))?;
        Ok(values.chunks_exact(components(array)).map(|u| [u[0], u[1]]).collect())
    }
}

fn shape(code: i64, nodes: usize) -> Result<Shape> {
    match (code, nodes) {
        (0..=4 | 21 | 35 | 68, _) => Ok(Shape::Marker),
        (5 | 7, 3) | (22, 6) | (34, 7) | (69, 3..) => Ok(Shape::Triangle),
        (7..=9, 4) | (23, 8) | (28, 9) | (70, 4..) => Ok(Shape::Quadrilateral),
        (10..=16 | 24..=27 | 29 | 31..=33 | 37 | 41 | 42 | 71..=74 | 78..=81, _) => {
            Err(three_dimensional(&format!("VTK cell type {code}")))
        }
        _ => {
            Err(Error::input(format!("VTK cell type {code} with {nodes} points is not supported"))
                .remedy("mesh with triangles or quadrilaterals"))
        }
    }
}

/// Whether the values pick some items and leave others.
fn is_mask(values: &[f64]) -> bool {
    values.contains(&0.0) && values.contains(&1.0) && values.iter().all(|&v| v == 0.0 || v == 1.0)
}

fn components(array: Node) -> usize {
    array.attribute("NumberOfComponents").map_or(1, |text| text.trim().parse().unwrap_or(0))
}

fn name<'a>(array: Node<'a, '_>) -> &'a str {
    array.attribute("Name").unwrap_or_default()
}

fn plain_name(array: Node) -> String {
    name(array).to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}
