//! The summary of a testing machine's log.

use serde_json::{Value, json};

use super::Summary;
use crate::formats::log::{Channel, Log};
use crate::notice::ReadingNote;
use crate::text::{counted, significant};

pub(crate) fn log(log: &Log) -> Summary {
    let Log { rows, sheet, lines, columns, time, force, roles, notices } = log;
    let what = if force.is_some() { "log" } else { "table" };
    let headline = format!("A {what} of {}.", counted(*rows, "row", "rows"));
    let mut summary = Summary::new("log", &headline);
    summary.fact("rows", *rows);
    summary.sheet(sheet.as_deref());
    if let Some(([first, last], blocks)) = *lines {
        summary.fact("lines", [first, last]);
        summary.fact("blocks", blocks);
        summary.line(&format!(
            "Rows: lines {first} to {last}, in {}",
            counted(blocks, "block", "blocks")
        ));
    }
    summary.fact("columns", columns.iter().map(facts).collect::<Vec<_>>());
    for (key, label, name) in [("time", "Time", time), ("force", "Force", force)] {
        summary.fact(key, name.clone());
        summary.line(&format!("{label} column: {}", name.as_deref().unwrap_or("none recognised")));
    }
    if let Some(roles) = roles {
        let (kind, keys) = (roles.table_name(), &roles.keys);
        summary.fact(kind, Value::from_iter(keys.iter().cloned()));
        let keys: Vec<_> = keys.iter().map(|(key, column)| format!("{key} = {column:?}")).collect();
        summary.line(&format!("As a [[{kind}]]: {}", keys.join(", ")));
    }
    let rows: Vec<_> = columns.iter().map(row).collect();
    summary.table(&["Column", "Position", "Unit", "Least", "Greatest"], &rows);
    let mut notices = notices.clone();
    if force.is_none() && roles.is_none() {
        notices.add(ReadingNote::NoForceColumn);
    }
    if force.is_none() && time.is_none() && roles.is_none() && columns.len() >= 4 {
        notices.add(ReadingNote::MayBeField);
    }
    summary.remarks(notices);
    summary
}

fn facts(Channel { name, unit, min, max, .. }: &Channel) -> serde_json::Value {
    json!({ "name": name, "unit": unit, "min": min, "max": max })
}

fn row(Channel { name, position, unit, min, max }: &Channel) -> Vec<String> {
    vec![
        name.clone(),
        position.to_string(),
        unit.clone().unwrap_or_default(),
        significant(*min, 5),
        significant(*max, 5),
    ]
}
