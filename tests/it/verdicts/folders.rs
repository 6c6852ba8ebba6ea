//! Run folders hold one run, in one system of units.

use std::process::Stdio;
use std::time::Duration;

use tempfile::tempdir;

use super::*;
use crate::support::refuse;

#[test]
fn resuming_notices_the_same_numbers_in_other_units() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    write_experiment(here, "", &write_curve(here, "bar", curve_of_bar));
    train(here, &[]);
    let (path, resume) = (here.join("experiment.toml"), ["train", "--out=law", "--resume"]);
    let text = fs::read_to_string(&path).unwrap();
    // The settings that releases 1 and 2 stored state no units.
    for are_stated in [true, false] {
        let mut settings = read_json(here.join("law/settings.json"));
        settings.as_object_mut().unwrap().retain(|key, _| are_stated || key != "units");
        fs::write(here.join("law/settings.json"), settings.to_string()).unwrap();
        fs::write(&path, text.replace("'s'", "'min'")).unwrap();
        refuse(here, &resume, &["units", "MPa and s, not in MPa and min"]);
        fs::write(&path, &text).unwrap();
        succeed(here, &resume);
    }
}

#[test]
fn a_forced_run_that_is_killed_keeps_the_old_one_whole_and_apart() {
    let folder = tempdir().unwrap();
    let (here, law) = (folder.path(), folder.path().join("law"));
    write_experiment(here, "", &write_curve(here, "bar", curve_of_bar));
    train(here, &[]);
    fs::write(law.join("figures/mine.txt"), "a sketch").unwrap();
    let results = ["model.json", "run.json", "report.html", "history.csv", "figures/mine.txt"];
    let before = results.map(|name| fs::read(law.join(name)).unwrap());

    for evaluations in ["999998", "999999"] {
        let endless = ["--optimizer=adam", "--threads=1", "--evaluations", evaluations];
        let arguments = [["train", "experiment.toml", "--out=law", "--force"], endless].concat();
        let mut child = viscogap(here, &arguments).stderr(Stdio::null()).spawn().unwrap();
        let settings = || fs::read_to_string(law.join("settings.json")).unwrap_or_default();
        while !settings().contains(evaluations) && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(2));
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(results.iter().all(|name| !law.join(name).exists()));
        assert!(
            results.map(|name| fs::read(law.join("replaced-run").join(name)).unwrap()) == before
        );
    }
    train(here, &[]);
    assert!(results.iter().all(|name| law.join(name).exists()));
    assert!(!law.join("replaced-run").exists());
}
