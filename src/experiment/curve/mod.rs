//! A curve: stress and strain of a homogeneous test over time, made from a machine's log.

mod slack;
#[cfg(test)]
mod tests;
mod thinning;
mod zero;

use serde::{Deserialize, Serialize};

use crate::material::CurveMode;
use crate::math::statistics::{extent, peak, scatter};
use crate::notice::{Note, Notices, Warning};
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
        let Self { rows, notices, control, mode, slack, .. } = &mut self;
        if rows.len() < LEAST_ROWS {
            return Err(Error::input(format!("the curve has only {} rows", rows.len()))
                .remedy(format!("at least {LEAST_ROWS} are needed")));
        }
        if extent(rows.times.iter().copied()) == 0.0 {
            return Err(Error::input("time stands still").remedy("name the clock with `time`"));
        }
        let [strain, stress] = zero::tare(rows, *control, is_travel);
        let unit = units.stress.clone();
        notices.add_all(([strain, stress] != [0.0; 2]).then_some(Note::CurveZeroed {
            strain,
            stress,
            unit,
        }));
        if peak(&rows.strains) == 0.0 || peak(&rows.stresses) == 0.0 {
            return Err(Error::input("the strain or the stress never leaves zero")
                .remedy("check the columns that the curve names"));
        }
        if zero::is_reversed(rows) {
            if !is_travel {
                return Err(Error::input(
                    "the stress works against the strain, which no material does",
                )
                .remedy("tension must be positive in both columns"));
            }
            rows.strains.iter_mut().for_each(|strain| *strain = -*strain);
            notices.add(Warning::TravelReversed);
        }
        if is_travel && *control == Control::Strain {
            notices.add_all(zero::take_up_slack(rows));
        }
        if zero::is_opposed(rows) {
            return Err(Error::input(
                "the first loading has a strain of the other sign than its stress",
            )
            .remedy("if a channel was zeroed during the log, delete the rows before that"));
        }
        if let Some(row) = slack::rupture(rows) {
            notices.add(Warning::BreakLeftOut { time: rows.times[row], unit: units.time.clone() });
            rows.keep(0..row);
        }
        if rows.len() > MOST_ROWS {
            let logged = rows.len();
            thinning::thin(rows, *control);
            notices.add(Note::CurveThinned { rows: logged, kept: rows.len() });
        }
        let may_be_slack = *control == Control::Strain && mode.has_lateral();
        // Slack where the load cell reads zero shows that it was zeroed well.
        let share = stress.abs() / peak(&rows.stresses);
        let is_preload = may_be_slack
            && share > PRELOAD
            && slack::plateau(rows).is_some_and(|at| (at + stress).abs() < 0.25 * stress.abs());
        if is_preload {
            zero::restore_preload(rows, stress);
        }
        let is_in_doubt = share > LARGE_OFFSET && !(may_be_slack && slack::plateau(rows).is_some());
        notices.add_all(
            (is_preload || is_in_doubt).then_some(Warning::Preload { share, is_kept: is_preload }),
        );
        *slack = if may_be_slack { slack::find(rows) } else { vec![false; rows.len()] };
        if let Some(first) = slack.iter().position(|&is_slack| is_slack) {
            let (time, unit) = (rows.times[first], units.time.clone());
            let share = slack.iter().filter(|&&is| is).count() as f64 / rows.len() as f64;
            notices.add(Warning::SlackLeftOut { time, unit, share });
        }
        Ok(self)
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

    /// Multiplies stresses and times by these factors.
    pub fn rescale(&mut self, stress: f64, time: f64) {
        self.rows.stresses.iter_mut().for_each(|value| *value *= stress);
        self.rows.times.iter_mut().for_each(|value| *value *= time);
    }
}
