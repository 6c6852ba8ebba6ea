//! The experiment file, and the way from the files that it names to an [`Experiment`].

mod boundaries;
mod clock;
mod description;
mod draft;
mod forces;
mod frames;
mod measured;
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
use crate::experiment::statistics::rounded;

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
    experiment.notes.push(summary(&experiment));
    experiment.warnings.extend(experiment.mistakes());
    experiment.warnings.extend(description.has_unknown_thickness.then(|| {
"`thickness` is still the placeholder that `init` wrote, so all stresses are off by the true \
         thickness in mm.".to_owned()
}));
    experiment.warnings.dedup();
    Ok(experiment)
}

fn summary(experiment: &Experiment) -> String {
    let Experiment { mesh, times, units, .. } = experiment;
    let [first, last] = [times[0], times[times.len() - 1]].map(rounded);
    format!(
        "The experiment has {} nodes, {} elements and {} frames from {first} to {last} {}.",
        mesh.nodes.len(),
        mesh.elements.len(),
        times.len(),
        units.time
    )
}
