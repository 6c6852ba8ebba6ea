//! Material cards, units, and the care that `export` takes of files.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::{exported, models};
use crate::columns::{Columns, assert_close};
use crate::support::{golden, refuse, succeed};

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

/// The lines of numbers below a keyword.
fn data(deck: &str, keyword: &str) -> Vec<Vec<f64>> {
    let lines = deck.lines().skip_while(|line| !line.starts_with(keyword)).skip(1);
    let numbers = |line: &str| line.split(',').map(|field| field.trim().parse().unwrap()).collect();
    lines.take_while(|line| !line.starts_with('*')).map(numbers).collect()
}

#[test]
fn the_prony_cards_relax_as_the_network_does_at_small_strain() {
    let folder = exported(&models::golden("two-branch"), "prony");
    let deck = read(folder.path(), "prony_abaqus.inp");
    let (elastic, terms) = (&data(&deck, "*ELASTIC")[0], data(&deck, "*VISCOELASTIC"));
    let moduli = [2.0 + 2.0 * elastic[1], 3.0 - 6.0 * elastic[1]].map(|d| elastic[0] / d);

    let rows = (0..40).map(|n| format!("{},1e-8,1e-8,1e-8,1e-8,0,0\n", f64::from(n) / 4.0));
    let history = "time,e11,e22,e33,e12,e13,e23\n".to_owned() + &rows.collect::<String>();
    fs::write(folder.path().join("h.csv"), history).unwrap();
    let network = succeed(folder.path(), &["predict", "model.json", "h.csv", "--mode", "3d"]);
    for (part, (column, strain)) in [("s12", 2e-8), ("s11", 3e-8)].into_iter().enumerate() {
        // Implicit Euler turns exp(-t/τ) into (1 + Δt/τ)^-n.
        let gone = |n: i32, term: &Vec<f64>| term[part] * (1.0 - (1.0 + 0.25 / term[2]).powi(-n));
        let left = |n| 1.0 - terms.iter().map(|term| gone(n, term)).sum::<f64>();
        let stresses: Vec<_> = (0..40).map(|n| strain * moduli[part] * left(n)).collect();
        // The network's non-linearity is of the order of the strain over the strain scale.
        assert_close(&stresses, &Columns::parse(&network)[column], 1e-5, column);
    }

    let ansys = read(folder.path(), "prony_ansys.mac");
    let fields = |line: &str| line.split(',').skip(2).flat_map(str::parse).collect::<Vec<f64>>();
    let numbers =
        ansys.lines().filter(|line| line.starts_with("MP,") || line.starts_with("TBDATA"));
    let mut wanted = elastic.clone();
    for part in 0..2 {
        wanted.extend(terms.iter().filter(|term| term[part] > 0.0).flat_map(|t| [t[part], t[2]]));
    }
    assert_eq!(numbers.flat_map(fields).collect::<Vec<_>>(), wanted);
    assert!(ansys.find(",1,2,SHEAR").unwrap() < ansys.find(",1,2,BULK").unwrap());
}

#[test]
fn the_stated_distance_grows_with_the_calibrated_range() {
    let distance = |strain: f64| {
        let mut model = models::golden("paper");
        model["calibrated_range"] = json!({
            "max_strain": strain, "max_strain_rate": strain, "area_strain": [0.0, strain], "time": [0.1, 10.0]
        });
        let folder = exported(&model, "prony");
        assert!(!read(folder.path(), "prony.md").contains("compression"));
        let deck = read(folder.path(), "prony_abaqus.inp");
        deck.split_once("up to ").unwrap().1.split_once(" %").unwrap().0.parse::<f64>().unwrap()
    };
    assert!(distance(1e-7) <= 0.01 && distance(0.05) > 1.0);
}

#[test]
fn the_card_says_whether_the_tangent_is_symmetric() {
    let mut model = models::golden("paper");
    let card = |model: &Value| read(exported(model, "abaqus").path(), "material.inp");
    assert!(card(&model).contains(", UNSYMM"));
    for row in model["branches"][0]["dissipation"]["hidden"][0]["input"].as_array_mut().unwrap() {
        row.as_array_mut().unwrap()[3..].fill(json!(0.0));
    }
    assert!(!card(&model).contains("UNSYMM"));

    let folder = exported(&model, "abaqus");
    let mut point = viscogap::Model::load(folder.path().join("model.json")).unwrap().point();
    let strain = [0.02, -0.01, 0.005, 0.01, -0.007, 0.003];
    let tangent = point.solid(strain, 0.3, &mut [0.0; 6]).unwrap().tangent;
    let entry = |i: usize, j: usize| tangent[i][j] / if j < 3 { 1.0 } else { 2.0 };
    let (own, mirrored): (Vec<_>, Vec<_>) =
        (0..36).map(|k| (entry(k / 6, k % 6), entry(k % 6, k / 6))).unzip();
    assert_close(&own, &mirrored, 1e-12, "tangent");
}

