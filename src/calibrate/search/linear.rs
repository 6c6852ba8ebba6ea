//! The classical Prony series, grown a branch at a time for as long as the fit gains significantly.

use rayon::prelude::*;

use super::marquardt::{Fit, descend};
use super::parametrisation::Parametrisation;
use crate::calibrate::budget::Budget;
use crate::calibrate::term::{LeastSquares, Misfit, Residuals, Terms};
use crate::material::{Diverged, Law, Prony, PronyBranch, time_span};

const MOST_BRANCHES: usize = 8;
/// Relaxation times at which a new branch is tried.
const TRIALS: usize = 5;
const ITERATIONS: usize = 100;
/// Of the bulk to the shear modulus; Poisson's ratio is then 0.32.
const USUAL_RATIO: f64 = 2.5;

/// `ln G` and `ln K/G` at equilibrium; then for each branch those, `ln τ_G` and `ln τ_K/τ_G`.
pub(super) struct PronyCoordinates {
    shear: f64,
    /// Logarithms of the shortest interval between frames, and of the longest test.
    pub times: [f64; 2],
}

impl PronyCoordinates {
    pub fn prony(position: &[f64]) -> Prony {
        let pair = |at: &[f64]| (at[0].exp(), (at[0] + at[1]).exp());
        let branch = |at: &[f64]| {
            let ((shear, bulk), (shear_time, bulk_time)) = (pair(at), pair(&at[2..]));
            PronyBranch { bulk, shear, bulk_time, shear_time }
        };
        let (shear, bulk) = pair(position);
        let mut branches: Vec<_> = position[2..].chunks(4).map(branch).collect();
        branches.sort_by(|a, b| a.shear_time.total_cmp(&b.shear_time));
        Prony { bulk, shear, branches }
    }
}

impl Parametrisation for PronyCoordinates {
    fn law(&self, position: &[f64]) -> Law {
        // Unsorted, so that differences never straddle a change of order.
        let branch = |at| Self::prony(&[&position[..2], at].concat()).branches;
        let branches = position[2..].chunks(4).flat_map(branch).collect();
        Law::from(&Prony { branches, ..Self::prony(&position[..2]) })
    }

    fn bounds(&self, coordinate: usize) -> [f64; 2] {
        match (coordinate, coordinate % 4) {
            (0, _) | (_, 2) => [self.shear - 16.0, self.shear + 9.0],
            (_, 0) => [self.times[0] - 10f64.ln(), self.times[1] + 30f64.ln()],
            _ => [-12.0, 12.0],
        }
    }

    /// Wide enough to matter only where the data is silent.
    fn prior(&self, at: &[f64]) -> Vec<f64> {
        let middle = (self.times[0] + self.times[1]) / 2.0;
        let branch = |own: &[f64]| {
            let modulus = (own[0] - self.shear + 1.0) / 4.0;
            [modulus, (own[1] - at[1]) / 2.0, (own[2] - middle) / 4.0, own[3] / 1.5]
        };
        let equilibrium = [(at[0] - self.shear) / 3.0, (at[1] - USUAL_RATIO.ln()) / 2.0];
        equilibrium.into_iter().chain(at[2..].chunks(4).flat_map(branch)).collect()
    }
}

pub(super) struct LinearBaseline {
    pub coordinates: PronyCoordinates,
    measured: LeastSquares,
    denoised: LeastSquares,
    /// The best fit with no branch, with one, and so on.
    pub fits: Vec<Fit>,
    pub chosen: usize,
}

impl LinearBaseline {
    pub fn new(terms: &Terms, branches: Option<usize>) -> Result<Self, Diverged> {
        let responses = terms.iter().map(|term| term.linear_responses().into());
        let (measured, denoised): (Vec<_>, Vec<_>) = responses.unzip();
        let times = time_span(terms.iter().map(|term| term.loading().time))
            .map(|time| if time > 0.0 { time.ln() } else { 0.0 });
        let coordinates =
            PronyCoordinates { shear: (terms[0].loading().modulus / 2.7).ln(), times };
        let elastic = vec![coordinates.shear, USUAL_RATIO.ln()];
        let [measured, denoised] = [measured, denoised].map(|each| LeastSquares::new(terms, each));
        let mut linear = Self { coordinates, measured, denoised, fits: Vec::new(), chosen: 0 };
        linear.fits.push(linear.converge(elastic)?);

        // A branch has a modulus and a time, and needs frames to show both.
        let frames = terms.iter().map(|term| term.target().columns()).max().unwrap_or(1);
        for count in 1..=branches.unwrap_or(MOST_BRANCHES.min((frames - 1) / 2)) {
            let grown = linear.grow(&linear.fits[count - 1])?;
            let is_better = branches.is_some() || grown.beats(&linear.measured_fit(count - 1)?);
            linear.fits.push(linear.converge(grown.position)?);
            if !is_better {
                break;
            }
            linear.chosen = count;
        }
        Ok(linear)
    }

    pub fn best(&self) -> &Fit {
        &self.fits[self.chosen]
    }

    /// The measured residual at `position`, which changes with the denoised strains. Least squares
    /// on the measured strains would favour soft laws, since those make less of the noise.
    pub fn problem(&self, position: &[f64]) -> Result<LeastSquares, Diverged> {
        let law = self.coordinates.law(position);
        self.denoised.anchored(&law, &self.measured.residuals(&law)?)
    }

    /// The measured residuals, and their part that denoising removes.
    pub fn residuals(&self, position: &[f64]) -> Result<(Residuals, Residuals), Diverged> {
        let law = self.coordinates.law(position);
        let measured = self.measured.residuals(&law)?;
        let pairs = measured.iter().zip(self.denoised.residuals(&law)?);
        let removed =
            pairs.map(|(measured, denoised)| denoised.scaled(-1.0).plus(1.0, measured)).collect();
        Ok((measured, removed))
    }

    /// With its misfit on the measured strains, on which a fit with one more branch is judged too.
    fn measured_fit(&self, count: usize) -> Result<Fit, Diverged> {
        let fit = self.fits[count].clone();
        Ok(Fit {
            misfit: Misfit::of(&self.measured.residuals(&self.coordinates.law(&fit.position))?),
            ..fit
        })
    }

    /// Four descents, each with `problem` anchored at the end of the one before.
    fn converge(&self, position: Vec<f64>) -> Result<Fit, Diverged> {
        let round = |position: Vec<f64>| {
            descend(
                &self.coordinates,
                &self.problem(&position)?,
                position,
                Budget::new(&(), ITERATIONS, 0.0),
            )
        };
        (0..3).try_fold(round(position)?, |fit, _| round(fit.position))
    }

    /// The best of `TRIALS` fits with one more branch. It fails only if all of them do.
    fn grow(&self, fit: &Fit) -> Result<Fit, Diverged> {
        let (problem, at) = (self.problem(&fit.position)?, &fit.position);
        let [shortest, longest] = self.coordinates.times;
        let trial = |trial: usize| {
            let time = shortest + (longest - shortest) * trial as f64 / (TRIALS - 1) as f64;
            let position =
                [at.as_slice(), &[self.coordinates.shear - 2.0, at[1], time, 0.0]].concat();
            descend(&self.coordinates, &problem, position, Budget::new(&(), ITERATIONS, 0.0)).ok()
        };
        let fits: Vec<Fit> = (0..TRIALS).into_par_iter().filter_map(trial).collect();
        fits.into_iter()
            .min_by(|a, b| a.misfit.squares.total_cmp(&b.misfit.squares))
            .ok_or(Diverged)
    }
}
