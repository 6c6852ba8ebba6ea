//! Curves, DMA sweeps and temperature, from the files of a lab to a law and its use.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{golden, refuse, succeed, viscogap};

const UNITS: &str = "version = 1\n[units]\nlength = \"mm\"\nforce = \"N\"\ntime = \"s\"\n";

fn json_of(folder: &Path, arguments: &[&str]) -> Value {
    serde_json::from_str(&succeed(folder, arguments)).unwrap()
}

fn column(csv: &str, name: &str) -> Vec<f64> {
    let index = csv.lines().next().unwrap().split(',').position(|own| own == name).unwrap();
    csv.lines().skip(1).map(|line| line.split(',').nth(index).unwrap().parse().unwrap()).collect()
}

/// The commands of docs/curves.md.
#[test]
fn the_tutorial_leads_from_raw_logs_to_a_law_that_predicts_another_test() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    succeed(folder, &["generate", "curves", "--noise", "--out", "lab"]);
    let generated = json_of(folder, &["inspect", "lab/experiment.toml", "--json"]);
    succeed(folder, &["init", "lab", "--force"]);
    let found = json_of(folder, &["inspect", "lab/experiment.toml", "--json", "--out", "."]);
    assert_eq!(found["dma"], generated["dma"]);
    let curves = found["curves"].as_array().unwrap();
    assert!(
        curves.len() == 3
            && curves.iter().all(|curve| generated["curves"].as_array().unwrap().contains(curve))
    );

    let said = succeed(folder, &["train", "lab/experiment.toml", "--out", "law", "--starts", "1"]);
    assert!(said.contains("WLF") && said.contains("The moduli are 0.9"), "{said}");
    let report = fs::read_to_string(folder.join("law/report.html")).unwrap();
    for words in ["slack or buckled", "relaxation: R² = 0.999", "Shift factors", "dma, loss: R²"]
    {
        assert!(report.contains(words), "{words}");
    }
    succeed(folder, &["plot", "law", "--out", "again"]);
    assert!(
        ["curves", "master-curve", "shift"]
            .iter()
            .all(|name| folder.join(format!("again/{name}.png")).exists())
    );

    let tests = ["lab/unseen/experiment.toml", "lab/experiment.toml"];
    let check = json_of(
        folder,
        &["validate", "law/model.json", tests[0], tests[1], "--out", "check", "--json"],
    );
    let error = |index: usize| check["tests"][index]["error"].as_f64().unwrap();
    assert!(check["tests"][0]["name"] == "steps" && error(0) < 0.01, "{check}");
    // Validation fits no level, and the DMA reads 6 % low.
    assert!((0.05..0.08).contains(&error(4)), "{check}");
    let trained_on = check["notices"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|each| each["code"] == "trained-on-test");
    assert_eq!(trained_on.count(), 4);
}

/// The golden law with a WLF shift that is a decade at 30 °C.
fn write_shifted(folder: &Path, alter: impl FnOnce(&mut Value)) {
    let mut model: Value =
        serde_json::from_slice(&fs::read(golden("paper.model.json")).unwrap()).unwrap();
    let form = json!({"wlf": {"c1": 6.0, "c2": 50.0}});
    model["temperature_shift"] = json!({"reference": 20.0, "range": [0.0, 40.0], "form": form});
    (model["version"], model["kinematics"]) = (json!(2), json!("small"));
    alter(&mut model);
    fs::write(folder.join("model.json"), model.to_string()).unwrap();
}

