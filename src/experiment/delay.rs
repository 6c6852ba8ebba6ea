//! The delay between two clocks, from a signal that both devices logged.

use super::signal::Signal;
use crate::math::statistics::median;

/// The share of a signal's variance that may stay unexplained if it is to count as the same.
const UNEXPLAINED: f64 = 0.02;
/// The share of the camera's samples that must fall within the log.
const OVERLAP: f64 = 0.7;
const MOST_TRIALS: f64 = 20_000.0;
const MOST_SAMPLES: usize = 1000;

/// The log's clock minus the camera's.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Delay {
    pub value: f64,
    pub standard_error: f64,
}

/// The two signals may differ in gain and offset, as volts and newtons do. `None` if they are not
/// the same signal, or if its course fits many delays, as that of a steady ramp does.
pub(crate) fn estimate(camera: &Signal, log: &Signal) -> Option<Delay> {
    if camera.times.len() < 6 {
        return None;
    }
    let ([first, last], [start, end]) = (camera.span(), log.span());
    let interval = median(camera.times.windows(2).map(|pair| pair[1] - pair[0]));
    let spare = (1.0 - OVERLAP) * (last - first);
    let (low, high) = (start - first - spare, end - last + spare);
    let step = (interval / 2.0).max((high - low) / MOST_TRIALS);
    if !(step > 0.0 && low < high) {
        return None;
    }
    let misfit = |delay: f64| misfit(camera, log, delay).map_or(f64::INFINITY, |(share, _)| share);
    let trials: Vec<_> = (0..=((high - low) / step) as usize)
        .map(|trial| low + trial as f64 * step)
        .map(|delay| (delay, misfit(delay)))
        .collect();
    let dips = trials.windows(3).filter(|t| t[1].1 <= t[0].1.min(t[2].1) && t[1].1 < 0.5);
    let mut dips: Vec<_> = dips.map(|trials| trials[1]).collect();
    dips.sort_by(|a, b| a.1.total_cmp(&b.1));
    let refined = dips.iter().take(200).map(|&(delay, _)| minimise(&misfit, delay, step));
    let refined: Vec<_> = refined.map(|delay| (delay, misfit(delay))).collect();
    let least = refined.iter().map(|&(_, misfit)| misfit).reduce(f64::min)?;
    // A cyclic load fits once in every period; the devices were started at about the same time.
    let expected = if (low..high).contains(&0.0) { 0.0 } else { start - first };
    let (value, share) = *refined
        .iter()
        .filter(|&&(_, misfit)| misfit <= 1.5 * least + 1e-12)
        .min_by(|a, b| (a.0 - expected).abs().total_cmp(&(b.0 - expected).abs()))?;

    let (_, samples) = self::misfit(camera, log, value)?;
    let rise = misfit(value - interval).min(misfit(value + interval)) - share;
    let standard_error = interval * (share / (samples - 3.0) / rise).sqrt();
    let sharp = rise > share + 1e-9 && standard_error < interval / 4.0;
    (share < UNEXPLAINED && sharp).then_some(Delay { value, standard_error })
}

/// One less the squared correlation at this delay, and the number of samples behind it.
fn misfit(camera: &Signal, log: &Signal, delay: f64) -> Option<(f64, f64)> {
    let [start, end] = log.span();
    let samples = camera.times.iter().zip(&camera.values);
    let samples = samples.step_by(camera.times.len().div_ceil(MOST_SAMPLES));
    let offered = samples.len() as f64;
    let pairs: Vec<_> = samples
        .filter(|&(time, _)| (start..=end).contains(&(time + delay)))
        .map(|(time, &value)| [value, log.at(time + delay)])
        .collect();
    let count = pairs.len() as f64;
    let mean = [0, 1].map(|k| pairs.iter().map(|pair| pair[k]).sum::<f64>() / count);
    let moment = |i: usize, j: usize| -> f64 {
        pairs.iter().map(|pair| (pair[i] - mean[i]) * (pair[j] - mean[j])).sum()
    };
    let share = 1.0 - moment(0, 1).powi(2) / (moment(0, 0) * moment(1, 1));
    (count >= OVERLAP * offered && share.is_finite()).then_some((share.max(0.0), count))
}

/// The minimum within `reach` of `centre`, by ternary search.
fn minimise(function: &dyn Fn(f64) -> f64, centre: f64, reach: f64) -> f64 {
    let (mut low, mut high) = (centre - reach, centre + reach);
    for _ in 0..40 {
        let third = (high - low) / 3.0;
        if function(low + third) < function(high - third) {
            high -= third;
        } else {
            low += third;
        }
    }
    (low + high) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sampled(start: f64, step: f64, count: usize, course: impl Fn(f64) -> f64) -> Signal {
        let times: Vec<_> = (0..count).map(|index| start + step * index as f64).collect();
        Signal { values: times.iter().map(|&time| course(time)).collect(), times }
    }

    #[test]
    fn volts_on_one_clock_find_newtons_on_another() {
        let load = |time: f64| (time - 2.0).clamp(0.0, 3.0) - 0.5 * (time - 7.0).clamp(0.0, 4.0);
        let log = sampled(0.0, 0.01, 1500, |time| 250.0 * load(time));
        for (start, delay) in [(0.0, 0.337), (789.0, -788.46), (1.0, -1.25)] {
            let camera = sampled(start, 0.2, 60, |time| 0.3 - load(time + delay));
            let found = estimate(&camera, &log).unwrap();
            assert!((found.value - delay).abs() < 1e-4, "{found:?} for {delay}");
        }
    }

    #[test]
    fn cycles_give_the_delay_nearest_to_none() {
        let log = sampled(0.0, 0.01, 5000, f64::sin);
        let found = estimate(&sampled(0.0, 0.3, 70, |time| (time + 0.2).sin()), &log).unwrap();
        assert!((found.value - 0.2).abs() < 1e-4, "{found:?}");
    }

    #[test]
    fn a_ramp_or_another_signal_gives_none() {
        let ramp = sampled(0.0, 0.01, 2000, |time| 3.0 * time);
        let noisy = sampled(0.0, 0.2, 50, |time| time + 0.01 * (977.0 * time).sin());
        assert!(estimate(&noisy, &ramp).is_none());
        assert!(estimate(&sampled(0.0, 0.2, 50, |time| time + 1.0), &ramp).is_none());
        assert!(estimate(&sampled(0.0, 0.2, 50, |time| (3.0 * time).sin()), &ramp).is_none());
    }
}
