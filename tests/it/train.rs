//! `train` as a user runs it: its folder, interruptions, shards and threads.

use std::fs;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;
use viscogap::Model;

use crate::columns::Columns;
use crate::generate::table;
use crate::support::{golden, project, refuse, succeed, viscogap};

/// A folder whose data/ holds a small, noisy test of a nonlinear material.
fn lab() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let model = golden("paper.model.json");
    succeed(folder.path(), &["generate", "coupon", "--noise", "--model", &model, "--out", "data"]);
    folder
}

fn train<'a>(out: &'a str, flags: &[&'a str]) -> Vec<&'a str> {
    [&["train", "data/experiment.toml", "--starts", "4", "--out", out], flags].concat()
}

fn model(folder: &Path, run: &str) -> String {
    fs::read_to_string(folder.join(run).join("model.json")).unwrap()
}

#[test]
fn without_arguments_it_recovers_the_papers_material() {
    let folder = tempfile::tempdir().unwrap();
    let printed = succeed(folder.path(), &["train"]);
    // K = 15 and G = 10 at once give E = 270/11; K = 5 and G = 3 in the end give 15/2.
    assert!(printed.contains("24.55") && printed.contains("7.500"), "{printed}");
    for file in [
        "model.json",
        "settings.json",
        "history.csv",
        "report.html",
        "figures/loss.png",
        "figures/force.png",
        "figures/stress.png",
    ] {
        assert!(folder.path().join("runs/train-1").join(file).exists(), "{file}");
    }
}

/// The relative error of the stress along the histories of a generated example's truth.csv.
fn error_on_example(folder: &Path, run: &str, example: &str) -> f64 {
    let truth = format!("{example}/truth.csv");
    let predicted =
        Columns::parse(&succeed(folder, &["predict", &format!("{run}/model.json"), &truth]));
    let truth = table(folder.join(truth));
    let pairs = || {
        ["s11", "s22", "s12"].into_iter().flat_map(|name| predicted[name].iter().zip(&truth[name]))
    };
    (pairs().map(|(a, b)| (a - b).powi(2)).sum::<f64>() / pairs().map(|(_, b)| b * b).sum::<f64>())
        .sqrt()
}

#[test]
fn in_the_second_example_the_networks_learn_what_no_linear_law_fits() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    assert!(succeed(here, &["train", "--example", "nonlinear"]).contains("The law is nonlinear"));
    let data = "runs/train-1/example-nonlinear";
    succeed(here, &["train", &format!("{data}/experiment.toml"), "--law", "linear"]);
    let [networks, linear] =
        ["runs/train-1", "runs/train-2"].map(|run| error_on_example(here, run, data));
    assert!(networks < 1e-3 && linear > 0.05, "{networks} and {linear}");
    // A resumed run knows which example it was.
    assert!(succeed(here, &["train", "--resume", "--out", "runs/train-1"]).contains("model.json"));
}

#[test]
fn there_is_nothing_to_resume_in_a_folder_without_a_run() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    refuse(here, &["train", "--resume"], &["runs", "no run to go on with"]);
    for flag in ["--resume", "--merge"] {
        refuse(here, &["train", flag, "--out", "mistyped"], &["mistyped", "no run to go on with"]);
    }
    assert_eq!(here.read_dir().unwrap().count(), 0);

    // A job script may name its experiments and always say --resume.
    let script =
        ["train", &golden("experiment.toml"), "--law", "linear", "--resume", "--out", "job"];
    let output = viscogap(here, &script).output().unwrap();
    assert!(
        output.status.success()
            && String::from_utf8_lossy(&output.stderr).contains("a new one begins")
    );
    refuse(
        here,
        &["train", "--out", "job", "--resume", "--law", "auto"],
        &["law", "began with \"linear\""],
    );
    refuse(here, &["train", "--protocol", "paper", "--law", "linear"], &["fits no linear law"]);
}

#[test]
fn a_folder_takes_one_run_at_a_time_but_all_its_shards() {
    let lab = lab();
    let here = lab.path();
    let busy = ["run", "another run is writing into this folder"];
    // These starts would take minutes.
    let endless = |flags: &[&'static str]| {
        train(
            "run",
            &[&["--optimizer=adam", "--evaluations=1000000", "--threads=1"], flags].concat(),
        )
    };
    let begin = |flags: &[&'static str]| {
        let mut child = viscogap(here, &endless(flags)).stderr(Stdio::null()).spawn().unwrap();
        while !here.join("run/settings.json").exists() {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(2));
        }
        Running(child)
    };
    let first = begin(&[]);
    for flags in [&[][..], &["--force"], &["--resume"], &["--shard", "0/2"]] {
        refuse(here, &endless(flags), &busy);
    }
    refuse(here, &["generate", "coupon", "--out", "run", "--force"], &busy);
    // A kill releases the lock.
    drop(first);
    fs::remove_file(here.join("run/settings.json")).unwrap();

    let _shard = begin(&["--shard", "0/5"]);
    // The fifth shard of four starts has nothing to compute.
    succeed(here, &endless(&["--shard", "4/5"]));
    refuse(here, &endless(&["--shard", "4/5", "--seed", "1"]), &["began with 0, not 1"]);
    refuse(here, &endless(&["--merge"]), &busy);
}

