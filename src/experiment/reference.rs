//! The image that displacements count from: the first, the one before, or one that changes midway.
//!
//! The force tells which. Springs, Maxwell branches and sliders can fit it from the total strain, but not from increments.

use serde::Deserialize;

use super::cloud::{Cloud, Mending};
use super::delay::{YIELD_STRAINS, elastic_strain, strain_on_slider, unexplained_share};
use super::{CameraClock, ForceLog, SMALL_STRAIN, Setup, Signal};
use crate::math::Matrix;
use crate::math::statistics::{median_step, peak, quantile};
use crate::notice::{FieldNote, FieldWarning, Notices};
use crate::text::rounded;
use crate::{Error, Result};

const LEAST_FRAMES: usize = 6;
const MANY_FRAMES: usize = 20;
/// Misfits of the force, as shares of its size, below which nothing is suspected: where the strain
/// drops at once, and otherwise.
const AFTER_DROPS: f64 = 0.03;
const WITHOUT_DROPS: f64 = 0.1;
/// Summed displacements that fit so many times better are taken, or else mentioned.
const CLEARLY: f64 = 3.0;
const PERHAPS: f64 = 1.5;
/// Each new reference must lower the misfit by this factor.
const GAIN: f64 = 1.15;
/// The share of the frames that must lie within the log at a delay. The displacements as they stand
/// get the benefit of the doubt.
const COVERED: f64 = 0.65;
const COVERED_IF_SUMMED: f64 = 0.85;
const MOST_DELAYS: f64 = 500.0;
const MOST_SAMPLES: usize = 400;
const MOST_CANDIDATES: usize = 60;

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase", expecting = "\"first\", \"previous\", or a list of times")]
pub(crate) enum Reference {
    First,
    Previous,
    /// The times of the frames from which the later ones count.
    #[serde(untagged)]
    Changes(Vec<f64>),
}

/// The mean strain of the frames that the log covers, in the order of time.
#[derive(Clone)]
struct Course<'a> {
    frames: Vec<usize>,
    times: Vec<f64>,
    strains: Vec<f64>,
    log: &'a Signal,
    /// The log's clock minus the camera's: the likeliest first.
    delays: Vec<f64>,
    /// Whether the material that fits the force may yield.
    yields: bool,
}

/// Makes all displacements count from the first frame. `stated` is `None` if the user says nothing.
pub(super) fn count_from_first(
    setup: &Setup,
    cloud: &mut Cloud,
    stated: Option<&Reference>,
    clock: &CameraClock,
    forces: &ForceLog,
    notices: &mut Notices,
) -> Result<()> {
    let (order, times) = (clock.order(), &clock.times);
    let references = match stated {
        Some(Reference::First) => return Ok(()),
        Some(Reference::Previous) => order[..order.len() - 1].to_vec(),
        Some(Reference::Changes(changes)) => {
            changes.iter().map(|&time| frame_at(time, &order, times)).collect::<Result<_>>()?
        }
        None if setup.repairs.are_all_off() => return Ok(()),
        None => {
            let (rising, mut trusted) = (clock.rising_times(), order.clone());
            trusted.retain(|&frame| !setup.excludes(&rising, times[frame]));
            let course = Course::new(cloud, &trusted, clock, forces);
            let Some((references, warning)) = course.and_then(|course| course.verdict(&order))
            else {
                return Ok(());
            };
            notices.add(warning);
            references
        }
    };
    if references.is_empty() {
        return Ok(());
    }
    let mended = cloud.accumulate(&order, times, &references, Mending::allowed_by(&setup.repairs));
    notices.add(FieldNote::DisplacementsSummed { references: references.len(), mended });
    let strain = cloud.greatest_mean_strain();
    notices
        .add_all((strain > SMALL_STRAIN).then_some(FieldWarning::SummedAtLargeStrain { strain }));
    Ok(())
}

fn frame_at(time: f64, order: &[usize], times: &[f64]) -> Result<usize> {
    let interval = median_step(&Vec::from_iter(order.iter().map(|&frame| times[frame])));
    let nearest = (0..times.len())
        .min_by(|&a, &b| (times[a] - time).abs().total_cmp(&(times[b] - time).abs()));
    nearest.filter(|&frame| (times[frame] - time).abs() <= interval / 4.0).ok_or_else(|| {
        Error::of_key("displacements.reference", format!("no frame is at {}", rounded(time)))
            .remedy("give the times of the frames that became the reference, on the camera's clock")
    })
}

