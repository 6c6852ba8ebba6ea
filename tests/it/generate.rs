//! `generate`: the folder that it writes, and the recipes that it refuses.

use std::fs;
use std::path::Path;

use tempfile::tempdir;

use crate::columns::{Columns, assert_close};
use crate::support::{golden, project, refuse, succeed};

type Changes<'a> = &'a [(&'a str, &'a str)];

/// The coupon with its first `from` replaced by `to`, for each pair.
pub fn coupon(changes: Changes) -> String {
    let text = fs::read_to_string(project("datasets/coupon.toml")).unwrap();
    changes.iter().fold(text, |text, (from, to)| {
        assert!(text.contains(from), "{from}");
        text.replacen(from, to, 1)
    })
}

pub fn table(path: impl AsRef<Path>) -> Columns {
    Columns::parse(&fs::read_to_string(path).unwrap())
}

/// 10 × 4 × 2 on rollers, E = 7.5 and ν = 0.25, pulled by 0.01 times the factors in load.csv.
const BAR: &str = "version = 1
thickness = 2
specimen.outline = [[0, 0], [10, 0], [10, 4], [0, 4]]
mesh = { element = 'quad4', size = 1 }
time = { times = [0, 30, 60, 120] }
course.pull = { kind = 'table', file = 'load.csv' }
material = { bulk = 5, shear = 3 }
grip = [
  { side = 'left', sliding = true },
  { side = 'bottom', sliding = true },
  { side = 'right', sliding = true, displacement = 0.01, course = 'pull' },
]";

#[test]
fn a_bar_follows_hookes_law_under_a_course_from_a_spreadsheet() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("bar.toml"), BAR).unwrap();
    fs::write(folder.join("load.csv"), "\u{feff}Time [min];Factor\r\n0;0\r\n1,0;10\r\n2;-5\r\n")
        .unwrap();
    let printed = succeed(folder, &["generate", "bar.toml", "--csv"]);
    let data = folder.join("runs/bar-data-1");
    assert_eq!(folder.join(printed.trim()), data.join("experiment.toml"));
    assert_close(&table(data.join("forces.csv"))["right"], &[0.0, 0.3, 0.6, -0.3], 1e-10, "force");
    let (nodes, moved) = (table(data.join("nodes.csv")), table(data.join("displacements.csv")));
    for (position, component, strain) in [("x", "ux", -0.005), ("y", "uy", 0.00125)] {
        let expected: Vec<_> = nodes[position].iter().map(|at| strain * at).collect();
        assert_close(&moved[component][3 * expected.len()..], &expected, 1e-10, component);
    }
    let truth = table(data.join("truth.csv"));
    let stresses: Vec<_> = truth["e11"].iter().map(|strain| 7.5 * strain).collect();
    assert_close(&truth["s11"], &stresses, 1e-9, "true stress");
    assert!(stresses.iter().any(|&stress| stress > 0.07));

    fs::write(folder.join("load.csv"), "time,factor\n0,0\n2,1\n1,0\n").unwrap();
    refuse(folder, &["generate", "bar.toml"], &["load.csv", "line 4", "rising"]);
}

/// The loss and `predict` share no assembly and no time loop with the solver.
#[test]
fn the_true_model_has_no_equilibrium_gap_and_predicts_the_truth() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    for element in ["tri3", "quad4", "tri6"] {
        let recipe = coupon(&[("tri3", element), ("frames = 50", "frames = 12\nsubsteps = 1")]);
        fs::write(folder.join("recipe.toml"), recipe).unwrap();
        let model = golden("two-branch.model.json");
        succeed(folder, &["generate", "recipe.toml", "--model", &model, "--out", element]);
        let data = folder.join(element);
        let loss = succeed(&data, &["loss", "truth.model.json", "experiment.toml", "--json"]);
        let loss: serde_json::Value = serde_json::from_str(&loss).unwrap();
        // The square of the solver's tolerance, with room for forces of some newtons.
        assert!(loss["loss"].as_f64().unwrap() < 1e-16, "{element}: {}", loss["loss"]);
        let predicted = Columns::parse(&succeed(&data, &["predict", &model, "truth.csv"]));
        for stress in ["s11", "s22", "s12"] {
            assert_close(&predicted[stress], &table(data.join("truth.csv"))[stress], 1e-9, stress);
        }
    }
}

