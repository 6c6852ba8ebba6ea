//! A trained law: its networks, scales and units.

use serde::{Deserialize, Serialize};

use super::{
    Conditions, DISSIPATION_INPUTS, ENERGY_INPUTS, Kinematics, Network, Role, Shift, shift_factor,
};
use crate::units::ModelUnits;

/// A viscoelastic law made of input-convex networks.
#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    pub(crate) kinematics: Kinematics,
    pub(crate) units: ModelUnits,
    pub(crate) strain_scale: f64,
    pub(crate) stress_scale: f64,
    pub(crate) equilibrium: Network,
    pub(crate) branches: Vec<Branch>,
    pub(crate) shift: Option<Shift>,
    pub(crate) range: Option<CalibratedRange>,
    pub(crate) conditions: Box<Conditions>,
    /// Empty where the model file does not say.
    pub(crate) training_tests: Vec<TrainingTest>,
}

/// A Maxwell branch: a spring in series with a dashpot.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Branch {
    pub time_scale: f64,
    pub energy: Network,
    pub dissipation: Network,
}

/// What the training data covered. Strains and rates are norms of the in-plane tensor,
/// `sqrt(e11² + e22² + 2 e12²)`. For a finite-strain law, that is the logarithmic strain `ln U`. Times and
/// rates are those at the reference temperature.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct CalibratedRange {
    pub max_strain: f64,
    pub max_strain_rate: f64,
    /// The least and the greatest `e11 + e22`.
    pub area_strain: [f64; 2],
    /// The shortest interval between frames, and the longest test.
    pub time: [f64; 2],
}

/// A test that a law was trained on, so that it is not taken for a new one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct TrainingTest {
    pub name: String,
    /// Weighted means of its times, displacements and forces, in SI units; likewise of a curve or sweep.
    pub signature: [f64; 3],
}

impl Model {
    /// The unit of stress, such as `MPa`.
    pub fn stress_unit(&self) -> &str {
        &self.units.stress
    }

    /// The unit of time, such as `s`.
    pub fn time_unit(&self) -> &str {
        &self.units.time
    }

    /// The number of Maxwell branches.
    pub fn branch_count(&self) -> usize {
        self.branches.len()
    }

    /// Whether the law holds at finite strain. Otherwise it is geometrically linear.
    pub fn is_finite_strain(&self) -> bool {
        self.kinematics == Kinematics::Finite
    }

    /// In °C, the temperature at which the law holds as it stands; `None` if it has no temperature shift.
    pub fn reference_temperature(&self) -> Option<f64> {
        self.shift.as_ref().map(|shift| shift.reference)
    }

    /// The factor `a_T` by which relaxation is slower at this temperature, in °C, than at the reference
    /// temperature. Divide each time step of a [`MaterialPoint`](crate::MaterialPoint) by it. It is
    /// always positive and finite, and one for a law without a temperature shift.
    pub fn shift_factor(&self, temperature: f64) -> f64 {
        shift_factor(self.shift.as_ref(), Some(temperature))
    }

    /// Networks of zeros at small strain, with a branch for each time scale.
    pub(crate) fn zeros(
        units: ModelUnits,
        scales: [f64; 2],
        time_scales: &[f64],
        widths: &[usize],
    ) -> Self {
        let branch = |&time_scale: &f64| Branch {
            time_scale,
            energy: Network::zeros(ENERGY_INPUTS, widths),
            dissipation: Network::zeros(DISSIPATION_INPUTS, widths),
        };
        Self {
            kinematics: Kinematics::Small,
            units,
            strain_scale: scales[0],
            stress_scale: scales[1],
            equilibrium: Network::zeros(ENERGY_INPUTS, widths),
            branches: time_scales.iter().map(branch).collect(),
            shift: None,
            range: None,
            conditions: Box::default(),
            training_tests: Vec::new(),
        }
    }

    /// The same networks in other kinematics. Skip weights that only these have are zero.
    pub(crate) fn with_kinematics(mut self, kinematics: Kinematics) -> Self {
        let branches = self.branches.iter_mut().map(|branch| &mut branch.energy);
        for energy in std::iter::once(&mut self.equilibrium).chain(branches) {
            energy.skip.resize(kinematics.energy_skips(), 0.0);
        }
        Self { kinematics, ..self }
    }

    /// The equilibrium energy, then each branch's energy and dissipation.
    pub(crate) fn networks(&self) -> impl Iterator<Item = &Network> {
        let branches =
            self.branches.iter().flat_map(|branch| [&branch.energy, &branch.dissipation]);
        std::iter::once(&self.equilibrium).chain(branches)
    }

    pub(crate) fn parameters(&self) -> Vec<f64> {
        let of_shift = self.shift.iter().flat_map(Shift::parameters);
        self.networks().flat_map(Network::parameters).chain(of_shift).collect()
    }

    /// The one at this place among [`Self::networks`].
    #[cfg(feature = "train")]
    pub(crate) fn network_mut(&mut self, index: usize) -> &mut Network {
        match index {
            0 => &mut self.equilibrium,
            _ if index % 2 == 1 => &mut self.branches[index / 2].energy,
            _ => &mut self.branches[index / 2 - 1].dissipation,
        }
    }

    pub(crate) fn parameters_mut(&mut self) -> impl Iterator<Item = (Role, &mut f64)> {
        let branches = (self.branches.iter_mut())
            .flat_map(|branch| [&mut branch.energy, &mut branch.dissipation]);
        let of_shift = self.shift.iter_mut().flat_map(Shift::parameters_mut);
        std::iter::once(&mut self.equilibrium)
            .chain(branches)
            .flat_map(Network::parameters_mut)
            .chain(of_shift.map(|value| (Role::Shift, value)))
    }

    pub(crate) fn roles(&self) -> Vec<Role> {
        self.clone().parameters_mut().map(|(role, _)| role).collect()
    }

    /// The same shape and scales with other numbers.
    pub(crate) fn with_parameters(&self, parameters: &[f64]) -> Self {
        let mut model = self.clone();
        model.parameters_mut().zip(parameters).for_each(|((_, slot), &value)| *slot = value);
        model
    }
}
