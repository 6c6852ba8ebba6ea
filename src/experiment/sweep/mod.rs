//! Sweeps: moduli at small strain, over frequency or time and over temperature. They come from a dynamic
//! mechanical analysis (DMA), or as tables of a relaxation modulus or of a creep compliance.

mod master;
mod repair;
mod series;
#[cfg(test)]
mod tests;

pub(crate) use master::place_master_curves;
pub(crate) use repair::{SweepRepair, least_tan_delta, spikes};
use serde::{Deserialize, Serialize};
pub(crate) use series::same_conditions;

use crate::material::{Shift, SweepMode, shift_factor};
use crate::notice::Notices;

/// Temperatures within this many kelvins count as one.
pub(crate) const ISOTHERM: f64 = 1.5;
/// No instrument resolves a smaller `tan δ`. It keeps the logarithm of a loss of zero finite.
const LEAST_TAN_DELTA: f64 = 1e-3;

/// What a sweep measures.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum SweepKind {
    /// The storage and the loss modulus in an oscillation.
    #[default]
    Dma,
    /// Stress over strain, at a time after a step of strain.
    Relaxation,
    /// Stress over strain, at a time after a step of stress. This creep modulus is one over the compliance.
    Creep,
}

impl SweepKind {
    pub const ALL: [Self; 3] = [Self::Dma, Self::Relaxation, Self::Creep];

    /// The name of its table in an experiment file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dma => "dma",
            Self::Relaxation => "relaxation",
            Self::Creep => "creep",
        }
    }

    /// How many of a point's two moduli it measures.
    pub fn moduli(self) -> usize {
        if self == Self::Dma { 2 } else { 1 }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SweepTest {
    pub name: String,
    pub kind: SweepKind,
    pub mode: SweepMode,
    /// The user's factor on the squared residuals.
    pub weight: f64,
    /// The name of the specimen, which tests that share one have in common.
    pub specimen: Option<String>,
    /// From the coldest to the warmest, each with rising frequencies. None is empty.
    pub isotherms: Vec<Vec<SweepPoint>>,
    pub notices: Notices,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SweepPoint {
    /// The angular frequency `ω`, in radians per unit of time. In relaxation and creep it is `1/t`, which
    /// a temperature shifts in the same way.
    pub frequency: f64,
    /// In °C.
    pub temperature: Option<f64>,
    /// The storage and the loss modulus. Relaxation and creep have one modulus, followed by a zero.
    pub moduli: [f64; 2],
    /// A smaller `tan δ` is lost in the noise of the phase.
    pub least_tan_delta: f64,
}

impl SweepPoint {
    /// A point from an instrument that resolves the phase as well as any.
    pub fn new(frequency: f64, temperature: Option<f64>, moduli: [f64; 2]) -> Self {
        Self { frequency, temperature, moduli, least_tan_delta: LEAST_TAN_DELTA }
    }

    /// `ω a_T`
    pub fn reduced_frequency(&self, shift: Option<&Shift>) -> f64 {
        self.frequency * shift_factor(shift, self.temperature)
    }

    /// `ln(predicted / measured)` of the modulus `k`.
    pub fn log_ratio(&self, predicted: &[f64], k: usize) -> f64 {
        ((predicted[k] + self.resolution()[k]) / self.resolved()[k]).ln()
    }

    /// What is added to each modulus before its logarithm is taken.
    pub fn resolution(&self) -> [f64; 2] {
        [0.0, self.least_tan_delta * self.moduli[0]]
    }

    /// Each modulus with its resolution added.
    fn resolved(&self) -> [f64; 2] {
        [self.moduli[0], self.moduli[1] + self.resolution()[1]]
    }
}

/// The first modulus of an isotherm at a frequency that it covers, interpolated in the logarithms.
pub(crate) fn modulus_at(isotherm: &[SweepPoint], frequency: f64) -> Option<f64> {
    /// Frequencies that agree to this share are the same one, rounded.
    const ROUNDING: f64 = 1e-4;
    let upper = isotherm.partition_point(|own| own.frequency < frequency * (1.0 - ROUNDING));
    let above = isotherm.get(upper)?;
    if above.frequency <= frequency * (1.0 + ROUNDING) {
        return Some(above.moduli[0]);
    }
    let below = &isotherm[upper.checked_sub(1)?];
    let share = (frequency / below.frequency).ln() / (above.frequency / below.frequency).ln();
    Some(below.moduli[0] * (above.moduli[0] / below.moduli[0]).powf(share))
}

impl SweepTest {
    /// A DMA sweep of the usual weight.
    pub fn new(name: String, mode: SweepMode, points: Vec<SweepPoint>, notices: Notices) -> Self {
        let of_rows = |rows: Vec<usize>| rows.into_iter().map(|row| points[row]).collect();
        let isotherms = series::isotherms(&points).into_iter().map(of_rows).collect();
        Self { name, kind: SweepKind::Dma, mode, weight: 1.0, specimen: None, isotherms, notices }
    }

    pub fn points(&self) -> impl Iterator<Item = &SweepPoint> + Clone {
        self.isotherms.iter().flatten()
    }

    /// Whether the points follow the temperature at a few frequencies, rather than the reverse.
    pub fn is_ramp(&self) -> bool {
        series::all(&self.points().copied().collect::<Vec<_>>())[0].is_ramp
    }

    /// The relative noise of each modulus that the sweep measures.
    pub fn noise(&self) -> Vec<f64> {
        let points: Vec<_> = self.points().copied().collect();
        let all = series::all(&points);
        (0..self.kind.moduli()).map(|k| series::noise(&all, &points, k)).collect()
    }

    /// Every number that training reads, for the experiment's fingerprint. Run folders store that, so a
    /// setting at its default adds no word.
    pub(super) fn words(&self) -> impl Iterator<Item = u64> {
        let numbers = (self.points())
            .flat_map(|at| [at.frequency].into_iter().chain(at.moduli).chain(at.temperature));
        let of_noise =
            self.points().map(|at| at.least_tan_delta).find(|&own| own != LEAST_TAN_DELTA);
        (numbers
            .chain((self.weight != 1.0).then_some(self.weight))
            .chain(of_noise)
            .map(f64::to_bits))
        .chain([self.mode as u64])
        .chain((self.kind != SweepKind::Dma).then_some(self.kind as u64))
    }

    /// Multiplies stresses and times by these factors.
    pub fn rescale(&mut self, stress: f64, time: f64) {
        for point in self.isotherms.iter_mut().flatten() {
            point.frequency /= time;
            point.moduli = point.moduli.map(|modulus| stress * modulus);
        }
    }
}