/// Killed when dropped, so that a failed test leaves no process.
struct Running(std::process::Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn runs_that_start_at_once_never_share_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    let (here, experiment) = (folder.path(), golden("experiment.toml"));
    let successes = |flags: &[&str]| {
        let spawn = |seed: u32| {
            let mut command =
                viscogap(here, &["train", &experiment, "--law=linear", &format!("--seed={seed}")]);
            command.args(flags).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
        };
        let children: Vec<_> = (0..4).map(spawn).collect();
        children
            .into_iter()
            .map(|mut child| child.wait().unwrap())
            .filter(|status| status.success())
            .count()
    };
    assert_eq!((successes(&[]), here.join("runs").read_dir().unwrap().count()), (4, 4));
    assert_eq!(successes(&["--out", "one"]), 1);
    assert_eq!(successes(&["--out", "shards", "--shard", "0/2"]), 1);
}

#[test]
fn threads_shards_and_interruptions_leave_the_model_unchanged() {
    let lab = lab();
    let here = lab.path();
    assert!(succeed(here, &train("whole", &["--threads", "1"])).contains("is nonlinear"));
    let whole = model(here, "whole");

    succeed(here, &train("shared", &["--shard", "1/2", "--threads", "3"]));
    refuse(here, &train("shared", &["--merge"]), &["missing: 0, 2"]);
    succeed(here, &train("shared", &["--shard", "0/2"]));
    succeed(here, &train("shared", &["--merge", "--threads", "3"]));
    assert_eq!(model(here, "shared"), whole);

    #[cfg(unix)]
    for (run, signal) in [("killed", "-KILL"), ("stopped", "-INT")] {
        let mut child =
            viscogap(here, &train(run, &["--threads", "1"])).stderr(Stdio::null()).spawn().unwrap();
        while !here.join(run).join("starts/000.json").exists()
            && child.try_wait().unwrap().is_none()
        {
            std::thread::sleep(Duration::from_millis(2));
        }
        std::process::Command::new("sh")
            .arg("-c")
            .arg(format!("kill {signal} {}", child.id()))
            .status()
            .unwrap();
        assert!(!child.wait().unwrap().success());
        assert_eq!(Model::load(here.join(run).join("model.json")).is_ok(), signal == "-INT");
        succeed(here, &["train", "--out", run, "--resume"]);
        assert_eq!(model(here, run), whole);
    }
}

#[test]
fn an_earlier_run_is_replaced_only_when_asked() {
    let lab = lab();
    let here = lab.path();
    succeed(here, &train("run", &["--branches", "0"]));
    let first = model(here, "run");
    refuse(here, &train("run", &[]), &["already holds", "--resume", "--force"]);
    refuse(
        here,
        &train("run", &["--resume", "--seed", "7"]),
        &["settings.json", "seed", "began with 0, not 7"],
    );
    refuse(
        here,
        &["train", &golden("experiment.toml"), "--out", "run", "--resume"],
        &["other data"],
    );
    refuse(here, &["train", "missing.toml", "--out", "run", "--force"], &["missing.toml"]);
    refuse(here, &train("other", &["--smoothing", "0.8"]), &["--protocol paper"]);
    succeed(here, &train("run", &["--resume"]));
    assert_eq!(model(here, "run"), first);
    assert!(!here.join("other").exists());

    succeed(
        here,
        &train("run", &["--force", "--branches", "1", "--hidden", "2,2", "--optimizer", "adam"]),
    );
    assert_eq!(Model::load(here.join("run/model.json")).unwrap().branch_count(), 1);
}

#[test]
fn stored_settings_are_held_to_the_limits_of_the_flags() {
    let folder = tempfile::tempdir().unwrap();
    let text = fs::read_to_string(project("tests/data/version-1/run/settings.json")).unwrap();
    for (key, value) in [
        ("hidden", json!([])),
        ("hidden", json!([2, 0])),
        ("starts", json!(0)),
        ("branches", json!(1000)),
        ("evaluations", json!(0)),
        ("smoothing", json!(-1.0)),
    ] {
        let mut stored: Value = serde_json::from_str(&text).unwrap();
        stored["settings"][key] = value;
        fs::write(folder.path().join("settings.json"), stored.to_string()).unwrap();
        let words = ["settings.json", key, "out of range"];
        refuse(folder.path(), &["train", "--out", ".", "--resume"], &words);
    }
}

/// The files in tests/data/version-1 are never changed: every later release must open them.
#[test]
fn what_version_1_stored_still_opens() {
    let (folder, stored) = (tempfile::tempdir().unwrap(), project("tests/data/version-1"));
    fs::create_dir(folder.path().join("starts")).unwrap();
    for file in ["settings.json", "starts/000.json"] {
        fs::copy(stored.join("run").join(file), folder.path().join(file)).unwrap();
    }
    let out = folder.path().to_str().unwrap();
    succeed(&stored, &["train", "experiment/experiment.toml", "--out", out, "--resume"]);
    succeed(&stored, &["plot", "run", "--out", out]);
    // Scripts read these keys of run.json.
    let [before, now] = [&stored.join("run"), folder.path()].map(|run| {
serde_json::from_slice::<Value>(&fs::read(run.join("run.json")).unwrap()).unwrap()["record"].take()
});
    for (before, now) in [(&before, &now), (&before["experiments"][0], &now["experiments"][0])] {
        for (key, value) in before.as_object().unwrap() {
            assert_eq!(std::mem::discriminant(value), std::mem::discriminant(&now[key]), "{key}");
        }
    }
    assert!(now["notes"][0].as_str().unwrap().starts_with("The law is linear"));
    let [old, new] = [&stored.join("run"), folder.path()].map(|run| {
        let model = Model::load(run.join("model.json")).unwrap();
        let mut state = vec![0.0; 4 * model.branch_count()];
        model.point().plane_stress([0.01, 0.0, 0.0], 0.1, &mut state).unwrap().stress[0]
    });
    // A later search may end elsewhere within the noise.
    assert!((new / old - 1.0).abs() < 0.02, "{new} is not {old}");
}
