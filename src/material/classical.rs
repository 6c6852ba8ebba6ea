//! The classical law that networks are compared with: a Prony series, or its finite-strain form.
//!
//! At finite strain each branch is a neo-Hookean spring on a linear dashpot. The equilibrium spring
//! is Mooney and Rivlin's, with the exponential stiffening of Veronda and Westmann:
//!
//! ```text
//! Ψ_eq = K/2 (ln J)² + G/2 [ (1 − c) (exp(b (Ī₁ − 3)) − 1) / b + c (Ī₂ − 3) ]
//! Ψ_b  = K_b/2 (ln Jᵉ)² + G_b/2 (Ī₁ᵉ − 3)
//! ```
//!
//! Ogden terms may stand beside that spring or in its place, and softening may wrap both. Sliders make it yield.

use serde::{Deserialize, Serialize};

use super::law::Scales;
use super::part::MaxwellLaw;
use super::potential::Definition;
use super::{Kinematics, Prony, PronyBranch, Shift, Slider, SpringParts};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Classical {
    /// Its response to small strains.
    #[serde(flatten)]
    pub prony: Prony,
    /// `None` at small strain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hyperelastic: Option<Hyperelastic>,
    /// The moduli of `prony` include those of their Ogden terms, and those of the sliders.
    #[serde(flatten)]
    pub spring_parts: SpringParts,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sliders: Vec<Slider>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shift: Option<Shift>,
}

/// The shape of the equilibrium spring. Zeros make it neo-Hookean.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Hyperelastic {
    /// `c`, from 0 to 1.
    pub second_share: f64,
    /// `b`, which is not negative.
    pub stiffening: f64,
}

impl From<Prony> for Classical {
    fn from(prony: Prony) -> Self {
        Self {
            prony,
            hyperelastic: None,
            spring_parts: SpringParts::default(),
            sliders: Vec::new(),
            shift: None,
        }
    }
}

impl Classical {
    pub fn kinematics(&self) -> Kinematics {
        if self.hyperelastic.is_some() { Kinematics::Finite } else { Kinematics::Small }
    }
}

/// The closed form `Ψ_eq` as a part of a model, in the model's units. At small strain it is Hooke's law.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ClassicalSpring {
    pub bulk: f64,
    pub shear: f64,
    #[serde(default)]
    pub second_share: f64,
    #[serde(default)]
    pub stiffening: f64,
}

impl ClassicalSpring {
    /// That of a classical law, without its Ogden terms and its sliders.
    pub fn of(Classical { prony, hyperelastic, spring_parts, sliders, .. }: &Classical) -> Self {
        let Hyperelastic { second_share, stiffening } = hyperelastic.unwrap_or_default();
        // Where those have a whole modulus, only rounding error is left.
        let rest = |whole: f64, of_parts: f64| {
            if whole - of_parts > 1e-12 * whole || of_parts == 0.0 { whole - of_parts } else { 0.0 }
        };
        let bulk = rest(prony.bulk, Slider::bulk_modulus(sliders));
        let shear =
            rest(prony.shear, spring_parts.shear_modulus() + Slider::shear_modulus(sliders));
        Self { bulk, shear, second_share, stiffening }
    }

    /// The constants that have a meaning in these kinematics.
    pub fn constants(mut self, kinematics: Kinematics) -> Vec<f64> {
        self.constants_mut(kinematics).into_iter().map(|value| *value).collect()
    }

    pub(super) fn constants_mut(&mut self, kinematics: Kinematics) -> Vec<&mut f64> {
        let Self { bulk, shear, second_share, stiffening } = self;
        match kinematics {
            Kinematics::Small => vec![bulk, shear],
            Kinematics::Finite => vec![bulk, shear, second_share, stiffening],
        }
    }

    pub(super) fn definition(&self, kinematics: Kinematics, scales: Scales) -> Definition {
        let [bulk, shear] = [self.bulk, self.shear].map(|modulus| modulus / scales.modulus());
        if kinematics == Kinematics::Small {
            return Definition::Quadratic([bulk, shear]);
        }
        // x₂ = (Ī₁ − 3) / 2e₀²
        let (second, rate) =
            (self.second_share * shear, 2.0 * self.stiffening * scales.strain.powi(2));
        Definition::Exponential([bulk, shear - second, second, rate])
    }

    /// Turns derivatives with respect to the coefficients of its definition into those for its constants.
    pub(super) fn pull_back(&self, scales: Scales, slopes: &mut [f64]) {
        if let [_, first, second, rate] = slopes {
            let excess = *second - *first;
            *first += self.second_share * excess;
            *second = self.shear * excess / scales.modulus();
            *rate *= 2.0 * scales.strain.powi(2);
        }
        slopes[..2].iter_mut().for_each(|slope| *slope /= scales.modulus());
    }
}

/// A linear spring, or at finite strain a neo-Hookean one, on a linear dashpot with
/// `Φ* = (tr A)² / 18 K τ_K + tr dev(A)² / 4 G τ_G`.
pub(super) fn linear_branch(branch: &PronyBranch, scales: Scales) -> MaxwellLaw {
    MaxwellLaw {
        time_scale: 1.0,
        energy: Definition::Quadratic(
            [branch.bulk, branch.shear].map(|own| own / scales.modulus()),
        ),
        dissipation: Definition::Quadratic(fluidities(branch, scales)),
    }
}

/// A branch without a spring exerts no force, so there any fluidity will do.
fn fluidities(branch: &PronyBranch, scales: Scales) -> [f64; 2] {
    let viscosities =
        [9.0 * branch.bulk * branch.bulk_time, 4.0 * branch.shear * branch.shear_time];
    viscosities.map(|viscosity| if viscosity > 0.0 { scales.modulus() / viscosity } else { 0.0 })
}

/// As [`ClassicalSpring::pull_back`], for the two moduli and the two times of a [`linear_branch`].
pub(super) fn pull_back_branch(branch: &PronyBranch, scales: Scales, slopes: &mut [f64]) {
    let constants = [[branch.bulk, branch.bulk_time], [branch.shear, branch.shear_time]];
    for (k, ([modulus, time], fluidity)) in
        constants.into_iter().zip(fluidities(branch, scales)).enumerate()
    {
        // The derivative with respect to the logarithm of the viscosity.
        let of_viscosity = -slopes[2 + k] * fluidity;
        slopes[k] =
            slopes[k] / scales.modulus() + if modulus > 0.0 { of_viscosity / modulus } else { 0.0 };
        slopes[2 + k] = of_viscosity / time;
    }
}
