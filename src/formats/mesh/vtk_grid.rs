//! Joining the pieces of a VTK grid to one mesh with its sets and its displacements.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::draft::{Draft, Shape};
use crate::Result;
use crate::mesh::Mesh;
use crate::notice::Notices;

/// What one process of a solver wrote.
pub(in crate::formats) struct Piece {
    pub(super) points: Vec<[f64; 3]>,
    pub(super) labels: Option<Vec<i64>>,
    /// For each point, whether it is a copy of one that another piece owns.
    pub(super) ghost_points: Vec<bool>,
    /// Without the copies of cells that another piece owns.
    pub(super) cells: Vec<Cell>,
    /// The point arrays of zeros and ones, by name.
    pub(super) point_flags: Vec<(String, Vec<f64>)>,
    pub(super) cell_arrays: Vec<CellArray>,
    /// Of each point; a file that serves as a mesh needs none.
    pub displacements: Result<Vec<[f64; 2]>>,
}

pub(super) struct Cell {
    /// In the piece's arrays.
    pub index: usize,
    pub shape: Shape,
    pub dimension: usize,
    pub points: Vec<usize>,
}

/// The group of each cell, or else zeros and ones.
pub(super) struct CellArray {
    pub name: String,
    pub is_group: bool,
    pub values: Vec<f64>,
}

pub(in crate::formats) struct Grid {
    pub mesh: Mesh,
    pub notices: Notices,
    pub displacements: Result<Vec<[f64; 2]>>,
}

/// An array of zeros and ones over all pieces.
#[derive(Default)]
struct Flags {
    ones: BTreeSet<i64>,
    has_zeros: bool,
    pieces: usize,
}

/// Points of different pieces are one node if they have one label or, without labels, one place.
pub(in crate::formats) fn join(pieces: Vec<Piece>) -> Result<Grid> {
    let (mut draft, mut displacements, mut failure) = (Draft::default(), Vec::new(), None);
    let (mut earlier, mut cells_before) = (HashMap::new(), 0);
    let mut flags: BTreeMap<(&str, bool), Flags> = BTreeMap::new();
    let mut groups: BTreeMap<String, [BTreeSet<i64>; 3]> = BTreeMap::new();
    for (number, piece) in pieces.iter().enumerate() {
        let own_label = |point: usize| piece.labels.as_ref().map(|labels| labels[point]);
        let key = |point: usize| {
            own_label(point)
                .map_or(piece.points[point].map(|x| (x + 0.0).to_bits()), |label| [label as u64; 3])
        };
        let mut nodes = Vec::new();
        for point in 0..piece.points.len() {
            let node = earlier.get(&key(point)).copied().unwrap_or(draft.nodes.len());
            let u = piece.displacements.as_ref().map_or([0.0; 2], |all| all[point]);
            if node == draft.nodes.len() {
                draft.nodes.push((own_label(point).unwrap_or(node as i64), piece.points[point]));
                displacements.push(u);
            } else if !piece.ghost_points[point] {
                displacements[node] = u;
            }
            nodes.push(node);
        }
        if number + 1 < pieces.len() {
            earlier.extend(nodes.iter().enumerate().map(|(point, &node)| (key(point), node)));
        }
        failure = failure.or(piece.displacements.as_ref().err().cloned());

        let labels: Vec<_> = nodes.iter().map(|&node| draft.nodes[node].0).collect();
        let of_cell =
            |cell: &Cell| cell.points.iter().map(|&point| labels[point]).collect::<Vec<_>>();
        for cell in &piece.cells {
            draft.add_element((cells_before + cell.index) as i64, cell.shape, &of_cell(cell));
        }
        cells_before += piece.cells.len();
        for (name, values) in &piece.point_flags {
            let members = labels.iter().zip(values).filter(|&(_, &value)| value == 1.0);
            flags.entry((name, true)).or_default().add(values, members.map(|(&label, _)| label));
        }
        for CellArray { name, is_group, values } in &piece.cell_arrays {
            if *is_group {
                for cell in &piece.cells {
                    groups.entry(format!("{name}={}", values[cell.index])).or_default()
                        [cell.dimension]
                        .extend(of_cell(cell));
                }
            } else {
                let members = piece.cells.iter().filter(|cell| values[cell.index] == 1.0);
                flags.entry((name, false)).or_default().add(values, members.flat_map(of_cell));
            }
        }
    }
    for ((name, _), Flags { ones, has_zeros, pieces: count }) in flags {
        if has_zeros && !ones.is_empty() && count == pieces.len() {
            draft.add_to_set(name, ones);
        }
    }
    // Gmsh numbers points, curves and surfaces apart. A grip is a curve, so that keeps the plain name.
    for (name, [points, curves, surfaces]) in groups {
        let sets = [("curve", curves), ("surface", surfaces), ("point", points)];
        for (rank, (kind, set)) in sets.into_iter().filter(|(_, set)| !set.is_empty()).enumerate() {
            draft.add_to_set(
                &if rank == 0 { name.clone() } else { format!("{name} ({kind})") },
                set,
            );
        }
    }
    let (mesh, notices) = draft.finish()?;
    Ok(Grid { mesh, notices, displacements: failure.map_or(Ok(displacements), Err) })
}

impl Flags {
    fn add(&mut self, values: &[f64], ones: impl Iterator<Item = i64>) {
        self.ones.extend(ones);
        self.has_zeros |= values.contains(&0.0);
        self.pieces += 1;
    }
}
