//! Whether the tests call for a temperature shift, and at which temperature the law is stated.

use crate::experiment::{Experiment, SweepTest};
use crate::math::statistics;
use crate::notice::{Notice, SweepWarning};

/// In °C. A test that states no temperature is taken to be here.
const ROOM: f64 = 23.0;
/// Temperatures within this many kelvins show no shift.
const ALIKE: f64 = 3.0;

/// In °C.
#[derive(Debug, Clone)]
pub(super) struct Temperatures {
    pub reference: f64,
    pub range: [f64; 2],
    /// How many clearly different ones were tested: at least two.
    pub count: usize,
    /// Whether DMA sweeps cover the whole range.
    pub are_swept: bool,
}

impl Temperatures {
    /// `None` if all tests that state a temperature agree.
    pub fn of(experiments: &[Experiment]) -> Option<Self> {
        let tests: Vec<_> = experiments.iter().flat_map(Experiment::temperatures).collect();
        let mut all: Vec<f64> = tests.iter().flat_map(|(_, own)| own).copied().collect();
        let [coldest, warmest] = statistics::range(all.iter().copied());
        if warmest - coldest <= ALIKE {
            return None;
        }
        let of_field = experiments.iter().find_map(|each| each.field.as_ref()?.temperature);
        let nearest = all.iter().min_by(|a, b| (*a - ROOM).abs().total_cmp(&(*b - ROOM).abs()))?;
        let is_any_unstated = tests.iter().any(|(_, own)| own.is_empty());
        let reference = if is_any_unstated { ROOM } else { of_field.unwrap_or(nearest.round()) };
        all.extend(is_any_unstated.then_some(ROOM));
        all.sort_by(f64::total_cmp);
        let range = statistics::range(all.iter().copied());
        all.dedup_by(|warmer, kept| *warmer - *kept <= ALIKE);
        let sweeps = experiments.iter().flat_map(|each| &each.sweeps);
        let swept =
            statistics::range(sweeps.flat_map(SweepTest::points).filter_map(|at| at.temperature));
        let are_swept = swept[0] <= range[0] + ALIKE && swept[1] >= range[1] - ALIKE;
        Some(Self { reference, range, count: all.len(), are_swept })
    }

    /// For each test that is taken to be at the reference temperature.
    pub fn assumptions(&self, experiments: &[Experiment]) -> Vec<Notice> {
        let tests = experiments.iter().flat_map(Experiment::temperatures);
        let warning =
            Notice::from(SweepWarning::TemperatureAssumed { temperature: self.reference });
        tests
            .filter(|(_, own)| own.is_empty())
            .map(|(name, _)| warning.clone().of_test(name))
            .collect()
    }
}
