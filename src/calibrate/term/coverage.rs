//! Which properties of a material a set of tests can show at all.

use super::Terms;
use crate::math::statistics::peak;

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::calibrate) struct Coverage {
    /// Whether the change of volume is measured or prescribed.
    pub volume: bool,
    /// Whether Young's modulus is seen directly, and whether the shear modulus is.
    pub young: bool,
    pub shear: bool,
    /// Whether there is a history of strain, which may show a nonlinearity. DMA has none.
    pub histories: bool,
    /// Whether a loading is followed by an unloading, without which no softening shows.
    pub unloading: bool,
    /// Whether a load is taken off again. After yield, that takes too little strain to count as `unloading`.
    pub release: bool,
    /// Whether the load has both signs within one test.
    pub reversal: bool,
    /// Whether the material is strained at clearly different rates, of which a hold is one.
    pub rates: bool,
    /// Whether a sizeable load compresses the material, and whether one pulls it.
    pub signs: [bool; 2],
    /// For each of `CurveMode::STANDARD`, whether the material is stretched in that way. Uniaxial compression
    /// is equibiaxial stretch across its axis, and simple shear is planar.
    pub modes: [bool; 3],
}

impl Coverage {
    /// The coverage of a test that leaves nothing unmeasured.
    pub const ALL: Self = Self {
        volume: true,
        young: true,
        shear: true,
        histories: true,
        unloading: true,
        release: true,
        reversal: true,
        rates: true,
        signs: [true; 2],
        modes: [true; 3],
    };

    /// What a full-field test of a sheet in plane stress covers. `strains` holds the least and the greatest
    /// strain that the field reaches near each of `CurveMode::STANDARD`.
    pub fn of_sheet(strains: [[f64; 2]; 3]) -> Self {
        /// A mode counts if it goes this share as far as the furthest. That is less than a curve needs, since
        /// the strains around it lie between the modes, and more than the noise of a plain strip feigns.
        const REACHED: f64 = 0.05;
        let [[shortened, uniaxial], planar, [squeezed, equibiaxial]] = strains;
        // Compression in both directions of the plane is uniaxial stretch across it.
        let reaches = [uniaxial.max(-squeezed), peak(&planar), equibiaxial.max(-shortened)];
        let modes = reaches.map(|reach| reach >= REACHED * peak(&reaches));
        Self { modes, ..Self::ALL }
    }

    /// This coverage, with what a test's `loads` show. `strains` holds a measure of the strain that goes with them.
    pub fn with_loads(self, strains: &[f64], loads: &[f64]) -> Self {
        /// A load, or its fall, counts from this share of the peak load on, which no noise or preload reaches.
        const SIZEABLE: f64 = 0.25;
        /// In a release the strain goes back by this share of its peak. Otherwise a falling load is relaxing, or necking.
        const GOES_BACK: f64 = 2e-3;
        let (least, back) = (SIZEABLE * peak(loads), GOES_BACK * peak(strains));
        let (mut furthest, mut release) = ([0.0_f64; 2], false);
        for (&strain, &load) in strains.iter().zip(loads) {
            if strain.abs() >= furthest[0] {
                furthest = [strain.abs(), load];
            }
            release |= strain.abs() < furthest[0] - back
                && (furthest[1] - load) * furthest[1].signum() > least;
        }
        let signs = [-1.0, 1.0].map(|sign| loads.iter().any(|load| sign * load > least));
        Self { release, reversal: signs == [true; 2], signs, ..self }
    }

    pub fn of(terms: &Terms) -> Self {
        terms.iter().map(|term| term.loading().coverage).fold(Self::default(), Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            volume: self.volume || other.volume,
            young: self.young || other.young,
            shear: self.shear || other.shear,
            histories: self.histories || other.histories,
            unloading: self.unloading || other.unloading,
            release: self.release || other.release,
            reversal: self.reversal || other.reversal,
            rates: self.rates || other.rates,
            signs: [0, 1].map(|k| self.signs[k] || other.signs[k]),
            modes: [0, 1, 2].map(|k| self.modes[k] || other.modes[k]),
        }
    }

    /// Which of `CurveMode::STANDARD` is tested, if no other is. The two invariants of a finite strain then
    /// rise together, and cannot be told apart.
    pub fn only_mode(&self) -> Option<usize> {
        let count = self.modes.iter().filter(|&&is_tested| is_tested).count();
        self.modes.iter().position(|&is_tested| is_tested).filter(|_| count == 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_load_is_released_only_if_the_strain_goes_back_too() {
        let of = |strains: &[f64], loads: &[f64]| {
            let own = Coverage::default().with_loads(strains, loads);
            (own.release, own.reversal, own.signs)
        };
        assert_eq!(of(&[0.0, 0.1, 0.099], &[0.0, 400.0, 200.0]), (true, false, [false, true]));
        assert_eq!(of(&[0.0, -0.1, -0.09], &[0.0, -400.0, 300.0]), (true, true, [true; 2]));
        // A hold, and a neck.
        assert_eq!(
            of(&[0.0, 0.1, 0.1, 0.5], &[0.0, 400.0, 200.0, 100.0]),
            (false, false, [false, true])
        );
    }
}
