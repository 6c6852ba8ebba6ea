//! `reproduce`, on small specimens in place of the paper's.

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::tempdir;

use crate::generate::coupon;
use crate::support::{refuse, succeed};

const STUDY: [&str; 5] =
    ["reproduce", "--recipes=.", "--starts=2", "--evaluations=5", "--only=both-ideal"];
const MODEL: &str = "models/default/both-ideal.model.json";

fn write_recipes(folder: &Path) {
    for (name, seed) in
        [("uniaxial", "seed = 4"), ("biaxial", "seed = 5"), ("validation", "seed = 6")]
    {
        let changes =
            [("seed = 4", seed), ("size = 3.0", "size = 6.0"), ("frames = 50", "frames = 20")];
        fs::write(folder.join(format!("{name}.toml")), coupon(&changes)).unwrap();
    }
}

#[test]
fn a_study_is_resumed_and_shards_give_the_same_model() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    write_recipes(folder);
    let with = |options: &[&'static str]| [&STUDY, options].concat();

    let table = succeed(folder, &STUDY);
    assert_eq!(table.lines().count(), 3, "{table}");
    assert!(fs::read_to_string(folder.join("models/results.md")).unwrap().ends_with(&table));
    let result = fs::read(folder.join("models/default/both-ideal.result.json")).unwrap();
    let result: Value = serde_json::from_slice(&result).unwrap();
    assert!(result["validation"]["r_squared"].as_f64().unwrap() >= 0.9999, "{result}");
    assert!(result["finished_starts"].as_u64().unwrap() > 0, "{result}");
    for figure in ["biaxial-specimen", "default/both-ideal-loss", "validation-specimen"] {
        assert!(folder.join(format!("figures/{figure}.png")).exists(), "{figure}");
    }

    // Had it trained again, the recorded time would differ.
    let model = fs::read(folder.join(MODEL)).unwrap();
    fs::remove_dir_all(folder.join("models")).unwrap();
    assert_eq!(succeed(folder, &with(&["--resume"])), table);

    assert_eq!(succeed(folder, &with(&["--out=array", "--shard=1/2"])), "");
    refuse(folder, &with(&["--out=array", "--merge"]), &["the study lacks both-ideal"]);
    succeed(folder, &with(&["--out=array", "--shard=0/2"]));
    succeed(folder, &with(&["--out=array", "--merge"]));
    assert!(fs::read(folder.join("array").join(MODEL)).unwrap() == model);

    fs::write(folder.join("biaxial.toml"), coupon(&[])).unwrap();
    refuse(folder, &STUDY, &["biaxial.toml", "other recipe"]);
}

#[test]
fn the_papers_protocol_smooths_noisy_data_only() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    write_recipes(folder);
    let options = ["--protocol=paper", "--starts=1", "--evaluations=9", "--shard=0/1"];
    let sets = ["reproduce", "--recipes=.", "--only=biaxial-ideal,biaxial-noisy"];
    succeed(folder, &[&sets[..], &options].concat());
    for (set, smoothing) in [("biaxial-ideal", "0.0"), ("biaxial-noisy", "0.8")] {
        let work = folder.join("runs/study/paper-starts-1-evaluations-9").join(set);
        let settings = fs::read_to_string(work.join("training/settings.json")).unwrap();
        assert!(settings.contains(&format!("\"smoothing\": {smoothing}")), "{settings}");
        assert!(settings.contains(set) && settings.contains("\"paper\""), "{settings}");
    }
}

#[test]
fn faults_are_found_before_any_training() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    write_recipes(folder);
    fs::write(folder.join("validation.toml"), coupon(&[("[7, 4]", "[70, 4]")])).unwrap();
    refuse(folder, &STUDY, &["validation.toml", "specimen.hole 1"]);
    refuse(folder, &["reproduce", "--only=shear"], &["uniaxial-noisy"]);
    refuse(folder, &["reproduce", "--shard=4/4"], &["--shard", "I/N"]);
    assert!(!folder.join("runs").exists());
}
