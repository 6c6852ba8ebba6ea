//! The classical law with a spread of mild branches, each a spring on Eyring's dashpot.
//!
//! Real polymers neither stay linear nor yield at one stress. Several such branches round their curves as the material
//! does, where one slider or a sharp neuron draws a corner.

use super::baseline::Baseline;
use super::classical_coordinates::ClassicalCoordinates;
use super::eyring_coordinates::{BRANCHES, EyringCoordinates, OUTLASTING};
use super::fitter::Fitter;
use super::reduction::Reduction;
use super::shift_coordinates::Factor;
use super::slider_coordinates::{Feature, SliderCoordinates};
use crate::calibrate::Settings;
use crate::calibrate::term::{Coverage, Terms};
use crate::material::{Diverged, Mechanism, PronyBranch};
use crate::notice::Notices;

/// The spreads from which fits start. The first number is the middle branch's limit `s` of the linear range, over the
/// strain at which an elastic law carries the tests' stress. By the second, each branch's limit exceeds that of the
/// next faster one, and its modulus is less: equal branches give a knee, and graded ones a curve that keeps bending.
const STARTS: [[f64; 2]; 5] = [[0.1, 1.0], [0.3, 1.0], [1.0, 1.0], [0.1, 2.0], [0.3, 2.0]];

/// Features, each with its first coordinates.
type Features<'a> = [(Feature, &'a [f64])];
type Guess = (ClassicalCoordinates, Vec<f64>);

fn with((coordinates, position): Guess, feature: Feature, own: &[f64]) -> Guess {
    coordinates.with_sliders(&position, |sliders, at| sliders.with(at, feature, own))
}

impl Baseline {
    /// The laws with Eyring branches in the place of this one's branches and sliders, the simplest first. Where the tests
    /// can show an effect of the pressure, the slowest branch is a slider that feels it, unless that hardly slips.
    pub fn spreads(
        &self,
        tests: (&Terms, &Reduction),
        settings: &Settings,
    ) -> Result<Vec<Self>, Diverged> {
        let coverage = Coverage::of(tests.0);
        let features = [
            coverage.volume.then_some((Feature::Dilatancy, &[-3.0, -5.0][..])),
            (coverage.signs == [true; 2]).then_some((Feature::Friction, &[-3.0])),
        ];
        let of_pressure = Vec::from_iter(features.into_iter().flatten());
        let laws = self.spreads_with(&of_pressure, tests, settings)?;
        if of_pressure.is_empty() || laws[laws.len() - 1].slips_much()? {
            return Ok(laws);
        }
        self.spreads_with(&[], tests, settings)
    }

    fn spreads_with(
        &self,
        of_pressure: &Features,
        (terms, reduction): (&Terms, &Reduction),
        settings: &Settings,
    ) -> Result<Vec<Self>, Diverged> {
        let (forms, guesses): (Vec<_>, _) =
            STARTS.into_iter().map(|start| self.first_spread(start, of_pressure, settings)).unzip();
        let fitter = Fitter::of(terms, reduction, &forms[0], &self.fitter.cancellation);
        let mut laws =
            vec![Self { fitter, ..self.clone() }.moved(terms, forms[0].clone(), guesses)?];
        laws.extend(laws[0].with_factor(Factor::Stress, terms, settings)?);
        if self.fitter.cancellation.is_cancelled() {
            return Ok(laws);
        }
        let last = &laws[laws.len() - 1];
        // Branches with a fixed resistance may have settled where they only stand in for one that changes.
        let fresh = STARTS.into_iter().map(|start| last.first_spread(start, of_pressure, settings));
        let changing = |guess| {
            (0..BRANCHES).fold(with(guess, Feature::Rounding, &[-1.0, -0.5]), |guess, number| {
                with(guess, Feature::Resistance(number), &[0.0, -1.5])
            })
        };
        let (forms, guesses): (Vec<_>, _) = fresh
            .chain([(last.coordinates.clone(), last.best().position.clone())])
            .map(changing)
            .unzip();
        laws.push(last.moved(terms, forms[0].clone(), guesses)?);
        laws.extend(laws[laws.len() - 1].with_factor(Factor::Yield, terms, settings)?);
        Ok(laws)
    }

