//! Where strain and stress are zero in a log whose channels were not zeroed.

use super::course::jitter;
use super::{Control, Rows};
use crate::math::statistics::{extent, mean, peak};

/// A signal within this many standard deviations of its noise has not changed.
const STILL: f64 = 3.0;

/// How many leading values equal the first, but for noise.
pub(super) fn resting(values: &[f64], noise: f64) -> usize {
    let tolerance = 1.5 * STILL * noise + 1e-4 * extent(values.iter().copied());
    values.iter().take_while(|value| (*value - values[0]).abs() <= tolerance).count()
}

/// Subtracts what the channels read at rest, drops most of the wait before the test, and returns the
/// strain and the stress that it took. Unless the zero of strain `is_arbitrary`, a curve whose first rows have both
/// a strain and a stress stays as it is.
pub(super) fn tare(rows: &mut Rows, control: Control, is_arbitrary: bool) -> [f64; 2] {
    let noise = [&rows.strains, &rows.stresses].map(|column| rows.noise(column));
    let prescribed = rows.prescribed(control);
    // In a coarse table, the bends of the curve pass for noise, and would hide that it moves.
    let opening = &prescribed[..prescribed.len().min(5)];
    let sets_off = opening.is_sorted() || opening.iter().rev().is_sorted();
    let scatter = rows.noise(prescribed);
    let is_coarse =
        scatter > 1e-3 * extent(prescribed.iter().copied()) && jitter(prescribed) == 0.0;
    let rest = resting(prescribed, if sets_off && is_coarse { 0.0 } else { scatter });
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
    if !(is_arbitrary || is_unstrained || is_unstressed) {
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

/// Where the force sets in, after the crosshead has moved without any.
pub(super) struct Foot {
    /// The last row before it.
    row: usize,
    pub strain: f64,
}

impl Foot {
    pub fn find(rows: &Rows) -> Option<Self> {
        let Rows { strains, stresses, .. } = rows;
        let level = (1.5 * STILL * rows.noise(stresses)).max(2e-3 * peak(stresses));
        let passing = |level: f64| stresses.iter().position(|stress| stress.abs() > level);
        let (first, second) = (passing(level)?, passing(5.0 * level)?);
        // The line through two rows meets zero stress at this strain.
        let foot_of = |a: usize, b: usize| {
            strains[a] - stresses[a] * (strains[b] - strains[a]) / (stresses[b] - stresses[a])
        };
        let (before, end) = (first.checked_sub(1)?, strains[second]);
        let strain = if second > first {
            foot_of(first, second)
        } else {
            // The force has set in within one interval, so the foot lies in that.
            let next = Some(first + 1).filter(|&next| next < rows.len())?;
            let share = (foot_of(first, next) - strains[before]) / (end - strains[before]);
            let share = if (0.0..1.0).contains(&share) { share } else { 0.0 };
            strains[before] + share * (end - strains[before])
        };
        // The toe of a stiffening material is not so sharp.
        let is_sharp = strain.abs() > 2.0 * (end - strain).abs();
        if !(is_sharp && strain.abs() > 5e-3 * peak(strains)) {
            return None;
        }
        let row = (0..first).rfind(|&row| (strains[row] - strain) * (end - strain) <= 0.0)?;
        Some(Self { row, strain })
    }

    /// Makes the foot the first row, and the zero of strain.
    pub fn count_from(&self, rows: &mut Rows) {
        rows.keep(self.row..rows.len());
        rows.strains.iter_mut().for_each(|strain| *strain -= self.strain);
        rows.strains[0] = 0.0;
    }
}
