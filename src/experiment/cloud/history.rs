//! A second look at mended points, with the help of the frames before and after.
//!
//! At large strain a sound point beside a hole misses a quadratic through its neighbours by as much
//! as an outlier does. But its miss grows with the deformation, while an outlier's comes at once.

use rayon::prelude::*;

use super::fit::{Neighbours, combine, guided_weights, weights};
use super::is_lost;
use super::mend::{Mended, OVER_FRAME, Outlier};
use crate::math::dot;
use crate::mesh::separation;

/// A frame foretells another up to this multiple of its strain.
const FORESIGHT: f64 = 3.0;
/// How much faster than the strain the miss of a sound point may grow.
const GROWTH: f64 = 1.5;
/// The share of that miss which may be left once the earlier frame guides the fit.
const UNEXPLAINED: f64 = 0.7;

/// All frames, each mended on its own.
pub(super) struct History<'a> {
    pub points: &'a [[f64; 2]],
    pub neighbours: &'a Neighbours,
    pub frames: &'a mut [Vec<[f64; 3]>],
    pub mended: &'a mut [Mended],
    /// How far each frame is deformed.
    pub strains: &'a [f64],
}

impl History<'_> {
    /// Gives sound points their measured values back, and the others better ones. It runs forwards
    /// in time, so that a point that was cleared speaks for itself in the next frame.
    pub fn review(mut self) {
        for frame in 0..self.frames.len() {
            while self.clear(frame) {}
        }
        for frame in 0..self.frames.len() {
            let measured = &self.mended[frame].measured;
            let replaced =
                |&point: &usize| !measured[point] && !is_lost(&self.frames[frame][point]);
            let better = |point| Some((point, self.predict(frame, point)?));
            let better: Vec<_> =
                (0..measured.len()).into_par_iter().filter(replaced).filter_map(better).collect();
            better.into_iter().for_each(|(point, value)| self.frames[frame][point] = value);
        }
    }

    /// Returns whether any outlier of the frame proved sound, and may now help to clear others.
    fn clear(&mut self, frame: usize) -> bool {
        let is_sound =
            |outlier: &Outlier| !self.has_jumped(frame, outlier).unwrap_or(outlier.evident);
        let (sound, outliers): (Vec<Outlier>, _) =
            self.mended[frame].outliers.par_iter().copied().partition(is_sound);
        self.mended[frame].outliers = outliers;
        for &Outlier { point, measured, .. } in &sound {
            self.frames[frame][point] = measured;
            self.mended[frame].measured[point] = true;
        }
        !sound.is_empty()
    }

    /// Whether the miss has outgrown the strain, or changed its direction, since the point was last
    /// sound. `None` if no earlier frame can tell.
    fn has_jumped(&self, frame: usize, outlier: &Outlier) -> Option<bool> {
        let earlier = (0..frame).rev().filter(|&other| self.is_measured(other, outlier.point));
        let mut verdicts = earlier.map(|last| self.has_jumped_since(last, frame, outlier));
        // An outlier that passed in the last frame must not condemn the sound values after it.
        Some(verdicts.next()?? && verdicts.next() != Some(Some(false)))
    }

    fn has_jumped_since(&self, last: usize, frame: usize, outlier: &Outlier) -> Option<bool> {
        let point = outlier.point;
        let ratio = self.strains[frame] / self.strains[last];
        // A point that has slipped stays wrong, however far the specimen is stretched since.
        let slipped = || self.mended[frame - 1].outliers.iter().any(|other| other.point == point);
        if ratio > FORESIGHT && !slipped() {
            return None;
        }
        let sources = self.sources(point, &[frame, last])?;
        let miss = |frame: usize, [a, b, c]: [f64; 3], weights: &[f64]| {
            let [u, v, w] = combine(&self.frames[frame], &sources, weights);
            (a - u).hypot(b - v).hypot(c - w)
        };
        let plain = weights(self.points, &sources, self.points[point])?;
        let foretold = ratio.clamp(1.0, FORESIGHT) * miss(last, self.frames[last][point], &plain);
        let exceeds = |weights: &[f64], share: f64| {
            let noise = self.mended[frame].usual * (1.0 + dot(weights, weights)).sqrt();
            miss(frame, outlier.measured, weights) > share * foretold + OVER_FRAME * noise
        };
        let guided = self.guided(frame, point, &sources, [last; 2]);
        Some(exceeds(&plain, GROWTH) || guided.is_some_and(|guided| exceeds(&guided, UNEXPLAINED)))
    }

    /// A point's displacement from its neighbours, guided by the nearest frames that measured it.
    fn predict(&self, frame: usize, point: usize) -> Option<[f64; 3]> {
        let has_point = |&other: &usize| self.is_measured(other, point);
        let before = (0..frame).rev().find(has_point);
        let after = (frame + 1..self.frames.len()).find(has_point);
        let guided = |guides: [Option<usize>; 2]| {
            let guides = [guides[0]?, guides[1]?];
            let sources = self.sources(point, &[frame, guides[0], guides[1]])?;
            Some((self.guided(frame, point, &sources, guides)?, sources))
        };
        let unguided = || {
            let sources = self.sources(point, &[frame])?;
            Some((weights(self.points, &sources, self.points[point])?, sources))
        };
        let choices = [[before, after], [before; 2], [after; 2]];
        let (weights, sources) = choices.into_iter().find_map(guided).or_else(unguided)?;
        Some(combine(&self.frames[frame], &sources, &weights))
    }

    fn guided(
        &self,
        frame: usize,
        point: usize,
        sources: &[usize],
        guides: [usize; 2],
    ) -> Option<Vec<f64>> {
        // Exact data must not make the fit singular.
        let least = 1e-4 * separation(self.points[point], self.points[*sources.first()?]);
        let noise = self.mended[frame].usual.max(least);
        let guides = guides.map(|guide| &self.frames[guide][..]);
        guided_weights(self.points, sources, point, guides, noise)
    }

    /// The neighbours that all these frames measured; `None` if those are under a third.
    fn sources(&self, point: usize, frames: &[usize]) -> Option<Vec<usize>> {
        let all = self.neighbours.of(point);
        let in_all = |&other: &usize| frames.iter().all(|&frame| self.is_measured(frame, other));
        let sources: Vec<_> = all.iter().copied().filter(in_all).collect();
        (3 * sources.len() >= all.len()).then_some(sources)
    }

    fn is_measured(&self, frame: usize, point: usize) -> bool {
        self.mended[frame].measured.get(point) == Some(&true)
    }
}
