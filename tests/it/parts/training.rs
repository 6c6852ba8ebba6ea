//! A part is learned where curves show it, and nowhere else. The curves come from closed forms stated here.

use std::fs;
use std::path::Path;

use serde_json::json;
use tempfile::{TempDir, tempdir};

use super::{has_notice, nominal, read_json, train};
use crate::columns::assert_close;
use crate::support::{refuse, succeed};

/// An incompressible solid of one Ogden term, which softens by `η = exp(−rate √(Wₘₐₓ − W))`.
#[derive(Clone, Copy)]
struct Solid {
    modulus: f64,
    exponent: f64,
    rate: f64,
}

const RUBBER: Solid = Solid { modulus: 0.8, exponent: 2.0, rate: 0.0 };
const FILLED: Solid = Solid { rate: 0.5, ..RUBBER };
const TISSUE: Solid = Solid { modulus: 0.002, exponent: -11.0, rate: 0.0 };
const CYCLES: [f64; 7] = [1.0, 1.5, 1.0, 2.0, 1.0, 2.5, 1.0];

impl Solid {
    fn nominal(self, mode: &str, stretches: &[f64]) -> Vec<f64> {
        let (Self { modulus, exponent, rate }, mut greatest) = (self, 0.0_f64);
        let across = match mode {
            "uniaxial" => [-0.5, -0.5],
            "planar" => [0.0, -1.0],
            _ => [1.0, -2.0],
        };
        let stress = |stretch: &f64| {
            let [a, b, c] = [1.0, across[0], across[1]].map(|power| stretch.powf(power * exponent));
            let energy = 2.0 * modulus / exponent.powi(2) * (a + b + c - 3.0);
            greatest = greatest.max(energy);
            (-rate * (greatest - energy).sqrt()).exp() * 2.0 * modulus / exponent * (a - c)
                / stretch
        };
        stretches.iter().map(stress).collect()
    }

    /// A folder with quasi-static curves, each through its turning points. They are read to a thousandth.
    fn tested(self, curves: &[(&str, &[f64])]) -> TempDir {
        let folder = tempdir().unwrap();
        let mut text = "version = 1\n[units]\nlength = 'mm'\nforce = 'N'\ntime = 's'\n".to_owned();
        for (index, (mode, turns)) in curves.iter().enumerate() {
            let stretches = through(turns);
            let row = |(row, (stretch, stress)): (i32, (&f64, f64))| {
                format!("{stretch},{}\n", stress * (1.0 + 1e-3 * f64::from(row * row).sin()))
            };
            let rows: String =
                (0..).zip(stretches.iter().zip(self.nominal(mode, &stretches))).map(row).collect();
            fs::write(
                folder.path().join(format!("{index}.csv")),
                format!("stretch,stress\n{rows}"),
            )
            .unwrap();
            text += &format!(
                "[[curve]]\nfile = '{index}.csv'\nmode = '{mode}'\nrate = 'quasi-static'\n\
                 stretch = 'stretch'\nstress = 'stress'\n"
            );
        }
        fs::write(folder.path().join("experiment.toml"), text).unwrap();
        folder
    }

    #[track_caller]
    fn assert_is_the_law_in(self, folder: &Path, turns: &[f64], tolerance: f64) {
        let stretches = through(turns);
        let found = nominal(folder, "law/model.json", &stretches);
        assert_close(
            &found,
            &self.nominal("uniaxial", &stretches),
            tolerance,
            "the nominal stress",
        );
    }
}

fn through(turns: &[f64]) -> Vec<f64> {
    let leg = |ends: &[f64]| {
        Vec::from_iter((1..=25).map(|n| ends[0] + (ends[1] - ends[0]) * f64::from(n) / 25.0))
    };
    turns[..1].iter().copied().chain(turns.windows(2).flat_map(leg)).collect()
}

#[test]
fn softening_of_another_form_is_learned_by_the_network_reported_and_preconditioned() {
    let folder = FILLED.tested(&[("uniaxial", &CYCLES), ("planar", &CYCLES[..5])]);
    let here = folder.path();
    let record = train(here, "experiment.toml", &[]);
    assert_eq!(record["mechanisms"], json!(["mullins"]));
    assert!(has_notice(&record, "softening-found") && !has_notice(&record, "softening-uncertain"));
    let model = read_json(here.join("law/model.json"));
    assert!(model["version"] == 3 && model["softening"]["network"].is_object());
    FILLED.assert_is_the_law_in(here, &[1.0, 1.8, 1.2, 2.3, 1.0], 0.01);
    // At rest after a stretch of 2.5, the energy has fallen by 1.62.
    let loss = record["softening"]["softened"][2]["loss"].as_f64().unwrap();
    assert_close(&[loss], &[1.0 - (-0.5 * 1.62_f64.sqrt()).exp()], 0.02, "the loss");
    assert!(here.join("law/figures/softening.png").exists());

    succeed(here, &["precondition", "law/model.json", "--stretch=2", "--out=used.json"]);
    let after_a_stretch = nominal(here, "law/model.json", &[2.0, 1.3, 1.9, 2.2]);
    assert_close(
        &nominal(here, "used.json", &[1.3, 1.9, 2.2]),
        &after_a_stretch[1..],
        1e-3,
        "the stress",
    );

    for flag in ["--mechanisms=none", "--model-version=2"] {
        let record = train(here, "experiment.toml", &[flag]);
        assert!(record["mechanisms"] == json!([]) && has_notice(&record, "poor-fit"));
        assert_eq!(read_json(here.join("law/model.json"))["version"], 2);
    }
    refuse(
        here,
        &["precondition", "law/model.json", "--stretch=2", "--out=x.json"],
        &["does not soften"],
    );
}

