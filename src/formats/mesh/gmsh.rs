//! Gmsh's formats 2.2 and 4.1. Physical groups become sets of nodes.

use std::collections::{BTreeMap, BTreeSet};

use super::draft::{Draft, Shape};
use super::gmsh_stream::{Binary, Stream};
use super::{damaged, decode, excerpt, split_at_mark, three_dimensional};
use crate::mesh::Mesh;
use crate::notice::Notices;
use crate::{Error, Result};

/// A dimension and a tag, which together name an entity or a group.
type Key = (i64, i64);

struct Reader<'a> {
    stream: Stream<'a>,
    draft: Draft,
    names: BTreeMap<Key, String>,
    groups_of_entity: BTreeMap<Key, Vec<i64>>,
    nodes_of_group: BTreeMap<Key, BTreeSet<i64>>,
}

#[derive(Clone, Copy)]
struct ElementType {
    dimension: i64,
    shape: Shape,
    nodes: usize,
}

pub(super) fn parse(bytes: &[u8]) -> Result<(Mesh, Notices)> {
    let text = if is_binary(bytes) { None } else { Some(decode(bytes)?) };
    let mut reader = Reader {
        stream: Stream::new(text.as_ref().map_or(bytes, |text| text.as_bytes())),
        draft: Draft::default(),
        names: BTreeMap::new(),
        groups_of_entity: BTreeMap::new(),
        nodes_of_group: BTreeMap::new(),
    };
    reader.sections().map_err(|error| error.at(reader.stream.place()))?;
    for ((dimension, tag), nodes) in reader.nodes_of_group {
        let kind = ["point", "curve", "surface"][dimension as usize];
        let name = reader.names.remove(&(dimension, tag)).unwrap_or(format!("{kind}-{tag}"));
        reader.draft.add_to_set(&name, nodes);
    }
    reader.draft.finish()
}

fn is_binary(bytes: &[u8]) -> bool {
    split_at_mark(bytes, "$MeshFormat").is_some_and(|(_, header)| {
        header.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).nth(1) == Some(b"1")
    })
}

