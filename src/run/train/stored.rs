//! The run that a folder holds: going on with it, and never replacing it unasked.

use std::path::{Path, PathBuf};

use super::{MODEL, Request};
use crate::calibrate::findings::{BOUNDING_FILES, Findings};
use crate::formats::checkpoint::{self, Plan, SETTINGS, STARTS};
use crate::formats::run::Record;
use crate::report::{HISTORY, REPORT};
use crate::run::folder::RUNS;
use crate::run::load::Input;
use crate::units::ModelUnits;
use crate::{Error, Experiment, Model, Result};

pub(super) const RESULTS: [&str; 8] = [
    REPORT,
    MODEL,
    BOUNDING_FILES[0],
    BOUNDING_FILES[1],
    Findings::FILE,
    HISTORY,
    STARTS,
    SETTINGS,
];

/// The run that is to go on, if there is one.
pub(super) fn plan(folder: &Path, request: &Request) -> Result<Option<Plan>> {
    // Looked for before the plan, which another shard may be writing just now.
    let taken = RESULTS.into_iter().find(|name| folder.join(name).exists());
    let plan = if request.continues() { Plan::read(folder)? } else { None };
    plan.iter().try_for_each(|plan| plan.settings.check()).map_err(|error| {
        error.in_file(&folder.join(SETTINGS)).remedy("restore the file, or begin anew with --force")
    })?;
    match taken {
        Some(name) if plan.is_none() && !request.force => {
            let resume = if folder.join(SETTINGS).exists() {
                ", --resume to go on with its run,"
            } else {
                ""
            };
            Err(Error::input(format!("the folder already holds {name}"))
                .in_file(folder)
                .remedy(format!("give another --out{resume} or --force to replace it")))
        }
        _ => Ok(plan),
    }
}

/// The files that a run began with.
pub(super) fn experiments(folder: &Path, plan: &Plan) -> Result<Vec<Input<Experiment>>> {
    if plan.experiments.iter().any(|path| path.as_os_str().is_empty()) {
        return Err(Error::input(
            "the run began with experiments from Python, which it has not stored",
        )
        .in_file(folder)
        .remedy("give them to `viscogap.train` again, with `out` and `resume=True`"));
    }
    Ok(Input::files(&plan.experiments))
}

pub(super) fn has_finished(folder: &Path) -> bool {
    folder.join(REPORT).exists() && folder.join(MODEL).exists()
}

/// The folder under runs/ whose run began last.
pub(super) fn latest() -> Option<PathBuf> {
    let dated = Path::new(RUNS).read_dir().ok()?.flatten().filter_map(|entry| {
        Some((entry.path().join(SETTINGS).metadata().ok()?.modified().ok()?, entry.path()))
    });
    dated.max().map(|(_, folder)| folder)
}

/// Refuses to mix starts of different settings or data.
pub(super) fn check_same(folder: &Path, stored: &Plan, plan: &Plan) -> Result<()> {
    let [before, now] = [stored, plan].map(|plan| serde_json::json!(plan.settings));
    let changed = before.as_object().into_iter().flatten().find(|(key, value)| now[key] != **value);
    let error = match changed {
        Some((key, value)) => {
            Error::input(format!("the run began with {value}, not {}", now[key])).at(key)
        }
        None if stored.fingerprints != plan.fingerprints => {
            Error::input("the run began with other data").at("fingerprints")
        }
        None => match units(folder, stored).zip(plan.units.as_ref()) {
            Some((before, now)) if before != *now => Error::input(format!(
                "the run began with data in {} and {}, not in {} and {}",
                before.stress, before.time, now.stress, now.time
            ))
            .at("units"),
            _ => return Ok(()),
        },
    };
    Err(error.in_file(&folder.join(SETTINGS)).remedy("go on as it began, or give another --out"))
}

/// The units that a run began with. Where its plan does not state them, the laws that it has stored do.
fn units(folder: &Path, plan: &Plan) -> Option<ModelUnits> {
    plan.units.clone().or_else(|| {
        let mut starts = (0..plan.settings.start_count())
            .filter_map(|index| Some(checkpoint::read_start(folder, index).ok()??.model));
        let finished = || Model::load(folder.join(MODEL)).ok().filter(|_| has_finished(folder));
        starts.next().or_else(finished).map(|model| model.units)
    })
}
