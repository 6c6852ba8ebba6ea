//! Removing rigid motion. A turn by θ would read as a strain of θ²/2 in a small-strain theory.

use rayon::prelude::*;

use super::Cloud;
use crate::math::dot;

impl Cloud {
    /// Fits an affine motion to the `complete` points of each frame, and undoes its translation
    /// and the rotation of its polar decomposition, out of the plane too.
    /// Returns the largest shift, and the largest angle in degrees.
    pub fn remove_rigid_motion(&mut self, complete: &[bool]) -> [f64; 2] {
        let used: Vec<_> = (0..complete.len()).filter(|&point| complete[point]).collect();
        let count = used.len() as f64;
        let centre = [0, 1].map(|i| used.iter().map(|&p| self.points[p][i]).sum::<f64>() / count);
        let height = used.iter().map(|&point| self.heights[point]).sum::<f64>() / count;
        let arm = |(point, own): (&[f64; 2], &f64)| {
            [point[0] - centre[0], point[1] - centre[1], own - height]
        };
        let arms: Vec<_> = self.points.iter().zip(&self.heights).map(arm).collect();
        let moment =
            |i: usize, j: usize| used.iter().map(|&p| arms[p][i] * arms[p][j]).sum::<f64>();
        let inverse = invert([moment(0, 0), moment(1, 1), moment(0, 1)]);

        let undo = |frame: &mut Vec<[f64; 3]>| {
            let (mut shift, mut moments) = ([0.0; 3], [[0.0; 3]; 2]);
            for &point in &used {
                for (axis, u) in frame[point].into_iter().enumerate() {
                    shift[axis] += u / count;
                    moments[0][axis] += u * arms[point][0];
                    moments[1][axis] += u * arms[point][1];
                }
            }
            let mut tangents = times(moments, inverse);
            tangents[0][0] += 1.0;
            tangents[1][1] += 1.0;
            let [a, b] = tangents;
            let axes =
                times(tangents, invert(square_root([dot(&a, &a), dot(&b, &b), dot(&a, &b)])));
            for (u, arm) in frame.iter_mut().zip(&arms) {
                let moved = [0, 1, 2].map(|axis| arm[axis] + (u[axis] - shift[axis]));
                *u = [dot(&axes[0], &moved) - arm[0], dot(&axes[1], &moved) - arm[1], 0.0];
            }
            let [[xx, xy, _], [yx, yy, _]] = axes;
            let trace = xx + yy + xx * yy - xy * yx;
            [dot(&shift, &shift).sqrt(), ((trace - 1.0) / 2.0).clamp(-1.0, 1.0).acos().to_degrees()]
        };
        let motions = self.frames.par_iter_mut().map(undo);
        motions.reduce(|| [0.0; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])])
    }
}

/// The entries 11, 22 and 12.
type Symmetric = [f64; 3];

fn invert([a, b, c]: Symmetric) -> Symmetric {
    [b, a, -c].map(|entry| entry / (a * b - c * c))
}

fn square_root([a, b, c]: Symmetric) -> Symmetric {
    let root = (a * b - c * c).sqrt();
    [a + root, b + root, c].map(|entry| entry / (a + b + 2.0 * root).sqrt())
}

/// A matrix of two columns times a symmetric one.
fn times([first, second]: [[f64; 3]; 2], [a, b, c]: Symmetric) -> [[f64; 3]; 2] {
    [[a, c], [c, b]].map(|[p, q]| [0, 1, 2].map(|row| p * first[row] + q * second[row]))
}
