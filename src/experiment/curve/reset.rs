//! A channel that the machine set to zero during the test, as many do after a preload.

use super::Rows;
use crate::math::statistics::{extent, peak};

/// The usual step of a signal is the largest over this many intervals on either side.
const AROUND: usize = 3;
/// A jump is at least this many usual steps.
const STEPS: f64 = 5.0;

/// Adds back what a channel read when it was set to zero. Returns each such row, and whether the channel was
/// the strain.
pub(super) fn undo(rows: &mut Rows) -> Vec<(usize, bool)> {
    let mut found = Vec::new();
    let [strain_resets, stress_resets] =
        [[&rows.strains, &rows.stresses], [&rows.stresses, &rows.strains]]
            .map(|[own, other]| resets(own, other, [own, other].map(|all| rows.noise(all))));
    let logged = rows.clone();
    let continue_from = |column: &mut [f64], logged: &[f64], row: usize| {
        column[row..].iter_mut().for_each(|value| *value += logged[row - 1]);
    };
    for row in strain_resets {
        // A slack specimen lets the crosshead return in no time, with no trace in the force.
        let (load, most) = (logged.stresses[row].abs(), peak(&logged.stresses[..row]));
        if load < 0.05 * most && most > 0.05 * peak(&logged.stresses) {
            continue;
        }
        continue_from(&mut rows.strains, &logged.strains, row);
        if logged.lateral.get(row - 1..=row).is_some_and(|two| two[1].abs() < 0.25 * two[0].abs()) {
            continue_from(&mut rows.lateral, &logged.lateral, row);
        }
        found.push((row, true));
    }
    for row in stress_resets {
        // A force that does not go on to rise far beyond a preload was lost in a break or a slip.
        if peak(&logged.stresses[row..]) > 3.0 * logged.stresses[row - 1].abs() {
            continue_from(&mut rows.stresses, &logged.stresses, row);
            found.push((row, false));
        }
    }
    found
}

/// The rows at which `own` has jumped to zero, while `other` went on as before. `noise` is that of each.
fn resets(own: &[f64], other: &[f64], noise: [f64; 2]) -> Vec<usize> {
    let step = |values: &[f64], row: usize| (values[row] - values[row - 1]).abs();
    let usual = |values: &[f64], row: usize| {
        let around = row.saturating_sub(AROUND).max(1)..values.len().min(row + AROUND + 1);
        around.filter(|&at| at != row).map(|at| step(values, at)).fold(0.0, f64::max)
    };
    let least = (10.0 * noise[0]).max(5e-3 * extent(own.iter().copied()));
    let is_reset = |&row: &usize| {
        let jump = step(own, row);
        jump > least
            && jump > STEPS * usual(own, row)
            && own[row].abs() <= 1.5 * usual(own, row) + 3.0 * noise[0]
            && step(other, row) <= 2.0 * usual(other, row) + 6.0 * noise[1]
            && step(other, row) <= 0.25 * other[row - 1].abs() + 6.0 * noise[1] + usual(other, row)
    };
    (2..own.len().saturating_sub(AROUND)).filter(is_reset).collect()
}
