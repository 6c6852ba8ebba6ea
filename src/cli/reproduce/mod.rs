//! `reproduce`: the paper's study, from its specimens to a table of results.

mod data;
mod results;
mod training;

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use data::{DataSet, Recipes};
use results::Outcome;

use super::destination::RUNS;
use super::simulate::{Output, simulate};
use super::train::MODEL;
use super::{console, options};
use crate::calibrate::Settings;
use crate::calibrate::findings::Findings;
use crate::fem::record::Compared;
use crate::formats::recipe::read_material;
use crate::formats::run;
use crate::{Error, Result};

/// The smoothing of the loss with which the paper trains on noisy data.
const PAPER_SMOOTHING: &str = "0.8";

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap reproduce --out study
  viscogap reproduce --protocol paper --only uniaxial-ideal,both-noisy --starts 3

After an interruption, the same command goes on where it stopped.")]
pub(super) struct Arguments {
    /// The folder for models/ and figures/, and for the work in runs/study/
    #[arg(long, value_name = "DIR", default_value = ".", value_parser = options::folder())]
    out: PathBuf,
    /// How to train; `default,paper` does both
    #[arg(long, value_enum, value_delimiter = ',', default_value = "default")]
    protocol: Vec<Protocol>,
    /// The data sets to train on [default: all six]
    #[arg(long, value_enum, value_delimiter = ',', value_name = "SETS")]
    only: Vec<DataSet>,
    /// Starts for each data set [default: the protocol's]
    #[arg(long, value_name = "N", value_parser = options::within(Settings::STARTS))]
    starts: Option<usize>,
    /// The optimizer's evaluations for each start [default: the protocol's]
    #[arg(long, value_name = "N", value_parser = options::within(Settings::EVALUATIONS))]
    evaluations: Option<usize>,
    /// The seed of the starts; the data stay the same
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// A folder with a uniaxial.toml, biaxial.toml and validation.toml to use instead of ours
    #[arg(long, value_name = "DIR")]
    recipes: Option<PathBuf>,
    /// Compute only share I (from 0) of N of each data set's starts, as a task of a job array
    #[arg(long, value_name = "I/N", value_parser = options::shard, conflicts_with = "merge")]
    shard: Option<[u32; 2]>,
    /// Finish from the starts that the shards computed
    #[arg(long)]
    merge: bool,
    /// Has no effect: unlike train, a study always goes on where it stopped
    #[arg(long = "resume")]
    _resume: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Protocol {
    /// As `train` without options
    Default,
    /// As `train --protocol paper`, with the paper's smoothing on noisy data
    Paper,
}

fn name_of(choice: &impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

struct Study {
    arguments: Arguments,
    recipes: Recipes,
    work: PathBuf,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let recipes = Recipes::read(arguments.recipes.as_deref())?;
    let work = arguments.out.join(RUNS).join("study");
    recipes.claim(&work)?;
    let study = Study { arguments, recipes, work };
    let Arguments { out, protocol, only, shard, .. } = &study.arguments;
    let sets = DataSet::value_variants().iter().filter(|set| only.is_empty() || only.contains(set));
    let mut failures = Vec::new();
    for (&protocol, &set) in protocol.iter().flat_map(|p| sets.clone().map(move |set| (p, set))) {
        let name = format!("{} ({} protocol)", name_of(&set), name_of(&protocol));
        console::tell(format!("Data set {name}"));
        // One data set's failure must not cost a night's work on the others.
        if let Err(error) = study.complete(protocol, set) {
            console::tell(format!("error: {error}"));
            failures.push((name, error.is_bad_input()));
        }
    }
    if shard.is_none() {
        console::print(results::write_table(out)?)?;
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

impl Study {
    fn complete(&self, protocol: Protocol, set: DataSet) -> Result<()> {
        let Arguments { out, shard, .. } = &self.arguments;
        let folder = self.folder(protocol, set);
        let outcome = match Outcome::read(&folder)? {
            Some(outcome) => outcome,
            None => {
                self.train(protocol, set, &folder)?;
                if shard.is_some() {
                    return Ok(());
                }
                self.validate(protocol, set, &folder)?
            }
        };
        if shard.is_some() {
            return Ok(());
        }
        set.specimens().try_for_each(|each| results::publish_specimen(out, &self.work, each))?;
        outcome.publish(out, &folder, set.figures())?;
        // The table must match the models beside it, even if the study goes no further.
        results::write_table(out).map(drop)
    }

    /// Other settings get another folder, so that a short trial never stands in for the study.
    fn folder(&self, protocol: Protocol, set: DataSet) -> PathBuf {
        let Arguments { starts, evaluations, seed, .. } = self.arguments;
        let mut name = name_of(&protocol);
        name.extend(starts.map(|starts| format!("-starts-{starts}")));
        name.extend(evaluations.map(|count| format!("-evaluations-{count}")));
        name.extend((seed != 0).then(|| format!("-seed-{seed}")));
        self.work.join(name).join(name_of(&set))
    }

    fn train(&self, protocol: Protocol, set: DataSet, folder: &Path) -> Result<()> {
        let Arguments { starts, evaluations, seed, shard, merge, .. } = self.arguments;
        let task = shard.map_or("main".to_owned(), |[index, count]| format!("{index}-of-{count}"));
        let experiments = set.specimens().map(|each| self.recipes.provide(each, &self.work, &task));
        let mut options = vec![format!("--seed={seed}")];
        options.extend(starts.map(|starts| format!("--starts={starts}")));
        options.extend(evaluations.map(|count| format!("--evaluations={count}")));
        if protocol == Protocol::Paper {
            options.push("--protocol=paper".to_owned());
            options.extend(set.is_noisy().then(|| format!("--smoothing={PAPER_SMOOTHING}")));
        }
        options.push(match shard {
            Some([index, count]) => format!("--shard={index}/{count}"),
            None => if merge { "--merge" } else { "--resume" }.to_owned(),
        });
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
        let summary = simulate(&problem, &materials, None, &Output::default(), &target)?;
        let outcome = Outcome {
            protocol: name_of(&protocol),
            data_set: name_of(&set),
            seed: self.arguments.seed,
            evaluations: self.arguments.evaluations,
            starts: findings.starts.len(),
            finished_starts: findings.starts.iter().filter(|start| start.finished).count(),
            training: training::total_cost(folder)?,
            iterations_per_step: summary.iterations_per_step,
            validation: summary.differences.expect("the solve had a reference"),
        };
        outcome.write(folder).map(|()| outcome)
    }
}
