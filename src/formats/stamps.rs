//! Times for readings that share a time stamp, because the clock is coarser than the logger.

use crate::math::statistics::line;

/// Gives each reading a time of its own, and returns the step of the clock if it had to.
///
/// `stamps` never fall. `differs` says whether a reading is another than the one before it. A few
/// equal stamps are sudden steps of the load, and repeated readings need no times of their own.
pub(super) fn spread(stamps: &mut [f64], differs: impl Fn(usize) -> bool) -> Option<f64> {
    let sizes: Vec<_> = stamps.chunk_by(|a, b| a == b).map(<[_]>::len).collect();
    let shared =
        (1..stamps.len()).filter(|&row| stamps[row] == stamps[row - 1] && differs(row)).count();
    let groups = sizes.iter().filter(|&&size| size > 1).count();
    let is_coarse = groups >= 20 || (groups >= 3 && shared >= 2 * groups);
    if !is_coarse || 10 * shared < stamps.len() {
        return None;
    }
    let firsts: Vec<_> =
        sizes.iter().scan(0, |row, size| Some(std::mem::replace(row, *row + size))).collect();
    let ticks: Vec<_> = firsts.iter().map(|&row| stamps[row]).collect();
    let step = ticks.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min);

    // The clock ticks just before each first row, but for the first of all. At a steady rate those
    // rows lie on a line, to within one row.
    let rows: Vec<_> = firsts[1..].iter().map(|&row| row as f64).collect();
    let (start, interval) = line(&rows, &ticks[1..]);
    let is_steady = rows
        .iter()
        .zip(&ticks[1..])
        .all(|(row, tick)| (start + interval * row - tick).abs() <= interval)
        && [sizes[0], sizes[sizes.len() - 1]]
            .iter()
            .all(|&size| (size - 1) as f64 * interval <= 1.1 * step);
    let last = ticks.len() - 1;
    for (group, (&first, &size)) in firsts.iter().zip(&sizes).enumerate() {
        // A pause before or after a group is no part of it.
        let gaps = [group.max(1), (group + 1).min(last)].map(|next| ticks[next] - ticks[next - 1]);
        let length = gaps[0].min(gaps[1]);
        // The log begins and ends within a tick.
        let (full, skipped) = match group {
            0 => (size.max(sizes[1]), sizes[1].saturating_sub(size)),
            _ if group == last => (size.max(sizes[last - 1]), 0),
            _ => (size, 0),
        };
        for at in 0..size {
            stamps[first + at] = match is_steady {
                true => start + interval * (first + at) as f64,
                false => ticks[group] + length * (skipped + at) as f64 / full as f64,
            };
        }
    }
    // A clock that reads zero was started with the log, whether it rounds or cuts off.
    let late = if ticks[0] == 0.0 { stamps[0] } else { 0.0 };
    stamps.iter_mut().for_each(|time| *time -= late);
    Some(step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_logger_gets_its_times_back() {
        for (rate, rounding) in [
            (10.0, f64::floor as fn(f64) -> f64),
            (10.0, f64::round),
            (7.3, f64::floor),
            (2.0, f64::floor),
        ] {
            let times: Vec<_> = (0..201).map(|row| f64::from(row) / rate).collect();
            let mut stamps: Vec<_> = times.iter().copied().map(rounding).collect();
            assert_eq!(spread(&mut stamps, |_| true), Some(1.0));
            let worst = stamps.iter().zip(&times).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(worst < 0.2 / rate, "{rate}: {worst}");
        }
    }

    #[test]
    fn a_fast_ramp_and_a_slow_hold_keep_their_rates() {
        let ramp = (0..100).map(|row| 36_000.0 + f64::from(row) / 20.0);
        let times: Vec<_> =
            ramp.chain((0..30).map(|row| 36_005.0 + 10.0 * f64::from(row))).collect();
        let mut stamps: Vec<_> = times.iter().map(|time| time.floor()).collect();
        spread(&mut stamps, |_| true);
        assert!(stamps.iter().zip(&times).all(|(a, b)| (a - b).abs() < 1e-9), "{stamps:?}");
    }

    #[test]
    fn steps_of_the_load_and_repeated_rows_stay() {
        let mut steps = [0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 3.0, 3.0, 4.0];
        assert_eq!(spread(&mut steps, |_| true), None);
        let mut repeated: Vec<_> = (0..300).map(|row| f64::from(row / 3)).collect();
        assert_eq!(spread(&mut repeated, |row| row % 3 == 0), None);
    }
}
