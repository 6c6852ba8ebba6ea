//! Where strain and stress are zero in a log whose channels were not zeroed.

use super::{Control, Rows};

use crate::math::statistics::{extent, mean, peak};
use crate::notice::CurveWarning;

/// A signal within this many standard deviations of its noise has not changed.
const STILL: f64 = 3.0;

/// How many leading values equal the first, but for noise.
fn resting(values: &[f64], noise: f64) -> usize {
    let tolerance = 1.5 * STILL * noise + 1e-4 * extent(values.iter().copied());
    values.iter().take_while(|value| (*value - values[0]).abs() <= tolerance).count()
}

/// Subtracts what the channels read at rest, drops most of the wait before the test, and returns the
/// strain and the stress that it took. A curve that starts under load stays as it is.
pub(super) fn tare(rows: &mut Rows, control: Control, is_travel: bool) -> [f64; 2] {
    let noise = [&rows.strains, &rows.stresses].map(|column| rows.noise(column));
    let prescribed = rows.prescribed(control);
    let rest = resting(prescribed, rows.noise(prescribed));
    if rest == rows.len() {
        return [0.0; 2];
    }
    // A test that starts under load creeps or relaxes, so the other signal must rest too.
    let (answer, noise_of_answer) = if control == Control::Strain {
        (&rows.stresses, noise[1])
    } else {
        (&rows.strains, noise[0])
    };
    // Only the first half counts, since noise may hide the start of the loading in the second.
    let count = rest
        .min(resting(answer, noise_of_answer.max(5e-3 * extent(answer.iter().copied()))))
        .div_ceil(2);
    let [strain, stress] = [&rows.strains, &rows.stresses].map(|column| mean(&column[..count]));
    let shares = [strain.abs() / peak(&rows.strains), stress.abs() / peak(&rows.stresses)];
    let is_unstrained = strain.abs() <= STILL * noise[0] + 1e-4 * peak(&rows.strains);
    // A first row that lies on the curve has a stress to match its strain.
    let is_unstressed = shares[0] > 5e-3 && shares[1] < 0.05 * shares[0];
    if !(is_travel || is_unstrained || is_unstressed) {
        return [0.0; 2];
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
    offsets
}

/// The first row at this share of the peak.
fn reaching(stresses: &[f64], share: f64) -> usize {
    let level = share * peak(stresses);
    stresses.iter().position(|stress| stress.abs() >= level).unwrap_or(0)
}

/// Whether the strain is far on the wrong side of zero when the load sets in.
pub(super) fn is_opposed(Rows { strains, stresses, .. }: &Rows) -> bool {
    let row = reaching(stresses, 0.2);
    strains[row] * stresses[row].signum() < -0.2 * peak(strains)
}

/// Whether the strain falls as the stress rises to its peak, or has the other sign if it stands.
pub(super) fn is_reversed(rows: &Rows) -> bool {
    let Rows { strains, stresses, .. } = rows;
    let (first, top) = (reaching(stresses, 0.2), reaching(stresses, 1.0));
    let change = strains[top] - strains[first];
    let has_moved = change.abs() > 2.0 * STILL * rows.noise(strains) + 1e-3 * peak(strains);
    stresses[top] * if has_moved { change } else { strains[top] } < 0.0
}

/// Adds back a stress that was subtracted but proves to be a preload, with the strain that it takes at
/// the first stiffness.
pub(super) fn restore_preload(rows: &mut Rows, preload: f64) {
    let doubled = rows.stresses.iter().position(|stress| stress / preload >= 1.0);
    let strain = doubled.map_or(0.0, |row| rows.strains[row] * preload / rows.stresses[row]);
    rows.strains.iter_mut().for_each(|value| *value += strain);
    rows.stresses.iter_mut().for_each(|value| *value += preload);
}

/// Moves the zero of travel to where the force sets in, if the crosshead first moves without any.
pub(super) fn take_up_slack(rows: &mut Rows) -> Option<CurveWarning> {
    let (top, reach) = (peak(&rows.stresses), peak(&rows.strains));
    let level = (1.5 * STILL * rows.noise(&rows.stresses)).max(2e-3 * top);
    let passing = |level: f64| rows.stresses.iter().position(|stress| stress.abs() > level);
    let (first, second) = (passing(level)?, passing(5.0 * level)?);
    let ([a, b], [low, high]) = (
        [first, second].map(|row| rows.strains[row]),
        [first, second].map(|row| rows.stresses[row]),
    );
    // The line through those two rows meets zero stress here.
    let foot = a - low * (b - a) / (high - low);
    // The toe of a stiffening material is not so sharp.
    let is_sharp = foot.abs() > 2.0 * (b - foot).abs();
    if !(is_sharp && foot.abs() > 5e-3 * reach) {
        return None;
    }
    let start = (0..first).rfind(|&row| (rows.strains[row] - foot) * (b - foot) <= 0.0)?;
    rows.keep(start..rows.len());
    rows.strains.iter_mut().for_each(|strain| *strain -= foot);
    rows.strains[0] = 0.0;
    Some(CurveWarning::SlackAtStart { strain: foot })
}
