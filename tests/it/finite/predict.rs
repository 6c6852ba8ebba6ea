//! The stored finite-strain law, and `predict` from deformation gradients and stretches.

use std::fs;

use serde_json::{Value, json};
use tempfile::tempdir;

use crate::columns::{Columns, assert_close};
use crate::support::{golden, project, refuse, succeed};

/// The files in tests/data/version-2 are never changed: every later release must open them.
fn stored(name: &str) -> String {
    project("tests/data/version-2").join(name).display().to_string()
}

fn predict(model: &str, history: &str, mode: &str) -> Columns {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("h.csv"), history).unwrap();
    Columns::parse(&succeed(folder.path(), &["predict", model, "h.csv", "--mode", mode]))
}

#[test]
fn what_version_2_stored_still_gives_its_stresses() {
    let answers = fs::read_to_string(stored("predict.csv")).unwrap();
    let (got, want) =
        (predict(&stored("run/model.json"), &answers, "plane-stress"), Columns::parse(&answers));
    for column in ["s11", "s22", "s12"] {
        assert_close(&got[column], &want[column], 1e-9, column);
    }
}

#[test]
fn a_version_2_run_is_resumed_and_drawn() {
    let (folder, stored) = (tempdir().unwrap(), project("tests/data/version-2"));
    fs::create_dir(folder.path().join("starts")).unwrap();
    for file in ["settings.json", "starts/000.json"] {
        fs::copy(stored.join("run").join(file), folder.path().join(file)).unwrap();
    }
    let out = folder.path().to_str().unwrap();
    succeed(&stored, &["plot", "run", "--out", out]);
    assert!(folder.path().join("stretch.png").exists());
    succeed(&stored, &["train", "experiment/experiment.toml", "--out", out, "--resume"]);
    let [old, new] = [&stored.join("run"), folder.path()].map(|run| {
        let model = run.join("model.json");
        predict(model.to_str().unwrap(), "time,stretch\n0,1\n1,1.5\n", "uniaxial")["s11"].clone()
    });
    assert_close(&new, &old, 0.02, "the stress");
}

#[test]
fn version_2_refuses_unknown_keys_and_a_wrong_version() {
    let folder = tempdir().unwrap();
    let model: Value =
        serde_json::from_slice(&fs::read(stored("run/model.json")).unwrap()).unwrap();
    assert_eq!(model["version"], 2);
    for (within, key, value, word) in [
        ("", "damage", json!(1), "damage"),
        ("/branches/0/energy", "gain", json!(1), "gain"),
        ("", "kinematics", json!("moderate"), "kinematics"),
        ("", "version", json!(1), "only small-strain"),
        ("", "version", json!(4), "version"),
        ("", "ogden", json!([]), "unknown in version 2"),
    ] {
        let mut changed = model.clone();
        changed.pointer_mut(within).unwrap()[key] = value;
        fs::write(folder.path().join("m.json"), changed.to_string()).unwrap();
        refuse(folder.path(), &["inspect", "m.json"], &["m.json", word]);
    }
}

#[test]
fn a_turned_gradient_gives_the_turned_stress_in_every_mode_and_for_every_law() {
    for (model, stretch) in [(stored("run/model.json"), 1.7), (golden("deep.model.json"), 1.02)] {
        let axial = predict(&model, &format!("time,stretch\n0,1\n1,{stretch}\n"), "uniaxial");
        let (lateral, stress) = (1.0 + axial["e22"][1], axial["s11"][1]);
        let (sin, cos) = 2.0_f64.sin_cos();
        let f = [cos * stretch, -sin * lateral, sin * stretch, cos * lateral];
        let [f11, f12, f21, f22] = f;
        let plane = format!("time,f11,f12,f21,f22\n0,1,0,0,1\n1,{f11},{f12},{f21},{f22}\n");
        let solid = format!(
            "time,f11,f12,f21,f22,f33,f13,f23,f31,f32\n0,1,0,0,1,1,0,0,0,0\n\
             1,{f11},{f12},{f21},{f22},{lateral},0,0,0,0\n"
        );
        for (history, mode) in [(plane, "plane-stress"), (solid, "3d")] {
            let got = predict(&model, &history, mode);
            let want = [cos * cos, sin * sin, sin * cos].map(|share| share * stress);
            assert_close(&["s11", "s22", "s12"].map(|name| got[name][1]), &want, 1e-7, mode);
        }
        let strained = format!("time,e11\n0,0\n1,{}\n", stretch - 1.0);
        assert_close(&predict(&model, &strained, "uniaxial")["s11"], &axial["s11"], 1e-12, "U − I");
        let loaded = format!("time,nominal\n0,0\n1,{}\n", axial["nominal"][1]);
        assert_close(&predict(&model, &loaded, "creep")["stretch"], &[1.0, stretch], 1e-9, "creep");
    }
}

#[test]
fn the_nominal_stress_is_the_force_over_the_initial_area() {
    let got = predict(&stored("run/model.json"), "time,stretch\n0,0.6\n1,2\n", "uniaxial");
    let force = |row: usize| got["s11"][row] * (1.0 + got["e22"][row]) * (1.0 + got["e33"][row]);
    assert_close(&got["nominal"], &[force(0), force(1)], 1e-12, "nominal");
    // A rubber keeps its volume.
    assert_close(&got["nominal"], &[got["s11"][0] / 0.6, got["s11"][1] / 2.0], 1e-2, "σ / λ");
}

#[test]
fn impossible_deformations_are_refused_with_their_line() {
    let (folder, model) = (tempdir().unwrap(), stored("run/model.json"));
    for (mode, history, word) in [
        ("plane-stress", "time,f11,f12,f21,f22\n0,1,0,0,1\n1,1,2,2,1\n", "det F"),
        ("plane-stress", "time,f11,f12,f21,f22\n0,1,0,0,1\n1,1e200,0,0,1\n", "overflows"),
        ("plane-stress", "time,e11,e22,e12\n0,0,0,0\n1,-2,-2,0\n", "principal stretch"),
        ("uniaxial", "time,stretch\n0,1\n1,0\n", "det F"),
    ] {
        fs::write(folder.path().join("h.csv"), history).unwrap();
        let arguments = ["predict", &model, "h.csv", "--mode", mode];
        refuse(folder.path(), &arguments, &["h.csv", "line 3", word]);
    }
}
