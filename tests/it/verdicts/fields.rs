//! Points that go astray, and the keys that steer a full-field test.

use tempfile::tempdir;
use viscogap::{Boundary, Experiment, FieldRepair, Side};

use super::*;
use crate::columns::assert_close;
use crate::support::refuse;

const THICK: &str = "thickness = 2.0\nwidth = 8.0";

/// What `inspect` finds of the strip with these keys in `[displacements]`, and the codes of its notices.
fn read(folder: &Path, keys: &str) -> (Value, Vec<String>) {
    write_experiment(folder, THICK, &format!("{STRIP}{keys}"));
    let facts = succeed(folder, &["inspect", "experiment.toml", "--json"]);
    let experiment = Experiment::load(folder.join("experiment.toml")).unwrap();
    let codes = experiment.notices().iter().map(|notice| notice.code().to_owned());
    (serde_json::from_str(&facts).unwrap(), codes.collect())
}

fn has(codes: &[String], code: &str) -> bool {
    codes.iter().any(|own| own == code)
}

/// A neo-Hookean strip with G = 1 that is stretched twofold. `error` is added to its displacements.
fn write_rubber(folder: &Path, error: impl Fn(f64, [f64; 2]) -> [f64; 2]) {
    let points =
        (0..31 * 11).map(|point| [0.8 * f64::from(point % 31), 0.8 * f64::from(point / 31)]);
    let stretch = |time: f64| 1.0 + time / 20.0;
    let motion = |time: f64, [x, y]: [f64; 2]| {
        let [u, v] = error(time, [x, y]);
        [x * (stretch(time) - 1.0) + u, y * (stretch(time).powf(-0.5) - 1.0) + v]
    };
    let force = |time: f64| 16.0 * (stretch(time) - stretch(time).powi(-2));
    write_field(folder, &Vec::from_iter(points), motion, force);
}

#[test]
fn points_that_fold_the_mesh_are_named_and_the_law_is_trained_on_all_frames() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    // Two points of the rim slip across their neighbours in the last seconds.
    write_rubber(here, |time, [x, y]| {
        [0.0, if time > 17.0 && y > 7.9 && (11.9..12.9).contains(&x) { -0.9 } else { 0.0 }]
    });
    for keys in ["", "repairs = { outliers = false }"] {
        let (facts, codes) = read(here, keys);
        assert!(facts["frames"] == 41 && (keys.is_empty() || has(&codes, "strays-left-out")));
        let record = train(here, &["--branches=0"]);
        let shear = record["small_strain"]["shear"].as_f64().unwrap();
        assert_close(&[shear], &[1.0], 0.02, "the shear modulus");
    }
    let warning = told(here, &["inspect", "experiment.toml"]);
    assert!(warning.contains("frame 36") && warning.contains("(12, 8)"), "{warning}");
    assert!(has(&read(here, "repairs = false").1, "element-inverted"));
}

#[test]
fn a_small_patch_that_is_lost_for_good_does_not_end_the_test() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    for (is_lasting, frames) in [(true, 41), (false, 37)] {
        write_rubber(here, |time, [x, y]| {
            let since = if is_lasting { time - 18.5 } else { time - 10.0 };
            let is_lost = (0.0..2.0).contains(&since) && y > 4.5 && (10.0..14.0).contains(&x);
            [if is_lost { f64::NAN } else { 0.0 }; 2]
        });
        assert_eq!(read(here, "").0["frames"], frames);
    }
}

#[test]
fn a_wild_frame_is_refused_on_loading_by_the_number_that_excludes_it() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    write_rubber(here, |time, [x, _]| [if time == 8.0 { -2.0 * x * (x / 24.0) } else { 0.0 }, 0.0]);
    write_experiment(here, THICK, &format!("{STRIP}start = 1.0\nreference = 'first'"));
    refuse(here, &["inspect", "experiment.toml"], &["frame 17 at 8 s", "`exclude`"]);
    assert_eq!(read(here, "exclude = { frames = [17, [38, 45]] }").0["frames"], 36);
    for (frames, words) in [("42", "from 1 to 41"), ("[9, 3]", "no frame"), ("[1, 41]", "is left")]
    {
        write_experiment(here, THICK, &format!("{STRIP}exclude = {{ frames = [{frames}] }}"));
        refuse(here, &["inspect", "experiment.toml"], &["exclude", words]);
    }
}

