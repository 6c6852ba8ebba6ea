//! An experiment or a mesh at a glance.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::experiment::{Experiment, FieldTest};
use crate::mesh::{Mesh, QuadraturePoint};
use crate::report::figure::{
    Axis, BLACK, Figure, GREY, ImageFormat, LIGHT_GREY, Mark, Panel, Stroke, distinct, pairs,
};
use crate::report::panels::{COMPONENTS, Colours, Plane, in_percent};
use crate::text::significant;

/// As many sets as there are colours that can be told apart.
const MOST_SETS: usize = 7;

/// The full-field test, then the curves and the sweeps.
pub(crate) fn draw_experiment(experiment: &Experiment, folder: &Path) -> Result<PathBuf> {
    let panels = experiment
        .field
        .iter()
        .flat_map(field_panels)
        .chain(super::curves::panels(experiment))
        .chain(super::sweeps::panels(experiment));
    Ok(Figure::new(file_stem(&experiment.name), 2, panels.collect())
        .write(folder, ImageFormat::Png)?
        .0)
}

/// Mesh, boundaries, forces and strains. The maps show the frame with the largest force.
fn field_panels(experiment: &FieldTest) -> Vec<Panel> {
    let FieldTest { name, mesh, units, times, boundaries, .. } = experiment;
    let plane = Plane { nodes: &mesh.nodes, elements: &corners(mesh), length_unit: &units.length };
    let groups: Vec<_> =
        boundaries.iter().map(|side| (side.name.as_str(), &side.nodes[..])).collect();
    let (quadrature, frame) = (mesh.quadrature(), experiment.most_loaded_frame());
    let strains = element_strains(mesh, &quadrature, &experiment.displacements.column(frame));
    let time = significant(times[frame], 4);

    let mut panels = vec![plane.mesh(name, &groups)];
    panels.extend(COMPONENTS.iter().enumerate().map(|(index, suffix)| {
        let (symbol, values) = (format!("ε{suffix}"), in_percent(&strains, index));
        let title = format!("{symbol} at t = {time} {}", units.time);
        let colours = Colours::without_outliers(&values);
        plane.map(&title, Axis::linear(&symbol, "%"), values, colours)
    }));
    panels.extend([forces(experiment), mean_strain(experiment, &quadrature)]);
    panels
}

/// The mesh with its smallest sets, which are the likeliest boundaries.
pub(crate) fn draw_mesh(mesh: &Mesh, name: &str, folder: &Path) -> Result<PathBuf> {
    let mut sets: Vec<_> =
        mesh.sets.iter().map(|(name, nodes)| (name.as_str(), &nodes[..])).collect();
    sets.sort_by_key(|(_, nodes)| nodes.len());
    sets.truncate(MOST_SETS);
    // Smaller sets lie on top.
    sets.reverse();
    let panel =
        Plane { nodes: &mesh.nodes, elements: &corners(mesh), length_unit: "" }.mesh(name, &sets);
    Ok(Figure::new(file_stem(name), 1, vec![panel]).write(folder, ImageFormat::Png)?.0)
}

/// A name may hold anything, slashes included.
fn file_stem(name: &str) -> String {
    let safe = name.chars().take(50).map(|c| if c.is_alphanumeric() { c } else { '-' });
    "inspect-".chars().chain(safe).collect()
}

fn corners(mesh: &Mesh) -> Vec<Vec<usize>> {
    mesh.elements.iter().map(|element| element.corners().to_vec()).collect()
}

/// The mean over each element.
fn element_strains(
    mesh: &Mesh,
    quadrature: &[QuadraturePoint],
    displacement: &[f64],
) -> Vec<[f64; 3]> {
    let elements = quadrature.chunk_by(|a, b| a.element == b.element);
    elements.map(|points| average(mesh, points, displacement)).collect()
}

fn average(mesh: &Mesh, points: &[QuadraturePoint], displacement: &[f64]) -> [f64; 3] {
    let area: f64 = points.iter().map(|point| point.area).sum();
    points.iter().fold([0.0; 3], |sum, point| {
        let strain = mesh.strain_at(point, displacement);
        [0, 1, 2].map(|index| sum[index] + strain[index] * point.area / area)
    })
}

fn forces(experiment: &FieldTest) -> Panel {
    let FieldTest { units, times, boundaries, .. } = experiment;
    let marks = boundaries.iter().enumerate().filter_map(|(index, boundary)| {
        let stroke = if index % 2 == 0 { Stroke::Solid } else { Stroke::Dashed };
        let course = pairs(times, boundary.force.as_ref()?);
        Some(Mark::line(&boundary.name, distinct(index), stroke, course))
    });
    let (x, y) = (Axis::linear("Time", &units.time), Axis::linear("Force", &units.force));
    Panel::new("Forces, tension positive", x, y, marks.collect())
}

fn mean_strain(experiment: &FieldTest, quadrature: &[QuadraturePoint]) -> Panel {
    let FieldTest { mesh, times, displacements, .. } = experiment;
    let in_frame = |frame| average(mesh, quadrature, &displacements.column(frame));
    let means: Vec<_> = (0..times.len()).map(in_frame).collect();
    let pens = [(BLACK, Stroke::Solid), (GREY, Stroke::Dashed), (LIGHT_GREY, Stroke::Solid)];
    let marks = pens.into_iter().enumerate().map(|(index, (colour, stroke))| {
        let label = format!("mean ε{}", COMPONENTS[index]);
        Mark::line(&label, colour, stroke, pairs(times, &in_percent(&means, index)))
    });
    let x = Axis::linear("Time", &experiment.units.time);
    Panel::new("Mean strain over the specimen", x, Axis::linear("Strain", "%"), marks.collect())
}
