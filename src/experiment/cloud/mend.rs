//! Filling lost points and replacing outliers from their neighbours. All others stay as measured.

use rayon::prelude::*;

use super::fit::{Neighbours, combine, weights};
use super::history::History;
use super::{Cloud, LOST, is_lost, is_still};
use crate::experiment::slack::{MODERATE_STRAIN, line_strain};
use crate::experiment::{FieldRepair, Repairs};
use crate::math::dot;
use crate::math::statistics::{median, peak};

/// An outlier misses the fit through its neighbours by more than each of these multiples: of the
/// frame's usual miss (7 standard deviations of normal noise), of its neighbours' usual miss, and
/// of the stretch towards them, which keeps real strain concentrations.
pub(super) const OVER_FRAME: f64 = 6.0;
const OVER_NEIGHBOURS: f64 = 3.0;
const OVER_STRETCH: f64 = 0.6;
/// At large strain the stretch would excuse misses of half a spacing. There a point is replaced on
/// suspicion, whatever the stretch and at this lower multiple, until [`History`] clears it.
const SUSPECT_OVER_NEIGHBOURS: f64 = 1.5;
/// Each round takes the worst outlier of a neighbourhood.
const ROUNDS: usize = 8;
/// The share of frames, or of a frame's points, that may be dropped.
const FEW: f64 = 0.1;

/// Which values may be changed.
#[derive(Clone, Copy)]
pub(crate) struct Mending {
    fills_lost: bool,
    replaces_outliers: bool,
}

impl Mending {
    pub fn allowed_by(repairs: &Repairs<FieldRepair>) -> Self {
        Self {
            fills_lost: repairs.allows(FieldRepair::LostValues),
            replaces_outliers: repairs.allows(FieldRepair::Outliers),
        }
    }
}

/// What was done to all frames.
#[derive(Debug, Default)]
pub(crate) struct Tally {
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
    /// points. A small patch that is lost for good is dropped too, since its frames are the test's end.
    pub fn mend(&mut self, neighbours: &Neighbours, mending: Mending) -> Tally {
        let count = self.points.len();
        let scarce = self.scarce_points();
        let points = &self.points;
        let strains: Vec<_> =
            self.frames.iter().map(|frame| self.strain(frame, neighbours)).collect();
        let mender = Mender::new(points, neighbours, peak(&strains) > MODERATE_STRAIN, mending);
        let mut mended: Vec<_> =
            self.frames.par_iter_mut().map(|frame| mender.mend(frame)).collect();
        if mender.large {
            let (frames, mended) = (&mut self.frames[..], &mut mended[..]);
            History { points, neighbours, frames, mended, strains: &strains }.review();
        }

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
        let share = damaged / damage.len() as f64;
        let is_lasting = damage.iter().rev().take(2).all(|&points| points > 0.0);
        let is_small = peak(&damage) < share * wanted;
        let tolerated = if share > FEW || (is_lasting && is_small) { FEW * wanted } else { 0.0 };
        let frames: Vec<_> =
            (0..damage.len()).filter(|&frame| damage[frame] <= tolerated).collect();
        self.select_frames(&frames);
        complete
            .iter_mut()
            .zip(self.absences())
            .for_each(|(complete, gaps)| *complete &= gaps == 0);
        let filled = frames.iter().map(|&frame| mended[frame].filled).sum();
        let outliers = frames.iter().map(|&frame| mended[frame].outliers.len()).sum();
        Tally { filled, outliers, frames, complete }
    }

    /// Mends the `chosen` frames, each on its own, and returns how many values it changed.
    pub(super) fn mend_only(
        &mut self,
        chosen: &[bool],
        neighbours: &Neighbours,
        mending: Mending,
    ) -> usize {
        let mender = Mender::new(&self.points, neighbours, false, mending);
        let frames = self.frames.par_iter_mut().zip(chosen).filter(|(_, chosen)| **chosen);
        frames
            .map(|(frame, _)| mender.mend(frame))
            .map(|mended| mended.filled + mended.outliers.len())
            .sum()
    }

    /// The strain that a quarter of the lines between near points exceed, seen along z. A specimen
    /// that tilts far out of the plane thus counts as strained, and is mended in space.
    fn strain(&self, frame: &[[f64; 3]], neighbours: &Neighbours) -> f64 {
        const SAMPLED: usize = 200;
        let sample = (0..frame.len()).step_by(frame.len().div_ceil(SAMPLED).max(1));
        let lines = sample.flat_map(|p| neighbours.of(p).iter().take(8).map(move |&q| (p, q)));
        let lengths = |(from, to): (usize, usize)| {
            let [x, y] = [0, 1].map(|axis| self.points[to][axis] - self.points[from][axis]);
            let [u, v] = [0, 1].map(|axis| frame[to][axis] - frame[from][axis]);
            [x.hypot(y), (x + u).hypot(y + v)]
        };
        line_strain(lines.map(lengths))
    }

