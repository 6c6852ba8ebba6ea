//! From DIC frames and a machine's log to an experiment.

use super::clock::{self, Clock};
use super::description::{Description, YAxis};
use super::forces::ForceTable;
use super::frames::{self, Frames};
use super::surface::Survey;
use super::{boundaries, nodal};
use crate::Result;
use crate::experiment::cloud::{Cloud, Neighbours, triangulate};
use crate::experiment::mistakes::LOADED;
use crate::experiment::nearest::Nearest;
use crate::experiment::statistics::{peak, range};
use crate::experiment::{Experiment, limits};
use crate::mesh::Mesh;
use crate::text::rounded;

/// Points this many spacings outside the region still help to mend those inside.
const MARGIN: f64 = 5.0;

pub(super) fn load(description: &Description, forces: &mut ForceTable) -> Result<Experiment> {
    let mut given = nodal::given_mesh(description)?;
    let (mut cloud, mut frames) = frames::read(description)?;
    let mut clock = clock::read(description, &mut frames, forces)?;
    cloud.select_frames(&clock.frames);
    crop(description, &mut cloud)?;
    let tracked = cloud.tracked_frames();
    cloud.select_frames(&tracked);
    leave_out_other_frames(&tracked, &mut clock, &mut frames);
    let flipped = orient(description, &mut cloud, given.as_mut(), &mut frames);

    let survey = mend(description, cloud, &mut clock, &mut frames)?;
    let times: Vec<_> = clock.frames.iter().map(|&frame| clock.times[frame]).collect();
    let mut experiment = match given {
        Some(mesh) => {
            limits::SAMPLES.check(mesh.nodes.len() * times.len())?;
            survey.onto_mesh(description, mesh, times, flipped)?
        }
        None => survey.joined(description, times, flipped)?,
    };
    experiment.notes.splice(..0, frames.notes);
    experiment.warnings.splice(..0, frames.warnings);
    boundaries::settle(description, &mut experiment)?;
    if !experiment.displacements.values().iter().all(|u| u.abs() < 1e100) {
        return Err(description
            .error("displacements", "the displacements collapse the specimen to a line or a point")
            .remedy("check that their columns hold displacements, not positions"));
    }

    experiment.synchronised = clock.synchronised;
    let logged: Vec<_> = experiment.times.iter().map(|time| time + clock.delay).collect();
    forces.apply(&mut experiment, &logged)?;
    find_zero(description, forces, &mut experiment, &logged)?;
    Ok(experiment)
}

fn crop(description: &Description, cloud: &mut Cloud) -> Result<()> {
    let region = description.displacements.region.unwrap_or_default();
    let bounds = [0, 1].map(|axis| range(cloud.points.iter().map(|point| point[axis])));
    let margin = MARGIN * Nearest::new(cloud.points.iter().copied()).spacing();
    let within = |value: f64, range: Option<[f64; 2]>| {
        range.is_none_or(|[low, high]| (low - margin..=high + margin).contains(&value))
    };
    cloud.retain_points(|[x, y]| within(x, region.x) && within(y, region.y));
    if cloud.points.is_empty() && description.displacements.region.is_some() {
        return Err(boundaries::empty_region(description, bounds));
    }
    Ok(())
}

/// `kept` holds positions among the frames in use.
fn leave_out_other_frames(kept: &[usize], clock: &mut Clock, frames: &mut Frames) {
    if let Some(first) = (0..clock.frames.len()).find(|&at| kept.get(at) != Some(&at)) {
        frames.warnings.push(format!(
            "Frames that have lost too many points were left out: {}, the first of them {}.",
            clock.frames.len() - kept.len(),
            frames.files[clock.frames[first]].file_name().unwrap_or_default().display()
        ));
    }
    clock.frames = kept.iter().map(|&at| clock.frames[at]).collect();
}

