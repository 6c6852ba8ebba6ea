//! Where strain and stress are zero in a log whose channels were not zeroed.

use super::{Control, Rows};
use crate::math::dot;
use crate::math::statistics::{extent, peak};
use crate::notice::{Note, Warning};

/// A signal within this many standard deviations of its noise has not changed.
const STILL: f64 = 3.0;

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// How many leading values equal the first, but for noise.
fn resting(values: &[f64], noise: f64) -> usize {
    let tolerance = 1.5 * STILL * noise + 1e-4 * extent(values.iter().copied());
    values.iter().take_while(|value| (*value - values[0]).abs() <= tolerance).count()
}

/// Subtracts what the channels read at rest, and drops the wait before the test. A curve that starts
/// under load stays as it is.
pub(super) fn tare(rows: &mut Rows, control: Control, is_travel: bool, unit: &str) -> Option<Note> {
    let noise = [&rows.strains, &rows.stresses].map(|column| rows.noise(column));
    let prescribed = rows.prescribed(control);
    if resting(prescribed, rows.noise(prescribed)) == rows.len() {
        return None;
    }
    // The last resting rows may already hold the start of the loading, hidden in the noise.
    let rest = resting(&rows.strains, noise[0]).min(resting(&rows.stresses, noise[1]));
    let count = rest.div_ceil(2);
    let [strain, stress] = [&rows.strains, &rows.stresses].map(|column| mean(&column[..count]));
    let shares = [strain.abs() / peak(&rows.strains), stress.abs() / peak(&rows.stresses)];
    let is_unstrained = strain.abs() <= STILL * noise[0] + 1e-4 * peak(&rows.strains);
    // A first row that lies on the curve has a stress to match its strain.
    let is_unstressed = shares[0] > 5e-3 && shares[1] < 0.05 * shares[0];
    if !(is_travel || is_unstrained || is_unstressed) {
        return None;
    }
    let significant = |offset: f64, noise: f64| {
        if offset.abs() > STILL * noise / (count as f64).sqrt() { offset } else { 0.0 }
    };
    let offsets = [significant(strain, noise[0]), significant(stress, noise[1])];
    let lateral = rows.lateral.get(..count).map(mean);
    let lateral = lateral.map_or(0.0, |offset| significant(offset, rows.noise(&rows.lateral)));
    rows.strains.iter_mut().for_each(|value| *value -= offsets[0]);
    rows.stresses.iter_mut().for_each(|value| *value -= offsets[1]);
    rows.lateral.iter_mut().for_each(|value| *value -= lateral);
    rows.keep(count - 1..rows.len());
    let [strain, stress] = offsets;
    (offsets != [0.0; 2]).then(|| Note::CurveZeroed { strain, stress, unit: unit.to_owned() })
}

/// Whether stress and strain have opposite signs up to the largest stress.
pub(super) fn is_reversed(rows: &Rows) -> bool {
    let top = peak(&rows.stresses);
    let end = rows.stresses.iter().position(|stress| stress.abs() == top).unwrap_or(0);
    dot(&rows.strains[..=end], &rows.stresses[..=end]) < 0.0
}

/// Moves the zero of travel to where the force sets in, if the crosshead first moves without any.
pub(super) fn take_up_slack(rows: &mut Rows) -> Option<Warning> {
    let (top, reach) = (peak(&rows.stresses), peak(&rows.strains));
    let level = (1.5 * STILL * rows.noise(&rows.stresses)).max(2e-3 * top);
    let passing = |level: f64| rows.stresses.iter().position(|stress| stress.abs() > level);
    let (first, second) = (passing(level)?, passing(5.0 * level)?);
    let ([a, b], [low, high]) = (
        [first, second].map(|row| rows.strains[row]),
        [first, second].map(|row| rows.stresses[row]),
    );
    // The first row may lie well above the level, and the one before it at the foot.
    let foot = a - low * (b - a) / (high - low);
    // The toe of a stiffening material is not so sharp.
    let is_sharp = foot / a > 0.0 && foot.abs() > 2.0 * (b - foot).abs();
    if !(is_sharp && foot.abs() > 5e-3 * reach) {
        return None;
    }
    let start = (0..first).rfind(|&row| rows.strains[row].abs() <= foot.abs())?;
    rows.keep(start..rows.len());
    rows.strains.iter_mut().for_each(|strain| *strain -= foot);
    rows.strains[0] = 0.0;
    Some(Warning::SlackAtStart { strain: foot })
}
