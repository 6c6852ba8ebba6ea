//! Summaries of a mesh, alone or with displacements.

use serde_json::{Map, json};

use super::{Summary, bounds, frames, span};
use crate::experiment::NodalMotion;
use crate::math::Matrix;
use crate::mesh::{Element, Mesh};
use crate::notice::Notices;
use crate::text::{counted, significant};

pub(crate) fn mesh(mesh: &Mesh, notices: Notices) -> Summary {
    let mut summary = Summary::new("mesh", "A plane mesh.");
    geometry(&mut summary, mesh, "");
    sets(&mut summary, mesh);
    summary.remarks(notices);
    summary
}

pub(crate) fn series(series: &NodalMotion, notices: Notices) -> Summary {
    let NodalMotion { mesh, times, displacements } = series;
    let mut summary = Summary::new("series", "Displacements of a plane mesh over time.");
    geometry(&mut summary, mesh, "");
    motion(&mut summary, times, displacements, ["", ""]);
    sets(&mut summary, mesh);
    summary.remarks(notices);
    summary
}

/// `unit` is empty, or a blank and the unit of length.
pub(super) fn geometry(summary: &mut Summary, mesh: &Mesh, unit: &str) {
    let mut counts = [0; 3];
    for element in &mesh.elements {
        counts[match element {
            Element::Triangle3(_) => 0,
            Element::Triangle6(_) => 1,
            Element::Quadrilateral4(_) => 2,
        }] += 1;
    }
    let names = ["linear triangle", "quadratic triangle", "quadrilateral"];
    let kinds: Vec<_> = (counts.into_iter().zip(names))
        .filter(|&(count, _)| count > 0)
        .map(|(count, name)| counted(count, name, &format!("{name}s")))
        .collect();
    let [x, y] = bounds(&mesh.nodes);
    summary.fact("nodes", mesh.nodes.len());
    summary.fact("elements", mesh.elements.len());
    summary.fact("bounds", json!({ "x": x, "y": y }));
    summary.line(&format!("Nodes: {}", mesh.nodes.len()));
    summary.line(&format!("Elements: {}", kinds.join(", ")));
    summary.line(&format!("Extent: x from {}{unit}, y from {}{unit}", span(x), span(y)));
}

/// Each unit is empty, or begins with a blank.
pub(super) fn motion(
    summary: &mut Summary,
    times: &[f64],
    displacements: &Matrix,
    [time, length]: [&str; 2],
) {
    let largest = (0..displacements.rows() / 2)
        .flat_map(|node| displacements.row(2 * node).iter().zip(displacements.row(2 * node + 1)))
        .fold(0.0, |largest, (ux, uy)| ux.hypot(*uy).max(largest));
    summary.fact("frames", times.len());
    summary.fact("times", times);
    summary.fact("max_displacement", largest);
    summary.line(&format!("Time: {}{time}", frames(times)));
    summary.line(&format!("Largest displacement: {}{length}", significant(largest, 4)));
}

fn sets(summary: &mut Summary, mesh: &Mesh) {
    let sizes = mesh.sets.iter().map(|(name, nodes)| (name.clone(), nodes.len().into()));
    summary.fact("sets", mesh.sets.keys().cloned().collect::<Vec<_>>());
    summary.fact("set_nodes", sizes.collect::<Map<_, _>>());
    let row = |(name, nodes): (&String, &Vec<usize>)| {
        let [x, y] = bounds(&nodes.iter().map(|&node| mesh.nodes[node]).collect::<Vec<_>>());
        vec![name.clone(), nodes.len().to_string(), span(x), span(y)]
    };
    summary.table(&["Set", "Nodes", "x", "y"], &mesh.sets.iter().map(row).collect::<Vec<_>>());
}
