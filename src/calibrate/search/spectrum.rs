//! The classical law over many decades of time, with its temperature shift.
//!
//! It starts with a branch to each decade that the tests cover. The shift decides how many those are,
//! so the branches are laid out again whenever a fit has changed that. In the end, neighbours that the
//! data does not tell apart are merged.

use std::f64::consts::LN_10;

use rayon::prelude::*;

use super::baseline::BranchCount;
use super::bulk::Bulk;
use super::classical_coordinates::ClassicalCoordinates;
use super::fitter::Fitter;
use super::marquardt::Fit;
use super::parametrisation::Parametrisation;
use super::shift_coordinates::{ShiftCoordinates, ShiftKind, USUAL_SLOPE};
use crate::calibrate::Settings;
use crate::calibrate::assess::POOR_FIT;
use crate::calibrate::temperatures::Temperatures;
use crate::calibrate::term::{BEST_ACCURACY, DataTerm, Levels, Peers, Terms, TestKind};
use crate::material::Diverged;
use crate::notice::{LawWarning, Notices};

/// Of laying out the branches and fitting them.
const MOST_ROUNDS: usize = 4;
/// Merging branches may raise the squares by this factor in all.
const MERGING_LOSS: f64 = 1.1;
/// A poor classical fit says little of how many branches the networks need, so they get this many.
const FOR_NETWORKS: usize = 6;

/// A fit with the coordinates that it is in.
#[derive(Clone)]
struct Spectrum {
    coordinates: ClassicalCoordinates,
    fit: Fit,
}

impl Spectrum {
    fn branches(&self) -> usize {
        self.coordinates.spectrum(&self.fit.position).1.len()
    }
}

/// Some tests, and how many branches they get.
#[derive(Clone, Copy)]
struct Problem<'a> {
    terms: &'a Terms<'a>,
    fitter: &'a Fitter,
    branches: Option<usize>,
}

/// Whether the tests span too many decades for a law that grows branch by branch.
pub(super) fn is_needed(
    terms: &Terms,
    temperatures: Option<&Temperatures>,
    branches: BranchCount,
) -> bool {
    let has_sweeps = terms.iter().any(|term| term.loading().kind == TestKind::Sweep);
    branches.most > 0 && (has_sweeps || temperatures.is_some())
}

/// The best fit and, if that is poor and has few branches, one with more. Leaves their coordinates in
/// `coordinates`.
pub(super) fn fit(
    terms: &Terms,
    coordinates: &mut ClassicalCoordinates,
    fitter: &mut Fitter,
    temperatures: Option<&Temperatures>,
    count: BranchCount,
    notices: &mut Notices,
) -> Result<Vec<Fit>, Diverged> {
    // Each fit starts close to its end, so that one more anchoring is enough.
    fitter.effort.rounds = fitter.effort.rounds.min(2);
    fitter.effort.is_quick = false;
    let is_bulk_measured = coordinates.bulk == Bulk::Relaxing;
    if is_bulk_measured {
        // No test shows the bulk modulus over so many decades, and in polymers it relaxes little.
        coordinates.bulk = Bulk::Elastic;
    }
    let shifts = temperatures.map_or(Vec::new(), ShiftCoordinates::candidates);
    // Sweeps are cheap, and show the shift best. If they show it at all, they settle it alone.
    let is_sweep = |term: &dyn DataTerm| term.loading().kind == TestKind::Sweep;
    let (sweeps, histories): (Vec<_>, Vec<_>) =
        terms.iter().cloned().partition(|term| is_sweep(&**term));
    let is_guided =
        !histories.is_empty() && !sweeps.is_empty() && temperatures.is_none_or(|all| all.are_swept);
    let branches = count.given;
    let all = Problem { terms, fitter, branches };
    let mut best = if is_guided {
        let (fitter, mut held) = (&Fitter::rough(&sweeps, coordinates), coordinates.clone());
        if is_bulk_measured {
            // Sweeps show no bulk modulus, so meanwhile it is that of a glass.
            held.bulk = Bulk::Typical(0.0);
        }
        let guide = Problem { terms: &sweeps, fitter, ..all }.with_best_shift(&held, &shifts)?;
        let position = guide.coordinates.with_elastic_bulk(&guide.fit.position);
        let mut free = guide.coordinates;
        free.bulk = coordinates.bulk;
        all.settle(free, position)?
    } else {
        all.with_best_shift(coordinates, &shifts)?
    };
    if fitter.is_cut_short() {
        best = all.limit(best, count.most)?;
        *coordinates = best.coordinates;
        return Ok(vec![best.fit]);
    }
    let mut wider = None;
    if branches.is_none() {
        let lowest = best.fit.misfit.floored();
        if !histories.is_empty() && best.fit.misfit.systematic() > POOR_FIT {
            best = all.merge(best, lowest, FOR_NETWORKS);
            wider = Some(best.fit.clone());
        }
        best = all.merge(best, lowest, 1);
        if best.branches() > count.most {
            (best, wider) = (all.limit(best, count.most)?, None);
        }
        wider = wider.filter(|own| best.coordinates.spectrum(&own.position).1.len() <= count.most);
    }
    if is_bulk_measured && !fitter.is_cut_short() {
        let (mut relaxing, elastic) = (best.coordinates.clone(), &best.fit);
        let position = relaxing.with_relaxing_bulk(&elastic.position);
        relaxing.bulk = Bulk::Relaxing;
        // The sweeps have no say, since further terms would only smooth the ripple of their loss modulus.
        let on_histories = |coordinates: &ClassicalCoordinates, fit: &Fit| {
            let law = coordinates.law(&fit.position);
            let residuals =
                fitter.problem(&law).and_then(|problem| problem.residuals(&law)).ok()?;
            let pairs = terms.iter().zip(residuals).filter(|(term, _)| !is_sweep(&***term));
            let residuals = Vec::from_iter(pairs.map(|(_, residual)| residual));
            Some(Fit {
                misfit: Levels::of(&histories, Peers::Repeats).misfit(&residuals),
                ..fit.clone()
            })
        };
        let is_better = |fit: &Fit| {
            let pair = on_histories(&relaxing, fit).zip(on_histories(&best.coordinates, elastic));
            fit.beats(elastic) && pair.is_some_and(|(relaxing, elastic)| relaxing.beats(&elastic))
        };
        if let Some(fit) = fitter.refit(&relaxing, position).ok().filter(is_better) {
            (best, wider) = (Spectrum { coordinates: relaxing, fit }, None);
        }
    }
    *coordinates = best.coordinates;
    let fit =
        fitter.converge(terms, coordinates, best.fit.position.clone()).unwrap_or_else(|Diverged| {
            notices.add(LawWarning::TrialFailed { trial: "the last corrections".into() });
            best.fit
        });
    let wider = wider.filter(|wider| wider.position.len() > fit.position.len());
    Ok([fit].into_iter().chain(wider).collect())
}