    /// This law with a `factor` of temperature, if the tests can show one and it has none.
    fn with_factor(
        &self,
        factor: Factor,
        terms: &Terms,
        settings: &Settings,
    ) -> Result<Option<Self>, Diverged> {
        let is_open = self.admits_factors(settings) && !self.coordinates.has_factor(factor);
        let richer = self.toggled(factor).filter(|_| is_open);
        richer.map(|(coordinates, guess)| self.moved(terms, coordinates, vec![guess])).transpose()
    }

    /// This spread with sliders in the place of the dashpots that would far outlast the tests at rest, if those flow much.
    /// No test can tell the two apart, and such flow is what engineers call yield.
    pub fn with_thresholds(self, terms: &Terms, settings: &Settings) -> Result<Self, Diverged> {
        let (mut coordinates, law) = (self.coordinates.clone(), self.law());
        let is_locked =
            |own: PronyBranch| own.shear_time > OUTLASTING * self.coordinates.times[1].exp();
        let locked =
            std::array::from_fn(|number| law.sliders[number].at_rest().is_none_or(is_locked));
        if locked == coordinates.sliders.eyring.sliders {
            return Ok(self);
        }
        coordinates.sliders.eyring.sliders = locked;
        let converted = self.moved(terms, coordinates, vec![self.best().position.clone()])?;
        let is_yield = converted.slips_much()? && !self.best().beats(converted.best());
        Ok(if settings.demands(Mechanism::Yield).unwrap_or(is_yield) { converted } else { self })
    }

    /// The best law of other `coordinates`, from these `guesses`.
    fn moved(
        &self,
        terms: &Terms,
        coordinates: ClassicalCoordinates,
        guesses: Vec<Vec<f64>>,
    ) -> Result<Self, Diverged> {
        let first = self.fitter.best_of(&coordinates, &self.law(), guesses)?;
        let mut law = Self {
            coordinates,
            chosen: 0,
            rival: None,
            notices: Notices::default(),
            ..self.clone()
        };
        law.fits = vec![law.converge(terms, first.position)?];
        Ok(law)
    }

    /// One of the `STARTS`, with branches that are together as stiff as this law at the shortest time.
    fn first_spread(
        &self,
        [limit, grading]: [f64; 2],
        of_pressure: &Features,
        settings: &Settings,
    ) -> Guess {
        let shear = self.law().small_strain().shear_relaxation(self.coordinates.times[0].exp());
        let (coordinates, position) = self.without_stand_ins(settings);
        let position =
            coordinates.with_long_term_moduli(&coordinates.without_branches(&position, ..), shear);
        let SliderCoordinates { stress, strain, rate, .. } = coordinates.sliders;
        let mut eyring = EyringCoordinates::new(coordinates.times, [strain, rate]);
        eyring.sliders[BRANCHES - 1] = !of_pressure.is_empty();
        let bare = |own: &SliderCoordinates, _: &[f64]| {
            let mut own = own.clone();
            (own.features, own.eyring) = (Vec::new(), eyring);
            (own, Vec::new())
        };
        // This share of the typical strain would carry the typical stress elastically. The spring takes a part as small.
        let elastic = (stress / (2.7 * shear * strain)).min(1.0);
        let mut guess = with(
            coordinates.with_sliders(&position, bare),
            Feature::Spring,
            &[(0.5 * elastic).ln()],
        );
        for number in 0..BRANCHES {
            let graded = (number as f64 - (BRANCHES / 2) as f64) * grading.ln();
            guess = with(
                guess,
                Feature::Dashpot(number),
                &[-graded, (limit * elastic).ln() + graded, 0.0],
            );
        }
        if coordinates.spring.is_some() {
            guess = with(guess, Feature::Stiffening, &[]);
        }
        of_pressure.iter().fold(guess, |guess, (feature, own)| with(guess, *feature, own))
    }
}
