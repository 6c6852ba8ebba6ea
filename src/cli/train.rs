//! `train`: from experiments to a folder with the law and its report.

use std::path::{Path, PathBuf};

use super::options::{self, Memory, within};
use super::{console, progress};
use crate::report::{self, REPORT};
use crate::run::load::Input;
use crate::run::train::{MODEL, Outcome, PAPER_EXAMPLE, Request, interrupted};
use crate::run::{Cancellation, Observer};
use crate::{
    Experiment, Findings, KinematicsChoice, LawChoice, Mechanism, Model, Optimizer, Protocol,
    Result, Settings, ShiftChoice,
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap train                                   the paper's specimen, a linear material
  viscogap train --example nonlinear               a material that only the networks fit
  viscogap train experiment.toml --out runs/pom
  viscogap train rubber.toml --bulk-modulus 2000
  viscogap train cycles.toml --mechanisms mullins
  viscogap train slow.toml fast.toml --branches 3
  viscogap train dma.toml --shift wlf --reference-temperature 20 --max-branches 12
  viscogap train --out runs/pom --resume           after an interruption
  viscogap train experiment.toml --protocol paper --starts 3")]
pub(crate) struct Arguments {
    /// Experiment files of one material [default: a generated example]
    #[arg(value_name = "EXPERIMENT")]
    experiments: Vec<PathBuf>,
    /// The example to generate and train on, instead of experiments [default: paper]
    #[arg(long, value_enum, value_name = "NAME", conflicts_with = "experiments")]
    example: Option<Example>,
    /// The folder for the model, the report and the figures [default: a new one under runs/]
    #[arg(long, value_name = "DIR", value_parser = options::folder())]
    pub out: Option<PathBuf>,
    /// Which law becomes model.json [default: auto]
    #[arg(long, value_enum, value_name = "NAME")]
    law: Option<LawChoice>,
    /// Small or finite strain [default: auto]
    #[arg(long, value_enum, value_name = "NAME")]
    kinematics: Option<KinematicsChoice>,
    /// What the law has beside viscosity: auto takes what the data shows, none gives viscoelasticity
    /// alone, and a list of yield and mullins forces those [default: auto]
    #[arg(long, value_name = "auto|none|LIST", value_parser = mechanisms)]
    mechanisms: Option<MechanismChoice>,
    /// With 2, search only among the laws that version 2 of the model file holds [default: 3]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(Settings::MODEL_VERSIONS))]
    model_version: Option<u64>,
    /// Fix an elastic bulk modulus, in the first experiment's unit of stress [default: fitted, or
    /// assumed for an incompressible material]
    #[arg(long, value_name = "K", value_parser = options::modulus, allow_negative_numbers = true)]
    bulk_modulus: Option<f64>,
    /// The form of the temperature shift [default: auto]
    #[arg(long, value_enum, value_name = "NAME")]
    shift: Option<ShiftChoice>,
    /// State a law with a shift at this temperature, in °C [default: a tested one, near 23 °C]
    #[arg(long, value_name = "T", value_parser = options::reference_temperature, allow_hyphen_values = true)]
    reference_temperature: Option<f64>,
    /// The seed of the random starts [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Random starts [default: 12; 10 in the paper's protocol]
    #[arg(long, value_name = "N", value_parser = within(Settings::STARTS))]
    starts: Option<usize>,
    /// Maxwell branches [default: chosen from the data; 1 in the paper's protocol]
    #[arg(long, value_name = "N", value_parser = within(Settings::BRANCHES))]
    branches: Option<usize>,
    /// The most Maxwell branches that the search may choose [default: 8, or 32 with sweeps or a shift]
    #[arg(long, value_name = "N", value_parser = within(Settings::BRANCHES))]
    max_branches: Option<usize>,
    /// Neurons in each hidden layer, as in 2,2 [default: 3; 2 in the paper's protocol]
    #[arg(long, value_name = "WIDTHS", value_delimiter = ',', value_parser = within(Settings::WIDTH))]
    hidden: Option<Vec<usize>>,
    /// What descends from each start: slsqp, adam or lbfgs [default: slsqp]
    #[arg(long, value_name = "NAME", value_parser = optimizer)]
    optimizer: Option<Optimizer>,
    /// The optimizer's evaluations for each start, at most [default: 40; 3000 in the paper's protocol]
    #[arg(long, value_name = "N", value_parser = within(Settings::EVALUATIONS))]
    evaluations: Option<usize>,
    /// The loss and the search [default: default]
    #[arg(long, value_enum, value_name = "NAME")]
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
    force: bool,
    /// Compute only share I (from 0) of N of the starts, as a task of a job array
    #[arg(long, value_name = "I/N", requires = "out", value_parser = options::shard, conflicts_with = "merge")]
    shard: Option<[u32; 2]>,
    /// Finish from the starts that the shards computed
    #[arg(long, requires = "out")]
    merge: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Example {
    /// The paper's uniaxial specimen, of a linear material
    Paper,
    /// A stiffening spring and a dashpot that thins with stress
    Nonlinear,
    /// A rubber strip, stretched to twice its length
    Rubber,
    /// A polyamide strip, pulled past its yield point
    Yield,
    /// Tensile logs and DMA sweeps of an elastomer, at several temperatures
    Curves,
}

/// As [`Settings::mechanisms`]. A bare option of a list would make clap take several values.
#[derive(Clone)]
struct MechanismChoice(Option<Vec<Mechanism>>);

fn mechanisms(text: &str) -> std::result::Result<MechanismChoice, &'static str> {
    let named = |name: &str| match name.trim() {
        "mullins" => Ok(Mechanism::Mullins),
        "yield" => Ok(Mechanism::Yield),
        _ => Err("give auto, none, or a list of yield and mullins"),
    };
    Ok(MechanismChoice(match text.to_lowercase().as_str() {
        "auto" => None,
        // Python's empty list comes as an empty text.
        "none" | "" => Some(Vec::new()),
        list => Some(list.split(',').map(named).collect::<std::result::Result<_, _>>()?),
    }))
}

fn optimizer(name: &str) -> std::result::Result<Optimizer, &'static str> {
    match name.to_lowercase().replace('-', "").as_str() {
        "slsqp" => Ok(Optimizer::Slsqp),
        "adam" => Ok(Optimizer::Adam),
        "lbfgs" => Ok(Optimizer::Lbfgs),
        _ => Err("give slsqp, adam or lbfgs"),
    }
}

