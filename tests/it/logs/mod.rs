//! Logs of curves as machines write them: their repairs, and the keys that steer them.
//!
//! The material is linear, with E(t) = 100 + 200 exp(−t / 2 s) MPa, so all that it does is a closed form.

mod repairs;
mod steering;
mod without_times;

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{refuse, succeed, viscogap};

const UNITS: &str = "version = 1\n[units]\nlength = \"mm\"\nforce = \"N\"\ntime = \"s\"\n";
const HEADER: &str = "time,strain,stress";
const COLUMNS: &str = "strain = \"strain\"\nstress = \"stress\"\n";
/// A wait, a ramp to 1 % in two seconds, and a hold, as `[time, strain]`.
const RELAXATION: [[f64; 2]; 4] = [[0.0, 0.0], [0.5, 0.0], [2.5, 0.01], [15.0, 0.01]];

fn modulus(time: f64) -> f64 {
    100.0 + 200.0 * (-time / 2.0).exp()
}

/// The strain under a stress of 1 MPa.
fn compliance(time: f64) -> f64 {
    (1.0 - 2.0 / 3.0 * (-time / 6.0).exp()) / 100.0
}

/// Time, strain and stress, for straight lines through the `[time, strain]` of a course.
fn exact(course: &[[f64; 2]], time: f64) -> [f64; 3] {
    course.windows(2).fold([time, 0.0, 0.0], |[_, strain, stress], pair| {
        let rate = (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]);
        let [since_start, since_end] = [0, 1].map(|end| (time - pair[end][0]).max(0.0));
        let moved = rate * (since_start - since_end);
        let viscous = 2.0 * rate * (modulus(since_end) - modulus(since_start));
        [time, strain + moved, stress + 100.0 * moved + viscous]
    })
}

/// A course, logged at 10 Hz.
fn logged(course: &[[f64; 2]]) -> Vec<[f64; 3]> {
    let count = (10.0 * course[course.len() - 1][0]) as u32;
    (0..=count).map(|row| exact(course, f64::from(row) / 10.0)).collect()
}

fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} is not near {expected}");
}

fn notice<'a>(result: &'a Value, code: &str) -> Option<&'a Value> {
    result["notices"].as_array().unwrap().iter().find(|notice| notice["code"] == code)
}

fn warnings(result: &Value) -> Vec<&str> {
    let all = result["notices"].as_array().unwrap().iter();
    all.filter(|own| own["severity"] == "warning")
        .map(|own| own["code"].as_str().unwrap())
        .collect()
}

/// The least and the greatest value of a quantity in the first curve that `inspect` lists.
fn ends(inspection: &Value, quantity: &str) -> [f64; 2] {
    [0, 1].map(|end| inspection["curves"][0][quantity][end].as_f64().unwrap())
}

/// A folder with logs and an experiment file.
struct Lab(TempDir);

impl Lab {
    /// With these rows as `log.csv`.
    fn new<const N: usize>(header: &str, rows: impl IntoIterator<Item = [f64; N]>) -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        lab.write("log.csv", header, rows);
        lab
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn write<const N: usize>(
        &self,
        name: &str,
        header: &str,
        rows: impl IntoIterator<Item = [f64; N]>,
    ) {
        let line = |row: [f64; N]| row.map(|value| format!("{value:.7e}")).join(",") + "\n";
        let rows: String = rows.into_iter().map(line).collect();
        fs::write(self.path().join(name), format!("{header}\n{rows}")).unwrap();
    }

    /// Describes `log.csv` by these keys alone.
    fn describe(&self, keys: &str) -> &Self {
        let text = format!("{UNITS}[[curve]]\nfile = \"log.csv\"\n{keys}\n");
        fs::write(self.path().join("experiment.toml"), text).unwrap();
        self
    }

    /// Describes `log.csv` by its columns `strain` and `stress`, and these keys.
    fn steer(&self, keys: &str) -> &Self {
        self.describe(&format!("{COLUMNS}{keys}"))
    }

    /// Lets `init` describe a specimen of 50 mm by 20 mm². Returns what it writes and what it warns of.
    fn init(&self) -> [String; 2] {
        let arguments = ["init", ".", "--length", "50", "--width", "10", "--thickness", "2"];
        let output = viscogap(self.path(), &arguments).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{said}");
        [fs::read_to_string(self.path().join("experiment.toml")).unwrap(), said]
    }

    fn inspect(&self) -> Value {
        serde_json::from_str(&succeed(self.path(), &["inspect", "experiment.toml", "--json"]))
            .unwrap()
    }

    fn refuses(&self, words: &[&str]) {
        refuse(self.path(), &["inspect", "experiment.toml"], words);
    }

    /// Returns the record in `run.json`.
    fn train(&self, flags: &[&str]) -> Value {
        succeed(
            self.path(),
            &[&["train", "experiment.toml", "--out", "law", "--force"], flags].concat(),
        );
        let run = fs::read(self.path().join("law/run.json")).unwrap();
        serde_json::from_slice::<Value>(&run).unwrap()["record"].take()
    }

    fn train_linear(&self) -> Value {
        self.train(&["--law", "linear"])
    }

    /// Asserts that the linear law has the material's E(t), from half a second to ten.
    fn assert_gives_the_material(&self, share: f64) -> Value {
        let run = self.train_linear();
        for (time, value, _) in
            relaxation(&run).into_iter().filter(|at| (0.5..10.0).contains(&at.0))
        {
            assert_near(value, modulus(time), share);
        }
        run
    }
}

/// Each time of a run's E(t), with the value and its band.
fn relaxation(run: &Value) -> Vec<(f64, f64, [f64; 2])> {
    let (curves, number) = (&run["curves"], |value: &Value| value.as_f64().unwrap());
    let at = |(index, time): (usize, &Value)| {
        let band = [0, 1].map(|end| number(&curves["relaxation"]["band"][index][end]));
        (number(time), number(&curves["relaxation"]["values"][index]), band)
    };
    curves["times"].as_array().unwrap().iter().enumerate().map(at).collect()
}
