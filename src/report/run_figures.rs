//! The figures of a training run.

use super::figure::{
    Axis, BLACK, BLUE, Figure, GREY, LIGHT_GREY, Mark, ORANGE, Panel, Point, Ramp, Spacing, Stroke,
    distinct, extent, pairs,
};
use super::panels::{Colours, Plane, parity, r_squared};
use crate::calibrate::findings::{Curve, ExperimentFit, Findings, ForceFit};

const BASELINE: &str = "linear Prony baseline";

pub(super) fn all(findings: &Findings) -> Vec<Figure> {
    let mut figures = vec![loss(findings), response(findings), moduli(findings)];
    for index in 0..findings.experiments.len() {
        figures.extend([force(findings, index), gap(findings, index)]);
    }
    figures.retain(|figure| !figure.panels.is_empty());
    figures
}

/// A panel for each stage, since each has a loss of its own.
pub(super) fn loss(findings: &Findings) -> Figure {
    let mut panels: Vec<Panel> = Vec::new();
    let mut order: Vec<_> = findings.starts.iter().enumerate().collect();
    // The best start lies on top.
    order.sort_by_key(|(index, _)| *index == findings.best_start);
    for (index, start) in order {
        let mut after = 0;
        for stage in start.stages.iter().filter(|stage| !stage.losses.is_empty()) {
            let known = panels.iter().position(|panel| panel.title == stage.name);
            let position = known.unwrap_or_else(|| {
                let x = Axis::new("Evaluation", "", Spacing::Count);
                let y = Axis::new("Lowest loss so far", "", Spacing::Logarithmic);
                panels.insert(after, Panel::new(&stage.name, x, y, Vec::new()));
                after
            });
            after = after.max(position + 1);
            let points = running_minimum(&stage.losses);
            panels[position].marks.push(if index == findings.best_start {
                Mark::line(&format!("best start ({index})"), ORANGE, Stroke::Solid, points)
            } else if start.finished {
                Mark::line("other starts", GREY, Stroke::Thin, points)
            } else {
                Mark::line("unfinished starts", LIGHT_GREY, Stroke::Dashed, points)
            });
        }
    }
    Figure::new("loss", columns_for(&panels), panels)
}

/// Three columns where two would leave a hole.
fn columns_for(panels: &[Panel]) -> usize {
    if panels.len() == 3 { 3 } else { 2 }
}

fn running_minimum(losses: &[f64]) -> Vec<Point> {
    let mut lowest = f64::INFINITY;
    let point = |(index, &loss): (usize, &f64)| {
        lowest = lowest.min(loss);
        [(index + 1) as f64, lowest]
    };
    losses.iter().enumerate().map(point).collect()
}

/// `force`, or `force-2` where there are several experiments.
fn numbered(stem: &str, findings: &Findings, index: usize) -> String {
    if findings.experiments.len() == 1 { stem.into() } else { format!("{stem}-{}", index + 1) }
}

pub(super) fn force(findings: &Findings, index: usize) -> Figure {
    let experiment = &findings.experiments[index];
    let axis = |quantity| Axis::linear(quantity, &experiment.force_unit);
    let history = |(index, fit): (usize, &ForceFit)| {
        let course = |values| pairs(&experiment.times, values);
        let mut marks = vec![Mark::dots("measured", LIGHT_GREY, course(&fit.measured))];
        let label = format!("predicted, {}", fit.boundary);
        marks.push(Mark::line(&label, distinct(index), Stroke::Thin, course(&fit.predicted)));
        if let Some(baseline) = &fit.baseline {
            marks.insert(1, Mark::line(BASELINE, BLACK, Stroke::Dashed, course(baseline)));
        }
        Panel::new(&fit.boundary, Axis::linear("Time", &findings.units.time), axis("Force"), marks)
    };
    let mut panels: Vec<_> = experiment.forces.iter().enumerate().map(history).collect();
    let groups: Vec<_> =
        experiment.forces.iter().map(|fit| ("", pairs(&fit.measured, &fit.predicted))).collect();
    let all: Vec<_> = groups.iter().flat_map(|(_, pairs)| pairs).copied().collect();
    panels.push(parity([axis("Measured force"), axis("Predicted force")], r_squared(&all), groups));
    // A good fit hides its error in the other panels.
    let errors = experiment.forces.iter().enumerate().map(|(index, fit)| {
        let error: Vec<_> = fit.predicted.iter().zip(&fit.measured).map(|(a, b)| a - b).collect();
        Mark::line("", distinct(index), Stroke::Thin, pairs(&experiment.times, &error))
    });
    let time = Axis::linear("Time", &findings.units.time);
    panels.push(Panel::new("Predicted − measured", time, axis("Force error"), errors.collect()));
    Figure::new(numbered("force", findings, index), columns_for(&panels), panels)
}

