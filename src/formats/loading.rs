//! Histories of material points: the table of their loads, and that of their response.

use std::array::from_fn;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::csv;
use super::response::ResponseTable;
use super::table::Table;
use crate::material::check_gradient;
use crate::material::drivers::{Load, Sample};
use crate::math::Matrix3;
use crate::units::Dimension;
use crate::{Error, Result};

const COMPONENTS: [&str; 6] = ["11", "22", "33", "12", "13", "23"];

/// What a table prescribes, row by row.
pub(crate) struct Loads {
    pub steps: Vec<Load>,
    /// Of deformation gradients `F = R U`, each `R`; otherwise empty. The law is objective, so it
    /// is given `U − I`, and its stress is turned by `R`.
    rotations: Vec<Matrix3>,
}

impl FromIterator<Load> for Loads {
    fn from_iter<I: IntoIterator<Item = Load>>(steps: I) -> Self {
        Self { steps: steps.into_iter().collect(), rotations: Vec::new() }
    }
}

/// At least one row, in the order of the input.
pub(crate) struct Loading {
    pub times: Vec<f64>,
    pub loads: Loads,
    points: Option<Vec<String>>,
    source: Option<Table>,
}

impl Loading {
    pub fn constant(times: Vec<f64>, load: Load) -> Self {
        Self { loads: times.iter().map(|_| load).collect(), times, points: None, source: None }
    }

    pub fn from_table(table: Table, loads: Loads, time_unit: &str) -> Result<Self> {
        table.refuse_foreign_block()?;
        let times = table.quantity("time", Dimension::Time, time_unit)?;
        let points = table.find("point")?.map(|column| {
            let label = |row| match column.text(row) {
                Some(text) => Ok(csv::unguarded(text).nfc().collect()),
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

    /// `samples` has one for each row.
    pub fn with_response(self, samples: &[Sample]) -> ResponseTable {
        let (strains, stresses): (&[usize], &[usize]) = match self.loads.steps[0] {
            Load::Solid(_) => (&[0, 1, 2, 3, 4, 5], &[0, 1, 2, 3, 4, 5]),
            _ => (&[0, 1, 3, 2], &[0, 1, 3]),
        };
        let turned = |(row, Sample { stress, .. }): (usize, &Sample)| {
            self.loads.rotations.get(row).map_or(*stress, |rotation| {
                rotation.push_forward(&Matrix3::symmetric(stress)).components()
            })
        };
        let turned: Vec<_> = samples.iter().enumerate().map(turned).collect();
        let column = |value: &dyn Fn(&Sample) -> f64| samples.iter().map(value).collect();
        let mut columns = vec![("time".to_owned(), self.times)];
        for &k in strains {
            columns.push((format!("e{}", COMPONENTS[k]), column(&|sample| sample.strain[k])));
        }
        for &k in stresses {
            columns.push((format!("s{}", COMPONENTS[k]), turned.iter().map(|s| s[k]).collect()));
        }
        if !matches!(self.loads.steps[0], Load::Solid(_) | Load::PlaneStress(_)) {
            columns.push(("stretch".into(), column(&|sample| 1.0 + sample.strain[0])));
            columns.push(("nominal".into(), column(&|sample| sample.nominal)));
        }
        ResponseTable { points: self.points, columns }
    }
}

pub(crate) fn stresses(
    table: &Table,
    name: &str,
    unit: &str,
    load: fn(f64) -> Load,
) -> Result<Loads> {
    Ok(table.quantity(name, Dimension::Stress, unit)?.into_iter().map(load).collect())
}

/// A load for each row, from these columns of strain.
pub(crate) fn strains<const N: usize>(
    table: &Table,
    names: [&str; N],
    load: fn([f64; N]) -> Load,
) -> Result<Loads> {
    let columns = names.iter().map(|name| ratios(table, name)).collect::<Result<Vec<_>>>()?;
    Ok((0..table.rows()).map(|row| load(from_fn(|k| columns[k][row]))).collect())
}

pub(crate) fn stretches(table: &Table) -> Result<Loads> {
    let load = |(row, stretch): (usize, f64)| {
        check_gradient(&Matrix3::diagonal([stretch, 1.0, 1.0]))
            .map_err(|error| table.locate(error, row))?;
        Ok(Load::AxialStrain(stretch - 1.0))
    };
    ratios(table, "stretch")?.into_iter().enumerate().map(load).collect()
}

/// From the columns `f11` and so on: in plane stress if `D` is 2, and in space if it is 3.
pub(crate) fn gradients<const D: usize>(table: &Table) -> Result<Loads> {
    let column = |k: usize| ratios(table, &format!("f{}{}", k / D + 1, k % D + 1));
    let columns = (0..D * D).map(column).collect::<Result<Vec<_>>>()?;
    let decompose = |row: usize| {
        let gradient = Matrix3::from_block::<D>(&from_fn(|i| from_fn(|j| columns[D * i + j][row])));
        check_gradient(&gradient).map_err(|error| table.locate(error, row))?;
        let [rotation, strain] = gradient.polar();
        let strain @ [e11, e22, _, e12, ..] = strain.components();
        Ok((
            if D == 2 { Load::PlaneStress([e11, e22, e12]) } else { Load::Solid(strain) },
            rotation,
        ))
    };
    let (steps, rotations) = (0..table.rows()).map(decompose).collect::<Result<_>>()?;
    Ok(Loads { steps, rotations })
}

/// A column of lengths over lengths, as plain numbers.
fn ratios(table: &Table, name: &str) -> Result<Vec<f64>> {
    let factor = table.ratio_factor(table.column(name)?)?;
    Ok(table.numbers(name)?.iter().map(|value| value * factor).collect())
}
