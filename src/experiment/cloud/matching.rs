//! Matching points across frames by their reference positions, whatever the order of the rows.

use super::{Cloud, LOST, is_lost};
use crate::experiment::limits;
use crate::experiment::nearest::Nearest;
use crate::math::dot;
use crate::math::statistics::median;
use crate::{Error, Result};

/// Positions this close, as a share of the spacing, are the same point.
const SAME_POINT: f64 = 0.2;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample {
    pub id: Option<i64>,
    /// In the reference state.
    pub position: [f64; 3],
    pub displacement: [f64; 3],
}

pub(crate) struct PointMatcher {
    cloud: Cloud,
    /// Where each point lies in the present reference image.
    places: Vec<[f64; 2]>,
    known: Nearest,
    reach: f64,
    plane: Plane,
    /// Whether positions may show a new reference image, and how often they have.
    may_follow: bool,
    pub new_references: usize,
}

impl PointMatcher {
    /// `typical` is any frame that has most of the points.
    pub fn new(typical: &[Sample], may_follow: bool) -> Self {
        let plane = Plane::through(typical);
        let flat =
            typical.iter().map(|sample| plane.place(sample.position)).map(|[x, y, _]| [x, y]);
        let reach = SAME_POINT * Nearest::new(flat).spacing();
        let (cloud, places, known) = (Cloud::default(), Vec::new(), Nearest::new([]));
        Self { cloud, places, known, reach, plane, may_follow, new_references: 0 }
    }

    /// Whether a frame's points start from where the last frame left them. Its displacements then
    /// count from that frame.
    fn starts_from_last(&mut self, samples: &[Sample]) -> bool {
        const PROBES: usize = 9;
        let Some(last) = self.cloud.frames.last().filter(|_| self.may_follow) else { return false };
        let probes = || samples.iter().step_by(samples.len().div_ceil(PROBES).max(1));
        let place = |sample: &Sample, moved: f64| {
            let ([x, y, _], [u, v, _]) =
                (self.plane.place(sample.position), self.plane.turn(sample.displacement));
            [x - moved * u, y - moved * v]
        };
        let from_reference = |moved: f64| {
            median(probes().filter_map(|sample| {
                Some(self.known.within(place(sample, moved), f64::INFINITY)?.1)
            }))
        };
        let from_last = |sample: &Sample| {
            let [x, y] = place(sample, 0.0);
            let squares = self
                .cloud
                .points
                .iter()
                .zip(last)
                .map(|(p, u)| (p[0] + u[0] - x).powi(2) + (p[1] + u[1] - y).powi(2));
            squares.fold(f64::INFINITY, f64::min).sqrt()
        };
        let stale = from_reference(0.0);
        if stale <= 1e-9 * self.reach {
            return false;
        }
        let starts_there = median(probes().map(from_last)) < 0.1 * stale.min(self.reach);
        // Deformed positions that were taken for reference positions would lie there too, during a hold.
        self.may_follow =
            starts_there || self.new_references > 0 || from_reference(1.0) > 0.1 * stale;
        starts_there
    }

    /// Makes the last frame the reference. A point that it has lost moves as the nearest other did.
    fn follow_last(&mut self) {
        let Cloud { points, frames, .. } = &self.cloud;
        let last = &frames[frames.len() - 1];
        let found: Vec<_> = (0..last.len()).filter(|&point| !is_lost(&last[point])).collect();
        let search = Nearest::new(found.iter().map(|&point| points[point]));
        let now = |point: usize| {
            let (near, _) = search.within(points[point], f64::INFINITY)?;
            Some([0, 1].map(|i| points[point][i] + last[found[near]][i]))
        };
        self.places = (0..points.len()).map(|point| now(point).unwrap_or(points[point])).collect();
        self.known = Nearest::new(self.places.iter().copied());
        self.new_references += 1;
    }

    /// The angle between the specimen and the x-y plane of the files, in degrees.
    pub fn tilt(&self) -> f64 {
        self.plane.axes[2][2].min(1.0).acos().to_degrees()
    }

