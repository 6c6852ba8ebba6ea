//! The strains and rates that a full-field test covers.

use super::{EquilibriumGap, tensor_at};
use crate::material::{CalibratedRange, LoadRange};
use crate::math::plane_norm;

impl EquilibriumGap<'_> {
    /// Calls `visit` for each point in each frame, with the point's area and what it covers alone.
    fn visit_samples(&self, mut visit: impl FnMut(f64, CalibratedRange)) {
        let times = &self.experiment.times;
        for (points, strains) in self.strains(self.displacements()) {
            for (index, point) in points.iter().enumerate() {
                for (frame, time) in times.iter().enumerate() {
                    let earlier = frame.saturating_sub(1);
                    let [strain, before] =
                        [frame, earlier].map(|at| tensor_at(&strains, index, at));
                    let change = plane_norm([0, 1, 2].map(|k| strain[k] - before[k]));
                    let (interval, area) = (time - times[earlier], strain[0] + strain[1]);
                    let sample = CalibratedRange {
                        max_strain: plane_norm(strain),
                        max_strain_rate: if frame > 0 { change / interval } else { 0.0 },
                        area_strain: [area.min(0.0), area.max(0.0)],
                        time: [interval, time - times[0]],
                    };
                    visit(point.area, sample);
                }
            }
        }
    }

    pub(super) fn covered_range(&self) -> CalibratedRange {
        let mut range = CalibratedRange::default();
        self.visit_samples(|_, sample| range = range.union(sample));
        range
    }

    /// The share of the specimen's area, averaged over the frames, that leaves `range`.
    pub fn share_outside(&self, range: &CalibratedRange) -> f64 {
        let (mut outside, mut all) = (0.0, 0.0);
        self.visit_samples(|area, sample| {
            all += area;
            outside += area * f64::from(LoadRange::from(&sample).leaves(range));
        });
        outside / all
    }
}
