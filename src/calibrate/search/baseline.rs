//! The classical law, grown a branch at a time for as long as the fit gains significantly.
//!
//! At small strain, superposition gives its residuals exactly and cheaply. At finite strain the
//! representative points stand in, and all points correct them after each branch.

use rayon::prelude::*;

use super::bulk::{self, Bulk};
use super::classical_coordinates::ClassicalCoordinates;
use super::marquardt::{Fit, descend};
use super::parametrisation::Parametrisation;
use crate::calibrate::Settings;
use crate::calibrate::budget::Budget;
use crate::calibrate::term::{LeastSquares, Misfit, Residuals, Terms};
use crate::material::{Classical, Diverged, Kinematics};

const MOST_BRANCHES: usize = 8;

/// How hard a fit tries.
struct Effort {
    /// Relaxation times at which a new branch is tried.
    trials: usize,
    /// Of a descent.
    iterations: usize,
    /// Descents of a fit, each anchored at the end of the one before.
    rounds: usize,
    /// By all points, at most.
    corrections: usize,
}

const SUPERPOSED: Effort = Effort { trials: 5, iterations: 100, rounds: 4, corrections: 0 };
const REPRESENTED: Effort = Effort { trials: 4, iterations: 12, rounds: 2, corrections: 6 };

pub(super) struct Baseline {
    pub coordinates: ClassicalCoordinates,
    is_superposed: bool,
    /// Gives the residuals of the measured data.
    measured: LeastSquares,
    /// Gives their change with the law, free of noise.
    denoised: LeastSquares,
    /// The best fit with no branch, with one, and so on.
    pub fits: Vec<Fit>,
    pub chosen: usize,
}

impl Baseline {
    /// `represented` holds the fine and the coarse representative points.
    pub fn new(
        terms: &Terms,
        kinematics: Kinematics,
        settings: &Settings,
        represented: [&LeastSquares; 2],
    ) -> Result<Self, Diverged> {
        let superposed: Option<(Vec<_>, Vec<_>)> = terms
            .iter()
            .map(|term| term.linear_responses().map(|[measured, denoised]| (measured, denoised)))
            .collect();
        let is_superposed = superposed.is_some();
        let [measured, denoised] = match superposed {
            Some((measured, denoised)) => {
                [measured, denoised].map(|each| LeastSquares::new(terms, each))
            }
            None => represented.map(LeastSquares::clone),
        };
        let bulk = settings.bulk_modulus.map_or(Bulk::Relaxing, Bulk::Given);
        let coordinates = ClassicalCoordinates::new(terms, kinematics, bulk);
        let elastic = coordinates.elastic();
        let mut baseline =
            Self { coordinates, is_superposed, measured, denoised, fits: Vec::new(), chosen: 0 };
        let first = baseline.converge(terms, elastic)?;
        baseline.fits.push(first);

        // A branch has a modulus and a time, and needs frames to show both.
        let frames = terms.iter().map(|term| term.target().columns()).max().unwrap_or(1);
        for count in 1..=settings.branches.unwrap_or(MOST_BRANCHES.min((frames - 1) / 2)) {
            let grown = baseline.grow(&baseline.fits[count - 1])?;
            let is_better =
                settings.branches.is_some() || grown.beats(&baseline.measured_fit(count - 1)?);
            let fit = baseline.converge(terms, grown.position)?;
            baseline.fits.push(fit);
            if !is_better {
                break;
            }
            baseline.chosen = count;
        }
        if bulk == Bulk::Relaxing
            && bulk::is_hidden(terms, &baseline.coordinates.law(&baseline.best().position))
        {
            baseline.make_bulk_elastic(terms)?;
        }
        Ok(baseline)
    }

    pub fn best(&self) -> &Fit {
        &self.fits[self.chosen]
    }

    /// The best law with this many branches.
    pub fn classical(&self, branches: usize) -> Classical {
        self.coordinates.classical(&self.fits[branches].position)
    }

    /// The measured residual at `position`, which changes with the denoised strains. Least squares
    /// on the measured strains would favour soft laws, since those make less of the noise.
    pub fn problem(
        &self,
        coordinates: &ClassicalCoordinates,
        position: &[f64],
    ) -> Result<LeastSquares, Diverged> {
        let law = coordinates.law(position);
        self.denoised.anchored(&law, &self.measured.residuals(&law)?)
    }

