//! The paper's study, from its specimens to a table of results.

mod data;
mod results;
mod training;

use std::path::{Path, PathBuf};

pub(crate) use data::DataSet;
use data::Recipes;
use results::Outcome;

use super::folder::{Folder, RUNS};
use super::simulate::{Output, Solve};
use super::train::{MODEL, Share};
use super::{Event, Observer};
use crate::calibrate::Protocol;
use crate::calibrate::findings::Findings;
use crate::fem::record::Compared;
use crate::formats::recipe::read_material;
use crate::formats::run;
use crate::{Error, Result};

/// The smoothing of the loss with which the paper trains on noisy data.
const PAPER_SMOOTHING: &str = "0.8";

pub(crate) struct Request {
    /// The folder for models/, figures/ and runs/study/.
    pub out: PathBuf,
    pub protocols: Vec<Protocol>,
    pub sets: Vec<DataSet>,
    /// `None` for the protocol's own.
    pub starts: Option<usize>,
    pub evaluations: Option<usize>,
    pub seed: u64,
    /// A folder with recipes to use instead of the built-in ones.
    pub recipes: Option<PathBuf>,
    pub share: Share,
}

struct Study<'a> {
    request: &'a Request,
    recipes: Recipes,
    work: &'a Path,
    observer: Observer<'a>,
}

impl Request {
    /// Goes on where an earlier call stopped. `on_table` gets the table of all results so far,
    /// also where some data sets fail.
    pub fn run(&self, observer: Observer, on_table: &dyn Fn(&str) -> Result<()>) -> Result<()> {
        let recipes = Recipes::read(self.recipes.as_deref())?;
        let work = self.out.join(RUNS).join("study");
        let folder = Folder::claim(Some(&work), "", self.share.access(), observer)?;
        folder.in_turn(|| recipes.claim(&work))?;
        let study = Study { request: self, recipes, work: &work, observer };
        let mut failures = Vec::new();
        for (&protocol, &set) in
            self.protocols.iter().flat_map(|p| self.sets.iter().map(move |set| (p, set)))
        {
            let name = format!("{} ({} protocol)", set.name(), protocol.name());
            observer(Event::DataSet(&name));
            // One data set's failure must not cost a night's work on the others.
            if let Err(error) = study.complete(protocol, set) {
                observer(Event::DataSetFailed(&error));
                failures.push((name, error.is_bad_input()));
            }
        }
        if !matches!(self.share, Share::Shard(_)) {
            on_table(&results::write_table(&self.out)?)?;
        }
        let (names, bad_input): (Vec<_>, Vec<_>) = failures.into_iter().unzip();
        if names.is_empty() {
            return Ok(());
        }
        let cause = format!("the study lacks {}", names.join(", "));
        let error =
            if bad_input.contains(&false) { Error::failure(cause) } else { Error::input(cause) };
        Err(error.remedy("mend the cause named above and run the command again"))
    }
}

impl Study<'_> {
    fn complete(&self, protocol: Protocol, set: DataSet) -> Result<()> {
        let (out, folder) = (&self.request.out, self.folder(protocol, set));
        let earlier = Outcome::read(&folder)?;
        if earlier.is_none() {
            self.train(protocol, set, &folder)?;
        }
        if matches!(self.request.share, Share::Shard(_)) {
            return Ok(());
        }
        let outcome = earlier.map_or_else(|| self.validate(protocol, set, &folder), Ok)?;
        set.specimens().try_for_each(|each| results::publish_specimen(out, self.work, each))?;
        outcome.publish(out, &folder, set.figures())?;
        // The table must match the models beside it, even if the study goes no further.
        results::write_table(out).map(drop)
    }

    /// Other settings get another folder, so that a short trial never stands in for the study.
    fn folder(&self, protocol: Protocol, set: DataSet) -> PathBuf {
        let Request { starts, evaluations, seed, .. } = *self.request;
        let mut name = protocol.name().to_owned();
        name.extend(starts.map(|starts| format!("-starts-{starts}")));
        name.extend(evaluations.map(|count| format!("-evaluations-{count}")));
        name.extend((seed != 0).then(|| format!("-seed-{seed}")));
        self.work.join(name).join(set.name())
    }

    fn train(&self, protocol: Protocol, set: DataSet, folder: &Path) -> Result<()> {
        let Request { starts, evaluations, seed, share, .. } = *self.request;
        let (task, role) = match share {
            Share::Shard([index, count]) => {
                (format!("{index}-of-{count}"), Some(format!("--shard={index}/{count}")))
            }
            Share::Merge => ("main".to_owned(), Some("--merge".to_owned())),
            Share::Whole => {
                ("main".to_owned(), training::has_begun(folder).then(|| "--resume".to_owned()))
            }
        };
        let experiments =
            set.specimens().map(|each| self.recipes.provide(each, self.work, &task, self.observer));
        let mut options = vec![format!("--seed={seed}")];
        options.extend(starts.map(|starts| format!("--starts={starts}")));
        options.extend(evaluations.map(|count| format!("--evaluations={count}")));
        if protocol == Protocol::Paper {
            options.push("--protocol=paper".to_owned());
            options.extend(set.is_noisy().then(|| format!("--smoothing={PAPER_SMOOTHING}")));
        }
        options.extend(role);
        training::run(&experiments.collect::<Result<Vec<_>>>()?, &options, folder, &task)
    }

    fn validate(&self, protocol: Protocol, set: DataSet, folder: &Path) -> Result<Outcome> {
        let trained = folder.join(training::FOLDER);
        let findings: Findings = run::read(&trained)?
            .ok_or_else(|| Error::failure("training left no run.json").in_file(&trained))?;
        let problem = self.recipes.validation.problem()?;
        let materials = Compared {
            predicted: read_material(&trained.join(MODEL), &problem.units)?,
            reference: Some(self.recipes.validation.material()?),
        };
        let target = folder.join(results::VALIDATION);
        let solve = Solve {
            problem: &problem,
            materials: &materials,
            measured: None,
            output: &Output::default(),
            folder: Some(&target),
        };
        let summary = solve.run(&super::Cancellation::new(), self.observer)?.summary;
        let computed = || findings.starts.iter().filter(|start| start.was_computed());
        let outcome = Outcome {
            protocol: protocol.name().to_owned(),
            data_set: set.name().to_owned(),
            law: findings.law,
            seed: self.request.seed,
            evaluations: self.request.evaluations,
            starts: computed().count(),
            finished_starts: computed().filter(|start| start.finished).count(),
            training: training::total_cost(folder)?,
            iterations_per_step: summary.iterations_per_step,
            validation: summary.differences.expect("the solve had a reference"),
        };
        outcome.write(folder).map(|()| outcome)
    }
}
