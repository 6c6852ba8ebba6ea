//! Mesh files, told apart by their content: Gmsh, Abaqus input decks and VTU.

mod abaqus;
mod abbreviations;
mod deck;
mod draft;
mod gmsh;
mod gmsh_stream;
mod placement;
#[cfg(test)]
mod tests;
mod vtk_array;
pub(super) mod vtk_grid;
pub(super) mod vtu;

use std::path::Path;

use memchr::memmem;

use super::table::text;
use crate::mesh::Mesh;
use crate::notice::Notices;
use crate::{Error, Result};

const MAX_FILE_BYTES: u64 = 1 << 30;
/// Of nodes, and of elements.
const MAX_COUNT: usize = 10_000_000;
/// How far into a file its format must show.
const HEAD_BYTES: usize = 1 << 16;

#[derive(Clone, Copy)]
enum Format {
    Gmsh,
    Abaqus,
    Vtu,
}

/// Keeps every node of the file, whether a plane element uses it or not.
pub(crate) fn read(path: &Path) -> Result<(Mesh, Notices)> {
    parse(&read_bytes(path)?, path).map_err(|error| error.in_file(path))
}

/// Whether [`read`] is the reader for this file, sound or not.
pub(crate) fn is_mesh(path: &Path) -> bool {
    detect(&head(path), path).is_some()
}

fn parse(bytes: &[u8], path: &Path) -> Result<(Mesh, Notices)> {
    match detect(bytes, path) {
        Some(Format::Gmsh) => gmsh::parse(bytes),
        Some(Format::Abaqus) => abaqus::parse(bytes, path),
        Some(Format::Vtu) => {
            vtk_grid::join(vtu::pieces(bytes, path)?).map(|grid| (grid.mesh, grid.notices))
        }
        None => {
            let named = super::unread::refuse_binary(path, bytes)
                .err()
                .filter(|_| super::unread::is_data(path));
            let error = named.unwrap_or(Error::input("this is no mesh file that viscogap knows"));
            Err(error.remedy("save the mesh as Gmsh .msh, Abaqus .inp or VTK .vtu"))
        }
    }
}

fn detect(bytes: &[u8], path: &Path) -> Option<Format> {
    let head = fold(bytes);
    let starts_a_line = |word: &str| head.lines().any(|line| line.trim_start().starts_with(word));
    if starts_a_line("$meshformat") {
        Some(Format::Gmsh)
    } else if head.contains("<vtkfile") {
        (!is_collection(bytes)).then_some(Format::Vtu)
    } else if ["*node", "*heading", "*part,"].into_iter().any(starts_a_line) {
        Some(Format::Abaqus)
    } else {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "msh" => Some(Format::Gmsh),
            "inp" => Some(Format::Abaqus),
            "vtu" | "pvtu" => Some(Format::Vtu),
            _ => None,
        }
    }
}

/// Whether these bytes start a PVD file.
pub(super) fn is_collection(bytes: &[u8]) -> bool {
    let head = fold(bytes);
    head.contains("<vtkfile") && head.contains("<collection")
}

/// The ASCII of a file's start in lower case, whatever its encoding.
fn fold(bytes: &[u8]) -> String {
    let ascii = bytes.iter().take(HEAD_BYTES).filter(|&&byte| byte != 0 && byte.is_ascii());
    ascii.map(|byte| if *byte == b'\r' { '\n' } else { byte.to_ascii_lowercase().into() }).collect()
}

/// The start of a file; empty if it cannot be read.
pub(super) fn head(path: &Path) -> Vec<u8> {
    text::opening(path, HEAD_BYTES as u64).unwrap_or_default()
}

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |source| Error::unreadable(path, &source);
    let metadata = std::fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(Error::input("this is no ordinary file")
            .in_file(path)
            .remedy("name a mesh file"));
    }
    if metadata.len() > MAX_FILE_BYTES {
        let cause = format!("the file is larger than {} GiB", MAX_FILE_BYTES >> 30);
        return Err(Error::input(cause).in_file(path).remedy("use a coarser mesh"));
    }
    std::fs::read(path).map_err(unreadable)
}

pub(super) fn decode(bytes: &[u8]) -> Result<String> {
    text::decode(bytes.to_vec(), None, Path::new(""))
        .map_err(|error| error.remedy("export the mesh again"))
}

/// The bytes before the first `mark`, and those after it.
fn split_at_mark<'a>(bytes: &'a [u8], mark: &str) -> Option<(&'a [u8], &'a [u8])> {
    memmem::find(bytes, mark.as_bytes()).map(|at| (&bytes[..at], &bytes[at + mark.len()..]))
}

fn too_many(count: impl std::fmt::Display, what: &str) -> Error {
    Error::input(format!("the file claims {count} {what}, and the limit is {MAX_COUNT}"))
        .remedy("export the mesh again, or use a coarser one")
}

fn damaged(cause: impl Into<String>) -> Error {
    Error::input(cause).remedy("the file is damaged or incomplete: export it again")
}

fn three_dimensional(element: &str) -> Error {
    Error::input(format!("this is a 3D mesh: it holds volume elements ({element})"))
        .remedy("mesh the specimen's face with triangles or quadrilaterals in the x-y plane")
}

/// The start of a word that a message quotes.
fn excerpt(word: &str) -> String {
    format!("\"{}\"", word.chars().take(30).collect::<String>().escape_debug())
}