#[test]
fn each_repair_has_a_switch() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    let spoilt = |time: f64, point: [f64; 2]| {
        let [u, v] = motion_of_bar(time, point);
        match (time, point[0]) {
            (6.0, 12.0) if point[1] < 1.0 => [f64::NAN; 2],
            (7.0, 10.0) if (3.0..5.0).contains(&point[1]) => [u + 0.1, v],
            _ => [u + 0.01 * time, v],
        }
    };
    write_field(here, &Vec::from_iter(Bar::points()), spoilt, |t| Bar::SOLID.force(t) + 3.0);
    let repaired = |keys: &str| {
        let codes = read(here, keys).1;
        let experiment = Experiment::load(here.join("experiment.toml")).unwrap();
        let mended = experiment.notices().iter().find(|own| own.code() == "points-mended").unwrap();
        let [filled, outliers] = ["filled", "outliers"].map(|name| mended.value(name) > Some(0.0));
        let [moved, tared, slack] = ["rigid-motion-removed", "offset-subtracted", "slack-removed"]
            .map(|own| has(&codes, own));
        [filled, outliers, moved, tared, slack]
    };
    assert_eq!((repaired(""), repaired("repairs = false")), ([true; 5], [false; 5]));
    for (index, name) in
        ["lost_values", "outliers", "rigid_motion", "zero", "slack"].iter().enumerate()
    {
        let expected: [bool; 5] = std::array::from_fn(|other| other != index);
        assert_eq!(repaired(&format!("repairs = {{ {name} = false }}")), expected, "{name}");
    }
    write_experiment(here, THICK, &format!("{STRIP}repairs = {{ outlier = false }}"));
    refuse(here, &["inspect", "experiment.toml"], &["outlier`", "`outliers`"]);
}

#[test]
fn slack_that_is_most_of_the_travel_is_removed_only_when_asked() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    let motion = |time: f64, [x, y]: [f64; 2]| [x, -0.35 * y].map(|arm| 1e-3 * time * arm);
    let force = |time: f64| 50.0 * (time - 10.0).max(0.0);
    write_field(here, &Vec::from_iter(Bar::points()), motion, force);
    for (keys, frames, is_warned_of) in [
        ("", 41, true),
        ("repairs = { slack = false }", 41, false),
        ("repairs = { slack = true, toe = false }", 21, false),
    ] {
        let (facts, codes) = read(here, keys);
        assert_eq!(
            (&facts["frames"], has(&codes, "start-left-alone")),
            (&frames.into(), is_warned_of)
        );
    }
}

#[test]
fn arrays_take_the_same_settings_and_count_their_frames_from_zero() {
    let (times, points) = (Vec::from_iter(Bar::frame_times()), Vec::from_iter(Bar::points()));
    let frame = |&time: &f64| Vec::from_iter(points.iter().map(|&at| motion_of_bar(time, at)));
    let bar = |times: &[f64]| {
        let force: Vec<_> = times.iter().map(|&time| Bar::SOLID.force(time)).collect();
        let frames: Vec<_> = times.iter().map(frame).collect();
        let bar = Experiment::from_points(times, &points, &frames).thickness(2.0).width(8.0);
        let sides = [Side::Left, Side::Right].map(|side| Boundary::side(side).force(&force));
        let bar = sides.into_iter().fold(bar, |bar, side| bar.boundary(side));
        bar.without_repairs().repair(FieldRepair::RigidMotion, true)
    };
    let steered = bar(&times).start(1.0).end(15.0).exclude_frames(10..=12).build().unwrap();
    assert!(steered == bar(&[&times[2..10], &times[13..=30]].concat()).build().unwrap());
    let codes: Vec<_> = steered.notices().iter().map(|notice| notice.code().to_owned()).collect();
    assert!(has(&codes, "rigid-motion-removed"));
    assert!(bar(&times).exclude_frames(40..).build().is_err());
}
