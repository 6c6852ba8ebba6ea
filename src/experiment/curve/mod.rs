//! A curve: stress and strain of a homogeneous test over time, made from a machine's log.

mod slack;
#[cfg(test)]
mod tests;
mod thinning;
mod zero;

use serde::{Deserialize, Serialize};

use crate::material::CurveMode;
use crate::math::statistics::{extent, peak, scatter};
use crate::notice::{CurveNote, CurveWarning, Notices};
use crate::units::ModelUnits;
use crate::{Error, Result};

/// A curve with more rows than this is thinned.
const MOST_ROWS: usize = 200;
const LEAST_ROWS: usize = 3;
/// Of the peak stress: a reading at rest above the first may be a preload, and above the second matters.
const PRELOAD: f64 = 0.02;
const LARGE_OFFSET: f64 = 0.05;

/// What the machine prescribed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Control {
    #[default]
    Strain,
    Stress,
}

/// A value of each quantity for each row. Times never fall.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Rows {
    pub times: Vec<f64>,
    /// `λ − 1`, or `γ` in simple shear.
    pub strains: Vec<f64>,
    pub stresses: Vec<f64>,
    /// `λ − 1` across the specimen; empty if it was not measured.
    pub lateral: Vec<f64>,
    /// In °C; empty if none is stated.
    pub temperatures: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CurveTest {
    pub name: String,
    pub mode: CurveMode,
    pub control: Control,
    /// Otherwise stresses are force over the initial area.
    pub is_true_stress: bool,
    /// Time steps between two rows; `None` leaves the choice to training.
    pub substeps: Option<usize>,
    /// Whether the test has no times, and so says nothing of the material's time dependence.
    pub is_quasi_static: bool,
    pub rows: Rows,
    /// For each row, whether the specimen was slack, so that the row says nothing of the material.
    pub slack: Vec<bool>,
    pub notices: Notices,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.times.len()
    }

    fn columns_mut(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        let Self { times, strains, stresses, lateral, temperatures } = self;
        [times, strains, stresses, lateral, temperatures].into_iter().filter(|all| !all.is_empty())
    }

    /// Drops the rows in which a value is NaN, and counts them.
    pub fn drop_incomplete(&mut self) -> usize {
        let mut is_complete = vec![true; self.len()];
        for column in self.columns_mut() {
            is_complete.iter_mut().zip(column).for_each(|(is, value)| *is &= !value.is_nan());
        }
        for column in self.columns_mut() {
            let mut rows = is_complete.iter();
            column.retain(|_| rows.next() == Some(&true));
        }
        is_complete.len() - self.len()
    }

    fn keep(&mut self, rows: std::ops::Range<usize>) {
        self.columns_mut().for_each(|column| *column = column[rows.clone()].to_vec());
    }

    pub fn prescribed(&self, control: Control) -> &[f64] {
        if control == Control::Strain { &self.strains } else { &self.stresses }
    }

    /// The standard deviation of the noise in one of the columns.
    pub fn noise(&self, column: &[f64]) -> f64 {
        scatter(&self.times, column)
    }
}

impl CurveTest {
    /// Zeroes and thins the rows as they were logged, and finds where the specimen was slack or broken.
    /// `is_travel` says that the strains count from an arbitrary position.
    pub fn prepared(mut self, is_travel: bool, units: &ModelUnits) -> Result<Self> {
        if self.rows.len() < LEAST_ROWS {
            return Err(Error::input(format!("the curve has only {} rows", self.rows.len()))
                .remedy(format!("at least {LEAST_ROWS} are needed")));
        }
        if extent(self.rows.times.iter().copied()) == 0.0 {
            return Err(Error::input("time stands still").remedy("name the clock with `time`"));
        }
        let offset = self.set_zero(is_travel, &units.stress)?;
        let Self { rows, notices, control, .. } = &mut self;
        if let Some(row) = slack::rupture(rows) {
            notices.add(CurveWarning::BreakLeftOut {
                time: rows.times[row],
                unit: units.time.clone(),
            });
            rows.keep(0..row);
        }
        if rows.len() > MOST_ROWS {
            let logged = rows.len();
            thinning::thin(rows, *control);
            notices.add(CurveNote::CurveThinned { rows: logged, kept: rows.len() });
        }
        self.mark_slack(offset, &units.time);
        Ok(self)
    }

