//! Filling lost points and replacing outliers from their neighbours. All others stay as measured.

use rayon::prelude::*;

use super::fit::{Neighbours, combine, weights};
use super::{Cloud, LOST, is_lost, is_still};
use crate::math::dot;
use crate::math::statistics::median;

/// An outlier misses the fit through its neighbours by more than each of these multiples: of the
/// frame's usual miss (7 standard deviations of normal noise), of its neighbours' usual miss, and
/// of the stretch towards them, which keeps real strain concentrations.
const OVER_FRAME: f64 = 6.0;
const OVER_NEIGHBOURS: f64 = 3.0;
const OVER_STRETCH: f64 = 0.6;
/// Each round takes the worst outlier of a neighbourhood.
const ROUNDS: usize = 8;
/// The share of frames, or of a frame's points, that may be dropped.
const FEW: f64 = 0.1;

#[derive(Debug, Default)]
pub(crate) struct Repairs {
    /// Counts of points, summed over the frames.
    pub filled: usize,
    pub outliers: usize,
    /// The frames that were kept, by their former positions.
    pub frames: Vec<usize>,
    /// For each point, whether it now has a value in every frame.
    pub complete: Vec<bool>,
}

impl Cloud {
    /// Where a patch is too large to fill, its frames are dropped if they are few, and otherwise its
    /// points.
    pub fn mend(&mut self, neighbours: &Neighbours) -> Repairs {
        let count = self.points.len();
        let scarce = self.scarce_points();
        let points = &self.points;
        let fit = |point: usize| weights(points, neighbours.of(point), points[point]);
        let fits = (0..count).into_par_iter().map(fit).collect();
        let mender = Mender { points, neighbours, fits };
        let counts: Vec<_> = self.frames.par_iter_mut().map(|frame| mender.mend(frame)).collect();

        let gaps = self.absences();
        let given_up = |point: usize| {
            let others = neighbours.of(point);
            others.is_empty()
                || gaps[point] as f64 > (2.0 * FEW * self.frames.len() as f64).max(1.0)
                || (scarce[point] && others.iter().take(8).filter(|&&p| scarce[p]).count() >= 2)
        };
        let mut complete: Vec<_> = (0..count).map(|point| !given_up(point)).collect();
        let damage = |frame: &Vec<[f64; 3]>| {
            frame.iter().zip(&complete).filter(|&(u, &wanted)| wanted && is_lost(u)).count() as f64
        };
        let damage: Vec<_> = self.frames.iter().map(damage).collect();
        let damaged = damage.iter().filter(|&&points| points > 0.0).count() as f64;
        let wanted = complete.iter().filter(|&&wanted| wanted).count() as f64;
        let tolerated = if damaged <= FEW * damage.len() as f64 { 0.0 } else { FEW * wanted };
        let frames: Vec<_> =
            (0..damage.len()).filter(|&frame| damage[frame] <= tolerated).collect();
        self.select_frames(&frames);
        complete
            .iter_mut()
            .zip(self.absences())
            .for_each(|(complete, gaps)| *complete &= gaps == 0);
        let total = |kind: usize| frames.iter().map(|&frame| counts[frame][kind]).sum();
        Repairs { filled: total(0), outliers: total(1), frames, complete }
    }

    /// The frames that have at least half as many points as a well-tracked frame.
    pub fn tracked_frames(&self) -> Vec<usize> {
        let found = |frame: &Vec<[f64; 3]>| frame.iter().filter(|u| !is_lost(u)).count();
        let found: Vec<_> = self.frames.iter().map(found).collect();
        let most = found.iter().copied().max().unwrap_or(0);
        (0..found.len()).filter(|&frame| 2 * found[frame] >= most).collect()
    }

    /// For each point, the number of frames that lack it.
    fn absences(&self) -> Vec<usize> {
        let mut absences = vec![0; self.points.len()];
        for frame in &self.frames {
            absences.iter_mut().zip(frame).for_each(|(count, u)| *count += usize::from(is_lost(u)));
        }
        absences
    }

