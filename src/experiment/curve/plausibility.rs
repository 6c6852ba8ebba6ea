//! Mistakes of units and columns, as far as a curve's modulus and Poisson's ratio show them.

use super::CurveTest;
use crate::material::CurveMode;
use crate::math::statistics::peak;
use crate::notice::CurveWarning;

/// From a gel to diamond, in MPa.
const MODULI: std::ops::Range<f64> = 1e-4..1.5e6;
/// An isotropic solid stays below 0.5, and few swell sideways as they are pulled. The rest allows for errors.
const POISSON: std::ops::Range<f64> = -0.1..0.65;

impl CurveTest {
    /// `megapascals` is the size of the test's unit of stress.
    pub(super) fn implausibilities(&self, megapascals: f64) -> Vec<CurveWarning> {
        let modulus = megapascals * peak(&self.rows.stresses) / peak(&self.rows.strains);
        let of_modulus = (!MODULI.contains(&modulus))
            .then_some(CurveWarning::ImplausibleModulus { megapascals: modulus });
        let ratio = self.poisson_ratio().filter(|ratio| !POISSON.contains(ratio));
        let of_ratio = ratio.map(|ratio| CurveWarning::ImplausibleLateralStrain { poisson: ratio });
        of_modulus.into_iter().chain(of_ratio).collect()
    }

    /// From the logarithmic strains, by least squares over the rows that count.
    fn poisson_ratio(&self) -> Option<f64> {
        let (mut products, mut squares) = (0.0, 0.0);
        for row in self.counted_rows() {
            let [axial, lateral] =
                [self.rows.strains[row], *self.rows.lateral.get(row)?].map(f64::ln_1p);
            (products, squares) = (products + axial * lateral, squares + axial * axial);
        }
        let contraction = -products / squares;
        let ratio = match self.mode {
            CurveMode::Planar => contraction / (1.0 + contraction),
            CurveMode::Equibiaxial => contraction / (2.0 + contraction),
            _ => contraction,
        };
        Some(ratio).filter(|ratio| ratio.is_finite())
    }
}
