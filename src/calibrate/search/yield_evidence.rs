//! Whether the sliders of a fitted law stand for yield, or only for a spring that flattens or for a dashpot.
//!
//! The measure is the effect of slip, `‖stuck − slipping‖ / ‖measured‖`, where `slipping` is the law's response to the tests
//! and `stuck` is that of the same law with sliders that never slip.

use super::baseline::Baseline;
use super::slider_coordinates::Feature;
use crate::calibrate::term::{Coverage, Terms};
use crate::material::{Classical, Diverged, Law, Slider};

/// Sliders with this share of the stiffness give a curve a knee that no rubber's spring has.
const KNEE: f64 = 0.75;
/// Tests pass a knee if the effect of slip is above this. It is several times a real material's misfit, which a
/// slider that slips less may only be mending.
const PAST_KNEE: f64 = 0.1;
/// Tests end on a plateau if the effect of slip is above this, so that stuck sliders would double the loads.
const PLATEAU: f64 = 1.0;
/// An unloading shows yield only if the effect of slip is above this. A smaller loop may be the friction of a machine.
const LEAST_SLIP: f64 = 0.005;

/// Whether the strain only ever rises in all tests that may yield.
pub(super) fn are_ramps(terms: &Terms) -> bool {
    let mut strained = terms.iter().map(|term| term.loading()).filter(|own| own.coverage.histories);
    strained.all(|own| own.is_ramp)
}

impl Baseline {
    /// The share by which the loads of the tests would differ had the sliders stuck.
    fn effect_of_slip(&self) -> Result<f64, Diverged> {
        let mut stuck = self.classical(self.chosen);
        stuck
            .sliders
            .iter_mut()
            .filter(|slider| slider.has_threshold())
            .for_each(|slider| slider.yield_stress = 1e3 * stuck.prony.shear);
        Ok(self.fitter.squares_between(&self.law(), &Law::from(&stuck))?.sqrt())
    }

    /// Whether the slip does as much to the loads as it does past a knee.
    pub fn slips_much(&self) -> Result<bool, Diverged> {
        Ok(self.effect_of_slip()? > PAST_KNEE)
    }

    /// Whether the sliders are stiff enough to give this law's curves a knee.
    fn has_knee(&self) -> bool {
        let Classical { sliders, prony, .. } = self.classical(self.chosen);
        Slider::shear_modulus(&sliders) >= KNEE * prony.shear
    }

    /// Whether the tests can tell this law's sliders from a spring that flattens: by an unloading, or by a knee. A slider
    /// that hardly slips is only a further spring.
    pub fn shows_yield(&self, terms: &Terms) -> Result<bool, Diverged> {
        let effect = self.effect_of_slip()?;
        Ok((effect > LEAST_SLIP && Coverage::of(terms).unloading)
            || (self.has_knee() && effect > PAST_KNEE))
    }

    /// Whether the sliders have a threshold, and their slip does far more than the law leaves unexplained. Otherwise they may
    /// only make up for a part of some other flaw.
    pub fn is_ruled_by_yield(&self) -> Result<bool, Diverged> {
        Ok(self.has_threshold() && self.effect_of_slip()? > 4.0 * self.best().misfit.systematic())
    }

    /// Whether the tests are ramps that go on far past a knee. Maxwell branches can follow any curve that flattens
    /// along a ramp, so their fit is then no evidence against yield.
    pub fn has_plateau_on_ramps(&self, terms: &Terms) -> Result<bool, Diverged> {
        Ok(are_ramps(terms)
            && self.has_threshold()
            && self.has_knee()
            && self.effect_of_slip()? > PLATEAU)
    }

    /// Whether most of the flow stress would remain after any wait. Otherwise the sliders are much like dashpots.
    pub fn has_threshold(&self) -> bool {
        self.coordinates
            .of_feature(Feature::Rate, &self.best().position)
            .is_none_or(|own| own[0] < 0.0)
    }
}
