//! Reading a mesh, and displacements that are given at its nodes.

use std::collections::BTreeSet;

use super::description::{Description, MeshKeys, table_options};
use super::native;
use crate::Result;
use crate::experiment::NodalMotion;
use crate::experiment::nearest::Nearest;
use crate::formats::{mesh, pvd, table};
use crate::math::Matrix;
use crate::mesh::Mesh;
use crate::notice::Notices;
use crate::units::Dimension;

/// The mesh that the `[mesh]` keys name, in the experiment's units.
pub(super) fn given_mesh(description: &Description, notices: &mut Notices) -> Result<Option<Mesh>> {
    let Some(keys @ MeshKeys { decimal, encoding, .. }) = &description.mesh else {
        return Ok(None);
    };
    let length = &description.common.units.length;
    let unit = keys.unit.as_ref().unwrap_or(length);
    let factor = Dimension::Length.factor(unit, length).map_err(|e| e.at("key `mesh.unit`"))?;
    let options = table::Options { is_native: true, ..table_options(*decimal, encoding, &None) };
    let read = |file, names: [&str; 2]| {
        table::read(&description.common.locate(file), &options, &|table| table.has(names))
    };
    let mut mesh = match (&keys.file, &keys.nodes, &keys.elements) {
        (Some(file), None, None) => {
            let (mesh, own) = mesh::read(&description.common.locate(file))?;
            notices.add_all(own);
            mesh
        }
        (None, Some(nodes), Some(elements)) => {
            let (nodes, elements) =
                (read(nodes, ["node", "x"])?, read(elements, ["element", "n1"])?);
            notices.add_all(nodes.notices.clone().into_iter().chain(elements.notices.clone()));
            native::mesh(&nodes, &elements, unit)?
        }
        _ => {
            return Err(description.error("mesh", "needs either `file`, or `nodes` and `elements`"));
        }
    };
    mesh.nodes.as_flattened_mut().iter_mut().for_each(|x| *x *= factor);
    Ok(Some(mesh))
}

pub(super) fn read(
    description: &Description,
    file: &str,
    notices: &mut Notices,
) -> Result<NodalMotion> {
    let (keys, path) = (&description.displacements, description.common.locate(file));
    let given = given_mesh(description, notices)?;
    let (mesh, times, mut displacements) = if pvd::is_series(&path) {
        let (mut series, own) = pvd::read(&path)?;
        notices.add_all(own);
        let factor = description.displacement_factor()?;
        series.mesh.nodes.as_flattened_mut().iter_mut().for_each(|x| *x *= factor);
        match given {
            Some(mesh) => {
                let displacements = at_nodes(description, &series, &mesh)?;
                (mesh, series.times, displacements)
            }
            None => (series.mesh, series.times, series.displacements),
        }
    } else {
        let mesh = given.ok_or_else(|| {
            description
                .error("mesh", "a table of displacements by node needs a mesh")
                .remedy("add [mesh], or give one table of x, y, u, v for each frame with `files`")
        })?;
        let options = table::Options {
            is_native: true,
            ..table_options(keys.decimal, &keys.encoding, &keys.sheet)
        };
        let table = table::read(&path, &options, &|table| table.has(["node", "ux"]))?;
        notices.add_all(table.notices.clone());
        let mut units = description.common.units.clone();
        units.length = keys.unit.clone().unwrap_or(units.length);
        let (times, displacements) = native::displacements(&table, &mesh, &units)?;
        (mesh, times, displacements)
    };
    let factor = description.displacement_factor()?;
    displacements.values_mut().iter_mut().for_each(|u| *u *= factor);
    Ok(NodalMotion { mesh, times, displacements })
}

/// The displacements of a series at the nodes of the same mesh, numbered in another way.
fn at_nodes(description: &Description, series: &NodalMotion, mesh: &Mesh) -> Result<Matrix> {
    let points = Nearest::new(series.mesh.nodes.iter().copied());
    let reach = 0.01 * mesh.mean_edge_length();
    let mut displacements = Matrix::zeros(2 * mesh.nodes.len(), series.times.len());
    let used: BTreeSet<_> = mesh.elements.iter().flat_map(|element| element.nodes()).collect();
    for &node in used {
        let (point, _) = points.within(mesh.nodes[node], reach).ok_or_else(|| {
            let cause = format!("node {} is no point of the PVD series", mesh.node_ids[node]);
            description.error("mesh", cause).remedy("leave out [mesh] to use that of the series")
        })?;
        for axis in 0..2 {
            let row = series.displacements.row(2 * point + axis);
            displacements.row_mut(2 * node + axis).copy_from_slice(row);
        }
    }
    Ok(displacements)
}
