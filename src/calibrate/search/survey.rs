//! Finding which flaws a rig has, and correcting the data for them.
//!
//! The law is fitted once more with every flaw free. Those that need evidence and have too little are then
//! dropped, the weakest first.

use std::sync::Arc;

use super::joint_model::{JointModel, Linearisation};
use super::marquardt::{Fit, descend};
use super::parametrisation::Parametrisation;
use super::posterior::Posterior;
use super::reduction::Reduction;
use crate::calibrate::Settings;
use crate::calibrate::budget::Budget;
use crate::calibrate::rig::FlawKind;
use crate::calibrate::term::{
    DataTerm, Flaw, LeastSquares, Misfit, Projection, Residuals, Slopes, Terms, noisy_residuals,
};
use crate::material::{Diverged, Law};
use crate::math::Matrix;

/// The odds against a flaw that needs evidence, before any data is seen. Most materials that are taken for
/// isotropic are so.
const AGAINST_DILATATION: f64 = 3.0;
const AGAINST_ANISOTROPY: f64 = 30.0;
/// Surveys of one law, at most.
pub(super) const ROUNDS: usize = 5;
const ITERATIONS: usize = 10;
/// Enough to give a standard deviation to a tenth.
const DRAWS: usize = 40;

type Solved<T> = Result<T, Diverged>;

/// The terms at one law, with their flaws held where they are.
pub(super) struct Held<'a> {
    pub terms: Vec<Arc<dyn DataTerm + 'a>>,
    pub slopes: Vec<Slopes>,
    residuals: Residuals,
    pub problem: LeastSquares,
    /// The squares that the terms leave unresolved.
    unresolved: f64,
}

pub(super) struct Corrected<'a> {
    pub terms: Vec<Arc<dyn DataTerm + 'a>>,
    /// Whether a flaw was found or dropped, or they differ by more than the misfit.
    pub is_far: bool,
}

/// `change` gives each flaw of each term anew. `deviation` is that of one independent residual.
fn with_flaws<'a>(
    terms: &Terms<'a>,
    slopes: &[Slopes],
    deviation: f64,
    mut change: impl FnMut(&Flaw) -> Flaw,
) -> Vec<Arc<dyn DataTerm + 'a>> {
    let corrected = |(term, slopes): (&Arc<dyn DataTerm + 'a>, &Slopes)| {
        let flaws = term.flaws().iter().map(&mut change).collect();
        term.corrected(flaws, &slopes.flaws, deviation).unwrap_or_else(|| term.clone())
    };
    terms.iter().zip(slopes).map(corrected).collect()
}

/// An unknown delay is fitted from the start, or the first law would take it for a fast dashpot. `law` is any guess.
pub(super) fn with_delays<'a>(
    terms: Vec<Arc<dyn DataTerm + 'a>>,
    law: &Law,
) -> Solved<Vec<Arc<dyn DataTerm + 'a>>> {
    /// Of a residual, until a fit has shown it.
    const DEVIATION: f64 = 1e-4;
    let is_delay = |flaw: &Flaw| flaw.kind == FlawKind::Delay;
    if !terms.iter().flat_map(|term| term.flaws()).any(is_delay) {
        return Ok(terms);
    }
    let slopes: Vec<Slopes> = terms.iter().map(|term| term.slopes(law)).collect::<Solved<_>>()?;
    Ok(with_flaws(&terms, &slopes, DEVIATION, |flaw| Flaw {
        is_fitted: is_delay(flaw),
        ..flaw.clone()
    }))
}

impl<'a> Held<'a> {
    pub fn new(terms: &Terms<'a>, reduction: &Reduction, law: &Law) -> Solved<Self> {
        let slopes: Vec<Slopes> =
            terms.iter().map(|term| term.slopes(law)).collect::<Solved<_>>()?;
        let terms =
            with_flaws(terms, &slopes, 0.0, |flaw| Flaw { is_fitted: false, ..flaw.clone() });
        let residuals = noisy_residuals(&terms, law)?;
        let problem = reduction.cheapest(&terms, law).anchored(law, &residuals)?;
        let unresolved = terms.iter().map(|term| term.unresolved(law)).sum::<Solved<f64>>()?;
        Ok(Self { terms, slopes, residuals, problem, unresolved })
    }

    /// Of one independent residual. Where the fit is closer than the tests resolve, it is by luck or by their evenness,
    /// and no evidence of a flaw.
    fn deviation(&self, misfit: &Misfit) -> f64 {
        /// The independent numbers that the unresolved squares are worth.
        const PARTS: f64 = 10.0;
        (1.0 / misfit.weight() + self.unresolved / PARTS).sqrt()
    }

