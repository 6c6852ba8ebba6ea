//! Restating a law in other units, or at another temperature. Only its scales change, never its weights.

use super::{Model, Prony, shift_factor};
use crate::Result;
use crate::units::{Dimension, ModelUnits};

impl Model {
    /// A unit that stays need not be a known one.
    pub(crate) fn convert_to(&mut self, units: ModelUnits) -> Result<()> {
        let factor = |dimension: Dimension, from: &str, to: &str| {
            if from == to { Ok(1.0) } else { dimension.factor(from, to) }
        };
        let stress = factor(Dimension::Stress, &self.units.stress, &units.stress)?;
        let time = factor(Dimension::Time, &self.units.time, &units.time)?;
        self.rescale(stress, time);
        self.units = units;
        Ok(())
    }

    /// The law at one temperature, with no shift left. `None` is the reference temperature.
    pub(crate) fn at(mut self, temperature: Option<f64>) -> Self {
        let shift = self.shift.take();
        self.rescale(1.0, shift_factor(shift.as_ref(), temperature));
        self
    }

    /// Multiplies stresses and times by these factors.
    pub(crate) fn rescale(&mut self, stress: f64, time: f64) {
        self.stress_scale *= stress;
        self.branches.iter_mut().for_each(|branch| branch.time_scale *= time);
        self.range = self.range.map(|range| range.slowed(time));
        self.conditions.slowest_rate.iter_mut().for_each(|rate| *rate /= time);
    }
}

impl Prony {
    /// Multiplies stresses and times by these factors.
    pub fn rescale(&mut self, stress: f64, time: f64) {
        self.bulk *= stress;
        self.shear *= stress;
        for branch in &mut self.branches {
            branch.bulk *= stress;
            branch.shear *= stress;
            branch.bulk_time *= time;
            branch.shear_time *= time;
        }
    }
}
