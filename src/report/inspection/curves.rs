//! The curves of an experiment, as training will see them.

use serde_json::json;

use super::{Summary, span};
use crate::experiment::{CurveTest, Experiment, RowUse};
use crate::report::curve_section::{strain_axis, stress_axis, time_axis};
use crate::report::figure::{Axis, BLUE, GREY, Mark, ORANGE, Panel, finite_range};
use crate::report::wording::temperature_text;

fn temperatures(all: &[f64]) -> Option<[f64; 2]> {
    (!all.is_empty()).then(|| finite_range(all))
}

pub(super) fn summarise(summary: &mut Summary, experiment: &Experiment) {
    let units = experiment.units.model_units();
    let (facts, rows): (Vec<_>, Vec<_>) = experiment.curves.iter().map(curve).unzip();
    let (time, stress) = (format!("Time ({})", units.time), format!("Stress ({})", units.stress));
    summary.table(&["Curve", "Mode", "Rows", &time, "Strain", &stress, "Temperature"], &rows);
    summary.fact("curves", facts);
}

fn curve(test: &CurveTest) -> (serde_json::Value, Vec<String>) {
    let CurveTest { name, mode, control, rows, uses, weight, .. } = test;
    let [time, strain, stress] = [&rows.times, &rows.strains, &rows.stresses].map(|all| {
        let in_window = all.iter().zip(uses).filter(|(_, own)| **own != RowUse::Drives);
        finite_range(&in_window.map(|(value, _)| *value).collect::<Vec<_>>())
    });
    let time = Some(time).filter(|_| !test.is_quasi_static);
    let (count, temperature) = (test.counted_rows().count(), temperatures(&rows.temperatures));
    let facts = json!({
        "name": name, "mode": mode, "control": control, "rows": count, "weight": weight,
        "time": time, "strain": strain, "stress": stress, "temperature": temperature,
    });
    let mut row = vec![name.clone(), mode.name().into(), count.to_string()];
    row.extend([time.map_or("quasi-static".into(), span), span(strain), span(stress)]);
    row.push(temperature_text(temperature));
    (facts, row)
}

/// Two for each curve. A quasi-static one has no time, so its second shows the order of its rows.
pub(super) fn panels(experiment: &Experiment) -> Vec<Panel> {
    let (units, mut panels) = (experiment.units.model_units(), Vec::new());
    for test in &experiment.curves {
        let CurveTest { name, mode, is_true_stress, rows, uses, .. } = test;
        let (time, elapsed) = match test.is_quasi_static {
            true => (Axis::linear("Row", ""), (1..=rows.len()).map(|row| row as f64).collect()),
            false => time_axis(&rows.times, &units),
        };
        for (x, along) in [(strain_axis(*mode), &rows.strains), (time, &elapsed)] {
            let kinds = [
                ("used", BLUE, RowUse::Counts),
                ("only drives the law", GREY, RowUse::Drives),
                ("left out as slack", ORANGE, RowUse::Slack),
            ];
            let kinds = kinds.into_iter().filter(|(.., kind)| uses.contains(kind));
            let marks = kinds.map(|(label, colour, kind)| {
                let own = (0..rows.len()).filter(|&row| uses[row] == kind);
                Mark::dots(label, colour, own.map(|row| [along[row], rows.stresses[row]]).collect())
            });
            panels.push(Panel::new(name, x, stress_axis(*is_true_stress, &units), marks.collect()));
        }
    }
    panels
}