    /// Of the best law: the measured residuals, and their part that denoising removes.
    pub fn residuals(&self, terms: &Terms) -> Result<(Residuals, Residuals), Diverged> {
        let law = self.coordinates.law(&self.best().position);
        let [measured, denoised]: [Residuals; 2] = match self.is_superposed {
            true => [self.measured.residuals(&law)?, self.denoised.residuals(&law)?],
            false => {
                let denoised: Residuals =
                    terms.iter().map(|term| term.residual(&law)).collect::<Result<_, _>>()?;
                let noisy = terms.iter().zip(&denoised).map(|(term, residual)| {
                    Ok(term.removed_noise(&law, residual)?.plus(1.0, residual))
                });
                [noisy.collect::<Result<_, _>>()?, denoised]
            }
        };
        let pairs = measured.iter().zip(denoised);
        let removed =
            pairs.map(|(measured, denoised)| denoised.scaled(-1.0).plus(1.0, measured)).collect();
        Ok((measured, removed))
    }

    /// The best fit in other coordinates, from `position`.
    pub fn refit(
        &self,
        coordinates: &ClassicalCoordinates,
        position: Vec<f64>,
    ) -> Result<Fit, Diverged> {
        let round = |position: Vec<f64>| {
            let budget = Budget::new(&(), self.effort().iterations, 0.0);
            descend(coordinates, &self.problem(coordinates, &position)?, position, budget)
        };
        (1..self.effort().rounds).try_fold(round(position)?, |fit, _| round(fit.position))
    }

    fn effort(&self) -> Effort {
        if self.is_superposed { SUPERPOSED } else { REPRESENTED }
    }

    /// With its misfit on the measured strains, on which a fit with one more branch is judged too.
    fn measured_fit(&self, count: usize) -> Result<Fit, Diverged> {
        let fit = self.fits[count].clone();
        Ok(Fit {
            misfit: Misfit::of(&self.measured.residuals(&self.coordinates.law(&fit.position))?),
            ..fit
        })
    }

    /// Representative points are corrected again for as long as that gains much. Otherwise the next
    /// branch would win by mending their error.
    fn converge(&mut self, terms: &Terms, position: Vec<f64>) -> Result<Fit, Diverged> {
        let mut fit = self.refit(&self.coordinates, position)?;
        for _ in 0..self.effort().corrections {
            let law = self.coordinates.law(&fit.position);
            let exact: Residuals =
                terms.iter().map(|term| term.noisy_residual(&law)).collect::<Result<_, _>>()?;
            self.measured = self.measured.anchored(&law, &exact)?;
            fit = self.refit(&self.coordinates, fit.position)?;
            if fit.misfit.floored() > 0.5 * Misfit::of(&exact).floored() {
                break;
            }
        }
        Ok(fit)
    }

    /// The best of several fits with one more branch. It fails only if all of them do.
    fn grow(&self, fit: &Fit) -> Result<Fit, Diverged> {
        let (problem, effort) = (self.problem(&self.coordinates, &fit.position)?, self.effort());
        let [shortest, longest] = self.coordinates.times;
        let trial = |trial: usize| {
            let time = shortest + (longest - shortest) * trial as f64 / (effort.trials - 1) as f64;
            let position = self.coordinates.with_branch(&fit.position, time);
            descend(&self.coordinates, &problem, position, Budget::new(&(), effort.iterations, 0.0))
                .ok()
        };
        let fits: Vec<Fit> = (0..effort.trials).into_par_iter().filter_map(trial).collect();
        fits.into_iter()
            .min_by(|a, b| a.misfit.squares.total_cmp(&b.misfit.squares))
            .ok_or(Diverged)
    }

    /// Where the tests barely show the bulk modulus, they show nothing of its relaxation.
    fn make_bulk_elastic(&mut self, terms: &Terms) -> Result<(), Diverged> {
        for fit in &mut self.fits {
            fit.position = self.coordinates.with_elastic_bulk(&fit.position);
        }
        self.coordinates.bulk = Bulk::Elastic;
        self.fits[self.chosen] = self.converge(terms, self.best().position.clone())?;
        Ok(())
    }
}
