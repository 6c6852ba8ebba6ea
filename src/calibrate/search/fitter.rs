//! Fitting the classical law to some tests, from a given position.
//!
//! At small strain, superposition gives its residuals exactly and cheaply. At finite strain, and with
//! sliders, the representative points stand in, and all points correct them.

use rayon::prelude::*;

use super::classical_coordinates::ClassicalCoordinates;
use super::marquardt::{Fit, descend};
use super::parametrisation::Parametrisation;
use super::reduction::Reduction;
use crate::calibrate::budget::{Budget, Cancellation};
use crate::calibrate::findings::Termination;
use crate::calibrate::term::{
    LeastSquares, Misfit, Peers, Residuals, Terms, has_no_fields, noisy_residuals,
};
use crate::material::{Diverged, Law};

/// How hard a fit tries.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Relaxation times at which a new branch is tried.
    pub trials: usize,
    /// Of each trial, before all but the best are dropped.
    pub trial_iterations: usize,
    /// Of a descent.
    pub iterations: usize,
    /// Descents of a fit, each anchored at the end of the one before.
    pub rounds: usize,
    /// By all points, at most.
    corrections: usize,
    /// Whether the whole fit is so quick that a cancellation may wait for it.
    pub is_quick: bool,
}

const SUPERPOSED: Effort = Effort {
    trials: 5,
    trial_iterations: 8,
    iterations: 100,
    rounds: 4,
    corrections: 0,
    is_quick: true,
};
const REPRESENTED: Effort = Effort {
    trials: 4,
    trial_iterations: 6,
    iterations: 12,
    rounds: 2,
    corrections: 6,
    is_quick: false,
};

#[derive(Clone)]
pub(super) struct Fitter {
    pub effort: Effort,
    is_superposed: bool,
    /// Gives the residuals of the measured data.
    measured: LeastSquares,
    /// Gives their change with the law, free of noise.
    denoised: LeastSquares,
    pub cancellation: Cancellation,
}

impl Fitter {
    /// For the laws of these `coordinates`.
    pub fn of(
        terms: &Terms,
        reduction: &Reduction,
        coordinates: &ClassicalCoordinates,
        cancellation: &Cancellation,
    ) -> Self {
        Self::new((terms, reduction.peers), coordinates, cancellation, || {
            [reduction.fine(terms), reduction.coarse(terms)]
        })
    }

    /// `represented` gives the fine and the coarse representative points.
    fn new(
        (terms, peers): (&Terms, Peers),
        coordinates: &ClassicalCoordinates,
        cancellation: &Cancellation,
        represented: impl FnOnce() -> [LeastSquares; 2],
    ) -> Self {
        let linear = terms
            .iter()
            .map(|term| term.linear_responses().map(|[measured, denoised]| (measured, denoised)));
        let superposed: Option<(Vec<_>, Vec<_>)> =
            if coordinates.has_return_maps() { None } else { linear.collect() };
        let is_superposed = superposed.is_some();
        let [measured, denoised] = superposed.map_or_else(represented, |(measured, denoised)| {
            [measured, denoised].map(|each| LeastSquares::new(terms, peers, each))
        });
        let mut effort = if is_superposed { SUPERPOSED } else { REPRESENTED };
        if has_no_fields(terms) {
            // Without a field an iteration is cheap, and there is no second response to anchor.
            effort = Effort { trial_iterations: 30, iterations: 60, rounds: 1, ..effort };
        }
        Self { effort, is_superposed, measured, denoised, cancellation: cancellation.clone() }
    }

    /// Whether to leave out all that only improves on a law. A descent that has begun still ends, so
    /// that there is a law.
    pub fn is_cut_short(&self) -> bool {
        self.cancellation.is_cancelled() && !self.effort.is_quick
    }

    /// For a part of the tests, with few representative points.
    pub fn rough(terms: &Terms, coordinates: &ClassicalCoordinates) -> Self {
        const POINTS: usize = 64;
        Self::new((terms, Peers::Repeats), coordinates, &Cancellation::new(), || {
            let few = LeastSquares::new(
                terms,
                Peers::Repeats,
                terms.iter().map(|term| term.reduced_response(POINTS, usize::MAX)),
            );
            [few.clone(), few]
        })
    }

    /// The measured residual of `law`, which changes with the denoised strains. Least squares
    /// on the measured strains would favour soft laws, since those make less of the noise.
    pub fn problem(&self, law: &Law) -> Result<LeastSquares, Diverged> {
        self.denoised.anchored(law, &self.measured.residuals(law)?)
    }

