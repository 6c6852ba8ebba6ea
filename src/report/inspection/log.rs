//! The summary of a testing machine's log.

use serde_json::json;

use super::Summary;
use crate::formats::log::{Channel, Log};
use crate::report::number::{counted, significant};

pub(crate) fn log(log: &Log) -> Summary {
    let Log { rows, columns, time, force, notes, warnings } = log;
    let mut summary = Summary::new("log", &format!("A log of {}.", counted(*rows, "row", "rows")));
    summary.fact("rows", *rows);
    summary.fact("columns", columns.iter().map(facts).collect::<Vec<_>>());
    for (key, label, name) in [("time", "Time", time), ("force", "Force", force)] {
        summary.fact(key, name.clone());
        summary.line(&format!("{label} column: {}", name.as_deref().unwrap_or("none recognised")));
    }
    let rows: Vec<_> = columns.iter().map(row).collect();
    summary.table(&["Column", "Unit", "Least", "Greatest"], &rows);
    summary.remarks(notes, warnings);
    summary
}

fn facts(Channel { name, unit, min, max, .. }: &Channel) -> serde_json::Value {
    json!({ "name": name, "unit": unit, "min": min, "max": max })
}

fn row(Channel { name, unit, min, max, .. }: &Channel) -> Vec<String> {
    vec![name.clone(), unit.clone().unwrap_or_default(), significant(*min, 5), significant(*max, 5)]
}
