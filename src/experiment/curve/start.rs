//! A log that starts under load, and the loading that it leaves out.

use super::course::jitter;
use super::zero::resting;
use super::{Control, Rows};
use crate::math::statistics::{extent, peak};

/// A first row with less than this share of the peak counts as unloaded.
const LOADED: f64 = 0.05;
/// A first row lies on the curve if its secant is within this factor of the slope that follows.
const ALIKE: f64 = 3.0;

/// How the law gets from rest to the first row. With the default it gets there at once.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Approach {
    /// The prescribed signal rises for this time.
    pub ramp: f64,
    /// It is then held for this time.
    pub wait: f64,
    /// The ramp may well have taken this much longer, which the bands allow for.
    pub doubt: f64,
}

fn first_share(values: &[f64]) -> f64 {
    values[0].abs() / peak(values)
}

/// Whether the first readings are the material's, and so no offsets of the channels.
pub(super) fn is_no_offset(rows: &Rows, control: Control, is_travel: bool) -> bool {
    let Rows { strains, stresses, .. } = rows;
    let is_loaded = first_share(stresses) > LOADED;
    let is_held = match control {
        Control::Strain => {
            first_share(stresses) > 0.9 && extent(strains.iter().copied()) < 0.01 * strains[0].abs()
        }
        // A specimen that creeps before the stress has changed is already under that stress.
        Control::Stress => {
            let is_first = |stress: &&f64| (*stress / stresses[0] - 1.0).abs() < 0.1;
            let crept = extent(strains[..stresses.iter().take_while(is_first).count()].to_vec());
            let least = (0.05 * extent(strains.iter().copied())).max(8.0 * jitter(strains));
            is_loaded && crept > least
        }
    };
    // A travel counts from anywhere, so it may lie on the curve by chance. A rest speaks against that, and a
    // small offset is not worth the doubt.
    let may_be_on_curve = !is_travel || (is_under_load(rows, control) && !waits(rows, control));
    is_held || precedes_answer(rows, control) || (may_be_on_curve && lies_on_curve(rows))
}

/// Whether both signals stand still at first.
fn waits(rows: &Rows, control: Control) -> bool {
    let [prescribed, answer] = [rows.prescribed(control), rows.answer(control)]
        .map(|values| resting(values, jitter(values)));
    answer > 2 && prescribed > 2 && 4 * answer > prescribed
}

/// Whether the stress of the first row is about what its strain would give.
fn lies_on_curve(Rows { strains, stresses, .. }: &Rows) -> bool {
    let noise = 3.0 * jitter(strains);
    let way = (0.02 * extent(strains.iter().copied())).max(3.0 * noise);
    let moved = |way: f64| strains.iter().position(|strain| (strain - strains[0]).abs() > way);
    let Some((from, to)) = moved(noise).zip(moved(way)) else { return false };
    let slope = (stresses[to] - stresses[from - 1]) / (strains[to] - strains[from - 1]);
    let secant = stresses[0] / strains[0];
    strains[0].abs() > noise && secant > 0.0 && (1.0 / ALIKE..ALIKE).contains(&(secant / slope))
}

/// Whether the first row shows a step that the machine has only just set, and that the specimen has yet to answer.
pub(super) fn precedes_answer(rows: &Rows, control: Control) -> bool {
    let (prescribed, answer) = (rows.prescribed(control), rows.answer(control));
    let jump = (answer[1] - answer[0]).abs();
    // A set point may differ in its last digits only, which are then all of its range.
    let is_held = resting(prescribed, jitter(prescribed)) > 2
        || extent(prescribed[..3].iter().copied()) < 1e-6 * prescribed[0].abs();
    first_share(prescribed) > LOADED
        && is_held
        && answer[0].abs() < 0.1 * jump
        && answer[1] * prescribed[1] > 0.0
        && jump > 8.0 * jitter(answer)
        && jump > 1.5 * (answer[2] - answer[1]).abs()
}

/// Whether the loading began before the log, once the channels have been zeroed.
pub(super) fn is_under_load(rows: &Rows, control: Control) -> bool {
    let is_loaded =
        |values: &[f64]| first_share(values) > LOADED && values[0].abs() > 4.0 * jitter(values);
    is_loaded(&rows.stresses) && (control == Control::Stress || is_loaded(&rows.strains))
}

/// Whether the first row looks like the first reading of a logger that was started at the clock's zero.
pub(super) fn is_logged_from_zero(times: &[f64]) -> bool {
    let (first, middle, last) = (times[0], times[times.len() / 2], times[times.len() - 1]);
    let is_logarithmic = last > 10.0 * first && (middle / first).ln() < 2.0 * (last / middle).ln();
    first > 0.0 && (first <= 2.0 * (times[1] - first) || is_logarithmic)
}

impl Approach {
    /// For a log that starts under load. A ramp that goes on at the first row is taken to have come from rest at
    /// its speed. A hold is taken to have begun at once: at the clock's zero, or else at the first row.
    pub(super) fn guessed(rows: &Rows, control: Control, is_from_zero: bool) -> Self {
        let (times, prescribed) = (&rows.times, rows.prescribed(control));
        // A test is laid out so that its loading is short beside its log.
        let early = (rows.len() / 10).max(1);
        let doubt = times[early] - times[0];
        let rise = prescribed[early] / prescribed[0] - 1.0;
        if rise > 0.1 {
            // The speed is taken from the start of the rise, since the ramp may end soon after.
            let risen = (1..early).find(|&row| prescribed[row] / prescribed[0] > 1.1);
            let row = risen.unwrap_or(early);
            let ramp = (times[row] - times[0]) / (prescribed[row] / prescribed[0] - 1.0);
            return Self { ramp, wait: 0.0, doubt: ramp / 2.0 };
        }
        Self { ramp: 0.0, wait: if is_from_zero { times[0].max(0.0) } else { 0.0 }, doubt }
    }
}
