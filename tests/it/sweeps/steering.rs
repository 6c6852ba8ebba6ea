//! The keys and flags by which users choose rows, weights and sizes.

use serde_json::json;

use super::*;
use crate::support::refuse;

#[test]
fn a_range_and_exclusions_choose_the_rows() {
    let keys = "range = { frequency = [1.0, 100.0], temperature = [10, 50] }\n\
                exclude = { temperatures = [35], rows = [23, [25, 27]] }";
    let sweep = Lab::of_dma(&isotherms(), keys).inspect()["dma"][0].take();
    // Three isotherms of eleven frequencies, less four rows at 15 °C.
    assert_eq!((&sweep["points"], &sweep["isotherms"]), (&json!(29), &json!(3)));
    assert_eq!(sweep["temperature"], json!([15.0, 45.0]));

    for (keys, words) in [
        ("range = { frequency = [100, 1] }", "lower bound first"),
        ("range = { frequency = [1e4, 1e5] }", "leave 0 of 96"),
        ("range = { time = [1, 2] }", "`range.time` does not apply"),
        ("exclude = { rows = [500] }", "line 2 to line 97"),
        ("exclude = { temperatures = [30] }", "30 °C"),
        ("column_units = { force = \"N\" }", "`storage`"),
        ("column_units = { storage = \"mm\" }", "unit of stress"),
        ("repairs = { slack = false }", "`spikes`"),
        ("weight = 0", "`weight`"),
    ] {
        refuse(Lab::of_dma(&isotherms(), keys).path(), &["inspect", "experiment.toml"], &[words]);
    }
}

#[test]
fn a_weight_draws_the_law_towards_its_test() {
    let stiffer = sweep("f,E',E''", |hertz, [storage, loss]| {
        format!("{hertz},{},{}", 1.2 * storage, 1.2 * loss)
    });
    let tables = "[[dma]]\nfile = \"data.csv\"\nweight = 100\n[[dma]]\nfile = \"stiffer.csv\"";
    let lab = Lab::described(&plain_sweep("f,E',E''"), tables);
    fs::write(lab.path().join("stiffer.csv"), stiffer).unwrap();
    lab.train(&[]);
    // With equal weights, the law would be 10 % too stiff.
    lab.assert_resin(&[25.0], 0.01);
}

#[test]
fn an_upper_limit_on_branches_binds_only_where_the_data_asks_for_more() {
    // A power law has no gaps in its spectrum.
    let rows: String =
        spaced(-4, 4).map(|time| format!("{time},{}\n", 100.0 * time.powf(-0.2))).collect();
    let wide =
        Lab::described(&format!("time,modulus\n{rows}"), "[[relaxation]]\nfile = \"data.csv\"");
    let branches = |lab: &Lab, flags: &[&str]| {
        lab.train(flags)["small_strain"]["branches"].as_array().unwrap().len()
    };
    assert!(branches(&wide, &[]) > 6);
    assert_eq!([5, 0].map(|most| branches(&wide, &["--max-branches", &most.to_string()])), [5, 0]);
    assert_eq!(branches(&Lab::of_dma(&plain_sweep("f,E',E''"), ""), &["--max-branches", "5"]), 2);
    refuse(
        wide.path(),
        &["train", "experiment.toml", "--branches", "3", "--max-branches", "2"],
        &["at most 2"],
    );
}
