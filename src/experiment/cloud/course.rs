//! How the deformation of a whole cloud changes from frame to frame.

use super::{Cloud, is_lost};
use crate::math::statistics::extent;
use crate::math::{Matrix, dot};

impl Cloud {
    /// Whether any point moves out of the plane, which only two cameras can see.
    pub fn is_stereo(&self) -> bool {
        self.frames.iter().flatten().any(|u| !is_lost(u) && u[2] != 0.0)
    }

    /// A measure of the mean strain in each frame; `None` where too few points are tracked. It is the
    /// larger part of the deviator, which motion towards the camera leaves alone, unless that is slight.
    /// With it comes its value at rest.
    pub fn strain_course(&self) -> (Vec<Option<f64>>, f64) {
        let strains: Vec<_> = self.frames.iter().map(|frame| self.mean_strain(frame)).collect();
        let size = |part: usize| extent(strains.iter().flatten().map(|strain| strain[part]));
        let deviator = if size(1) > size(2) { 1 } else { 2 };
        let part = if size(deviator) > 0.3 * size(0) { deviator } else { 0 };
        (
            strains.iter().map(|strain| strain.map(|strain| strain[part])).collect(),
            f64::from(part == 0),
        )
    }

    /// The greatest principal strain of the affine motions that fit the frames best.
    pub fn greatest_mean_strain(&self) -> f64 {
        let strains = self.frames.iter().filter_map(|frame| self.mean_strain(frame));
        let squares = strains.flat_map(|[mean, half, shear]| {
            [1.0, -1.0].map(|sign| mean + sign * half.hypot(shear))
        });
        squares.map(|square| (square.sqrt() - 1.0).abs()).fold(0.0, f64::max)
    }

    /// `(C₁₁ + C₂₂) / 2`, `(C₁₁ − C₂₂) / 2` and `C₁₂` of the affine motion that fits a frame best.
    fn mean_strain(&self, frame: &[[f64; 3]]) -> Option<[f64; 3]> {
        let (mut moments, mut motions) = (Matrix::zeros(3, 3), Matrix::zeros(3, 3));
        let [x0, y0] = *self.points.first()?;
        for (&[x, y], u) in self.points.iter().zip(frame).filter(|(_, u)| !is_lost(u)) {
            let terms = [x - x0, y - y0, 1.0];
            for (i, j) in (0..9).map(|k| (k / 3, k % 3)) {
                moments[(i, j)] += terms[i] * terms[j];
                motions[(i, j)] += terms[i] * u[j];
            }
        }
        let tangents = moments.solve(&motions)?.plus(1.0, &Matrix::identity(3));
        let c = |i: usize, j: usize| dot(tangents.row(i), tangents.row(j));
        Some([(c(0, 0) + c(1, 1)) / 2.0, (c(0, 0) - c(1, 1)) / 2.0, c(0, 1)])
    }
}
