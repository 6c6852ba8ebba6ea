//! The course of a test, as its signals show it: how far it went, where it turned, what it held, and how
//! finely it was logged.

use std::ops::Range;

use super::reset::{self, Channels};
use super::{Control, Rows};
use crate::math::statistics::{extent, peak, quantile, scatter};

/// Two readings that differ by more than this many standard deviations of their noise differ in truth.
const CLEAR: f64 = 6.0;
/// A turn by less than this share of a signal's range is an overshoot, and starts no cycle.
const OVERSHOOT: f64 = 0.02;
/// A controller holds its signal within this share of the peak.
const HELD: f64 = 0.01;

/// The standard deviation of the noise from row to row. It is zero for a signal that does not zigzag, however
/// coarse its steps are.
pub(super) fn jitter(values: &[f64]) -> f64 {
    let steps = values.windows(2).map(|pair| pair[1] - pair[0]);
    let rises: Vec<bool> = steps.filter(|&step| step != 0.0).map(|step| step > 0.0).collect();
    if !rises.windows(3).any(|three| three[0] != three[1] && three[1] != three[2]) {
        return 0.0;
    }
    let order: Vec<f64> = (0..values.len()).map(|row| row as f64).collect();
    scatter(&order, values)
}

/// The least change of a prescribed signal that is no noise. A table of peaks and valleys alone zigzags too, so
/// there is a limit to it.
fn least_move(values: &[f64]) -> f64 {
    CLEAR * jitter(values).min(0.01 * extent(values.iter().copied()))
}

/// The rows between which a signal has clearly moved, with the first and the last.
fn strides(values: &[f64]) -> Vec<usize> {
    let (tolerance, mut rows) = (least_move(values), vec![0]);
    for row in 1..values.len() {
        if (values[row] - values[rows[rows.len() - 1]]).abs() > tolerance || row + 1 == values.len()
        {
            rows.push(row);
        }
    }
    rows
}

/// At each row, the way that the strain has gone since the first, forth and back. Noise adds nothing to it.
pub(crate) fn strain_path(strains: &[f64]) -> Vec<f64> {
    let mut path = vec![0.0; strains.len()];
    for pair in strides(strains).windows(2) {
        let (first, last) = (pair[0], pair[1]);
        let step = (strains[last] - strains[first]).abs() / (last - first) as f64;
        (first + 1..=last).for_each(|row| path[row] = path[row - 1] + step);
    }
    path
}

/// Whether the stress changes much over several rows in which the strain stands.
pub(super) fn has_hold(Rows { strains, stresses, .. }: &Rows) -> bool {
    let top = peak(stresses);
    strides(strains).windows(2).any(|pair| {
        let change = stresses[pair[1] - 1] - stresses[pair[0]];
        pair[1] - pair[0] > 4 && change.abs() > 0.1 * top
    })
}

/// For each row, its cycle counted from 1. A cycle ends where the signal turns to load again the way it first did.
pub(super) fn cycles(signal: &[f64]) -> Vec<usize> {
    let noise = least_move(signal);
    let tolerance = noise + OVERSHOOT * extent(signal.iter().copied());
    let away = signal.iter().map(|value| value - signal[0]).find(|way| way.abs() > tolerance);
    let height = |row: usize| away.map_or(0.0, f64::signum) * signal[row];
    let (mut numbers, mut is_rising, mut extreme) = (vec![1; signal.len()], true, height(0));
    for row in 1..signal.len() {
        numbers[row] = numbers[row - 1];
        extreme = if is_rising { extreme.max(height(row)) } else { extreme.min(height(row)) };
        if (height(row) - extreme).abs() <= tolerance {
            continue;
        }
        if !is_rising {
            // A rest at the bottom still belongs to the cycle before it.
            let bottom = (0..row).rfind(|&row| height(row) <= extreme + noise).unwrap_or(0);
            numbers[bottom + 1..=row].iter_mut().for_each(|number| *number += 1);
        }
        (is_rising, extreme) = (!is_rising, height(row));
    }
    numbers
}

/// The shortest interval that the logger keeps up, or from which it slows down steadily, as in a log that is even
/// in the logarithm of time. A stray interval or two show nothing of so short a time.
pub(super) fn resolution(times: &[f64]) -> f64 {
    let intervals = times.windows(2).map(|pair| pair[1] - pair[0]);
    let intervals: Vec<f64> = intervals.filter(|&interval| interval > 0.0).collect();
    let resolved = intervals.windows(3).map(|three| {
        let growth = [three[1] / three[0], three[2] / three[1]];
        let is_steady = growth.iter().all(|&own| own > 1.1) && growth[0] < 2.0 * growth[1];
        if is_steady { three[0] } else { peak(three) }
    });
    resolved.reduce(f64::min).unwrap_or(peak(&intervals))
}

/// The signal that the machine held while the material moved the other, if the test has such a hold.
/// The signals may be in any unit.
pub(crate) fn held_signal(logged: &Rows) -> Option<Control> {
    let mut rows = logged.clone();
    let mut resets = reset::find(logged, Control::Strain);
    resets.retain(|own| own.channels == Channels::Strain);
    reset::undo(&mut rows, &resets);
    let longest_hold = |control: Control| {
        let (held, answer, times) = (rows.prescribed(control), rows.answer(control), &rows.times);
        // A spike is no part of the signal's range.
        let [low, high] = [0.005, 0.995].map(|share| quantile(held.iter().copied(), share));
        let size = if control == Control::Stress { peak(&[low, high]) } else { high - low };
        let tolerance = (HELD * size).max(CLEAR * jitter(held));
        let least = (CLEAR * jitter(answer)).max(0.02 * extent(answer.iter().copied()));
        let is_hold = |run: &Range<usize>| {
            let (first, last) = (run.start, run.end - 1);
            let middle = times.partition_point(|time| 2.0 * time < times[first] + times[last]);
            let middle = middle.clamp(first, last);
            let [early, late] = [answer[middle] - answer[first], answer[last] - answer[middle]];
            // Creep and relaxation slow down. Flow at a yield plateau keeps the crosshead's speed.
            middle < last && early.abs() > least && early.abs() > 1.3 * late.abs()
        };
        let holds = runs_within(held, tolerance).into_iter().filter(|run| run.len() > 4);
        holds.filter(is_hold).map(|run| times[run.end - 1] - times[run.start]).sum::<f64>()
    };
    let [strain, stress] = [Control::Strain, Control::Stress].map(longest_hold);
    let control = if stress > strain { Control::Stress } else { Control::Strain };
    (strain.max(stress) > 0.25 * extent(rows.times.iter().copied())).then_some(control)
}

/// Splits the rows, from the last one back, into runs that stay within `tolerance` of the value at their end.
fn runs_within(values: &[f64], tolerance: f64) -> Vec<Range<usize>> {
    let (mut runs, mut end) = (Vec::new(), values.len());
    while end > 0 {
        let outside = values[..end].iter().rposition(|v| (v - values[end - 1]).abs() > tolerance);
        let start = outside.map_or(0, |row| row + 1);
        runs.push(start..end);
        end = start;
    }
    runs
}
