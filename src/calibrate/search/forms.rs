//! Trying the classical law in other forms: with stresses that depend on temperature, with Mullins softening, and with
//! Ogden's spring.

use super::baseline::Baseline;
use super::classical_coordinates::ClassicalCoordinates;
use super::marquardt::Fit;
use super::parametrisation::Parametrisation;
use super::shift_coordinates::Factor;
use super::spring_coordinates::SpringCoordinates;
use crate::calibrate::Settings;
use crate::calibrate::term::{Coverage, Terms};
use crate::material::{Diverged, Mechanism, Shift, Softening};
use crate::notice::LawWarning;

/// A mechanism is taken if it explains this share of the systematic squares, which halves the error. One that
/// explains less may only stand in for another, as softening does for yield.
pub(super) const CONVINCING: f64 = 0.75;
/// A form that explains less of the classical law's systematic squares is not tried with networks. Softening must
/// explain this much against the best networks too.
pub(super) const PROMISING: f64 = 1.0 / 3.0;
/// Three terms fit most rubbers; natural rubber at its limit takes a fourth.
const MOST_OGDEN_TERMS: usize = 4;
/// The values of `z` from which a further Ogden term is tried.
const STEEPNESSES: [f64; 4] = [-5.0, -1.5, 2.0, 8.0];

impl Baseline {
    /// Whether the stresses may depend on temperature. Version 2 of the model file cannot hold that.
    pub fn admits_factors(&self, settings: &Settings) -> bool {
        self.temperatures.is_some() && settings.model_version > 2
    }

    /// Lets all stresses depend on temperature, if that convinces.
    pub fn with_stress_factor(mut self, terms: &Terms, settings: &Settings) -> Self {
        let is_open = self.admits_factors(settings) && self.leaves_room();
        let Some((coordinates, guess)) = self.toggled(Factor::Stress).filter(|_| is_open) else {
            return self;
        };
        let warmed = self.fitter.best_of(&coordinates, &self.law(), vec![guess]).and_then(|fit| {
            fit.explains(self.best(), CONVINCING)
                .then(|| self.reformed(terms, coordinates, fit))
                .transpose()
        });
        if warmed.is_err() {
            self.notices.add(LawWarning::TrialFailed { trial: Shift::BEYOND_TIME.into() });
        }
        warmed.ok().flatten().unwrap_or(self)
    }

    /// Takes softening where the tests ask for it. Networks may still overturn that choice, so the other law stays
    /// as the `rival`.
    pub fn with_mechanisms(mut self, terms: &Terms, settings: &Settings) -> Self {
        if settings.demands(Mechanism::Mullins).is_some() || !Coverage::of(terms).unloading {
            return self;
        }
        if self.coordinates.softens() || !self.leaves_room() {
            return self;
        }
        match self.softened(terms) {
            Ok(Some((softened, true))) => return Self { rival: Some(Box::new(self)), ..softened },
            Ok(softened) => self.rival = softened.map(|(softened, _)| Box::new(softened)),
            Err(Diverged) => {
                self.notices.add(LawWarning::TrialFailed { trial: Softening::NAME.into() })
            }
        }
        self
    }

    /// Whether another form has anything to explain, and time to do so.
    pub fn leaves_room(&self) -> bool {
        self.best().misfit.has_pattern() && !self.fitter.is_cut_short()
    }

    /// The law with softening if that is promising, and whether it convinces.
    fn softened(&self, terms: &Terms) -> Result<Option<(Self, bool)>, Diverged> {
        let position = &self.best().position;
        let Some((coordinates, guess)) =
            self.coordinates.with_spring(position, SpringCoordinates::with_softening)
        else {
            return Ok(None);
        };
        let fit = self.fitter.best_of(&coordinates, &self.law(), vec![guess])?;
        let Some(softened) = self.reformed_if_promising(terms, coordinates, fit)? else {
            return Ok(None);
        };
        let (own, plain) = (softened.best(), self.best());
        let convinces =
            own.explains(plain, CONVINCING) && own.resolves(plain, terms, &softened.law())?;
        Ok(Some((softened, convinces)))
    }

    /// The law with Ogden's spring, grown a term at a time, if that is promising. One mode of stretch cannot
    /// tell it from a spring of the invariants.
    pub fn with_ogden_spring(&self, terms: &Terms) -> Result<Option<Self>, Diverged> {
        if Coverage::of(terms).only_mode().is_some() || !self.leaves_room() {
            return Ok(None);
        }
        let (mut coordinates, mut fit) = (self.coordinates.clone(), self.best().clone());
        while coordinates.ogden_terms() < MOST_OGDEN_TERMS && !self.fitter.is_cut_short() {
            let guesses = STEEPNESSES.into_iter().filter_map(|steepness| {
                coordinates.with_spring(&fit.position, |spring, own| {
                    spring.with_ogden_term(own, steepness)
                })
            });
            let (mut richer, guesses): (Vec<_>, Vec<_>) = guesses.unzip();
            let Some(richer) = richer.pop() else { return Ok(None) };
            let grown = self.fitter.best_of(&richer, &coordinates.law(&fit.position), guesses)?;
            if coordinates.ogden_terms() > 0
                && !grown.resolves(&fit, terms, &richer.law(&grown.position))?
            {
                break;
            }
            (coordinates, fit) = (richer, grown);
        }
        self.reformed_if_promising(terms, coordinates, fit)
    }

    fn reformed_if_promising(
        &self,
        terms: &Terms,
        coordinates: ClassicalCoordinates,
        fit: Fit,
    ) -> Result<Option<Self>, Diverged> {
        fit.explains(self.best(), PROMISING)
            .then(|| self.reformed(terms, coordinates, fit))
            .transpose()
    }
}
