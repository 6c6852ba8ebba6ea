//! A ParaView collection of VTU files, read as the displacements of one mesh over time.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::mesh::{decode, head, is_collection, read_bytes, vtk_grid, vtu};
use crate::experiment::{NodalMotion, limits};
use crate::formats::paths::beside;
use crate::math::Matrix;
use crate::math::statistics::peak;
use crate::mesh::Mesh;
use crate::notice::Notices;
use crate::{Error, Result};

/// How far a node may seem to move between frames, as a share of the largest coordinate: a few
/// roundings in single precision or in six printed digits.
const DRIFT: f64 = 1e-5;

/// A time, and the files that it has with their `part`.
type Frame = (f64, Vec<(String, PathBuf)>);

/// Whether [`read`] is the reader for this file, sound or not.
pub(crate) fn is_series(path: &Path) -> bool {
    is_collection(&head(path)) || path.extension().is_some_and(|e| e.eq_ignore_ascii_case("pvd"))
}

/// The points of the frames may stay at the reference positions, or move with the displacements.
pub(crate) fn read(path: &Path) -> Result<(NodalMotion, Notices)> {
    let frames = list_frames(path).map_err(|error| error.in_file(path))?;
    let (mut mesh, first, notices) = read_frame(&frames[0])?;
    limits::FRAMES.check(frames.len()).map_err(|error| error.in_file(path))?;
    limits::SAMPLES.check(mesh.nodes.len() * frames.len()).map_err(|error| error.in_file(path))?;
    let size = peak(mesh.nodes.as_flattened());
    let reference = |mesh: &Mesh, displacements: &[f64]| -> Vec<f64> {
        mesh.nodes.as_flattened().iter().zip(displacements).map(|(x, u)| x - u).collect()
    };
    let agree = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= DRIFT * size);
    let undeformed = reference(&mesh, &first);

    let mut displacements = Matrix::zeros(first.len(), frames.len());
    let (mut fixed, mut moving) = (true, true);
    for (step, frame) in frames.iter().enumerate() {
        let (other, values, _) = read_frame(frame)?;
        fixed &= agree(other.nodes.as_flattened(), mesh.nodes.as_flattened());
        moving &= agree(&reference(&other, &values), &undeformed);
        if other.node_ids != mesh.node_ids || other.elements != mesh.elements || !(fixed || moving)
        {
            return Err(Error::input("the mesh is not that of the first frame")
                .in_file(&frame.1[0].1)
                .remedy("write every frame on one mesh, with its points in one order"));
        }
        for (row, value) in values.into_iter().enumerate() {
            displacements[(row, step)] = value;
        }
    }
    if !fixed {
        mesh.nodes.as_flattened_mut().copy_from_slice(&undeformed);
    }
    let times = frames.into_iter().map(|(time, _)| time).collect();
    Ok((NodalMotion { mesh, times, displacements }, notices))
}

/// In the order of time; at least one.
fn list_frames(path: &Path) -> Result<Vec<Frame>> {
    let text = decode(&read_bytes(path)?)?;
    let document = vtu::parse_xml(&text)?;
    let mut frames = Vec::new();
    for entry in document.descendants().filter(|node| node.has_tag_name("DataSet")) {
        let time = entry.attribute("timestep").and_then(|text| text.trim().parse::<f64>().ok());
        let Some((time, file)) = time.filter(|time| time.is_finite()).zip(entry.attribute("file"))
        else {
            return Err(Error::input("a DataSet needs a number as `timestep`, and a `file`")
                .at(format!("line {}", document.text_pos_at(entry.range().start).row))
                .remedy("give both"));
        };
        let part = entry.attribute("part").unwrap_or("0").to_owned();
        frames.push((time, (part, beside(path, file))));
    }
    frames.sort_by(|a, b| a.0.total_cmp(&b.0));
    if frames.is_empty() {
        return Err(Error::input("the collection lists no DataSet").remedy("export it again"));
    }
    let frame = |files: &[(f64, (String, PathBuf))]| {
        (files[0].0, files.iter().map(|(_, file)| file.clone()).collect())
    };
    Ok(frames.chunk_by(|a, b| a.0 == b.0).map(frame).collect())
}

/// The mesh, and `ux, uy` of one node after the other.
fn read_frame((time, files): &Frame) -> Result<(Mesh, Vec<f64>, Notices)> {
    let read = || {
        limits::PIECES.check(files.len())?;
        let mut parts = Vec::new();
        for (part, file) in files {
            parts.push((
                part,
                vtu::pieces(&read_bytes(file)?, file).map_err(|error| error.in_file(file))?,
            ));
        }
        // FEniCSx lists the bare mesh beside the first displacements.
        let moves = |(_, pieces): &(_, Vec<vtk_grid::Piece>)| {
            pieces.iter().all(|piece| piece.displacements.is_ok())
        };
        if parts.iter().any(moves) {
            let whole: HashSet<_> =
                parts.iter().filter(|part| moves(part)).map(|&(part, _)| part).collect();
            parts.retain(|part| moves(part) || !whole.contains(part.0));
        }
        if parts.iter().map(|(part, _)| part).collect::<HashSet<_>>().len() < parts.len() {
            return Err(Error::input(format!("two files have the time {time}")).remedy(
                "list one file for each time, or give the pieces of the specimen each a `part`",
            ));
        }
        let vtk_grid::Grid { mesh, notices, displacements } =
            vtk_grid::join(parts.into_iter().flat_map(|(_, pieces)| pieces).collect())?;
        let displacements = displacements?.into_flattened();
        match displacements.iter().position(|u| !u.is_finite()) {
            None => Ok((mesh, displacements, notices)),
            Some(row) => Err(Error::input("the displacement is not a finite number")
                .at(format!("node {}", mesh.node_ids[row / 2]))
                .remedy("export the frames as tables, in which lost points are filled")),
        }
    };
    read().map_err(|error: Error| error.in_file(&files[0].1))
}