#[test]
fn temperature_shifts_time_and_frequency_and_a_law_without_a_shift_ignores_it() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, plain) = (scratch.path(), golden("paper.model.json"));
    write_shifted(folder, |_| ());
    let predict = |model: &str, mode: &str, table: &str, name: &str| {
        fs::write(folder.join("in.csv"), table).unwrap();
        column(&succeed(folder, &["predict", model, "in.csv", "--mode", mode]), name)
    };
    let warming = "time,e11,temperature\n0,0.01,20\n0.1,0.01,20\n0.2,0.01,30\n";
    let reduced = "time,e11,temperature [K]\n0,0.01,1\n0.1,0.01,2\n1.1,0.01,x\n";
    let pairs = [
        (
            predict("model.json", "uniaxial", warming, "s11"),
            predict(&plain, "uniaxial", reduced, "s11"),
        ),
        (
            predict("model.json", "dma", "frequency,temperature [K]\n10,303.15\n", "loss"),
            predict(&plain, "dma", "frequency [rad/s]\n6.283185307179586\n", "loss"),
        ),
    ];
    for (shifted, expected) in pairs {
        assert!(
            shifted.iter().zip(&expected).all(|(a, b)| (a / b - 1.0).abs() < 1e-9),
            "{shifted:?}"
        );
    }

    // Below the pole of WLF, nothing relaxes.
    let frozen = predict(
        "model.json",
        "uniaxial",
        "time,e11,temperature\n0,0.01,-90\n1e6,0.01,-30\n",
        "s11",
    );
    assert!((frozen[1] / frozen[0] - 1.0).abs() < 1e-9);
    let output = viscogap(folder, &["predict", "model.json", "in.csv", "--mode", "uniaxial"])
        .output()
        .unwrap();
    assert!(
        String::from_utf8(output.stderr)
            .unwrap()
            .contains("reaches -90 °C, outside the calibrated range")
    );
}

#[test]
fn a_shifted_law_is_version_2_and_may_be_exported_at_one_temperature() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    write_shifted(folder, |_| ());
    let model = viscogap::Model::load(folder.join("model.json")).unwrap();
    assert_eq!((model.reference_temperature(), model.shift_factor(30.0)), (Some(20.0), 0.1));
    model.save(folder.join("copy.json")).unwrap();
    assert_eq!(viscogap::Model::load(folder.join("copy.json")).unwrap(), model);
    succeed(
        folder,
        &["export", "model.json", "--format", "weights", "--out", ".", "--temperature", "30"],
    );
    let weights = fs::read_to_string(folder.join("weights.csv")).unwrap();
    let time_scale =
        weights.lines().find_map(|line| line.strip_prefix("branches.0.time_scale,0,0,"));
    let stored: Value =
        serde_json::from_slice(&fs::read(folder.join("model.json")).unwrap()).unwrap();
    let want = 0.1 * stored["branches"][0]["time_scale"].as_f64().unwrap();
    assert!(time_scale.unwrap().parse() == Ok(want) && !weights.contains("temperature_shift"));
    type Change = fn(&mut Value);
    let changes: [(Change, &str); 3] = [
        (|model| model["version"] = json!(1), "version 1 holds no temperature shift"),
        (|model| model["temperature_shift"]["form"]["wlf"]["c3"] = json!(1), "c3"),
        (|model| model["temperature_shift"]["form"]["wlf"]["c1"] = json!(-1), "negative"),
    ];
    for (change, words) in changes {
        write_shifted(folder, change);
        refuse(folder, &["inspect", "model.json"], &["temperature_shift", words]);
    }
}

