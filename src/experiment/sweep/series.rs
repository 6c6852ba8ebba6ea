//! The lines along which a sweep's moduli change smoothly, and their noise along those lines.

use super::{ISOTHERM, SweepPoint};
use crate::math::statistics::{median, scatter};

/// The relative noise of sweeps that are too short to show theirs.
const USUAL_NOISE: f64 = 0.01;
/// Frequencies whose logarithms differ by less than this count as one.
const SAME_FREQUENCY: f64 = 0.01;

/// Points of one temperature or, in a temperature ramp, of one frequency.
pub(super) struct Series {
    pub is_ramp: bool,
    /// Each point's index, with its `ln ω` or, in a ramp, its temperature. These rise.
    pub members: Vec<(usize, f64)>,
}

fn temperature(point: &SweepPoint) -> f64 {
    point.temperature.unwrap_or(0.0)
}

fn log_frequency(point: &SweepPoint) -> f64 {
    point.frequency.ln()
}

/// The indices of the points, in groups that span at most `width` of `across`, each sorted by `along`.
fn groups(
    points: &[SweepPoint],
    (across, width): (fn(&SweepPoint) -> f64, f64),
    along: fn(&SweepPoint) -> f64,
) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| across(&points[a]).total_cmp(&across(&points[b])));
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for index in order {
        match groups.last_mut() {
            Some(last) if across(&points[index]) - across(&points[last[0]]) <= width => {
                last.push(index)
            }
            _ => groups.push(vec![index]),
        }
    }
    for group in &mut groups {
        group.sort_by(|&a, &b| along(&points[a]).total_cmp(&along(&points[b])));
    }
    groups
}

/// The indices of each isotherm's points, from the coldest to the warmest and by rising frequency.
pub(super) fn isotherms(points: &[SweepPoint]) -> Vec<Vec<usize>> {
    groups(points, (temperature, ISOTHERM), |point| point.frequency)
}

/// The indices of the points, in groups of one temperature and one frequency.
pub(crate) fn same_conditions(points: &[SweepPoint]) -> Vec<Vec<usize>> {
    let by_frequency = |rows: Vec<usize>| {
        let own = Vec::from_iter(rows.iter().map(|&row| points[row]));
        let groups = groups(&own, (log_frequency, SAME_FREQUENCY), temperature).into_iter();
        groups.map(move |group| group.into_iter().map(|index| rows[index]).collect())
    };
    isotherms(points).into_iter().flat_map(by_frequency).collect()
}

/// The isotherms, unless most points lie in no proper frequency sweep, and the temperature changes.
pub(super) fn all(points: &[SweepPoint]) -> Vec<Series> {
    let isotherms = isotherms(points);
    let is_swept = |rows: &&Vec<usize>| {
        let step =
            |pair: &[usize]| log_frequency(&points[pair[1]]) - log_frequency(&points[pair[0]]);
        let frequencies = 1 + rows.windows(2).filter(|pair| step(pair) > 0.0).count();
        frequencies > 2 && 4 * frequencies > 3 * rows.len()
    };
    let swept: usize = isotherms.iter().filter(is_swept).map(Vec::len).sum();
    let ramps = groups(points, (log_frequency, SAME_FREQUENCY), temperature);
    let is_ramp = 2 * swept < points.len() && isotherms.len() > ramps.len().max(2);
    let (groups, place): (_, fn(&SweepPoint) -> f64) =
        if is_ramp { (ramps, temperature) } else { (isotherms, log_frequency) };
    let series = |rows: Vec<usize>| Series {
        is_ramp,
        members: rows.into_iter().map(|row| (row, place(&points[row]))).collect(),
    };
    groups.into_iter().map(series).collect()
}

impl Series {
    /// The logarithm of the modulus `k` at each member.
    pub fn logarithms(&self, points: &[SweepPoint], k: usize) -> Vec<f64> {
        self.members.iter().map(|&(row, _)| points[row].resolved()[k].ln()).collect()
    }

    pub fn places(&self) -> Vec<f64> {
        self.members.iter().map(|&(_, place)| place).collect()
    }
}

/// The relative noise of the modulus `k`.
pub(super) fn noise(all: &[Series], points: &[SweepPoint], k: usize) -> f64 {
    let long = all.iter().filter(|series| series.members.len() > 2);
    let each: Vec<f64> =
        long.map(|series| scatter(&series.places(), &series.logarithms(points, k))).collect();
    if each.is_empty() { USUAL_NOISE } else { median(each) }
}