#[test]
fn the_seed_decides_the_noise_and_the_threads_do_not() {
    let folder = tempdir().unwrap();
    let data = |out: &str, options: &[&str]| {
        succeed(
            folder.path(),
            &[&["generate", "coupon", "--noise", "--out", out], options].concat(),
        );
        ["displacements.parquet", "forces.csv", "truth.csv"]
            .map(|file| fs::read(folder.path().join(out).join(file)).unwrap())
    };
    let first = data("a", &["--seed", "1", "--threads", "1"]);
    assert!(first == data("b", &["--seed", "1", "--threads", "3"]));
    let other = data("c", &["--seed", "2"]);
    assert!(first[0] != other[0] && first[1] != other[1] && first[2] == other[2]);
}

#[test]
fn a_folder_with_files_is_written_to_only_by_force() {
    let folder = tempdir().unwrap();
    let forces = folder.path().join("forces.csv");
    fs::write(&forces, "measured").unwrap();
    refuse(folder.path(), &["generate", "coupon", "--out", "."], &["not empty", "--force"]);
    refuse(folder.path(), &["generate", "coupon", "--out", "forces.csv"], &["is a file"]);
    assert_eq!(fs::read_to_string(&forces).unwrap(), "measured");
    succeed(folder.path(), &["generate", "coupon", "--out", ".", "--force"]);
    assert_eq!(table(&forces)["time"].len(), 50);
}

#[test]
fn a_faulty_recipe_is_refused_with_its_place_and_leaves_nothing_behind() {
    let second_hole = "[[specimen.hole]]\ncentre = [24, 14]\nradii = [3, 3]\n\n[mesh]";
    let clamp = "[[grip]] # clamped and at rest\nside = \"left\"";
    let faults: [(Changes, &[&str]); 22] = [
        (&[("[mesh]", second_hole)], &["specimen.hole 2", "overlap"]),
        (&[("[19, 12.5]", "[2, 12.5]")], &["specimen.hole 1", "inside the outline"]),
        (&[("[40, 0], [40, 24]", "[40, 24], [40, 0]")], &["specimen.outline", "cross"]),
        (&[(clamp, ""), ("displacement = 0.6", "force = 1")], &["grip", "no support"]),
        (&[(clamp, "")], &["grip", "not strained", "no support"]),
        (&[("bulk = 5.0", "bulk = -5.0")], &["material.bulk", "-5", "positive"]),
        (&[("shear = 7.0", "shear = -7.0")], &["material.branch 1", "negative"]),
        (&[("bulk_viscosity = 4.0", "")], &["material.branch 1", "bulk_time"]),
        (&[("thickness = 2.0", "thickness = 0")], &["thickness", "positive"]),
        (&[("thickness = 2.0", "thickness = nan")], &["thickness", "out of range"]),
        (&[("thickness = 2.0", "thikness = 2.0")], &["line 4", "unknown key `thikness`"]),
        (&[("version = 1", "version = 2")], &["version", "unknown version 2"]),
        (&[("length = \"mm\"", "length = \"ell\"")], &["units.length", "`ell`"]),
        (&[("size = 3.0", "size = 0.001")], &["mesh.size", "million"]),
        (&[("\"tri3\"", "\"hex8\"")], &["line 20", "hex8", "tri6"]),
        (&[("step = 0.1", "step = -0.1")], &["time", "rise"]),
        (&[("frames = 50", "frames = 50\nsubsteps = 2000")], &["time", "substeps"]),
        (&[("course = \"pull\"", "course = \"push\"")], &["grip 2 (right)", "no course `push`"]),
        (&[("[0.2, 0.6]", "[0.6, 0.2]")], &["course.pull", "knot_spacing"]),
        (&[("side = \"right\"", "side = \"top\"")], &["grip 2 (top)", "touches"]),
        (&[("side = \"right\"", "edge = 9")], &["grip 2", "from 1 to 4"]),
        (&[("displacement = 0.6", "displacement = 0")], &["grip", "nothing loads"]),
    ];
    let folder = tempdir().unwrap();
    for (changes, words) in faults {
        fs::write(folder.path().join("bad.toml"), coupon(changes)).unwrap();
        refuse(folder.path(), &["generate", "bad.toml"], &[words, &["bad.toml"]].concat());
    }
    refuse(folder.path(), &["generate", "triaxial"], &["no such file", "uniaxial, biaxial"]);
    refuse(folder.path(), &["generate", &golden("experiment.toml")], &["not a recipe"]);
    assert!(!folder.path().join("runs").exists());
}

