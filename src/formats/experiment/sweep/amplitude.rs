//! Amplitude sweeps. A filled rubber's storage modulus falls as the amplitude grows (Payne, 1962), and only the rows
//! before that fall show its linear moduli.

use super::LEAST_ROWS;
use super::rows::Reading;
use crate::experiment::same_conditions;
use crate::formats::table::Table;
use crate::math::statistics::{median, range};
use crate::notice::SweepWarning;

/// Words in the name of a column of amplitudes, of the strain or of the stress.
const AMPLITUDE: [&str; 8] =
    ["strain", "amplitud", "deformation", "dehnung", "stress", "γ", "应变", "ひずみ"];
/// Rows at one frequency and temperature are an amplitude sweep if their amplitudes differ by this factor.
const SWEPT: f64 = 3.0;
/// The linear range ends where the storage modulus has fallen by this share, as is usual in rheometry. A sweep shows
/// the effect if the modulus falls by twice that.
const LINEAR: f64 = 0.05;

/// Leaves out the `readings` beyond the linear range, and says so.
pub(super) fn keep_linear_range(
    readings: &mut Vec<Reading>,
    table: &Table,
) -> Option<SweepWarning> {
    let groups = same_conditions(&Vec::from_iter(readings.iter().map(|at| at.point)));
    let (mut is_linear, mut drop) = (vec![true; readings.len()], 0.0_f64);
    for group in &groups {
        // Without amplitudes, a table of a single frequency and temperature can be nothing else.
        let by_rows =
            || (groups.len() == 1).then(|| sorted(group, |index| readings[index].row as f64));
        let Some(order) = by_amplitude(group, readings, table).or_else(by_rows) else { continue };
        let storage = Vec::from_iter(order.iter().map(|&index| readings[index].point.moduli[0]));
        let Some((linear, own)) = linear_range(&storage) else { continue };
        let linear = if groups.len() == 1 { linear.max(LEAST_ROWS) } else { linear };
        order[linear..].iter().for_each(|&index| is_linear[index] = false);
        drop = drop.max(own);
    }
    let (before, mut is_linear) = (readings.len(), is_linear.into_iter());
    readings.retain(|_| is_linear.next() == Some(true));
    (readings.len() < before)
        .then_some(SweepWarning::PayneEffect { drop, rows: before - readings.len() })
}

fn sorted(group: &[usize], key: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut order = group.to_vec();
    order.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
    order
}

/// The `group` of readings by rising amplitude, if a column shows that to be swept.
fn by_amplitude(group: &[usize], readings: &[Reading], table: &Table) -> Option<Vec<usize>> {
    let mut columns = table.columns.iter().filter(|column| column.heading.mentions(&AMPLITUDE));
    columns.find_map(|column| {
        let amplitude = |index: usize| column.values[readings[index].row].abs();
        let [least, most] = range(group.iter().map(|&index| amplitude(index)));
        (most > SWEPT * least).then(|| sorted(group, amplitude))
    })
}

/// How many of these moduli lie in the linear range, and the share by which the last has fallen; `None` if it hardly has.
fn linear_range(storage: &[f64]) -> Option<(usize, f64)> {
    // The smallest amplitudes are the noisiest, so in a long sweep three of them give the plateau.
    let plateau = median(storage.iter().take(if storage.len() > 6 { 3 } else { 1 }).copied());
    let drop = 1.0 - storage.last()? / plateau;
    let linear = storage.iter().rposition(|&own| own >= (1.0 - LINEAR) * plateau)? + 1;
    (drop > 2.0 * LINEAR).then_some((linear, drop))
}