/// Makes y point up, and lays a given mesh over the points. Returns whether y was reversed.
fn orient(
    description: &Description,
    cloud: &mut Cloud,
    mesh: Option<&mut Mesh>,
    frames: &mut Frames,
) -> bool {
    let stated = description.displacements.y_axis.map(|axis| axis == YAxis::Down);
    let flipped = match mesh {
        None => stated.unwrap_or(frames.y_down),
        Some(mesh) => {
            let [x0, y0] =
                description.mesh.as_ref().and_then(|keys| keys.origin).unwrap_or_default();
            let points = Nearest::new(cloud.points.iter().copied());
            let reach = points.spacing();
            let covered = |sign: f64| {
                let near =
                    |&&[x, y]: &&[f64; 2]| points.within([x0 + x, y0 + sign * y], reach).is_some();
                mesh.nodes.iter().filter(near).count()
            };
            // A mesh may have been drawn in the camera's own axes.
            let flipped = stated.unwrap_or_else(|| frames.y_down && covered(-1.0) > covered(1.0));
            let y0 = if flipped { -y0 } else { y0 };
            mesh.nodes.iter_mut().for_each(|[x, y]| (*x, *y) = (*x + x0, *y + y0));
            flipped
        }
    };
    if flipped {
        cloud.mirror();
        frames.notes.push("The y axis of the frames points down, and was reversed.".to_owned());
    }
    flipped
}

fn mend(
    description: &Description,
    mut cloud: Cloud,
    clock: &mut Clock,
    frames: &mut Frames,
) -> Result<Survey> {
    let too_few = |cause: &str| {
        description.error("displacements", cause).remedy("look at a frame with `viscogap inspect`")
    };
    let triangulation =
        triangulate(&cloud.points).ok_or_else(|| too_few("the measured points span no area"))?;
    let neighbours = Neighbours::new(&triangulation.mesh);
    let repairs = cloud.mend(&neighbours);
    leave_out_other_frames(&repairs.frames, clock, frames);
    let complete = repairs.complete.iter().filter(|&&complete| complete).count();
    if repairs.frames.is_empty() || complete < 3 {
        return Err(too_few("too few points are tracked through the frames"));
    }
    let (points, count) = (cloud.points.len(), repairs.frames.len());
    frames.notes.push(format!(
        "Of {points} points in {count} frames, {} lost values were filled and {} outliers replaced \
         from their neighbours; {} points were left out as stray or lost too often.",
        repairs.filled,
        repairs.outliers,
        points - complete
    ));
    if 10 * (repairs.filled + repairs.outliers) > points * count || 5 * complete < 4 * points {
        frames.warnings.push(
            "Many points are lost or wrong; keep to the well-tracked part with `region` and `end` \
             in [displacements]."
                .to_owned(),
        );
    }
    let [shift, angle] = cloud.remove_rigid_motion(&repairs.complete).map(rounded);
    let unit = &description.units.length;
    frames.notes.push(format!("Rigid motion of up to {shift} {unit} and {angle}° was removed."));
    Ok(Survey { cloud, triangulation, neighbours, complete: repairs.complete })
}

/// Makes force and displacement count from the same state, unless `offset` says where that is.
fn find_zero(
    description: &Description,
    forces: &ForceTable,
    experiment: &mut Experiment,
    logged: &[f64],
) -> Result<()> {
    if description.forces.offset.is_some() || logged.len() == 1 {
        return Ok(());
    }
    let first = forces.readings(logged[0])?;
    if experiment.starts_at_reference() {
        experiment.tare(&first);
    } else {
        // The log may reach back to before the loading, where the reference image was taken.
        let highest = experiment.greatest_force();
        let start = forces.span()?[0];
        let idle = forces.readings(start)?;
        let load = |readings: &[f64]| {
            readings.iter().zip(&idle).map(|(now, idle)| (now - idle).abs()).fold(0.0, f64::max)
        };
        if peak(&idle) <= LOADED * highest && load(&first) > 0.0 {
            experiment.tare(&idle);
            let interval = logged[1] - logged[0];
            let unloaded = load(&forces.readings(logged[0] - interval)?) <= 0.1 * load(&first);
            if unloaded
                && logged[0] - interval >= start
                && description.displacements.start.is_none()
            {
                experiment.prepend_reference(experiment.times[0] - interval);
            }
        }
    }
    experiment.remove_slack();
    Ok(())
}
