//! Matching points across frames by their reference positions, whatever the order of the rows.

use super::{Cloud, LOST};
use crate::experiment::limits;
use crate::experiment::nearest::Nearest;
use crate::math::dot;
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
    known: Nearest,
    reach: f64,
    plane: Plane,
}

impl PointMatcher {
    /// `typical` is any frame that has most of the points.
    pub fn new(typical: &[Sample]) -> Self {
        let plane = Plane::through(typical);
        let flat =
            typical.iter().map(|sample| plane.place(sample.position)).map(|[x, y, _]| [x, y]);
        let reach = SAME_POINT * Nearest::new(flat).spacing();
        Self { cloud: Cloud::default(), known: Nearest::new([]), reach, plane }
    }

    /// The angle between the specimen and the x-y plane of the files, in degrees.
    pub fn tilt(&self) -> f64 {
        self.plane.axes[2][2].min(1.0).acos().to_degrees()
    }

    pub fn add_frame(&mut self, samples: &[Sample]) -> Result<()> {
        let Cloud { points, heights, ids, frames } = &mut self.cloud;
        let known = points.len();
        let mut frame = vec![LOST; known];
        let mut next = 0;
        for sample in samples {
            let [x, y, height] = self.plane.place(sample.position);
            let displacement = self.plane.turn(sample.displacement);
            // Most programs keep the order of their rows.
            let is_next = points[..known].get(next).is_some_and(|point| {
                (point[0] - x).abs().max((point[1] - y).abs()) <= 0.01 * self.reach
            });
            let nearest = || self.known.within([x, y], self.reach).map(|(point, _)| point);
            match is_next.then_some(next).or_else(nearest) {
                Some(point) => (frame[point], next) = (displacement, point + 1),
                None => {
                    points.push([x, y]);
                    heights.push(height);
                    ids.push(sample.id);
                    frame.push(displacement);
                }
            }
        }
        let matched = samples.len() - (points.len() - known);
        if 2 * matched < samples.len().min(known) {
            return Err(Error::input(format!(
                "only {matched} of its {} points lie where those of the earlier frames do",
                samples.len()
            ))
            .remedy("export all frames of one analysis, each against the same reference image"));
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