#[test]
fn the_expected_output_is_the_response_to_the_deck() {
    let folder = exported(&models::golden("deep"), "abaqus");
    let deck = read(folder.path(), "one_element.inp");
    let moved = |start: &str| deck.lines().find_map(|l| l.strip_prefix(start)?.parse::<f64>().ok());
    let [e11, e22, shear] =
        ["X1Y0, 1, 1, ", "X0Y1, 2, 2, ", "X0Y1, 1, 1, "].map(|s| moved(s).unwrap());
    let (dt, ramp) = (data(&deck, "*STATIC")[0][0], data(&deck, "*AMPLITUDE")[0][2]);
    let mut history = "time,e11,e22,e12\n".to_owned();
    for time in (0..=20).map(|increment| f64::from(increment) * dt) {
        let [a, b, c] = [e11, e22, shear / 2.0].map(|e| e * (time / ramp).min(1.0));
        history += &format!("{time},{a},{b},{c}\n");
    }
    fs::write(folder.path().join("h.csv"), history).unwrap();
    let want = Columns::parse(&succeed(folder.path(), &["predict", "model.json", "h.csv"]));
    let got = Columns::parse(&read(folder.path(), "one_element_expected.csv"));
    for column in ["S11", "S22", "S12", "E33"] {
        assert_close(&got[column], &want[&column.to_lowercase()][1..], 1e-10, column);
    }
}

#[test]
fn units_change_the_scales_and_nothing_else() {
    let (folder, model) = (tempfile::tempdir().unwrap(), golden("two-branch.model.json"));
    let export = |units: &str, format: &str, file: &str| {
        let options = ["--format", format, "--out", ".", "--units", units];
        succeed(folder.path(), &[&["export", &model], &options[..]].concat());
        read(folder.path(), file)
    };
    let own = export("MPa,s", "weights", "weights.csv");
    for (units, stress, time, label) in [
        ("SI", 1e6, 1.0, "stress in Pa, time in s"),
        ("mm,kN,ms", 1e-3, 1e3, "stress in GPa, time in ms"),
        ("mm-t-s", 1.0, 1.0, "stress in MPa, time in s"),
        ("mm,kg,ms", 1e-3, 1e3, "stress in GPa, time in ms"),
        ("in-lbf-min", 145.037_737_730_2, 1.0 / 60.0, "stress in psi, time in min"),
    ] {
        assert!(export(units, "abaqus", "material.inp").contains(label));
        let factor = |line: &str| match line.split(',').next().unwrap().rsplit('.').next() {
            Some("stress_scale") => stress,
            Some("time_scale") => time,
            _ => 1.0,
        };
        let [old, new] =
            [&own, &export(units, "weights", "weights.csv")].map(|t| Columns::parse(t));
        for (row, line) in own.lines().skip(1).enumerate() {
            assert_close(&[new["value"][row]], &[factor(line) * old["value"][row]], 1e-12, line);
        }
    }
    for (units, cause) in
        [("furlong,N", "furlong"), ("mm", "one unit of stress"), ("Pa,MPa", "two")]
    {
        let arguments = ["export", &model, "--format", "c", "--out", ".", "--units", units];
        refuse(folder.path(), &arguments, &["--units", cause]);
    }
}

#[test]
fn a_file_that_would_change_is_kept() {
    let folder = exported(&models::golden("paper"), "c");
    let (folder, other) = (folder.path(), golden("deep.model.json"));
    let first = read(folder, "viscogap.h");
    for model in ["model.json", &other, "model.json"] {
        succeed(folder, &["export", model, "--format", "c", "--out", "."]);
    }
    assert_eq!([read(folder, "viscogap.h"), read(folder, "viscogap.h.1.bak")], [&*first; 2]);
    assert_ne!(read(folder, "viscogap.h.2.bak"), first);
    assert!(!folder.join("viscogap.h.3.bak").exists());
}
