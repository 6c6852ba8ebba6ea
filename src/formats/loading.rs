//! Histories of material points: the table of their loads, and the CSV of their response.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::csv::cell;
use super::table::Table;
use crate::material::drivers::{Load, Sample};
use crate::units::Dimension;
use crate::{Error, Result};

const COMPONENTS: [&str; 6] = ["11", "22", "33", "12", "13", "23"];

/// At least one row, in the order of the input.
pub(crate) struct Loading {
    pub times: Vec<f64>,
    pub loads: Vec<Load>,
    points: Option<Vec<String>>,
    source: Option<Table>,
}

impl Loading {
    pub fn constant(times: Vec<f64>, load: Load) -> Self {
        Self { loads: vec![load; times.len()], times, points: None, source: None }
    }

    pub fn from_table(table: Table, loads: Vec<Load>, time_unit: &str) -> Result<Self> {
        table.refuse_foreign_block()?;
        let times = table.quantity("time", Dimension::Time, time_unit)?;
        let points = table.find("point")?.map(|column| {
            let label = |row| match column.text(row) {
                Some(text) => Ok(text.nfc().collect()),
                None if column.values[row].is_nan() => Err(table.bad_cell(column, row)),
                None => Ok(column.values[row].to_string()),
            };
            (0..table.rows()).map(label).collect::<Result<_>>()
        });
        Ok(Self { times, loads, points: points.transpose()?, source: Some(table) })
    }

    pub fn point(&self, row: usize) -> Option<&str> {
        self.points.as_ref().map(|points| points[row].as_str())
    }

    /// The first point with a single row, if others have more.
    pub fn stray_point(&self) -> Option<&String> {
        let (points, mut rows) = (self.points.as_ref()?, HashMap::new());
        points.iter().for_each(|label| *rows.entry(label).or_insert(0_usize) += 1);
        points.iter().find(|label| rows[label] == 1).filter(|_| rows.len() < points.len())
    }

    /// Names a row in an error.
    pub fn locate(&self, error: Error, row: usize) -> Error {
        match &self.source {
            Some(table) => table.locate(error, row),
            None => error.at(format!("time {}", self.times[row])),
        }
    }

    /// CSV with every digit, and a sample for each row.
    pub fn with_response(&self, samples: &[Sample]) -> String {
        let (strains, stresses): (&[usize], &[usize]) = match self.loads[0] {
            Load::Solid(_) => (&[0, 1, 2, 3, 4, 5], &[0, 1, 2, 3, 4, 5]),
            _ => (&[0, 1, 3, 2], &[0, 1, 3]),
        };
        let mut csv = String::from(if self.points.is_some() { "point,time" } else { "time" });
        csv.extend(strains.iter().map(|&k| format!(",e{}", COMPONENTS[k])));
        csv.extend(stresses.iter().map(|&k| format!(",s{}", COMPONENTS[k])));
        for (row, Sample { strain, stress }) in samples.iter().enumerate() {
            csv += &match self.point(row) {
                Some(label) => format!("\n{},", cell(label)),
                None => "\n".into(),
            };
            csv += &format!("{:?}", self.times[row]);
            csv.extend(strains.iter().map(|&k| format!(",{:?}", strain[k])));
            csv.extend(stresses.iter().map(|&k| format!(",{:?}", stress[k])));
        }
        csv + "\n"
    }
}

pub(crate) fn axial_stresses(table: &Table, unit: &str) -> Result<Vec<Load>> {
    let stresses = table.quantity("s11", Dimension::Stress, unit)?;
    Ok(stresses.into_iter().map(Load::AxialStress).collect())
}

/// A load for each row, from these columns of strain.
pub(crate) fn strains<const N: usize>(
    table: &Table,
    names: [&str; N],
    load: fn([f64; N]) -> Load,
) -> Result<Vec<Load>> {
    let mut rows = vec![[0.0; N]; table.rows()];
    for (component, name) in names.into_iter().enumerate() {
        let heading = &table.column(name)?.heading;
        let factor = heading.unit.as_deref().map_or(Some(1.0), strain_factor).ok_or_else(|| {
            table
                .header_error(format!("`{}` has no known unit of strain", heading.text))
                .remedy("give plain numbers, or use %, mm/mm or µm/m")
        })?;
        for (row, value) in rows.iter_mut().zip(table.numbers(name)?) {
            row[component] = value * factor;
        }
    }
    Ok(rows.into_iter().map(load).collect())
}

fn strain_factor(unit: &str) -> Option<f64> {
    match unit.trim().to_lowercase().as_str() {
        "" | "-" | "1" | "strain" => Some(1.0),
        "%" | "percent" => Some(1e-2),
        "‰" => Some(1e-3),
        "µε" | "με" | "microstrain" => Some(1e-6),
        ratio => ratio.split_once('/').and_then(|(a, b)| Dimension::Length.factor(a, b).ok()),
    }
}
