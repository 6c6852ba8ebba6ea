//! From points that a camera followed to an experiment: cropped, mended, meshed and tared.

use super::cloud::{Cloud, Mending, Neighbours, triangulate};
use super::nearest::Nearest;
use super::surface::MendedPoints;
use super::{
    CameraClock, FieldRepair, FieldTest, ForceLog, Reference, Setup, boundaries, limits, reference,
    seams,
};
use crate::math::statistics::range;
use crate::mesh::Mesh;
use crate::notice::{FieldNote, FieldWarning, Notices};
use crate::{Error, Result};

/// Points this many spacings outside the region still help to mend those inside.
const MARGIN: f64 = 5.0;

#[derive(Debug, Clone)]
pub(crate) struct PointMotion {
    /// In the camera's axes.
    pub cloud: Cloud,
    pub clock: CameraClock,
    /// `None` if it is to be found from the force.
    pub reference: Option<Reference>,
    /// What notices call each frame.
    pub frame_names: Vec<String>,
    /// Whether the camera's y points down: as the user states, and as is usual for the program.
    pub y_down: Option<bool>,
    pub usually_y_down: bool,
    /// A mesh to map the points onto, and where its origin lies in the camera's axes.
    pub mesh: Option<(Mesh, [f64; 2])>,
}

impl PointMotion {
    pub(super) fn build(
        mut self,
        setup: &Setup,
        forces: &ForceLog,
        notices: &mut Notices,
    ) -> Result<FieldTest> {
        if setup.repairs.allows(FieldRepair::MaskedZeros) {
            notices.add_all(self.cloud.remove_masked_zeros());
        }
        let rising = self.clock.rising_times();
        reference::count_from_first(
            setup,
            &mut self.cloud,
            self.reference.as_ref(),
            &self.clock,
            forces,
            notices,
        )?;
        let welded = self.mesh.as_mut().map(|(mesh, _)| seams::weld(mesh, None, setup, notices));
        let setup = welded.as_ref().unwrap_or(setup);
        let alignment = self.clock.align(setup, forces, &self.cloud, notices)?;
        let is_stereo = self.cloud.is_stereo();
        self.cloud.select_frames(&alignment.frames);
        self.keep_frames(&alignment.frames);
        self.crop(setup)?;
        let tracked = self.cloud.tracked_frames();
        self.cloud.select_frames(&tracked);
        self.leave_out_lost_frames(&tracked, (setup, &rising), notices);
        let flipped = self.orient();
        if flipped {
            notices.add(FieldNote::AxisReversed);
        }

        let points = self.mend(setup, &rising, notices)?;
        let times = self.clock.times;
        let mut experiment = points.without_strays(setup, &rising, |points| match &self.mesh {
            Some((mesh, _)) => {
                limits::SAMPLES.check(mesh.nodes.len() * times.len())?;
                points.onto_mesh(setup, mesh.clone(), times.clone(), flipped)
            }
            None => points.joined(setup, times.clone(), flipped),
        })?;
        boundaries::drop_unused(setup, &mut experiment)?;
        if !experiment.displacements.values().iter().all(|u| u.abs() < 1e100) {
            let cause = "the displacements collapse the specimen to a line or a point";
            return Err(Error::of_key("displacements", cause)
                .remedy("check that they are displacements, not positions"));
        }
        experiment.refuse_inverted(setup, &rising)?;

        experiment.rig.is_stereo = Some(is_stereo);
        experiment.synchronised = alignment.synchronised;
        let logged: Vec<_> = experiment.times.iter().map(|time| time + alignment.delay).collect();
        forces.apply(&mut experiment, alignment.delay);
        forces.find_zero(setup, &mut experiment, &logged);
        Ok(experiment)
    }

    /// Keeps the times and names of the frames that the cloud has kept.
    fn keep_frames(&mut self, kept: &[usize]) {
        self.clock.times = kept.iter().map(|&frame| self.clock.times[frame]).collect();
        self.frame_names = kept.iter().map(|&frame| self.frame_names[frame].clone()).collect();
    }

