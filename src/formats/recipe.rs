//! Recipe files, the recipes built into the program, and files that hold a material.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{table, versioned_toml};
use crate::experiment::Units;
use crate::experiment::units::Dimension;
use crate::fem::{Course, Material, MaterialTable, Problem, Recipe, UnitsTable};
use crate::material::{Model, ModelUnits};
use crate::{Error, Result};

const BUILT_IN: [(&str, &str); 4] = [
    ("uniaxial", include_str!("../../datasets/uniaxial.toml")),
    ("biaxial", include_str!("../../datasets/biaxial.toml")),
    ("validation", include_str!("../../datasets/validation.toml")),
    ("coupon", include_str!("../../datasets/coupon.toml")),
];

pub(crate) struct RecipeFile {
    /// For a built-in recipe, its name.
    pub path: PathBuf,
    pub text: String,
    pub recipe: Recipe,
}

/// A recipe's other keys are passed over, so that any recipe can lend its material.
#[derive(Deserialize)]
struct MaterialFile {
    #[serde(default)]
    units: UnitsTable,
    material: MaterialTable,
}

impl RecipeFile {
    /// A file, or else the name of a built-in recipe.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(path, text_of(path)?)
    }

    /// Whatever files the current folder holds.
    pub fn built_in(name: &str) -> Result<Self> {
        Self::parse(Path::new(name), built_in_text(Path::new(name))?)
    }

    fn parse(path: &Path, text: String) -> Result<Self> {
        let recipe = complete(path, &text).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.to_owned(), text, recipe })
    }

    pub fn problem(&self) -> Result<Problem> {
        self.recipe.problem().map_err(|error| error.in_file(&self.path))
    }

    /// In the recipe's units.
    pub fn material(&self) -> Result<Material> {
        let Some(table) = &self.recipe.material else {
            return Err(Error::input("the recipe has no material")
                .in_file(&self.path)
                .remedy("add a `[material]` table, or give --model"));
        };
        let units = self.recipe.units.resolve()?;
        resolve(table, &self.path, &units, &units)
    }
}

/// The material of a model file, or of a TOML file's `[material]` table, converted to `units`.
pub(crate) fn read_material(path: &Path, units: &Units) -> Result<Material> {
    let read = || {
        let text = text_of(path)?;
        if text.trim_start().starts_with('{') {
            return read_model(path, units);
        }
        let file: MaterialFile = versioned_toml::parse(&text)?;
        file.material.check()?;
        resolve(&file.material, path, &file.units.resolve()?, units)
    };
    read().map_err(|error| error.in_file(path))
}

fn text_of(path: &Path) -> Result<String> {
    if path.exists() && !path.is_dir() {
        table::text::read(path, None)
    } else {
        built_in_text(path)
    }
}

fn built_in_text(name: &Path) -> Result<String> {
    let found = BUILT_IN.iter().find(|(known, _)| name == Path::new(known));
    found.map(|(_, text)| (*text).to_owned()).ok_or_else(|| {
        let names = BUILT_IN.map(|(name, _)| name).join(", ");
        Error::input(if name.is_dir() { "this is a folder" } else { "there is no such file" })
            .in_file(name)
            .remedy(format!("give a file, or one of the built-in recipes: {names}"))
    })
}

/// Checks the recipe, names it and reads its tables of load.
fn complete(path: &Path, text: &str) -> Result<Recipe> {
    if text.lines().any(|line| line.trim() == "[displacements]") {
        return Err(Error::input("this is an experiment file, not a recipe")
            .remedy("`simulate --experiment` takes it"));
    }
    if text.trim_start().starts_with('{') {
        return Err(Error::input("this is JSON, not a recipe").remedy("give a model with --model"));
    }
    let mut recipe: Recipe = versioned_toml::parse(text)?;
    recipe.check()?;
    if recipe.name.is_empty() {
        recipe.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
    let units = recipe.units.resolve()?;
    for (name, course) in &mut recipe.courses {
        let Course::Table { points, file: Some(file) } = course else { continue };
        if !points.is_empty() {
            return Err(Error::input("the table has both `points` and a `file`")
                .at(format!("course.{name}"))
                .remedy("keep one of them"));
        }
        *points = read_points(&beside(path, file), &units)?;
    }
    Ok(recipe)
}

fn read_points(path: &Path, units: &Units) -> Result<Vec<[f64; 2]>> {
    let table = table::read(path)?;
    table.refuse_foreign_block()?;
    let times = table.quantity("time", Dimension::Time, &units.time)?;
    if let Some(row) = times.windows(2).position(|pair| pair[1] <= pair[0]) {
        let cause = format!("time {} does not come after {}", times[row + 1], times[row]);
        return Err(table.error_at(row + 1, cause).remedy("list each time once, in rising order"));
    }
    Ok(times.into_iter().zip(table.numbers("factor")?).map(|(t, &factor)| [t, factor]).collect())
}

fn beside(file: &Path, relative: &Path) -> PathBuf {
    file.with_file_name(relative.to_string_lossy().replace('\\', "/"))
}

/// `table` stands in `file`, whose units are `own`.
fn resolve(table: &MaterialTable, file: &Path, own: &Units, wanted: &Units) -> Result<Material> {
    match &table.model {
        Some(model) => read_model(&beside(file, model), wanted),
        None => convert(Material::Linear(table.prony()?), &own.model_units(), wanted),
    }
}

fn read_model(path: &Path, wanted: &Units) -> Result<Material> {
    let mut model = Model::load(path)?;
    let own = std::mem::replace(&mut model.units, wanted.model_units());
    convert(Material::Network(model), &own, wanted).map_err(|error| error.in_file(path).at("units"))
}

fn convert(material: Material, own: &ModelUnits, wanted: &Units) -> Result<Material> {
    let stress = Dimension::Stress.factor(&own.stress, &wanted.model_units().stress)?;
    Ok(material.rescaled(stress, Dimension::Time.factor(&own.time, &wanted.time)?))
}
