//! The usual mistakes, as far as the data shows them.

use super::{FieldTest, LoadedBoundary};
use crate::material::PlaneState;
use crate::math::dot;
use crate::math::statistics::{extent, peak};
use crate::notice::FieldWarning;
use crate::units::Dimension;

/// Thickness over the narrower side.
const THIN: f64 = 1.0 / 3.0;
/// The share of the peak force that counts as a load.
pub(super) const LOADED: f64 = 0.05;
/// From a gel to diamond, in Pa.
const MODULI: std::ops::Range<f64> = 1e3..1.5e12;

impl FieldTest {
    /// A warning for each mistake that the data suggests. `strain` is [`Self::high_strain`].
    pub(super) fn implausibilities(&self, strain: f64) -> Vec<FieldWarning> {
        let checks = [
            self.reversed_force(),
            self.too_thick().filter(|_| self.state == PlaneState::PlaneStress),
            self.starts_under_load(),
            self.implausible_modulus(strain),
        ];
        checks.into_iter().flatten().collect()
    }

    /// Forces of the right sign do positive work: `Σ F n · (mean u of the boundary − mean u of all) > 0`.
    fn reversed_force(&self) -> Option<FieldWarning> {
        let mean = |nodes: &[usize], normal: [f64; 2], force: &[f64]| {
            let work = |row: usize| dot(self.displacements.row(row), force);
            let along = |&node: &usize| dot(&[work(2 * node), work(2 * node + 1)], &normal);
            nodes.iter().map(along).sum::<f64>() / nodes.len() as f64
        };
        let all: Vec<_> = (0..self.mesh.nodes.len()).collect();
        let work: f64 = self
            .measured_boundaries()
            .map(|(b, force)| mean(&b.nodes, b.normal, force) - mean(&all, b.normal, force))
            .sum();
        (work < 0.0).then_some(FieldWarning::ForceReversed)
    }

    fn too_thick(&self) -> Option<FieldWarning> {
        let across = |(boundary, _): (&LoadedBoundary, _)| {
            let [x, y] = boundary.normal;
            extent(self.mesh.nodes.iter().map(|node| dot(node, &[-y, x])))
        };
        let seen = self.measured_boundaries().map(across).fold(f64::INFINITY, f64::min);
        let width = seen + 2.0 * self.unseen_strip.unwrap_or(0.0);
        let (thickness, unit) = (self.thickness, self.units.length.clone());
        (thickness > THIN * width).then_some(FieldWarning::TooThick { thickness, width, unit })
    }

    fn starts_under_load(&self) -> Option<FieldWarning> {
        let highest = self.greatest_force();
        let (boundary, force) =
            self.measured_boundaries().find(|(_, f)| f[0].abs() > LOADED * highest)?;
        let (boundary, unit) = (boundary.name.clone(), self.units.force.clone());
        Some(FieldWarning::StartsUnderLoad { boundary, force: force[0], unit })
    }

    fn implausible_modulus(&self, strain: f64) -> Option<FieldWarning> {
        if strain == 0.0 {
            return Some(FieldWarning::NoDeformation);
        }
        let sections =
            self.measured_boundaries().map(|(b, force)| (peak(force), self.measured_width(b)));
        let stresses = sections.map(|(force, width)| force / (width * self.thickness));
        let stress = stresses.filter(|stress| stress.is_finite()).reduce(f64::max)?;
        let modulus = stress / strain * Dimension::Stress.size(&self.units.model_units().stress)?;
        (!MODULI.contains(&modulus))
            .then_some(FieldWarning::ImplausibleModulus { megapascals: modulus / 1e6 })
    }
}
