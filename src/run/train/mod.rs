//! Training into a folder, with a checkpoint for each start.

#[cfg(feature = "python")]
pub(crate) mod finished;
mod replaced;
mod stored;

use std::path::{Path, PathBuf};

use super::folder::{Folder, RUNS};
use super::load::Input;
use super::lock::Access;
use super::progress::ProgressMonitor;
use super::starts::Numbered;
use super::{Cancellation, Event, Observer, Task, Trained, during, generate, load, starts};
use crate::calibrate::findings::BOUNDING_FILES;
use crate::calibrate::{self, Monitor, Settings};
use crate::experiment::Experiment;
use crate::formats::checkpoint::{self, Plan};
use crate::formats::synthetic::EXPERIMENT;
use crate::notice::{LawNote, LawWarning};
use crate::{Error, Findings, Model, Result, report};

pub(crate) const MODEL: &str = "model.json";
/// The built-in recipe of the example that needs no name.
pub(crate) const PAPER_EXAMPLE: &str = "uniaxial";

pub(crate) struct Request<'a> {
    /// With none, those of the stored run, or else an example.
    pub experiments: &'a [Input<Experiment>],
    /// A built-in recipe.
    pub example: Option<&'a str>,
    /// `None` for a new folder under runs/, or with `resume` the latest.
    pub folder: Option<&'a Path>,
    /// Gives the settings, from those of the stored run if there is one.
    pub settings: &'a (dyn Fn(Option<&Settings>) -> Settings + Sync),
    /// The bytes that the adjoint may keep.
    pub memory: usize,
    pub resume: bool,
    pub force: bool,
    pub share: Share,
}

/// What one process does of a run.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Share {
    Whole,
    /// `[i, n]`: the starts whose index modulo `n` is `i`.
    Shard([u32; 2]),
    /// The finish, from the starts of all shards.
    Merge,
}

pub(crate) enum Outcome {
    Trained(Box<Trained>),
    /// The best law so far. Its model is written, and the run can be resumed.
    Interrupted(#[cfg_attr(not(feature = "python"), expect(dead_code))] Box<Trained>),
    FinishedEarlier,
    ShardStored,
}

impl Share {
    pub(super) fn access(self) -> Access {
        if matches!(self, Self::Shard(_)) { Access::Shared } else { Access::Alone }
    }
}

impl Request<'_> {
    fn continues(&self) -> bool {
        self.resume || self.share != Share::Whole
    }

    /// Returns the run's folder too.
    pub fn run(
        &self,
        cancellation: &Cancellation,
        observer: Observer,
    ) -> Result<(PathBuf, Outcome)> {
        let latest = (self.resume && self.folder.is_none()).then(stored::latest).flatten();
        let path = self.folder.or(latest.as_deref());
        let folder = Folder::claim(path, "train", self.share.access(), observer)?;
        let stored = stored::plan(&folder.path, self)?;
        if stored.is_none() && (self.resume || self.share == Share::Merge) {
            if self.experiments.is_empty() && self.example.is_none() {
                return Err(Error::input("there is no run to go on with")
                    .in_file(path.unwrap_or(Path::new(RUNS)))
                    .remedy(
                        "give a run's folder with --out, or name the experiments to begin one",
                    ));
            }
            if self.share == Share::Whole {
                observer(Event::Notice(&LawNote::NewRun.into()));
            }
        }
        let (plan, experiments) = self.plan(&folder, stored.as_ref(), observer)?;
        if let Some(stored) = &stored {
            stored::check_same(&folder.path, stored, &plan)?;
            if stored::has_finished(&folder.path) {
                return Ok((folder.path.clone(), Outcome::FinishedEarlier));
            }
        }
        let outcome = self.train_and_write(&folder, &plan, &experiments, cancellation, observer);
        if let Some(kept) = replaced::find(&folder.path) {
            let (file, backup) = ("run".to_owned(), kept.display().to_string());
            observer(Event::Notice(&LawNote::FileKept { file, backup }.into()));
        }
        Ok((folder.path.clone(), outcome?))
    }

    fn train_and_write(
        &self,
        folder: &Folder,
        plan: &Plan,
        experiments: &[Experiment],
        cancellation: &Cancellation,
        observer: Observer,
    ) -> Result<Outcome> {
        let train = || self.train(folder, plan, experiments, cancellation, observer);
        let Some(trained) = during(Task::Training, observer, train)? else {
            return Ok(Outcome::ShardStored);
        };
        trained.model.save(folder.path.join(MODEL))?;
        if trained.findings.notices().contains(&LawWarning::Interrupted.into()) {
            return Ok(Outcome::Interrupted(Box::new(trained)));
        }
        write_results(&folder.path, &trained.model, &trained.findings)?;
        load::report_new_warnings(&trained.findings.notices, experiments, observer);
        replaced::discard(&folder.path)?;
        Ok(Outcome::Trained(Box::new(trained)))
    }