#[test]
fn one_unloading_leaves_the_softening_after_smaller_stretches_open() {
    let folder = FILLED.tested(&[("uniaxial", &[1.0, 2.5, 1.0])]);
    assert!(has_notice(&train(folder.path(), "experiment.toml", &[]), "softening-uncertain"));
}

#[test]
fn cycles_of_an_elastic_rubber_get_no_softening_and_a_ramp_says_that_it_cannot_tell() {
    for (solid, turns, code) in
        [(RUBBER, &CYCLES[..], "softening-not-found"), (FILLED, &[1.0, 2.5], "softening-untested")]
    {
        let folder = solid.tested(&[("uniaxial", turns), ("planar", turns)]);
        let record = train(folder.path(), "experiment.toml", &[]);
        assert!(record["mechanisms"] == json!([]) && has_notice(&record, code), "{record}");
        assert_eq!(read_json(folder.path().join("law/model.json"))["version"], 2);
    }
}

#[test]
fn forced_softening_without_an_unloading_is_a_warning_and_conflicts_are_refused() {
    let folder = FILLED.tested(&[("uniaxial", &[1.0, 2.5])]);
    let record = train(folder.path(), "experiment.toml", &["--mechanisms=mullins"]);
    assert!(
        record["mechanisms"] == json!(["mullins"]) && has_notice(&record, "softening-undetermined")
    );
    FILLED.assert_is_the_law_in(folder.path(), &[1.0, 2.5], 5e-3);
    for (flag, word) in [
        ("--model-version=2", "version 2 holds no"),
        ("--model-version=4", "2..=3"),
        ("--kinematics=small", "finite strain"),
        ("--protocol=paper", "no Mullins softening"),
    ] {
        refuse(folder.path(), &["train", "experiment.toml", "--mechanisms=mullins", flag], &[word]);
    }
    refuse(
        folder.path(),
        &["train", "experiment.toml", "--mechanisms=creep"],
        &["auto, none, or a list"],
    );
}

#[test]
fn a_tissue_gets_ogdens_exponent_and_its_modes_are_not_called_contradictory() {
    let folder = TISSUE.tested(&[
        ("uniaxial", &[1.0, 1.15]),
        ("uniaxial", &[1.0, 0.85]),
        ("planar", &[1.0, 1.15]),
    ]);
    let here = folder.path();
    let record = train(here, "experiment.toml", &[]);
    assert!(has_notice(&record, "ogden-spring") && has_notice(&record, "bulk-unmeasured"));
    let model = read_json(here.join("law/model.json"));
    let found = ["modulus", "exponent"].map(|key| model["ogden"][0][key].as_f64().unwrap());
    assert_close(
        &[found[0] / TISSUE.modulus, found[1] / TISSUE.exponent],
        &[1.0; 2],
        5e-3,
        "Ogden's constants",
    );
    TISSUE.assert_is_the_law_in(here, &[1.0, 1.2, 0.8], 0.01);
    succeed(here, &["export", "law/model.json", "--format=prony", "--out=cards"]);

    let record = train(here, "experiment.toml", &["--model-version=2"]);
    assert!(has_notice(&record, "tests-missed") && !has_notice(&record, "tests-contradict"));
}

#[test]
fn a_foam_that_the_law_misses_is_named() {
    let folder = tempdir().unwrap();
    let row = |step: i32| {
        let strain = f64::from(step) / 100.0;
        format!("{},{},1\n", 1.0 - strain, -0.1 * (strain / 0.04).tanh() - 2.0 * strain.powi(8))
    };
    let rows: String = (0..=80).map(row).collect();
    fs::write(folder.path().join("foam.csv"), format!("stretch,stress,lateral\n{rows}")).unwrap();
    let text = "version = 1\nunits = { length = 'mm', force = 'N', time = 's' }\n[[curve]]\nfile = 'foam.csv'
        rate = 'quasi-static'\nstretch = 'stretch'\nstress = 'stress'\nlateral = 'lateral'";
    fs::write(folder.path().join("experiment.toml"), text).unwrap();
    assert!(has_notice(&train(folder.path(), "experiment.toml", &[]), "foam-not-modelled"));
}
