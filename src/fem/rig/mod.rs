//! A test as a flawed rig records it: a camera's grid of points, and a machine's log of forces.

mod camera;
mod machine;
mod subset;
#[cfg(test)]
mod tests;
mod view;

use camera::Camera;
use machine::MachineLog;

use super::anisotropy::Anisotropy;
use super::noise::Draws;
use super::{Problem, Recipe};
use crate::experiment::FieldTest;
use crate::material::{Kinematics, Law};
use crate::{Error, Result};

/// The fields are the keys of a recipe's `[rig]`, in its units; angles are in degrees.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Rig {
    pub spacing: f64,
    pub margin: f64,
    pub grip_margin: f64,
    /// A point of the grid, in the camera's axes.
    pub offset: [f64; 2],
    /// Of the specimen about its middle, anticlockwise.
    pub angle: f64,
    /// The side of the correlation window; zero for point values.
    pub subset: f64,
    pub noise: f64,
    /// The greatest noise in the field over the least.
    pub uneven: f64,
    /// The share of `noise` that all frames have in common.
    pub reference_noise: f64,
    pub force_noise: f64,
    /// The apparent strain at the peak force.
    pub out_of_plane: f64,
    /// The apparent strain of a warm camera.
    pub warm_up: f64,
    pub warm_up_time: f64,
    /// The log's clock minus the camera's, which the user does not know.
    pub delay: Option<f64>,
    /// `E₁ / E₂ − 1`.
    pub anisotropy: f64,
    pub anisotropy_angle: f64,
}

/// What a lab hands over.
pub(crate) struct RigRecording {
    /// Of the frames, on the camera's clock.
    pub times: Vec<f64>,
    /// Reference positions, in the camera's axes.
    pub points: Vec<[f64; 2]>,
    /// `[frame][point]`: displacements, in the camera's axes.
    pub frames: Vec<Vec<[f64; 2]>>,
    pub log: MachineLog,
    /// The narrowest outer width across the load; `None` if both axes are loaded.
    pub width: Option<f64>,
}

impl Rig {
    /// Solves the recipe's `problem`, and returns the ideal experiment and what the rig records.
    pub fn record(
        &self,
        recipe: &Recipe,
        problem: &Problem,
        law: &Law,
        seed: u64,
        on_frame: impl FnMut(),
    ) -> Result<(FieldTest, RigRecording)> {
        // What cannot be recorded is not worth solving.
        let sides = machine::sides(&recipe.grips)?;
        let camera = Camera::new(self, problem)?;
        let sheet = Problem { anisotropy: self.sheet(law)?, ..problem.clone() };
        let mut forces = Vec::new();
        let ideal =
            sheet.measure_steps(law, |solver| forces.push(solver.grip_forces()), on_frame)?;

        let draws = Draws::of_specimen(&problem.name, seed);
        let loads: Vec<_> = machine::load_shares(&forces).step_by(problem.substeps).collect();
        let recording = RigRecording {
            times: ideal.times.clone(),
            frames: camera.film(&ideal, &loads, draws.at(0)),
            points: camera.points,
            log: MachineLog::new(self, &ideal, &sides, &problem.times, &forces, draws.at(1)),
            width: machine::load_axis(&recipe.grips).map(|axis| recipe.specimen.waist(axis)),
        };
        Ok((ideal, recording))
    }

    fn sheet(&self, law: &Law) -> Result<Option<Anisotropy>> {
        if self.anisotropy == 0.0 {
            return Ok(None);
        }
        if law.kinematics == Kinematics::Finite {
            return Err(Error::input("an orthotropic sheet is solved at small strain only")
                .at("rig.anisotropy")
                .remedy("leave it out, or take a small-strain material"));
        }
        Ok(Some(Anisotropy::new(self.anisotropy, self.anisotropy_angle)))
    }
}