fn rigged(keys: &str) -> String {
    format!("{}\n[rig]\n{keys}\n", coupon(&[("frames = 50", "frames = 10\nsubsteps = 3")]))
}

#[test]
fn a_rig_writes_points_and_a_log_of_every_step() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    let generate = |out: &str, keys: &str, options: &[&str]| {
        fs::write(folder.join("rig.toml"), rigged(&format!("spacing = 1\nnoise = 1e-4\n{keys}")))
            .unwrap();
        succeed(folder, &[&["generate", "rig.toml", "--out", out], options].concat());
    };
    let read = |file: &str, out: &str| fs::read_to_string(folder.join(out).join(file)).unwrap();
    generate("a", "", &["--csv"]);
    generate("b", "delay = 0.0", &["--csv", "--noise", "--seed", "0", "--threads", "1"]);
    generate("c", "", &["--csv", "--seed", "1"]);
    generate("d", "", &[]);
    assert!(read("frames.csv", "a").starts_with("time,x,y,u,v\n0,3,1,0,0\n"));
    assert!(read("frames.csv", "a") == read("frames.csv", "b"));
    assert!(read("frames.csv", "a") != read("frames.csv", "c"));
    assert!(read("machine.csv", "a").starts_with("time,force\n"));
    assert_eq!(read("machine.csv", "a").lines().count(), 1 + 28);
    assert!(!read("experiment.toml", "b").contains("delay"));

    let text = read("experiment.toml", "d");
    assert!(text.contains("substeps = 3\nwidth = 24.0\n") && text.contains("delay = 0.0\n"));
    viscogap::Experiment::load(folder.join("d/experiment.toml")).unwrap();
}

#[test]
fn a_rig_that_cannot_record_is_refused() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    let finite = "[material]\nkinematics = 'finite'";
    for (text, words) in [
        (rigged("noise = 0.1"), ["missing", "spacing"]),
        (rigged("spacing = 0"), ["rig.spacing", "positive"]),
        (rigged("spacing = 1e-20"), ["rig.spacing", "wider"]),
        (rigged("spacing = 30"), ["sees 0 points", "smaller"]),
        (rigged("spacing = 1\nsubset = 100"), ["rig.subset", "30 spacings"]),
        (rigged("spacing = 1\nout_of_plane = 400"), ["rig.out_of_plane", "4e-4"]),
        (rigged("spacing = 1\nwarm_up = 1e-4"), ["rig.warm_up_time", "no time"]),
        (rigged("spacing = 1\n[noise]"), ["noise", "force_noise"]),
        (rigged("spacing = 1").replace("side = \"left\"", "edge = 4"), ["grip 1", "`side`"]),
        (
            rigged("spacing = 1\nanisotropy = 0.1").replace("[material]", finite),
            ["rig.anisotropy", "small strain"],
        ),
    ] {
        fs::write(folder.join("rig.toml"), text).unwrap();
        refuse(folder, &["generate", "rig.toml"], &words);
    }
    refuse(folder, &["generate", "coupon", "--seed", "1"], &["--seed", "--noise"]);
}
