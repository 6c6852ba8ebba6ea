//! The sweeps of a dynamic mechanical analysis (DMA): moduli over frequency and temperature.

use crate::material::{Shift, SweepMode, shift_factor};
use crate::math::statistics::{median, scatter};
use crate::notice::Notices;

/// Temperatures within this many kelvins count as one.
pub(crate) const ISOTHERM: f64 = 1.5;
/// The relative noise of sweeps that are too short to show theirs.
const USUAL_NOISE: f64 = 0.01;
/// No instrument resolves a smaller `tan δ`. It keeps the logarithm of a loss of zero finite.
const LEAST_TAN_DELTA: f64 = 1e-3;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SweepTest {
    pub name: String,
    pub mode: SweepMode,
    /// From the coldest to the warmest, each with rising frequencies. None is empty.
    pub isotherms: Vec<Vec<SweepPoint>>,
    pub notices: Notices,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SweepPoint {
    /// Angular, in radians per unit of time.
    pub frequency: f64,
    /// In °C.
    pub temperature: Option<f64>,
    pub moduli: [f64; 2],
}

impl SweepPoint {
    /// `ω a_T`
    pub fn reduced_frequency(&self, shift: Option<&Shift>) -> f64 {
        self.frequency * shift_factor(shift, self.temperature)
    }

    /// `ln(predicted / measured)` of the storage (0) or the loss modulus (1).
    pub fn log_ratio(&self, predicted: &[f64], k: usize) -> f64 {
        ((predicted[k] + self.resolution()[k]) / self.resolved()[k]).ln()
    }

    /// What is added to the storage and to the loss modulus before their logarithms are compared.
    pub fn resolution(&self) -> [f64; 2] {
        [0.0, LEAST_TAN_DELTA * self.moduli[0]]
    }

    /// The storage and the loss modulus, each with its resolution added.
    fn resolved(&self) -> [f64; 2] {
        [self.moduli[0], self.moduli[1] + self.resolution()[1]]
    }
}

impl SweepTest {
    pub fn new(
        name: String,
        mode: SweepMode,
        mut points: Vec<SweepPoint>,
        notices: Notices,
    ) -> Self {
        let temperature = |point: &SweepPoint| point.temperature.unwrap_or(0.0);
        points.sort_by(|a, b| temperature(a).total_cmp(&temperature(b)));
        let mut isotherms: Vec<Vec<SweepPoint>> = Vec::new();
        for point in points {
            match isotherms.last_mut() {
                Some(last) if temperature(&point) - temperature(&last[0]) <= ISOTHERM => {
                    last.push(point)
                }
                _ => isotherms.push(vec![point]),
            }
        }
        for isotherm in &mut isotherms {
            isotherm.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
        }
        Self { name, mode, isotherms, notices }
    }

    pub fn points(&self) -> impl Iterator<Item = &SweepPoint> + Clone {
        self.isotherms.iter().flatten()
    }

    /// The relative noise of the storage and of the loss modulus.
    pub fn noise(&self) -> [f64; 2] {
        let long = self.isotherms.iter().filter(|isotherm| isotherm.len() > 2);
        [0, 1].map(|k| {
            let of = |isotherm: &Vec<SweepPoint>| {
                let logarithms =
                    |point: &SweepPoint| (point.frequency.ln(), point.resolved()[k].ln());
                let (frequencies, moduli): (Vec<_>, Vec<_>) =
                    isotherm.iter().map(logarithms).unzip();
                scatter(&frequencies, &moduli)
            };
            if long.clone().count() > 0 { median(long.clone().map(of)) } else { USUAL_NOISE }
        })
    }

    /// Every number that training reads, for the experiment's fingerprint.
    pub(super) fn words(&self) -> impl Iterator<Item = u64> {
        let numbers = (self.points()).flat_map(|at| {
            [at.frequency, at.moduli[0], at.moduli[1]].into_iter().chain(at.temperature)
        });
        numbers.map(f64::to_bits).chain([self.mode as u64])
    }

    /// Multiplies stresses and times by these factors.
    pub fn rescale(&mut self, stress: f64, time: f64) {
        for point in self.isotherms.iter_mut().flatten() {
            point.frequency /= time;
            point.moduli = point.moduli.map(|modulus| stress * modulus);
        }
    }
}
