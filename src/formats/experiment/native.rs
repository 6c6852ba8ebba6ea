//! The native tables: nodes, elements, and displacements by time and node.

use std::collections::{HashMap, HashSet};

use crate::experiment::limits;
use crate::formats::log;
use crate::formats::table::Table;
use crate::math::Matrix;
use crate::mesh::{Element, Mesh};
use crate::units::{Dimension, Units};
use crate::{Error, Result};

/// The ids in a column, each of which may occur once.
fn unique_ids(table: &Table, name: &str) -> Result<Vec<i64>> {
    let column = table.column(name)?;
    let mut seen = HashSet::new();
    let id = |row| match table.id(column, row)? {
        id if seen.insert(id) => Ok(id),
        id => Err(table
            .error_at(row, format!("duplicate id: {name} {id} is listed twice"))
            .remedy(format!("give each {name} an id of its own"))),
    };
    (0..table.rows()).map(id).collect()
}

pub(super) fn mesh(nodes: &Table, elements: &Table, length: &str) -> Result<Mesh> {
    nodes.refuse_foreign_block()?;
    elements.refuse_foreign_block()?;
    let x = nodes.quantity("x", Dimension::Length, length)?;
    let y = nodes.quantity("y", Dimension::Length, length)?;
    let mut mesh = Mesh {
        nodes: x.into_iter().zip(y).map(Into::into).collect(),
        node_ids: unique_ids(nodes, "node")?,
        ..Mesh::default()
    };
    let index = mesh.node_index();
    let ids = unique_ids(elements, "element")?;
    let mut columns = vec![elements.column("n1")?, elements.column("n2")?, elements.column("n3")?];
    while let Some(column) = elements.find(&format!("n{}", columns.len() + 1))? {
        columns.push(column);
    }

    let mut seen = HashMap::new();
    for (row, id) in ids.iter().enumerate() {
        let refuse = |cause: String| elements.error_at(row, format!("element {id} {cause}"));
        // In a mixed mesh the smaller elements leave their last cells empty.
        let filled = columns
            .iter()
            .rposition(|column| !column.values[row].is_nan() || column.is_garbled(row));
        let mut members = Vec::new();
        for column in &columns[..filled.map_or(0, |last| last + 1)] {
            let node = elements.id(column, row)?;
            members.push(*index.get(&node).ok_or_else(|| {
                refuse(format!("has the unknown node {node}"))
                    .remedy(format!("list it in {}", nodes.path.display()))
            })?);
        }
        mesh.elements.push(Element::from_nodes(&members).ok_or_else(|| {
            refuse(format!("has {} nodes", members.len())).remedy("an element has 3, 4 or 6")
        })?);
        members.sort_unstable();
        if let Some(twin) = seen.insert(members, id) {
            return Err(refuse(format!("is a duplicate of element {twin}")).remedy("remove one"));
        }
    }
    match mesh.first_flat_element() {
        Some(row) => Err(elements
            .error_at(row, format!("element {} is flat or folded: it has no area", ids[row]))
            .remedy("check the order and the positions of its nodes")),
        None => Ok(mesh),
    }
}

/// The time of each frame, and the displacements of all nodes; those of no element may lack them.
pub(super) fn displacements(
    table: &Table,
    mesh: &Mesh,
    units: &Units,
) -> Result<(Vec<f64>, Matrix)> {
    table.refuse_foreign_block()?;
    let (stamps, nodes) = (table.numbers("time")?, table.column("node")?);
    let times = frame_times(table, stamps)?;
    let in_file = |error: Error| error.in_file(&table.path);
    limits::FRAMES.check(times.len()).map_err(in_file)?;
    limits::SAMPLES.check(times.len() * mesh.nodes.len()).map_err(in_file)?;
    let component = |name| -> Result<_> {
        let factor = table.factor(table.column(name)?, Dimension::Length, &units.length)?;
        Ok((table.numbers(name)?, factor))
    };
    let components = [component("ux")?, component("uy")?];

    let index = mesh.node_index();
    let mut displacements = Matrix::zeros(2 * mesh.nodes.len(), times.len());
    let mut seen = vec![false; mesh.nodes.len() * times.len()];
    let mut frame = 0;
    for (row, &time) in stamps.iter().enumerate() {
        if times[frame] != time {
            frame = times.partition_point(|&other| other < time);
        }
        let id = table.id(nodes, row)?;
        let node = *index.get(&id).ok_or_else(|| {
            table.error_at(row, format!("unknown node {id}")).remedy("the mesh must list it")
        })?;
        if std::mem::replace(&mut seen[node * times.len() + frame], true) {
            let cause = format!("duplicate row: node {id} is listed twice at time {time}");
            return Err(table.error_at(row, cause).remedy("keep one row for each node and time"));
        }
        for (axis, (values, factor)) in components.iter().enumerate() {
            displacements[(2 * node + axis, frame)] = values[row] * factor;
        }
    }
    for &node in mesh.elements.iter().flat_map(Element::nodes) {
        if let Some(frame) = seen[node * times.len()..][..times.len()].iter().position(|s| !s) {
            return Err(in_file(Error::input("the displacement is missing"))
                .at(format!("node {} at time {}", mesh.node_ids[node], times[frame]))
                .remedy("every node needs a row at every time"));
        }
    }
    let factor = table.factor(table.column("time")?, Dimension::Time, &units.time)?;
    Ok((times.iter().map(|time| time * factor).collect(), displacements))
}

/// Rows may come in any order, but where they come frame by frame the frames must be in theirs.
fn frame_times(table: &Table, stamps: &[f64]) -> Result<Vec<f64>> {
    let mut times = stamps.to_vec();
    times.dedup();
    let blocks = times.len();
    times.sort_by(f64::total_cmp);
    times.dedup();
    match stamps.windows(2).position(|pair| pair[1] < pair[0]) {
        Some(row) if blocks == times.len() => {
            Err(log::backwards(table, row + 1, [stamps[row], stamps[row + 1]], "time"))
        }
        _ => Ok(times),
    }
}
