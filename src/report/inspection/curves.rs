//! The curves of an experiment, as training will see them.

use serde_json::json;

use super::{Summary, span};
use crate::experiment::{CurveTest, Experiment};
use crate::report::curve_section::{strain_axis, stress_axis, time_axis};
use crate::report::figure::{BLUE, Mark, ORANGE, Panel, finite_range};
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
    let CurveTest { name, mode, control, rows, .. } = test;
    let [time, strain, stress] =
        [&rows.times, &rows.strains, &rows.stresses].map(|all| finite_range(all));
    let (count, temperature) = (test.taut_rows().count(), temperatures(&rows.temperatures));
    let facts = json!({
        "name": name, "mode": mode, "control": control, "rows": count,
        "time": time, "strain": strain, "stress": stress, "temperature": temperature,
    });
    let mut row = vec![name.clone(), mode.name().into(), count.to_string()];
    row.extend([time, strain, stress].map(span));
    row.push(temperature_text(temperature));
    (facts, row)
}

/// Two for each curve.
pub(super) fn panels(experiment: &Experiment) -> Vec<Panel> {
    let (units, mut panels) = (experiment.units.model_units(), Vec::new());
    for CurveTest { name, mode, is_true_stress, rows, slack, .. } in &experiment.curves {
        let (time, elapsed) = time_axis(&rows.times, &units);
        for (x, along) in [(strain_axis(*mode), &rows.strains), (time, &elapsed)] {
            let kinds = [("used", BLUE, false), ("left out as slack", ORANGE, true)];
            let kinds = kinds.into_iter().filter(|(.., is_slack)| slack.contains(is_slack));
            let marks = kinds.map(|(label, colour, is_slack)| {
                let own = (0..rows.len()).filter(|&row| slack[row] == is_slack);
                Mark::dots(label, colour, own.map(|row| [along[row], rows.stresses[row]]).collect())
            });
            panels.push(Panel::new(name, x, stress_axis(*is_true_stress, &units), marks.collect()));
        }
    }
    panels
}
