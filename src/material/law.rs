//! A generalized standard material, made of networks or of the classical laws' closed forms.

use super::finite_strain::FiniteStrain;
use super::potential::{Definition, Potential};
use super::{Classical, Kinematics, Model, Prony, PronyBranch, Role, Shift, shift_factor};
use crate::Error;

/// A locked dashpot's relaxation time: finite, so that files can hold it.
pub(super) const LOCKED: f64 = 1e30;

#[derive(Debug, Clone)]
pub(crate) struct Law {
    pub kinematics: Kinematics,
    pub(super) strain_scale: f64,
    pub(super) stress_scale: f64,
    pub(super) time_scales: Vec<f64>,
    /// The equilibrium energy, then each branch's energy and dissipation.
    pub(super) potentials: Vec<Definition>,
    /// The step solver works in reduced time, so its callers apply this.
    pub shift: Option<Shift>,
}

/// The Newton iteration of a time step failed in spite of damping.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Diverged;

impl From<Diverged> for Error {
    fn from(_: Diverged) -> Self {
        Self::failure("the material's Newton iteration did not converge").remedy(
            "take smaller steps, and check that the strains are finite and within the law's range",
        )
    }
}

impl From<&Model> for Law {
    fn from(model: &Model) -> Self {
        Self {
            kinematics: model.kinematics,
            strain_scale: model.strain_scale,
            stress_scale: model.stress_scale,
            time_scales: model.branches.iter().map(|branch| branch.time_scale).collect(),
            potentials: model.networks().cloned().map(Definition::Network).collect(),
            shift: model.shift.clone(),
        }
    }
}

impl From<&Prony> for Law {
    fn from(prony: &Prony) -> Self {
        let branches = prony.branches.iter().flat_map(|branch| {
            // Φ* = (tr A)² / 18 K τ_K + tr dev(A)² / 4 G τ_G
            let dashpot = [
                fluidity(9.0 * branch.bulk * branch.bulk_time),
                fluidity(4.0 * branch.shear * branch.shear_time),
            ];
            [[branch.bulk, branch.shear], dashpot]
        });
        let forms = std::iter::once([prony.bulk, prony.shear]).chain(branches);
        Self {
            kinematics: Kinematics::Small,
            strain_scale: 1.0,
            stress_scale: 1.0,
            time_scales: vec![1.0; prony.branches.len()],
            potentials: forms.map(Definition::Quadratic).collect(),
            shift: None,
        }
    }
}

impl From<&Classical> for Law {
    fn from(Classical { prony, hyperelastic, shift }: &Classical) -> Self {
        let mut law = Self { shift: shift.clone(), ..Self::from(prony) };
        if let Some(spring) = hyperelastic {
            let second = spring.second_share * prony.shear;
            // x₂ = (Ī₁ − 3) / 2 at a strain scale of one.
            let form = [prony.bulk, prony.shear - second, second, 2.0 * spring.stiffening];
            (law.kinematics, law.potentials[0]) =
                (Kinematics::Finite, Definition::Exponential(form));
        }
        law
    }
}

/// Whether this place among a law's `potentials` holds a dissipation potential.
pub(super) fn is_dashpot(index: usize) -> bool {
    index > 0 && index.is_multiple_of(2)
}

/// `1 / viscosity`. A branch without a spring exerts no force, so there any value will do.
fn fluidity(viscosity: f64) -> f64 {
    if viscosity > 0.0 { 1.0 / viscosity } else { 0.0 }
}

impl Law {
    pub fn branches(&self) -> usize {
        self.time_scales.len()
    }

    /// Whether it is a Prony series in closed form.
    #[cfg(feature = "train")]
    pub fn is_linear(&self) -> bool {
        self.potentials.iter().all(|each| matches!(each, Definition::Quadratic(_)))
    }

    /// The numbers that gradients and sensitivities refer to.
    pub fn parameters(&self) -> Vec<f64> {
        let of_shift = self.shift.iter().flat_map(Shift::parameters);
        self.potentials.iter().flat_map(Definition::parameters).chain(of_shift).collect()
    }

    /// The law at one temperature, with no shift left. `None` is the reference temperature.
    pub fn at(&self, temperature: Option<f64>) -> Self {
        let factor = shift_factor(self.shift.as_ref(), temperature);
        let time_scales = self.time_scales.iter().map(|scale| factor * scale).collect();
        Self { time_scales, potentials: self.potentials.clone(), shift: None, ..*self }
    }

    /// The change of the potentials' parameters that acts as a unit more of `ln a_T`. A dissipation
    /// potential is linear in its output and skip weights, so those change by minus their value.
    pub fn slowing(&self) -> Vec<f64> {
        let change = |(index, definition): (usize, &Definition)| match definition.clone() {
            _ if !is_dashpot(index) => vec![0.0; definition.parameters().len()],
            Definition::Network(mut network) => (network.parameters_mut())
                .map(
                    |(role, w)| {
                        if matches!(role, Role::Output | Role::Skip(_)) { -*w } else { 0.0 }
                    },
                )
                .collect(),
            linear => linear.parameters().iter().map(|fluidity| -fluidity).collect(),
        };
        self.potentials.iter().enumerate().flat_map(change).collect()
    }

    /// The equilibrium spring alone: what is left after all branches have relaxed.
    pub fn relaxed(&self) -> Self {
        Self {
            time_scales: Vec::new(),
            potentials: self.potentials[..1].to_vec(),
            shift: None,
            ..*self
        }
    }

    /// The exact linearisation at rest, at the reference temperature.
    pub fn small_strain(&self) -> Prony {
        let at_rest = |index: usize| {
            let (definition, scale) = (&self.potentials[index], self.strain_scale);
            match (is_dashpot(index), self.kinematics) {
                (true, _) => Potential::<f64, 3>::moduli_at_rest::<6>(definition, scale),
                (false, Kinematics::Small) => {
                    Potential::<f64, 3>::moduli_at_rest::<3>(definition, scale)
                }
                (false, Kinematics::Finite) => {
                    Potential::<f64, 3, FiniteStrain>::moduli_at_rest::<3>(definition, scale)
                }
            }
        };
        let modulus = self.stress_scale / self.strain_scale;
        let branch = |(index, time_scale): (usize, &f64)| {
            let ([bulk, shear], fluidity) = (at_rest(2 * index + 1), at_rest(2 * index + 2));
            PronyBranch {
                bulk: modulus * bulk,
                shear: modulus * shear,
                bulk_time: (time_scale / (9.0 * bulk * fluidity[0])).abs().min(LOCKED),
                shear_time: (time_scale / (4.0 * shear * fluidity[1])).abs().min(LOCKED),
            }
        };
        let [bulk, shear] = at_rest(0).map(|value| modulus * value);
        Prony { bulk, shear, branches: self.time_scales.iter().enumerate().map(branch).collect() }
    }
}

impl Model {
    /// The exact linearisation at rest.
    pub(crate) fn small_strain(&self) -> Prony {
        Law::from(self).small_strain()
    }
}
