//! The value at one place from a polynomial through the points around it.

use rayon::prelude::*;

use crate::math::dot;
use crate::mesh::Mesh;

/// For each point, those within two or three edges. They never reach across a hole.
pub(crate) struct Neighbours(Vec<Vec<usize>>);

impl Neighbours {
    pub fn new(mesh: &Mesh) -> Self {
        /// Twice the unknowns of a quadratic.
        const ENOUGH: usize = 12;
        const MOST: usize = 40;
        let mut adjacent = vec![Vec::new(); mesh.nodes.len()];
        for element in &mesh.elements {
            element.nodes().iter().for_each(|&node| adjacent[node].extend(element.nodes()));
        }
        let distinct = |points: &mut Vec<usize>| {
            points.sort_unstable();
            points.dedup();
        };
        adjacent.iter_mut().for_each(distinct);
        let widen = |points: &[usize]| {
            let mut wider =
                points.iter().flat_map(|&p| adjacent[p].iter().take(MOST)).copied().collect();
            distinct(&mut wider);
            wider
        };
        let around = |point: usize| {
            let mut around = widen(&adjacent[point]);
            if around.len() <= ENOUGH {
                around = widen(&around);
            }
            around.retain(|&other| other != point);
            around.sort_by(|&a, &b| mesh.distance(point, a).total_cmp(&mesh.distance(point, b)));
            around.truncate(MOST);
            around.shrink_to_fit();
            around
        };
        Self((0..mesh.nodes.len()).into_par_iter().map(around).collect())
    }

    /// Nearest first; none for a point that is in no triangle.
    pub(super) fn of(&self, point: usize) -> &[usize] {
        &self.0[point]
    }
}

/// The weight of each source in the value at `target`. Exact for linear fields, and nearly so for
/// quadratic ones unless that would magnify noise. `None` if the sources are too few or in line.
pub(super) fn weights(
    points: &[[f64; 2]],
    sources: &[usize],
    target: [f64; 2],
) -> Option<Vec<f64>> {
    /// The variance of the value over that of one source.
    const MAGNIFICATION: f64 = 6.0;
    let offset = |&source: &usize| [0, 1].map(|axis| points[source][axis] - target[axis]);
    let squares = sources.iter().map(offset).map(|[x, y]| x * x + y * y).sum::<f64>();
    let radius = (squares / sources.len() as f64).sqrt();
    let terms = |source: &usize| {
        let [x, y] = offset(source).map(|part| part / radius);
        (1.0 / (0.2 + x * x + y * y), [1.0, x, y, x * x, x * y, y * y])
    };
    let mut normal = [[0.0; 6]; 6];
    for (nearness, basis) in sources.iter().map(terms) {
        for (row, factor) in normal.iter_mut().zip(basis) {
            row.iter_mut()
                .zip(basis)
                .for_each(|(entry, other)| *entry += nearness * factor * other);
        }
    }
    [1e-4, 1e-2, 1e3].into_iter().find_map(|damping| {
        let mut damped = normal;
        (3..6).for_each(|term| damped[term][term] += damping * normal[0][0]);
        let coefficients = first_column_of_inverse(damped)?;
        let weight = |(nearness, basis): (f64, [f64; 6])| nearness * dot(&basis, &coefficients);
        let weights: Vec<_> = sources.iter().map(terms).map(weight).collect();
        (dot(&weights, &weights) < MAGNIFICATION).then_some(weights)
    })
}

/// `None` unless the matrix is clearly positive definite.
fn first_column_of_inverse(mut matrix: [[f64; 6]; 6]) -> Option<[f64; 6]> {
    let least = 1e-9 * matrix[0][0];
    let mut column = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    for pivot in 0..6 {
        let above = Some(matrix[pivot]).filter(|row| row[pivot] > least)?;
        for row in (0..6).filter(|&row| row != pivot) {
            let factor = matrix[row][pivot] / above[pivot];
            matrix[row].iter_mut().zip(above).for_each(|(entry, other)| *entry -= factor * other);
            column[row] -= factor * column[pivot];
        }
    }
    Some(std::array::from_fn(|row| column[row] / matrix[row][row]))
}

/// The weighted sum of the sources' displacements.
pub(super) fn combine(frame: &[[f64; 3]], sources: &[usize], weights: &[f64]) -> [f64; 3] {
    let mut sum = [0.0; 3];
    for (&source, weight) in sources.iter().zip(weights) {
        let [u, v, w] = frame[source];
        sum = [sum[0] + weight * u, sum[1] + weight * v, sum[2] + weight * w];
    }
    sum
}
