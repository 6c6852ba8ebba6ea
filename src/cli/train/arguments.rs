//! The flags of `train`, and the settings that they give.

use std::path::PathBuf;

use crate::calibrate::tape::Optimizer;
use crate::calibrate::{Protocol, Settings};
use crate::cli::options::{self, Memory, within};
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap train                                   the built-in example
  viscogap train experiment.toml --out runs/pom
  viscogap train slow.toml fast.toml --branches 3
  viscogap train --out runs/pom --resume           after an interruption
  viscogap train experiment.toml --protocol paper --starts 3")]
pub(in crate::cli) struct Arguments {
    /// Experiment files of one material [default: a generated example]
    #[arg(value_name = "EXPERIMENT")]
    pub experiments: Vec<PathBuf>,
    /// The folder for the model, the report and the figures [default: a new one under runs/]
    #[arg(long, value_name = "DIR", value_parser = options::folder())]
    pub out: Option<PathBuf>,
    /// The seed of the random starts [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Random starts [default: 12; 10 in the paper's protocol]
    #[arg(long, value_name = "N", value_parser = within(Settings::STARTS))]
    starts: Option<usize>,
    /// Maxwell branches [default: chosen from the data; 1 in the paper's protocol]
    #[arg(long, value_name = "N", value_parser = within(Settings::BRANCHES))]
    branches: Option<usize>,
    /// Neurons in each hidden layer, as in 2,2 [default: 3; 2 in the paper's protocol]
    #[arg(long, value_name = "WIDTHS", value_delimiter = ',', value_parser = within(Settings::WIDTH))]
    hidden: Option<Vec<usize>>,
    /// What descends from each start: slsqp, adam or lbfgs [default: slsqp]
    #[arg(long, value_name = "NAME", value_parser = optimizer)]
    optimizer: Option<Optimizer>,
    /// The optimizer's evaluations for each start [default: 40; 3000 in the paper's protocol]
    #[arg(long, value_name = "N", value_parser = within(Settings::EVALUATIONS))]
    evaluations: Option<usize>,
    /// default, or paper for the published loss, stages and starts
    #[arg(long, value_name = "NAME", value_parser = protocol)]
    protocol: Option<Protocol>,
    /// In the paper's protocol, the smoothing of nodal forces; the paper takes 0.8 for noisy data
    #[arg(long, value_name = "ALPHA", value_parser = options::smoothing, allow_negative_numbers = true)]
    smoothing: Option<f64>,
    #[command(flatten)]
    pub memory: Memory,
    /// Go on with the run in DIR, or with the latest under runs/
    #[arg(long)]
    pub resume: bool,
    /// Replace the run in DIR
    #[arg(long, requires = "out", conflicts_with_all = ["resume", "shard", "merge"])]
    pub force: bool,
    /// Compute only share I (from 0) of N of the starts, as a task of a job array
    #[arg(long, value_name = "I/N", requires = "out", value_parser = options::shard, conflicts_with = "merge")]
    pub shard: Option<[u32; 2]>,
    /// Finish from the starts that the shards computed
    #[arg(long, requires = "out")]
    pub merge: bool,
}

fn optimizer(name: &str) -> std::result::Result<Optimizer, &'static str> {
    match name.to_lowercase().replace('-', "").as_str() {
        "slsqp" => Ok(Optimizer::Slsqp),
        "adam" => Ok(Optimizer::Adam),
        "lbfgs" => Ok(Optimizer::Lbfgs),
        _ => Err("give slsqp, adam or lbfgs"),
    }
}

fn protocol(name: &str) -> std::result::Result<Protocol, &'static str> {
    match name {
        "default" => Ok(Protocol::Default),
        "paper" => Ok(Protocol::Paper),
        _ => Err("give default or paper"),
    }
}

impl Arguments {
    pub fn continues(&self) -> bool {
        self.resume || self.merge || self.shard.is_some()
    }

    /// Flags that are left out come from `stored`, else from the protocol.
    pub fn settings(&self, stored: Option<&Settings>) -> Result<Settings> {
        let usual = || Settings::of(self.protocol.unwrap_or(Protocol::Default));
        let base = stored.cloned().unwrap_or_else(usual);
        let settings = Settings {
            protocol: self.protocol.unwrap_or(base.protocol),
            seed: self.seed.unwrap_or(base.seed),
            starts: self.starts.unwrap_or(base.starts),
            branches: self.branches.or(base.branches),
            hidden: self.hidden.clone().unwrap_or(base.hidden),
            optimizer: self.optimizer.unwrap_or(base.optimizer),
            evaluations: self.evaluations.unwrap_or(base.evaluations),
            smoothing: self.smoothing.unwrap_or(base.smoothing),
        };
        if settings.smoothing > 0.0 && settings.protocol == Protocol::Default {
            return Err(Error::input("--smoothing belongs to the paper's loss").remedy(
                "add --protocol paper, or leave it out: the default handles noise itself",
            ));
        }
        settings.check_size()?;
        Ok(settings)
    }
}
