//! The sweeps of an experiment as training will see them, and its given shift factors.

use serde_json::{Value, json};

use super::{Summary, span};
use crate::experiment::{Experiment, SweepKind, SweepPoint, SweepTest};
use crate::formats::dynamic::hertz;
use crate::report::figure::{Axis, BLUE, Mark, Panel, Spacing, finite_range};
use crate::report::sweep_section::{isotherm_dots, modulus_axes, plotted};
use crate::report::wording::temperature_text;
use crate::units::ModelUnits;

/// A point's frequency in hertz or its time, with its modulus `k` or its compliance.
fn shown(kind: SweepKind, point: &SweepPoint, k: usize, units: &ModelUnits) -> [f64; 2] {
    let factor = if kind == SweepKind::Dma { hertz(&units.time) } else { 1.0 };
    plotted(kind, factor * point.frequency, point.moduli[k])
}

pub(super) fn summarise(summary: &mut Summary, experiment: &Experiment) {
    let units = experiment.units.model_units();
    for kind in SweepKind::ALL {
        let own = experiment.sweeps.iter().filter(|test| test.kind == kind);
        let (facts, rows): (Vec<_>, Vec<_>) = own.map(|test| sweep(test, &units)).unzip();
        let ModelUnits { stress, time } = &units;
        let [title, along, value] = match kind {
            SweepKind::Dma => {
                ["DMA".into(), "Frequency (Hz)".into(), format!("Storage ({stress})")]
            }
            SweepKind::Relaxation => {
                ["Relaxation".into(), format!("Time ({time})"), format!("Modulus ({stress})")]
            }
            SweepKind::Creep => {
                ["Creep".into(), format!("Time ({time})"), format!("Compliance (1/{stress})")]
            }
        };
        summary.table(&[&title, "Mode", "Points", &along, &value, "Temperature"], &rows);
        if kind == SweepKind::Dma || !facts.is_empty() {
            summary.fact(kind.name(), facts);
        }
    }
    if let Some(table) = &experiment.shift_table {
        let (count, range) = (table.temperatures.len(), finite_range(&table.temperatures));
        summary.line(&format!(
            "Shift factors: given at {count} temperatures, {}",
            temperature_text(Some(range))
        ));
        summary.fact(
            "shift",
            json!({ "temperature": table.temperatures, "log_factor": table.decades }),
        );
    }
}

fn sweep(test: &SweepTest, units: &ModelUnits) -> (Value, Vec<String>) {
    let SweepTest { name, kind, mode, isotherms, .. } = test;
    let ends = |k: usize, axis: usize| {
        finite_range(&test.points().map(|at| shown(*kind, at, k, units)[axis]).collect::<Vec<_>>())
    };
    let temperatures: Vec<_> = test.points().filter_map(|at| at.temperature).collect();
    let temperature = (!temperatures.is_empty()).then(|| finite_range(&temperatures));
    let (count, along, value) = (test.points().count(), ends(0, 0), ends(0, 1));
    let mut facts =
        json!({ "name": name, "mode": mode, "points": count, "isotherms": isotherms.len() });
    let ranges = match kind {
        SweepKind::Dma => vec![("frequency", along), ("storage", value), ("loss", ends(1, 1))],
        SweepKind::Relaxation => vec![("time", along), ("modulus", value)],
        SweepKind::Creep => vec![("time", along), ("compliance", value)],
    };
    ranges.into_iter().for_each(|(key, range)| facts[key] = json!(range));
    facts["temperature"] = json!(temperature);
    let row = [
        name.clone(),
        mode.name().into(),
        count.to_string(),
        span(along),
        span(value),
        temperature_text(temperature),
    ];
    (facts, row.into())
}

/// One for each modulus of each sweep, and one for the shift factors.
pub(super) fn panels(experiment: &Experiment) -> Vec<Panel> {
    let (units, mut panels) = (experiment.units.model_units(), Vec::new());
    for test @ SweepTest { name, kind, mode, isotherms, .. } in &experiment.sweeps {
        for (k, (_, y)) in modulus_axes(*kind, *mode, &units).into_iter().enumerate() {
            let at = |point: &SweepPoint| shown(*kind, point, k, &units);
            if *kind == SweepKind::Dma && test.is_ramp() {
                let over_temperature =
                    |point: &SweepPoint| [point.temperature.unwrap_or(0.0), at(point)[1]];
                let dots =
                    Mark::dots("measured", BLUE, test.points().map(over_temperature).collect());
                panels.push(Panel::new(name, Axis::linear("Temperature", "°C"), y, vec![dots]));
                continue;
            }
            let marks = isotherms.iter().enumerate().map(|(index, points)| {
                isotherm_dots(
                    index,
                    isotherms.len(),
                    points[0].temperature,
                    points.iter().map(at).collect(),
                )
            });
            let [along, unit] =
                if *kind == SweepKind::Dma { ["Frequency", "Hz"] } else { ["Time", &units.time] };
            panels.push(Panel::new(
                name,
                Axis::new(along, unit, Spacing::Logarithmic),
                y,
                marks.collect(),
            ));
        }
    }
    if let Some(table) = &experiment.shift_table {
        let rows =
            table.temperatures.iter().zip(&table.decades).map(|(&at, &decades)| [at, decades]);
        let [x, y] = [Axis::linear("Temperature", "°C"), Axis::linear("log₁₀ a(T)", "")];
        panels.push(Panel::new(
            "Shift factors",
            x,
            y,
            vec![Mark::dots("given", BLUE, rows.collect())],
        ));
    }
    panels
}
