//! The files that labs have, from `init` to the numbers that training gets.

mod frames;
mod logs;
mod meshes;
mod steps;
mod workbooks;

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::bar::Bar;
use crate::columns::assert_close;
use crate::support::{project, refuse, succeed};

/// A folder of data.
struct Lab(TempDir);

impl Lab {
    fn empty() -> Self {
        Self(tempdir().unwrap())
    }

    fn with(name: &str, text: &str) -> Self {
        Self::empty().and(name, text)
    }

    /// The bar's frames as plain tables, and its log.
    fn bar() -> Self {
        Self::empty()
            .frames("x,y,u,v", |time, place| row(&[place, displacement(time, place)].concat()))
            .log("time,force", |time, force| row(&[time, force]))
    }

    fn and(self, name: &str, text: &str) -> Self {
        fs::create_dir_all(self.path().join(name).parent().unwrap()).unwrap();
        fs::write(self.path().join(name), text).unwrap();
        self
    }

    /// A file of `tests/data/tables`.
    fn and_sample(self, name: &str) -> Self {
        fs::copy(project("tests/data/tables").join(name), self.path().join(name)).unwrap();
        self
    }

    /// A file for each frame, with a line for each time and point.
    fn frames(self, header: &str, line: impl Fn(f64, [f64; 2]) -> String) -> Self {
        Bar::frame_times().enumerate().fold(self, |lab, (frame, time)| {
            let lines: Vec<_> = Bar::points().map(|place| line(time, place)).collect();
            lab.and(&format!("dic/frame_{frame}.csv"), &format!("{header}\n{}\n", lines.join("\n")))
        })
    }

    /// Ten readings a second, with a line for each time and force.
    fn log(self, header: &str, line: impl Fn(f64, f64) -> String) -> Self {
        let times = (0..=200).map(|row| f64::from(row) / 10.0);
        let lines: Vec<_> = times.map(|time| line(time, Bar::SOLID.force(time))).collect();
        self.and("log.csv", &format!("{header}\n{}\n", lines.join("\n")))
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn init_with(self, flags: &[&str]) -> Self {
        succeed(self.path(), &[&["init", "--force", "--thickness=2", "--width=8"], flags].concat());
        self
    }

    fn init(self) -> Self {
        self.init_with(&["--frame-rate=2"])
    }

    /// Runs `init`, and gives its warnings and notes.
    fn init_tells(&self) -> String {
        let arguments = ["init", "--force", "--thickness=2", "--width=8"];
        let output = crate::support::viscogap(self.path(), &arguments).output().unwrap();
        let told = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{told}");
        told
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    fn edit(self, name: &str, from: &str, to: &str) -> Self {
        let text = self.text(name);
        assert!(text.contains(from), "{from} is not in {text}");
        self.and(name, &text.replace(from, to))
    }

    /// Adds a line to a table of the experiment file.
    fn key(self, table: &str, line: &str) -> Self {
        self.edit("experiment.toml", &format!("\n[{table}]\n"), &format!("\n[{table}]\n{line}\n"))
    }

    fn inspect(&self, file: &str) -> Value {
        serde_json::from_str(&succeed(self.path(), &["inspect", file, "--json"])).unwrap()
    }

    fn experiment(&self) -> Value {
        self.inspect("experiment.toml")
    }

    #[track_caller]
    fn refuses(&self, file: &str, words: &[&str]) {
        refuse(self.path(), &["inspect", file, "--json"], words);
    }

    /// Trains a linear law, which must be the bar's. Returns what `inspect` says of the experiment.
    #[track_caller]
    fn is_the_bar(&self) -> Value {
        succeed(self.path(), &["train", "experiment.toml", "--law=linear", "--out=run"]);
        let run: Value = serde_json::from_str(&self.text("run/run.json")).unwrap();
        let young = run["record"]["curves"]["relaxation"]["values"].as_array().unwrap();
        let ends = [&young[0], &young[young.len() - 1]].map(number);
        assert_close(&ends, &[Bar::SOLID.young(0.05), 1500.0], 0.015, "E");
        fs::remove_dir_all(self.path().join("run")).unwrap();
        self.experiment()
    }
}

/// The bar also slides in its grip.
fn displacement(time: f64, [x, y]: [f64; 2]) -> [f64; 2] {
    let strain = Bar::strain(time);
    [strain * (x + 20.0), -Bar::POISSON * strain * (y - 3.0)]
}

fn row(values: &[f64]) -> String {
    values.iter().map(f64::to_string).collect::<Vec<_>>().join(",")
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// The values of the first notice with this code.
fn notice<'a>(facts: &'a Value, code: &str) -> Option<&'a Value> {
    facts["notices"]
        .as_array()
        .unwrap()
        .iter()
        .find(|notice| notice["code"] == code)
        .map(|notice| &notice["values"])
}

/// The unit, the least and the greatest value of a log's column.
fn column<'a>(facts: &'a Value, name: &str) -> (Option<&'a str>, [f64; 2]) {
    let column = facts["columns"].as_array().unwrap().iter().find(|column| column["name"] == name);
    let column = column.unwrap_or_else(|| panic!("no {name} in {facts}"));
    (column["unit"].as_str(), [number(&column["min"]), number(&column["max"])])
}

