//! A law that is wrong, or used where it was not tested, says so.

mod conditions;
mod fields;
mod fits;
mod folders;
mod prediction;
mod specimens;
mod temperature;

use std::fmt::Write;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::bar::Bar;
use crate::support::{succeed, viscogap};

const UNITS: &str = "[units]\nlength = 'mm'\nforce = 'N'\ntime = 's'\n";
/// The keys of a strip that [`write_field`] has written. More keys of `[displacements]` may follow.
const STRIP: &str = "[forces]\nfile = 'machine.csv'\ndelay = 0.0
    [[boundary]]\nname = 'left'\nside = 'left'\nforce = 'force'
    [[boundary]]\nname = 'right'\nside = 'right'\nforce = 'force'
    [displacements]\nfile = 'frames.csv'\n";

/// Writes experiment.toml with these keys at its top, and these tables.
fn write_experiment(folder: &Path, top: &str, tables: &str) {
    let text = format!("version = 1\n{top}\n{UNITS}{tables}");
    fs::write(folder.join("experiment.toml"), text).unwrap();
}

/// Writes the curve whose `row` gives the strain and the stress at a time, and returns its table of keys.
fn write_curve(folder: &Path, name: &str, row: impl Fn(f64) -> [f64; 2]) -> String {
    let mut text = "time,strain,stress\n".to_owned();
    for time in (0..=80).map(|step| 0.25 * f64::from(step)) {
        let [strain, stress] = row(time);
        writeln!(text, "{time},{strain},{stress}").unwrap();
    }
    fs::write(folder.join(format!("{name}.csv")), text).unwrap();
    format!("[[curve]]\nfile = '{name}.csv'\nstrain = 'strain'\nstress = 'stress'\n")
}

fn curve_of_bar(time: f64) -> [f64; 2] {
    [Bar::strain(time), Bar::SOLID.force(time) / 16.0]
}

/// Writes 41 frames in 20 s of these `points`, and their force.
fn write_field(
    folder: &Path,
    points: &[[f64; 2]],
    mut displacement: impl FnMut(f64, [f64; 2]) -> [f64; 2],
    force: impl Fn(f64) -> f64,
) {
    let (mut frames, mut log) = ("time,x,y,u,v\n".to_owned(), "time,force\n".to_owned());
    for time in Bar::frame_times() {
        writeln!(log, "{time},{}", force(time)).unwrap();
        for &[x, y] in points {
            let [u, v] = displacement(time, [x, y]);
            writeln!(frames, "{time},{x},{y},{u},{v}").unwrap();
        }
    }
    fs::write(folder.join("frames.csv"), frames).unwrap();
    fs::write(folder.join("machine.csv"), log).unwrap();
}

fn motion_of_bar(time: f64, [x, y]: [f64; 2]) -> [f64; 2] {
    [x, -Bar::POISSON * y].map(|arm| arm * Bar::strain(time))
}

fn read_json(path: impl AsRef<Path>) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Trains on experiment.toml into law/, with one flag for `how`, and returns the run's record.
fn record_of(folder: &Path, how: &str, flags: &[&str]) -> Value {
    let common = ["train", "experiment.toml", how, "--out=law", "--force"];
    succeed(folder, &[&common, flags].concat());
    read_json(folder.join("law/run.json"))["record"].take()
}

/// The record of the classical law.
fn train(folder: &Path, flags: &[&str]) -> Value {
    record_of(folder, "--law=linear", flags)
}

/// The record of the default search, with few starts.
fn search(folder: &Path, flags: &[&str]) -> Value {
    record_of(folder, "--starts=4", flags)
}

/// The column of this name that `predict` gives for the law in `model`, on a `history` as CSV.
fn predicted(folder: &Path, model: &str, (mode, history): (&str, &str), column: &str) -> Vec<f64> {
    fs::write(folder.join("history.csv"), history).unwrap();
    let text = succeed(folder, &["predict", model, "history.csv", "--mode", mode]);
    let mut lines = text.lines().map(|line| line.split(','));
    let place = lines.next().unwrap().position(|name| name == column).unwrap();
    lines.map(|mut cells| cells.nth(place).unwrap().parse().unwrap()).collect()
}

/// A fixed, irregular number between −1 and 1 for each `key`.
fn jitter(key: f64) -> f64 {
    (1e4 * (12.9898 * key).sin()).fract()
}

fn notice<'a>(record: &'a Value, code: &str) -> Option<&'a Value> {
    record["notices"].as_array().unwrap().iter().find(|notice| notice["code"] == code)
}

/// Standard error of a command that must succeed.
fn told(folder: &Path, arguments: &[&str]) -> String {
    let output = viscogap(folder, arguments).output().unwrap();
    let text = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{text}");
    text
}
