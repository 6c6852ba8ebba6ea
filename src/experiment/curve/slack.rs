//! Rows whose force is not the material's: the specimen is slack, buckled or broken.

use super::Rows;
use crate::math::statistics::peak;

/// Of the peak stress: less counts as none.
const NO_STRESS: f64 = 0.015;
/// The stiffness of unloading is taken from this share of the peak stress down.
const UNLOADING: f64 = 0.12;
/// A slack specimen has less than this share of that stiffness.
const LIMP: f64 = 0.25;

/// Strains and stresses, with the sign that makes the largest stress positive.
fn oriented(rows: &Rows) -> [Vec<f64>; 2] {
    let sign = if rows.stresses.contains(&peak(&rows.stresses)) { 1.0 } else { -1.0 };
    [&rows.strains, &rows.stresses].map(|column| column.iter().map(|value| sign * value).collect())
}

/// For each row, whether it lies in a stretch of time in which the grips close in and the force stays
/// near zero, where the material would push back.
pub(super) fn find(rows: &Rows) -> Vec<bool> {
    let [strains, stresses] = oriented(rows);
    let top = peak(&stresses);
    let level = (NO_STRESS * top).max(3.0 * rows.noise(&stresses));
    let is_slack = |first: usize, end: usize| {
        let before = (0..first).rfind(|&row| stresses[row] > level + UNLOADING * top)?;
        let last = (before + 1).max(first - 1);
        let stiffness = (stresses[before] - stresses[last]) / (strains[before] - strains[last]);
        let least = |values: &[f64]| values[first..end].iter().copied().fold(f64::MAX, f64::min);
        let expected = stiffness * (strains[first] - least(&strains));
        // A material with a toe has as little stress there on its first loading.
        let loading = strains.iter().position(|&strain| strain >= strains[first])?;
        let fall = stresses[first].min(0.0) - least(&stresses);
        Some(expected > 2.0 * level && fall < LIMP * expected && stresses[loading] > 3.0 * level)
    };
    let (mut slack, mut first) = (Vec::new(), 0);
    for run in stresses.chunk_by(|a, b| (*a <= level) == (*b <= level)) {
        let end = first + run.len();
        slack.resize(end, run[0] <= level && is_slack(first, end) == Some(true));
        first = end;
    }
    slack
}

/// The first row after the specimen broke: the force is gone for good while the strain still rises.
pub(super) fn rupture(rows: &Rows) -> Option<usize> {
    let [strains, stresses] = oriented(rows);
    let (top, reach) = (peak(&stresses), peak(&strains));
    let gone = 1 + stresses.iter().rposition(|stress| stress.abs() > 0.1 * top)?;
    let last = stresses[..gone].iter().rposition(|&stress| stress > 0.8 * top)?;
    let (after, before) = (*strains.get(gone)?, strains[last]);
    let is_sudden = (0.0..0.05 * reach).contains(&(after - before));
    // In relaxation the force falls too, but the strain stands.
    let goes_on = strains[rows.len() - 1] - before > (5.0 * rows.noise(&strains)).max(1e-3 * reach);
    let is_brief = rows.times[gone] - rows.times[last] < 0.05 * (rows.times[last] - rows.times[0]);
    (is_sudden && goes_on && is_brief && last >= super::LEAST_ROWS).then_some(last + 1)
}