#[test]
fn every_measure_of_strain_and_stress_reads_as_the_same_curve() {
    let scratch = tempfile::tempdir().unwrap();
    let table = "Zeit;lambda;Dehnung;log;Weg;Spannung;Kraft;T\nms;-;%;-;cm;kPa;kN;K\n\
                 0;1;0;0;7;0;0,5;300,15\n500;1,25;25;0,2231435513142098;8;500;0,51;300,15\n\
                 1000;1,5;50;0,4054651081081644;9;1000;0,52;300,15\n";
    fs::write(scratch.path().join("log.csv"), table).unwrap();
    for keys in [
        "stretch = \"lambda\"\nstress = \"Spannung\"",
        "strain = \"Dehnung\"\ntrue_stress = \"Spannung\"",
        "true_strain = \"log\"\nforce = \"Kraft\"\narea = 20.0",
        "travel = \"Weg\"\nlength = 40.0\nforce = \"Kraft\"\narea = 20.0",
    ] {
        let text = format!("{UNITS}[[curve]]\nfile = \"log.csv\"\ntemperature = \"T\"\n{keys}\n");
        fs::write(scratch.path().join("test.toml"), text).unwrap();
        let curve = &json_of(scratch.path(), &["inspect", "test.toml", "--json"])["curves"][0];
        for (key, expected) in
            [("time", 1.0), ("strain", 0.5), ("stress", 1.0), ("temperature", 27.0)]
        {
            assert!((curve[key][1].as_f64().unwrap() - expected).abs() < 1e-9, "{keys}: {curve}");
        }
    }
}

#[test]
fn bad_curves_and_sweeps_are_refused_by_file_and_column() {
    let scratch = tempfile::tempdir().unwrap();
    let curve = |keys: &str| format!("[[curve]]\nfile = \"data.csv\"\n{keys}");
    let [stretch, strain] =
        ["stretch", "strain"].map(|key| curve(&format!("{key} = \"x\"\nstress = \"y\"")));
    let (sound, dma) =
        ("time,x,y\n0,1,0\n1,1.1,1\n2,1.2,2\n", "[[dma]]\nfile = \"data.csv\"".to_owned());
    let rows = (1..40).map(|row| format!("{},{},{}\n", row + 1, 0.01 * f64::from(row), row));
    let zeroed_late = "time,x,y\n0,5,0\n1,5,0\n".to_owned() + &rows.collect::<String>();
    let cases = [
        (
            stretch.clone(),
            "time,x,y\n0,1,0\n2,1.1,1\n1,1.2,2\n",
            &["line 4", "backwards", "`time`"][..],
        ),
        (
            stretch.clone(),
            "time,x,y\n0,0,0\n1,0.1,1\n2,0.2,2\n",
            &["line 2", "`x`", "not positive"],
        ),
        (strain.clone(), "time,x,y\n0,0,0\n1,20,1\n2,40,2\n", &["`x`", "per cent"]),
        (strain.clone(), "time,x,y\n0,0,0\n1,0.1,-1\n2,0.2,-2\n", &["`x`", "`y`", "works against"]),
        (strain, "time,x,y\n0,0,0\n1,0.1,high\n2,0.2,2\n", &["line 3", "`high`", "`y`"]),
        (
            curve("travel = \"x\"\nlength = 9.0\nstress = \"y\"\nrepairs = { reset = false }"),
            &zeroed_late,
            &["`x`", "zeroed during the log"],
        ),
        (curve("stretch = \"x\"\nforce = \"y\""), sound, &["`y`", "without `area`"]),
        (curve("travel = \"x\"\nstress = \"y\""), sound, &["`x`", "without `length`"]),
        (curve("stress = \"y\""), sound, &["exactly one of `stretch`"]),
        (format!("{stretch}\ntemperature = 296.15"), sound, &["`temperature`", "kelvins"]),
        (
            dma.clone(),
            "frequency,storage,loss\n1,10,1\n2,11,-1\n",
            &["line 3", "`loss`", "negative"],
        ),
        (dma.clone(), "frequency,storage,loss\n0,10,1\n2,11,1\n", &["line 2", "`frequency`"]),
        (
            dma,
            "frequency,storage,loss,temperature\n1,10,1,233\n1,9,1,333\n",
            &["`temperature`", "kelvins"],
        ),
    ];
    for (keys, table, words) in cases {
        fs::write(scratch.path().join("data.csv"), table).unwrap();
        fs::write(scratch.path().join("test.toml"), format!("{UNITS}{keys}\n")).unwrap();
        refuse(scratch.path(), &["inspect", "test.toml"], &[words, &["data.csv"]].concat());
    }
}
