//! VTK's unstructured grids in XML, in one file or as the pieces that a `.pvtu` file lists.

use std::path::Path;

use roxmltree::{Document, Node};

use super::draft::Shape;
use super::vtk_array::{Source, Storage};
use super::vtk_grid::{Cell, CellArray, Piece};
use super::{
    MAX_COUNT, damaged, decode, excerpt, read_bytes, split_at_mark, three_dimensional, too_many,
};
use crate::experiment::limits;
use crate::formats::paths::beside;
use crate::{Error, Result};

/// Point arrays that hold the nodes' labels, without case and punctuation.
const LABEL_NAMES: [&str; 6] =
    ["node", "nodeid", "nodeids", "nodelabel", "globalnodeid", "globalnodeids"];
/// Cell arrays in which converters keep the groups of a mesher.
const GROUP_NAMES: [&str; 3] = ["gmshphysical", "cellentityids", "materialids"];
/// In order of preference.
const DISPLACEMENT_NAMES: [&str; 6] = ["displacement", "displacements", "u", "disp", "displ", "uh"];
/// Its lowest bit marks the copies of what another piece owns.
const GHOSTS: &str = "vtkGhostType";

struct Arrays<'a> {
    node: Node<'a, 'a>,
    storage: &'a Storage<'a>,
    points: usize,
    cells: usize,
}

/// The pieces of a file that hold any cell.
pub(in crate::formats) fn pieces(bytes: &[u8], path: &Path) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    append(&mut pieces, bytes, Some(path)).map(|()| pieces)
}

/// Only a file with a `path` may list others.
fn append(pieces: &mut Vec<Piece>, bytes: &[u8], path: Option<&Path>) -> Result<()> {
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
    let root = document.root_element();
    let storage = Storage::new(root, appended);
    let nodes: Vec<_> = root.descendants().filter(|node| node.has_tag_name("Piece")).collect();
    limits::PIECES.check(nodes.len())?;
    for node in nodes {
        match (root.attribute("type").unwrap_or_default(), path.zip(node.attribute("Source"))) {
            ("UnstructuredGrid", _) => {
                let arrays = Arrays::new(node, &storage)?;
                let points =
                    pieces.iter().map(|piece| piece.points.len()).sum::<usize>() + arrays.points;
                if points > MAX_COUNT {
                    return Err(too_many(points, "points"));
                }
                pieces.extend((arrays.cells > 0).then(|| arrays.piece()).transpose()?);
            }
            ("PUnstructuredGrid", Some((path, source))) => {
                let file = beside(path, source);
                append(pieces, &read_bytes(&file)?, None).map_err(|error| error.in_file(&file))?;
            }
            (kind, _) => {
                return Err(Error::input(format!("this is a VTK {}", excerpt(kind)))
                    .remedy("save an UnstructuredGrid (in ParaView, apply Clean to Grid)"));
            }
        }
    }
    Ok(())
}

pub(in crate::formats) fn parse_xml(text: &str) -> Result<Document<'_>> {
    Document::parse(text.trim_start()).map_err(|error| damaged(format!("invalid XML: {error}")))
}

impl<'a> Arrays<'a> {
    fn new(node: Node<'a, 'a>, storage: &'a Storage<'a>) -> Result<Self> {
        let count = |name, what| match node.attribute(name).map(|text| text.trim().parse::<u64>()) {
            Some(Ok(count)) if count > MAX_COUNT as u64 => Err(too_many(count, what)),
            Some(Ok(count)) => Ok(count as usize),
            _ => Err(damaged(format!("{name} is not a count"))),
        };
        let (points, cells) =
            (count("NumberOfPoints", "points")?, count("NumberOfCells", "cells")?);
        Ok(Self { node, storage, points, cells })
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

    fn piece(&self) -> Result<Piece> {
        let array = self.arrays("Points").find(|&array| matches!(components(array), 2 | 3));
        let array = array.ok_or_else(|| damaged("there are no points"))?;
        let coordinates = self.storage.read(array, self.points * components(array))?;
        let points = coordinates.chunks_exact(components(array));
        let (of_points, of_cells) =
            (self.scalars("PointData", self.points), self.scalars("CellData", self.cells));
        let ghosts = |scalars: &[(Node, Vec<f64>)], count: usize| {
            let found = scalars.iter().find(|(array, _)| name(*array) == GHOSTS);
            found.map_or(vec![false; count], |(_, flags)| {
                flags.iter().map(|&flags| flags as u8 & 1 == 1).collect()
            })
        };
        let labels =
            of_points.iter().find(|(array, _)| LABEL_NAMES.contains(&&*plain_name(*array)));
        let is_flag = |(array, values): &(Node, Vec<f64>)| {
            name(*array) != GHOSTS && values.iter().all(|&v| v == 0.0 || v == 1.0)
        };
        let is_group = |array: Node| GROUP_NAMES.contains(&&*plain_name(array));
        Ok(Piece {
            points: points
                .map(|point| [point[0], point[1], point.get(2).copied().unwrap_or(0.0)])
                .collect(),
            labels: labels.map(|(_, labels)| labels.iter().map(|&label| label as i64).collect()),
            ghost_points: ghosts(&of_points, self.points),
            cells: self.read_cells(&ghosts(&of_cells, self.cells))?,
            point_flags: of_points
                .into_iter()
                .filter(is_flag)
                .map(|(array, values)| (name(array).to_owned(), values))
                .collect(),
            cell_arrays: (of_cells.into_iter())
                .filter(|scalars| is_group(scalars.0) || is_flag(scalars))
                .map(|(array, values)| CellArray {
                    name: name(array).to_owned(),
                    is_group: is_group(array),
                    values,
                })
                .collect(),
            displacements: self.displacements(),
        })
    }

    fn read_cells(&self, ghosts: &[bool]) -> Result<Vec<Cell>> {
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
        let (mut cells, mut start) = (Vec::new(), 0);
        for (index, (&code, &end)) in types.iter().zip(&ends).enumerate() {
            let at_cell = |error: Error| error.at(format!("cell {index}"));
            let exists =
                |&point: &f64| (0.0..self.points as f64).contains(&point).then_some(point as usize);
            let points = connectivity.get(start..end as usize);
            let points: Option<Vec<_>> =
                points.and_then(|points| points.iter().map(exists).collect());
            let mut points =
                points.ok_or_else(|| at_cell(damaged("it names a point that is missing")))?;
            start = end as usize;
            let shape = shape(code as i64, points.len()).map_err(at_cell)?;
            // A pixel lists its corners row by row.
            if code as i64 == 8 {
                points.swap(2, 3);
            }
            let dimension = if shape != Shape::Marker { 2 } else { usize::from(code > 2.0) };
            cells.extend((!ghosts[index]).then_some(Cell { index, shape, dimension, points }));
        }
        Ok(cells)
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

fn components(array: Node) -> usize {
    array.attribute("NumberOfComponents").map_or(1, |text| text.trim().parse().unwrap_or(0))
}

fn name<'a>(array: Node<'a, '_>) -> &'a str {
    array.attribute("Name").unwrap_or_default()
}

fn plain_name(array: Node) -> String {
    name(array).to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}
