//! `loss` against the answers of the JAX reference.

use std::path::Path;

use serde_json::Value;

use crate::support::{golden, refuse, succeed};

/// Every number of `want`, with the one at the same place in `got`.
fn pairs(got: &Value, want: &Value) -> Vec<[f64; 2]> {
    match want {
        Value::Object(map) => map.iter().flat_map(|(key, want)| pairs(&got[key], want)).collect(),
        Value::Array(list) => {
            list.iter().enumerate().flat_map(|(k, want)| pairs(&got[k], want)).collect()
        }
        _ => vec![[got.as_f64().unwrap(), want.as_f64().unwrap()]],
    }
}

fn loss(model: &str, flags: &[&str]) -> Value {
    let (model, experiment) = (golden(&format!("{model}.model.json")), golden("experiment.toml"));
    let arguments = [&["loss", &model, &experiment, "--json"], flags].concat();
    serde_json::from_str(&succeed(Path::new("."), &arguments)).unwrap()
}

#[test]
fn losses_and_gradients_match_the_reference() {
    for (model, answer, flags) in [
        ("paper", "paper", &[][..]),
        ("deep", "deep", &[]),
        ("two-branch", "two-branch", &[]),
        ("paper", "paper.smoothed", &["--smoothing", "0.8"]),
    ] {
        let text = std::fs::read_to_string(golden(&format!("{answer}.loss.json"))).unwrap();
        let (got, want) = (loss(model, flags), serde_json::from_str::<Value>(&text).unwrap());
        for key in ["loss", "force", "free", "gradient"] {
            let pairs = pairs(&got[key], &want[key]);
            let greatest = pairs.iter().fold(0.0, |greatest, [_, want]| want.abs().max(greatest));
            for [got, want] in pairs {
                // Entries that cancel to nothing are round-off in the reference too.
                assert!(
                    (got - want).abs() <= 1e-8 * want.abs() + 1e-13 * greatest,
                    "{answer} {key}: {got} is not {want}"
                );
            }
        }
    }
}

#[test]
fn neither_threads_nor_the_memory_budget_change_a_bit() {
    let answer = |flags: &[&str]| loss("two-branch", flags)["gradient"].clone();
    let usual = answer(&["--threads", "1"]);
    assert_eq!(answer(&["--threads", "3", "--repeat", "2"]), usual);
    assert_eq!(answer(&["--memory", "0"]), usual);
}

#[test]
fn losses_of_several_experiments_add() {
    let [once, twice] =
        [&[][..], &[golden("experiment.toml").as_str()]].map(|more| loss("paper", more));
    assert_eq!(twice["loss"].as_f64(), once["loss"].as_f64().map(|loss| 2.0 * loss));
}

#[test]
fn a_negative_weight_or_smoothing_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let mut model: Value =
        serde_json::from_slice(&std::fs::read(golden("paper.model.json")).unwrap()).unwrap();
    model["equilibrium"]["output"][1] = (-0.5).into();
    std::fs::write(folder.path().join("bad.json"), model.to_string()).unwrap();
    let experiment = golden("experiment.toml");
    refuse(
        folder.path(),
        &["loss", "bad.json", &experiment],
        &["bad.json", "equilibrium.output[1]", "negative"],
    );
    refuse(
        folder.path(),
        &["loss", "bad.json", &experiment, "--smoothing", "-1"],
        &["from 0 to 10"],
    );
}

#[test]
fn the_benchmark_prints_every_row() {
    let experiment = golden("experiment.toml");
    let table = succeed(Path::new("."), &["benchmark", &experiment, "--train", &experiment]);
    for row in [
        "JAX reference",
        "1 thread",
        "scalar",
        "8 neurons",
        "6 branches",
        "10 × elements",
        "--memory 0",
    ] {
        assert!(table.contains(row), "{row} is not in {table}");
    }
    // The five stages are parts of the whole run, and each is printed to 0.01 s.
    let (_, run) = table.rsplit_once("experiment.toml").unwrap();
    let numbers: Vec<f64> = run.split_whitespace().map(|number| number.parse().unwrap()).collect();
    let stages: f64 = numbers[numbers.len() - 5..].iter().sum();
    assert!(table.contains("classical") && 0.0 < stages && stages < numbers[0] + 0.03, "{table}");
}
