//! Summing displacements that count from a later frame than the first.

use super::{Cloud, Mending, Neighbours, is_still, triangulate};

impl Cloud {
    /// Adds to each frame the total of the last of the `references` before it, point by point. `order`
    /// lists the frames by their `times`. Returns how many values of the references it mended first,
    /// since a lost point or an outlier there would stay in all later frames.
    pub fn accumulate(
        &mut self,
        order: &[usize],
        times: &[f64],
        references: &[usize],
        mending: Mending,
    ) -> usize {
        let mut is_reference = vec![false; self.frames.len()];
        references.iter().for_each(|&frame| is_reference[frame] = true);
        let neighbours = triangulate(&self.points).map(|joined| Neighbours::new(&joined.mesh));
        let mended =
            neighbours.map_or(0, |neighbours| self.mend_only(&is_reference, &neighbours, mending));
        let mut origin = vec![[0.0; 3]; self.points.len()];
        for (at, &frame) in order.iter().enumerate() {
            // A new reference image that is exported itself holds zeros. Its own step was never
            // measured, and is taken to continue the one before.
            if let [.., before, last] = order[..at]
                && is_reference[last]
                && !is_reference[before]
                && is_still(&self.frames[frame])
            {
                let ahead = (times[frame] - times[last]) / (times[last] - times[before]);
                for (origin, earlier) in origin.iter_mut().zip(&self.frames[before]) {
                    let step = [0, 1, 2].map(|i| ahead * (origin[i] - earlier[i]));
                    *origin =
                        [0, 1, 2].map(|i| origin[i] + if step[i].is_nan() { 0.0 } else { step[i] });
                }
            }
            for (u, origin) in self.frames[frame].iter_mut().zip(&origin) {
                *u = [0, 1, 2].map(|i| u[i] + origin[i]);
            }
            if is_reference[frame] {
                origin.clone_from(&self.frames[frame]);
            }
        }
        mended
    }
}
