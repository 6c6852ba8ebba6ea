//! Displacements that are given at the nodes of a mesh. They are taken as they stand, once seams are welded.

use super::cut::join_cuts;
use super::{FieldTest, ForceLog, Setup, boundaries, seams};
use crate::Result;
use crate::math::Matrix;
use crate::mesh::Mesh;
use crate::notice::Notices;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct NodalMotion {
    pub mesh: Mesh,
    /// Strictly rising.
    pub times: Vec<f64>,
    /// Row `2 node + axis`, a column for each frame.
    pub displacements: Matrix,
}

impl NodalMotion {
    pub(super) fn build(
        mut self,
        setup: &Setup,
        forces: &ForceLog,
        notices: &mut Notices,
    ) -> Result<FieldTest> {
        let setup =
            &seams::weld(&mut self.mesh, Some((&self.times, &self.displacements)), setup, notices);
        let pieces = seams::pieces(&self.mesh);
        let mut experiment = setup.experiment(self.mesh, self.times, self.displacements);
        let rising = experiment.times.clone();
        experiment.keep_frames(setup.frames_to_use(&rising)?);
        experiment.boundaries = boundaries::resolve(setup, &experiment.mesh, 0.0)?;
        let cuts = boundaries::cut_to_region(setup, &mut experiment.mesh, false)?;
        seams::refuse_loose_pieces(&experiment.mesh, &pieces)?;
        join_cuts(&experiment.mesh, &mut experiment.boundaries, cuts);
        boundaries::drop_unused(setup, &mut experiment)?;
        experiment.refuse_inverted(setup, &rising)?;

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
        // Nodal data is taken as it stands, unless the user asks for these.
        experiment.remove_slack_as_asked(&setup.repairs);
        Ok(experiment)
    }
}