    /// How far a point is in a frame from the fit through its `complete` neighbours; infinite if they are too few.
    pub fn miss(
        &self,
        point: usize,
        frame: usize,
        neighbours: &Neighbours,
        complete: &[bool],
    ) -> f64 {
        let sources: Vec<_> =
            neighbours.of(point).iter().copied().filter(|&p| complete[p]).collect();
        let frame = &self.frames[frame];
        weights(&self.points, &sources, self.points[point]).map_or(f64::INFINITY, |weights| {
            let [u, v, _] = combine(frame, &sources, &weights);
            (frame[point][0] - u).hypot(frame[point][1] - v)
        })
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

/// What was done to one frame.
#[derive(Default)]
pub(super) struct Mended {
    /// For each point, whether it holds its measured value. Empty for the reference image.
    pub measured: Vec<bool>,
    pub filled: usize,
    pub outliers: Vec<Outlier>,
    /// The median miss.
    pub usual: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Outlier {
    pub point: usize,
    pub measured: [f64; 3],
    /// Whether its own frame is enough to tell it from a strain concentration.
    pub evident: bool,
}

struct Mender<'a> {
    points: &'a [[f64; 2]],
    neighbours: &'a Neighbours,
    /// The weights that give each point from all its neighbours.
    fits: Vec<Option<Vec<f64>>>,
    /// Whether any frame goes beyond moderate strain.
    large: bool,
    mending: Mending,
}

impl<'a> Mender<'a> {
    fn new(
        points: &'a [[f64; 2]],
        neighbours: &'a Neighbours,
        large: bool,
        mending: Mending,
    ) -> Self {
        let fit = |point: usize| weights(points, neighbours.of(point), points[point]);
        Self {
            points,
            neighbours,
            fits: (0..points.len()).into_par_iter().map(fit).collect(),
            large,
            mending,
        }
    }

    fn mend(&self, frame: &mut [[f64; 3]]) -> Mended {
        if is_still(frame) {
            frame.fill([0.0; 3]);
            return Mended::default();
        }
        let mut measured: Vec<_> = frame.iter().map(|u| !is_lost(u)).collect();
        let lost: Vec<_> = (0..frame.len()).filter(|&point| !measured[point]).collect();
        for &point in &lost {
            frame[point] = self.predict(frame, &measured, point).unwrap_or(LOST);
        }
        let mut filled = lost.iter().filter(|&&point| !is_lost(&frame[point])).count();
        let (mut outliers, mut usual) = (Vec::new(), 0.0);
        // The evident ones go first, since replacing a sound point makes its neighbours stand out.
        let is_sought = |&evident: &bool| self.mending.replaces_outliers && (evident || self.large);
        for evident in [true, false].into_iter().filter(is_sought) {
            for _ in 0..ROUNDS {
                let (before, misses) = (outliers.len(), self.misses(frame, &measured));
                usual = median(misses.iter().copied().filter(|miss| !miss.is_nan()));
                for point in self.outliers(frame, &misses, usual, evident) {
                    let Some(value) = self.predict(frame, &measured, point) else { continue };
                    outliers.push(Outlier { point, measured: frame[point], evident });
                    (frame[point], measured[point]) = (value, false);
                    for &other in self.neighbours.of(point).iter().filter(|&&p| !measured[p]) {
                        frame[other] =
                            self.predict(frame, &measured, other).unwrap_or(frame[other]);
                    }
                }
                if outliers.len() == before {
                    break;
                }
            }
        }
        // The search for outliers has needed a value at every neighbour.
        if !self.mending.fills_lost {
            lost.iter().for_each(|&point| frame[point] = LOST);
            filled = 0;
        }
        Mended { measured, filled, outliers, usual }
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

    /// The part of a difference of displacements that counts. Stereo is noisiest along z, which lies
    /// across the specimen unless that has turned.
    fn difference(&self, a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
        [a[0] - b[0], a[1] - b[1], if self.large { a[2] - b[2] } else { 0.0 }]
    }

    /// How far each measured point is from the fit through its neighbours; NaN for the others.
    fn misses(&self, frame: &[[f64; 3]], measured: &[bool]) -> Vec<f64> {
        let miss = |point: usize| {
            let Some(weights) = self.fits[point].as_ref().filter(|_| measured[point]) else {
                return f64::NAN;
            };
            let expected = combine(frame, self.neighbours.of(point), weights);
            let [u, v, w] = self.difference(frame[point], expected);
            // On the rim the fit extrapolates, and is noisier itself.
            let variance = 1.0 + dot(weights, weights);
            ((u * u + v * v + w * w) / variance).sqrt()
        };
        (0..frame.len()).map(miss).collect()
    }

    /// The points that stand out evidently, or else enough to be suspected.
    fn outliers(
        &self,
        frame: &[[f64; 3]],
        misses: &[f64],
        usual: f64,
        evident: bool,
    ) -> Vec<usize> {
        let over_neighbours = if evident { OVER_NEIGHBOURS } else { SUSPECT_OVER_NEIGHBOURS };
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
                let [u, v, w] = self.difference(frame[other], expected());
                ((x + u).hypot(y + v).hypot(w) - x.hypot(y)).abs()
            };
            let own = misses[point];
            let rounding = 1e-9 * (frame[point][0].abs() + frame[point][1].abs());
            own > OVER_FRAME * usual + rounding
                && others().all(|&other| misses[other] <= own)
                && own > over_neighbours * median(others().map(|&other| misses[other]))
                && (!evident || own > OVER_STRETCH * median(others().map(stretch)))
        };
        (0..frame.len()).filter(stands_out).collect()
    }
}
