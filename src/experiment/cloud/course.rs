//! How the deformation of a whole cloud changes from frame to frame.

use super::{Cloud, is_lost};
use crate::math::statistics::extent;
use crate::math::{Matrix, dot};

impl Cloud {
    /// Whether any point moves out of the plane, which only two cameras can see.
    pub fn is_stereo(&self) -> bool {
        self.frames.iter().flatten().any(|u| !is_lost(u) && u[2] != 0.0)
    }

    /// A measure of the mean strain in each frame; `None` where too few points are tracked.
    pub fn strain_course(&self) -> Vec<Option<f64>> {
        main_part(self.frames.iter().map(|frame| self.mean_strain(frame)).collect())
    }

    /// The same of `U − I`, which is zero at rest and adds up as displacements do.
    pub fn stretch_course(&self) -> Vec<Option<f64>> {
        main_part(self.frames.iter().map(|frame| self.mean_stretch(frame)).collect())
    }

    /// The greatest principal value of `U − I` in any frame.
    pub fn greatest_mean_strain(&self) -> f64 {
        let strains = self.frames.iter().filter_map(|frame| self.mean_stretch(frame));
        strains.map(|[mean, half, shear]| mean.abs() + half.hypot(shear)).fold(0.0, f64::max)
    }

    /// As [`Self::mean_strain`], of `U − I` with `U = (C + J I) / √(tr C + 2 J)`.
    fn mean_stretch(&self, frame: &[[f64; 3]]) -> Option<[f64; 3]> {
        let [mean, half, shear] = self.mean_strain(frame)?;
        let area = (mean * mean - half * half - shear * shear).max(0.0).sqrt();
        let trace = (2.0 * (mean + area)).sqrt();
        trace.is_normal().then_some([trace / 2.0 - 1.0, half / trace, shear / trace])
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

/// The larger part of the deviator, which motion towards the camera leaves alone, unless that is slight.
fn main_part(strains: Vec<Option<[f64; 3]>>) -> Vec<Option<f64>> {
    let size = |part: usize| extent(strains.iter().flatten().map(|strain| strain[part]));
    let deviator = if size(1) > size(2) { 1 } else { 2 };
    let part = if size(deviator) > 0.3 * size(0) { deviator } else { 0 };
    strains.iter().map(|strain| strain.map(|strain| strain[part])).collect()
}
