//! From nodal displacements to strains, and from stresses to nodal forces and stiffness, all on the
//! undeformed mesh.

use super::Problem;
use crate::material::{Kinematics, PlaneTensor, PointResponse};
use crate::mesh::{Mesh, QuadraturePoint};

/// Nodal vectors hold `x, y` of one node after the other.
pub(crate) struct Assembly<'a> {
    pub mesh: &'a Mesh,
    pub points: &'a [QuadraturePoint],
    thickness: f64,
    pub kinematics: Kinematics,
}

/// The force that a stress puts on a node whose shape function has this gradient.
#[inline]
fn traction([p11, p12, p21, p22]: PlaneTensor, [dx, dy]: [f64; 2]) -> [f64; 2] {
    [p11 * dx + p12 * dy, p21 * dx + p22 * dy]
}

#[inline]
fn stress_change(response: &PointResponse, [a, b, c, d]: PlaneTensor) -> PlaneTensor {
    response.tangent.map(|row| row[0] * a + row[1] * b + row[2] * c + row[3] * d)
}

impl<'a> Assembly<'a> {
    pub fn new(problem: &'a Problem, kinematics: Kinematics) -> Self {
        Self {
            mesh: &problem.mesh,
            points: &problem.quadrature,
            thickness: problem.thickness,
            kinematics,
        }
    }

    /// `∇u` at each point.
    pub fn gradients(&self, displacement: &[f64]) -> Vec<PlaneTensor> {
        self.points
            .iter()
            .map(|point| self.mesh.gradient_at(point, |entry| displacement[entry]))
            .collect()
    }

    /// Small strains, or logarithmic ones.
    pub fn strains(&self, displacement: &[f64]) -> Vec<[f64; 3]> {
        let strain = |[h11, h12, h21, h22]: PlaneTensor| {
            self.kinematics.strain([h11, h22, (h21 + h12) / 2.0, (h21 - h12) / 2.0])
        };
        self.gradients(displacement).into_iter().map(strain).collect()
    }

    /// The mean over each element of a quantity at the quadrature points.
    pub fn element_means<const N: usize>(&self, at: impl Fn(usize) -> [f64; N]) -> Vec<[f64; N]> {
        let mut sums = vec![([0.0; N], 0.0); self.mesh.elements.len()];
        for (index, point) in self.points.iter().enumerate() {
            let (sum, area) = &mut sums[point.element];
            sum.iter_mut().zip(at(index)).for_each(|(sum, value)| *sum += point.area * value);
            *area += point.area;
        }
        sums.into_iter().map(|(sum, area)| sum.map(|sum| sum / area)).collect()
    }

    pub(super) fn forces(&self, responses: &[PointResponse]) -> Vec<f64> {
        self.integrate(|index| responses[index].piola)
    }

    /// The tangent stiffness times `change`, without forming the matrix.
    pub(super) fn force_change(&self, responses: &[PointResponse], change: &[f64]) -> Vec<f64> {
        self.integrate(|index| {
            stress_change(
                &responses[index],
                self.mesh.gradient_at(&self.points[index], |entry| change[entry]),
            )
        })
    }

    /// Calls `add(row, column, value)` for each entry of each element's tangent stiffness, made
    /// symmetric.
    pub(super) fn symmetric_stiffness(
        &self,
        responses: &[PointResponse],
        mut add: impl FnMut(usize, usize, f64),
    ) {
        let mut responses = responses.iter();
        for points in self.points.chunk_by(|a, b| a.element == b.element) {
            let nodes = self.mesh.elements[points[0].element].nodes();
            let dofs = 2 * nodes.len();
            let mut block = [[0.0; 12]; 12];
            for (point, response) in points.iter().zip(&mut responses) {
                for (moved, column) in block[..dofs].iter_mut().enumerate() {
                    let [dx, dy] = point.gradients[moved / 2];
                    let gradient = [[dx, dy, 0.0, 0.0], [0.0, 0.0, dx, dy]][moved % 2];
                    let stress = stress_change(response, gradient);
                    for (force, gradient) in column.chunks_mut(2).zip(point.gradients) {
                        let [x, y] = traction(stress, gradient);
                        force[0] += self.thickness * point.area * x;
                        force[1] += self.thickness * point.area * y;
                    }
                }
            }
            let global = |local: usize| 2 * nodes[local / 2] + local % 2;
            for (i, j) in (0..dofs).flat_map(|i| (0..dofs).map(move |j| (i, j))) {
                add(global(i), global(j), (block[i][j] + block[j][i]) / 2.0);
            }
        }
    }

    fn integrate(&self, stress: impl Fn(usize) -> PlaneTensor) -> Vec<f64> {
        let mut forces = vec![0.0; 2 * self.mesh.nodes.len()];
        for (index, point) in self.points.iter().enumerate() {
            let weighted = stress(index).map(|value| self.thickness * point.area * value);
            let nodes = self.mesh.elements[point.element].nodes();
            for (&node, &gradient) in nodes.iter().zip(&point.gradients) {
                let [x, y] = traction(weighted, gradient);
                forces[2 * node] += x;
                forces[2 * node + 1] += y;
            }
        }
        forces
    }
}
