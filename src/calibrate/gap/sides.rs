//! Whether the sides that the user leaves unknown carry any load.
//!
//! Without the equations of its long edges, a test cannot tell an apparent dilatation from the level of all
//! moduli. So sides on which the interior equations find no traction count as free.

use super::covariance::{Covariance, Weighting};
use super::{Equilibrium, tensor_at};
use crate::Result;
use crate::experiment::FieldTest;
use crate::material::Kinematics;
use crate::math::{Matrix, dot};
use crate::notice::{LawNote, LawWarning, Notice};

/// Each side is judged in so many parts.
const PARTS: usize = 3;
/// Shares of the stress along the sides. An even traction of up to the first is what a dilatation feigns.
const EVEN: f64 = 0.25;
const UNEVEN: f64 = 0.06;
const NEGLIGIBLE: f64 = 0.03;

/// With the notice, if sides are taken for free edges.
pub(super) fn equilibrium(
    test: &FieldTest,
    kinematics: Kinematics,
) -> Result<(Equilibrium, Option<Notice>)> {
    let stated = Equilibrium::new(test, kinematics, false);
    if test.sides().is_empty() {
        return Ok((stated, None));
    }
    let weighting = Covariance::new(test, &stated)?.inverted(test)?;
    let Some(traction) = slight_traction(test, &stated, &weighting) else {
        return Ok((stated, None));
    };
    let name = |side: usize| format!("`{}`", test.boundaries[side].name);
    let boundaries = test.sides().into_iter().map(name).collect::<Vec<_>>().join(" and ");
    let notice = match traction < NEGLIGIBLE {
        true => LawNote::SidesFree { boundaries, traction }.into(),
        false => LawWarning::SidesTakenAsFree { boundaries, traction }.into(),
    };
    Ok((Equilibrium::new(test, kinematics, true), Some(notice)))
}

/// The even traction on the sides, as a share of the stress along them. `None` if they are loaded.
fn slight_traction(
    test: &FieldTest,
    equilibrium: &Equilibrium,
    weighting: &Weighting,
) -> Option<f64> {
    let (sides, mesh, points) = (test.sides(), &test.mesh, &equilibrium.points);
    let (_, force) = test.measured_boundaries().next()?;
    // Weighted by the force, the sum of all frames is about the field of an elastic law, with little noise.
    let mean = test.displacements.times(&Matrix::from_values(1, force.to_vec()));
    let strain = mesh.strain_operator(points).apply(&mean);
    let parts = Matrix::from_fn(strain.rows(), 2, |row, part| {
        let [e11, e22, e12] = tensor_at(&strain, row / 3, 0);
        let mean = (e11 + e22) / 2.0;
        [[mean, mean, 0.0], [e11 - mean, e22 - mean, e12]][part][row % 3]
    });
    let interior =
        weighting.unexplained(equilibrium.of_stresses(&equilibrium.work_operator(test), &parts));
    let products = interior.transposed_times(&weighting.factors.solve(interior.clone()));
    // `(1 + ν) / (1 − ν)` times the spherical strain, plus the deviatoric one.
    let stress =
        parts.times(&Matrix::from_values(1, vec![-products[(0, 1)] / products[(0, 0)], 1.0]));

    let (rim, mut means) = (test.outer_rim(), Vec::new());
    for side in sides.iter().map(|&side| &test.boundaries[side]) {
        let ([x, y], along) = (side.normal, [-side.normal[1], side.normal[0]]);
        let mut edges: Vec<_> =
            rim.iter().filter(|edge| edge.ends.iter().all(|n| side.nodes.contains(n))).collect();
        edges.sort_by(|a, b| {
            dot(&mesh.nodes[a.ends[0]], &along).total_cmp(&dot(&mesh.nodes[b.ends[0]], &along))
        });
        for part in edges.chunks(edges.len().div_ceil(PARTS).max(1)) {
            let mut sums = [0.0; 3];
            for edge in part {
                let [s11, s22, s12] =
                    tensor_at(&stress, points.partition_point(|p| p.element < edge.element), 0);
                let [from, to] = edge.ends.map(|node| mesh.nodes[node]);
                let normal = [to[1] - from[1], from[0] - to[0]];
                let traction = [dot(&[s11, s12], &normal), dot(&[s12, s22], &normal)];
                let axial =
                    (s11 * y * y + s22 * x * x - 2.0 * s12 * x * y) * dot(&normal, &side.normal);
                let more = [dot(&traction, &side.normal), dot(&traction, &along), axial];
                (0..3).for_each(|k| sums[k] += more[k]);
            }
            means.push([sums[0] / sums[2], sums[1] / sums[2]]);
        }
    }
    let even = means.iter().map(|[normal, _]| normal).sum::<f64>() / means.len() as f64;
    let is_even = means.iter().all(|[normal, shear]| (normal - even).hypot(*shear) < UNEVEN);
    let limit = if test.rig.has_one_camera(false) { EVEN } else { NEGLIGIBLE };
    (is_even && even.abs() < limit).then_some(even.abs())
}