impl<'a> Course<'a> {
    fn new(
        cloud: &Cloud,
        order: &[usize],
        clock: &CameraClock,
        forces: &'a ForceLog,
    ) -> Option<Self> {
        let log = forces.signals().max_by(|a, b| peak(&a.values).total_cmp(&peak(&b.values)))?;
        let ([start, end], times) = (log.span(), &clock.times);
        let covered = |delay: f64| {
            order.iter().filter(move |&&frame| (start..=end).contains(&(times[frame] + delay)))
        };
        let known = forces.delay.or(clock.is_shared.then_some(0.0));
        let first = times[*order.first()?];
        let likeliest = known.unwrap_or(if 2 * covered(0.0).count() >= order.len() {
            0.0
        } else {
            start - first
        });
        let course = cloud.stretch_course();
        let (frames, strains): (Vec<usize>, Vec<f64>) =
            covered(likeliest).filter_map(|&frame| Some((frame, course[frame]?))).unzip();
        let times: Vec<_> = frames.iter().map(|&frame| times[frame]).collect();
        let duration = times.last()? - times[0];
        let mut delays = vec![likeliest];
        if known.is_none() {
            let (low, high) = (start - times[0] - duration / 2.0, end - times[0] - duration / 2.0);
            let count = (2.0 * frames.len() as f64 * (high - low) / duration).min(MOST_DELAYS);
            delays.extend(
                (0..=count as usize).map(|trial| low + (high - low) * trial as f64 / count),
            );
        }
        (frames.len() >= LEAST_FRAMES).then_some(Self {
            frames,
            times,
            strains,
            log,
            delays,
            yields: false,
        })
    }

    /// A warning if the force speaks for other references, and those frames if it does so clearly.
    ///
    /// Nothing is suspected if a material that yields fits the strains as they stand. Otherwise the simpler material
    /// speaks first, since sliders also fit some of a wrong course.
    fn verdict(&self, order: &[usize]) -> Option<(Vec<usize>, FieldWarning)> {
        let yielding = Self { yields: true, ..self.clone() };
        let (plain, of_yield) = (self.suspicious_misfit()?, yielding.suspicious_misfit()?);
        let clear = self.other_references(plain, order).filter(|(_, warning)| {
            !matches!(warning, FieldWarning::ReferenceDoubtful { summed, .. } if *summed > AFTER_DROPS)
        });
        clear.or_else(|| yielding.other_references(of_yield, order))
    }

    /// The misfit of the strains as they stand, if it is more than a real material leaves.
    fn suspicious_misfit(&self) -> Option<f64> {
        let suspicious = if self.drops().is_empty() { WITHOUT_DROPS } else { AFTER_DROPS };
        if self.misfit(&[], &self.delays[..1]).0 < suspicious {
            return None;
        }
        Some(self.misfit(&[], &self.delays_covering(COVERED)).0)
            .filter(|&misfit| misfit >= suspicious)
    }

    /// The other references that this course's material speaks for, with their warning. `misfit` is what that material
    /// leaves of the force with the strains as they stand.
    fn other_references(&self, misfit: f64, order: &[usize]) -> Option<(Vec<usize>, FieldWarning)> {
        let drops = self.drops();
        let delays = self.delays_covering(COVERED_IF_SUMMED);
        let (of_increments, _) = self.misfit(&Vec::from_iter(0..self.frames.len()), &delays);
        let candidates = self.candidates(&drops);
        let [(changes, of_changes), (others, of_others)] =
            [drops, Vec::new()].map(|start| self.best_changes(start, &candidates, &delays));
        let is_better = of_others * GAIN.powi(others.len() as i32)
            < of_changes * GAIN.powi(changes.len() as i32);
        let (changes, of_changes) =
            if is_better { (others, of_others) } else { (changes, of_changes) };
        let is_incremental = misfit >= WITHOUT_DROPS
            && of_increments < of_changes * GAIN.powi(changes.len() as i32 - 1);
        let summed = if is_incremental { of_increments } else { of_changes };
        // Among few frames, some change of the reference fits by chance.
        let allowed = if is_incremental || self.frames.len() >= MANY_FRAMES {
            WITHOUT_DROPS
        } else {
            AFTER_DROPS
        };
        let is_clear = CLEARLY * summed < misfit && summed <= allowed;
        // One last frame cannot tell a new reference from a sudden unloading.
        let rests_on_one_frame = !is_incremental && changes == [self.frames.len() - 2];
        if !is_clear || rests_on_one_frame {
            let is_doubtful = PERHAPS * summed < misfit && misfit >= 2.0 * WITHOUT_DROPS;
            return (is_clear || is_doubtful)
                .then_some((Vec::new(), FieldWarning::ReferenceDoubtful { misfit, summed }));
        }
        Some(if is_incremental {
            (order[..order.len() - 1].to_vec(), FieldWarning::IncrementsSummed { misfit, summed })
        } else {
            let times = changes.iter().map(|&change| self.times[change]).collect();
            (
                changes.iter().map(|&change| self.frames[change]).collect(),
                FieldWarning::ReferenceChanged { times, misfit, summed },
            )
        })
    }

    fn delays_covering(&self, share: f64) -> Vec<f64> {
        let [start, end] = self.log.span();
        let covered = |delay: f64| {
            self.times.iter().filter(|&time| (start..=end).contains(&(time + delay))).count()
        };
        self.delays
            .iter()
            .copied()
            .filter(|&delay| covered(delay) as f64 >= share * self.times.len() as f64)
            .collect()
    }