    fn scarce_points(&self) -> Vec<bool> {
        self.absences().into_iter().map(|count| 2 * count > self.frames.len()).collect()
    }
}

struct Mender<'a> {
    points: &'a [[f64; 2]],
    neighbours: &'a Neighbours,
    /// The weights that give each point from all its neighbours.
    fits: Vec<Option<Vec<f64>>>,
}

impl Mender<'_> {
    /// Returns the numbers of filled points and of outliers.
    fn mend(&self, frame: &mut [[f64; 3]]) -> [usize; 2] {
        if is_still(frame) {
            frame.fill([0.0; 3]);
            return [0, 0];
        }
        let mut measured: Vec<_> = frame.iter().map(|u| !is_lost(u)).collect();
        let lost: Vec<_> = (0..frame.len()).filter(|&point| !measured[point]).collect();
        for &point in &lost {
            frame[point] = self.predict(frame, &measured, point).unwrap_or(LOST);
        }
        let filled = lost.iter().filter(|&&point| !is_lost(&frame[point])).count();
        let mut outliers = 0;
        for _ in 0..ROUNDS {
            let before = outliers;
            for point in self.outliers(frame, &measured) {
                let Some(value) = self.predict(frame, &measured, point) else { continue };
                (frame[point], measured[point]) = (value, false);
                outliers += 1;
                for &other in self.neighbours.of(point).iter().filter(|&&other| !measured[other]) {
                    frame[other] = self.predict(frame, &measured, other).unwrap_or(frame[other]);
                }
            }
            if outliers == before {
                break;
            }
        }
        [filled, outliers]
    }

    /// `None` where less than a third of the neighbours were measured.
    fn predict(&self, frame: &[[f64; 3]], measured: &[bool], point: usize) -> Option<[f64; 3]> {
        let all = self.neighbours.of(point);
        if all.iter().all(|&other| measured[other]) {
            return Some(combine(frame, all, self.fits[point].as_ref()?));
        }
        let sources: Vec<_> = all.iter().copied().filter(|&other| measured[other]).collect();
        let enough = 3 * sources.len() >= all.len();
        let weights = weights(self.points, &sources, self.points[point]).filter(|_| enough)?;
        Some(combine(frame, &sources, &weights))
    }

    fn outliers(&self, frame: &[[f64; 3]], measured: &[bool]) -> Vec<usize> {
        let miss = |point: usize| {
            let Some(weights) = self.fits[point].as_ref().filter(|_| measured[point]) else {
                return f64::NAN;
            };
            let [u, v, _] = combine(frame, self.neighbours.of(point), weights);
            // On the rim the fit extrapolates, and is noisier itself.
            let variance = 1.0 + dot(weights, weights);
            (((frame[point][0] - u).powi(2) + (frame[point][1] - v).powi(2)) / variance).sqrt()
        };
        let misses: Vec<_> = (0..frame.len()).map(miss).collect();
        let usual = median(misses.iter().copied().filter(|miss| !miss.is_nan()));
        let stands_out = |&point: &usize| {
            let others = || self.neighbours.of(point).iter().filter(|&&p| !misses[p].is_nan());
            let expected = || {
                combine(
                    frame,
                    self.neighbours.of(point),
                    self.fits[point].as_deref().unwrap_or_default(),
                )
            };
            let stretch = |&other: &usize| {
                let [x, y] = [0, 1].map(|axis| self.points[other][axis] - self.points[point][axis]);
                let [u, v] = [0, 1].map(|axis| frame[other][axis] - expected()[axis]);
                ((x + u).hypot(y + v) - x.hypot(y)).abs()
            };
            let own = misses[point];
            let rounding = 1e-9 * (frame[point][0].abs() + frame[point][1].abs());
            own > OVER_FRAME * usual + rounding
                && others().all(|&other| misses[other] <= own)
                && own > OVER_NEIGHBOURS * median(others().map(|&other| misses[other]))
                && own > OVER_STRETCH * median(others().map(stretch))
        };
        (0..frame.len()).filter(stands_out).collect()
    }
}
