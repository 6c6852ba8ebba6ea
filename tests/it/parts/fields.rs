//! Softening and Ogden terms in the virtual lab, and learned from its fields.

use std::fs;

use serde_json::{Value, json};
use tempfile::tempdir;

use super::{read_json, train};
use crate::columns::assert_close;
use crate::finite::recipe;
use crate::support::{refuse, succeed};

const MATERIAL: &str = "bulk = 4000.0\nogden = [{ modulus = 0.8, exponent = 5.0 }]
    mullins = { r = 2.0, m = 0.1, beta = 0.3 }";

fn cycles(material: &str) -> String {
    let course =
        "{ kind = 'table', points = [[0, 0], [1, 0.5], [1.75, 0.1], [3.25, 1], [5, 0.1]] }";
    recipe("", material).replace("{ kind = 'ramp-hold', ramp = 2.0 }", course)
}

#[test]
fn the_constants_of_a_recipe_are_found_again_from_its_field() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    fs::write(here.join("recipe.toml"), cycles(MATERIAL)).unwrap();
    succeed(here, &["generate", "recipe.toml", "--out=data"]);
    let record = train(here, "data/experiment.toml", &[]);
    assert_eq!(record["mechanisms"], json!(["mullins"]));
    let model = read_json(here.join("law/model.json"));
    let (term, softening) = (&model["ogden"][0], &model["softening"]["ogden_roxburgh"]);
    let found =
        [&term["modulus"], &term["exponent"], &softening["r"], &softening["m"], &softening["beta"]];
    for (found, wanted) in found.into_iter().zip([0.8, 5.0, 2.0, 0.1, 0.3]) {
        assert_close(&[found.as_f64().unwrap()], &[wanted], 2e-3, "a constant");
    }

    let arguments = ["validate", "law/model.json", "data/experiment.toml", "--out=check", "--json"];
    let checked: Value = serde_json::from_str(&succeed(here, &arguments)).unwrap();
    assert!(checked["tests"][0]["error"].as_f64().unwrap() < 1e-4, "{checked}");
    succeed(
        here,
        &[
            "simulate",
            "recipe.toml",
            "--model=law/model.json",
            "--reference=data/truth.toml",
            "--out=solved",
        ],
    );
    let solved = read_json(here.join("solved/validation.json"));
    assert!(
        solved["record"]["differences"]["stress"]["relative"].as_f64().unwrap() < 1e-3,
        "{solved}"
    );
    let loss = succeed(here, &["loss", "law/model.json", "data/experiment.toml", "--json"]);
    let gradient = &serde_json::from_str::<Value>(&loss).unwrap()["gradient"];
    assert!(
        gradient["softening"]["ogden_roxburgh"]["r"].as_f64().unwrap().abs() < 1e-2,
        "{gradient}"
    );
}

#[test]
fn a_recipe_with_inadmissible_parts_is_refused() {
    let folder = tempdir().unwrap();
    for (from, to, word) in [
        ("r = 2.0", "r = 0.5", "at least 1"),
        ("m = 0.1", "m = -0.1", "material.mullins"),
        ("modulus = 0.8", "modulus = -0.8", "ogden 1.modulus"),
        ("kinematics = 'finite'", "", "finite-strain"),
    ] {
        fs::write(folder.path().join("recipe.toml"), cycles(MATERIAL).replace(from, to)).unwrap();
        refuse(folder.path(), &["generate", "recipe.toml", "--out=data"], &[word]);
    }
}
