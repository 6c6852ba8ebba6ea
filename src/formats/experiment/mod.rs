//! The experiment file, and the way from the files that it names to an [`Experiment`].

mod arrays;
mod curve;
mod description;
mod draft;
mod file;
mod forces;
mod frames;
mod names;
mod native;
mod nodal;
mod origins;
mod shift;
mod steering;
mod sweep;
#[cfg(test)]
mod tests;
mod times;

use std::path::Path;

pub(crate) use arrays::of_arrays;
use description::{Description, YAxis};
pub(crate) use draft::{Known, draft};
use file::ExperimentFile;
use forces::ForceTable;

use super::table::SheetKey;
use crate::Result;
use crate::experiment::{
    Experiment, Motion, PointMotion, Recording, Reference, Setup, ShiftTable, place_master_curves,
};
use crate::notice::{Notices, ReadingWarning};

/// An error without a file of its own concerns the experiment file.
pub(crate) fn read(path: &Path) -> Result<Experiment> {
    read_with(path, false)
}

/// See [`Setup::keeps_clocks`].
pub(crate) fn read_with(path: &Path, keeps_clocks: bool) -> Result<Experiment> {
    assemble(ExperimentFile::read(path)?, None, keeps_clocks)
}

/// `motion` takes the place of the files of displacements.
fn assemble(
    file: ExperimentFile,
    motion: Option<Motion>,
    keeps_clocks: bool,
) -> Result<Experiment> {
    let ExperimentFile { common, field, curves, sweeps, shift } = file;
    let shift_table = shift.map(|keys| keys.read(&common)).transpose()?;
    let master = shift_table.as_ref().and_then(ShiftTable::reference);
    let mut taken: Vec<String> = field.iter().map(|_| common.name.clone()).collect();
    // A curve or a sweep goes by the name of its file, with a number if another has that name.
    let mut name = |given: &Option<String>, file: &str, sheet: &Option<SheetKey>| {
        let mut stem = common.locate(file).file_stem().unwrap_or_default().display().to_string();
        stem.extend(sheet.iter().map(|sheet| format!(", {sheet}")));
        let name = given.clone().unwrap_or(stem);
        let earlier = taken.iter().filter(|other| **other == name).count();
        taken.push(name.clone());
        if earlier == 0 { name } else { format!("{name} ({})", earlier + 1) }
    };
    let curves =
        curves.iter().map(|keys| keys.read(name(&keys.name, &keys.file, &keys.sheet), &common));
    let curves = curves.collect::<Result<_>>()?;
    let sweeps = sweeps
        .iter()
        .map(|keys| keys.read(name(&keys.name, &keys.file, &keys.sheet), &common, master));
    let mut sweeps = sweeps.collect::<Result<Vec<_>>>()?;
    place_master_curves(&mut sweeps);
    let field = field
        .map(|description| recording(description, motion, keeps_clocks)?.build())
        .transpose()?;
    Ok(Experiment::new(common.name, common.units, field, curves, sweeps)
        .with_shift_table(shift_table))
}

fn recording(
    description: Description,
    given: Option<Motion>,
    keeps_clocks: bool,
) -> Result<Recording> {
    let setup = Setup { keeps_clocks, ..description.setup()? };
    let mut table = ForceTable::read(&description)?;
    let mut notices = Notices::default();
    let motion = match (given, description.nodal_file()) {
        (Some(Motion::Points(motion)), _) => {
            let keys = &description.displacements;
            Motion::Points(PointMotion {
                reference: keys.reference.clone(),
                y_down: Some(keys.y_axis == Some(YAxis::Down)),
                ..motion
            })
        }
        (Some(nodal), _) => nodal,
        (None, Some(file)) => Motion::Nodal(nodal::read(&description, file, &mut notices)?),
        (None, None) => Motion::Points(points(&description, &mut table, &mut notices)?),
    };
    let forces = table.into_log(&mut notices)?;
    if description.has_unknown_thickness {
        notices.add(ReadingWarning::ThicknessPlaceholder);
    }
    Ok(Recording { setup, motion, forces, notices })
}

fn points(
    description: &Description,
    forces: &mut ForceTable,
    notices: &mut Notices,
) -> Result<PointMotion> {
    let origin = description.mesh.as_ref().and_then(|keys| keys.origin).unwrap_or_default();
    let mesh = nodal::given_mesh(description, notices)?.map(|mesh| (mesh, origin));
    let (cloud, mut frames) = frames::read(description)?;
    let clock = times::read(description, &mut frames, forces)?;
    notices.add_all(frames.notices);
    let names = frames.files.iter().map(|file| file.file_name().unwrap_or_default());
    Ok(PointMotion {
        cloud,
        clock,
        reference: match frames.are_summed {
            true => Some(Reference::First),
            false => description.displacements.reference.clone(),
        },
        frame_names: names.map(|name| name.display().to_string()).collect(),
        y_down: description.displacements.y_axis.map(|axis| axis == YAxis::Down),
        usually_y_down: frames.y_down,
        mesh,
    })
}
