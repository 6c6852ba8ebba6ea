//! The width of a specimen along the direction of its load, and the stretches over which it stays the same.

use std::ops::Range;

use crate::math::dot;
use crate::math::statistics::{mean, median, range};

/// Stations to a spacing of the points.
const PER_SPACING: usize = 2;
/// In spacings: how much the seen width of parallel edges varies, and their least length.
const ROUGHNESS: f64 = 1.5;
const SHORTEST: usize = 6;

/// A line across the specimen.
#[derive(Clone, Copy)]
pub(super) struct Station {
    /// Along the load.
    pub place: f64,
    /// The lowest and the highest crossing of the mesh's outline: where, and with which edge.
    pub crossings: [(f64, usize); 2],
    /// Between the outermost measured points.
    pub seen: f64,
}

/// Stations that follow each other, and all of which end on free edges.
pub(super) struct Profile {
    pub axis: [f64; 2],
    pub stations: Vec<Station>,
    spacing: f64,
    /// The seen widths, without the steps of the camera's grid.
    smooth: Vec<f64>,
}

/// The lowest and the highest crossing of `edges` with the line across `axis` at `place`.
fn crossings(edges: &[[[f64; 2]; 2]], axis: [f64; 2], place: f64) -> Option<[(f64, usize); 2]> {
    let crossing = |(index, ends): (usize, &[[f64; 2]; 2])| {
        let [from, to] = ends.map(|end| dot(&end, &axis));
        let [start, end] = ends.map(|end| dot(&end, &[-axis[1], axis[0]]));
        let height = start + (end - start) * (place - from) / (to - from);
        ((from <= place) != (to <= place)).then_some((height, index))
    };
    let found: Vec<_> = edges.iter().enumerate().filter_map(crossing).collect();
    let by_height = |a: &&(f64, usize), b: &&(f64, usize)| a.0.total_cmp(&b.0);
    Some([*found.iter().min_by(by_height)?, *found.iter().max_by(by_height)?])
}

impl Profile {
    /// All profiles along `axis`. `rim` is the mesh's outline, and `seen` that of the points.
    pub fn all(
        [rim, seen]: [&[[[f64; 2]; 2]]; 2],
        is_free: impl Fn(usize) -> bool,
        axis: [f64; 2],
        spacing: f64,
    ) -> Vec<Self> {
        let [first, last] = range(rim.iter().map(|e| dot(&e[0], &axis)));
        let step = spacing / PER_SPACING as f64;
        let station = |index: usize| {
            let place = first + (index as f64 + 0.5) * step;
            let [(low, _), (high, _)] = crossings(seen, axis, place)?;
            let crossings = crossings(rim, axis, place)?;
            let station = Station { place, crossings, seen: high - low };
            crossings.iter().all(|&(_, edge)| is_free(edge)).then_some(station)
        };
        let stations: Vec<_> = (0..((last - first) / step).round() as usize).map(station).collect();
        let profile = |stations: &[Option<Station>]| {
            let mut stations: Vec<Station> = stations.iter().flatten().copied().collect();
            // Near a grip that lies askew to the grid, a station crosses only part of the points.
            let inner = |at: usize| {
                let end = (2 * PER_SPACING).min((stations.len() - 1) / 2);
                at.clamp(end, stations.len() - 1 - end)
            };
            let widths: Vec<f64> = (0..stations.len())
                .map(|at| stations[at].seen.max(stations[inner(at)].seen))
                .collect();
            stations.iter_mut().zip(&widths).for_each(|(station, &width)| station.seen = width);
            let smooth = |at: usize| {
                let reach = (2 * PER_SPACING).min(at).min(widths.len() - 1 - at);
                mean(&widths[at - reach..=at + reach])
            };
            Self { axis, smooth: (0..widths.len()).map(smooth).collect(), stations, spacing }
        };
        stations.split(Option::is_none).filter(|run| !run.is_empty()).map(profile).collect()
    }

    /// The stations around `seed` whose width is within so many spacings of `level`.
    fn around(&self, seed: usize, level: f64, spacings: f64) -> Range<usize> {
        let is_near = |at: &usize| (self.smooth[*at] - level).abs() <= spacings * self.spacing;
        let below = (0..seed).rev().take_while(is_near).count();
        seed - below..seed + 1 + (seed + 1..self.smooth.len()).take_while(is_near).count()
    }

