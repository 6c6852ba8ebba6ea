//! The figures of a synthetic specimen and of a finite element solve.

use super::figure::{Axis, Figure, LIGHT_GREY, Mark, ORANGE, Panel, Stroke, distinct, pairs};
use super::panels::{COMPONENTS, Colours, Plane, component, in_percent, parity};
use crate::fem::record::{SimulationRecord, Specimen, SpecimenRecord};
use crate::math::statistics::peak;
use crate::text::significant;

pub(super) fn specimen(record: &SpecimenRecord) -> Vec<Figure> {
    vec![loading("specimen", &record.specimen), strain(record)]
}

pub(super) fn simulation(record: &SimulationRecord) -> Vec<Figure> {
    let mut figures = vec![
        loading("validation-specimen", &record.specimen),
        stress_maps(record),
        stress_parity(record),
        stress_history(record),
        internal_variables(record),
        forces(record),
    ];
    figures.retain(|figure| !figure.panels.is_empty());
    figures
}

fn plane(specimen: &Specimen) -> Plane<'_> {
    let Specimen { nodes, elements, length_unit, .. } = specimen;
    Plane { nodes, elements, length_unit }
}

fn time_axis(specimen: &Specimen) -> Axis {
    Axis::linear("Time", &specimen.time_unit)
}

fn at_step(what: &str, specimen: &Specimen, step: usize) -> String {
    let time = significant(specimen.times.get(step).copied().unwrap_or(f64::NAN), 3);
    format!("{what}, t = {time} {}", specimen.time_unit)
}

/// The mesh with its grips, beside their load courses.
fn loading(name: &str, specimen: &Specimen) -> Figure {
    let grips = &specimen.grips;
    let groups: Vec<_> = grips.iter().map(|grip| (grip.name.as_str(), &grip.nodes[..])).collect();
    let title = format!("{}, {} elements", specimen.name, specimen.elements.len());
    let courses = grips.iter().enumerate().map(|(index, grip)| {
        // Dashes let an earlier grip's equal course show through.
        let hides =
            grips[..index].iter().any(|other| coincide(&other.displacement, &grip.displacement));
        let stroke = if hides { Stroke::Dashed } else { Stroke::Solid };
        Mark::line(&grip.name, distinct(index), stroke, pairs(&specimen.times, &grip.displacement))
    });
    let y = Axis::linear("Outward displacement", &specimen.length_unit);
    let course = Panel::new("Load course", time_axis(specimen), y, courses.collect());
    Figure::new(name, 2, vec![plane(specimen).mesh(&title, &groups), course])
}

fn coincide(a: &[f64], b: &[f64]) -> bool {
    let largest = peak(a);
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 0.01 * largest)
}

/// Ideal beside noisy, in the same colours.
fn strain(record: &SpecimenRecord) -> Figure {
    let fields = [("Ideal", Some(&record.ideal_strain)), ("Noisy", record.noisy_strain.as_ref())];
    let mut panels = Vec::new();
    for (index, suffix) in COMPONENTS.iter().enumerate() {
        let colours = Colours::spanning(&in_percent(&record.ideal_strain, index));
        for (kind, field) in fields {
            let Some(field) = field else { continue };
            let title = at_step(kind, &record.specimen, record.step);
            let axis = Axis::linear(&format!("ε{suffix}"), "%");
            panels.push(plane(&record.specimen).map(
                &title,
                axis,
                in_percent(field, index),
                colours,
            ));
        }
    }
    Figure::new("strain", if record.noisy_strain.is_some() { 2 } else { 3 }, panels)
}

/// The reference's stress beside the model's difference from it, or the model's stress alone.
fn stress_maps(record: &SimulationRecord) -> Figure {
    let (specimen, stress) = (&record.specimen, &record.stress);
    let map = |what: &str, symbol: String, values: Vec<f64>, colours: fn(&[f64]) -> Colours| {
        let (title, colours) = (at_step(what, specimen, record.step), colours(&values));
        plane(specimen).map(&title, Axis::linear(&symbol, &specimen.stress_unit), values, colours)
    };
    let mut panels = Vec::new();
    for (index, suffix) in COMPONENTS.iter().enumerate() {
        let predicted = component(&stress.predicted, index);
        let reference = stress.reference.as_ref().map(|field| component(field, index));
        let what = if reference.is_some() { "Reference" } else { "Model" };
        let shown = reference.clone().unwrap_or_else(|| predicted.clone());
        let mut panel = map(what, format!("σ{suffix}"), shown, Colours::spanning);
        panel.marks.push(Mark::target("point of the histories", record.probe.position));
        panels.push(panel);
        if let Some(reference) = reference {
            let difference = predicted.iter().zip(reference).map(|(a, b)| a - b).collect();
            panels.push(map(
                "Model − reference",
                format!("Δσ{suffix}"),
                difference,
                Colours::about_zero,
            ));
        }
    }
    Figure::new("stress-maps", if stress.reference.is_some() { 2 } else { 3 }, panels)
}