    pub fn add_frame(&mut self, samples: &[Sample]) -> Result<()> {
        if self.starts_from_last(samples) {
            self.follow_last();
        }
        let Cloud { points, heights, ids, frames } = &mut self.cloud;
        let known = points.len();
        let mut frame = vec![LOST; known];
        let (mut next, mut matched) = (0, 0);
        for sample in samples {
            let [x, y, height] = self.plane.place(sample.position);
            let displacement @ [u, v, w] = self.plane.turn(sample.displacement);
            // Most programs keep the order of their rows.
            let is_next = self.places[..known].get(next).is_some_and(|point| {
                (point[0] - x).abs().max((point[1] - y).abs()) <= 0.01 * self.reach
            });
            let nearest = || self.known.within([x, y], self.reach).map(|(point, _)| point);
            match (is_next.then_some(next).or_else(nearest), self.new_references) {
                (Some(point), references) => {
                    let total = [
                        x + u - points[point][0],
                        y + v - points[point][1],
                        height + w - heights[point],
                    ];
                    frame[point] = if references == 0 { displacement } else { total };
                    (next, matched) = (point + 1, matched + 1);
                }
                (None, 0) => {
                    points.push([x, y]);
                    self.places.push([x, y]);
                    heights.push(height);
                    ids.push(sample.id);
                    frame.push(displacement);
                }
                // Where it lay in the first image is not known.
                (None, _) => {}
            }
        }
        if 2 * matched < samples.len().min(known) {
            return Err(Error::input(format!(
                "only {matched} of its {} points lie where those of the earlier frames do",
                samples.len()
            ))
            .remedy("export all frames of one analysis, each against the first image; increments are summed (`reference` in [displacements]) only for the same points"));
        }
        limits::POINTS.check(points.len())?;
        limits::SAMPLES.check(points.len() * (frames.len() + 1))?;
        if points.len() > known {
            self.known = Nearest::new(points.iter().copied());
        }
        frames.push(frame);
        Ok(())
    }

    pub fn finish(mut self) -> Cloud {
        let count = self.cloud.points.len();
        for frame in &mut self.cloud.frames {
            frame.reserve_exact(count - frame.len());
            frame.resize(count, LOST);
        }
        self.cloud
    }
}

/// The least turn about the centre of the points that lays them into the x-y plane.
struct Plane {
    centre: [f64; 3],
    axes: [[f64; 3]; 3],
}

fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

impl Plane {
    const LEVEL: Self =
        Self { centre: [0.0; 3], axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] };

    fn through(samples: &[Sample]) -> Self {
        if samples.iter().all(|sample| sample.position[2] == samples[0].position[2]) {
            return Self::LEVEL;
        }
        let mean = |value: &dyn Fn([f64; 3]) -> f64| {
            samples.iter().map(|sample| value(sample.position)).sum::<f64>() / samples.len() as f64
        };
        let centre = [0, 1, 2].map(|i| mean(&|x| x[i]));
        let [a, b, c] = [0, 1, 2]
            .map(|i| [0, 1, 2].map(|j| mean(&|x| (x[i] - centre[i]) * (x[j] - centre[j]))));
        // The normal is the covariance's eigenvector of the least eigenvalue. That is the adjugate's
        // of the greatest, which power iteration finds.
        let adjugate = [cross(b, c), cross(c, a), cross(a, b)];
        let longest = adjugate.into_iter().max_by(|p, q| dot(p, p).total_cmp(&dot(q, q)));
        let [x, y, z] = (0..8).fold(longest.unwrap_or_default(), |normal, _| {
            let next = adjugate.map(|row| dot(&row, &normal));
            next.map(|part| part / dot(&next, &next).sqrt().copysign(next[2]))
        });
        let k = 1.0 / (1.0 + z);
        let axes =
            [[1.0 - k * x * x, -k * x * y, -x], [-k * x * y, 1.0 - k * y * y, -y], [x, y, z]];
        if z.is_finite() { Self { centre, axes } } else { Self::LEVEL }
    }

    fn turn(&self, vector: [f64; 3]) -> [f64; 3] {
        self.axes.map(|axis| dot(&axis, &vector))
    }

    fn place(&self, position: [f64; 3]) -> [f64; 3] {
        let [x, y, height] = self.turn([0, 1, 2].map(|i| position[i] - self.centre[i]));
        [x + self.centre[0], y + self.centre[1], height]
    }
}
