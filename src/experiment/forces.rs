//! From the machine's log to the force on each boundary in each frame.

use std::path::PathBuf;

use super::plausibility::LOADED;
use super::{FieldRepair, FieldTest, Setup, Signal};
use crate::math::statistics::{median_step, peak, range};
use crate::notice::FieldWarning;
use crate::text::rounded;
use crate::{Error, Result};

pub(crate) struct ForceLog {
    /// Where it was read, for errors.
    pub file: Option<PathBuf>,
    /// Of all rows, on the machine's clock; NaN where a row has none.
    pub times: Vec<f64>,
    /// One for each boundary of the setup; `None` where the traction is unknown.
    pub channels: Vec<Option<ForceChannel>>,
    /// The machine's clock minus the camera's, if it is known.
    pub delay: Option<f64>,
    /// What the load cells read without load, if it is known.
    pub offset: Option<f64>,
}

pub(crate) struct ForceChannel {
    pub column: String,
    pub signal: Signal,
}

impl ForceLog {
    pub(super) fn signals(&self) -> impl Iterator<Item = &Signal> {
        self.channels.iter().flatten().map(|channel| &channel.signal)
    }

    fn locate(&self, error: Error) -> Error {
        self.file.iter().fold(error, |error, file| error.in_file(file))
    }

    /// The force on each boundary that has one, at a time on the machine's clock.
    fn readings(&self, time: f64) -> Vec<f64> {
        self.signals().map(|signal| signal.at(time)).collect()
    }

    /// The times from which to which all forces are known, give or take half a row.
    pub(super) fn span(&self) -> [f64; 2] {
        self.signals().fold([f64::NEG_INFINITY, f64::INFINITY], |span, signal| {
            let [start, end] = signal.span();
            let margin = (end - start) / (2 * signal.times.len()).max(200) as f64;
            [span[0].max(start - margin), span[1].min(end + margin)]
        })
    }

    /// That span, widened for a delay that is not known to within a part of the `frames`. A log that starts at
    /// rest also tells the force before, where the reference image may lie.
    pub(super) fn span_around(&self, frames: &[f64]) -> [f64; 2] {
        let ([start, end], interval) = (self.span(), median_step(frames));
        let is_at_rest = |log: &Signal| {
            let (idle, limit) = (log.at(start), LOADED * peak(&log.values));
            idle.abs() <= limit && (log.at(start + interval / 2.0) - idle).abs() <= limit
        };
        let first = if self.signals().all(is_at_rest) {
            start - 3.0 * interval
        } else {
            start - interval / 4.0
        };
        [first, end + interval / 10.0]
    }

    /// Gives the boundaries their force in each frame. Where the `delay` is not certain, the rig keeps the logs.
    pub(super) fn apply(&self, experiment: &mut FieldTest, delay: f64) {
        let (offset, times) = (self.offset.unwrap_or(0.0), &experiment.times);
        for (boundary, channel) in experiment.boundaries.iter_mut().zip(&self.channels) {
            let at_frames = |each: &ForceChannel| {
                times.iter().map(|&t| each.signal.at(t + delay) - offset).collect()
            };
            boundary.force = channel.as_ref().map(at_frames);
        }
        if !experiment.synchronised {
            let shifted = |Signal { times, values }: &Signal| Signal {
                times: times.iter().map(|time| time - delay).collect(),
                values: values.clone(),
            };
            (experiment.rig.logs, experiment.rig.delay) =
                (self.signals().map(shifted).collect(), delay);
        }
    }

    /// Makes force and displacement count from the same state, unless `offset` says where that is.
    /// `times` are those of the frames, on the machine's clock.
    pub(super) fn find_zero(&self, setup: &Setup, experiment: &mut FieldTest, times: &[f64]) {
        let repairs = &setup.repairs;
        if self.offset.is_some() || times.len() == 1 {
            return experiment.remove_slack_as_asked(repairs);
        }
        let tare = |experiment: &mut FieldTest, readings: &[f64]| {
            if repairs.allows(FieldRepair::Zero) {
                experiment.tare(readings);
            }
        };
        let first = self.readings(times[0]);
        if experiment.starts_at_reference() {
            tare(experiment, &first);
        } else {
            // The log may reach back to before the loading, where the reference image was taken.
            let (highest, start) = (experiment.greatest_force(), self.span()[0]);
            let idle = self.readings(start);
            let load = |readings: &[f64]| {
                readings.iter().zip(&idle).map(|(now, idle)| (now - idle).abs()).fold(0.0, f64::max)
            };
            let starts_idle = peak(&idle) <= LOADED * highest && load(&first) > 0.0;
            if starts_idle {
                tare(experiment, &idle);
            }
            let interval = times[1] - times[0];
            let unloaded = load(&self.readings(times[0] - interval)) <= 0.1 * load(&first);
            let is_missing =
                starts_idle && unloaded && times[0] - interval >= start && setup.start.is_none();
            if repairs.switch(FieldRepair::FirstFrame).unwrap_or(is_missing) {
                experiment.prepend_reference(experiment.times[0] - interval);
            }
        }
        experiment.remove_slack_and_toe(repairs);
    }

    /// Refuses forces that are all zero, and warns of a single one that is.
    pub(super) fn check_loaded(&self, experiment: &mut FieldTest) -> Result<()> {
        let forces = experiment.boundaries.iter().zip(&self.channels);
        let forces =
            forces.filter_map(|(boundary, channel)| boundary.force.as_ref().zip(channel.as_ref()));
        let (idle, loaded): (Vec<_>, Vec<_>) = forces.partition(|(force, _)| peak(force) == 0.0);
        if let (Some((_, ForceChannel { column, .. })), []) = (idle.first(), &loaded[..]) {
            let error = Error::input("the force is zero in every frame")
                .at(format!("column `{column}`"))
                .remedy("name the column of the measured force, and check that the times agree");
            return Err(self.locate(error));
        }
        for (_, channel) in idle {
            experiment.notices.add(FieldWarning::ForceZero { column: channel.column.clone() });
        }
        Ok(())
    }

    /// The error for frames that lie outside the log's times.
    pub(super) fn uncovered(&self, frames: &[f64], unit: &str) -> Error {
        let [start, end] = range(self.times.iter().copied()).map(rounded);
        let [first, last] = [frames[0], frames[frames.len() - 1]].map(rounded);
        let cause = format!(
            "the forces run from {start} to {end} {unit}, but the frames from {first} to {last} {unit}"
        );
        self.locate(Error::input(cause))
            .at("time column")
            .remedy("check the unit of time, set `delay` in [forces], or `end` in [displacements]")
    }
}
