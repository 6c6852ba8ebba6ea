//! Whether a test needs finite strain, and what finite strain needs of a test.

use std::borrow::Cow;

use rayon::prelude::*;

use super::FieldTest;
use crate::Result;
use crate::material::{Kinematics, check_gradient};
use crate::math::statistics::quantile;
use crate::math::{Matrix3, dot};
use crate::mesh::QuadraturePoint;
use crate::notice::FieldWarning;
use crate::text::rounded;

/// Beyond this strain the geometrically linear theory errs by as many per cent.
pub(crate) const SMALL_STRAIN: f64 = 0.05;
/// A specimen has turned as a whole by at most this many times the turn of its loaded edges.
const EDGE_TURNS: f64 = 3.0;

/// By rows.
type Gradient = [[f64; 2]; 2];

impl FieldTest {
    /// The principal value of `sym ∇u` that a twentieth of the points exceed in the most deformed frame.
    pub(crate) fn high_strain(&self) -> f64 {
        const SAMPLED: usize = 200;
        let points = self.mesh.quadrature();
        let principal = |point: &QuadraturePoint, frame: usize| {
            let [e11, a, b, e22] =
                self.mesh.gradient_at(point, |row| self.displacements[(row, frame)]);
            ((e11 + e22).abs() + (e11 - e22).hypot(a + b)) / 2.0
        };
        let level = |frame: usize| {
            let sample = points.iter().step_by(points.len().div_ceil(SAMPLED).max(1));
            quantile(sample.map(|point| principal(point, frame)), 0.95)
        };
        (0..self.times.len()).map(level).fold(0.0, f64::max)
    }

    /// A warning if the test is beyond a law of these kinematics.
    pub(crate) fn exceeds(&self, kinematics: Kinematics) -> Option<FieldWarning> {
        let strain = (kinematics == Kinematics::Small).then(|| self.high_strain())?;
        (strain > SMALL_STRAIN).then_some(FieldWarning::LargeStrain { strain, limit: SMALL_STRAIN })
    }

    /// The test as a law of these kinematics needs it. At finite strain no element may be inverted,
    /// and each frame is turned so that the measured forces act along their boundaries' normals.
    pub(crate) fn for_kinematics(&self, kinematics: Kinematics) -> Result<Cow<'_, Self>> {
        if kinematics == Kinematics::Small {
            return Ok(Cow::Borrowed(self));
        }
        self.check_elements(|_| format!("experiment {}, the frame", self.name))?;
        let (points, mut turned) = (self.mesh.quadrature(), self.clone());
        for frame in 0..self.times.len() {
            // A frame's numbers lie far apart, so they are gathered once.
            let (own, mut integral) = (self.displacements.column(frame), [[0.0; 2]; 2]);
            for point in &points {
                let [a, b, c, d] = self.mesh.gradient_at(point, |row| own[row]);
                let gradient = [[a + 1.0, b], [c, d + 1.0]];
                let pairs = integral.as_flattened_mut().iter_mut().zip(gradient.as_flattened());
                pairs.for_each(|(sum, entry)| *sum += point.area * entry);
            }
            let (sin, cos) = self.rigid_turn(&integral, frame).sin_cos();
            for (node, &[x0, y0]) in self.mesh.nodes.iter().enumerate() {
                let (x, y) = (x0 + own[2 * node], y0 + own[2 * node + 1]);
                turned.displacements[(2 * node, frame)] = cos * x + sin * y - x0;
                turned.displacements[(2 * node + 1, frame)] = cos * y - sin * x - y0;
            }
        }
        Ok(Cow::Owned(turned))
    }

    pub(super) fn position(&self, node: usize, frame: usize) -> [f64; 2] {
        [0, 1]
            .map(|axis| self.mesh.nodes[node][axis] + self.displacements[(2 * node + axis, frame)])
    }

    /// Refuses the earliest inverted element. `frame_at` names the frame at a time.
    pub(super) fn check_elements(&self, frame_at: impl Fn(f64) -> String) -> Result<()> {
        let first_fault = |point: &QuadraturePoint| {
            (0..self.times.len()).find_map(|frame| {
                let [a, b, c, d] =
                    self.mesh.gradient_at(point, |row| self.displacements[(row, frame)]);
                let gradient = Matrix3::from_block(&[[a + 1.0, b], [c, d + 1.0]]);
                Some((frame, point.element, check_gradient(&gradient).err()?))
            })
        };
        let points = self.mesh.quadrature();
        let faults = points.par_iter().filter_map(first_fault);
        let Some((frame, element, error)) = faults.min_by_key(|fault| (fault.0, fault.1)) else {
            return Ok(());
        };
        let (corners, time) = (self.mesh.elements[element].corners(), self.times[frame]);
        let ids: Vec<_> =
            corners.iter().map(|&node| self.mesh.node_ids[node].to_string()).collect();
        let [x, y] = self.mesh.nodes[corners[0]].map(rounded);
        let place = format!(
            "{} at {} {}, element of nodes {} near x = {x}, y = {y}",
            frame_at(time),
            rounded(time),
            self.units.time,
            ids.join(", ")
        );
        Err(error.at(place).remedy(
            "check the unit of the displacements, or leave the place out with `region`, `exclude` or `end` in \
             [displacements]; for `--kinematics small`, `repairs = { strays = false }` there takes it as it stands",
        ))
    }

    /// The angle by which the load frame has turned with the specimen. An actuator moves its grip along
    /// its force, so on average material lines along that force keep their direction, in tension and
    /// in shear alike. `gradient` is any multiple of the mean `F`.
    fn rigid_turn(&self, gradient: &Gradient, frame: usize) -> f64 {
        let add = |sum: &mut [f64; 2], from: [f64; 2], to: [f64; 2]| {
            *sum = [sum[0] + dot(&from, &to), sum[1] + from[0] * to[1] - from[1] * to[0]];
        };
        let (mut lines, mut edges) = ([0.0; 2], [0.0; 2]);
        for (boundary, _) in self.measured_boundaries() {
            add(&mut lines, boundary.normal, gradient.map(|row| dot(&row, &boundary.normal)));
            let arms = |place: &dyn Fn(usize) -> [f64; 2]| {
                let places: Vec<_> = boundary.nodes.iter().map(|&node| place(node)).collect();
                let centre =
                    [0, 1].map(|i| places.iter().map(|p| p[i]).sum::<f64>() / places.len() as f64);
                places.into_iter().map(move |[x, y]| [x - centre[0], y - centre[1]])
            };
            let pairs =
                arms(&|node| self.mesh.nodes[node]).zip(arms(&|node| self.position(node, frame)));
            pairs.for_each(|(from, to)| add(&mut edges, from, to));
        }
        // Grips that stand still, as in a simulation, show that nothing has turned.
        let limit = EDGE_TURNS * edges[1].atan2(edges[0]).abs();
        lines[1].atan2(lines[0]).clamp(-limit, limit)
    }
}
