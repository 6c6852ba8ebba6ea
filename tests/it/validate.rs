//! `validate`: laws against tests of their own material and of others.

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::generate::coupon;
use crate::support::{golden, project, refuse, succeed, viscogap};

fn generate(folder: &Path, name: &str, changes: &[(&str, &str)]) {
    let named = format!("name = \"{name}\"");
    fs::write(
        folder.join("recipe.toml"),
        coupon(&[changes, &[("name = \"coupon\"", &named)]].concat()),
    )
    .unwrap();
    succeed(folder, &["generate", "recipe.toml", "--out", name]);
}

/// A folder whose law/ was trained on seen/.
fn trained() -> TempDir {
    let folder = tempdir().unwrap();
    generate(folder.path(), "seen", &[]);
    succeed(folder.path(), &["train", "seen/experiment.toml", "--law", "linear", "--out", "law"]);
    folder
}

/// What it prints, and its warnings.
fn validate(folder: &Path, model: &str, tests: &[&str]) -> (Value, String) {
    let files: Vec<_> = tests.iter().map(|test| format!("{test}/experiment.toml")).collect();
    let output = viscogap(folder, &["validate", model, "--out", "check", "--json"])
        .args(files)
        .output()
        .unwrap();
    let warnings = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{warnings}");
    (serde_json::from_slice(&output.stdout).unwrap(), warnings)
}

fn number(found: &Value, test: usize, key: &str) -> f64 {
    found["tests"][test][key].as_f64().unwrap()
}

#[test]
fn its_own_material_is_predicted_and_another_is_not() {
    let folder = trained();
    let here = folder.path();
    let gentle = [("seed = 4", "seed = 9"), ("displacement = 0.6", "displacement = 0.2")];
    generate(
        here,
        "unseen",
        &[
            &gentle[..],
            &[
                ("\"N\"", "\"kN\""),
                ("= 5.0", "= 5e-3"),
                ("shear = 3.0", "shear = 3e-3"),
                ("= 10.0", "= 1e-2"),
                ("= 7.0", "= 7e-3"),
                ("= 4.0", "= 4e-3"),
                ("viscosity = 2.0", "viscosity = 2e-3"),
            ],
        ]
        .concat(),
    );
    let (found, warnings) = validate(here, "law/model.json", &["unseen"]);
    assert!(number(&found, 0, "error") < 1e-5 && number(&found, 0, "r_squared") > 0.999_999_999);
    assert_eq!((warnings.as_str(), number(&found, 0, "share_outside")), ("", 0.0));
    assert!(here.join("check/figures/stress.png").exists());

    // All moduli and viscosities a quarter higher: the law gives 1 / 1.25 of the force.
    let stiffer = [
        ("= 5.0", "= 6.25"),
        ("shear = 3.0", "shear = 3.75"),
        ("= 10.0", "= 12.5"),
        ("= 7.0", "= 8.75"),
        ("= 4.0", "= 5.00"),
        ("viscosity = 2.0", "viscosity = 2.5"),
    ];
    generate(here, "stiffer", &stiffer);
    let (found, warnings) = validate(here, "law/model.json", &["unseen", "stiffer"]);
    assert_eq!(found["tests"][1]["name"], "stiffer");
    assert!((number(&found, 1, "error") - 0.2).abs() < 1e-5, "{found}");
    assert_eq!(warnings.lines().count(), 1, "{warnings}");
    assert!(warnings.starts_with(
        "warning: stiffer: The law does not predict this test: its force is off by 20 %"
    ));
    assert_eq!(found["notices"][0]["code"], "poor-prediction");
    let report = fs::read_to_string(here.join("check/report.html")).unwrap();
    assert!(report.find("does not predict").unwrap() < report.find("<table").unwrap());
    assert!(report.contains("von Mises") && report.contains("Equilibrium gap"));
    assert_eq!(succeed(here, &["plot", "check", "--format", "svg"]).lines().count(), 6);
}

#[test]
fn a_test_beyond_the_calibrated_range_is_warned_of() {
    let folder = trained();
    generate(folder.path(), "double", &[("displacement = 0.6", "displacement = 1.2")]);
    let (found, warnings) = validate(folder.path(), "law/model.json", &["double"]);
    let notices = found["notices"].as_array().unwrap();
    let values = &notices.iter().find(|notice| notice["place"] == "strain").unwrap()["values"];
    let ratio = values["value"].as_f64().unwrap() / values["limit"].as_f64().unwrap();
    assert!(
        (ratio - 2.0).abs() < 1e-6 && warnings.contains("double: the strain reaches"),
        "{warnings}"
    );
    assert!((0.001..0.5).contains(&number(&found, 0, "share_outside")), "{found}");
    assert!(!warnings.contains("training data"), "{warnings}");
}

#[test]
fn training_data_is_recognised_under_another_name_in_other_units_and_by_models_that_list_none() {
    let folder = trained();
    let here = folder.path();
    let file = here.join("seen/experiment.toml");
    let text = fs::read_to_string(&file).unwrap();
    fs::write(&file, text.replace("\"seen\"", "\"renamed\"").replace("\"N\"", "\"kN\"")).unwrap();
    let forces = fs::read_to_string(here.join("seen/forces.csv")).unwrap();
    fs::write(here.join("seen/forces.csv"), forces.replace("left,right", "left [N],right [N]"))
        .unwrap();
    let (_, warnings) = validate(here, "law/model.json", &["seen"]);
    assert!(
        warnings.contains("renamed: This test was among the training data, as `seen`"),
        "{warnings}"
    );

    let stored = project("tests/data/version-1");
    let [model, test] =
        ["run/model.json", "experiment"].map(|path| stored.join(path).display().to_string());
    let (_, warnings) = validate(here, &model, &[&test]);
    assert!(warnings.contains("among the training data"), "{warnings}");
    let (_, warnings) = validate(here, &golden("paper.model.json"), &["seen"]);
    assert!(warnings.contains("states no calibrated range") && !warnings.contains("training data"));
}

#[test]
fn a_trainings_report_is_never_replaced_and_bad_input_leaves_no_folder() {
    let folder = trained();
    let here = folder.path();
    let report = fs::read(here.join("law/report.html")).unwrap();
    let command = |model, test, out| ["validate", model, test, "--out", out];
    refuse(
        here,
        &command("law/model.json", "seen/experiment.toml", "law"),
        &["settings.json", "--out"],
    );
    assert_eq!(fs::read(here.join("law/report.html")).unwrap(), report);
    refuse(here, &command("law/model.json", "lost.toml", "new/check"), &["lost.toml"]);
    refuse(
        here,
        &command("law/run.json", "seen/experiment.toml", "new/check"),
        &["viscogap-model"],
    );
    assert!(!here.join("new").exists());
}
