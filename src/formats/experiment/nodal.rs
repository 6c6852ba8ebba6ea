//! Displacements that are given at the nodes of a mesh. They are taken exactly as they stand.

use std::collections::BTreeSet;

use super::description::{Description, MeshKeys, table_options};
use super::forces::ForceTable;
use super::{boundaries, native};
use crate::Result;
use crate::experiment::Experiment;
use crate::experiment::cut::join_cuts;
use crate::experiment::nearest::Nearest;
use crate::experiment::units::Dimension;
use crate::formats::{mesh, pvd, table};
use crate::math::Series;
use crate::mesh::Mesh;

/// The mesh that the `[mesh]` keys name, in the experiment's units.
pub(super) fn given_mesh(description: &Description) -> Result<Option<Mesh>> {
    let Some(keys @ MeshKeys { decimal, encoding, .. }) = &description.mesh else {
        return Ok(None);
    };
    let length = &description.units.length;
    let unit = keys.unit.as_ref().unwrap_or(length);
    let factor = Dimension::Length.factor(unit, length).map_err(|e| e.at("key `mesh.unit`"))?;
    let read =
        |file| table::read_native(&description.locate(file), &table_options(*decimal, encoding));
    let mut mesh = match (&keys.file, &keys.nodes, &keys.elements) {
        (Some(file), None, None) => mesh::read(&description.locate(file))?,
        (None, Some(nodes), Some(elements)) => native::mesh(&read(nodes)?, &read(elements)?, unit)?,
        _ => {
            return Err(description.error("mesh", "needs either `file`, or `nodes` and `elements`"));
        }
    };
    mesh.nodes.as_flattened_mut().iter_mut().for_each(|x| *x *= factor);
    Ok(Some(mesh))
}

pub(super) fn load(
    description: &Description,
    file: &str,
    forces: &ForceTable,
) -> Result<Experiment> {
    let (mesh, times, displacements) = read(description, file)?;
    let mut experiment = description.experiment(mesh, times, displacements);
    experiment.keep_frames(description.frames_within(&experiment.times)?);
    experiment.boundaries = boundaries::resolve(description, &experiment.mesh, 0.0)?;
    let cuts = boundaries::cut_to_region(description, &mut experiment.mesh, false)?;
    join_cuts(&experiment.mesh, &mut experiment.boundaries, cuts);
    boundaries::settle(description, &mut experiment)?;

    let delay = description.forces.delay;
    let times: Vec<_> = experiment.times.iter().map(|time| time + delay.unwrap_or(0.0)).collect();
    let [start, end] = forces.span()?;
    let spare = delay.map_or(0.0, f64::abs).min((end - start) / 10.0);
    if times[0] < start - spare || times[times.len() - 1] > end + spare {
        return Err(forces.uncovered(&times));
    }
    let same = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-6 * (end - start);
    let logged = |time: &f64| {
        let after = forces.times.partition_point(|other| other < time);
        forces.times.iter().skip(after.saturating_sub(1)).take(2).any(|other| same((time, other)))
    };
    experiment.synchronised = delay.is_some() || times.iter().all(logged);
    forces.apply(&mut experiment, &times)?;
    Ok(experiment)
}

fn read(description: &Description, file: &str) -> Result<(Mesh, Vec<f64>, Series)> {
    let (keys, path) = (&description.displacements, description.locate(file));
    let given = given_mesh(description)?;
    let (mesh, times, mut displacements) = if pvd::is_series(&path) {
        let mut series = pvd::read(&path)?;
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
        let table = table::read_native(&path, &table_options(keys.decimal, &keys.encoding))?;
        let mut units = description.units.clone();
        units.length = keys.unit.clone().unwrap_or(units.length);
        let (times, displacements) = native::displacements(&table, &mesh, &units)?;
        (mesh, times, displacements)
    };
    let factor = description.displacement_factor()?;
    displacements.values_mut().iter_mut().for_each(|u| *u *= factor);
    Ok((mesh, times, displacements))
}

/// The displacements of a series at the nodes of the same mesh, numbered in another way.
fn at_nodes(
    description: &Description,
    series: &pvd::DisplacementSeries,
    mesh: &Mesh,
) -> Result<Series> {
    let points = Nearest::new(series.mesh.nodes.iter().copied());
    let reach = 0.01 * mesh.mean_edge_length();
    let mut displacements = Series::zeros(2 * mesh.nodes.len(), series.times.len());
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
