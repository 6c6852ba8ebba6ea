//! The delay between two clocks, from a signal that both devices logged, or from how the force follows the strain.

use super::signal::Signal;
use crate::math::statistics::{centred, median_step, peak};
use crate::math::{Matrix, dot};

/// The share of a signal's variance that may stay unexplained if it is to count as the same.
const UNEXPLAINED: f64 = 0.02;
/// The share of the camera's samples that must fall within the log.
const OVERLAP: f64 = 0.7;
/// In frames: of dips in the misfit this near to each other, only the deepest counts.
const NEAR: f64 = 3.0;
const MOST_TRIALS: f64 = 20_000.0;
const MOST_SAMPLES: usize = 1000;
/// The yield strains of the sliders that stand for any material that yields, as shares of the peak strain.
pub(super) const YIELD_STRAINS: [f64; 6] = [0.01, 0.02, 0.04, 0.08, 0.16, 0.32];

/// The log's clock minus the camera's.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Delay {
    pub value: f64,
    pub standard_error: f64,
}

/// What the log is fitted by: a constant, and a multiple of each part. A part has a value at each of the times.
struct Regression<'a> {
    times: &'a [f64],
    parts: &'a [Vec<f64>],
    /// So many of the last parts must act in the same sense as the first.
    one_sided: usize,
}

/// The two signals may differ in gain and offset, as volts and newtons do. `None` if they are not
/// the same signal, or if its course fits many delays, as that of a steady ramp does.
pub(crate) fn of_common_signal(camera: &Signal, log: &Signal) -> Option<Delay> {
    let parts = std::slice::from_ref(&camera.values);
    estimate(&Regression { times: &camera.times, parts, one_sided: 0 }, log, 1.5)
}

/// The delay at which the force is most like the response of some material to the `strain`: of a cubic
/// spring beside Maxwell branches that are slower than the frames or, if those fit at no delay, beside sliders too.
/// It is good to a tenth of a frame at best.
/// `None` if the delay is under a tenth of a frame, or does not halve the misfit that no delay leaves.
pub(super) fn of_response(strain: &Signal, log: &Signal) -> Option<f64> {
    const SPRINGS: usize = 3;
    const BRANCHES: usize = 4;
    let Signal { times, values } = strain;
    let interval = median_step(times);
    let changes: Vec<f64> = values.iter().map(|value| value - values[0]).collect();
    let size = peak(&changes);
    let power = |power: i32| changes.iter().map(|change| (change / size).powi(power)).collect();
    let branch = |index: usize| {
        let time =
            2.0 * interval * (times.len() as f64 / 4.0).powf(index as f64 / (BRANCHES - 1) as f64);
        elastic_strain(times, &changes, size, time)
    };
    let mut parts: Vec<Vec<f64>> =
        (1..=SPRINGS as i32).map(power).chain((0..BRANCHES).map(branch)).collect();
    // A branch or a slider of negative stiffness would pass for a delay. The tie is wide, since half a cycle later the
    // force fits as well with its sign reversed.
    let fitted = |parts: &[Vec<f64>]| {
        let regression = Regression { times, parts, one_sided: parts.len() - SPRINGS };
        let found = estimate(&regression, log, 30.0)?.value;
        Some((found, [found, 0.0].map(|delay| regression.share_left(log, delay))))
    };
    let (found, [left, without_delay]) = fitted(&parts).or_else(|| {
        parts.extend(YIELD_STRAINS.map(|share| strain_on_slider(&changes, size, share)));
        fitted(&parts)
    })?;
    (found.abs() > 0.1 * interval && 2.0 * left < without_delay).then_some(found)
}

/// The strain in the spring of a Maxwell branch of this relaxation `time`, over `size`.
pub(super) fn elastic_strain(times: &[f64], strains: &[f64], size: f64, time: f64) -> Vec<f64> {
    let mut elastic = vec![strains[0] / size; times.len()];
    for k in 1..times.len() {
        // Exact for a strain that is linear between the frames.
        let (x, change) = ((times[k] - times[k - 1]) / time, (strains[k] - strains[k - 1]) / size);
        elastic[k] = elastic[k - 1] * (-x).exp() - change * (-x).exp_m1() / x;
    }
    elastic
}

/// The strain in the spring of a slider that slips at this `share` of `size`, over that yield strain.
pub(super) fn strain_on_slider(strains: &[f64], size: f64, share: f64) -> Vec<f64> {
    let (mut elastic, mut before) = (0.0_f64, 0.0);
    let step = |&strain: &f64| {
        (elastic, before) =
            ((elastic + (strain - before) / (share * size)).clamp(-1.0, 1.0), strain);
        elastic
    };
    strains.iter().map(step).collect()
}

