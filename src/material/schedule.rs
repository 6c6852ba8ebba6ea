//! The time steps that lead through a sequence of frames.

use crate::math::lagrange_weights;

/// A polynomial through two intervals oscillates if one is more than this many times the other.
const UNEVEN: f64 = 3.0;
const TOLERANCE: f64 = 1e-5;
const ROUGH_TOLERANCE: f64 = 4e-4;

#[derive(Debug, Clone)]
pub(crate) struct Schedule {
    pub(super) steps: Vec<ScheduledStep>,
    pub(super) substeps: usize,
}

#[derive(Debug, Clone)]
pub(super) struct ScheduledStep {
    pub dt: f64,
    /// The frames, with their weights, from which this step's deformation is interpolated.
    pub weights: Vec<(usize, f64)>,
    /// The frame at which the step ends, if any.
    pub frame: Option<usize>,
    /// Weights of the three latest solutions, the last first, in the guess for this one.
    pub predictor: [f64; 3],
    /// Of Newton's method; the error left is about the square of this.
    pub tolerance: f64,
}

impl Schedule {
    /// The first frame is reached from rest in no time; between frames strains follow a cubic.
    pub fn new(frames: &[f64], substeps: usize) -> Self {
        Self::through(frames, substeps, |_, centred| centred)
    }

    /// With strains that are linear in time between the frames.
    pub fn straight(frames: &[f64], substeps: usize) -> Self {
        Self::through(frames, substeps, |end, _| [end - 1, end])
    }

    /// With each cubic through those neighbouring frames over which `course` bends least, so that none spans a
    /// corner of the loading (essentially non-oscillatory interpolation).
    pub fn around_corners(frames: &[f64], substeps: usize, course: &[f64]) -> Self {
        let third_difference = |first: &usize| {
            let knots = *first..first + 4;
            let others = |k: usize| {
                knots.clone().filter(move |&j| j != k).map(move |j| frames[k] - frames[j])
            };
            knots.clone().map(|k| course[k] / others(k).product::<f64>()).sum::<f64>().abs()
        };
        Self::through(frames, substeps, |_, [from, to]| {
            let firsts = (from.saturating_sub(1)..from + 2)
                .filter(|first| to == from + 3 && first + 3 < frames.len());
            let best = firsts.min_by(|a, b| third_difference(a).total_cmp(&third_difference(b)));
            best.map_or([from, to], |first| [first, first + 3])
        })
    }

    /// `knots` gives the first and the last frame of an interval's polynomial, from the interval's end and the centred ones.
    fn through(
        frames: &[f64],
        substeps: usize,
        knots: impl Fn(usize, [usize; 2]) -> [usize; 2],
    ) -> Self {
        let mut times = vec![frames[0]];
        let first = ScheduledStep {
            dt: 0.0,
            weights: vec![(0, 1.0)],
            frame: Some(0),
            predictor: [0.0; 3],
            tolerance: TOLERANCE,
        };
        let mut steps = vec![first];
        for end in 1..frames.len() {
            let dt = (frames[end] - frames[end - 1]) / substeps as f64;
            let is_even =
                |frame: usize| UNEVEN * (frames[frame] - frames[frame - 1]) > dt * substeps as f64;
            let from = if end >= 2 && is_even(end - 1) { end - 2 } else { end - 1 };
            let to = if end + 1 < frames.len() && is_even(end + 1) { end + 1 } else { end };
            let [from, to] = knots(end, [from, to]);
            for substep in 1..=substeps {
                let time = frames[end - 1] + dt * substep as f64;
                let frame = (substep == substeps).then_some(end);
                let weights = match frame {
                    Some(frame) => vec![(frame, 1.0)],
                    None => (from..).zip(lagrange_weights(&frames[from..=to], time)).collect(),
                };
                steps.push(ScheduledStep {
                    dt,
                    weights,
                    frame,
                    predictor: extrapolation(&times, time),
                    tolerance: TOLERANCE,
                });
                times.push(time);
            }
        }
        Self { steps, substeps }
    }

    /// With about seven correct digits instead of ten, which saves most Newton iterations.
    pub fn rough(mut self) -> Self {
        self.steps.iter_mut().for_each(|step| step.tolerance = ROUGH_TOLERANCE);
        self
    }

    pub fn frames(&self) -> usize {
        (self.steps.len() - 1) / self.substeps + 1
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// The steps that lead to these frames from the one before them.
    pub(super) fn steps_to(&self, frames: std::ops::Range<usize>) -> &[ScheduledStep] {
        let after = |count: usize| count.checked_sub(1).map_or(0, |last| last * self.substeps + 1);
        &self.steps[after(frames.start)..after(frames.end)]
    }
}

fn extrapolation(past: &[f64], time: f64) -> [f64; 3] {
    let dt = time - past[past.len() - 1];
    let even = past.windows(2).rev().take(2).take_while(|pair| UNEVEN * (pair[1] - pair[0]) > dt);
    let weights = lagrange_weights(&past[past.len() - 1 - even.count()..], time);
    std::array::from_fn(|age| weights.iter().rev().nth(age).copied().unwrap_or(0.0))
}
