//! The temperature and the slowest rate of a law's tests, where its shift and its range do not tell them.

use serde::{Deserialize, Serialize};

use super::Model;
#[cfg(feature = "train")]
use crate::math::statistics::range;
#[cfg(feature = "train")]
use crate::notice::{LawNote, LawWarning, Notice};

/// A history may pass the temperatures of a shift by this many kelvins.
#[cfg(feature = "train")]
pub(crate) const TEMPERATURE_MARGIN: f64 = 1.0;
/// Training takes tests within this many kelvins for alike, so a law without a shift holds that far too.
#[cfg(feature = "train")]
const ALIKE: f64 = 3.0;
/// In °C, the temperatures of a laboratory at which nobody notes one.
#[cfg(feature = "train")]
const ROOM: std::ops::RangeInclusive<f64> = 18.0..=28.0;

const OPENING: &str = " [all tests: ";

/// What a law's tests were like, beside its calibrated range.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Conditions {
    /// In °C, the coldest and the warmest test of a law without a shift, if any test states a temperature.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub temperature: Option<[f64; 2]>,
    /// The least mean strain rate of a test, if that is below the one which the calibrated range implies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slowest_rate: Option<f64>,
}

impl Conditions {
    /// The remark that follows a test's name in a model file; empty if there is nothing to state. Versions 1
    /// and 2 have no key for the conditions, and the releases that read version 2 refuse a key they do not know.
    pub fn remark(&self) -> String {
        let temperature = self.temperature.map(|[low, high]| format!("{low} to {high} degC"));
        let rate = self.slowest_rate.map(|rate| format!("strain rates from {rate:e}"));
        let parts: Vec<_> = temperature.into_iter().chain(rate).collect();
        if parts.is_empty() { String::new() } else { format!("{OPENING}{}]", parts.join("; ")) }
    }

    /// Takes the [`Self::remark`] off a name. A name that ends otherwise stays as it is.
    pub fn take_from(name: &mut String) -> Option<Self> {
        let (own, remark) = name.strip_suffix(']')?.rsplit_once(OPENING)?;
        let number = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
        let mut conditions = Self::default();
        for part in remark.split("; ") {
            if let Some(rate) = part.strip_prefix("strain rates from ") {
                conditions.slowest_rate = Some(number(rate)?);
            } else {
                let (low, high) = part.strip_suffix(" degC")?.split_once(" to ")?;
                conditions.temperature = Some([number(low)?, number(high)?]);
            }
        }
        name.truncate(own.len());
        Some(conditions)
    }
}

impl Model {
    /// In °C, the coldest and the warmest of the tests that the law was trained on; `None` if none of them
    /// states a temperature.
    pub fn tested_temperatures(&self) -> Option<[f64; 2]> {
        self.shift.as_ref().map(|shift| shift.range).or(self.conditions.temperature)
    }
}

#[cfg(feature = "train")]
impl Model {
    /// The least mean strain rate of a test: its greatest strain over its duration. `None` if no test has times.
    pub(crate) fn slowest_rate(&self) -> Option<f64> {
        self.conditions.slowest_rate.or_else(|| self.range?.mean_rate())
    }

    /// The one temperature at which a law without a shift was tested, unless that is room temperature. A test
    /// or a history that states none is then probably at another.
    pub(crate) fn unusual_temperature(&self) -> Option<f64> {
        let [coldest, warmest] = self.conditions.temperature?;
        Some((coldest + warmest) / 2.0).filter(|middle| !ROOM.contains(middle))
    }

    /// What to say if the law is used at these temperatures, which may be none.
    pub(crate) fn temperature_notices(&self, temperatures: &[f64]) -> Vec<Notice> {
        if temperatures.is_empty() {
            let own = self.reference_temperature().or(self.unusual_temperature());
            let note = own.map(|temperature| LawNote::ReferenceTemperature { temperature });
            return note.into_iter().map(Notice::from).collect();
        }
        let (tested, is_shifted) = (self.tested_temperatures(), self.shift.is_some());
        let margin = if is_shifted { TEMPERATURE_MARGIN } else { ALIKE };
        let covered = tested.map_or(ROOM, |[coldest, warmest]| coldest - margin..=warmest + margin);
        let mut ends = range(temperatures.iter().copied()).to_vec();
        ends.retain(|end| !covered.contains(end));
        ends.dedup();
        let warning = |temperature| match tested {
            Some([coldest, warmest]) => {
                LawWarning::TemperatureOutsideRange { temperature, coldest, warmest, is_shifted }
            }
            None => LawWarning::TemperatureUntested { temperature },
        };
        ends.into_iter().map(|end| warning(end).into()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remark_gives_the_conditions_back_bit_for_bit_and_other_names_stay() {
        for temperature in [None, Some([-0.1 - 0.2, 80.0])] {
            for slowest_rate in [None, Some(1e-5 / 3.0)] {
                let conditions = Conditions { temperature, slowest_rate };
                let mut name = format!("bar [2]{}", conditions.remark());
                assert_eq!(Conditions::take_from(&mut name).unwrap_or_default(), conditions);
                assert_eq!(name, "bar [2]");
            }
        }
        let mut name = format!("bar{OPENING}dry]");
        assert!(Conditions::take_from(&mut name).is_none() && name.ends_with("dry]"));
    }
}
