//! Where the specimen lies before the camera, and which points of the grid are seen.

use super::Rig;
use crate::Result;
use crate::experiment::limits;
use crate::fem::Problem;
use crate::mesh::{Locator, box_around, distance_to_segment};

type Point = [f64; 2];

pub(super) struct View<'a> {
    rig: &'a Rig,
    problem: &'a Problem,
    locator: Locator<'a>,
    /// Of the box around the specimen; the same point in its axes and in the camera's.
    pub middle: Point,
}

/// Anticlockwise, by `angle` degrees.
pub(super) fn turned([x, y]: Point, angle: f64) -> Point {
    let (sin, cos) = angle.to_radians().sin_cos();
    [cos * x - sin * y, sin * x + cos * y]
}

impl<'a> View<'a> {
    pub fn new(rig: &'a Rig, problem: &'a Problem) -> Self {
        Self { rig, problem, locator: Locator::new(&problem.mesh), middle: problem.middle() }
    }

    /// The position at so many spacings from the grid's origin, in the camera's axes.
    pub fn position(&self, steps: Point) -> Point {
        let Rig { offset, spacing, .. } = *self.rig;
        [0, 1].map(|axis| offset[axis] % spacing + steps[axis] * spacing)
    }

    /// The nodes and weights that give the displacement at a position; `None` off the material.
    pub fn weights(&self, position: Point) -> Option<Vec<(usize, f64)>> {
        self.locator.weights(self.about_middle(position, -self.rig.angle))
    }

    /// The column and row of each point that is on material and clear of the margins.
    pub fn seen_points(&self) -> Result<Vec<[i64; 2]>> {
        let Rig { spacing, angle, .. } = *self.rig;
        let nodes = self.problem.mesh.nodes.iter().map(|&node| self.about_middle(node, angle));
        let [low, high] = box_around(nodes).map(|corner| corner.map(|x| (x / spacing).floor()));
        let sites = ((high[0] - low[0] + 1.0) * (high[1] - low[1] + 1.0)) as usize;
        let samples = sites.saturating_mul(self.problem.frame_times().len());
        (limits::POINTS.check(sites).and(limits::SAMPLES.check(samples)))
            .map_err(|error| error.at("rig.spacing").remedy("give a wider spacing"))?;

        let rims = self.rims();
        let is_seen = |steps: &[i64; 2]| {
            let position = self.position(steps.map(|step| step as f64));
            let point = self.about_middle(position, -angle);
            // A point just at the margin is seen, whatever the rounding.
            let is_clear = |&(segment, margin): &([Point; 2], f64)| {
                distance_to_segment(point, segment) >= margin - 1e-9 * spacing
            };
            self.weights(position).is_some() && rims.iter().all(is_clear)
        };
        let lines = |axis: usize| (low[axis] - 1.0) as i64..=(high[axis] + 1.0) as i64;
        let grid = lines(1).flat_map(|row| lines(0).map(move |column| [column, row]));
        Ok(grid.filter(is_seen).collect())
    }

    fn about_middle(&self, [x, y]: Point, angle: f64) -> Point {
        let [x, y] = turned([x - self.middle[0], y - self.middle[1]], angle);
        [x + self.middle[0], y + self.middle[1]]
    }

    /// The segments of the outline and the holes, each with its margin.
    fn rims(&self) -> Vec<([Point; 2], f64)> {
        let Problem { mesh, grips, .. } = self.problem;
        let mut rims = Vec::new();
        for edge in mesh.outline() {
            let is_gripped =
                grips.iter().any(|grip| edge.ends.iter().all(|end| grip.nodes.contains(end)));
            let margin = if is_gripped { self.rig.grip_margin } else { self.rig.margin };
            let chain = [Some(edge.ends[0]), edge.middle, Some(edge.ends[1])];
            let chain: Vec<_> = chain.into_iter().flatten().map(|node| mesh.nodes[node]).collect();
            rims.extend(chain.windows(2).map(|ends| ([ends[0], ends[1]], margin)));
        }
        rims
    }
}