    fn plan(
        &self,
        folder: &Folder,
        stored: Option<&Plan>,
        observer: Observer,
    ) -> Result<(Plan, Vec<Experiment>)> {
        let settings = (self.settings)(stored.map(|plan| &plan.settings));
        settings.check()?;
        let (inputs, example) = match stored {
            Some(stored) if self.experiments.is_empty() && self.example.is_none() => {
                (stored::experiments(&folder.path, stored)?, stored.example.as_deref())
            }
            _ => (self.experiments.to_vec(), self.example.filter(|&name| name != PAPER_EXAMPLE)),
        };
        let experiments = match inputs[..] {
            [] => {
                let file = Input::File(provide_example(folder, example, observer)?);
                load::experiments(&[file], observer)?
            }
            _ => load::experiments(&inputs, observer)?,
        };
        let paths = inputs.iter().map(Input::path);
        // JSON holds only text, and a later `--resume` may be given the paths again.
        let absolute = |path: &Path| {
            std::path::absolute(path)
                .unwrap_or_else(|_| path.to_owned())
                .display()
                .to_string()
                .into()
        };
        let fingerprint = |each: &Experiment| format!("{:016x}", each.fingerprint());
        let mut fingerprints: Vec<String> = experiments.iter().map(fingerprint).collect();
        // A run folder of release 1 knows its data without an estimated delay.
        for ((own, stored), path) in fingerprints
            .iter_mut()
            .zip(stored.iter().flat_map(|plan| &plan.fingerprints))
            .zip(paths.clone())
        {
            let unaligned = || {
                crate::formats::experiment::read_with(path, true)?.converted(&experiments[0].units)
            };
            if own != stored && unaligned().is_ok_and(|each| fingerprint(&each) == *stored) {
                own.clone_from(stored);
            }
        }
        let plan = Plan {
            settings,
            experiments: paths.map(absolute).collect(),
            example: example.map(str::to_owned),
            fingerprints,
            units: Some(experiments[0].units.model_units()),
        };
        Ok((plan, experiments))
    }

    /// `None` for a shard.
    fn train(
        &self,
        folder: &Folder,
        plan: &Plan,
        experiments: &[Experiment],
        cancellation: &Cancellation,
        observer: Observer,
    ) -> Result<Option<Trained>> {
        let path = &folder.path;
        let (mut ended, missing) = self.stored_starts(path, plan.settings.start_count())?;
        let calibration =
            calibrate::prepare(experiments, &plan.settings, self.memory, cancellation)?;
        folder.in_turn(|| match stored::plan(path, self)? {
            // Another shard may have begun the run meanwhile.
            Some(stored) => stored::check_same(path, &stored, plan),
            None => replaced::set_aside(path).and_then(|()| plan.write(path)),
        })?;

        let is_shard = matches!(self.share, Share::Shard(_));
        let work = missing.len() as f64 + if is_shard { 0.0 } else { calibration.finishing_work() };
        let monitor = ProgressMonitor::new(work, cancellation, |progress| {
            observer(Event::Progress(progress))
        });
        ended.extend(starts::compute(&*calibration, &missing, &monitor, &|index, start| {
            checkpoint::write_start(path, index, start)?;
            observer(Event::StartEnded(index, &start.history));
            Ok(())
        })?);
        if is_shard {
            return if monitor.interrupted() {
                Err(interrupted(path, "the starts that ended are stored"))
            } else {
                Ok(None)
            };
        }
        match starts::finish(&*calibration, experiments, &plan.settings, ended, &monitor) {
            Err(_) if monitor.interrupted() => Err(interrupted(path, "there is no model yet")),
            finished => finished.map(Some),
        }
    }

    /// Of this process's share of the starts, those that have ended, and the indices of the others.
    fn stored_starts(&self, folder: &Path, count: usize) -> Result<(Numbered, Vec<usize>)> {
        let [own, shards] = if let Share::Shard(shard) = self.share { shard } else { [0, 1] };
        let (mut ended, mut missing) = (Vec::new(), Vec::new());
        for index in (own as usize..count).step_by(shards as usize) {
            match if self.force { None } else { checkpoint::read_start(folder, index)? } {
                Some(start) => ended.push((index, start)),
                None => missing.push(index),
            }
        }
        if self.share == Share::Merge && !missing.is_empty() {
            let list: Vec<String> = missing.iter().map(usize::to_string).collect();
            return Err(Error::input(format!("these starts are missing: {}", list.join(", ")))
                .in_file(folder)
                .remedy(
                    "start S belongs to shard S mod N: run those shards again, or use --resume",
                ));
        }
        Ok((ended, missing))
    }
}

/// Writes all that goes with a finished `model`: its bounding laws, its record and its report.
fn write_results(folder: &Path, model: &Model, findings: &Findings) -> Result<()> {
    let mut bounds = findings.bounding_models(model).into_iter().flatten().zip(BOUNDING_FILES);
    bounds.try_for_each(|(bound, name)| bound.save(folder.join(name)))?;
    report::write_run(folder, findings)
}

pub(crate) fn interrupted(folder: &Path, state: &str) -> Error {
    Error::failure(format!("interrupted; {state}")).in_file(folder).remedy("go on with --resume")
}

/// The experiment file of an example, generated unless the run's folder holds it.
fn provide_example(folder: &Folder, name: Option<&str>, observer: Observer) -> Result<PathBuf> {
    let data =
        folder.path.join(name.map_or("example".to_owned(), |name| format!("example-{name}")));
    let file = data.join(EXPERIMENT);
    folder.in_turn(|| match file.exists() {
        true => Ok(file),
        false => generate::example(name.unwrap_or(PAPER_EXAMPLE), &data, observer),
    })
}
