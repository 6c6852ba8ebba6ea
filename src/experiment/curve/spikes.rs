//! Rows that a glitch of the logger has spoilt: a channel leaves its course and comes straight back.

use std::ops::Range;

use super::course::jitter;
use crate::math::statistics::{median, quantile, range};

/// With fewer rows than this, a signal has no course to leave.
const LEAST_ROWS: usize = 10;
/// A glitch lasts this many rows at most.
const LONGEST: usize = 3;
/// The usual step of a signal is taken from this many rows on either side.
const AROUND: usize = 5;
/// A jump is at least this many usual steps, and this many standard deviations of the noise.
const STEPS: f64 = 5.0;
const DEVIATIONS: f64 = 8.0;
/// A jump by less than this share of the signal does no harm.
const HARMLESS: f64 = 0.02;
/// The first and the last row have one neighbour only, so their jump must exceed this share of the signal.
const GROSS: f64 = 0.25;

pub(crate) struct Spikes {
    /// In rising order.
    pub rows: Vec<usize>,
    /// Whether they are so many that they may be part of the test, such as short pulses.
    pub are_frequent: bool,
}

struct Channel<'a> {
    values: &'a [f64],
    /// How far the signal reaches, spikes apart.
    size: f64,
    least_jump: f64,
}

/// `signals` are the strain, the stress and any others, in any unit and without NaN. `times` may be empty.
pub(crate) fn find_spikes(times: &[f64], signals: &[Vec<f64>]) -> Spikes {
    let count = signals[0].len();
    if count < LEAST_ROWS {
        return Spikes { rows: Vec::new(), are_frequent: false };
    }
    let channels: Vec<_> = signals.iter().map(|values| Channel::new(values)).collect();
    // A sudden step of the load makes the stress overshoot and relax, which is the material's doing.
    let is_step = |rows: &Range<usize>| channels[..2].iter().any(|own| own.steps_across(rows));
    let mut is_bad = out_of_order(times, count);
    for row in 1..count - 1 {
        let mut bursts = (row + 1..count.min(row + LONGEST + 1)).map(|end| row..end);
        let is_spike = |rows: &Range<usize>| {
            channels.iter().any(|channel| channel.leaves_course(rows)) && !is_step(rows)
        };
        if let Some(rows) = bursts.find(is_spike) {
            is_bad[rows].fill(true);
        }
    }
    is_bad[0] |= channels.iter().any(Channel::starts_astray);
    // A last row long after the others may well have moved far.
    let is_in_step = match times {
        [.., a, b, c] => c - b <= 3.0 * (b - a),
        _ => true,
    };
    // If several channels jump into the last row, the machine has begun to move.
    let jumps: Vec<_> = channels.iter().filter_map(Channel::last_jump).collect();
    let ends_astray = matches!(jumps[..], [share] if share > GROSS);
    is_bad[count - 1] |= is_in_step && !is_bad[count - 2] && ends_astray;
    let glitches = is_bad.chunk_by(|a, b| a == b).filter(|run| run[0]).count();
    Spikes {
        rows: (0..count).filter(|&row| is_bad[row]).collect(),
        are_frequent: glitches > (count / 50).max(3),
    }
}

/// For each of `count` rows, whether its time does not lie between those of its neighbours, which are in order.
fn out_of_order(times: &[f64], count: usize) -> Vec<bool> {
    let mut is_bad = vec![false; count];
    for (row, three) in (1..).zip(times.windows(3)) {
        is_bad[row] = three[0] <= three[2] && !three.is_sorted();
    }
    if let [first, second, third, .., before, previous, last] = *times {
        is_bad[0] = first > third && second <= third;
        is_bad[count - 1] = last < before && before <= previous;
    }
    is_bad
}

impl<'a> Channel<'a> {
    fn new(values: &'a [f64]) -> Self {
        let [low, high] = range(values.windows(2 * LONGEST + 1).map(|near| median(near.to_vec())));
        // A signal that is held all along is as large as its value.
        let size = if high - low > 0.01 * high.abs() { high - low } else { high.abs() };
        // A reading that flickers in its last digit has no noise to speak of, but many steps of one size.
        let steps = || values.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        let digit = steps().filter(|&step| step > 0.0).fold(f64::INFINITY, f64::min);
        let flickers = steps().filter(|&step| step > 0.0 && step < 1.5 * digit).count();
        let digits = if flickers > 2 * LONGEST { 2.5 * digit } else { 0.0 };
        let least_jump = (HARMLESS * size).max(DEVIATIONS * jitter(values)).max(digits);
        Self { values, size, least_jump }
    }

    /// The larger of the usual steps before and after these rows.
    fn usual_step(&self, rows: &Range<usize>) -> f64 {
        let before = &self.values[rows.start.saturating_sub(AROUND + 1)..rows.start];
        let after = &self.values[rows.end..self.values.len().min(rows.end + AROUND + 1)];
        let usual = |side: &[f64]| median(side.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
        usual(before).max(usual(after))
    }

    fn is_jump(&self, way: f64, rows: &Range<usize>) -> bool {
        way > self.least_jump && way > STEPS * self.usual_step(rows)
    }

    /// Whether all these rows lie far outside their two neighbours, which agree.
    fn leaves_course(&self, rows: &Range<usize>) -> bool {
        let (before, after) = (self.values[rows.start - 1], self.values[rows.end]);
        let outside = |value: &f64| (value - before.max(after)).max(before.min(after) - value);
        let way = self.values[rows.clone()].iter().map(outside).fold(f64::INFINITY, f64::min);
        way > (after - before).abs() && self.is_jump(way, rows)
    }

    /// Whether the signal jumps across these rows for good, with no glitch of its own in them.
    fn steps_across(&self, rows: &Range<usize>) -> bool {
        let way = (self.values[rows.end] - self.values[rows.start - 1]).abs();
        let is_on_course = !self.leaves_course(rows);
        way > self.least_jump && is_on_course && self.is_jump(way / rows.len() as f64, rows)
    }

    /// Whether the first row is far from a start near zero. One that is far from a start under load may be the
    /// peak of a relaxation, or the rest before a step.
    fn starts_astray(&self) -> bool {
        let (first, second) = (self.values[0], self.values[1]);
        let late = quantile(self.values[AROUND..].iter().map(|value| value.abs()), 0.89);
        second.abs() < 0.2 * late
            && first.abs() - second.abs() > GROSS * self.size
            && self.is_jump((first - second).abs(), &(0..1))
    }

    /// The jump into the last row, as a share of the signal.
    fn last_jump(&self) -> Option<f64> {
        let last = self.values.len() - 1;
        let way = (self.values[last] - self.values[last - 1]).abs();
        self.is_jump(way, &(last..last + 1)).then_some(way / self.size)
    }
}
