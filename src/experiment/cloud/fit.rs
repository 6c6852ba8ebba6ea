//! The value at one place from a polynomial through the points around it.

use std::array::from_fn;

use rayon::prelude::*;

use crate::math::dot;
use crate::mesh::Mesh;

/// The greatest variance of a value over that of one source. A guided fit may be noisier, since
/// what it avoids is far above the noise.
const MAGNIFICATION: f64 = 6.0;
const GUIDED_MAGNIFICATION: f64 = 50.0;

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
    let rows = quadratic(points, sources, target);
    let dampings = [1e-4, 1e-2, 1e3].map(|bend| [0.0, 0.0, 0.0, bend, bend, bend]);
    least_squares(&rows, dampings, MAGNIFICATION)
}

/// Like [`weights`] at the point `target`, with the displacements of two other frames as further
/// terms of the fit. They bring the shape of the field, which a quadratic misses beside a hole.
/// Each component is a term of its own, so the specimen may have turned in between.
pub(super) fn guided_weights(
    points: &[[f64; 2]],
    sources: &[usize],
    target: usize,
    guides: [&[[f64; 3]]; 2],
    noise: f64,
) -> Option<Vec<f64>> {
    let quadratic = quadratic(points, sources, points[target]);
    let places: Vec<_> = quadratic.iter().map(|(_, basis)| [basis[1], basis[2]]).collect();
    let shapes: [_; 6] = from_fn(|term| {
        let (guide, axis) = (guides[term / 3], term % 3);
        let value = |&source: &usize| (guide[source][axis] - guide[target][axis]) / noise;
        less_slope(&places, sources.iter().map(value).collect())
    });
    let row = |(at, (nearness, basis)): (usize, (f64, [f64; 6]))| {
        (nearness, from_fn(|term| if term < 6 { basis[term] } else { shapes[term - 6][at] }))
    };
    let rows: Vec<(f64, [f64; 12])> = quadratic.into_iter().enumerate().map(row).collect();
    let damping = |(bend, shape): (f64, f64)| {
        from_fn(|term| match term {
            0..3 => 0.0,
            3..6 => bend,
            _ => shape,
        })
    };
    least_squares(&rows, [(1e-2, 0.3), (1.0, 3.0), (1e3, 100.0)].map(damping), GUIDED_MAGNIFICATION)
}

/// The values less the best plane through the origin. The fit has that plane among its terms, and
/// a second copy, far larger than the shape on top of it, would cost all its digits.
fn less_slope(places: &[[f64; 2]], mut values: Vec<f64>) -> Vec<f64> {
    let [x, y] = [0, 1].map(|axis| places.iter().map(|place| place[axis]).collect::<Vec<_>>());
    let (xx, yy, xy) = (dot(&x, &x), dot(&y, &y), dot(&x, &y));
    let (along_x, along_y) = (dot(&x, &values), dot(&y, &values));
    let slope = [yy * along_x - xy * along_y, xx * along_y - xy * along_x]
        .map(|part| part / (xx * yy - xy * xy));
    values.iter_mut().zip(places).for_each(|(value, place)| *value -= dot(&slope, place));
    values
}

/// For each source, how much it counts and the terms of a quadratic about `target`.
fn quadratic(points: &[[f64; 2]], sources: &[usize], target: [f64; 2]) -> Vec<(f64, [f64; 6])> {
    let offset = |&source: &usize| [0, 1].map(|axis| points[source][axis] - target[axis]);
    let squares = sources.iter().map(offset).map(|[x, y]| x * x + y * y).sum::<f64>();
    let radius = (squares / sources.len() as f64).sqrt();
    let terms = |source: &usize| {
        let [x, y] = offset(source).map(|part| part / radius);
        (1.0 / (0.2 + x * x + y * y), [1.0, x, y, x * x, x * y, y * y])
    };
    sources.iter().map(terms).collect()
}

/// The weight of each row in the first coefficient, under the first damping that tames the noise.
fn least_squares<const N: usize>(
    rows: &[(f64, [f64; N])],
    dampings: [[f64; N]; 3],
    magnification: f64,
) -> Option<Vec<f64>> {
    let mut normal = [[0.0; N]; N];
    for (nearness, basis) in rows {
        for (row, factor) in normal.iter_mut().zip(basis) {
            row.iter_mut()
                .zip(basis)
                .for_each(|(entry, other)| *entry += nearness * factor * other);
        }
    }
    dampings.iter().find_map(|damping| {
        let mut damped = normal;
        (0..N).for_each(|term| damped[term][term] += damping[term] * normal[0][0]);
        let coefficients = first_column_of_inverse(damped)?;
        let weight = |(nearness, basis): &(f64, [f64; N])| nearness * dot(basis, &coefficients);
        let weights: Vec<_> = rows.iter().map(weight).collect();
        (dot(&weights, &weights) < magnification).then_some(weights)
    })
}

/// `None` unless the matrix is clearly positive definite.
fn first_column_of_inverse<const N: usize>(mut matrix: [[f64; N]; N]) -> Option<[f64; N]> {
    let least = 1e-9 * matrix[0][0];
    let mut column = from_fn::<_, N, _>(|row| f64::from(row == 0));
    for pivot in 0..N {
        let above = Some(matrix[pivot]).filter(|row| row[pivot] > least)?;
        for row in (0..N).filter(|&row| row != pivot) {
            let factor = matrix[row][pivot] / above[pivot];
            matrix[row].iter_mut().zip(above).for_each(|(entry, other)| *entry -= factor * other);
            column[row] -= factor * column[pivot];
        }
    }
    Some(from_fn(|row| column[row] / matrix[row][row]))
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