fn stress_parity(record: &SimulationRecord) -> Figure {
    let scores = record.differences.iter().flat_map(|differences| differences.component_r_squared);
    let panels = scores.zip(COMPONENTS).enumerate().map(|(index, (r_squared, suffix))| {
        let axes = ["Reference", "Predicted"]
            .map(|kind| Axis::linear(&format!("{kind} σ{suffix}"), &record.specimen.stress_unit));
        let pairs =
            record.scatter.iter().map(|pair| [pair.reference[index], pair.predicted[index]]);
        parity(axes, r_squared, vec![("", pairs.collect())])
    });
    Figure::new("stress-parity", 3, panels.collect())
}

/// The model's course dashed over the reference's.
fn comparison(times: &[f64], predicted: &[f64], reference: Option<&[f64]>) -> Vec<Mark> {
    let model = |stroke| Mark::line("model", ORANGE, stroke, pairs(times, predicted));
    match reference {
        Some(values) => vec![
            Mark::line("reference", LIGHT_GREY, Stroke::Solid, pairs(times, values)),
            model(Stroke::Dashed),
        ],
        None => vec![model(Stroke::Solid)],
    }
}

fn at_probe(record: &SimulationRecord) -> String {
    let [x, y] = record.probe.position.map(|coordinate| significant(coordinate, 3));
    format!("At ({x}, {y}) {}", record.specimen.length_unit)
}

fn stress_history(record: &SimulationRecord) -> Figure {
    let (specimen, stress) = (&record.specimen, &record.probe.stress);
    let panels = COMPONENTS.iter().enumerate().map(|(index, suffix)| {
        let reference = stress.reference.as_ref().map(|history| component(history, index));
        let marks =
            comparison(&specimen.times, &component(&stress.predicted, index), reference.as_deref());
        let y = Axis::linear(&format!("σ{suffix}"), &specimen.stress_unit);
        Panel::new(at_probe(record), time_axis(specimen), y, marks)
    });
    Figure::new("stress-history", 3, panels.collect())
}

fn internal_variables(record: &SimulationRecord) -> Figure {
    let (specimen, strain) = (&record.specimen, &record.probe.viscous_strain);
    let reference = strain.reference.as_deref().unwrap_or_default();
    let panels = ["₁₁", "₂₂", "₃₃", "₁₂"].iter().enumerate().map(|(index, suffix)| {
        let course = |history: &Vec<[f64; 4]>| pairs(&specimen.times, &component(history, index));
        let mut marks = Vec::new();
        for history in reference {
            marks.push(Mark::line("reference", LIGHT_GREY, Stroke::Solid, course(history)));
        }
        let stroke = if reference.is_empty() { Stroke::Solid } else { Stroke::Dashed };
        for (branch, history) in strain.predicted.iter().enumerate() {
            let label = match strain.predicted.len() {
                1 => "model".into(),
                _ => format!("model, branch {}", branch + 1),
            };
            marks.push(Mark::line(&label, distinct(branch + 1), stroke, course(history)));
        }
        let y = Axis::linear(&format!("Viscous strain q{suffix}"), "");
        Panel::new(at_probe(record), time_axis(specimen), y, marks)
    });
    Figure::new("internal-variables", 2, panels.filter(|panel| !panel.marks.is_empty()).collect())
}

fn forces(record: &SimulationRecord) -> Figure {
    let specimen = &record.specimen;
    let panels = record.forces.iter().map(|grip| {
        let marks =
            comparison(&specimen.times, &grip.force.predicted, grip.force.reference.as_deref());
        Panel::new(
            &grip.grip,
            time_axis(specimen),
            Axis::linear("Force", &specimen.force_unit),
            marks,
        )
    });
    Figure::new("grip-forces", 2, panels.collect())
}
