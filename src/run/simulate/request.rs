//! From what the user names to the problem, and the materials to solve it with.

use std::path::PathBuf;

use super::{Output, Simulated, Solve};
use crate::fem::record::Compared;
use crate::fem::{Material, Problem};
use crate::formats::recipe::{RecipeFile, convert_model, read_material};
use crate::notice::Notice;
use crate::run::folder::Destination;
use crate::run::load::Input;
use crate::run::{Cancellation, Event, Observer};
use crate::units::Units;
use crate::{Error, Experiment, Model, Result};

pub(crate) struct Request {
    /// A file, or the name of a built-in recipe.
    pub recipe: Option<PathBuf>,
    /// Instead of a recipe: its boundaries are moved as they were measured.
    pub experiment: Option<Input<Experiment>>,
    /// By default the recipe's material. A file may hold any material.
    pub model: Option<Input<Model>>,
    /// By default, where there is a `model`, the recipe's material.
    pub reference: Option<Input<Model>>,
    pub no_reference: bool,
    pub output: Output,
}

impl Request {
    /// Without a `destination` nothing is written.
    pub fn run(
        &self,
        destination: Option<&Destination>,
        cancellation: &Cancellation,
        observer: Observer,
    ) -> Result<Simulated> {
        let report = |notice: &Notice| observer(Event::Notice(notice));
        let in_file = |error: Error| {
            self.experiment.iter().fold(error, |error, input| error.in_file(input.path()))
        };
        let recipe = self.recipe.as_deref().map(RecipeFile::read).transpose()?;
        let experiment = self.experiment.as_ref().map(|input| input.load()).transpose()?;
        let test = experiment.as_ref().map(|each| each.only_field("`simulate`"));
        let test = test.transpose().map_err(in_file)?;
        let units = recipe.as_ref().map(|file| &file.recipe.units).or(test.map(|test| &test.units));
        let units = units.ok_or_else(|| Error::input("give a recipe or --experiment"))?;
        let temperature = test.and_then(|test| test.temperature);
        let read = |input: &Option<_>| {
            input.as_ref().map(|input| material(input, units, temperature, observer))
        };
        let own = |wanted: bool| recipe.as_ref().filter(|_| wanted).map(RecipeFile::material);
        let predicted = read(&self.model).or_else(|| own(true));
        let has_own = recipe.as_ref().is_some_and(RecipeFile::has_material);
        let against_own = has_own && self.model.is_some() && !self.no_reference;
        let materials = Compared {
            predicted: predicted.ok_or_else(|| Error::input("give --model"))??,
            reference: read(&self.reference).or_else(|| own(against_own)).transpose()?,
        };
        let kinematics = materials.predicted.law().kinematics;
        let measured = test.map(|test| test.for_kinematics(kinematics)).transpose()?;
        let problem = match (&recipe, &measured) {
            (Some(recipe), _) => recipe.problem()?,
            (_, Some(test)) => {
                test.notices.warnings().for_each(report);
                test.exceeds(kinematics).into_iter().for_each(|warning| report(&warning.into()));
                Problem::replaying(test).map_err(in_file)?
            }
            _ => unreachable!("the units came from one of them"),
        };
        let name = format!("{}-solve", problem.name);
        let folder = destination.map(|each| each.claim(&name, observer)).transpose()?;
        let solve = Solve {
            problem: &problem,
            materials: &materials,
            measured: measured.as_deref(),
            output: &self.output,
            folder: folder.as_ref().map(|folder| &*folder.path),
        };
        solve.run(cancellation, observer)
    }
}

/// In `units`, and frozen at the `temperature` of the test.
fn material(
    input: &Input<Model>,
    units: &Units,
    temperature: Option<f64>,
    observer: Observer,
) -> Result<Material> {
    let material = match input {
        Input::File(path) => read_material(path, units)?,
        Input::Held(_) => convert_model(input.load()?, input.path(), units)?,
    };
    let Material::Network(model) = material else { return Ok(material) };
    let notices = model.temperature_notices(temperature.as_slice());
    notices.iter().for_each(|notice| observer(Event::Notice(notice)));
    Ok(Material::Network(model.at(temperature)))
}
