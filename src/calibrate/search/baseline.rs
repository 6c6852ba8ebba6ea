//! The classical law. For a few decades of time it is grown a branch at a time, for as long as the fit
//! gains significantly. DMA and temperature span too many for that, and take `spectrum.rs`.

use super::bulk::{self, Bulk};
use super::classical_coordinates::ClassicalCoordinates;
use super::fitter::Fitter;
use super::marquardt::Fit;
use super::measured::Measured;
use super::parametrisation::Parametrisation;
use super::reduction::Reduction;
use super::spectrum;
use crate::calibrate::Settings;
use crate::calibrate::temperatures::Temperatures;
use crate::calibrate::term::{Coverage, Terms};
use crate::material::{Classical, Diverged, Kinematics, Law};
use crate::notice::{LawWarning, Notices};
use crate::text::counted;

/// A law that grows branch by branch gets at most so many.
const MOST_GROWN: usize = 8;

/// How many branches a law gets.
#[derive(Clone, Copy)]
pub(in crate::calibrate) struct BranchCount {
    /// Their number, if the user gives it.
    pub given: Option<usize>,
    /// The most that the search may choose.
    pub most: usize,
}

impl BranchCount {
    pub fn of(settings: &Settings) -> Self {
        let most = settings.branches.or(settings.max_branches).unwrap_or(*Settings::BRANCHES.end());
        Self { given: settings.branches, most }
    }
}

#[derive(Clone)]
pub(super) struct Baseline {
    pub coordinates: ClassicalCoordinates,
    pub fitter: Fitter,
    /// The best fit with no branch, with one, and so on; or a spectrum, and perhaps one of
    /// more branches for the networks to start from.
    pub fits: Vec<Fit>,
    pub chosen: usize,
    pub is_spectrum: bool,
    pub branches: BranchCount,
    /// `None` if the tests are at one temperature.
    pub temperatures: Option<Temperatures>,
    /// The classical law with the other answer to whether the material softens, if that may yet win.
    pub rival: Option<Box<Baseline>>,
    /// What was tried and failed, without costing the law that had been found by then.
    pub notices: Notices,
}

impl Baseline {
    pub fn new(
        terms: &Terms,
        coordinates: ClassicalCoordinates,
        fitter: Fitter,
        temperatures: Option<&Temperatures>,
        branches: BranchCount,
    ) -> Result<Self, Diverged> {
        let (is_spectrum, first) =
            (spectrum::is_needed(terms, temperatures, branches), coordinates.clone());
        let mut baseline = Self {
            coordinates,
            fitter,
            fits: Vec::new(),
            chosen: 0,
            is_spectrum,
            branches,
            temperatures: temperatures.filter(|tested| tested.count > 1).cloned(),
            rival: None,
            notices: Notices::default(),
        };
        if is_spectrum {
            let Self { coordinates, fitter, fits, notices, .. } = &mut baseline;
            *fits = spectrum::fit(terms, coordinates, fitter, temperatures, branches, notices)?;
        } else {
            baseline.grow_all(terms, branches)?;
        }
        let coverage = Coverage::of(terms);
        match baseline.coordinates.bulk {
            Bulk::Relaxing if bulk::is_hidden(terms, &baseline.law()) => {
                baseline.make_bulk_elastic(terms)?;
            }
            // Two moduli give the third, if the material is clearly compressible. At finite strain the spring's
            // shape changes their ratio too, so there a free bulk modulus would only buy a closer fit.
            Bulk::Typical(_) if coverage.young && coverage.shear && first.spring.is_none() => {
                let mut elastic = first;
                elastic.bulk = Bulk::Elastic;
                let own =
                    || Self::new(terms, elastic, baseline.fitter.clone(), temperatures, branches);
                match baseline
                    .needs_own_bulk()
                    .and_then(|is_needed| is_needed.then(own).transpose())
                {
                    Ok(Some(own)) => return Ok(own),
                    Ok(None) => {}
                    Err(Diverged) => baseline
                        .notices
                        .add(LawWarning::TrialFailed { trial: "a fitted bulk modulus".into() }),
                }
            }
            _ => {}
        }
        Ok(baseline)
    }

