//! The experiment file, and the way from the files that it names to an [`Experiment`].

mod boundaries;
mod clock;
mod description;
mod draft;
mod forces;
mod frames;
mod measured;
mod names;
mod native;
mod nodal;
mod surface;
#[cfg(test)]
mod tests;

use std::path::Path;

use description::Description;
pub(crate) use draft::{Known, draft};
use forces::ForceTable;

use crate::Result;
use crate::experiment::Experiment;

pub(crate) fn load(path: &Path) -> Result<Experiment> {
    let description = Description::read(path)?;
    let mut forces = ForceTable::read(&description)?;
    forces.columns()?;
    let mut experiment = match description.nodal_file() {
        Some(file) => nodal::load(&description, file, &forces),
        None => measured::load(&description, &mut forces),
    }
    .map_err(|error| error.in_file(path))?;
    forces.check_loaded(&mut experiment)?;
    boundaries::measure_unseen_strip(&description, &mut experiment);
    experiment.warnings.extend(experiment.mistakes());
    if description.has_unknown_thickness {
        experiment.warnings.push(
            "`thickness` is still the placeholder that `init` wrote, so all stresses are off by \
             the true thickness in mm."
                .to_owned(),
        );
    }
    // Boundaries that share a column of forces have warned of it in turn.
    experiment.warnings.dedup();
    Ok(experiment)
}
