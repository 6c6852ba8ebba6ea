//! The repairs of a sweep: finding rows that do not belong with their neighbours, and thinning long tables.

use std::f64::consts::LN_10;

use serde::Deserialize;

use super::series::{self, Series};
use super::{LEAST_TAN_DELTA, SweepKind, SweepPoint, SweepTest};
use crate::math::statistics::{mean, median, range};

/// A spike lies further from what its neighbours allow than this factor, and than so many standard
/// deviations of the noise. A smaller one hardly moves the law.
const LEAST_SPIKE: f64 = 1.3;
const DEVIATIONS: f64 = 6.0;
/// The noise of a phase is the same at any `tan δ`, and may reach this. So a small loss modulus can jump
/// by a large factor without being a spike.
const PHASE_NOISE: f64 = 0.05;
/// A row stands alone if a gap of more decades than this, and than all other rows span, parts it from them.
const WIDEST_GAP: f64 = 6.0;
/// An isotherm of relaxation or creep with more rows than this is averaged to so many for each decade.
const MOST_ROWS: usize = 200;
const ROWS_PER_DECADE: f64 = 20.0;

/// The switches of a sweep's key `repairs`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SweepRepair {
    Spikes,
    Thinning,
    LinearRange,
}

/// The rising indices of the points whose modulus jumps away from its neighbours' and back, or whose
/// frequency lies far from all others.
pub(crate) fn spikes(points: &[SweepPoint], kind: SweepKind) -> Vec<usize> {
    let blurred = |point: &SweepPoint| SweepPoint { least_tan_delta: PHASE_NOISE, ..*point };
    let points = &points.iter().map(blurred).collect::<Vec<_>>();
    let all = series::all(points);
    let mut found = lone_frequencies(points);
    for k in 0..kind.moduli() {
        let tolerance = LEAST_SPIKE.ln().max(DEVIATIONS * series::noise(&all, points, k));
        for series in &all {
            found.extend(spikes_along(series, series.logarithms(points, k), tolerance));
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// The least `tan δ` that a sweep resolves. Several loss moduli that are slightly negative show the noise of
/// its phase: their median `tan δ` is two thirds of a standard deviation, and five of those are resolved.
pub(crate) fn least_tan_delta(points: impl Iterator<Item = SweepPoint>) -> f64 {
    let below_zero = points.filter(|at| at.moduli[0] > 0.0).map(|at| -at.moduli[1] / at.moduli[0]);
    let slight: Vec<f64> = below_zero.filter(|&size| size > 0.0 && size < PHASE_NOISE).collect();
    if slight.len() < 3 { LEAST_TAN_DELTA } else { LEAST_TAN_DELTA.max(7.5 * median(slight)) }
}

/// One such row would draw the law's branches over decades that nothing measured.
fn lone_frequencies(points: &[SweepPoint]) -> Vec<usize> {
    let mut decades: Vec<_> = points.iter().map(|at| at.frequency.log10()).zip(0..).collect();
    decades.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [first, second, .., before_last, last] = decades[..] else { return Vec::new() };
    let widest = WIDEST_GAP.max(before_last.0 - second.0);
    let ends = [(first.1, second.0 - first.0), (last.1, last.0 - before_last.0)];
    ends.into_iter().filter(|&(_, gap)| gap > widest).map(|(index, _)| index).collect()
}

/// A smooth curve runs between the chord through a point's neighbours and the lines that continue it from
/// either side, even at a corner. The point that lies furthest outside these is removed, until none does.
fn spikes_along(series: &Series, mut values: Vec<f64>, tolerance: f64) -> Vec<usize> {
    let (mut members, mut found) = (series.members.clone(), Vec::new());
    while members.len() > 4 {
        let last = members.len() - 1;
        let excess = |at: usize| {
            let line = |a: usize, b: usize| {
                let (from, to) = (members.get(a)?.1, members.get(b)?.1);
                let share = (members[at].1 - from) / (to - from);
                Some(values[a] + share * (values[b] - values[a])).filter(|value| value.is_finite())
            };
            let (before, after) = (at.wrapping_sub(1), at + 1);
            let mut guesses = vec![line(at.wrapping_sub(2), before), line(after, at + 2)];
            let mut allowed = tolerance;
            if at == 0 || at == last {
                // Nothing lies beyond an end, so it may turn as steeply as a modulus can: with ω², or
                // by a decade in one step of a ramp.
                let neighbour = if at == 0 { after } else { before };
                let gap = (members[at].1 - members[neighbour].1).abs();
                allowed += if series.is_ramp { LN_10 } else { 2.0 * gap };
                guesses.push(Some(values[neighbour]));
            } else {
                guesses.push(Some(line(before, after).unwrap_or(values[before])));
                // No line continues from an end, where the modulus may have levelled off.
                let ends = [before, after].into_iter().filter(|&other| other == 0 || other == last);
                guesses.extend(ends.map(|end| Some(values[end])));
            }
            let [low, high] = range(guesses.into_iter().flatten());
            (low - values[at]).max(values[at] - high) - allowed
        };
        let worst = (0..=last).map(|at| (excess(at), at)).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, at)) = worst.filter(|(excess, _)| *excess > 0.0) else { break };
        values.remove(at);
        found.push(members.remove(at).0);
    }
    found
}

impl SweepTest {
    /// Averages long isotherms evenly in the logarithm of time, so that the last decade of a log at a
    /// steady rate does not outweigh all others.
    pub fn thin(&mut self) {
        let bin = |point: &SweepPoint| (ROWS_PER_DECADE * point.frequency.log10()).floor();
        for isotherm in self.isotherms.iter_mut().filter(|points| points.len() > MOST_ROWS) {
            *isotherm = isotherm.chunk_by(|a, b| bin(a) == bin(b)).map(average).collect();
        }
    }
}

/// The mean of points that lie close together.
fn average(points: &[SweepPoint]) -> SweepPoint {
    let of =
        |value: &dyn Fn(&SweepPoint) -> f64| mean(&points.iter().map(value).collect::<Vec<_>>());
    SweepPoint {
        frequency: of(&|point| point.frequency.ln()).exp(),
        temperature: points[0].temperature.map(|first| of(&|at| at.temperature.unwrap_or(first))),
        moduli: [0, 1].map(|k| of(&|point| point.moduli[k])),
        ..points[0]
    }
}
