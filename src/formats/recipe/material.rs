//! The `[material]` table: the constants of a classical law, or the name of a model file.

use std::path::PathBuf;

use serde::Deserialize;

use crate::material::{
    Classical, Hyperelastic, Kinematics, OgdenRoxburgh, OgdenTerm, Prony, PronyBranch, Slider,
    Softening, SpringParts,
};
use crate::{Error, Result};

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MaterialTable {
    /// A model file, instead of the constants.
    pub model: Option<PathBuf>,
    bulk: Option<f64>,
    shear: Option<f64>,
    kinematics: Option<Kinematics>,
    second_share: Option<f64>,
    stiffening: Option<f64>,
    #[serde(default)]
    ogden: Vec<OgdenTerm>,
    mullins: Option<OgdenRoxburgh>,
    #[serde(default, rename = "branch")]
    branches: Vec<BranchTable>,
    #[serde(default, rename = "slider")]
    sliders: Vec<Slider>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct BranchTable {
    #[serde(default)]
    bulk: f64,
    #[serde(default)]
    shear: f64,
    bulk_time: Option<f64>,
    shear_time: Option<f64>,
    bulk_viscosity: Option<f64>,
    shear_viscosity: Option<f64>,
}

impl MaterialTable {
    pub fn check(&self) -> Result<()> {
        let constant = self.bulk.or(self.shear).or(self.second_share).or(self.stiffening);
        let has_tables = !self.branches.is_empty()
            || !self.ogden.is_empty()
            || self.mullins.is_some()
            || !self.sliders.is_empty();
        match self.model {
            None => self.classical().map(drop),
            Some(_) if constant.is_none() && self.kinematics.is_none() && !has_tables => Ok(()),
            Some(_) => Err(Error::input("there are both a `model` and constants")
                .at("material")
                .remedy("keep one of them")),
        }
    }

    pub fn classical(&self) -> Result<Classical> {
        let is_finite = self.kinematics == Some(Kinematics::Finite);
        let shape = |key: &str, value: Option<f64>, greatest: f64, range: &str| {
            let error = match value {
                Some(_) if !is_finite => {
                    Error::input("this constant belongs to a finite-strain law")
                        .remedy("add `kinematics = \"finite\"` to [material]")
                }
                Some(value) if !(0.0..=greatest).contains(&value) => {
                    Error::input(format!("the constant is {value}")).remedy(format!("give {range}"))
                }
                _ => return Ok(value.unwrap_or(0.0)),
            };
            Err(error.at(format!("material.{key}")))
        };
        let spring = Hyperelastic {
            second_share: shape("second_share", self.second_share, 1.0, "a share from 0 to 1")?,
            stiffening: shape("stiffening", self.stiffening, f64::MAX, "zero or more")?,
        };
        for (term, number) in self.ogden.iter().zip(1..) {
            shape(
                &format!("ogden {number}.modulus"),
                Some(term.modulus),
                f64::MAX,
                "zero or more",
            )?;
        }
        let softening = self.mullins.map(Softening::OgdenRoxburgh);
        if let Some(fault) = softening.as_ref().and_then(Softening::fault) {
            return Err(Error::input("the constants are not admissible")
                .at("material.mullins")
                .remedy(fault));
        }
        shape("mullins", self.mullins.map(|own| own.r()), f64::MAX, "a finite r")?;
        for (slider, number) in self.sliders.iter().zip(1..) {
            if let Some(fault) = slider.fault() {
                return Err(Error::input("the constants are not admissible")
                    .at(format!("material.slider {number}"))
                    .remedy(fault));
            }
        }
        let spring_parts = SpringParts { ogden: self.ogden.clone(), softening, preload: 0.0 };
        Ok(Classical {
            prony: self.prony(&spring_parts)?,
            hyperelastic: is_finite.then_some(spring),
            spring_parts,
            sliders: self.sliders.clone(),
            shift: None,
        })
    }

    /// Ogden terms and sliders add to the moduli, and may be all of one.
    fn prony(&self, spring_parts: &SpringParts) -> Result<Prony> {
        let modulus = |key: &str, value: Option<f64>, of_parts: f64| {
            let cause = match value {
                Some(value) if value > 0.0 => return Ok(value + of_parts),
                None | Some(0.0) if of_parts > 0.0 => return Ok(of_parts),
                Some(value) => format!("the modulus is {value}, and must be positive"),
                None => "the modulus is missing".to_owned(),
            };
            Err(Error::input(cause)
                .at(format!("material.{key}"))
                .remedy("give the long-term `bulk` and `shear` moduli, or a `model` file"))
        };
        let shear = spring_parts.shear_modulus() + Slider::shear_modulus(&self.sliders);
        let branches = self.branches.iter().zip(1..).map(|(branch, number)| {
            branch.resolve().map_err(|error| error.at(format!("material.branch {number}")))
        });
        Ok(Prony {
            bulk: modulus("bulk", self.bulk, Slider::bulk_modulus(&self.sliders))?,
            shear: modulus("shear", self.shear, shear)?,
            branches: branches.collect::<Result<_>>()?,
        })
    }
}

impl BranchTable {
    fn resolve(&self) -> Result<PronyBranch> {
        if self.bulk == 0.0 && self.shear == 0.0 {
            return Err(Error::input("the branch has neither a `bulk` nor a `shear` modulus"));
        }
        Ok(PronyBranch {
            bulk: self.bulk,
            shear: self.shear,
            bulk_time: relaxation_time("bulk", self.bulk, self.bulk_time, self.bulk_viscosity)?,
            shear_time: relaxation_time(
                "shear",
                self.shear,
                self.shear_time,
                self.shear_viscosity,
            )?,
        })
    }
}

fn relaxation_time(
    part: &str,
    modulus: f64,
    time: Option<f64>,
    viscosity: Option<f64>,
) -> Result<f64> {
    if modulus < 0.0 {
        return Err(Error::input(format!("the {part} modulus is negative: {modulus}"))
            .remedy("give zero or more"));
    }
    match (time, viscosity) {
        (None, None) if modulus == 0.0 => Ok(f64::INFINITY),
        (Some(time), None) if time > 0.0 => Ok(time),
        (None, Some(viscosity)) if viscosity > 0.0 => Ok(viscosity / modulus),
        _ => Err(Error::input(format!(
            "the branch needs either a positive `{part}_time` or a positive `{part}_viscosity`"
        ))),
    }
}
