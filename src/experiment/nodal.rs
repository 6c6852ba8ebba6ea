//! Displacements that are given at the nodes of a mesh. They are taken exactly as they stand.

use super::cut::join_cuts;
use super::{FieldTest, ForceLog, Setup, boundaries};
use crate::Result;
use crate::math::Matrix;
use crate::mesh::Mesh;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct NodalMotion {
    pub mesh: Mesh,
    /// Strictly rising.
    pub times: Vec<f64>,
    /// Row `2 node + axis`, a column for each frame.
    pub displacements: Matrix,
}

impl NodalMotion {
    pub(super) fn build(self, setup: &Setup, forces: &ForceLog) -> Result<FieldTest> {
        let mut experiment = setup.experiment(self.mesh, self.times, self.displacements);
        experiment.keep_frames(setup.frames_within(&experiment.times)?);
        experiment.boundaries = boundaries::resolve(setup, &experiment.mesh, 0.0)?;
        let cuts = boundaries::cut_to_region(setup, &mut experiment.mesh, false)?;
        join_cuts(&experiment.mesh, &mut experiment.boundaries, cuts);
        boundaries::drop_unused(setup, &mut experiment)?;

        let delay = forces.delay;
        let times: Vec<_> =
            experiment.times.iter().map(|time| time + delay.unwrap_or(0.0)).collect();
        let [start, end] = forces.span();
        let spare = delay.map_or(0.0, f64::abs).min((end - start) / 10.0);
        if times[0] < start - spare || times[times.len() - 1] > end + spare {
            return Err(forces.uncovered(&times, &setup.units.time));
        }
        // A log with a row at the time of each frame shares their clock.
        let is_logged = |time: &f64| {
            let after = forces.times.partition_point(|other| other < time);
            let mut nearest = forces.times.iter().skip(after.saturating_sub(1)).take(2);
            nearest.any(|other| (time - other).abs() <= 1e-6 * (end - start))
        };
        experiment.synchronised = delay.is_some() || times.iter().all(is_logged);
        forces.apply(&mut experiment, delay.unwrap_or(0.0));
        Ok(experiment)
    }
}
