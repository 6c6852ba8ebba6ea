//! The figures of a training run.

use super::each_test::EachTest;
use super::figure::{
    Axis, BLUE, Figure, GREY, LIGHT_GREY, Mark, ORANGE, Panel, Point, Spacing, Stroke,
    finite_range, pairs,
};
use super::panels::{band, baseline_line, columns_for};
use super::{rig_section, spring_section, stretch_section, yield_section};
use crate::calibrate::findings::{Curve, Findings};

pub(super) fn all(findings: &Findings) -> Vec<Figure> {
    let mut figures = vec![
        loss(findings),
        response(findings),
        moduli(findings),
        yield_section::figure(findings),
        stretch_section::figure(findings),
        spring_section::figure(findings),
        rig_section::figure(findings),
    ];
    figures.extend(EachTest::of_training(findings).figures());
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

fn running_minimum(losses: &[f64]) -> Vec<Point> {
    let mut lowest = f64::INFINITY;
    let point = |(index, &loss): (usize, &f64)| {
        lowest = lowest.min(loss);
        [(index + 1) as f64, lowest]
    };
    losses.iter().enumerate().map(point).collect()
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
    let marks = curve_marks(findings, &findings.curves.times, findings.range.time, curve);
    Panel::new(title, x, Axis::new(symbol, unit, spacing(&curve.values)), marks)
}

fn over_frequency(findings: &Findings, title: &str, symbol: &str, curve: &Curve) -> Panel {
    let unit = format!("rad/{}", findings.units.time);
    let x = Axis::new("Angular frequency", &unit, Spacing::Logarithmic);
    let [shortest, longest] = findings.range.time;
    let marks =
        curve_marks(findings, &findings.curves.frequencies, [1.0 / longest, 1.0 / shortest], curve);
    Panel::new(title, x, Axis::new(symbol, &findings.units.stress, Spacing::FromZero), marks)
}

/// Logarithmic where a linear axis would flatten most of the curve, as for a material that flows.
fn spacing(values: &[f64]) -> Spacing {
    let [least, greatest] = finite_range(values);
    if (50.0..1e9).contains(&(greatest / least)) { Spacing::Logarithmic } else { Spacing::FromZero }
}

fn curve_marks(findings: &Findings, x: &[f64], covered: [f64; 2], curve: &Curve) -> Vec<Mark> {
    let mut marks = Vec::from_iter(band(x, curve));
    marks.push(Mark::line("trained law", BLUE, Stroke::Solid, pairs(x, &curve.values)));
    if let Some(baseline) = &curve.baseline {
        marks.push(baseline_line(findings.kinematics(), pairs(x, baseline)));
    }
    // A single frame covers no time at all.
    let covers = covered[0] <= covered[1] && covered.iter().all(|end| end.is_normal());
    marks.push(Mark::outside(
        "not covered by the data",
        if covers { covered } else { [f64::MAX; 2] },
    ));
    marks
}