    /// The law of another form, from a `fit` of it with the branches of this one. Those may have stood in for
    /// what the old form lacked, so they are grown anew, unless they are a spectrum.
    pub fn reformed(
        &self,
        terms: &Terms,
        coordinates: ClassicalCoordinates,
        fit: Fit,
    ) -> Result<Self, Diverged> {
        let coordinates = coordinates.guessing(&fit.position);
        let mut kept = Self {
            coordinates,
            fits: Vec::new(),
            chosen: 0,
            rival: None,
            notices: Notices::default(),
            ..self.clone()
        };
        let mut grown = kept.clone();
        let fit = kept.converge(terms, fit.position)?;
        kept.fits.push(fit);
        if self.is_spectrum || self.branches.most == 0 {
            return Ok(kept);
        }
        grown.fitter = kept.fitter.clone();
        // A growth that fails leaves the law that is already there.
        let is_better = grown.grow_all(terms, self.branches).is_ok()
            && !kept.best().resolves(grown.best(), terms, &kept.law())?;
        Ok(if is_better { grown } else { kept })
    }

    /// With the best fit moved to `terms`, which differ little from those that it was found for.
    pub fn refitted(self, terms: &Terms, reduction: &Reduction) -> Result<Self, Diverged> {
        let fitter = Fitter::of(terms, reduction, &self.coordinates, &self.fitter.cancellation);
        let mut baseline = Self { fitter, ..self };
        baseline.fits[self.chosen] = baseline.converge(terms, baseline.best().position.clone())?;
        Ok(baseline)
    }

    /// Gives a small-strain law a usual spring, if the `measured` tests are at finite strain. Only the best fit is kept.
    pub fn restate_for(&mut self, measured: &Measured) {
        if measured.kinematics == Kinematics::Finite && self.coordinates.spring.is_none() {
            let (coordinates, position) =
                self.coordinates.at_finite_strain(&measured.terms, &self.best().position);
            self.fits = vec![Fit { position, ..self.best().clone() }];
            (self.coordinates, self.chosen) = (coordinates, 0);
        }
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

    pub fn converge(&mut self, terms: &Terms, position: Vec<f64>) -> Result<Fit, Diverged> {
        self.fitter.converge(terms, &self.coordinates, position)
    }

    fn grow_all(&mut self, terms: &Terms, branches: BranchCount) -> Result<(), Diverged> {
        let first = self.converge(terms, self.coordinates.elastic())?;
        self.fits.push(first);
        // A branch has a modulus and a time, and needs frames to show both.
        let frames = terms.iter().map(|term| term.target().columns()).max().unwrap_or(1);
        let is_given = branches.given.is_some();
        for count in
            1..=branches.given.unwrap_or(MOST_GROWN.min((frames - 1) / 2).min(branches.most))
        {
            if count > 1 && !is_given && self.fitter.is_cut_short() {
                break;
            }
            match self.add_branch(terms, is_given) {
                Ok(true) => self.chosen = count,
                Ok(false) => break,
                Err(Diverged) if is_given => return Err(Diverged),
                Err(Diverged) => {
                    let trial = counted(count, "branch", "branches");
                    self.notices.add(LawWarning::TrialFailed { trial });
                    break;
                }
            }
        }
        Ok(())
    }

    /// Adds a fit with one branch more than the last, and says whether it is the better law. That of a
    /// number that `is_given` always is.
    fn add_branch(&mut self, terms: &Terms, is_given: bool) -> Result<bool, Diverged> {
        let smaller = self.fits.last().expect("the elastic fit comes first");
        let grown = self.grow(smaller)?;
        let smaller = self.fitter.remeasured(&self.coordinates, smaller)?;
        let is_better =
            is_given || grown.resolves(&smaller, terms, &self.coordinates.law(&grown.position))?;
        // A fit that fails halfway must not leave its corrections in the fitter of the smaller law.
        let mut fitter = self.fitter.clone();
        self.fits.push(fitter.converge(terms, &self.coordinates, grown.position)?);
        self.fitter = fitter;
        Ok(is_better)
    }

    /// The best of several fits with one more branch. It fails only if all of them do.
    fn grow(&self, fit: &Fit) -> Result<Fit, Diverged> {
        let guesses =
            self.trial_times().map(|time| self.coordinates.with_branch(&fit.position, time));
        let anchor = self.coordinates.law(&fit.position);
        self.fitter.best_of(&self.coordinates, &anchor, guesses.collect())
    }

    /// The logarithms of the relaxation times at which a new branch is tried.
    pub fn trial_times(&self) -> impl Iterator<Item = f64> {
        let ([shortest, longest], trials) = (self.coordinates.times, self.fitter.effort.trials);
        (0..trials)
            .map(move |trial| shortest + (longest - shortest) * trial as f64 / (trials - 1) as f64)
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
