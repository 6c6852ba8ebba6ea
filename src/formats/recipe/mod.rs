//! Recipe files, the recipes built into the program, and files that hold a material.

mod material;
mod rig;
mod tables;

use std::path::{Path, PathBuf};

use material::MaterialTable;
use serde::Deserialize;
use tables::{RecipeTables, UnitsTable};

use super::{table, versioned_toml};
use crate::fem::{Material, Problem, Recipe};
use crate::formats::paths::beside;
use crate::material::Model;
use crate::units::{Dimension, ModelUnits, Units};
use crate::{Error, Result};

const BUILT_IN: [(&str, &str); 8] = [
    ("uniaxial", include_str!("../../../datasets/uniaxial.toml")),
    ("biaxial", include_str!("../../../datasets/biaxial.toml")),
    ("validation", include_str!("../../../datasets/validation.toml")),
    ("coupon", include_str!("../../../datasets/coupon.toml")),
    ("rubber", include_str!("../../../datasets/rubber.toml")),
    ("yield", include_str!("../../../datasets/yield.toml")),
    ("nonlinear", include_str!("../../../datasets/nonlinear/recipe.toml")),
    ("rig", include_str!("../../../datasets/rig.toml")),
];
/// The one model file that a built-in recipe names.
const BUILT_IN_MODEL: &str = include_str!("../../../datasets/nonlinear/truth.model.json");

pub(crate) struct RecipeFile {
    /// For a built-in recipe, its name.
    pub path: PathBuf,
    pub text: String,
    pub recipe: Recipe,
    material: Option<MaterialTable>,
    is_built_in: bool,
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
        if is_file(path) {
            Self::parse(path, table::text::read(path, None)?)
        } else {
            Self::built_in(path)
        }
    }

    /// Even if the current folder holds a file of that name.
    pub fn built_in(name: impl AsRef<Path>) -> Result<Self> {
        let name = name.as_ref();
        Ok(Self { is_built_in: true, ..Self::parse(name, built_in_text(name)?)? })
    }

    /// A built-in recipe whose tables have the keys of `changes`, which is TOML, instead of their own.
    pub fn varied(name: &str, changes: &str) -> Result<Self> {
        let (name, read) = (Path::new(name), versioned_toml::parse::<toml::Table>);
        let mut tables = read(&built_in_text(name)?)?;
        for (key, change) in read(&format!("version = 1\n{changes}"))? {
            match (tables.get_mut(&key), change) {
                (Some(toml::Value::Table(own)), toml::Value::Table(keys)) => own.extend(keys),
                (_, change) => drop(tables.insert(key, change)),
            }
        }
        Ok(Self { is_built_in: true, ..Self::parse(name, tables.to_string())? })
    }

    pub fn parse(path: &Path, text: String) -> Result<Self> {
        let (recipe, material) = parse_recipe(path, &text).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.to_owned(), text, recipe, material, is_built_in: false })
    }

    pub fn problem(&self) -> Result<Problem> {
        self.recipe.problem().map_err(|error| error.in_file(&self.path))
    }

    pub fn has_material(&self) -> bool {
        self.material.is_some()
    }

    /// In the recipe's units.
    pub fn material(&self) -> Result<Material> {
        self.material_in(&self.recipe.units)
    }

    fn material_in(&self, wanted: &Units) -> Result<Material> {
        match &self.material {
            Some(MaterialTable { model: Some(name), .. }) if self.is_built_in => {
                convert_model(Model::parse(BUILT_IN_MODEL, name)?, name, wanted)
            }
            Some(table) => resolve(table, &self.path, &self.recipe.units, wanted),
            None => Err(Error::input("the recipe has no material")
                .in_file(&self.path)
                .remedy("add a `[material]` table, or give --model")),
        }
    }
}

/// The material of a model file, a built-in recipe or a TOML file's `[material]` table, converted
/// to `units`.
pub(crate) fn read_material(path: &Path, units: &Units) -> Result<Material> {
    if !is_file(path) {
        return RecipeFile::built_in(path)?.material_in(units);
    }
    let read = || {
        let text = table::text::read(path, None)?;
        if text.trim_start().starts_with('{') {
            return convert_model(Model::load(path)?, path, units);
        }
        let file: MaterialFile = versioned_toml::parse(&text)?;
        file.material.check()?;
        resolve(&file.material, path, &file.units.resolve()?, units)
    };
    read().map_err(|error| error.in_file(path))
}

/// Pipes count too.
fn is_file(path: &Path) -> bool {
    path.exists() && !path.is_dir()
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

fn parse_recipe(path: &Path, text: &str) -> Result<(Recipe, Option<MaterialTable>)> {
    if text.lines().any(|line| line.trim() == "[displacements]") {
        return Err(Error::input("this is an experiment file, not a recipe")
            .remedy("`simulate --experiment` takes it"));
    }
    if text.trim_start().starts_with('{') {
        return Err(Error::input("this is JSON, not a recipe").remedy("give a model with --model"));
    }
    let mut tables: RecipeTables = versioned_toml::parse(text)?;
    let material = tables.material.take();
    material.iter().try_for_each(MaterialTable::check)?;
    Ok((tables.into_recipe(path)?, material))
}

/// `table` stands in `file`, whose units are `own`.
fn resolve(table: &MaterialTable, file: &Path, own: &Units, wanted: &Units) -> Result<Material> {
    match &table.model {
        Some(model) => {
            let path = beside(file, model);
            convert_model(Model::load(&path)?, &path, wanted)
        }
        None => convert(Material::Classical(table.classical()?), &own.model_units(), wanted),
    }
}

pub(crate) fn convert_model(mut model: Model, path: &Path, wanted: &Units) -> Result<Material> {
    let own = std::mem::replace(&mut model.units, wanted.model_units());
    convert(Material::Network(model), &own, wanted).map_err(|error| error.in_file(path).at("units"))
}

fn convert(material: Material, own: &ModelUnits, wanted: &Units) -> Result<Material> {
    let stress = Dimension::Stress.factor(&own.stress, &wanted.model_units().stress)?;
    Ok(material.rescaled(stress, Dimension::Time.factor(&own.time, &wanted.time)?))
}
