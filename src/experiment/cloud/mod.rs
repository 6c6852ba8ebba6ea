//! Points that a camera followed, and the way from them to displacements on a mesh.

mod course;
mod fit;
mod history;
mod increments;
mod masked;
mod matching;
mod mend;
mod rigid;
mod rim;
#[cfg(test)]
mod tests;
mod transfer;
mod triangulate;

pub(crate) use fit::Neighbours;
pub(crate) use masked::masked_zeros;
pub(crate) use matching::{PointMatcher, Sample};
pub(crate) use mend::Mending;
use rayon::prelude::*;
pub(crate) use rim::straighten;
pub(crate) use transfer::Transfer;
pub(crate) use triangulate::{Triangulation, triangulate};

/// What a frame holds for a point that it lacks.
const LOST: [f64; 3] = [f64::NAN; 3];

/// The same points in every frame, in the plane of the specimen.
#[derive(Debug, Clone, Default)]
pub(crate) struct Cloud {
    /// Reference positions.
    pub points: Vec<[f64; 2]>,
    /// Above the plane; zero for a single camera.
    heights: Vec<f64>,
    pub ids: Vec<Option<i64>>,
    /// For each frame, each point's displacement.
    frames: Vec<Vec<[f64; 3]>>,
}

/// A grid marks its holes with a position of NaN.
pub(super) fn is_placed([x, y]: &[f64; 2]) -> bool {
    !(x + y).is_nan()
}

fn is_lost(displacement: &[f64; 3]) -> bool {
    displacement[0].is_nan()
}

/// Whether this is the reference image, in which programs find even the points they never track.
fn is_still(frame: &[[f64; 3]]) -> bool {
    let mut found = frame.iter().filter(|u| !is_lost(u)).peekable();
    found.peek().is_some() && found.flatten().all(|u| u.abs() < 1e-11)
}

impl Cloud {
    /// Points in a plane, with their indices as ids. NaN marks a point that a frame has lost, and
    /// among `points` one that is left out.
    pub fn plane(points: &[[f64; 2]], frames: &[impl AsRef<[[f64; 2]]>]) -> Self {
        let placed: Vec<_> = (0..points.len()).filter(|&at| is_placed(&points[at])).collect();
        let lift = |&[u, v]: &[f64; 2]| if (u + v).is_nan() { LOST } else { [u, v, 0.0] };
        let frames =
            frames.iter().map(|frame| placed.iter().map(|&at| lift(&frame.as_ref()[at])).collect());
        Self {
            points: placed.iter().map(|&at| points[at]).collect(),
            heights: vec![0.0; placed.len()],
            ids: placed.iter().map(|&at| Some(at as i64)).collect(),
            frames: frames.collect(),
        }
    }

    /// Keeps these frames, each at most once, in this order.
    pub fn select_frames(&mut self, frames: &[usize]) {
        self.frames = frames.iter().map(|&frame| std::mem::take(&mut self.frames[frame])).collect();
    }

    /// Keeps the points that pass `keep` and were tracked in some frame, row by row.
    pub fn retain_points(&mut self, keep: impl Fn([f64; 2]) -> bool) {
        let moving: Vec<_> = self.frames.iter().filter(|frame| !is_still(frame)).collect();
        let tracked =
            |point: usize| moving.is_empty() || moving.iter().any(|f| !is_lost(&f[point]));
        let mut kept: Vec<_> =
            (0..self.points.len()).filter(|&p| keep(self.points[p]) && tracked(p)).collect();
        kept.sort_by(|&a, &b| {
            let ([ax, ay], [bx, by]) = (self.points[a], self.points[b]);
            ay.total_cmp(&by).then(ax.total_cmp(&bx))
        });
        fn pick<T: Copy>(values: &mut Vec<T>, kept: &[usize]) {
            *values = kept.iter().map(|&index| values[index]).collect();
        }
        pick(&mut self.points, &kept);
        pick(&mut self.heights, &kept);
        pick(&mut self.ids, &kept);
        self.frames.par_iter_mut().for_each(|frame| pick(frame, &kept));
    }

    /// Reverses the y axis.
    pub fn mirror(&mut self) {
        self.points.iter_mut().for_each(|point| point[1] = -point[1]);
        self.frames.iter_mut().flatten().for_each(|u| u[1] = -u[1]);
    }
}
