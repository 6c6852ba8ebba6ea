//! The coordinates of the classical spring at finite strain: those of its shape, then those of its softening.

use crate::calibrate::term::{Coverage, Terms};
use crate::material::{CurveMode, Hyperelastic, OgdenRoxburgh, OgdenTerm, Softening, SpringParts};

/// The middle of the prior for both coordinates of Mooney and Rivlin's shape.
const USUAL_SHAPE: f64 = -2.0;
/// The middle and the width of the prior for `ln(r − 1)`, `ln(m / W)` and `ln β`.
const USUAL_SOFTENING: [[f64; 2]; 3] = [[0.5, 2.0], [-2.0, 3.0], [-1.5, 2.0]];
/// Of `z`. A steeper Ogden term would rise from nothing within the last few per cent of a test.
const STEEPEST: f64 = 18.0;

/// Without Ogden terms, the shape is `logit c` and `ln(b · reach)`. Each Ogden term has `a` and `z = α d`
/// instead, where `d` is the principal strain that it feels most. Its share of the shear modulus is in proportion
/// to `exp(a) z / sinh z`, so that its stress at `d` follows `a`, and hardly changes with `z`.
#[derive(Clone)]
pub(super) struct SpringCoordinates {
    /// About the `Ī₁ − 3` that the tests reach.
    reach: f64,
    /// The greatest principal shortening and stretching in the tests, as sizes of logarithmic strains.
    extremes: [f64; 2],
    /// `W`, about the energy that the tests reach.
    energy: f64,
    /// Whether the spring may depend on `Ī₂`; otherwise `c` is zero.
    pub has_second_invariant: bool,
    pub ogden_terms: usize,
    pub softens: bool,
}

impl SpringCoordinates {
    /// Mooney and Rivlin's form. `shear` is about the tests' shear modulus.
    pub fn new(terms: &Terms, shear: f64, softens: bool) -> Self {
        let strain = terms.iter().map(|term| term.loading().strain).fold(0.0, f64::max);
        let reach = 2.0 * strain * strain;
        // Whatever the mode, both principal strains pass about this.
        let mut extremes = [strain.asinh() / 3.0; 2];
        for near_modes in terms.iter().flat_map(|term| term.covered_strains()) {
            for (ends, mode) in near_modes.into_iter().zip(CurveMode::STANDARD) {
                let [_, across] = mode.lateral_ratios();
                for principal in ends.into_iter().flat_map(|end| [end, across * end]) {
                    extremes = [extremes[0].max(-principal), extremes[1].max(principal)];
                }
            }
        }
        Self {
            reach,
            extremes,
            energy: shear * reach / 2.0,
            has_second_invariant: Coverage::of(terms).only_mode().is_none(),
            ogden_terms: 0,
            softens,
        }
    }

    fn of_shape(&self) -> usize {
        2 * self.ogden_terms.max(1)
    }

    pub fn count(&self) -> usize {
        self.of_shape() + self.of_softening().len()
    }

    fn of_softening(&self) -> &'static [[f64; 2]] {
        if self.softens { &USUAL_SOFTENING } else { &[] }
    }

    /// The position from which a fit of Mooney and Rivlin's form begins.
    pub fn first_guess(&self) -> Vec<f64> {
        [USUAL_SHAPE; 2]
            .into_iter()
            .chain(self.of_softening().iter().map(|usual| usual[0]))
            .collect()
    }

    /// These coordinates and `position`, with a usual softening.
    pub fn with_softening(&self, position: &[f64]) -> (Self, Vec<f64>) {
        let usual = USUAL_SOFTENING.map(|usual| usual[0]);
        (Self { softens: true, ..*self }, [&position[..self.of_shape()], &usual].concat())
    }

    pub fn without_softening(&self, position: &[f64]) -> (Self, Vec<f64>) {
        (Self { softens: false, ..*self }, position[..self.of_shape()].to_vec())
    }

    /// Likewise with a weak Ogden term more, of this steepness `z`. The first replaces Mooney and Rivlin's form.
    pub fn with_ogden_term(&self, position: &[f64], steepness: f64) -> (Self, Vec<f64>) {
        let kept = &position[..2 * self.ogden_terms];
        let strongest = kept.iter().step_by(2).copied().reduce(f64::max);
        let own = [strongest.map_or(0.0, |a| a - 2.0), steepness];
        let position = [kept, &own, &position[self.of_shape()..]].concat();
        (Self { ogden_terms: self.ogden_terms + 1, ..*self }, position)
    }

    /// The exponent `α` of an Ogden term with this steepness `z`.
    pub fn exponent(&self, steepness: f64) -> f64 {
        steepness / self.extremes[usize::from(steepness > 0.0)]
    }

    /// The spring at `position`, with this `shear` modulus.
    pub fn spring(&self, shear: f64, position: &[f64]) -> (Hyperelastic, SpringParts) {
        let (shape, softening) = position.split_at(self.of_shape());
        let softening = self.softens.then(|| {
            let [excess, m, beta] = [0, 1, 2].map(|k| softening[k].exp());
            Softening::OgdenRoxburgh(OgdenRoxburgh::new(1.0 + excess, m * self.energy, beta))
        });
        let parts = SpringParts { softening, ..SpringParts::default() };
        if self.ogden_terms == 0 {
            let second_share = f64::from(self.has_second_invariant) / (1.0 + (-shape[0]).exp());
            return (Hyperelastic { second_share, stiffening: shape[1].exp() / self.reach }, parts);
        }
        let weight = |term: &[f64]| {
            term[0].exp() * if term[1] == 0.0 { 1.0 } else { term[1] / term[1].sinh() }
        };
        let total: f64 = shape.chunks(2).map(weight).sum();
        let term = |term: &[f64]| OgdenTerm {
            modulus: shear * weight(term) / total,
            exponent: self.exponent(term[1]),
        };
        (
            Hyperelastic::default(),
            SpringParts { ogden: shape.chunks(2).map(term).collect(), ..parts },
        )
    }

    pub fn bounds(&self, coordinate: usize) -> [f64; 2] {
        match (coordinate, self.ogden_terms) {
            _ if coordinate >= self.of_shape() => [-8.0, 8.0],
            (1, 0) => [-12.0, 2.0],
            _ if coordinate % 2 == 1 => [-STEEPEST, STEEPEST],
            _ => [-12.0, 12.0],
        }
    }

    /// As `Parametrisation::prior`.
    pub fn prior(&self, position: &[f64]) -> Vec<f64> {
        let of_shape = match self.ogden_terms {
            0 => [[USUAL_SHAPE, 3.0]; 2],
            _ => [[0.0, 3.0], [0.0, STEEPEST / 2.0]],
        };
        let usual = of_shape.iter().cycle().take(self.of_shape()).chain(self.of_softening());
        position.iter().zip(usual).map(|(z, [middle, width])| (z - middle) / width).collect()
    }
}
