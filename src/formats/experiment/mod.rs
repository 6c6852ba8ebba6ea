//! The experiment file, and the way from the files that it names to a [`Recording`].

mod description;
mod draft;
mod forces;
mod frames;
mod names;
mod native;
mod nodal;
#[cfg(test)]
mod tests;
mod times;

use std::path::Path;

use description::{Description, YAxis};
pub(crate) use draft::{Known, draft};
use forces::ForceTable;

use crate::Result;
use crate::experiment::{Motion, PointMotion, Recording};
use crate::notice::{Notices, Warning};

/// An error without a file of its own concerns the experiment file.
pub(crate) fn read(path: &Path) -> Result<Recording> {
    let description = Description::read(path)?;
    let setup = description.setup()?;
    let mut table = ForceTable::read(&description)?;
    // A misnamed column should not wait until all frames have been read.
    table.columns()?;
    let mut notices = Notices::default();
    let motion = match description.nodal_file() {
        Some(file) => Motion::Nodal(nodal::read(&description, file)?),
        None => Motion::Points(points(&description, &mut table, &mut notices)?),
    };
    let forces = table.into_log(&mut notices)?;
    if description.has_unknown_thickness {
        notices.add(Warning::ThicknessPlaceholder);
    }
    Ok(Recording { setup, motion, forces, notices })
}

fn points(
    description: &Description,
    forces: &mut ForceTable,
    notices: &mut Notices,
) -> Result<PointMotion> {
    let origin = description.mesh.as_ref().and_then(|keys| keys.origin).unwrap_or_default();
    let mesh = nodal::given_mesh(description)?.map(|mesh| (mesh, origin));
    let (cloud, mut frames) = frames::read(description)?;
    let clock = times::read(description, &mut frames, forces)?;
    notices.add_all(frames.notices);
    let names = frames.files.iter().map(|file| file.file_name().unwrap_or_default());
    Ok(PointMotion {
        cloud,
        clock,
        frame_names: names.map(|name| name.display().to_string()).collect(),
        y_down: description.displacements.y_axis.map(|axis| axis == YAxis::Down),
        usually_y_down: frames.y_down,
        mesh,
    })
}