    /// The residuals, less what the flaws that are fitted in `terms` explain.
    pub fn projected(&self, terms: &Terms, misfit: &Misfit) -> Residuals {
        let parts = terms.iter().zip(&self.slopes).zip(self.residuals.iter().cloned());
        let projected = parts.map(|((term, slopes), residual)| {
            let projection = Projection::new(term.flaws(), &slopes.flaws, self.deviation(misfit));
            projection.iter().fold(residual, |residual, each| each.of_residual(residual))
        });
        projected.collect()
    }

    pub fn linearisation<'b>(&'b self, residuals: &'b [Matrix], freedom: f64) -> Linearisation<'b> {
        Linearisation {
            terms: &self.terms,
            slopes: &self.slopes,
            problem: &self.problem,
            residuals,
            freedom,
            deviation: self.deviation(&self.problem.levels.misfit(residuals)),
            prior_share: 1.0,
            scatter: 0.0,
        }
    }
}

/// Whether a survey could find anything at `fit`.
pub(super) fn is_needed(terms: &Terms, fit: &Fit) -> bool {
    !fit.misfit.is_exact() && terms.iter().any(|term| !term.flaws().is_empty())
}

/// `fit` is one to `terms`, which are `held` at its law. `None` if nothing is to be corrected.
pub(super) fn survey<'a>(
    (terms, held): (&Terms<'a>, &Held<'a>),
    (reduction, settings): (&Reduction, &Settings),
    coordinates: &dyn Parametrisation,
    fit: &Fit,
) -> Solved<Option<Corrected<'a>>> {
    let law = coordinates.law(&fit.position);
    let free = with_flaws(&held.terms, &held.slopes, held.deviation(&fit.misfit), |flaw| Flaw {
        is_fitted: true,
        ..flaw.clone()
    });
    let problem =
        reduction.cheapest(&free, &law).anchored(&law, &held.projected(&free, &fit.misfit))?;
    let best =
        descend(coordinates, &problem, fit.position.clone(), Budget::new(&(), ITERATIONS, 0.0))?;
    let residuals = problem.residuals(&coordinates.law(&best.position))?;
    let at = held.linearisation(&residuals, best.freedom);
    let joint =
        JointModel::new(&at, coordinates, &best.position, (DRAWS, settings.random(usize::MAX)))?;

    let fitted = supported(&joint)?;
    let estimate = joint.estimate(&fitted)?;
    let was_fitted: Vec<bool> =
        terms.iter().flat_map(|term| term.flaws()).map(|flaw| flaw.is_fitted).collect();
    let has_switched = (joint.unknowns.iter().zip(&fitted).zip(&was_fitted))
        .any(|((each, now), before)| each.flaw.kind.needs_evidence() && now != before);
    if !fitted.iter().chain(&was_fitted).any(|&is| is) {
        return Ok(None);
    }
    let change = joint.squares_of(&estimate.clone().plus(-1.0, &joint.applied()));
    let mut found = joint.unknowns.iter().zip(fitted).map(|(each, is_fitted)| {
        let coefficients = estimate.values()[each.places.clone()].to_vec();
        Flaw { coefficients, is_fitted, ..each.flaw.clone() }
    });
    let terms = with_flaws(terms, &held.slopes, held.deviation(&best.misfit), |flaw| {
        found.next().unwrap_or_else(|| flaw.clone())
    });
    // The slopes of a law that yields hold only for small changes, so there the noise is no measure.
    let near = if law.yields() { best.misfit.systematic().powi(2) } else { best.misfit.floored() };
    Ok(Some(Corrected { terms, is_far: has_switched || change > near + held.unresolved }))
}

/// For each flaw, whether it is to be fitted.
fn supported(joint: &JointModel) -> Solved<Vec<bool>> {
    let mut fitted = vec![true; joint.unknowns.len()];
    loop {
        let posteriors = joint.posteriors(&fitted)?;
        let odds = |(k, each): (usize, &Posterior)| {
            let is_material = each.flaw.kind == FlawKind::Anisotropy;
            let against = if is_material { AGAINST_ANISOTROPY } else { AGAINST_DILATATION };
            let evidence = each.evidence();
            // Where the data says little, a slight bias would decide.
            let is_told = each.is_determined() || evidence.is_significant();
            (
                k,
                is_material,
                if is_told { evidence.log_factor - against.ln() } else { -against.ln() },
            )
        };
        let tested = posteriors
            .iter()
            .enumerate()
            .filter(|(k, each)| fitted[*k] && each.flaw.kind.needs_evidence());
        // Where anisotropy and a camera explain the same, anisotropy goes first.
        let unlikely = tested.map(odds).filter(|&(.., odds)| odds < 0.0);
        match unlikely.min_by(|a, b| b.1.cmp(&a.1).then(a.2.total_cmp(&b.2))) {
            Some((weakest, ..)) => fitted[weakest] = false,
            None => return Ok(fitted),
        }
    }
}
