//! The summary of an experiment as training will see it.

use serde_json::json;

use super::mesh::{geometry, motion};
use super::{Summary, span};
use crate::experiment::{Experiment, FieldTest, LoadedBoundary};
use crate::material::PlaneState;
use crate::report::figure::finite_range;
use crate::text::significant;

pub(crate) fn experiment(experiment: &Experiment) -> Summary {
    let Experiment { name, units, field, notices, .. } = experiment;
    let mut summary = Summary::new("experiment", &format!("The experiment {name}."));
    summary.fact("name", name.as_str());
    summary.fact("units", json!(units));
    let law = units.model_units();
    summary.line(&format!("Units of a law trained on it: {} and {}", law.stress, law.time));
    field.iter().for_each(|test| full_field(&mut summary, test));
    super::curves::summarise(&mut summary, experiment);
    super::sweeps::summarise(&mut summary, experiment);
    summary.remarks(notices.clone());
    summary
}

fn full_field(summary: &mut Summary, experiment: &FieldTest) {
    let FieldTest { units, thickness, mesh, times, boundaries, temperature, .. } = experiment;
    let [length, time] = [&units.length, &units.time].map(|unit| format!(" {unit}"));
    summary.fact("temperature", *temperature);
    summary.fact("thickness", *thickness);
    summary.fact("state", json!(experiment.state));
    geometry(summary, mesh, &length);
    if experiment.state == PlaneState::PlaneStrain {
        summary.line("State: plane strain");
    }
    summary.line(&format!("Thickness: {}{length}", significant(*thickness, 4)));
    motion(summary, times, &experiment.displacements, [&time, &length]);
    temperature
        .iter()
        .for_each(|celsius| summary.line(&format!("Temperature: {} °C", significant(*celsius, 3))));

    summary.fact("boundaries", boundaries.iter().map(boundary_facts).collect::<Vec<_>>());
    let force = format!("Force ({})", units.force);
    let rows: Vec<_> = boundaries.iter().map(boundary_row).collect();
    summary.table(&["Boundary", "Nodes", "Outward normal", &force], &rows);
}

fn boundary_facts(
    LoadedBoundary { name, nodes, normal, force }: &LoadedBoundary,
) -> serde_json::Value {
    let force =
        force.as_deref().map(finite_range).map(|[min, max]| json!({ "min": min, "max": max }));
    json!({ "name": name, "nodes": nodes.len(), "normal": normal, "force": force })
}

fn boundary_row(LoadedBoundary { name, nodes, normal, force }: &LoadedBoundary) -> Vec<String> {
    // Rounding leaves no 10⁻¹⁷ in a normal that was found from the geometry.
    let [x, y] = normal.map(|component| significant((1e3 * component).round() / 1e3, 3));
    let force = force.as_deref().map_or("unknown".into(), |force| span(finite_range(force)));
    vec![name.clone(), nodes.len().to_string(), format!("({x}, {y})"), force]
}
