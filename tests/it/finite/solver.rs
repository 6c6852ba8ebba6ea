//! Our finite elements against FElupe's, with the classical law.

use std::fs;

use serde_json::Value;

use super::{generate, recipe};
use crate::support::project;
use crate::tools::{python, run};

const SHAPE: &str = "shear = 0.8\nsecond_share = 0.2\nstiffening = 0.1\n";

/// The greater of the relative differences in displacement and in force.
fn difference(python: &str, recipe: &str, arguments: &str) -> f64 {
    let folder = tempfile::tempdir().unwrap();
    generate(folder.path(), recipe);
    fs::copy(project("tests/hosts/felupe_rubber.py"), folder.path().join("solve.py")).unwrap();
    let output = run(folder.path(), python, &format!("solve.py data {arguments}"), "");
    let found: Value = serde_json::from_str(&output).unwrap();
    found["displacement"].as_f64().unwrap().max(found["force"].as_f64().unwrap())
}

#[test]
fn felupe_agrees_on_a_spring_in_plane_strain_and_in_plane_stress() {
    let Some(python) = python("felupe, tensortrax") else { return };
    let confined = recipe("state = 'plane-strain'", &format!("bulk = 10.0\n{SHAPE}"));
    let found = difference(&python, &confined, "plane-strain 10 0.8 0.2 0.1");
    assert!(found < 1e-8, "{found}");
    // FElupe's sheet is incompressible, so the two differ by about G/K.
    let sheet = recipe("", &format!("bulk = 1e6\n{SHAPE}"));
    let found = difference(&python, &sheet, "incompressible 0 0.8 0.2 0.1");
    assert!(found < 1e-5, "{found}");
}

/// FElupe integrates the same flow rule by Shutov's update. Both are of first order in the step.
#[test]
fn felupe_converges_to_the_same_maxwell_branch() {
    let Some(python) = python("felupe, tensortrax") else { return };
    let [coarse, fine] = [4, 16].map(|substeps| {
        let material =
            format!("bulk = 10.0\n{SHAPE}branch = [{{ shear = 1.0, shear_time = 1.0 }}]");
        let text =
            recipe(&format!("state = 'plane-strain'\ntime.substeps = {substeps}"), &material);
        difference(&python, &text, &format!("plane-strain 10 0.8 0.2 0.1 1 1 {substeps}"))
    });
    assert!(fine < 1e-2 && fine < coarse / 3.0, "{coarse} and {fine}");
}
