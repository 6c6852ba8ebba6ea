//! The start of a record: the load cell's zero, slack, and a reference frame that was left out.

use super::field_repair::MUCH;
use super::plausibility::LOADED;
use super::{FieldRepair, FieldTest, Repairs};
use crate::math::statistics::{extent, median, peak, quantile};
use crate::math::{Matrix, dot};
use crate::mesh::separation;
use crate::notice::{FieldNote, FieldWarning};

/// The share of the force's range within which the specimen hangs slack.
const SLACK: f64 = 0.01;
/// Fewer frames than this at no load are the start of a ramp.
const SLACK_FRAMES: usize = 4;
/// Up to this strain even a rubber is about linear. Beyond it, a small share of the peak force is
/// no longer a small strain, so the start of a record is judged by the part below.
pub(super) const MODERATE_STRAIN: f64 = 0.1;

/// The strain that a quarter of these lines exceed, from each one's length before and after.
pub(super) fn line_strain(lengths: impl Iterator<Item = [f64; 2]>) -> f64 {
    let strains = lengths.map(|[before, after]| (after / before - 1.0).abs());
    quantile(strains.filter(|strain| !strain.is_nan()), 0.75)
}

impl FieldTest {
    /// The first frame in which a quarter of the elements' edges exceed [`MODERATE_STRAIN`].
    pub(super) fn first_large_strain(&self) -> Option<usize> {
        const SAMPLED: usize = 200;
        let elements = &self.mesh.elements;
        let sample = elements.iter().step_by(elements.len().div_ceil(SAMPLED).max(1));
        let corners = sample.map(|element| element.nodes());
        let edges: Vec<_> =
            corners.flat_map(|n| [(n[0], n[1]), (n[1], n[2]), (n[2], n[0])]).collect();
        (0..self.times.len()).find(|&frame| {
            let lengths = |&(from, to): &(usize, usize)| {
                let now = separation(self.position(from, frame), self.position(to, frame));
                [self.mesh.distance(from, to), now]
            };
            line_strain(edges.iter().map(lengths)) > MODERATE_STRAIN
        })
    }

    /// Makes these displacements the reference state, which `frame` then holds. Stretches multiply,
    /// so the nodes move there too, unless all strains are small enough to add.
    pub(super) fn count_from(&mut self, origin: &[f64], frame: usize) {
        if self.first_large_strain().is_some() {
            self.mesh.nodes.as_flattened_mut().iter_mut().zip(origin).for_each(|(x, u)| *x += u);
        }
        for (row, origin) in origin.iter().enumerate() {
            let values = self.displacements.row_mut(row);
            values.iter_mut().for_each(|u| *u -= origin);
            values[frame] = 0.0;
        }
    }

    /// Whether the first frame is the reference: far less deformed than its force would make it.
    /// The frame is projected on a loaded one, so that noise does not count.
    pub(super) fn starts_at_reference(&self) -> bool {
        let loads = self.loads();
        let most = self.first_large_strain().unwrap_or_else(|| self.most_loaded_frame());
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
            self.notices.add(FieldWarning::LargeOffset { offset, readings, unit });
        } else {
            self.notices.add(FieldNote::OffsetSubtracted { offset, readings, unit });
        }
    }

    /// How many of the first frames bear no load.
    fn slack_frames(&self, loads: &[f64]) -> usize {
        let within = |band: f64| loads.iter().take_while(|&&load| load <= band).count();
        let low = within(SLACK * peak(loads));
        let Some(large) = self.first_large_strain() else { return low };
        // The load cell is chosen for the peak, and its noise may exceed the narrower band.
        // Second differences leave out a ramp; four of their medians are about five deviations.
        let bends = loads[..low].windows(3).map(|f| (f[0] - 2.0 * f[1] + f[2]).abs());
        low.min(within((SLACK * peak(&loads[..=large])).max(4.0 * median(bends))))
    }

    /// A toe is looked for only after slack, unless the user asks for it.
    pub(super) fn remove_slack_and_toe(&mut self, repairs: &Repairs<FieldRepair>) {
        let [slack, toe] = [FieldRepair::Slack, FieldRepair::Toe].map(|own| repairs.switch(own));
        let was_slack = slack != Some(false) && self.remove_slack(slack.is_some());
        if toe.unwrap_or(was_slack) {
            self.remove_toe(toe.is_some());
        }
    }

    /// For a test whose start is otherwise taken as it stands.
    pub(super) fn remove_slack_as_asked(&mut self, repairs: &Repairs<FieldRepair>) {
        let mut asked = repairs.clone();
        asked.turn_all_off();
        self.remove_slack_and_toe(&asked);
    }

    /// Of many frames at no load only the last is kept, and their mean state becomes the zero. Returns whether
    /// there were any to remove.
    fn remove_slack(&mut self, is_asked: bool) -> bool {
        let loads = self.loads();
        let slack = self.slack_frames(&loads);
        // Telling their mean from noise takes two frames after the first.
        if slack < if is_asked { 3 } else { SLACK_FRAMES } || slack == loads.len() {
            return false;
        }
        // A material that stiffens steeply, such as a tissue, also strains far under little load.
        let [last, loaded] =
            [slack - 1, self.most_loaded_frame()].map(|frame| self.displacements.column(frame));
        let share = dot(&last, &loaded).abs() / dot(&loaded, &loaded);
        if share > MUCH && !is_asked {
            self.notices.add(FieldWarning::StartLeftAlone { repair: "slack", share });
            return false;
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
        self.count_from(&means.iter().map(|mean| lasting * mean).collect::<Vec<_>>(), slack - 1);
        for force in self.known_forces() {
            let zero = mean(force);
            force.iter_mut().for_each(|value| *value -= zero);
            force[slack - 1] = 0.0;
        }
        self.keep_frames(slack - 1..loads.len());
        self.notices.add(FieldNote::SlackRemoved { frames: slack, share: SLACK });
        true
    }

    /// Puts a frame without displacement or force before the first.
    pub(super) fn prepend_reference(&mut self, time: f64) {
        let old = &self.displacements;
        let value = |row, step: usize| step.checked_sub(1).map_or(0.0, |step| old[(row, step)]);
        self.displacements = Matrix::from_fn(old.rows(), old.columns() + 1, value);
        self.times.insert(0, time);
        self.known_forces().for_each(|force| force.insert(0, 0.0));
        self.notices.add(FieldNote::ReferenceAdded { time, unit: self.units.time.clone() });
    }
}
