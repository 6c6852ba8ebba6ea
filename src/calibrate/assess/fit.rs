//! A law against one experiment: its boundary forces, and the forces left on free nodes.

use crate::calibrate::findings::{ExperimentFit, ForceFit};
use crate::calibrate::gap::Gap;
use crate::material::{Diverged, Law};
use crate::math::{Series, dot};

pub(super) fn experiment(
    gap: &Gap,
    law: &Law,
    baseline: Option<&Law>,
) -> Result<ExperimentFit, Diverged> {
    let (experiment, balance) = (gap.experiment, &gap.balance);
    let resultants = |nodal: &Series| balance.boundary_forces(&balance.equations.apply(nodal));
    let baseline =
        baseline.map(|law| gap.nodal_forces(law, gap.displacements()).map(|f| resultants(&f)));
    let (baseline, nodal) = (baseline.transpose()?, gap.nodal_forces(law, gap.displacements())?);
    let predicted = resultants(&nodal);
    let forces =
        experiment.measured_boundaries().enumerate().map(|(row, (boundary, force))| ForceFit {
            boundary: boundary.name.clone(),
            measured: force.to_vec(),
            predicted: predicted.row(row).to_vec(),
            baseline: baseline.as_ref().map(|forces| forces.row(row).to_vec()),
        });

    let mesh = &experiment.mesh;
    let mut areas = vec![0.0; mesh.nodes.len()];
    for point in &balance.points {
        let nodes = mesh.elements[point.element].nodes();
        nodes.iter().for_each(|&node| areas[node] += point.area / nodes.len() as f64);
    }
    let line_load =
        gap.modulus * experiment.thickness * dot(&gap.strain_course, &gap.strain_course).sqrt();
    let share = |node: usize| {
        let squares: f64 =
            [2 * node, 2 * node + 1].map(|row| dot(nodal.row(row), nodal.row(row))).iter().sum();
        balance.is_free[node].then(|| (squares / areas[node]).sqrt() / line_load)
    };
    Ok(ExperimentFit {
        name: experiment.name.clone(),
        length_unit: experiment.units.length.clone(),
        force_unit: experiment.units.force.clone(),
        thickness: experiment.thickness,
        notes: experiment.notes.clone(),
        displacement_noise: gap.noise,
        times: experiment.times.clone(),
        forces: forces.collect(),
        nodes: mesh.nodes.clone(),
        elements: mesh.elements.iter().map(|element| element.corners().to_vec()).collect(),
        gap: (0..mesh.nodes.len()).map(share).collect(),
    })
}
