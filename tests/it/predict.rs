//! `predict` against the golden answers, and its modes against each other.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::columns::{Columns, assert_close};
use crate::support::{golden, refuse, succeed, viscogap};

fn predict(folder: &Path, model: &str, history: &str, mode: &str) -> Columns {
    fs::write(folder.join("history.csv"), history).unwrap();
    Columns::parse(&succeed(folder, &["predict", model, "history.csv", "--mode", mode]))
}

#[test]
fn the_golden_answers_are_reproduced() {
    for name in ["paper", "deep", "two-branch"] {
        let [model, answers] =
            ["model.json", "predict.csv"].map(|e| golden(&format!("{name}.{e}")));
        let got = Columns::parse(&succeed(Path::new("."), &["predict", &model, &answers]));
        let want = Columns::parse(&fs::read_to_string(answers).unwrap());
        for column in ["point", "time", "s11", "s22", "s12", "e33"] {
            assert_close(&got[column], &want[column], 1e-10, column);
        }
    }
}

#[test]
fn points_may_be_named_and_interleaved_and_columns_carry_units() {
    let (folder, model) = (tempfile::tempdir().unwrap(), golden("paper.model.json"));
    let alone = "time,e11,e22,e12\n0,0.01,0,0\n0.5,0.02,0,0.005\n";
    let alone = predict(folder.path(), &model, alone, "plane-stress");
    let mixed = "Point,time [ms],e11 [%],e22,e12 [mm/m],note\n\
                 hole,7000,1,0,0,a\nedge,0,3,0,0,b\nhole,7500,2,0,5,c\n";
    fs::write(folder.path().join("mixed.csv"), mixed).unwrap();
    let output = succeed(folder.path(), &["predict", &model, "mixed.csv"]);
    assert!(output.lines().nth(2).unwrap().starts_with("edge,"));
    let mixed = Columns::parse(&output);
    for column in ["s11", "s12"] {
        assert_close(&[mixed[column][0], mixed[column][2]], &alone[column], 1e-12, column);
    }
}

#[test]
fn a_misspelt_point_is_a_warning() {
    let (folder, model) = (tempfile::tempdir().unwrap(), golden("paper.model.json"));
    let history = "point,time,e11,e22,e12\nÖse,0,0,0,0\nO\u{308}se,1,0,0,0\nOese,2,0,0,0\n";
    fs::write(folder.path().join("h.csv"), history).unwrap();
    let output = viscogap(folder.path(), &["predict", &model, "h.csv"]).output().unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains("`Oese` has one row"));
}

#[test]
fn a_3d_history_with_the_golden_thickness_strain_is_plane_stress() {
    let folder = tempfile::tempdir().unwrap();
    let answers = fs::read_to_string(golden("deep.predict.csv")).unwrap();
    // The specimen lies in the plane 23.
    let mut history = "point,time,e22,e33,e23,a,b,c,e11,e12,e13\n".to_owned();
    history.extend(answers.lines().skip(1).map(|line| format!("{line},0,0\n")));
    let got = predict(folder.path(), &golden("deep.model.json"), &history, "3d");
    let want = Columns::parse(&answers);
    for (turned, plane) in [("s22", "s11"), ("s33", "s22"), ("s23", "s12")] {
        assert_close(&got[turned], &want[plane], 1e-10, turned);
    }
    assert!(got["s11"].iter().all(|stress| stress.abs() < 1e-10));
}

#[test]
fn the_uniaxial_drivers_invert_each_other() {
    let (folder, model) = (tempfile::tempdir().unwrap(), golden("two-branch.model.json"));
    for (test, level, held, mode) in
        [("--relaxation", "-0.02", "e11", "creep"), ("--creep", "0.2", "s11", "uniaxial")]
    {
        let arguments = ["predict", &model, test, level, "--duration", "50", "--steps", "40"];
        let output = succeed(folder.path(), &arguments);
        let hold = Columns::parse(&output);
        assert_eq!((hold["time"][0], hold["time"][40]), (0.0, 50.0));
        assert_close(&hold[held], &[level.parse().unwrap(); 41], 1e-10, held);
        assert_close(&hold["e22"], &hold["e33"], 1e-10, "the two lateral strains");
        let secant = |row: usize| hold["s11"][row] / hold["e11"][row];
        assert!(secant(40) < 0.9 * secant(0));
        let again = predict(folder.path(), &model, &output, mode);
        for column in ["e11", "e22", "s11"] {
            assert_close(&again[column], &hold[column], 1e-9, column);
        }
    }
}

#[test]
fn leaving_the_calibrated_range_is_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let text = fs::read_to_string(golden("paper.model.json")).unwrap();
    let mut model: serde_json::Value = serde_json::from_str(&text).unwrap();
    model["calibrated_range"] = json!({
        "max_strain": 0.02, "max_strain_rate": 0.01, "area_strain": [0.0, 0.015], "time": [0.1, 10.0]
    });
    fs::write(folder.path().join("model.json"), model.to_string()).unwrap();
    for (row, expected) in [
        ("5,0.015,-0.005,0", None),
        ("5,0,0,0.02", Some("the strain reaches 2.828e-2")),
        ("0.5,0.01,0,0", Some("the strain rate reaches 2.000e-2/s")),
        ("5,-0.01,0,0", Some("the area strain reaches -1.000e-2")),
        ("5,0.01,0.01,0", Some("the area strain reaches 2.000e-2")),
        ("12,0.01,0,0", Some("the duration reaches 1.200e1 s")),
    ] {
        let history = format!("time,e11,e22,e12\n0,0,0,0\n{row}\n");
        fs::write(folder.path().join("h.csv"), history).unwrap();
        let output = viscogap(folder.path(), &["predict", "model.json", "h.csv"]).output().unwrap();
        let warnings = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success());
        assert_eq!(warnings.lines().count(), expected.iter().len(), "{warnings}");
        assert!(warnings.contains(expected.unwrap_or("")), "{warnings}");
    }
}

#[test]
fn bad_histories_are_refused() {
    let (folder, model) = (tempfile::tempdir().unwrap(), golden("paper.model.json"));
    for (history, words) in [
        ("time,e11,e22\n0,0,0\n", ["header", "e12"]),
        ("time,e11,e22,e12\n1,0,0,0\n0,0,0,0\n", ["line 3", "backwards"]),
        ("time,e11,e22,e12\n0,0,0,0\n1,0,nan,0\n", ["line 3", "e22"]),
        ("time,e11 [mm],e22,e12\n0,0,0,0\n", ["e11", "unit of strain"]),
    ] {
        fs::write(folder.path().join("h.csv"), history).unwrap();
        refuse(folder.path(), &["predict", &model, "h.csv"], &["h.csv", words[0], words[1]]);
    }
    refuse(folder.path(), &["predict", &model, "--creep", "1", "--duration", "0"], &["positive"]);
}