impl Reader<'_> {
    fn sections(&mut self) -> Result<()> {
        let mut version = None;
        while let Some(name) = self.stream.next_section() {
            match (name.as_str(), version) {
                ("MeshFormat", None) => version = Some(self.header()?),
                ("PhysicalNames", Some(_)) => self.physical_names()?,
                ("Entities", Some(4)) => self.entities()?,
                ("Nodes", Some(4)) => self.node_blocks()?,
                ("Elements", Some(4)) => self.element_blocks()?,
                ("Nodes", Some(_)) => self.node_list()?,
                ("Elements", Some(_)) => self.element_list()?,
                ("PartitionedEntities" | "ParametricNodes", _) => {
                    return Err(Error::input(format!("${name} is not supported"))
                        .remedy("save the mesh unpartitioned, in version 4.1"));
                }
                ("NOD", None) => return Err(unsupported_version("1")),
                _ => {
                    self.stream.skip_section(&name)?;
                    continue;
                }
            }
            self.stream.end_section(&name)?;
        }
        version.map(|_| ()).ok_or_else(|| {
            Error::input("there is no $MeshFormat, so this is no Gmsh mesh")
                .remedy("save the mesh as Gmsh 2.2 or 4.1, Abaqus .inp or VTK .vtu")
        })
    }

    /// Gives the major version.
    fn header(&mut self) -> Result<u8> {
        let stated: String = self.stream.text()?;
        let version = match stated.parse::<f64>() {
            Ok(2.0..=2.2) => 2,
            Ok(4.1) => 4,
            _ => return Err(unsupported_version(&stated)),
        };
        let (file_type, size_width): (u8, usize) = (self.stream.text()?, self.stream.text()?);
        if file_type == 1 {
            self.stream.rest_of_line();
            self.stream.binary = Some(Binary { big_endian: false, size_width });
            let one = self.stream.int()?;
            if !matches!((one, size_width), (1 | 0x0100_0000, 4 | 8)) {
                return Err(damaged("the binary header is not valid"));
            }
            self.stream.binary = Some(Binary { big_endian: one != 1, size_width });
        }
        Ok(version)
    }

    fn physical_names(&mut self) -> Result<()> {
        for _ in 0..self.stream.count(Stream::text, "names")? {
            let key = (self.stream.text()?, self.stream.text()?);
            let name = self.stream.rest_of_line().trim().trim_matches('"').to_owned();
            if !name.is_empty() {
                self.names.insert(key, name);
            }
        }
        Ok(())
    }

    fn entities(&mut self) -> Result<()> {
        let stream = &mut self.stream;
        let counts: Result<Vec<_>> =
            (0..4).map(|_| stream.count(Stream::size, "entities")).collect();
        for (dimension, count) in (0..).zip(counts?) {
            for _ in 0..count {
                let tag = stream.int()?;
                stream.point()?;
                if dimension > 0 {
                    stream.point()?;
                }
                let groups = stream.count(Stream::size, "groups")?;
                self.groups_of_entity.insert((dimension, tag), stream.list(groups, Stream::int)?);
                if dimension > 0 {
                    let bounds = stream.count(Stream::size, "bounding entities")?;
                    stream.list(bounds, Stream::int)?;
                }
            }
        }
        Ok(())
    }

    /// The number of blocks in a section of version 4.
    fn blocks(&mut self, what: &str) -> Result<usize> {
        let blocks = self.stream.count(Stream::size, "blocks")?;
        self.stream.count(Stream::size, what)?;
        self.stream.list(2, Stream::size)?;
        Ok(blocks)
    }

    fn node_blocks(&mut self) -> Result<()> {
        for _ in 0..self.blocks("nodes")? {
            let stream = &mut self.stream;
            let (dimension, _entity, parametric) = (stream.int()?, stream.int()?, stream.int()?);
            let count = stream.count(Stream::size, "nodes")?;
            for label in stream.list(count, Stream::size)? {
                self.draft.nodes.push((label, stream.point()?));
                for _ in 0..if parametric == 0 { 0 } else { dimension } {
                    stream.real()?;
                }
            }
        }
        Ok(())
    }

    fn element_blocks(&mut self) -> Result<()> {
        for _ in 0..self.blocks("elements")? {
            let entity = (self.stream.int()?, self.stream.int()?);
            let kind = element_type(self.stream.int()?)?;
            let groups = self.groups_of_entity.get(&entity).cloned().unwrap_or_default();
            for _ in 0..self.stream.count(Stream::size, "elements")? {
                let label = self.stream.size()?;
                let nodes = self.stream.list(kind.nodes, Stream::size)?;
                self.add_element(label, kind, &nodes, &groups);
            }
        }
        Ok(())
    }

    /// The count that opens a section of version 2: a line of text, even in a binary file.
    fn list_length(&mut self, what: &str) -> Result<usize> {
        let count = self.stream.count(Stream::text, what)?;
        self.stream.rest_of_line();
        Ok(count)
    }

    fn node_list(&mut self) -> Result<()> {
        for _ in 0..self.list_length("nodes")? {
            self.draft.nodes.push((self.stream.int()?, self.stream.point()?));
        }
        Ok(())
    }

    fn element_list(&mut self) -> Result<()> {
        let mut left = self.list_length("elements")?;
        while left > 0 {
            // Text gives each element's label first; binary has one header for a run of elements.
            let in_text = self.stream.binary.is_none();
            let leading_label = in_text.then(|| self.stream.int()).transpose()?;
            let kind = element_type(self.stream.int()?)?;
            let run = if in_text { 1 } else { self.stream.count(Stream::int, "elements")? };
            let tag_count = self.stream.count(Stream::int, "tags")?;
            for _ in 0..run {
                let label = leading_label.map_or_else(|| self.stream.int(), Ok)?;
                let tags = self.stream.list(tag_count, Stream::int)?;
                let nodes = self.stream.list(kind.nodes, Stream::int)?;
                self.add_element(label, kind, &nodes, &tags[..tag_count.min(1)]);
            }
            left = left.saturating_sub(run);
        }
        Ok(())
    }

    fn add_element(&mut self, label: i64, kind: ElementType, nodes: &[i64], groups: &[i64]) {
        self.draft.add_element(label, kind.shape, nodes);
        for group in groups.iter().filter(|&&group| group != 0) {
            // The sign of a group's tag is the entity's orientation in it.
            let key = (kind.dimension, group.saturating_abs());
            self.nodes_of_group.entry(key).or_default().extend(nodes);
        }
    }
}

fn element_type(code: i64) -> Result<ElementType> {
    use Shape::{Marker, Quadrilateral, Triangle};
    let (dimension, shape, nodes) = match code {
        15 => (0, Marker, 1),
        1 => (1, Marker, 2),
        8 => (1, Marker, 3),
        26..=28 => (1, Marker, code as usize - 22),
        2 => (2, Triangle, 3),
        9 => (2, Triangle, 6),
        20..=25 => (2, Triangle, [9, 10, 12, 15, 15, 21][code as usize - 20]),
        3 => (2, Quadrilateral, 4),
        10 => (2, Quadrilateral, 9),
        16 => (2, Quadrilateral, 8),
        36..=41 => (2, Quadrilateral, [16, 25, 36, 12, 16, 20][code as usize - 36]),
        4 | 11 | 29..=31 => return Err(three_dimensional("tetrahedra")),
        5 | 12 | 17 | 92 | 93 => return Err(three_dimensional("hexahedra")),
        6 | 13 | 18 | 90 | 91 => return Err(three_dimensional("prisms")),
        7 | 14 | 19 => return Err(three_dimensional("pyramids")),
        _ => {
            return Err(Error::input(format!("element type {code} is not supported"))
                .remedy("mesh with triangles or quadrilaterals of order 1 or 2"));
        }
    };
    Ok(ElementType { dimension, shape, nodes })
}

fn unsupported_version(version: &str) -> Error {
    Error::input(format!("version {} of the Gmsh format is not supported", excerpt(version)))
        .remedy("save the mesh again with `-format msh41` or `-format msh22`")
}
