//! Load courses: a factor over time by which a grip's displacement or force is multiplied.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Course {
    /// A cubic spline that starts at 0, stays in `[0, 1]` and reaches 1.
    RandomWalk {
        seed: u64,
        /// The least and the greatest time between knots.
        knot_spacing: [f64; 2],
    },
    /// Up to 1 in the time `ramp`; after `hold`, if given, back to 0 at the same rate.
    RampHold { ramp: f64, hold: Option<f64> },
    /// From 0 to 1 and back in each period.
    Cycles { period: f64, wave: Wave },
    /// Straight lines between `[time, factor]` points, and constant beyond them.
    Table { points: Vec<[f64; 2]> },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Wave {
    Sine,
    Triangle,
}

impl Course {
    /// The factor at each of `times`, which rise and are not negative.
    pub fn sample(&self, times: &[f64]) -> Result<Vec<f64>> {
        let duration = times.last().copied().unwrap_or(0.0);
        self.check(duration)?;
        let at_each = |factor: &dyn Fn(f64) -> f64| times.iter().map(|&t| factor(t)).collect();
        Ok(match *self {
            Self::RandomWalk { seed, knot_spacing } => {
                let spline = Spline::random_walk(seed, knot_spacing, duration);
                // The peak is sought on a grid of its own so that it does not depend on the step.
                let grid = 64 * spline.knots.len();
                let heights = (0..=grid).map(|i| spline.at(duration * i as f64 / grid as f64));
                let peak = heights.fold(f64::MIN_POSITIVE, f64::max);
                at_each(&|time| (spline.at(time) / peak).min(1.0))
            }
            Self::RampHold { ramp, hold } => {
                let rise = |time: f64| if time >= ramp { 1.0 } else { (time / ramp).max(0.0) };
                let release = ramp + hold.unwrap_or(f64::INFINITY);
                at_each(&|time| {
                    if time > release { 1.0 - rise(time - release) } else { rise(time) }
                })
            }
            Self::Cycles { period, wave } => at_each(&|time| {
                let phase = (time / period).fract();
                match wave {
                    Wave::Sine => (std::f64::consts::PI * phase).sin().powi(2),
                    Wave::Triangle => 1.0 - (2.0 * phase - 1.0).abs(),
                }
            }),
            Self::Table { ref points } => at_each(&|time| {
                let next = points.partition_point(|point| point[0] <= time);
                let [t0, before] = points[next.saturating_sub(1)];
                let [t1, after] = points[next.min(points.len() - 1)];
                if t1 > t0 { before + (after - before) * (time - t0) / (t1 - t0) } else { before }
            }),
        })
    }

    fn check(&self, duration: f64) -> Result<()> {
        let fault = match *self {
            Self::RandomWalk { knot_spacing: [least, most], .. }
                if least <= 0.0 || most < least =>
            {
                "`knot_spacing` must be two positive times, the shorter first"
            }
            Self::RandomWalk { knot_spacing: [least, _], .. } if duration > 1e5 * least => {
                "`knot_spacing` must leave at most 100,000 knots in the test"
            }
            Self::RampHold { ramp, hold } if ramp < 0.0 || hold.is_some_and(|hold| hold < 0.0) => {
                "`ramp` and `hold` must not be negative"
            }
            Self::Cycles { period, .. } if period <= 0.0 => "`period` must be positive",
            Self::Table { ref points } if points.is_empty() => "a table needs `points` or a `file`",
            Self::Table { ref points } if !points.is_sorted_by(|a, b| a[0] < b[0]) => {
                "the table's times must rise"
            }
            _ => return Ok(()),
        };
        Err(Error::input(fault))
    }
}

/// A cubic B-spline. Unlike an interpolating spline, it never leaves the range of its values.
struct Spline {
    knots: Vec<f64>,
    values: Vec<f64>,
}

impl Spline {
    fn random_walk(seed: u64, [least, most]: [f64; 2], duration: f64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        // A fourfold knot makes the spline start at its first value.
        let (mut knots, mut values) = (vec![0.0; 4], vec![0.0]);
        while knots[knots.len() - 4] <= duration {
            knots.push(knots[knots.len() - 1] + least + (most - least) * random.random::<f64>());
            let free: f64 = values[values.len() - 1] + random.random_range(-1.0..1.0);
            values.push(1.0 - (1.0 - free.abs()).abs());
        }
        Self { knots, values }
    }

    /// De Boor's algorithm.
    fn at(&self, time: f64) -> f64 {
        let first = self.knots.partition_point(|&knot| knot <= time) - 4;
        let mut blend: [f64; 4] = std::array::from_fn(|i| self.values[first + i]);
        for level in 1..4 {
            for i in (level..4).rev() {
                let (start, end) = (self.knots[first + i], self.knots[first + i + 4 - level]);
                blend[i] =
                    blend[i - 1] + (time - start) / (end - start) * (blend[i] - blend[i - 1]);
            }
        }
        blend[3]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_walks_start_at_rest_fill_their_range_and_are_smooth() {
        let times: Vec<_> = (0..=4000).map(|i| f64::from(i) / 400.0).collect();
        for seed in 0..20 {
            let walk = Course::RandomWalk { seed, knot_spacing: [0.2, 1.0] };
            let factors = walk.sample(&times).unwrap();
            assert_eq!(factors[0], 0.0);
            assert!(factors.iter().all(|factor| (0.0..=1.0).contains(factor)));
            assert!(factors.iter().any(|&factor| factor > 0.999));
            // A kink of slope one would show as 1/400; the curvature is below 12 / 0.2².
            let mut bends = factors.windows(3).map(|f| (f[0] - 2.0 * f[1] + f[2]).abs());
            assert!(bends.all(|bend| bend < 300.0 / 160_000.0));
            assert_eq!(walk.sample(&[0.0, 2.5, 10.0]).unwrap()[1], factors[1000]);
        }
    }

    #[test]
    fn plain_courses_pass_through_their_corners() {
        let times = [0.0, 1.0, 2.0, 3.0, 4.0, 6.0];
        let table = Course::Table { points: vec![[1.0, 2.0], [3.0, -2.0]] };
        for (course, expected) in [
            (Course::RampHold { ramp: 2.0, hold: Some(1.0) }, [0.0, 0.5, 1.0, 1.0, 0.5, 0.0]),
            (Course::RampHold { ramp: 0.0, hold: None }, [1.0; 6]),
            (Course::RampHold { ramp: 0.0, hold: Some(2.0) }, [1.0, 1.0, 1.0, 0.0, 0.0, 0.0]),
            (
                Course::Cycles { period: 8.0, wave: Wave::Triangle },
                [0.0, 0.25, 0.5, 0.75, 1.0, 0.5],
            ),
            (Course::Cycles { period: 6.0, wave: Wave::Sine }, [0.0, 0.25, 0.75, 1.0, 0.75, 0.0]),
            (table, [2.0, 2.0, 0.0, -2.0, -2.0, -2.0]),
        ] {
            let factors = course.sample(&times).unwrap();
            assert!(factors.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-15), "{course:?}");
        }
    }
}