    /// The stretches with parallel edges, the narrowest first.
    pub fn parallel_stretches(&self) -> Vec<Range<usize>> {
        let mut seeds: Vec<usize> = (0..self.smooth.len()).collect();
        seeds.sort_by(|&a, &b| self.smooth[a].total_cmp(&self.smooth[b]));
        let (mut found, mut taken) = (Vec::new(), Vec::<Range<usize>>::new());
        for seed in seeds {
            let rough = self.around(seed, self.smooth[seed], ROUGHNESS);
            let level = median(self.smooth[rough.clone()].iter().copied());
            let stretch = self.without_curves(rough.clone(), level);
            let is_new =
                taken.iter().all(|other| other.end <= rough.start || rough.end <= other.start);
            // Where the width changes steadily, the grid's steps can look like a short stretch.
            if is_new && stretch.len() >= SHORTEST * PER_SPACING && self.is_level(&stretch) {
                found.push(stretch);
                taken.push(rough);
            }
        }
        found
    }

    /// False where the width is less some way before `stretch`, and greater some way after it, or the reverse.
    fn is_level(&self, stretch: &Range<usize>) -> bool {
        let level = mean(&self.smooth[stretch.clone()]);
        let before = self.smooth[stretch.start.saturating_sub(stretch.len())] - level;
        let after = self.smooth[(stretch.end + stretch.len()).min(self.smooth.len() - 1)] - level;
        before * after > 0.0 || before.abs().min(after.abs()) < self.spacing
    }

    /// A shoulder begins well before the grid shows it. Its departure `d` from the level grows as the
    /// square of the distance, so the line of `√d` through two departures finds its start.
    fn without_curves(&self, rough: Range<usize>, level: f64) -> Range<usize> {
        let middle = rough.start + rough.len() / 2;
        let reach = |outwards: &[f64]| {
            let departure = |at: usize| (outwards[at] - level).abs() / self.spacing;
            let beyond = |limit: f64| (0..outwards.len()).find(|&at| departure(at) > limit);
            let Some(near) = beyond(2.0) else { return usize::MAX };
            let far = beyond(5.0).unwrap_or(outwards.len() - 1);
            let [at_near, at_far] = [near, far].map(|at| departure(at).sqrt());
            let back = (far - near) as f64 * at_near / (at_far - at_near).max(0.3);
            // A spacing more allows for the smoothing.
            near.saturating_sub(back.ceil() as usize + PER_SPACING)
        };
        let backwards: Vec<f64> = self.smooth[..middle].iter().rev().copied().collect();
        let start = middle.saturating_sub(reach(&backwards)).max(rough.start);
        start..middle.saturating_add(reach(&self.smooth[middle..])).min(rough.end)
    }

    /// A few stations at the narrowest place, and the curvature of the edges there.
    pub fn neck(&self) -> (Range<usize>, f64) {
        const DEPTH: f64 = 3.0;
        let count = self.smooth.len();
        let least = (0..count).min_by(|&a, &b| self.smooth[a].total_cmp(&self.smooth[b]));
        let least = least.unwrap_or(0);
        let valley = self.around(least, self.smooth[least], DEPTH);
        if valley.start == 0 || valley.end == count {
            return (self.stations_at(least, 0), 0.0);
        }
        // Each edge departs by half of the depth, as `κ s² / 2`.
        let half = valley.len() as f64 * self.spacing / (2 * PER_SPACING) as f64;
        let stations = self.stations_at(valley.start + valley.len() / 2, valley.len() / 10);
        (stations, DEPTH * self.spacing / (half * half))
    }

    /// Those within `reach` of a station, over three spacings at least.
    pub fn stations_at(&self, middle: usize, reach: usize) -> Range<usize> {
        let (reach, count) = (reach.max(3 * PER_SPACING / 2), self.stations.len());
        let start = middle.saturating_sub(reach).min(count.saturating_sub(2 * reach));
        start..count.min(start + 2 * reach)
    }
}