/// The delay at which the log is fitted best.
/// Delays whose misfits are within a factor of `tie` fit alike.
fn estimate(regression: &Regression, log: &Signal, tie: f64) -> Option<Delay> {
    let Regression { times, parts, .. } = *regression;
    if times.len() < 3 * (parts.len() + 1) {
        return None;
    }
    let ([first, last], [start, end]) = ([times[0], times[times.len() - 1]], log.span());
    let interval = median_step(times);
    let spare = (1.0 - OVERLAP) * (last - first);
    let (low, high) = (start - first - spare, end - last + spare);
    let step = (interval / 2.0).max((high - low) / MOST_TRIALS);
    if !(step > 0.0 && low < high) {
        return None;
    }
    let misfit = |delay: f64| regression.share_left(log, delay);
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
        .filter(|&&(delay, misfit)| {
            refined
                .iter()
                .all(|other| (other.0 - delay).abs() > NEAR * interval || other.1 >= misfit)
        })
        .filter(|&&(_, misfit)| misfit <= (tie * least + 1e-12).min(UNEXPLAINED).max(least))
        .min_by(|a, b| (a.0 - expected).abs().total_cmp(&(b.0 - expected).abs()))?;

    let (_, samples) = regression.misfit(log, value)?;
    let rise = misfit(value - interval).min(misfit(value + interval)) - share;
    let standard_error = interval * (share / (samples - 2.0 - parts.len() as f64) / rise).sqrt();
    let sharp = rise > share + 1e-9 && standard_error < interval / 4.0;
    (share < UNEXPLAINED && sharp).then_some(Delay { value, standard_error })
}

impl Regression<'_> {
    /// The share of [`Self::misfit`]; infinite where there is no fit, so that such a delay never wins.
    fn share_left(&self, log: &Signal, delay: f64) -> f64 {
        self.misfit(log, delay).map_or(f64::INFINITY, |(share, _)| share)
    }

    /// The share of the log's variance that the fit leaves at this delay, and the number of samples behind it.
    fn misfit(&self, log: &Signal, delay: f64) -> Option<(f64, f64)> {
        let (times, [start, end]) = (self.times, log.span());
        let offered = (0..times.len()).step_by(times.len().div_ceil(MOST_SAMPLES));
        let least = OVERLAP * offered.len() as f64;
        let samples: Vec<usize> =
            offered.filter(|&at| (start..=end).contains(&(times[at] + delay))).collect();
        if (samples.len() as f64) < least {
            return None;
        }
        let logged = centred(samples.iter().map(|&at| log.at(times[at] + delay)));
        let logged = Matrix::from_values(1, logged);
        let parts = self
            .parts
            .iter()
            .flat_map(|part| centred(samples.iter().map(|&at| part[at])))
            .collect();
        let parts = Matrix::from_values(samples.len(), parts);
        Some((unexplained_share(&parts, &logged, self.one_sided)?, samples.len() as f64))
    }
}

/// The share of the squares of the column `logged` that multiples of the rows of `parts` leave. The last
/// `one_sided` of them must act in the sense in which the first follows the log.
pub(super) fn unexplained_share(parts: &Matrix, logged: &Matrix, one_sided: usize) -> Option<f64> {
    let (mut normal, moments) = (parts.times_transposed(parts), parts.times(logged));
    // Parts that are alike need a little damping.
    let size = peak(normal.values());
    normal = normal.plus(1e-12 * size, &Matrix::identity(parts.rows()));
    let mut one_sided: Vec<usize> = (parts.rows() - one_sided..parts.rows()).collect();
    loop {
        let weights = normal.solve(&moments)?;
        let sense = |part: &usize| weights[(*part, 0)] * moments[(0, 0)];
        one_sided.sort_by(|a, b| sense(b).total_cmp(&sense(a)));
        let Some(wrong) = one_sided.pop_if(|part| sense(part) < 0.0) else {
            let share = 1.0
                - dot(weights.values(), moments.values()) / dot(logged.values(), logged.values());
            return share.is_finite().then_some(share.max(0.0));
        };
        normal[(wrong, wrong)] += 1e12 * size;
    }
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
            let found = of_common_signal(&camera, &log).unwrap();
            assert!((found.value - delay).abs() < 1e-4, "{found:?} for {delay}");
        }
    }

    /// A bar that hardens linearly after a yield strain of 0.03, and is unloaded twice.
    #[test]
    fn the_force_of_a_material_that_yields_shows_the_delay() {
        let strain = |time: f64| {
            0.05 * time - 0.075 * ((time - 8.0).clamp(0.0, 2.0) + (time - 17.0).clamp(0.0, 2.0))
        };
        let mut log = sampled(0.0, 0.01, 2000, strain);
        let (mut elastic, mut before) = (0.0_f64, 0.0);
        for value in &mut log.values {
            (elastic, before) = ((elastic + *value - before).clamp(-0.03, 0.03), *value);
            *value = elastic + 0.02 * before;
        }
        log.times.iter_mut().for_each(|time| *time += 0.6);
        let found = of_response(&sampled(0.0, 0.2, 100, strain), &log).unwrap();
        assert!((found - 0.6).abs() < 0.05, "{found}");
    }

    #[test]
    fn cycles_give_the_delay_nearest_to_none() {
        let log = sampled(0.0, 0.01, 5000, f64::sin);
        let found =
            of_common_signal(&sampled(0.0, 0.3, 70, |time| (time + 0.2).sin()), &log).unwrap();
        assert!((found.value - 0.2).abs() < 1e-4, "{found:?}");
    }

    #[test]
    fn a_ramp_or_another_signal_gives_none() {
        let ramp = sampled(0.0, 0.01, 2000, |time| 3.0 * time);
        let noisy = sampled(0.0, 0.2, 50, |time| time + 0.01 * (977.0 * time).sin());
        assert!(of_common_signal(&noisy, &ramp).is_none());
        assert!(of_common_signal(&sampled(0.0, 0.2, 50, |time| time + 1.0), &ramp).is_none());
        assert!(
            of_common_signal(&sampled(0.0, 0.2, 50, |time| (3.0 * time).sin()), &ramp).is_none()
        );
    }
}
