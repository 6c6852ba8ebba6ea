//! Writing a solve's fields for ParaView: a VTU file for each frame, and a PVD file that lists them.

use std::io::Write;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::atomic;
use crate::Result;
use crate::fem::{Field, Fields};
use crate::mesh::{Element, Mesh};

const BYTE_ORDER: &str = if cfg!(target_endian = "big") { "BigEndian" } else { "LittleEndian" };

pub(crate) struct Collection {
    folder: PathBuf,
    /// What every frame's file begins with: the mesh, encoded once.
    opening: String,
    entries: String,
}

impl Collection {
    pub fn new(folder: &Path, mesh: &Mesh) -> Self {
        let points: Vec<_> = mesh.nodes.iter().flat_map(|&[x, y]| [x, y, 0.0]).collect();
        let (mut nodes, mut ends, mut types) = (Vec::new(), Vec::new(), Vec::new());
        for element in &mesh.elements {
            nodes.extend(element.nodes().iter().map(|&node| node as i32));
            ends.push(nodes.len() as i32);
            types.push(match element {
                Element::Triangle3(_) => 5_u8,
                Element::Quadrilateral4(_) => 9,
                Element::Triangle6(_) => 22,
            });
        }
        let packed = Compression::default();
        let opening = format!(
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" \
             byte_order=\"{BYTE_ORDER}\" header_type=\"UInt64\" \
             compressor=\"vtkZLibDataCompressor\">\n<UnstructuredGrid>\n\
             <Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n\
             <Points>\n{}</Points>\n<Cells>\n{}{}{}</Cells>\n<PointData Vectors=\"displacement\">\n{}",
            mesh.nodes.len(),
            mesh.elements.len(),
            array("Float64", "points", &["X", "Y", "Z"], &points, packed),
            array("Int32", "connectivity", &[], &nodes, packed),
            array("Int32", "offsets", &[], &ends, packed),
            array("UInt8", "types", &[], &types, packed),
            array("Int64", "node_id", &[], &mesh.node_ids, packed),
        );
        Self { folder: folder.to_owned(), opening, entries: String::new() }
    }

    pub fn write_frame(&mut self, frame: usize, time: f64, fields: &Fields) -> Result<()> {
        // Computed numbers hardly compress. Single precision is plenty to look at, but
        // displacements may be read again as an experiment's.
        let stored = Compression::none();
        let single = |Field { name, components, values }: &Field| {
            let values: Vec<_> = values.iter().map(|&value| value as f32).collect();
            array("Float32", name, components, &values, stored)
        };
        let Field { name, components, values } = &fields.displacement;
        let text = format!(
            "{}{}{}</PointData>\n<CellData>\n{}</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
            self.opening,
            array("Float64", name, components, values, stored),
            fields.at_nodes.iter().map(single).collect::<String>(),
            fields.in_elements.iter().map(single).collect::<String>(),
        );
        let file = format!("fields/frame-{frame:04}.vtu");
        self.entries += &format!("<DataSet timestep=\"{time:?}\" file=\"{file}\"/>\n");
        atomic::write(&self.folder.join(file), text)
    }

    /// Lists the frames written so far in fields.pvd.
    pub fn finish(self) -> Result<()> {
        let text = format!(
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n\
             <Collection>\n{}</Collection>\n</VTKFile>\n",
            self.entries
        );
        atomic::write(&self.folder.join("fields.pvd"), text)
    }
}

/// One zlib block, after a header of the number of blocks and their sizes.
fn array<T: bytemuck::Pod>(
    kind: &str,
    name: &str,
    components: &[&str],
    values: &[T],
    level: Compression,
) -> String {
    let bytes: &[u8] = bytemuck::cast_slice(values);
    let mut encoder = ZlibEncoder::new(Vec::new(), level);
    let block = encoder.write_all(bytes).and_then(|()| encoder.finish());
    let block = block.expect("writing to memory does not fail");
    let header = [1, bytes.len(), bytes.len(), block.len()].map(|size| size as u64);
    let labels = components.iter().zip(0..).map(|(c, i)| format!(" ComponentName{i}=\"{c}\""));
    let shape = match components.len() {
        0 => String::new(),
        count => format!(" NumberOfComponents=\"{count}\"{}", labels.collect::<String>()),
    };
    format!(
        "<DataArray type=\"{kind}\" Name=\"{name}\"{shape} format=\"binary\">{}{}</DataArray>\n",
        STANDARD.encode(bytemuck::bytes_of(&header)),
        STANDARD.encode(block),
    )
}
