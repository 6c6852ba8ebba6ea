//! From a lab's folder to a law, on the tutorial's data: `datasets/make_lab_folder.py` has the truth.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::support::{project, refuse, succeed, viscogap};

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

fn lab_in(place: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    copy(&project("datasets/lab"), &folder.path().join(place));
    folder
}

fn inspect(folder: &Path, file: &str) -> serde_json::Value {
    serde_json::from_str(&succeed(folder, &["inspect", file, "--json"])).unwrap()
}

#[test]
fn init_finds_the_files_and_the_loader_the_delay() {
    let folder = lab_in("bar [7]");
    succeed(folder.path(), &["init", "bar [7]"]);
    succeed(folder.path(), &["init", "bar [7]", "--out", "elsewhere/bar.toml"]);
    for file in ["bar [7]/experiment.toml", "elsewhere/bar.toml"] {
        let found = inspect(folder.path(), file);
        assert_eq!(found["thickness"], 2.0);
        assert_eq!(found["warnings"], serde_json::json!([]));
        let mut notes = found["notes"].as_array().unwrap().iter().filter_map(|note| note.as_str());
        let (_, delay) = notes.find_map(|note| note.split_once("the camera's, is ")).unwrap();
        let delay: f64 = delay.split(' ').next().unwrap().parse().unwrap();
        // A hundredth of the time between two frames.
        assert!((delay - (0.35 - 512.0)).abs() < 0.002, "{delay}");
    }
}

#[test]
fn init_keeps_an_existing_file_and_says_what_is_missing() {
    let folder = lab_in("");
    let file = folder.path().join("experiment.toml");
    fs::write(&file, "mine").unwrap();
    refuse(folder.path(), &["init"], &["exists already", "--force"]);
    assert_eq!(fs::read_to_string(&file).unwrap(), "mine");
    refuse(folder.path(), &["init", "dic"], &["found no table with a force column"]);
    refuse(folder.path(), &["init", "nowhere"], &["cannot read the folder"]);

    fs::remove_file(folder.path().join("Image.csv")).unwrap();
    fs::write(folder.path().join("machine.csv"), "time,force\n0,0\n1,0\n13,500\n").unwrap();
    let output = viscogap(folder.path(), &["init", "--force"]).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("set `frame_rate`"));
    succeed(folder.path(), &["init", "--force", "--frame-rate", "5"]);
    let warnings = inspect(folder.path(), "experiment.toml")["warnings"].to_string();
    assert!(warnings.contains("placeholder") && warnings.contains("`width`"), "{warnings}");
}

#[test]
fn sizes_beyond_the_limits_are_refused_unread() {
    let folder = tempfile::tempdir().unwrap();
    // A sparse file takes no room.
    fs::File::create(folder.path().join("huge.csv")).unwrap().set_len(2_000_000_001).unwrap();
    refuse(folder.path(), &["inspect", "huge.csv"], &["more than the limit"]);
    fs::write(folder.path().join("wide.csv"), "1,".repeat(5000)).unwrap();
    refuse(folder.path(), &["inspect", "wide.csv"], &["columns", "more than the limit"]);
}

#[test]
fn the_tutorial_recovers_the_relaxation_of_the_bar() {
    let folder = lab_in("runs/bar");
    let page = fs::read_to_string(project("docs/tutorial.md")).unwrap();
    for command in page.lines().filter_map(|line| line.strip_prefix("viscogap ")) {
        succeed(folder.path(), &command.split(' ').collect::<Vec<_>>());
    }
    assert!(folder.path().join("runs/bar-umat/umat.f").exists());

    // A step of 1 % in uniaxial stress, which the test itself never made.
    let times = (0..=400).map(|step| 0.01 * f64::from(step));
    let rows: String = times.clone().map(|time| format!("{time},0.01,-0.0035,0\n")).collect();
    fs::write(folder.path().join("step.csv"), format!("time,e11,e22,e12\n{rows}")).unwrap();
    let response = succeed(folder.path(), &["predict", "runs/bar-law/model.json", "step.csv"]);
    let mut rows = response.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let names = rows.next().unwrap();
    let [s11, s22] = ["s11", "s22"].map(|name| names.iter().position(|&n| n == name).unwrap());
    assert_eq!(rows.clone().count(), 401);
    // The frames are 0.2 s apart, and say nothing about what is faster.
    for (time, row) in times.zip(rows).skip(20) {
        let expected = 0.01 * (1200.0 + 900.0 * (-time / 1.5).exp());
        let [along, across] = [s11, s22].map(|column| row[column].parse::<f64>().unwrap());
        assert!((along - expected).hypot(across) < 0.03 * expected, "{time} s: {along}, {across}");
    }
}

#[test]
fn a_solve_on_measured_points_carries_the_force_of_the_unseen_strip() {
    let folder = lab_in("");
    succeed(folder.path(), &["init"]);
    // E = 1200 and 900 MPa with ν = 0.35, as in `datasets/make_lab_folder.py`.
    let truth = "version = 1
        [material]
        bulk = 1333.333
        shear = 444.444
        branch = [{ bulk = 1000.0, shear = 333.333, bulk_time = 1.5, shear_time = 1.5 }]";
    fs::write(folder.path().join("truth.toml"), truth).unwrap();
    let command =
        ["simulate", "--experiment=experiment.toml", "--model=truth.toml", "--every=0", "--json"];
    let found: serde_json::Value = serde_json::from_str(&succeed(folder.path(), &command)).unwrap();
    // The points span 9.9 of 12 mm, so without the strip the force would be 17 % low.
    assert!(found["measured"]["force"]["relative"].as_f64().unwrap() < 0.01, "{found}");
}
