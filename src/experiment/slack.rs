//! The start of a record: the load cell's zero, slack, and a reference frame that was left out.

use super::Experiment;
use super::plausibility::LOADED;
use crate::math::statistics::{extent, peak};
use crate::math::{Matrix, dot};
use crate::notice::{Note, Warning};

/// The share of the force's range within which the specimen hangs slack.
const SLACK: f64 = 0.01;
/// Fewer frames than this at no load are the start of a ramp.
const SLACK_FRAMES: usize = 4;

impl Experiment {
    /// Whether the first frame is the reference: far less deformed than its force would make it.
    /// The frame is projected on the most loaded one, so that noise does not count.
    pub(super) fn starts_at_reference(&self) -> bool {
        let (loads, most) = (self.loads(), self.most_loaded_frame());
        let first = self.displacements.column(0);
        let loaded = self.displacements.column(most);
        let share = (0.25 * loads[0] / loads[most]).clamp(1e-3, LOADED);
        loads.len() > 1 && dot(&first, &loaded).abs() <= share * dot(&loaded, &loaded)
    }

    /// Subtracts what each known force read in the reference state, since strains count from there.
    pub(super) fn tare(&mut self, readings: &[f64]) {
        let (highest, unit) = (self.greatest_force(), self.units.force.clone());
        let (offset, mut range) = (peak(readings), 0.0_f64);
        for (force, &reading) in self.known_forces().zip(readings) {
            range = range.max(extent(force.iter().copied().chain([reading])));
        }
        // A force that never changes is a dead load, not an offset.
        if offset == 0.0 || range < LOADED * highest {
            return;
        }
        for (force, reading) in self.known_forces().zip(readings) {
            force.iter_mut().for_each(|value| *value -= reading);
        }
        let readings = readings.to_vec();
        if offset > LOADED * highest {
            self.notices.add(Warning::LargeOffset { offset, readings, unit });
        } else {
            self.notices.add(Note::OffsetSubtracted { offset, readings, unit });
        }
    }

    /// Of many frames at no load only the last is kept, and their mean state becomes the zero.
    pub(super) fn remove_slack(&mut self) {
        let loads = self.loads();
        let slack = loads.iter().take_while(|&&load| load <= SLACK * peak(&loads)).count();
        if slack < SLACK_FRAMES || slack == loads.len() {
            return;
        }
        // The first frame may be the reference, which has no noise.
        let count = (slack - 1) as f64;
        let mean = |values: &[f64]| values[1..slack].iter().sum::<f64>() / count;
        let rows = 0..self.displacements.rows();
        let means: Vec<_> = rows.map(|row| mean(self.displacements.row(row))).collect();
        let scatter = |(row, mean): (usize, &f64)| -> f64 {
            self.displacements.row(row)[1..slack].iter().map(|u| (u - mean).powi(2)).sum()
        };
        let noise = means.iter().enumerate().map(scatter).sum::<f64>() / (count * (count - 1.0));
        // Subtracting the mean would put its noise into every frame, so only its share
        // 1 − noise / |mean|² is subtracted.
        let lasting = (1.0 - noise / dot(&means, &means)).max(0.0);
        for (row, mean) in means.into_iter().enumerate() {
            let values = self.displacements.row_mut(row);
            values.iter_mut().for_each(|u| *u -= lasting * mean);
            values[slack - 1] = 0.0;
        }
        for force in self.known_forces() {
            let zero = mean(force);
            force.iter_mut().for_each(|value| *value -= zero);
            force[slack - 1] = 0.0;
        }
        self.keep_frames(slack - 1..loads.len());
        self.notices.add(Note::SlackRemoved { frames: slack, share: SLACK });
        self.remove_toe();
    }

    /// Puts a frame without displacement or force before the first.
    pub(super) fn prepend_reference(&mut self, time: f64) {
        let old = &self.displacements;
        let value = |row, step: usize| step.checked_sub(1).map_or(0.0, |step| old[(row, step)]);
        self.displacements = Matrix::from_fn(old.rows(), old.columns() + 1, value);
        self.times.insert(0, time);
        self.known_forces().for_each(|force| force.insert(0, 0.0));
        self.notices.add(Note::ReferenceAdded { time, unit: self.units.time.clone() });
    }
}
