//! Rows whose force is not the material's: the specimen is slack, buckled or broken.

use super::Rows;
use crate::math::statistics::{line, peak, range};

/// Of the peak stress: less counts as none.
const NO_STRESS: f64 = 0.015;
/// The stiffness of unloading is taken from this share of the peak stress down.
const UNLOADING: f64 = 0.12;
/// A slack specimen has less than this share of that stiffness.
const LIMP: f64 = 0.25;
/// A specimen is clearly slack if it ends with less than this share of that stiffness.
const FLAT: f64 = 0.08;
/// Of the peak stress: where the force of a slack specimen may lie.
const PLATEAU: std::ops::Range<f64> = -0.25..0.05;

/// That of the largest stress.
fn sign(rows: &Rows) -> f64 {
    if rows.stresses.contains(&peak(&rows.stresses)) { 1.0 } else { -1.0 }
}

/// Strains and stresses, times that sign.
fn oriented(rows: &Rows) -> [Vec<f64>; 2] {
    let sign = sign(rows);
    [&rows.strains, &rows.stresses].map(|column| column.iter().map(|value| sign * value).collect())
}

/// Stretches of time in which the grips close in and the force stays near zero, where the material would
/// push back.
pub(super) struct Slack {
    /// For each row, whether it lies in such a stretch.
    pub rows: Vec<bool>,
    /// Whether the force comes to stand in one of them. That of a material which is only soft goes on falling.
    pub is_clear: bool,
}

impl Slack {
    pub fn share(&self) -> f64 {
        self.rows.iter().filter(|&&is| is).count() as f64 / self.rows.len() as f64
    }
}

pub(super) fn find(rows: &Rows) -> Slack {
    let mut slack = find_near(rows, 0.0);
    if let Some(near_floor) = floor(rows).map(|at| find_near(rows, at)) {
        slack.rows.iter_mut().zip(near_floor.rows).for_each(|(is, other)| *is |= other);
        slack.is_clear |= near_floor.is_clear;
    }
    slack
}

/// The stress at which the specimen is slack, if it ever is: a load cell drifts, and its zero may have
/// hidden a preload.
pub(super) fn plateau(rows: &Rows) -> Option<f64> {
    floor(rows).filter(|&at| find_near(rows, at).rows.contains(&true)).map(|at| sign(rows) * at)
}

/// The least oriented stress once the specimen has been loaded, if it is near enough to zero.
fn floor(rows: &Rows) -> Option<f64> {
    let [_, stresses] = oriented(rows);
    let top = peak(&stresses);
    let unloading = stresses.iter().skip_while(|&&stress| stress < 0.3 * top);
    let [least, _] = range(unloading.copied());
    PLATEAU.contains(&(least / top)).then_some(least)
}

/// As [`find`], with the oriented stress `zero` taken for no force.
fn find_near(rows: &Rows, zero: f64) -> Slack {
    let [strains, mut stresses] = oriented(rows);
    // A specimen that bears a load both ways is held firmly, and only passes through zero.
    if range(stresses.iter().copied())[0] < PLATEAU.start * peak(&stresses) {
        return Slack { rows: vec![false; rows.len()], is_clear: false };
    }
    stresses.iter_mut().for_each(|stress| *stress -= zero);
    let top = peak(&stresses);
    let noise = rows.noise(&stresses);
    let level = (NO_STRESS * top).max(3.0 * noise);
    // In a hold the stress may relax to nothing too, so the grips must clearly move.
    let moved = 6.0 * rows.noise(&strains) + 1e-4 * peak(&strains);
    // This gives `None` for rows that are taut, and otherwise whether they are clearly slack.
    let judge = |first: usize, end: usize| {
        let before = (0..first).rfind(|&row| stresses[row] > level + UNLOADING * top)?;
        let last = (before + 1).max(first - 1);
        let least = |values: &[f64]| values[first..end].iter().copied().fold(f64::MAX, f64::min);
        let (unloading, closing) =
            (strains[before] - strains[last], strains[first] - least(&strains));
        if unloading.min(closing) <= moved {
            return None;
        }
        let expected = (stresses[before] - stresses[last]) * closing / unloading;
        // A material with a toe has as little stress there on its first loading.
        let loading = strains.iter().position(|&strain| strain >= strains[first])?;
        let fall = stresses[first].min(0.0) - least(&stresses);
        if !(expected > 2.0 * level && fall < LIMP * expected && stresses[loading] > 3.0 * level) {
            return None;
        }
        let closed_by = |way: f64| (first..end).find(|&row| strains[first] - strains[row] >= way);
        let closed = closed_by(closing)?;
        let halfway = closed_by(closing / 2.0)?.min(closed - 1);
        let (_, slope) = line(&strains[halfway..=closed], &stresses[halfway..=closed]);
        let way = strains[halfway] - strains[closed];
        Some(slope * way < FLAT * expected * way / closing + 2.0 * noise)
    };
    let (mut slack, mut first) = (Slack { rows: Vec::new(), is_clear: false }, 0);
    for run in stresses.chunk_by(|a, b| (*a <= level) == (*b <= level)) {
        let end = first + run.len();
        let verdict = if run[0] <= level { judge(first, end) } else { None };
        slack.rows.resize(end, verdict.is_some());
        slack.is_clear |= verdict == Some(true);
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
