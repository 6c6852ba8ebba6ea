//! DMA sweeps and tables of relaxation and creep, as instruments write them.
//!
//! All samples are of one resin: `E(t) = 20 + 180 exp(−t / 2 s) + 1300 exp(−t / 0.02 s)` MPa at 25 °C, with
//! `G = E / 2.9`, and WLF's C₁ = 9 and C₂ = 120 K.

mod layouts;
mod shifts;
mod side_by_side;
mod steering;

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use crate::columns::Columns;
use crate::support::{succeed, viscogap};

const UNITS: &str = "version = 1\n[units]\nlength = \"mm\"\nforce = \"N\"\ntime = \"s\"\n";
const LONG_TERM: f64 = 20.0;
/// The modulus and the relaxation time of each.
const BRANCHES: [[f64; 2]; 2] = [[180.0, 2.0], [1300.0, 0.02]];

/// `log₁₀ a_T`
fn decades(celsius: f64) -> f64 {
    -9.0 * (celsius - 25.0) / (120.0 + celsius - 25.0)
}

/// The storage and the loss modulus.
fn dynamic(hertz: f64, celsius: f64) -> [f64; 2] {
    BRANCHES.iter().fold([LONG_TERM, 0.0], |[storage, loss], [modulus, time]| {
        let x = TAU * hertz * time * 10_f64.powf(decades(celsius));
        [storage + modulus * x * x / (1.0 + x * x), loss + modulus * x / (1.0 + x * x)]
    })
}

fn relaxation(time: f64, celsius: f64) -> f64 {
    let reduced = time / 10_f64.powf(decades(celsius));
    LONG_TERM + BRANCHES.iter().map(|[modulus, own]| modulus * (-reduced / own).exp()).sum::<f64>()
}

/// At 25 °C, by partial fractions of `1 / (s E*(s))`. Its poles are the roots of a quadratic.
fn compliance(time: f64) -> f64 {
    let [[e1, t1], [e2, t2]] = BRANCHES;
    let (a, b) = (t1 * t2 * (LONG_TERM + e1 + e2), LONG_TERM * (t1 + t2) + e1 * t1 + e2 * t2);
    let poles =
        [1.0, -1.0].map(|sign| (sign * (b * b - 4.0 * a * LONG_TERM).sqrt() - b) / (2.0 * a));
    let term =
        |s: &f64| (1.0 + s * t1) * (1.0 + s * t2) / (s * (2.0 * a * s + b)) * (s * time).exp();
    1.0 / LONG_TERM + poles.iter().map(term).sum::<f64>()
}

/// Five values to a decade, between these powers of ten.
fn spaced(first: i32, last: i32) -> impl Iterator<Item = f64> + Clone {
    (5 * first..=5 * last).map(|index| 10_f64.powf(f64::from(index) / 5.0))
}

/// Below `header`, a row for each frequency at 25 °C, from that frequency in Hz and the two moduli.
fn sweep(header: &str, row: impl Fn(f64, [f64; 2]) -> String) -> String {
    format!("{header}\n")
        + &spaced(-3, 3).map(|hertz| row(hertz, dynamic(hertz, 25.0)) + "\n").collect::<String>()
}

fn plain_sweep(header: &str) -> String {
    sweep(header, |hertz, [storage, loss]| format!("{hertz},{storage},{loss}"))
}

/// From 5 to 55 °C, and from 0.1 to 100 Hz.
fn isotherms() -> String {
    let mut text = "Temperature [°C],Frequency [Hz],E' [MPa],E'' [MPa]\n".to_owned();
    for celsius in [5.0, 15.0, 25.0, 35.0, 45.0, 55.0] {
        for hertz in spaced(-1, 2) {
            let [storage, loss] = dynamic(hertz, celsius);
            text += &format!("{celsius},{hertz},{storage},{loss}\n");
        }
    }
    text
}

/// A folder with some files.
struct Lab(TempDir);

impl Lab {
    fn with(files: &[(&str, &str)]) -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| fs::write(lab.path().join(name), text).unwrap());
        lab
    }

    /// `data.csv`, and an experiment with these tables.
    fn described(data: &str, tables: &str) -> Self {
        Self::with(&[("data.csv", data), ("experiment.toml", &format!("{UNITS}{tables}\n"))])
    }

    /// `data.csv` as a `[[dma]]` with these keys.
    fn of_dma(data: &str, keys: &str) -> Self {
        Self::described(data, &format!("[[dma]]\nfile = \"data.csv\"\n{keys}"))
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    /// Writes the experiment file, and returns what `init` warns of.
    fn init(&self) -> String {
        let output = viscogap(self.path(), &["init", "."]).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && !said.contains("does not load"), "{said}");
        said
    }

    fn inspect(&self) -> Value {
        serde_json::from_str(&succeed(self.path(), &["inspect", "experiment.toml", "--json"]))
            .unwrap()
    }

    /// Returns the run's record.
    fn train(&self, flags: &[&str]) -> Value {
        let command = ["train", "experiment.toml", "--out", "law", "--force", "--starts", "1"];
        succeed(self.path(), &[&command, flags].concat());
        serde_json::from_slice::<Value>(&fs::read(self.path().join("law/run.json")).unwrap())
            .unwrap()["record"]
            .take()
    }

    /// The trained law has the resin's storage modulus, from 0.1 to 10 Hz at these temperatures.
    #[track_caller]
    fn assert_resin(&self, temperatures: &[f64], tolerance: f64) {
        let places: Vec<_> =
            temperatures.iter().flat_map(|&at| [0.1, 1.0, 10.0].map(|hertz| (hertz, at))).collect();
        let rows: String =
            places.iter().map(|(hertz, celsius)| format!("{hertz},{celsius}\n")).collect();
        fs::write(self.path().join("law/probe.csv"), format!("frequency,temperature\n{rows}"))
            .unwrap();
        let printed =
            succeed(self.path(), &["predict", "law/model.json", "law/probe.csv", "--mode", "dma"]);
        for (found, (hertz, celsius)) in Columns::parse(&printed)["storage"].iter().zip(places) {
            let exact = dynamic(hertz, celsius)[0];
            assert!(
                (found / exact - 1.0).abs() < tolerance,
                "{hertz} Hz, {celsius} °C: {found} is not {exact}"
            );
        }
    }
}

/// The sentence of the notice with this code, in a record or in the summary of `inspect`.
fn notice<'a>(result: &'a Value, code: &str) -> Option<&'a str> {
    result["notices"].as_array().unwrap().iter().find(|each| each["code"] == code)?["text"].as_str()
}

/// The first sweep has the resin's range of frequencies and moduli at 25 °C, these divided by `ratio`.
#[track_caller]
fn assert_sweep(summary: &Value, ratio: f64) {
    let [low, high] = [1e-3, 1e3].map(|hertz| dynamic(hertz, 25.0));
    let expected = [
        ("frequency", 0, 1e-3),
        ("frequency", 1, 1e3),
        ("storage", 0, low[0] / ratio),
        ("storage", 1, high[0] / ratio),
        ("loss", 0, low[1] / ratio),
    ];
    for (key, end, exact) in expected {
        let found = summary["dma"][0][key][end].as_f64().unwrap();
        assert!((found / exact - 1.0).abs() < 1e-6, "{key}: {found} is not {exact}");
    }
}
