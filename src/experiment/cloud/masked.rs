//! Points for which a program wrote a displacement of zero because it has none.

use rayon::prelude::*;

use super::{Cloud, LOST, is_lost, is_still};
use crate::experiment::nearest::Nearest;
use crate::math::statistics::quantile;
use crate::mesh::separation;
use crate::notice::FieldNote;

/// Beside a mask the displacement is more than this multiple of its change over the same distance.
/// Beside a clamped edge, or a point at rest, it is about that change.
const JUMP: f64 = 3.0;
/// The share of the zeros beside moving points that must show such a jump. Near a grip they cannot.
const JUMPING: f64 = 0.25;
const SAMPLED: usize = 200;

/// The points of a frame whose displacement is exactly zero, if the field jumps there.
pub(crate) fn masked_zeros(points: &[[f64; 2]], frame: &[[f64; 3]]) -> Vec<usize> {
    let is_zero = |point: &usize| frame[*point] == [0.0; 3];
    let zeros: Vec<_> = (0..frame.len()).filter(is_zero).collect();
    if zeros.is_empty() {
        return zeros;
    }
    let moving: Vec<_> =
        (0..frame.len()).filter(|point| !is_zero(point) && !is_lost(&frame[*point])).collect();
    let search = Nearest::new(moving.iter().map(|&point| points[point]));
    let nearest =
        |place| search.within(place, f64::INFINITY).map(|(found, gap)| (moving[found], gap));
    let pairs = zeros.iter().filter_map(|&zero| Some((zero, nearest(points[zero])?)));
    let mut pairs: Vec<_> = pairs.collect();
    let reach = 2.0 * search.spacing().max(quantile(pairs.iter().map(|pair| pair.1.1), 0.0));
    pairs.retain(|&(_, (_, gap))| gap <= reach);

    // Small displacements that were rounded to few digits are zero here and there, and rightly so.
    let resolution = [0, 1].map(|axis| {
        let mut values: Vec<_> =
            moving.iter().map(|&point| frame[point][axis]).chain([0.0]).collect();
        values.sort_by(f64::total_cmp);
        values
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .filter(|&step| step > 0.0)
            .fold(f64::INFINITY, f64::min)
    });
    let jumps = |&(zero, (beside, gap)): &(usize, (usize, f64))| {
        let (beyond, _) = nearest([0, 1].map(|i| 2.0 * points[beside][i] - points[zero][i]))?;
        let [[u, v, _], [next_u, next_v, _]] = [frame[beside], frame[beyond]];
        let change = (next_u - u).hypot(next_v - v)
            * (gap / separation(points[beside], points[beyond])).max(1.0);
        (beyond != beside).then(|| u.hypot(v) > JUMP * (change + resolution[0].min(resolution[1])))
    };
    let votes: Vec<_> =
        pairs.iter().step_by(pairs.len().div_ceil(SAMPLED).max(1)).filter_map(jumps).collect();
    let jumping = votes.iter().filter(|&&jumps| jumps).count();
    if jumping > 0 && jumping as f64 >= JUMPING * votes.len() as f64 { zeros } else { Vec::new() }
}

impl Cloud {
    /// Marks masked zeros as lost. A point that never moves is masked in all frames if it is in one,
    /// since the jump does not show at small loads.
    pub fn remove_masked_zeros(&mut self) -> Option<FieldNote> {
        let masks: Vec<_> =
            self.frames.par_iter().map(|frame| masked_zeros(&self.points, frame)).collect();
        let mut is_masked = vec![false; self.points.len()];
        masks.iter().flatten().for_each(|&point| is_masked[point] = true);
        let points: Vec<_> = (0..is_masked.len()).filter(|&point| is_masked[point]).collect();
        let never_moves = |&&point: &&usize| {
            self.frames.iter().all(|f| f[point] == [0.0; 3] || is_lost(&f[point]))
        };
        let outside: Vec<usize> = points.iter().filter(never_moves).copied().collect();
        let mut values = 0;
        for (frame, mask) in self
            .frames
            .iter_mut()
            .zip(&masks)
            .filter(|(frame, _)| !points.is_empty() && !is_still(frame))
        {
            for &point in mask.iter().chain(&outside) {
                values += usize::from(!is_lost(&std::mem::replace(&mut frame[point], LOST)));
            }
        }
        (values > 0).then_some(FieldNote::ZerosMasked { points: points.len(), values })
    }
}
