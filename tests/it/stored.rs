//! What the `init` of earlier releases wrote still opens. tests/data/init/make.py wrote the files.

use std::fs;

use serde_json::{Value, json};

use crate::columns::assert_close;
use crate::support::{project, succeed};

/// The wanted experiment files of both releases, each after the name of its sample.
fn stored(is_wanted: impl Fn(&str) -> bool) -> Vec<(String, String)> {
    let folders = ["release-1", "release-2"].map(|name| project("tests/data/init").join(name));
    let paths = folders.iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let files = paths.map(|entry| {
        let path = entry.unwrap().path();
        (path.file_stem().unwrap().display().to_string(), fs::read_to_string(path).unwrap())
    });
    files.filter(|(_, description)| is_wanted(description)).collect()
}

/// What `inspect` says of an experiment file beside its sample and 21 frames of 20 points.
fn open(sample: &str, description: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write(sample, &fs::read_to_string(project("tests/data/init/samples").join(sample)).unwrap());
    write("experiment.toml", description);
    for frame in (0..=20).map(f64::from) {
        let point = |at: u8| {
            let [x, y] = [at % 5, at / 5].map(|index| f64::from(1 + 2 * index));
            format!("{},{x},{y},{},{}\n", frame / 2.0, frame * x / 1e3, -0.3 * frame * y / 1e3)
        };
        let points: String = (0..20).map(point).collect();
        write(&format!("frame_{frame}.csv"), &format!("time,x,y,u,v\n{points}"));
    }
    serde_json::from_str(&succeed(folder.path(), &["inspect", "experiment.toml", "--json"]))
        .unwrap()
}

#[track_caller]
fn assert_has_the_log(facts: &Value, description: &str) {
    assert_eq!([&facts["nodes"], &facts["frames"]], [20, 21], "{description}");
    for (found, expected) in
        [(&facts["boundaries"][1]["force"]["max"], 250.0), (&facts["times"][20], 10.0)]
    {
        assert_close(&[found.as_f64().unwrap()], &[expected], 1e-9, description);
    }
}

#[test]
fn full_field_tests_open_with_their_forces_and_times() {
    let files = stored(|description| description.contains("[forces]"));
    assert_eq!(files.len(), 14);
    for (sample, description) in files {
        // Release 2 asked for the scale of a force in volts, so its users have set one.
        let description = description.replace("# scale = 1000.0", "scale = 1.0");
        assert_has_the_log(&open(&sample, &description), &description);
    }
}

/// Release 1 did not know that column for a clock, so its users named it.
#[test]
fn the_times_of_labview_may_be_named_x_value() {
    for (sample, is_doubted) in [("plain.lvm", false), ("volts.lvm", true)] {
        let path = project(&format!("tests/data/init/release-1/{sample}.toml"));
        let description = fs::read_to_string(path)
            .unwrap()
            .replace("[forces]\n", "[forces]\ntime = \"X_Value\"\n");
        let facts = open(sample, &description);
        assert_has_the_log(&facts, &description);
        assert_eq!(facts["notices"].to_string().contains("force-in-volts"), is_doubted);
    }
}

#[test]
fn a_file_of_steps_without_a_sheet_gives_all_its_isotherms_and_no_master_curve() {
    let files = stored(|description| description.contains("[[dma]]"));
    assert_eq!(files.len(), 2);
    for (sample, description) in files {
        let sweep = &open(&sample, &description)["dma"][0];
        assert_eq!([&sweep["points"], &sweep["isotherms"]], [8, 2], "{sample}");
        assert_eq!(sweep["storage"], json!([1960.0, 2280.0]), "{sample}");
    }
}
