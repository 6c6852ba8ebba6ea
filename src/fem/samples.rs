//! Small synthetic experiments for tests.

use super::{Course, Material, Noise, Recipe, RigRecording};
use crate::experiment::{Boundary, Experiment, ExperimentBuilder, FieldTest};
use crate::formats::recipe::RecipeFile;
use crate::material::{Law, Prony};

/// 40 × 24 mm with a hole, pulled by up to 0.6 mm in 50 frames of 0.1 s.
pub(crate) const COUPON: &str = include_str!("../../datasets/coupon.toml");

pub(crate) fn recipe(text: &str) -> Recipe {
    RecipeFile::parse("".as_ref(), text.to_owned()).unwrap().recipe
}

/// The paper's material.
pub(crate) fn linear_material() -> Prony {
    match RecipeFile::built_in("coupon").unwrap().material().unwrap() {
        Material::Classical(classical) => classical.prony,
        Material::Network(_) => unreachable!(),
    }
}

/// `noise` is a seed and the deviation of white displacement noise, in the recipe's unit of length.
pub(crate) fn experiment(text: &str, law: &Law, noise: Option<(u64, f64)>) -> FieldTest {
    let mut experiment = recipe(text).problem().unwrap().measure(law, || ()).unwrap();
    if let Some((seed, deviation)) = noise {
        let displacement = deviation / crate::mesh::span_of(&experiment.mesh.nodes);
        Noise { force: 0.0, displacement, correlation: 0.0 }.add_to(&mut experiment, seed);
    }
    experiment
}

/// What the `[rig]` of a recipe records of its `[material]`.
pub(crate) fn recording(text: &str, seed: u64) -> RigRecording {
    let file = RecipeFile::parse("".as_ref(), text.to_owned()).unwrap();
    let (problem, law) = (file.problem().unwrap(), file.material().unwrap().law());
    let rig = file.recipe.rig.as_ref().unwrap();
    rig.record(&file.recipe, &problem, &law, seed, || ()).unwrap().1
}

impl RigRecording {
    /// With the log read at the frames' times, as if the clocks agreed. It lacks thickness, substeps
    /// and width.
    pub(crate) fn experiment(&self) -> ExperimentBuilder {
        let points = Experiment::from_points(&self.times, &self.points, &self.frames);
        self.log.grips.iter().fold(points, |experiment, grip| {
            let boundary = Boundary::side(grip.side);
            let Some(cell) = grip.cell else { return experiment.boundary(boundary) };
            let rows = self.log.times.iter().zip(&self.log.cells[cell].1);
            let log = Course::Table { points: rows.map(|(&time, &force)| [time, force]).collect() };
            experiment.boundary(boundary.force(&log.sample(&self.times).unwrap()))
        })
    }
}
