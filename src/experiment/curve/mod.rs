//! A curve: stress and strain of a homogeneous test over time, made from a machine's log.

mod course;
mod plausibility;
mod preparation;
mod reset;
mod slack;
mod spikes;
mod start;
#[cfg(test)]
mod tests;
mod thinning;
mod toe;
mod window;
mod zero;

pub(crate) use course::{held_signal, strain_path};
pub(crate) use preparation::{Clock, Preparation, Repair};
use serde::{Deserialize, Serialize};
pub(crate) use spikes::{Spikes, find_spikes};
pub(crate) use start::Approach;
pub(crate) use window::Window;

use crate::material::CurveMode;
use crate::math::statistics::{peak, scatter};
use crate::notice::Notices;

const LEAST_ROWS: usize = 3;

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

/// What training does with a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum RowUse {
    /// The law is compared with the row.
    Counts,
    /// The law goes through the row, as part of its history, but is not compared with it.
    Drives,
    /// The specimen was slack, so the law recovers free of stress.
    Slack,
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
    /// Whether the test says nothing of the material's time dependence. The times of its rows then only
    /// put them in order.
    pub is_quasi_static: bool,
    pub rows: Rows,
    /// One for each row.
    pub uses: Vec<RowUse>,
    /// Whether rows that look slack count all the same. Their numbers do not tell the fingerprint that.
    pub keeps_slack: bool,
    /// Whether the user has forbidden to remove a toe, which the fingerprint must know too.
    pub keeps_toe: bool,
    pub approach: Approach,
    /// The shortest time that the log resolves, whatever a stray interval between two rows suggests.
    pub resolution: f64,
    /// A factor on the test's squared residuals.
    pub weight: f64,
    /// The name of the specimen, which tests that share one have in common.
    pub specimen: Option<String>,
    pub notices: Notices,
    /// The curve as release 2 prepares it, if that differs. Stored models and run folders know a test by those rows,
    /// and nothing else reads them.
    pub as_released: Option<Box<CurveTest>>,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.times.len()
    }

    fn columns_mut(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        let Self { times, strains, stresses, lateral, temperatures } = self;
        [times, strains, stresses, lateral, temperatures].into_iter().filter(|all| !all.is_empty())
    }

    /// Drops the rows for which `is_kept` is false.
    pub fn retain(&mut self, is_kept: &[bool]) {
        for column in self.columns_mut() {
            let mut rows = is_kept.iter();
            column.retain(|_| rows.next() == Some(&true));
        }
    }

    /// Drops the rows in which a value is NaN, and counts them.
    pub fn drop_incomplete(&mut self) -> usize {
        let mut is_complete = vec![true; self.strains.len()];
        for column in self.columns_mut() {
            is_complete.iter_mut().zip(column).for_each(|(is, value)| *is &= !value.is_nan());
        }
        self.retain(&is_complete);
        is_complete.len() - self.strains.len()
    }

    fn keep(&mut self, rows: std::ops::Range<usize>) {
        self.columns_mut().for_each(|column| *column = column[rows.clone()].to_vec());
    }

    pub fn prescribed(&self, control: Control) -> &[f64] {
        if control == Control::Strain { &self.strains } else { &self.stresses }
    }

    /// The signal with which the material answers the prescribed one.
    fn answer(&self, control: Control) -> &[f64] {
        if control == Control::Strain { &self.stresses } else { &self.strains }
    }

    /// The standard deviation of the noise in one of the columns.
    pub fn noise(&self, column: &[f64]) -> f64 {
        scatter(&self.times, column)
    }
}

impl CurveTest {
    /// A uniaxial test under a prescribed strain, in which all rows count as they are.
    pub fn new(name: String, rows: Rows) -> Self {
        Self {
            name,
            mode: CurveMode::Uniaxial,
            control: Control::Strain,
            is_true_stress: false,
            is_quasi_static: false,
            substeps: None,
            uses: vec![RowUse::Counts; rows.len()],
            rows,
            keeps_slack: false,
            keeps_toe: false,
            approach: Approach::default(),
            resolution: 0.0,
            weight: 1.0,
            specimen: None,
            notices: Notices::default(),
            as_released: None,
        }
    }

    /// The rows with which the law is compared.
    pub fn counted_rows(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.rows.len()).filter(|&row| self.uses[row] == RowUse::Counts)
    }

    /// The times for reports: zeros in a quasi-static test, whose own are made up or have no meaning for the law.
    pub fn shown_times(&self) -> Vec<f64> {
        self.rows.times.iter().map(|&time| if self.is_quasi_static { 0.0 } else { time }).collect()
    }

    /// The largest principal strain, as it decides between small and finite kinematics.
    pub fn high_strain(&self) -> f64 {
        let [a, _, _, shear] = self.mode.directions()[0];
        (a + shear / 2.0) * peak(&self.rows.strains)
    }

    /// The curve by whose rows this test is recognised.
    pub(super) fn for_identity(&self) -> &Self {
        self.as_released.as_deref().unwrap_or(self)
    }

    /// Every number that training reads, for the experiment's fingerprint. Run folders store that, so a
    /// setting at its default adds no word.
    pub(super) fn words(&self) -> impl Iterator<Item = u64> {
        let Self { rows, uses, keeps_slack, approach: Approach { ramp, wait, .. }, .. } =
            self.for_identity();
        let Rows { times, strains, stresses, lateral, temperatures } = rows;
        let numbers = [times, strains, stresses, lateral, temperatures].into_iter().flatten();
        let (kind, substeps) = (self.is_true_stress.into(), self.substeps.unwrap_or(0) as u64);
        let settings = [*ramp, *wait, self.weight - 1.0, f64::from(self.is_quasi_static)];
        let settings = (0..).zip(settings).filter(|(_, value)| *value != 0.0);
        let driving = (0..).zip(uses).filter(|(_, own)| **own == RowUse::Drives);
        (numbers.map(|x| x.to_bits()))
            .chain([self.mode as u64, self.control as u64, kind, substeps])
            .chain(settings.flat_map(|(place, value)| [place, value.to_bits()]))
            .chain(driving.map(|(row, _)| row))
            .chain(keeps_slack.then_some(u64::MAX))
            .chain(self.keeps_toe.then_some(u64::MAX - 1))
    }

    /// Multiplies stresses and times by these factors.
    pub fn rescale(&mut self, stress: f64, time: f64) {
        self.rows.stresses.iter_mut().for_each(|value| *value *= stress);
        let Approach { ramp, wait, doubt } = &mut self.approach;
        let durations = [ramp, wait, doubt, &mut self.resolution];
        self.rows.times.iter_mut().chain(durations).for_each(|value| *value *= time);
        self.as_released.iter_mut().for_each(|released| released.rescale(stress, time));
    }
}
