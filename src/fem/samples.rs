//! Small synthetic experiments for tests.

use super::{Material, Noise, Recipe};
use crate::experiment::FieldTest;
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