impl Arguments {
    /// Flags that are left out come from `stored`, else from the protocol.
    pub fn settings(&self, stored: Option<&Settings>) -> Settings {
        let usual = || Settings::of(self.protocol.unwrap_or(Protocol::Default));
        let base = stored.cloned().unwrap_or_else(usual);
        Settings {
            protocol: self.protocol.unwrap_or(base.protocol),
            law: self.law.unwrap_or(base.law),
            kinematics: self.kinematics.unwrap_or(base.kinematics),
            mechanisms: self.mechanisms.clone().map_or(base.mechanisms, |choice| choice.0),
            model_version: self.model_version.unwrap_or(base.model_version),
            bulk_modulus: self.bulk_modulus.or(base.bulk_modulus),
            shift: self.shift.unwrap_or(base.shift),
            reference_temperature: self.reference_temperature.or(base.reference_temperature),
            seed: self.seed.unwrap_or(base.seed),
            starts: self.starts.unwrap_or(base.starts),
            branches: self.branches.or(base.branches),
            max_branches: self.max_branches.or(base.max_branches),
            hidden: self.hidden.clone().unwrap_or(base.hidden),
            optimizer: self.optimizer.unwrap_or(base.optimizer),
            evaluations: self.evaluations.unwrap_or(base.evaluations),
            smoothing: self.smoothing.unwrap_or(base.smoothing),
        }
    }

    /// Trains on `experiments`, in the place of the files that the arguments name.
    pub fn train_into_folder(
        &self,
        experiments: &[Input<Experiment>],
        cancellation: &Cancellation,
        observer: Observer,
    ) -> Result<(PathBuf, Outcome)> {
        let request = Request {
            experiments,
            example: self.example.map(|example| match example {
                Example::Paper => PAPER_EXAMPLE,
                Example::Nonlinear => "nonlinear",
                Example::Rubber => "rubber",
                Example::Yield => "yield",
                Example::Curves => crate::run::generate::CURVES,
            }),
            folder: self.out.as_deref(),
            settings: &|stored| self.settings(stored),
            memory: self.memory.bytes(),
            resume: self.resume,
            force: self.force,
            share: options::share(self.shard, self.merge),
        };
        request.run(cancellation, observer)
    }
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let experiments = Input::files(options::files(&arguments.experiments));
    match arguments.train_into_folder(
        &experiments,
        &progress::INTERRUPTION,
        &progress::observer(),
    )? {
        (folder, Outcome::Interrupted(_)) => {
            Err(interrupted(&folder, &format!("{MODEL} is the best model so far")))
        }
        (folder, Outcome::Trained(trained)) => {
            console::print(describe(&trained.model, &trained.findings) + &locations(&folder))
        }
        (folder, Outcome::FinishedEarlier) => {
            console::tell("The run has finished already.");
            console::print(locations(&folder))
        }
        (_, Outcome::ShardStored) => Ok(()),
    }
}

pub(crate) fn describe(model: &Model, findings: &Findings) -> String {
    let mut lines = findings.notices.note_texts();
    lines.push(findings.ending.clone());
    format!("{}\n{}\n\n", report::inspection::model(model).text(), lines.join("\n"))
}

fn locations(folder: &Path) -> String {
    format!("Model:  {}\nReport: {}\n", folder.join(MODEL).display(), folder.join(REPORT).display())
}
