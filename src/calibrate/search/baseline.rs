//! The classical law. For a few decades of time it is grown a branch at a time, for as long as the fit
//! gains significantly. DMA and temperature span too many for that, and take `spectrum.rs`.

use rayon::prelude::*;

use super::bulk::{self, Bulk};
use super::classical_coordinates::ClassicalCoordinates;
use super::fitter::Fitter;
use super::marquardt::{Fit, descend};
use super::parametrisation::Parametrisation;
use super::spectrum;
use crate::calibrate::budget::Budget;
use crate::calibrate::findings::Termination;
use crate::calibrate::temperatures::Temperatures;
use crate::calibrate::term::{Coverage, Terms};
use crate::material::{Classical, Diverged, Law};

const MOST_BRANCHES: usize = 8;

#[derive(Clone)]
pub(super) struct Baseline {
    pub coordinates: ClassicalCoordinates,
    pub fitter: Fitter,
    /// The best fit with no branch, with one, and so on; or a spectrum, and perhaps one of
    /// more branches for the networks to start from.
    pub fits: Vec<Fit>,
    pub chosen: usize,
    pub is_spectrum: bool,
}

impl Baseline {
    /// `branches` is their number, if the user gives it.
    pub fn new(
        terms: &Terms,
        coordinates: ClassicalCoordinates,
        fitter: Fitter,
        temperatures: Option<&Temperatures>,
        branches: Option<usize>,
    ) -> Result<Self, Diverged> {
        let (is_spectrum, first) =
            (spectrum::is_needed(terms, temperatures, branches), coordinates.clone());
        let mut baseline = Self { coordinates, fitter, fits: Vec::new(), chosen: 0, is_spectrum };
        if is_spectrum {
            let Self { coordinates, fitter, fits, .. } = &mut baseline;
            *fits = spectrum::fit(terms, coordinates, fitter, temperatures, branches)?;
        } else {
            baseline.grow_all(terms, branches)?;
        }
        let coverage = Coverage::of(terms);
        match baseline.coordinates.bulk {
            Bulk::Relaxing if bulk::is_hidden(terms, &baseline.law()) => {
                baseline.make_bulk_elastic(terms)?;
            }
            // Two moduli give the third, if the material is clearly compressible.
            Bulk::Typical(_)
                if coverage.young && coverage.shear && baseline.needs_own_bulk()? =>
            {
                let mut elastic = first;
                elastic.bulk = Bulk::Elastic;
                return Self::new(terms, elastic, baseline.fitter, temperatures, branches);
            }
            _ => {}
        }
        Ok(baseline)
    }

    /// With the best fit moved to `terms`, which differ little from those that it was found for.
    pub fn refitted(self, terms: &Terms, fitter: Fitter) -> Result<Self, Diverged> {
        let mut baseline = Self { fitter, ..self };
        baseline.fits[self.chosen] = baseline.converge(terms, baseline.best().position.clone())?;
        Ok(baseline)
    }

    pub fn best(&self) -> &Fit {
        &self.fits[self.chosen]
    }

    /// That of the best fit.
    pub fn law(&self) -> Law {
        self.coordinates.law(&self.best().position)
    }

    /// That of one of `fits`.
    pub fn classical(&self, index: usize) -> Classical {
        self.coordinates.classical(&self.fits[index].position)
    }

    fn converge(&mut self, terms: &Terms, position: Vec<f64>) -> Result<Fit, Diverged> {
        self.fitter.converge(terms, &self.coordinates, position)
    }

    fn grow_all(&mut self, terms: &Terms, branches: Option<usize>) -> Result<(), Diverged> {
        let first = self.converge(terms, self.coordinates.elastic())?;
        self.fits.push(first);
        // A branch has a modulus and a time, and needs frames to show both.
        let frames = terms.iter().map(|term| term.target().columns()).max().unwrap_or(1);
        for count in 1..=branches.unwrap_or(MOST_BRANCHES.min((frames - 1) / 2)) {
            if count > 1 && branches.is_none() && self.fitter.is_cut_short() {
                break;
            }
            let (smaller, grown) = (&self.fits[count - 1], self.grow(&self.fits[count - 1])?);
            let (smaller, law) = (
                self.fitter.remeasured(&self.coordinates, smaller)?,
                self.coordinates.law(&grown.position),
            );
            let is_better = branches.is_some() || grown.resolves(&smaller, terms, &law)?;
            let fit = self.converge(terms, grown.position)?;
            self.fits.push(fit);
            if !is_better {
                break;
            }
            self.chosen = count;
        }
        Ok(())
    }

    /// The best of several fits with one more branch. It fails only if all of them do.
    fn grow(&self, fit: &Fit) -> Result<Fit, Diverged> {
        let problem = self.fitter.problem(&self.coordinates.law(&fit.position))?;
        let ([shortest, longest], effort) = (self.coordinates.times, self.fitter.effort);
        let trial = |trial: usize| {
            let time = shortest + (longest - shortest) * trial as f64 / (effort.trials - 1) as f64;
            let position = self.coordinates.with_branch(&fit.position, time);
            let budget = Budget::new(&(), effort.trial_iterations, 0.0);
            descend(&self.coordinates, &problem, position, budget).ok()
        };
        let fits: Vec<Fit> = (0..effort.trials).into_par_iter().filter_map(trial).collect();
        let best = fits.into_iter().min_by(|a, b| a.misfit.squares.total_cmp(&b.misfit.squares));
        let best = best.ok_or(Diverged)?;
        if best.termination != Termination::OutOfBudget {
            return Ok(best);
        }
        let rest = Budget::new(&(), effort.iterations - effort.trial_iterations, 0.0);
        best.resumed(&self.coordinates, &problem, rest)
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

    /// Whether the tests clearly ask for another bulk modulus than the assumed one.
    fn needs_own_bulk(&self) -> Result<bool, Diverged> {
        let mut free = self.coordinates.clone();
        free.bulk = Bulk::Elastic;
        let fitted = self.fitter.refit(&free, free.with_usual_bulk(&self.best().position))?;
        Ok(bulk::is_needed(&free.law(&fitted.position), &fitted, self.best()))
    }
}