impl Problem<'_> {
    /// With the simplest of `shifts` that no other beats; those may be none.
    fn with_best_shift(
        self,
        plain: &ClassicalCoordinates,
        shifts: &[ShiftCoordinates],
    ) -> Result<Spectrum, Diverged> {
        let Some(first) = &shifts.last().map(ShiftCoordinates::first_fitted) else {
            return self.settle(plain.clone(), plain.elastic());
        };
        if first.kind == ShiftKind::Given {
            let (coordinates, position) = plain.with_shift(&plain.elastic(), first, &[]);
            return self.settle(coordinates, position);
        }
        // The spectrum stretches with the shift, which makes for local minima.
        let guesses = [0.6 * USUAL_SLOPE, 1.6 * USUAL_SLOPE].into_par_iter().filter_map(|slope| {
            let (coordinates, position) =
                plain.with_shift(&plain.elastic(), first, &first.first_guess(slope));
            self.settle(coordinates, position).ok()
        });
        let guesses: Vec<Spectrum> = guesses.collect();
        let found = guesses
            .into_iter()
            .min_by(|a, b| a.fit.misfit.squares.total_cmp(&b.fit.misfit.squares));
        let Spectrum { coordinates, fit } = &found.ok_or(Diverged)?;
        let shift = coordinates.classical(&fit.position).shift.ok_or(Diverged)?;
        let rivals = shifts.par_iter().filter_map(|rival| {
            if rival.kind == first.kind {
                return Some(Spectrum { coordinates: coordinates.clone(), fit: fit.clone() });
            }
            if self.fitter.is_cut_short() {
                return None;
            }
            let (coordinates, position) =
                coordinates.with_shift(&fit.position, rival, &rival.position_like(&shift));
            self.settle(coordinates, position).ok()
        });
        let rivals: Vec<Spectrum> = rivals.collect();
        let better = |simpler: Spectrum, other: Spectrum| {
            if other.fit.beats(&simpler.fit) { other } else { simpler }
        };
        rivals.into_iter().reduce(better).ok_or(Diverged)
    }

    /// Fits evenly spaced branches, until the shift leaves the covered times as they are.
    fn settle(
        self,
        mut coordinates: ClassicalCoordinates,
        mut position: Vec<f64>,
    ) -> Result<Spectrum, Diverged> {
        let mut best: Option<Spectrum> = None;
        for _ in 0..MOST_ROUNDS {
            let before = coordinates.times;
            coordinates.cover(self.terms, &position);
            let has_moved =
                (0..2).any(|end| (coordinates.times[end] - before[end]).abs() > 0.7 * LN_10);
            if best.is_some() && (!has_moved || self.fitter.is_cut_short()) {
                break;
            }
            let fit = self.fitter.refit(&coordinates, self.lay_out(&coordinates, &position))?;
            position = fit.position.clone();
            if best.as_ref().is_none_or(|best| !best.fit.beats(&fit)) {
                best = Some(Spectrum { coordinates: coordinates.clone(), fit });
            }
        }
        best.ok_or(Diverged)
    }

    /// Evenly spaced branches that relax about as those at `position` do.
    fn lay_out(self, coordinates: &ClassicalCoordinates, position: &[f64]) -> Vec<f64> {
        let [first, last] = coordinates.times;
        let needed = 1 + ((last - first) / LN_10).ceil() as usize;
        let count = self.branches.unwrap_or(needed.clamp(2, *Settings::BRANCHES.end()));
        let step = (last - first + LN_10) / count as f64;
        let times: Vec<f64> =
            (0..count).map(|k| first - LN_10 / 2.0 + step * (k as f64 + 0.5)).collect();
        let (equilibrium, earlier) = coordinates.spectrum(position);
        if earlier.is_empty() {
            let branches = times.iter().map(|&time| [2.0 * equilibrium / count as f64, time]);
            return coordinates.with_spectrum(position, 0.3 * equilibrium, branches);
        }
        let mut moduli = vec![0.0; count];
        for [modulus, time] in earlier {
            let nearness = |at: &f64| {
                (-2.0 * ((at - time.clamp(first, last)) / step.max(LN_10)).powi(2)).exp()
            };
            let total: f64 = times.iter().map(nearness).sum();
            moduli
                .iter_mut()
                .zip(&times)
                .for_each(|(sum, at)| *sum += modulus * nearness(at) / total);
        }
        // A branch with no modulus has no gradient either.
        let mut slower = equilibrium;
        for modulus in moduli.iter_mut().rev() {
            *modulus += 2e-3 * slower;
            slower += *modulus;
        }
        coordinates.with_spectrum(
            position,
            equilibrium,
            moduli.into_iter().zip(times).map(Into::into),
        )
    }

    /// Merges the most alike neighbours until `most` branches remain. The others move after every few, so
    /// that they spread over the times that the merged ones covered.
    fn limit(self, mut spectrum: Spectrum, most: usize) -> Result<Spectrum, Diverged> {
        while spectrum.branches() > most {
            let Spectrum { coordinates, fit } = &mut spectrum;
            let (equilibrium, mut branches) = coordinates.spectrum(&fit.position);
            (0..(branches.len() - most).div_ceil(3))
                .for_each(|_| merge_nearest(equilibrium, &mut branches));
            let position = coordinates.with_spectrum(&fit.position, equilibrium, branches);
            *fit = self.fitter.refit(coordinates, position)?;
        }
        Ok(spectrum)
    }

    /// Merges the most alike neighbours, many at a time and then fewer, while the squares stay near
    /// `lowest` and at least `least` branches remain.
    fn merge(
        self,
        Spectrum { coordinates, mut fit }: Spectrum,
        lowest: f64,
        least: usize,
    ) -> Spectrum {
        let limit = (MERGING_LOSS * lowest).max((BEST_ACCURACY / 10.0).powi(2));
        let mut pairs = coordinates.spectrum(&fit.position).1.len().div_ceil(4);
        while pairs > 0 && !self.fitter.is_cut_short() {
            let (equilibrium, mut branches) = coordinates.spectrum(&fit.position);
            pairs = pairs.min(branches.len().saturating_sub(least));
            if pairs == 0 {
                break;
            }
            (0..pairs).for_each(|_| merge_nearest(equilibrium, &mut branches));
            let position = coordinates.with_spectrum(&fit.position, equilibrium, branches);
            match self.fitter.refit(&coordinates, position) {
                Ok(merged) if merged.misfit.squares < limit => fit = merged,
                _ => pairs /= 2,
            }
        }
        Spectrum { coordinates, fit }
    }
}

/// Replaces the two neighbours whose merging changes the relaxation modulus least, as a share of itself.
/// `branches` holds the modulus and `ln τ` of each, the fastest first.
fn merge_nearest(equilibrium: f64, branches: &mut Vec<[f64; 2]>) {
    let change = |index: &usize| {
        let ([a, early], [b, late]) = (branches[*index], branches[index + 1]);
        let slower: f64 = branches[index + 1..].iter().map(|[modulus, _]| modulus).sum();
        a * b / (a + b) * (late - early).powi(2) / (equilibrium + slower + a / 2.0)
    };
    let Some(index) = (0..branches.len() - 1).min_by(|a, b| change(a).total_cmp(&change(b))) else {
        return;
    };
    let ([a, early], [b, late]) = (branches.remove(index), branches[index]);
    branches[index] = [a + b, (a * early + b * late) / (a + b)];
}