pub(super) fn gap(findings: &Findings, index: usize) -> Figure {
    let ExperimentFit { name, nodes, elements, length_unit, gap, .. } =
        &findings.experiments[index];
    let mean_percent = |corners: &Vec<usize>| {
        let known: Vec<_> = corners.iter().filter_map(|&node| *gap.get(node)?).collect();
        100.0 * known.iter().sum::<f64>() / known.len() as f64
    };
    let values: Vec<_> = elements.iter().map(mean_percent).collect();
    let top = Colours::without_outliers(&values).range[1];
    let colours =
        Colours { ramp: Ramp::Sequential, range: [0.0, if top > 0.0 { top } else { 1.0 }] };
    let axis = Axis::linear("Equilibrium gap", "%");
    let panel = Plane { nodes, elements, length_unit }.map(name, axis, values, colours);
    Figure::new(numbered("gap", findings, index), 1, vec![panel])
}

/// Relaxation, creep, storage and loss under uniaxial stress.
pub(super) fn response(findings: &Findings) -> Figure {
    let (curves, stress) = (&findings.curves, &findings.units.stress);
    let compliance =
        if stress.contains('/') { format!("({stress})⁻¹") } else { format!("{stress}⁻¹") };
    let panels = vec![
        over_time(findings, "Relaxation", "E(t)", stress, &curves.relaxation),
        over_time(findings, "Creep", "D(t)", &compliance, &curves.creep),
        over_frequency(findings, "Storage modulus", "E′", &curves.storage),
        over_frequency(findings, "Loss modulus", "E″", &curves.loss),
    ];
    Figure::new("response", 2, panels)
}

pub(super) fn moduli(findings: &Findings) -> Figure {
    let (curves, stress) = (&findings.curves, &findings.units.stress);
    let panels = vec![
        over_time(findings, "Shear relaxation", "G(t)", stress, &curves.shear_relaxation),
        over_time(findings, "Bulk relaxation", "K(t)", stress, &curves.bulk_relaxation),
    ];
    Figure::new("moduli", 2, panels)
}

fn over_time(findings: &Findings, title: &str, symbol: &str, unit: &str, curve: &Curve) -> Panel {
    let x = Axis::new("Time", &findings.units.time, Spacing::Logarithmic);
    let marks = curve_marks(&findings.curves.times, findings.range.time, curve);
    Panel::new(title, x, Axis::new(symbol, unit, spacing(&curve.values)), marks)
}

fn over_frequency(findings: &Findings, title: &str, symbol: &str, curve: &Curve) -> Panel {
    let unit = format!("rad/{}", findings.units.time);
    let x = Axis::new("Angular frequency", &unit, Spacing::Logarithmic);
    let [shortest, longest] = findings.range.time;
    let marks = curve_marks(&findings.curves.frequencies, [1.0 / longest, 1.0 / shortest], curve);
    Panel::new(title, x, Axis::new(symbol, &findings.units.stress, Spacing::FromZero), marks)
}

/// Logarithmic where a linear axis would flatten most of the curve, as for a material that flows.
fn spacing(values: &[f64]) -> Spacing {
    let [least, greatest] = extent(values);
    if (50.0..1e9).contains(&(greatest / least)) { Spacing::Logarithmic } else { Spacing::FromZero }
}

fn curve_marks(x: &[f64], covered: [f64; 2], curve: &Curve) -> Vec<Mark> {
    let mut marks = Vec::new();
    if let Some(band) = &curve.band {
        let rows = x.iter().zip(band).map(|(&x, &[low, high])| [x, low, high]);
        marks.push(Mark::band("95 % band", BLUE, rows.collect()));
    }
    marks.push(Mark::line("trained law", BLUE, Stroke::Solid, pairs(x, &curve.values)));
    if let Some(baseline) = &curve.baseline {
        marks.push(Mark::line(BASELINE, BLACK, Stroke::Dashed, pairs(x, baseline)));
    }
    // A single frame covers no time at all.
    let covers = covered[0] <= covered[1] && covered.iter().all(|end| end.is_normal());
    marks.push(Mark::outside(
        "not covered by the data",
        if covers { covered } else { [f64::MAX; 2] },
    ));
    marks
}