    /// Returns the stress that it subtracted.
    fn set_zero(&mut self, is_travel: bool, unit: &str) -> Result<f64> {
        let Self { rows, notices, control, .. } = self;
        let [strain, stress] = zero::tare(rows, *control, is_travel);
        if [strain, stress] != [0.0; 2] {
            notices.add(CurveNote::CurveZeroed { strain, stress, unit: unit.to_owned() });
        }
        let refuse = |cause: &str, remedy: &str| Err(Error::input(cause).remedy(remedy));
        if peak(&rows.strains) == 0.0 || peak(&rows.stresses) == 0.0 {
            return refuse(
                "the strain or the stress never leaves zero",
                "check the columns that the curve names",
            );
        }
        if zero::is_reversed(rows) {
            if !is_travel {
                return refuse(
                    "the stress works against the strain, which no material does",
                    "tension must be positive in both columns",
                );
            }
            rows.strains.iter_mut().for_each(|strain| *strain = -*strain);
            notices.add(CurveWarning::TravelReversed);
        }
        if is_travel && *control == Control::Strain {
            notices.add_all(zero::take_up_slack(rows));
        }
        if zero::is_opposed(rows) {
            return refuse(
                "the first loading has a strain of the other sign than its stress",
                "if a channel was zeroed during the log, delete the rows before that",
            );
        }
        Ok(stress)
    }

    /// The force of a slack specimen is the load cell's true zero, so it also shows whether the
    /// subtracted `offset` was a preload.
    fn mark_slack(&mut self, offset: f64, time_unit: &str) {
        let Self { rows, notices, control, mode, slack, .. } = self;
        let may_be_slack = *control == Control::Strain && mode.has_lateral();
        let (plateau, share) =
            (slack::plateau(rows).filter(|_| may_be_slack), offset.abs() / peak(&rows.stresses));
        let is_kept =
            share > PRELOAD && plateau.is_some_and(|at| (at + offset).abs() < 0.25 * offset.abs());
        if is_kept {
            zero::restore_preload(rows, offset);
        }
        if is_kept || (share > LARGE_OFFSET && plateau.is_none()) {
            notices.add(CurveWarning::Preload { share, is_kept });
        }
        *slack = if may_be_slack { slack::find(rows) } else { vec![false; rows.len()] };
        if let Some(first) = slack.iter().position(|&is_slack| is_slack) {
            let share = slack.iter().filter(|&&is| is).count() as f64 / rows.len() as f64;
            notices.add(CurveWarning::SlackLeftOut {
                time: rows.times[first],
                unit: time_unit.to_owned(),
                share,
            });
        }
    }

    /// The rows that count as the material's.
    pub fn taut_rows(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.rows.len()).filter(|&row| !self.slack[row])
    }

    /// The largest principal strain, as it decides between small and finite kinematics.
    pub fn high_strain(&self) -> f64 {
        let [a, _, _, shear] = self.mode.directions()[0];
        (a + shear / 2.0) * peak(&self.rows.strains)
    }

    /// Every number that training reads, for the experiment's fingerprint. Run folders store that, so a
    /// setting at its default adds no word.
    pub(super) fn words(&self) -> impl Iterator<Item = u64> {
        let Rows { times, strains, stresses, lateral, temperatures } = &self.rows;
        let numbers = [times, strains, stresses, lateral, temperatures].into_iter().flatten();
        let (kind, substeps) = (self.is_true_stress.into(), self.substeps.unwrap_or(0) as u64);
        numbers.map(|x| x.to_bits()).chain([self.mode as u64, self.control as u64, kind, substeps])
    }

    /// Multiplies stresses and times by these factors.
    pub fn rescale(&mut self, stress: f64, time: f64) {
        self.rows.stresses.iter_mut().for_each(|value| *value *= stress);
        self.rows.times.iter_mut().for_each(|value| *value *= time);
    }
}
