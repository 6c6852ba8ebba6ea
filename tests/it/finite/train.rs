//! Training and validating on generated rubbers.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use super::{generate, recipe};
use crate::columns::{Columns, assert_close};
use crate::generate::table;
use crate::support::{refuse, succeed};

const SPRING: &str = "shear = 0.8\nsecond_share = 0.2\nstiffening = 0.1
    branch = [{ shear = 0.5, shear_time = 0.7 }]";

fn lab(top: &str, bulk: f64) -> TempDir {
    let folder = tempdir().unwrap();
    generate(folder.path(), &recipe(top, &format!("bulk = {bulk:?}\n{SPRING}")));
    folder
}

/// Trains into law/, and returns run.json's record.
fn train(folder: &Path, flags: &[&str]) -> Value {
    let common = ["train", "data/experiment.toml", "--starts", "2", "--force", "--out", "law"];
    succeed(folder, &[&common, flags].concat());
    let run: Value =
        serde_json::from_slice(&fs::read(folder.join("law/run.json")).unwrap()).unwrap();
    run["record"].clone()
}

fn notice<'a>(record: &'a Value, code: &str) -> Option<&'a Value> {
    record["notices"].as_array().unwrap().iter().find(|notice| notice["code"] == code)
}

fn assert_true_stresses(folder: &Path, tolerance: f64) {
    let got = Columns::parse(&succeed(folder, &["predict", "law/model.json", "data/truth.csv"]));
    let want = table(folder.join("data/truth.csv"));
    let all = |table: &Columns| ["s11", "s22", "s12"].map(|name| table[name].clone()).concat();
    assert_close(&all(&got), &all(&want), tolerance, "the stress");
}

#[test]
fn a_rubber_is_recovered_with_an_assumed_bulk_modulus_and_drawn_in_every_mode() {
    let folder = lab("", 6500.0);
    let here = folder.path();
    let record = train(here, &[]);
    assert_true_stresses(here, 1e-3);
    assert_eq!(notice(&record, "kinematics-chosen").unwrap()["values"]["finite"], true);
    let bulk = notice(&record, "bulk-assumed").unwrap()["values"]["bulk"].as_f64().unwrap();
    assert_close(&[bulk], &[5000.0 * 1.3], 1e-3, "5000 times the instantaneous shear modulus");
    assert!(notice(&record, "stable").is_some() && notice(&record, "large-strain").is_none());
    let page = fs::read_to_string(here.join("law/report.html")).unwrap();
    assert!(["uniaxial", "planar", "equibiaxial"].iter().all(|mode| page.contains(mode)));

    let arguments = ["validate", "law/model.json", "data/experiment.toml", "--out", "v", "--json"];
    let found: Value = serde_json::from_str(&succeed(here, &arguments)).unwrap();
    assert!(found["tests"][0]["error"].as_f64().unwrap() < 1e-4, "{found}");
}

/// `Ψ = K/2 (ln J)² + 0.1 (Ī₁ − 3) + 0.9 ln(Ī₁ / 3)`, which no classical law of ours can follow.
#[test]
fn the_networks_learn_a_rubber_that_softens() {
    let folder = tempdir().unwrap();
    let model = json!({
        "format": "viscogap-model", "version": 2, "kinematics": "finite",
        "units": {"stress": "MPa", "time": "s"}, "strain_scale": 1.0, "stress_scale": 1.0,
        "equilibrium": {
            "hidden": [{"input": [[1e-3, 0.0, 0.0]], "bias": [0.0]}],
            "output": [1.6e10], "skip": [0.0, 0.2, 0.0, 0.6, 0.0, 0.0]
        },
        "branches": []
    });
    fs::write(folder.path().join("soft.json"), model.to_string()).unwrap();
    generate(
        folder.path(),
        &recipe("", "").replace("kinematics = 'finite'", "model = 'soft.json'"),
    );
    assert_eq!(train(folder.path(), &[])["law"], "networks");
    assert_true_stresses(folder.path(), 3e-3);
}

/// The error of the representative points must not pass for a third branch.
#[test]
fn the_example_gets_its_two_branches() {
    let folder = tempdir().unwrap();
    succeed(folder.path(), &["train", "--example", "rubber", "--law", "linear", "--out", "law"]);
    let model = viscogap::Model::load(folder.path().join("law/model.json")).unwrap();
    assert!(model.is_finite_strain() && model.branch_count() == 2);
}

#[test]
fn plane_strain_shows_the_bulk_modulus() {
    let folder = lab("state = 'plane-strain'", 12.0);
    let record = train(folder.path(), &[]);
    assert!(notice(&record, "bulk-assumed").is_none());
    assert_true_stresses(folder.path(), 1e-3);
}

#[test]
fn a_sheet_that_shows_its_bulk_modulus_keeps_it() {
    let folder = lab("", 100.0);
    let record = train(folder.path(), &[]);
    let bulk = notice(&record, "nearly-incompressible").unwrap()["values"]["bulk"].as_f64();
    assert_close(&[bulk.unwrap()], &[100.0], 1e-3, "the bulk modulus");
}

#[test]
fn a_given_bulk_modulus_is_the_laws() {
    let folder = lab("", 300.0);
    let here = folder.path();
    for law in ["linear", "networks"] {
        let record = train(here, &["--bulk-modulus", "300", "--law", law]);
        assert!(notice(&record, "bulk-given").is_some());
        let swelling =
            "time,e11,e22,e33,e12,e13,e23\n0,1e-5,1e-5,1e-5,0,0,0\n9,1e-5,1e-5,1e-5,0,0,0\n";
        fs::write(here.join("h.csv"), swelling).unwrap();
        let got = succeed(here, &["predict", "law/model.json", "h.csv", "--mode", "3d"]);
        assert_close(&Columns::parse(&got)["s11"], &[300.0 * 3e-5; 2], 1e-4, law);
    }
    refuse(here, &["train", "data/experiment.toml", "--bulk-modulus", "0"], &["positive"]);
}

#[test]
fn small_strain_can_be_asked_for_and_is_warned_of() {
    let folder = lab("", 300.0);
    let record = train(folder.path(), &["--kinematics", "small", "--law", "linear"]);
    assert!(notice(&record, "large-strain").is_some());
    let model = fs::read(folder.path().join("law/model.json")).unwrap();
    assert_eq!(serde_json::from_slice::<Value>(&model).unwrap()["version"], 1);
}

#[test]
fn an_inverted_element_is_refused_with_its_frame_and_place() {
    let folder = lab("", 300.0);
    let path = folder.path().join("data/displacements.csv");
    let rows = fs::read_to_string(&path).unwrap();
    let row = rows.lines().find(|row| row.starts_with("2,40,") || row.starts_with("2.0,40,"));
    fs::write(path, rows.replace(row.unwrap(), "2,40,40,40")).unwrap();
    let words = ["frame 9 at 2", "element of nodes", "det F"];
    refuse(folder.path(), &["train", "data/experiment.toml", "--out", "law"], &words);
}
