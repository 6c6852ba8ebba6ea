//! Yield, Mullins softening and Ogden's spring as a user meets them.

mod fields;
mod files;
mod training;
mod yielding;

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::columns::Columns;
use crate::support::succeed;

fn read_json(path: impl AsRef<Path>) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Trains into law/, and returns the run's record.
fn train(folder: &Path, experiment: &str, flags: &[&str]) -> Value {
    succeed(
        folder,
        &[&["train", experiment, "--starts=2", "--out=law", "--force"], flags].concat(),
    );
    read_json(folder.join("law/run.json"))["record"].take()
}

fn has_notice(record: &Value, code: &str) -> bool {
    record["notices"].as_array().unwrap().iter().any(|notice| notice["code"] == code)
}

fn predict(folder: &Path, model: &str, history: &str, mode: &str) -> Columns {
    fs::write(folder.join("history.csv"), history).unwrap();
    Columns::parse(&succeed(folder, &["predict", model, "history.csv", "--mode", mode]))
}

/// The nominal stress in uniaxial tension, with no time between the stretches.
fn nominal(folder: &Path, model: &str, stretches: &[f64]) -> Vec<f64> {
    let rows: String = stretches.iter().map(|stretch| format!("0,{stretch}\n")).collect();
    predict(folder, model, &format!("time,stretch\n{rows}"), "uniaxial")["nominal"].clone()
}
