//! The DMA sweeps of an experiment, as training will see them.

use std::f64::consts::TAU;

use serde_json::json;

use super::{Summary, span};
use crate::experiment::{Experiment, SweepPoint, SweepTest};
use crate::report::figure::{Axis, Panel, Spacing, finite_range};
use crate::report::sweep_section::{isotherm_dots, modulus_axes};
use crate::report::wording::temperature_text;
use crate::units::{Dimension, ModelUnits};

fn temperatures(all: &[f64]) -> Option<[f64; 2]> {
    (!all.is_empty()).then(|| finite_range(all))
}

/// What turns an angular frequency into hertz.
fn hertz(units: &ModelUnits) -> f64 {
    1.0 / (TAU * Dimension::Time.size(&units.time).unwrap_or(1.0))
}

pub(super) fn summarise(summary: &mut Summary, experiment: &Experiment) {
    let units = experiment.units.model_units();
    let (facts, rows): (Vec<_>, Vec<_>) =
        experiment.sweeps.iter().map(|test| sweep(test, &units)).unzip();
    let storage = format!("Storage ({})", units.stress);
    summary.table(&["DMA", "Mode", "Points", "Frequency (Hz)", &storage, "Temperature"], &rows);
    summary.fact("dma", facts);
}

fn sweep(test: &SweepTest, units: &ModelUnits) -> (serde_json::Value, Vec<String>) {
    let ends =
        |of: &dyn Fn(&SweepPoint) -> f64| finite_range(&test.points().map(of).collect::<Vec<_>>());
    let (frequency, storage) = (ends(&|at| hertz(units) * at.frequency), ends(&|at| at.moduli[0]));
    let temperature =
        temperatures(&test.points().filter_map(|at| at.temperature).collect::<Vec<_>>());
    let (name, mode, count) = (&test.name, json!(test.mode), test.points().count());
    let facts = json!({
        "name": name, "mode": mode, "points": count, "isotherms": test.isotherms.len(),
        "frequency": frequency, "storage": storage, "loss": ends(&|at| at.moduli[1]), "temperature": temperature,
    });
    let mode = mode.as_str().unwrap_or_default().to_owned();
    let row = [
        name.clone(),
        mode,
        count.to_string(),
        span(frequency),
        span(storage),
        temperature_text(temperature),
    ];
    (facts, row.into())
}

/// Two for each sweep.
pub(super) fn panels(experiment: &Experiment) -> Vec<Panel> {
    let (units, mut panels) = (experiment.units.model_units(), Vec::new());
    for SweepTest { name, mode, isotherms, .. } in &experiment.sweeps {
        for (k, y) in modulus_axes(*mode, &units).into_iter().enumerate() {
            let marks = isotherms.iter().enumerate().map(|(index, points)| {
                let moduli = points.iter().map(|at| [hertz(&units) * at.frequency, at.moduli[k]]);
                isotherm_dots(index, isotherms.len(), points[0].temperature, moduli.collect())
            });
            let x = Axis::new("Frequency", "Hz", Spacing::Logarithmic);
            panels.push(Panel::new(name, x, y, marks.collect()));
        }
    }
    panels
}
