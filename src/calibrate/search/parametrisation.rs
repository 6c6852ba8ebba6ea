//! Coordinates for a family of laws.

use crate::material::Law;
use crate::math::Matrix;

/// A step of one in any coordinate is a large change of the law.
pub(super) trait Parametrisation: Sync {
    fn law(&self, position: &[f64]) -> Law;
    fn bounds(&self, coordinate: usize) -> [f64; 2];
    /// Numbers that are standard normal before any data is seen.
    fn prior(&self, position: &[f64]) -> Vec<f64>;
}

/// The Jacobian of one of those maps, which are smooth enough for central differences.
pub(super) fn jacobian(map: impl Fn(&[f64]) -> Vec<f64>, position: &[f64]) -> Matrix {
    const STEP: f64 = 1e-5;
    let column = |k: usize| {
        [STEP, -STEP].map(|step| {
            let mut moved = position.to_vec();
            moved[k] += step;
            map(&moved)
        })
    };
    let columns: Vec<_> = (0..position.len()).map(column).collect();
    Matrix::from_fn(columns[0][0].len(), columns.len(), |row, k| {
        (columns[k][0][row] - columns[k][1][row]) / (2.0 * STEP)
    })
}
