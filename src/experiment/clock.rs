//! Aligning the camera's clock with the machine's.

use super::cloud::Cloud;
use super::{ForceLog, Setup, Signal, delay};
use crate::Result;
use crate::math::statistics::peak;
use crate::notice::{FieldNote, FieldWarning, Notices};

#[derive(Debug, Clone)]
pub(crate) struct CameraClock {
    /// Of each frame. They are distinct, and may come in any order.
    pub times: Vec<f64>,
    /// Whether they are on the machine's clock already.
    pub is_shared: bool,
    pub common_signals: Vec<CommonSignal>,
}

/// A quantity that both devices may have logged.
#[derive(Debug, Clone)]
pub(crate) struct CommonSignal {
    pub camera_column: String,
    /// A value for each of the first frames; NaN where one lacks it.
    pub camera: Vec<f64>,
    pub column: String,
    pub log: Signal,
}

pub(super) struct Alignment {
    /// The machine's clock minus the camera's.
    pub delay: f64,
    /// Whether the delay was given or measured.
    pub synchronised: bool,
    /// The frames to use, in the order of time.
    pub frames: Vec<usize>,
}

impl CameraClock {
    /// The frames in the order of time.
    pub fn order(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.times.len()).collect();
        order.sort_by(|&a, &b| self.times[a].total_cmp(&self.times[b]));
        order
    }

    pub(super) fn rising_times(&self) -> Vec<f64> {
        self.order().into_iter().map(|frame| self.times[frame]).collect()
    }

    pub(super) fn align(
        &self,
        setup: &Setup,
        forces: &ForceLog,
        cloud: &Cloud,
        notices: &mut Notices,
    ) -> Result<Alignment> {
        let (times, unit) = (&self.times, &setup.units.time);
        let order = self.order();
        if !order.is_sorted() {
            notices.add(FieldNote::FramesReordered);
        }
        let rising = self.rising_times();
        let wanted: Vec<_> =
            setup.frames_to_use(&rising)?.into_iter().map(|at| order[at]).collect();
        let span = forces.span();
        let within = |[start, end]: [f64; 2], delay: f64| -> Vec<usize> {
            wanted
                .iter()
                .copied()
                .filter(|&frame| (start..=end).contains(&(times[frame] + delay)))
                .collect()
        };
        let covered = |delay: f64| within(span, delay);
        let known = forces.delay.or(self.is_shared.then_some(0.0));
        let known = known.or_else(|| self.measure_delay(&order, unit, notices));
        let mut delay = known.unwrap_or(0.0);
        let is_estimated = known.is_none() && !setup.keeps_clocks;
        let of_response =
            is_estimated.then(|| self.delay_of_response(&wanted, forces, cloud)).flatten();
        if let Some(found) = of_response {
            delay = found;
            notices.add(FieldNote::DelayEstimated { delay, unit: unit.clone() });
        } else if known.is_none() && covered(0.0).len() * 2 < wanted.len() {
            // Clocks that do not overlap have different origins; ones that do may differ in unit.
            let (camera, machine) =
                (rising[0], forces.times.iter().copied().fold(f64::INFINITY, f64::min));
            delay = machine - camera;
            notices.add(FieldWarning::ClocksStartApart { camera, machine, unit: unit.clone() });
        }
        let frames = within(if is_estimated { forces.span_around(&rising) } else { span }, delay);
        if frames.len() * 2 < wanted.len() {
            return Err(forces.uncovered(&rising, unit));
        }
        if frames.len() < wanted.len() {
            notices.add(FieldWarning::FramesOutsideLog { count: wanted.len() - frames.len() });
        }
        Ok(Alignment { delay, synchronised: known.is_some(), frames })
    }

    /// From how the greatest force follows the strain in these `frames`.
    fn delay_of_response(&self, frames: &[usize], forces: &ForceLog, cloud: &Cloud) -> Option<f64> {
        let course = cloud.strain_course();
        let (times, values) =
            frames.iter().filter_map(|&frame| Some((self.times[frame], course[frame]?))).unzip();
        let log = forces.signals().max_by(|a, b| peak(&a.values).total_cmp(&peak(&b.values)))?;
        delay::of_response(&Signal { times, values }, log)
    }

    /// From the common signal that fixes it best.
    fn measure_delay(&self, order: &[usize], unit: &str, notices: &mut Notices) -> Option<f64> {
        let estimates = self.common_signals.iter().filter_map(|signal| {
            let sample = |&frame: &usize| {
                Some((self.times[frame], *signal.camera.get(frame).filter(|v| !v.is_nan())?))
            };
            let (times, values) = order.iter().filter_map(sample).unzip();
            Some((delay::of_common_signal(&Signal { times, values }, &signal.log)?, signal))
        });
        let (delay, signal) =
            estimates.min_by(|a, b| a.0.standard_error.total_cmp(&b.0.standard_error))?;
        notices.add(FieldNote::DelayMeasured {
            delay: delay.value,
            standard_error: delay.standard_error,
            unit: unit.to_owned(),
            camera_column: signal.camera_column.clone(),
            column: signal.column.clone(),
        });
        Some(delay.value)
    }
}
