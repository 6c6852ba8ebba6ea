//! Thinning a long log to rows that are evenly spaced in what the material sees: in strain along a
//! ramp, and in the logarithm of time after each change of speed.

use std::ops::RangeInclusive;

use super::{Control, Rows};
use crate::math::statistics::{extent, line, peak};

/// Rows to a ramp over the whole range, and to a decade of time.
const PER_RAMP: f64 = 50.0;
const PER_DECADE: f64 = 10.0;
/// With many ramps the rows are spread to keep about this many, but no further than `SPARSEST`.
const MOST_KEPT: f64 = 600.0;
const SPARSEST: f64 = 0.2;
/// A change of this many kelvins counts as a ramp over the whole range.
const KELVINS: f64 = 100.0;
/// Of the whole range: straight lines follow the programme this closely, unless noise hides that.
const STRAIGHT: f64 = 2e-3;
/// In standard deviations, the width that the noise of a long log fills.
const NOISE_BAND: f64 = 9.0;
/// Of the whole range: a straight piece that moves less is a hold.
const MOVING: f64 = 0.02;

/// A prescribed signal as a share of its range, and the deviation from a line that is significant.
struct Channel {
    values: Vec<f64>,
    tolerance: f64,
}

/// Each kept row takes the value there of a straight line through the rows around it. `counts` says which
/// rows lie in the user's window. If it `follows_answer`, the corners and the travel of the material's answer count as those
/// of the prescribed signal do. Returns the rows that were kept.
pub(super) fn thin(
    rows: &mut Rows,
    control: Control,
    counts: &[bool],
    follows_answer: bool,
) -> Vec<usize> {
    let (prescribed, answer) =
        (rows.prescribed(control), if follows_answer { rows.answer(control) } else { &[] });
    let channels =
        [(prescribed, peak(prescribed)), (&rows.temperatures, KELVINS), (answer, peak(answer))];
    let channels = channels.into_iter().filter(|(values, _)| !values.is_empty());
    let channels: Vec<_> = channels
        .map(|(values, range)| Channel {
            values: values.iter().map(|value| value / range).collect(),
            tolerance: STRAIGHT.max(NOISE_BAND * rows.noise(values) / range),
        })
        .collect();
    let corners = corners(&rows.times, &channels);
    let mut progress = progress(&rows.times, &channels, &corners);
    // A window gets as many rows as a ramp, however narrow it is.
    let counted = counts.iter().filter(|&&counts| counts).count();
    if counted < rows.len() {
        let mut passed = 0.0;
        for (progress, &counts) in progress.iter_mut().zip(counts) {
            passed += f64::from(counts);
            *progress += PER_RAMP * passed / counted as f64;
        }
    }
    let spacing = (progress[rows.len() - 1] / MOST_KEPT).clamp(1.0, 1.0 / SPARSEST);
    let mut kept = vec![0];
    for row in 1..rows.len() {
        let is_far = progress[row] - progress[kept[kept.len() - 1]] >= spacing;
        if is_far || corners.binary_search(&row).is_ok() {
            kept.push(row);
        }
    }
    let window = |(index, &row): (usize, &usize)| {
        let (before, next) = (kept[index.saturating_sub(1)], kept.get(index + 1).copied());
        let first = (before + row).div_ceil(2);
        match next.filter(|_| corners.binary_search(&row).is_err()) {
            Some(next) => (row, first..=(row + next - 1) / 2),
            // No line runs through a corner. Noise may misplace one, so its line is short too.
            None => (row, first.max(next.map_or(0, |next| (2 * row).saturating_sub(next)))..=row),
        }
    };
    let (windows, times): (Vec<_>, _) =
        (kept.iter().enumerate().map(window).collect(), rows.times.clone());
    for column in rows.columns_mut().skip(1) {
        *column = windows.iter().map(|(row, rows)| on_line(&times, column, rows, *row)).collect();
    }
    rows.times = kept.iter().map(|&row| times[row]).collect();
    kept
}

/// The rising rows between which all channels are straight in time (Douglas and Peucker).
fn corners(times: &[f64], channels: &[Channel]) -> Vec<usize> {
    let (mut corners, mut ends) = (vec![0], vec![times.len() - 1]);
    while let Some(&last) = ends.last() {
        let first = corners[corners.len() - 1];
        let deviation = |row: usize| {
            let share = match times[last] - times[first] {
                0.0 => (row - first) as f64 / (last - first) as f64,
                span => (times[row] - times[first]) / span,
            };
            let of = |Channel { values, tolerance }: &Channel| {
                (values[row] - values[first] - share * (values[last] - values[first])).abs()
                    / tolerance
            };
            (channels.iter().map(of).fold(0.0, f64::max), row)
        };
        match (first + 1..last).map(deviation).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((deviation, row)) if deviation > 1.0 => ends.push(row),
            _ => corners.extend(ends.pop()),
        }
    }
    corners
}

/// At each row, how many rows should have been kept so far.
fn progress(times: &[f64], channels: &[Channel], corners: &[usize]) -> Vec<f64> {
    let mut progress = vec![0.0];
    // Logarithmic time counts from the latest change of speed, and starts at `lead`. Nothing happens
    // during a wait without load.
    let lead = if channels[0].values[0].abs() > MOVING { 0.0 } else { f64::INFINITY };
    let (mut since, mut lead, mut before) = (times[0], lead, None::<[f64; 2]>);
    for pair in corners.windows(2) {
        let (first, last) = (pair[0], pair[1]);
        let changes = channels.iter().map(|channel| channel.values[last] - channel.values[first]);
        let (travel, duration) =
            (changes.clone().map(f64::abs).sum::<f64>(), times[last] - times[first]);
        let ramp = (travel > MOVING).then(|| [changes.sum::<f64>() / duration, duration]);
        let goes_on = ramp.zip(before).is_some_and(|(a, b)| (0.67..1.5).contains(&(a[0] / b[0])));
        let durations = ramp.iter().chain(&before).map(|[_, duration]| *duration);
        if let Some(shortest) = durations.reduce(f64::min).filter(|_| !goes_on) {
            (since, lead) = (times[first], shortest / 8.0);
        }
        before = ramp;
        for row in first + 1..=last {
            let step = times[row] - times[row - 1];
            let share = if duration > 0.0 { step / duration } else { 1.0 / (last - first) as f64 };
            let age = (times[row - 1] - since + lead).max(step).max(f64::MIN_POSITIVE);
            let gain = PER_RAMP * travel * share + PER_DECADE * (step / age).ln_1p() / 10_f64.ln();
            progress.push(progress[row - 1] + gain);
        }
    }
    progress
}

/// The least-squares line through these rows, at the time of `row`.
fn on_line(times: &[f64], values: &[f64], rows: &RangeInclusive<usize>, row: usize) -> f64 {
    let (at, times, values) = (times[row], &times[rows.clone()], &values[rows.clone()]);
    if extent(times.iter().copied()) == 0.0 || extent(values.iter().copied()) == 0.0 {
        return values[row - rows.start()];
    }
    line(&times.iter().map(|time| time - at).collect::<Vec<_>>(), values).0
}
