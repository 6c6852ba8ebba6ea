//! A plastic branch as a law states it: a spring in series with a slider that keeps the volume.
//!
//! The spring is Hooke's in shear or, at finite strain, Hencky's: `τ = 2 G dev e`. The slider moves along `dev τ`, at
//! the rate `ṗ` at which the von Mises stress `q` equals the flow stress
//!
//! ```text
//! Y = max(0, R(p) (1 + m ln(1 + ṗ/ṗ₀)) + μ P)        with the pressure P = −K tr e
//! ```
//!
//! and it sticks while `q` is below that. So the dissipation `q ṗ` is never negative. `hardening.rs` states `R`, and
//! `return_map.rs` takes the time step.

use serde::{Deserialize, Serialize};

use super::hardening::Hardening;
use crate::material::Role;

/// Constants are in the law's units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Slider {
    /// `G`
    pub shear: f64,
    /// `R(0)`
    pub yield_stress: f64,
    #[serde(default, skip_serializing_if = "Hardening::is_empty")]
    pub hardening: Hardening,
    /// Without it, the slider does not know of time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rate: Option<RateEffect>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pressure: Option<PressureEffect>,
}

/// `m` and `ṗ₀`. The overstress is linear in the rate below `ṗ₀`, as Perzyna's, and logarithmic above it, as Eyring's.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RateEffect {
    pub sensitivity: f64,
    pub reference: f64,
}

/// Drucker and Prager's `μ`, and the bulk modulus `K` that turns the change of volume into a pressure.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PressureEffect {
    pub friction: f64,
    pub bulk: f64,
}

impl Slider {
    /// What messages call the mechanism.
    pub const NAME: &str = "yield";

    /// What the springs of these sliders add to the shear modulus at rest.
    pub fn shear_modulus(sliders: &[Self]) -> f64 {
        sliders.iter().map(|slider| slider.shear).sum()
    }

    pub fn parameters(&self) -> Vec<f64> {
        self.clone().parameters_mut().into_iter().map(|(_, value)| *value).collect()
    }

    /// `G`, `R(0)`, those of the hardening, those of the rate, and those of the pressure.
    pub fn parameters_mut(&mut self) -> Vec<(Role, &mut f64)> {
        let Self { shear, yield_stress, hardening, rate, pressure } = self;
        let constant = |value| (Role::Constant, value);
        let of_rate = rate.iter_mut().flat_map(|own| [constant(&mut own.sensitivity), (Role::Divisor, &mut own.reference)]);
        let of_pressure = pressure.iter_mut().flat_map(|own| [&mut own.friction, &mut own.bulk]);
        ([shear, yield_stress].map(constant).into_iter())
            .chain(hardening.parameters_mut())
            .chain(of_rate)
.chain(of_pressure.map(constant))
            .collect()
    }

    /// The change of each parameter that acts as a unit more of `ln a_T`, which lowers `ṗ₀`.
    pub fn slowing(&self) -> Vec<f64> {
        let mut changes = self.clone();
        changes.parameters_mut().into_iter().for_each(|(_, change)| *change = 0.0);
        changes.rate = self.rate.map(|own| RateEffect { sensitivity: 0.0, reference: -own.reference });
        changes.parameters()
    }

    /// Multiplies stresses and times by these factors.
    pub fn rescale(&mut self, stress: f64, time: f64) {
        self.shear *= stress;
        self.yield_stress *= stress;
        self.hardening.voce.iter_mut().for_each(|voce| voce.stress *= stress);
        self.rate.iter_mut().for_each(|rate| rate.reference /= time);
        self.pressure.iter_mut().for_each(|pressure| pressure.bulk *= stress);
    }

    /// Why it is not admissible, if it is not.
    pub fn fault(&self) -> Option<&'static str> {
        let (mut own, network) = (self.clone(), &self.hardening.network);
        let faults = own.parameters_mut().into_iter().filter(|(role, value)| !value.is_finite() || **value < role.lower_bound());
        let roles = Vec::from_iter(faults.map(|(role, _)| role));
        if roles.contains(&Role::Divisor) || network.as_ref().is_some_and(|own| own.strain <= 0.0) {
            Some("each `strain`, and the `reference` rate, must be above zero")
        } else if !roles.is_empty() {
            Some("give finite numbers; only the biases and outputs of a network may be negative")
        } else if network.as_ref().is_some_and(|own| {
            own.input.len() != own.bias.len() || own.output.len() != own.bias.len()
        }) {
            Some("each list of the network must have one number for each neuron")
        } else {
            None
        }
    }
}
