//! A trained law against the truth of its draw.

use std::fs;
use std::path::Path;

use serde::Deserialize;
use viscogap::{Findings, LawChoice, Model};

use crate::Result;

pub struct Score {
    law: &'static str,
    /// Relative, in the L2 norm over truth.csv.
    pub stress_error: f64,
    pub band: Option<Band>,
}

/// Over the times that the test covers.
#[derive(Clone, Copy)]
pub struct Band {
    /// The share of them at which it holds the true E(t).
    pub held: f64,
    /// The median, as a share of E(t).
    pub half_width: f64,
}

#[derive(Deserialize)]
struct Run {
    record: Findings,
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

fn rows<const N: usize>(path: &Path) -> Result<Vec<[f64; N]>> {
    let row = |line: &str| -> Result<[f64; N]> {
        let cells = line.split(',').map(|cell| Ok(cell.parse()?)).collect::<Result<Vec<f64>>>()?;
        Ok(cells[..].try_into()?)
    };
    fs::read_to_string(path)?.lines().skip(1).map(row).collect()
}

impl Score {
    pub fn new(data: &Path, run: &Path) -> Result<Self> {
        let model = Model::load(run.join("model.json"))?;
        let Run { record } = serde_json::from_str(&fs::read_to_string(run.join("run.json"))?)?;
        let law = match (record.law() == Some(LawChoice::Linear), model.is_finite_strain()) {
            (true, false) => "linear",
            (true, true) => "classical, finite",
            (false, false) => "networks",
            (false, true) => "networks, finite",
        };
        Ok(Self {
            law,
            stress_error: stress_error(&model, &rows(&data.join("truth.csv"))?)?,
            band: band(&record, &rows(&data.join("truth-relaxation.csv"))?),
        })
    }

    pub fn cells(&self) -> String {
        let band = self.band.map_or("|".to_owned(), |Band { held, half_width }| {
            format!("{:.0} | {:.2}", 100.0 * held, 100.0 * half_width)
        });
        format!("{} | {:.2} | {band}", self.law, 100.0 * self.stress_error)
    }
}

fn stress_error(model: &Model, truth: &[[f64; 8]]) -> Result<f64> {
    let (mut point, mut error, mut size) = (model.point(), 0.0, 0.0);
    for history in truth.chunk_by(|a, b| a[0] == b[0]) {
        let (mut state, mut before) = (vec![0.0; 4 * model.branch_count()], history[0][1]);
        for &[_, time, e11, e22, e12, s11, s22, s12] in history {
            let found = point.plane_stress([e11, e22, e12], time - before, &mut state)?.stress;
            for (found, wanted) in found.into_iter().zip([s11, s22, s12]) {
                error += (found - wanted).powi(2);
                size += wanted * wanted;
            }
            before = time;
        }
    }
    Ok((error / size).sqrt())
}

fn band(findings: &Findings, truth: &[[f64; 2]]) -> Option<Band> {
    let (mut held, mut widths) = (0.0, Vec::new());
    for point in findings.relaxation().into_iter().filter(|point| point.is_covered) {
        let [low, high] = point.band?;
        let next = truth.partition_point(|row| row[0] < point.time).max(1);
        let (&[t0, before], &[t1, after]) = (truth.get(next - 1)?, truth.get(next)?);
        let modulus = before + (after - before) * (point.time / t0).ln() / (t1 / t0).ln();
        held += f64::from((low..=high).contains(&modulus));
        widths.push((high - low) / (2.0 * point.modulus));
    }
    (!widths.is_empty())
        .then(|| Band { held: held / widths.len() as f64, half_width: median(widths) })
}