fn peak_force(experiment: &Value) -> f64 {
    number(&experiment["boundaries"][1]["force"]["max"])
}

#[test]
fn formats_that_are_not_read_are_refused_by_name() {
    let binary = "\0\u{1}\u{2}".repeat(40);
    for (name, text, words) in [
        ("B00001.vc7", &*binary, ["DaVis", "export the vectors"]),
        ("bar-0001_0.out", &binary, ["VIC", "CSV"]),
        ("series.zs2", &binary, ["testXpert", "Excel"]),
        ("log.dat", &format!("TDSm{binary}"), ["TDMS", ".lvm"]),
        ("new.mat", &format!("MATLAB 7.3 MAT-file{binary}"), ["MATLAB 7.3", "-v7"]),
        ("log.xls", "<html><table><tr><td>1</td></tr></table>", ["HTML", ".xlsx"]),
        (
            "bar_0020_0.tiff_U[mm].csv",
            "0,1;0,2;0,3\n0,1;0,2;0,3\n",
            ["MatchID matrix", "a row for each point"],
        ),
    ] {
        let lab = Lab::with(name, text);
        lab.refuses(name, &words);
        refuse(lab.path(), &["init"], &words);
    }
    let lab = Lab::empty();
    fs::write(lab.path().join("step_20.dat"), b"\x89HDF\r\n\x1a\n\0\0\0\0").unwrap();
    lab.refuses("step_20.dat", &["HDF5", "Istra4D", "export each frame"]);
    fs::rename(lab.path().join("step_20.dat"), lab.path().join("step_20.hdf5")).unwrap();
    let lab = lab.and("log.csv", "time,strain,stress\n0,0,0\n1,0.01,30\n2,0.01,20\n3,0.01,15\n");
    let output = crate::support::viscogap(lab.path(), &["init"]).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("step_20.hdf5: this is an HDF5 file"));
}

#[test]
fn names_of_points_stay_text_through_predict_and_a_spreadsheet() {
    let names = ["#1", "#2", "A", "=1+1", "-x", "@a", "+a,b", "007", "7", "1.10", "1.1", "-3"];
    let rows = names
        .map(|name| format!("\"{name}\",0,0,0,0\n\"{name}\",1,0.01,0,0\n").replace("\"#1\"", "#1"));
    let lab = Lab::with("history.csv", &format!("point,time,e11,e22,e12\n{}", rows.concat()));
    let model = crate::support::golden("paper.model.json");
    let predicted = succeed(lab.path(), &["predict", &model, "history.csv"]);
    let written: Vec<_> = predicted
        .lines()
        .skip(2)
        .step_by(2)
        .map(|line| line.split(",1.0,").next().unwrap())
        .collect();
    assert_eq!(
        written,
        ["#1", "#2", "A", "'=1+1", "'-x", "'@a", "\"'+a,b\"", "007", "7", "1.10", "1.1", "-3"]
    );
    let lab = lab.and("again.csv", &predicted);
    assert_eq!(succeed(lab.path(), &["predict", &model, "again.csv"]), predicted);

    let lab = lab.and("all.csv", "point,time,e11,e22,e12\n#1,0,0,0,0\n# a remark\n#1,1,0.01,0,0\n");
    assert_eq!(succeed(lab.path(), &["predict", &model, "all.csv"]).lines().count(), 3);
}
