//! `simulate`: comparisons with materials and measurements, and the files for ParaView.

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::tempdir;

use crate::columns::assert_close;
use crate::generate::{coupon, table};
use crate::support::{golden, refuse, succeed, viscogap};

fn summary(folder: &Path, arguments: &[&str]) -> Value {
    serde_json::from_str(&succeed(folder, &[&["simulate", "--json"], arguments].concat())).unwrap()
}

fn relative(differences: &Value, quantity: &str) -> f64 {
    differences[quantity]["relative"].as_f64().unwrap()
}

#[test]
fn a_stiffer_material_in_other_units_differs_by_its_factor_alone() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    // The coupon's moduli times 1.25 in GPa, and its relaxation times in ms.
    let stiffer = "version = 1
        units = { force = 'kN', time = 'ms' }
        [material]
        bulk = 0.00625
        shear = 0.00375
        branch = [{ bulk = 0.0125, shear = 0.00875, bulk_time = 400, shear_viscosity = 2.5 }]";
    fs::write(folder.join("stiffer.toml"), stiffer).unwrap();
    let found = summary(folder, &["coupon", "--model", "stiffer.toml", "--every=0", "--out=a"]);
    let differences = ["stress", "force", "displacement", "viscous_strain"]
        .map(|quantity| relative(&found["differences"], quantity));
    assert_close(&differences, &[0.25, 0.25, 0.0, 0.0], 1e-8, "differences");
    let reactions = table(folder.join("a/reactions.csv"));
    let expected: Vec<_> = reactions["left_reference"].iter().map(|force| 1.25 * force).collect();
    assert_close(&reactions["right"], &expected, 1e-8, "force");
    assert!(folder.join("a/figures/stress-maps.png").exists() && !folder.join("a/fields").exists());
}

#[test]
fn a_model_is_converted_to_the_recipes_units() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    let changes =
        [("\"N\"", "\"kN\""), ("\"s\"", "\"ms\""), ("0.1", "100"), ("0.2, 0.6", "200, 600")];
    fs::write(folder.join("other.toml"), coupon(&changes)).unwrap();
    let model = golden("paper.model.json");
    let [newtons, kilonewtons] = [("coupon", "a"), ("other.toml", "b")].map(|(recipe, out)| {
        let options = ["--model", &model, "--no-reference", "--every=0", "--out", out];
        let found = summary(folder, &[&[recipe], &options[..]].concat());
        assert!(found["differences"].is_null());
        assert!(found["iterations_per_step"].as_f64().unwrap() <= 4.0);
        table(folder.join(out).join("reactions.csv"))["right"].clone()
    });
    let converted: Vec<_> = kilonewtons.iter().map(|force| 1000.0 * force).collect();
    assert_close(&converted, &newtons, 1e-8, "force");
}

/// scikit-fem's shape functions and a solver of its own made the golden case.
#[test]
fn the_golden_experiment_is_reproduced_from_the_motion_of_its_grips() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    let experiment = golden("experiment.toml");
    let found = summary(folder, &["--experiment", &experiment, "--model=uniaxial", "--every=0"]);
    for quantity in ["displacement", "force"] {
        assert!(relative(&found["measured"], quantity) < 1e-8, "{found}");
    }
}

#[test]
fn the_fields_for_paraview_read_back_as_the_generated_displacements() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    for element in ["tri3", "quad4", "tri6"] {
        let recipe = coupon(&[("tri3", element), ("frames = 50", "frames = 6\nsubsteps = 3")]);
        fs::write(folder.join("recipe.toml"), recipe).unwrap();
        succeed(folder, &["generate", "recipe.toml", "--out", element]);
        let data = folder.join(element);
        succeed(&data, &["simulate", "recipe.toml", "--out", "solve"]);
        let text = fs::read_to_string(data.join("experiment.toml")).unwrap();
        fs::write(
            data.join("fields.toml"),
            text.replace("displacements.parquet", "solve/fields.pvd"),
        )
        .unwrap();
        let found =
            summary(&data, &["--experiment=fields.toml", "--model=truth.toml", "--every=0"]);
        // Between frames the replayed grips move on straight lines, and the recipe's on a spline.
        assert!(relative(&found["measured"], "displacement") < 1e-2, "{found}");
        let direct =
            summary(&data, &["--experiment=experiment.toml", "--model=truth.toml", "--every=0"]);
        assert_eq!(found["measured"], direct["measured"]);
    }
}

#[test]
fn only_what_leaves_the_calibrated_range_is_warned_of() {
    let folder = tempdir().unwrap();
    let mut model: Value =
        serde_json::from_slice(&fs::read(golden("paper.model.json")).unwrap()).unwrap();
    model["calibrated_range"] = serde_json::json!({
        "max_strain": 0.1, "max_strain_rate": 0.01, "area_strain": [-0.1, 0.1], "time": [1, 100]
    });
    fs::write(folder.path().join("slow.json"), model.to_string()).unwrap();
    let arguments = ["simulate", "coupon", "--model=slow.json", "--no-reference", "--every=0"];
    let output = viscogap(folder.path(), &arguments).output().unwrap();
    let warnings = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && warnings.lines().count() == 1, "{warnings}");
    assert!(warnings.starts_with("warning: the strain rate reaches"), "{warnings}");
}

#[test]
fn every_nth_frame_and_the_last_are_written() {
    let folder = tempdir().unwrap();
    succeed(folder.path(), &["simulate", "coupon", "--every", "20", "--out", "a"]);
    let listing = fs::read_to_string(folder.path().join("a/fields.pvd")).unwrap();
    let times = listing.split("timestep=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    assert_eq!(times.collect::<Vec<_>>(), ["0.0", "2.0", "4.0", "4.9"]);
    assert_eq!(folder.path().join("a/fields").read_dir().unwrap().count(), 4);
}

#[test]
fn bad_arguments_are_refused_before_the_solve() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    let text = coupon(&[]);
    fs::write(folder.join("bare.toml"), text.split("[material]").next().unwrap()).unwrap();
    refuse(folder, &["simulate", "bare.toml"], &["bare.toml", "no material", "--model"]);
    refuse(folder, &["simulate", "coupon", "--model", "bare.toml"], &["bare.toml", "`material`"]);
    refuse(folder, &["simulate", "coupon", "--reference", "lost.json"], &["lost.json", "no such"]);
    refuse(folder, &["simulate", "coupon", "--frame", "50"], &["--frame", "0 to 49"]);
    refuse(folder, &["simulate", "coupon", "--probe", "-3,5"], &["--probe", "outside"]);
    refuse(folder, &["simulate", "--experiment", &golden("experiment.toml")], &["--model"]);
    assert!(!folder.join("runs").exists());
}