    fn leave_out_lost_frames(
        &mut self,
        kept: &[usize],
        (setup, rising): (&Setup, &[f64]),
        notices: &mut Notices,
    ) {
        let names = &self.frame_names;
        if let Some(first) = (0..names.len()).find(|&at| kept.get(at) != Some(&at)) {
            let frame = setup.frame_number(rising, self.clock.times[first]);
            let (count, first) = (names.len() - kept.len(), names[first].clone());
            notices.add(FieldWarning::FramesLost { count, first, frame });
        }
        self.keep_frames(kept);
    }

    fn crop(&mut self, setup: &Setup) -> Result<()> {
        let (cloud, [region_x, region_y]) = (&mut self.cloud, setup.region);
        let bounds = [0, 1].map(|axis| range(cloud.points.iter().map(|point| point[axis])));
        let margin = MARGIN * Nearest::new(cloud.points.iter().copied()).spacing();
        let within = |value: f64, range: Option<[f64; 2]>| {
            range.is_none_or(|[low, high]| (low - margin..=high + margin).contains(&value))
        };
        cloud.retain_points(|[x, y]| within(x, region_x) && within(y, region_y));
        if cloud.points.is_empty() && setup.region != [None; 2] {
            return Err(boundaries::empty_region(bounds));
        }
        Ok(())
    }

    /// Makes y point up, and lays a given mesh over the points. Returns whether y was reversed.
    fn orient(&mut self) -> bool {
        let flipped = match &mut self.mesh {
            None => self.y_down.unwrap_or(self.usually_y_down),
            Some((mesh, origin)) => {
                let ([x0, y0], points) = (*origin, Nearest::new(self.cloud.points.iter().copied()));
                let reach = points.spacing();
                let covered = |sign: f64| {
                    let near = |&&[x, y]: &&[f64; 2]| {
                        points.within([x0 + x, y0 + sign * y], reach).is_some()
                    };
                    mesh.nodes.iter().filter(near).count()
                };
                // A mesh may have been drawn in the camera's own axes.
                let flipped = self
                    .y_down
                    .unwrap_or_else(|| self.usually_y_down && covered(-1.0) > covered(1.0));
                let y0 = if flipped { -y0 } else { y0 };
                mesh.nodes.iter_mut().for_each(|[x, y]| (*x, *y) = (*x + x0, *y + y0));
                flipped
            }
        };
        if flipped {
            self.cloud.mirror();
        }
        flipped
    }

    /// Takes the cloud, fills its lost points, replaces its outliers and removes its rigid motion.
    fn mend(
        &mut self,
        setup: &Setup,
        rising: &[f64],
        notices: &mut Notices,
    ) -> Result<MendedPoints> {
        let too_few = |cause: &str| {
            Error::of_key("displacements", cause).remedy("look at a frame with `viscogap inspect`")
        };
        let mut cloud = std::mem::take(&mut self.cloud);
        let triangulation = triangulate(&cloud.points)
            .ok_or_else(|| too_few("the measured points span no area"))?;
        let neighbours = Neighbours::new(&triangulation.mesh);
        let repairs = cloud.mend(&neighbours, Mending::allowed_by(&setup.repairs));
        self.leave_out_lost_frames(&repairs.frames, (setup, rising), notices);
        let complete = repairs.complete.iter().filter(|&&complete| complete).count();
        if repairs.frames.is_empty() || complete < 3 {
            return Err(too_few("too few points are tracked through the frames"));
        }
        let (points, frames) = (cloud.points.len(), repairs.frames.len());
        let (filled, outliers, left_out) = (repairs.filled, repairs.outliers, points - complete);
        notices.add(FieldNote::PointsMended { points, frames, filled, outliers, left_out });
        if 10 * (filled + outliers) > points * frames || 5 * complete < 4 * points {
            notices.add(FieldWarning::ManyPointsLost);
        }
        if setup.repairs.allows(FieldRepair::RigidMotion) {
            let [shift, degrees] = cloud.remove_rigid_motion(&repairs.complete);
            notices.add(FieldNote::RigidMotionRemoved {
                shift,
                unit: setup.units.length.clone(),
                degrees,
            });
        }
        Ok(MendedPoints { cloud, triangulation, neighbours, complete: repairs.complete })
    }
}