    /// The measured residuals, and their part that denoising removes.
    pub fn residuals(&self, terms: &Terms, law: &Law) -> Result<(Residuals, Residuals), Diverged> {
        let [measured, denoised]: [Residuals; 2] = match self.is_superposed {
            true => [self.measured.residuals(law)?, self.denoised.residuals(law)?],
            false => {
                let denoised: Residuals =
                    terms.iter().map(|term| term.residual(law)).collect::<Result<_, _>>()?;
                let noisy = terms.iter().zip(&denoised).map(|(term, residual)| {
                    Ok(term.removed_noise(law, residual)?.plus(1.0, residual))
                });
                [noisy.collect::<Result<_, _>>()?, denoised]
            }
        };
        let pairs = measured.iter().zip(denoised);
        let removed =
            pairs.map(|(measured, denoised)| denoised.scaled(-1.0).plus(1.0, measured)).collect();
        Ok((measured, removed))
    }

    pub fn refit(
        &self,
        coordinates: &ClassicalCoordinates,
        position: Vec<f64>,
    ) -> Result<Fit, Diverged> {
        let round = |position: Vec<f64>| {
            let budget = Budget::new(&(), self.effort.iterations, 0.0);
            descend(coordinates, &self.problem(&coordinates.law(&position))?, position, budget)
        };
        let mut fit = round(position)?;
        for _ in 1..self.effort.rounds {
            // Where the law has hardly moved, another anchor would be the same.
            let is_settled = fit.termination == Termination::Converged && fit.has_levelled_off();
            if is_settled || self.is_cut_short() {
                break;
            }
            fit = round(fit.position)?;
        }
        Ok(fit)
    }

    /// The best of the fits from several `guesses` near the law `anchor`. It fails only if all of them do.
    pub fn best_of(
        &self,
        coordinates: &ClassicalCoordinates,
        anchor: &Law,
        guesses: Vec<Vec<f64>>,
    ) -> Result<Fit, Diverged> {
        let (problem, effort) = (self.problem(anchor)?, self.effort);
        let trial = |position: Vec<f64>| {
            descend(coordinates, &problem, position, Budget::new(&(), effort.trial_iterations, 0.0))
                .ok()
        };
        let fits: Vec<Fit> = guesses.into_par_iter().filter_map(trial).collect();
        let best = fits.into_iter().min_by(|a, b| a.misfit.squares.total_cmp(&b.misfit.squares));
        let best = best.ok_or(Diverged)?;
        if best.termination != Termination::OutOfBudget {
            return Ok(best);
        }
        let rest = Budget::new(&(), effort.iterations - effort.trial_iterations, 0.0);
        best.resumed(coordinates, &problem, rest)
    }

    /// With its misfit on the measured strains, on which a rival is judged too.
    pub fn remeasured(
        &self,
        coordinates: &ClassicalCoordinates,
        fit: &Fit,
    ) -> Result<Fit, Diverged> {
        let misfit =
            self.measured.levels.misfit(&self.measured.residuals(&coordinates.law(&fit.position))?);
        Ok(Fit { misfit, ..fit.clone() })
    }

    /// The squares of the difference between the responses of two laws.
    pub fn squares_between(&self, one: &Law, other: &Law) -> Result<f64, Diverged> {
        let [one, other] = [self.denoised.residuals(one)?, self.denoised.residuals(other)?];
        Ok(one
            .into_iter()
            .zip(&other)
            .map(|(one, other)| one.plus(-1.0, other).squared_norm())
            .sum())
    }

    /// Takes out the error of the representative points at this law, and gives its misfit on all points.
    pub fn anchor(&mut self, terms: &Terms, law: &Law) -> Result<Misfit, Diverged> {
        let exact = noisy_residuals(terms, law)?;
        self.measured = self.measured.anchored(law, &exact)?;
        Ok(self.measured.levels.misfit(&exact))
    }

    /// Representative points are corrected again for as long as that gains much. Otherwise the next
    /// branch would win by mending their error.
    pub fn converge(
        &mut self,
        terms: &Terms,
        coordinates: &ClassicalCoordinates,
        position: Vec<f64>,
    ) -> Result<Fit, Diverged> {
        let mut fit = self.refit(coordinates, position)?;
        for _ in 0..self.effort.corrections {
            if self.is_cut_short() {
                break;
            }
            let exact = self.anchor(terms, &coordinates.law(&fit.position))?;
            fit = self.refit(coordinates, fit.position)?;
            if fit.misfit.floored() > 0.5 * exact.floored() {
                break;
            }
        }
        Ok(fit)
    }
}
