//! What is known of the rig behind a full-field test, beside its measurements.

use serde::Deserialize;

use super::{FieldTest, Signal};
use crate::math::Matrix;
use crate::{Error, Result};

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Rig {
    /// Whether the user says that the displacements may hold an apparent dilatation.
    pub may_dilate: Option<bool>,
    /// `None` for nodal data.
    pub is_stereo: Option<bool>,
    /// Where the clocks may differ, the log of each measured boundary, shifted by `delay`.
    pub logs: Vec<Signal>,
    /// The log's clock minus the camera's, as far as the forces allow for it.
    pub delay: f64,
    /// The true width of the narrowest section.
    pub width: Option<f64>,
    /// The true width at each of the stated boundaries.
    pub boundary_widths: Vec<Option<f64>>,
    /// `Some` where the mesh joins measured points.
    pub outline: Option<SeenOutline>,
    pub tolerances: Tolerances,
    /// The factor on the test's squared residuals, where the user trusts it more or less than the others.
    pub weight: Option<f64>,
    /// The name of the specimen, which tests that share one have in common.
    pub specimen: Option<String>,
}

/// The rim of the measured points, before any of them was dropped or moved.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SeenOutline {
    pub edges: Vec<[[f64; 2]; 2]>,
    /// Of the points.
    pub spacing: f64,
}

/// How far the true values may lie either side of the stated ones, with 95 % confidence.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tolerances {
    /// Lengths.
    pub thickness: Option<f64>,
    pub width: Option<f64>,
    /// A share of the reading.
    pub load_cell: Option<f64>,
}

impl Tolerances {
    /// `width` is the least that is stated.
    pub(super) fn check(&self, thickness: f64, width: Option<f64>) -> Result<()> {
        let limits = [
            ("thickness", self.thickness, thickness, "a length, such as 0.02"),
            ("width", self.width, width.unwrap_or(f64::INFINITY), "a length, such as 0.05"),
            ("load_cell", self.load_cell, 1.0, "a share of the reading, such as 0.005 for 0.5 %"),
        ];
        for (key, tolerance, whole, remedy) in limits {
            if let Some(value) = tolerance.filter(|value| !(0.0..whole / 4.0).contains(value)) {
                let cause = format!("must be from 0 to under a quarter of the value, not {value}");
                let key = format!("tolerances.{key}");
                return Err(Error::of_key(&key, cause).remedy(format!("give {remedy}")));
            }
        }
        Ok(())
    }
}

impl Rig {
    /// Nodal data without noise comes from a simulation.
    pub fn has_one_camera(&self, is_noisy: bool) -> bool {
        self.may_dilate.or(self.is_stereo.map(|is_stereo| !is_stereo)).unwrap_or(is_noisy)
    }

    /// Multiplies lengths, forces and times.
    pub(super) fn rescale(&mut self, length: f64, force: f64, time: f64) {
        let outline = self.outline.iter_mut().flat_map(|SeenOutline { edges, spacing }| {
            edges.as_flattened_mut().as_flattened_mut().iter_mut().chain([spacing])
        });
        let stated = [&mut self.width, &mut self.tolerances.thickness, &mut self.tolerances.width];
        let lengths = stated.into_iter().chain(&mut self.boundary_widths).flatten();
        lengths.chain(outline).for_each(|value| *value *= length);
        for Signal { times, values } in &mut self.logs {
            times.iter_mut().for_each(|value| *value *= time);
            values.iter_mut().for_each(|value| *value *= force);
        }
        self.delay *= time;
    }
}

impl FieldTest {
    /// A row for each measured boundary and a column for each frame, had the delay been longer by `more`.
    pub(crate) fn forces_delayed_by(&self, more: f64) -> Matrix {
        let mut forces = Vec::new();
        for (index, (_, force)) in self.measured_boundaries().enumerate() {
            let log = self.rig.logs.get(index).filter(|_| more != 0.0);
            let change =
                |time: f64| log.map_or(0.0, |log| log.smooth_at(time + more) - log.at(time));
            // A force that was zeroed in the first frame stays so.
            let zero = if force[0] == 0.0 { change(self.times[0]) } else { 0.0 };
            forces.extend(force.iter().zip(&self.times).map(|(f, &time)| f + change(time) - zero));
        }
        Matrix::from_values(self.times.len(), forces)
    }
}
