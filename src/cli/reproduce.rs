//! `reproduce`: the paper's study, from its specimens to a table of results.

use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use super::{console, options, progress};
use crate::run::study::{DataSet, Request};
use crate::{Protocol, Result, Settings};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap reproduce --out study
  viscogap reproduce --protocol paper --only uniaxial-ideal,both-noisy --starts 3

After an interruption, the same command goes on where it stopped.")]
pub(super) struct Arguments {
    /// The folder for models/ and figures/, and for the work in runs/study/
    #[arg(long, value_name = "DIR", default_value = ".", value_parser = options::folder())]
    out: PathBuf,
    /// How to train; `paper` smooths noisy data as the paper does, and `default,paper` does both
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

impl ValueEnum for DataSet {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(self.name().into())
    }
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let Arguments { out, protocol, only, starts, evaluations, seed, recipes, shard, merge, .. } =
        arguments;
    let sets =
        DataSet::ALL.into_iter().filter(|set| only.is_empty() || only.contains(set)).collect();
    let share = options::share(shard, merge);
    let request =
        Request { out, protocols: protocol, sets, starts, evaluations, seed, recipes, share };
    request.run(&progress::observer(), &|table| console::print(table))
}
