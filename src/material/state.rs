//! What a material point keeps from step to step, and where each number stands.

use super::Law;
use super::kinematics::StepKinematics;
use super::part::Part;
use super::step::Step;
use crate::math::Real;

/// The names of a state's entries. All strains come first, and then all histories, each in the order of
/// the law's parts. Every entry is zero at rest.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct StateLayout {
    /// The inelastic strain of each part that flows: a symmetric tensor, which at finite strain belongs to
    /// the undeformed body.
    pub strains: Vec<String>,
    /// The number that each part with a history remembers, which no rotation changes.
    pub histories: Vec<String>,
}

impl StateLayout {
    /// The length of a state whose tensors have so many components.
    pub fn size(&self, components: usize) -> usize {
        components * self.strains.len() + self.histories.len()
    }
}

impl Law {
    pub fn layout(&self) -> StateLayout {
        let viscous = (1..=self.branches.len()).map(|branch| format!("viscous_strain_{branch}"));
        let softening = self.spring.parts.softening.iter().map(|_| "greatest_energy".to_owned());
        let of_sliders =
            |name| (1..=self.sliders.len()).map(move |slider| format!("{name}_{slider}"));
        StateLayout {
            strains: viscous.chain(of_sliders("plastic_strain")).collect(),
            histories: softening.chain(of_sliders("accumulated_plastic_strain")).collect(),
        }
    }
}

impl<T: Real, const N: usize, K: StepKinematics> Step<T, N, K> {
    /// Gives the parts their histories before the step, from the end of a state in the law's units.
    #[inline(always)]
    pub fn load_histories(&mut self, values: &[T]) {
        for (history, value) in self.parts.iter_mut().filter_map(Part::history_mut).zip(values) {
            history.before = value.times(1.0 / history.scale);
        }
    }

    /// Writes the histories after the step to the same places.
    #[inline(always)]
    pub fn store_histories(&self, values: &mut [T]) {
        for (history, value) in self.parts.iter().filter_map(Part::history).zip(values) {
            *value = history.now.times(history.scale).max(*value);
        }
    }
}
