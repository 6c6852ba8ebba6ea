//! A table of shift factors that comes with a master curve.

use crate::math::statistics::{line, mean};
use crate::notice::{Notices, SweepWarning};
use crate::{Error, Result};

/// A law's shift is cut off at 40 decades from its reference, which may lie at an end of the table.
const MOST_DECADES: f64 = 80.0;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ShiftTable {
    /// In °C, rising. There are at least two.
    pub temperatures: Vec<f64>,
    /// `log₁₀ a_T` at each.
    pub decades: Vec<f64>,
    pub notices: Notices,
}

impl ShiftTable {
    /// Each row holds a temperature and `log₁₀ a_T`. Rows of one temperature are averaged.
    pub fn new(mut rows: Vec<[f64; 2]>, mut notices: Notices) -> Result<Self> {
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let average =
            |same: &[[f64; 2]]| (same[0][0], mean(&Vec::from_iter(same.iter().map(|row| row[1]))));
        let (temperatures, mut decades): (Vec<f64>, Vec<f64>) =
            rows.chunk_by(|a, b| b[0] - a[0] < 1e-6).map(average).unzip();
        if temperatures.len() < 2 {
            return Err(Error::input("a table of shift factors needs at least two temperatures")
                .remedy("export the whole table"));
        }
        if let Some(far) = decades.iter().find(|value| value.abs() > MOST_DECADES) {
            return Err(Error::input(format!("a shift by {far} decades is out of range")).remedy(
                "name the factors themselves with `factor`, and their logarithms with `log_factor`",
            ));
        }
        // Some programs list the factor on frequency in the other direction, which is 1 / a_T.
        if line(&temperatures, &decades).1 > 0.0 {
            decades.iter_mut().for_each(|value| *value = -*value);
            notices.add(SweepWarning::ShiftTableInverted);
        }
        Ok(Self { temperatures, decades, notices })
    }

    /// The temperature at which `a_T` is one, which is that of the table's master curve.
    pub fn reference(&self) -> Option<f64> {
        let pairs = self.temperatures.windows(2).zip(self.decades.windows(2));
        let mut crossings =
            pairs.filter(|(_, own)| own[0] >= 0.0 && own[1] <= 0.0 && own[0] > own[1]);
        crossings.next().map(|(at, own)| at[0] + (at[1] - at[0]) * own[0] / (own[0] - own[1]))
    }

    /// Every number that training reads, for the experiment's fingerprint.
    pub(super) fn words(&self) -> impl Iterator<Item = u64> {
        self.temperatures.iter().chain(&self.decades).map(|value| value.to_bits())
    }
}