    /// The `drops`, and the other frames after which the strain is no more than one step.
    fn candidates(&self, drops: &[usize]) -> Vec<usize> {
        let (strains, size) = (&self.strains, peak(&self.strains));
        let step = |frame: usize| (strains[frame + 1] - strains[frame]).abs();
        let longest = 1.5 * quantile((0..strains.len() - 1).map(step), 0.9) + 0.02 * size;
        let may_be = |&frame: &usize| {
            drops.contains(&frame)
                || (strains[frame].abs() > 0.05 * size && strains[frame + 1].abs() <= longest)
        };
        let mut candidates: Vec<_> = (0..strains.len() - 1).filter(may_be).collect();
        candidates.sort_by(|&a, &b| step(b).total_cmp(&step(a)));
        candidates.truncate(MOST_CANDIDATES);
        candidates
    }

    /// Adds or removes one reference after the other while that pays; some drops are true unloadings.
    fn best_changes(
        &self,
        mut changes: Vec<usize>,
        candidates: &[usize],
        delays: &[f64],
    ) -> (Vec<usize>, f64) {
        let (mut misfit, mut delay) = self.misfit(&changes, delays);
        for _ in 0..candidates.len() {
            let toggled = |&frame: &usize| {
                let mut other = changes.clone();
                match other.binary_search(&frame) {
                    Ok(_) => other.retain(|&change| change != frame),
                    Err(at) => other.insert(at, frame),
                }
                let factor = if other.len() > changes.len() { GAIN } else { 1.0 / GAIN };
                (factor * self.misfit(&other, &[delay]).0, other)
            };
            let best = candidates.iter().map(toggled).min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, other)) = best.filter(|(cost, _)| *cost < misfit) else { break };
            (misfit, delay) = self.misfit(&other, delays);
            changes = other;
        }
        (changes, misfit)
    }

    /// The frames after which the strain starts again from zero instead of going on.
    fn drops(&self) -> Vec<usize> {
        let (least, mut drops) = (0.05 * peak(&self.strains), Vec::new());
        let mut steps = [0.0_f64; 3];
        for (frame, pair) in self.strains.windows(2).enumerate() {
            // The next step is like the last, or none. In a smooth course it changes as the last did.
            let [earliest, earlier, step] = steps;
            let is_smooth = (step - 2.0 * earlier + earliest).abs() < (step - earlier).abs();
            let off_ramp = |change: f64| (change - step).abs().min(change.abs());
            let off_curve = |change: f64| (change - (2.0 * step - earlier)).abs();
            let starts_again =
                |off: &dyn Fn(f64) -> f64| 2.0 * off(pair[1]) < off(pair[1] - pair[0]);
            let is_drop = pair[0].abs() > least
                && (starts_again(&off_ramp) || (is_smooth && starts_again(&off_curve)));
            steps = [earlier, step, if is_drop { pair[1] } else { pair[1] - pair[0] }];
            drops.extend(is_drop.then_some(frame));
        }
        drops
    }

    /// The least share of the force that the material leaves unexplained, and the delay
    /// at which they do, if the strain starts again after each of the `references`.
    fn misfit(&self, references: &[usize], delays: &[f64]) -> (f64, f64) {
        const BRANCHES: i32 = 5;
        let (times, mut origin, mut strains) = (&self.times, 0.0, Vec::new());
        for (frame, strain) in self.strains.iter().enumerate() {
            strains.push(origin + strain);
            origin = if references.binary_search(&frame).is_ok() { strains[frame] } else { origin };
        }
        let size = peak(&strains);
        let spring = |power: f64| {
            strains
                .iter()
                .map(|strain| (strain / size).abs().powf(power).copysign(*strain))
                .collect()
        };
        let (interval, duration) = (median_step(times), times[times.len() - 1] - times[0]);
        let branch = |index: i32| {
            let time =
                interval * (duration / interval).powf(f64::from(index) / f64::from(BRANCHES - 1));
            elastic_strain(times, &strains, size, time)
        };
        let in_compression = strains.iter().map(|strain| strain.min(0.0) / size).collect();
        let parts: Vec<Vec<f64>> = [1.0, 0.5, 3.0]
            .map(spring)
            .into_iter()
            .chain([in_compression])
            .chain((0..BRANCHES).map(branch))
            .chain(
                YIELD_STRAINS
                    .iter()
                    .filter(|_| self.yields)
                    .map(|&share| strain_on_slider(&strains, size, share)),
            )
            .collect();
        let samples: Vec<_> =
            (0..times.len()).step_by(times.len().div_ceil(MOST_SAMPLES)).collect();
        let parts =
            Matrix::from_fn(parts.len(), samples.len(), |part, at| parts[part][samples[at]]);
        // The load cell's zero is its first reading, unless the frames begin under load.
        let share = |delay: f64, zero: f64| {
            let forces = samples.iter().map(|&at| self.log.at(times[at] + delay) - zero);
            unexplained_share(&parts, &Matrix::from_values(1, forces.collect()), parts.rows())
                .map_or(1.0, f64::sqrt)
        };
        let fits = delays
            .iter()
            .map(|&delay| (share(delay, 0.0).min(share(delay, self.log.values[0])), delay));
        fits.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((1.0, 0.0))
    }
}
