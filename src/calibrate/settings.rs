//! The choices that decide a run's result.

use std::ops::RangeInclusive;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::tape::Optimizer;
use crate::material::{Mechanism, Slider, Softening};
use crate::text::counted;
use crate::{Error, Result};

/// The search solves dense equations in all weights, which must fit into memory.
const MOST_WEIGHTS: usize = 4000;

/// The loss and the search.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Protocol {
    /// A loss that is weighted by the noise, and a search that starts from a linear law.
    Default,
    /// The published loss, stages and starts.
    Paper,
}

impl Protocol {
    pub(crate) const ALL: [Self; 2] = [Self::Default, Self::Paper];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::Paper => "paper",
        }
    }
}

/// Which law a training gives.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LawChoice {
    /// The networks if they fit clearly better, and else the linear law.
    #[default]
    Auto,
    /// The trained networks, even where a linear law fits as well.
    Networks,
    /// The best Prony series, or at finite strain the best classical hyper-viscoelastic law. No networks are
    /// trained.
    Linear,
}

impl LawChoice {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Networks => "networks",
            Self::Linear => "linear",
        }
    }
}

/// The theory in which a training states its law.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum KinematicsChoice {
    /// Finite strain if the strains of any test pass 5 %, and else small strain.
    #[default]
    Auto,
    /// The geometrically linear theory.
    Small,
    /// Large stretches and rotations.
    Finite,
}

impl KinematicsChoice {
    /// Stored runs that state no kinematics were begun at small strain.
    fn unstated() -> Self {
        Self::Small
    }
}

/// The form of the temperature shift.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ShiftChoice {
    /// The simplest form that no other fits clearly better than.
    #[default]
    Auto,
    /// The equation of Williams, Landel and Ferry.
    Wlf,
    /// Arrhenius's law.
    Arrhenius,
    /// A smooth monotone curve.
    Smooth,
}

impl ShiftChoice {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Wlf => "wlf",
            Self::Arrhenius => "arrhenius",
            Self::Smooth => "smooth",
        }
    }

    /// The tests must be at one temperature more than the form has parameters.
    pub(super) fn least_temperatures(self) -> usize {
        match self {
            Self::Auto => 1,
            Self::Arrhenius => 2,
            Self::Wlf => 3,
            Self::Smooth => 4,
        }
    }
}

/// The choices that decide a training's result. They are the flags of `viscogap train`.
///
/// ```
/// let mut settings = viscogap::Settings::default();
/// settings.law = viscogap::LawChoice::Networks;
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// Begin with [`Settings::of`] to get the other defaults of a protocol too.
    pub protocol: Protocol,
    /// Which law becomes the model.
    #[serde(default)]
    pub law: LawChoice,
    /// Small or finite strain.
    #[serde(default = "KinematicsChoice::unstated")]
    pub kinematics: KinematicsChoice,
    /// The mechanisms that the law has beside viscosity. `None` takes those that the data shows, an empty list
    /// gives viscoelasticity alone, and any other list forces its mechanisms.
    #[serde(default)]
    pub mechanisms: Option<Vec<Mechanism>>,
    /// The latest version of the model file that the law may need: 2 or 3.
    #[serde(default = "Settings::unstated_model_version")]
    pub model_version: u64,
    /// Fixes an elastic bulk modulus, in the first experiment's unit of stress.
    #[serde(default)]
    pub bulk_modulus: Option<f64>,
    /// The form of the temperature shift, where the tests call for one.
    #[serde(default)]
    pub shift: ShiftChoice,
    /// The temperature in °C at which a law with a shift is stated; `None` takes a tested one.
    #[serde(default)]
    pub reference_temperature: Option<f64>,
    /// Of the random starts.
    pub seed: u64,
    /// The number of random starts.
    pub starts: usize,
    /// The number of Maxwell branches; `None` leaves it to the protocol.
    pub branches: Option<usize>,
    /// The most branches that the search may choose.
    #[serde(default)]
    pub max_branches: Option<usize>,
    /// The neurons in each hidden layer.
    pub hidden: Vec<usize>,
    /// What descends from each start.
    pub optimizer: Optimizer,
    /// The most evaluations that the optimizer spends on one start.
    pub evaluations: usize,
    /// The paper's α, for its protocol only.
    pub smoothing: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self::of(Protocol::Default)
    }
}

impl Settings {
    pub(crate) const STARTS: RangeInclusive<usize> = 1..=10_000;
    pub(crate) const BRANCHES: RangeInclusive<usize> = 0..=32;
    /// Of a hidden layer.
    pub(crate) const WIDTH: RangeInclusive<usize> = 1..=64;
    pub(crate) const EVALUATIONS: RangeInclusive<usize> = 3..=1_000_000;
    pub(crate) const BULK_MODULUS: RangeInclusive<f64> = 1e-30..=1e30;
    /// In °C.
    pub(crate) const REFERENCE_TEMPERATURE: RangeInclusive<f64> = -270.0..=3000.0;
    pub(crate) const SMOOTHING: RangeInclusive<f64> = 0.0..=10.0;

    pub(crate) const MODEL_VERSIONS: RangeInclusive<u64> = 2..=3;

    /// Stored runs that state no version were begun when 2 was the latest.
    fn unstated_model_version() -> u64 {
        2
    }

    /// The defaults of a protocol.
    pub fn of(protocol: Protocol) -> Self {
        let (starts, width, evaluations) = match protocol {
            Protocol::Default => (12, 3, 40),
            Protocol::Paper => (10, 2, 3000),
        };
        Self {
            protocol,
            law: LawChoice::Auto,
            kinematics: KinematicsChoice::Auto,
            mechanisms: None,
            model_version: *Self::MODEL_VERSIONS.end(),
            bulk_modulus: None,
            shift: ShiftChoice::Auto,
            reference_temperature: None,
            seed: 0,
            starts,
            branches: None,
            max_branches: None,
            hidden: vec![width],
            optimizer: Optimizer::Slsqp,
            evaluations,
            smoothing: 0.0,
        }
    }

    /// The starts that are computed: none for a linear law.
    pub(crate) fn start_count(&self) -> usize {
        if self.law == LawChoice::Linear { 0 } else { self.starts }
    }

    /// Whether the law must have this mechanism or must not; `None` leaves it to the data.
    pub(super) fn demands(&self, mechanism: Mechanism) -> Option<bool> {
        let listed = self.mechanisms.as_ref().map(|list| list.contains(&mechanism));
        // Without networks as its rival, a slider would stand in for any nonlinear dashpot.
        let lacks_rival = mechanism == Mechanism::Yield && self.law == LawChoice::Linear;
        listed.or((self.model_version < 3 || lacks_rival).then_some(false))
    }

    fn check_mechanisms(&self) -> Result<()> {
        let refuse =
            |cause: &str, remedy: &str| Err(Error::input(cause).at("mechanisms").remedy(remedy));
        if !Self::MODEL_VERSIONS.contains(&self.model_version) {
            return Err(Error::input("the value is out of range")
                .at("model_version")
                .remedy("give 2 or 3"));
        }
        if self.demands(Mechanism::Viscous) == Some(true) {
            return refuse("viscosity is not among those to list", "set it with --branches");
        }
        for (mechanism, name) in
            [(Mechanism::Yield, Slider::NAME), (Mechanism::Mullins, Softening::NAME)]
        {
            if self.demands(mechanism) != Some(true) {
                continue;
            }
            if self.model_version < 3 {
                return refuse(
                    &format!("version 2 holds no {name}"),
                    "leave out --model-version or --mechanisms",
                );
            }
            if self.protocol == Protocol::Paper {
                return refuse(
                    &format!("the paper's law has no {name}"),
                    "leave out --protocol paper or --mechanisms",
                );
            }
        }
        if self.demands(Mechanism::Mullins) == Some(true)
            && self.kinematics == KinematicsChoice::Small
        {
            return refuse(
                "Mullins softening needs finite strain",
                "leave out --kinematics small or --mechanisms",
            );
        }
        Ok(())
    }

    /// The checks that need no data.
    pub(crate) fn check(&self) -> Result<()> {
        let widths = self.hidden.iter().map(|&width| ("hidden", width, Self::WIDTH));
        let counts = [
            ("starts", self.starts, Self::STARTS),
            ("branches", self.branches.unwrap_or(0), Self::BRANCHES),
            ("max_branches", self.max_branches.unwrap_or(0), Self::BRANCHES),
            ("hidden", self.hidden.first().copied().unwrap_or(0), Self::WIDTH),
            ("evaluations", self.evaluations, Self::EVALUATIONS),
        ];
        let out_of_range = |key: &str, range: String| {
            Err(Error::input("the value is out of range").at(key).remedy(format!("give {range}")))
        };
        if let Some((key, _, range)) =
            counts.into_iter().chain(widths).find(|(_, n, range)| !range.contains(n))
        {
            return out_of_range(key, format!("{} to {}", range.start(), range.end()));
        }
        if !Self::SMOOTHING.contains(&self.smoothing) {
            return out_of_range("smoothing", format!("0 to {}", Self::SMOOTHING.end()));
        }
        if self.bulk_modulus.is_some_and(|modulus| !Self::BULK_MODULUS.contains(&modulus)) {
            return out_of_range(
                "bulk_modulus",
                "a positive modulus, in the unit of the stresses".into(),
            );
        }
        if self.reference_temperature.is_some_and(|at| !Self::REFERENCE_TEMPERATURE.contains(&at)) {
            return out_of_range("reference_temperature", "−270 to 3000, in °C".into());
        }
        self.check_mechanisms()?;
        let branches = self.branches.or((self.protocol == Protocol::Paper).then_some(1));
        if let Some((count, most)) =
            branches.zip(self.max_branches).filter(|(count, most)| count > most)
        {
            let cause = format!(
                "the law is to have {}, and at most {most}",
                counted(count, "branch", "branches")
            );
            return Err(Error::input(cause).remedy("give --branches or --max-branches, not both"));
        }
        match self.protocol {
            Protocol::Default if self.smoothing > 0.0 => Err(Error::input(
                "--smoothing belongs to the paper's loss",
            )
            .remedy("add --protocol paper, or leave it out: the default handles noise itself")),
            // The tests decide how many branches there are and how wide, so only the spring is known yet.
            Protocol::Default => self.check_size(0, &[]),
            Protocol::Paper if self.law == LawChoice::Linear => {
                Err(Error::input("the paper's protocol fits no linear law")
                    .remedy("leave out --protocol paper or --law linear"))
            }
            Protocol::Paper if self.bulk_modulus.is_some() => {
                Err(Error::input("the paper's protocol fixes no modulus")
                    .remedy("leave out --protocol paper or --bulk-modulus"))
            }
            Protocol::Paper
                if self.shift != ShiftChoice::Auto || self.reference_temperature.is_some() =>
            {
                Err(Error::input("the paper's protocol fits no temperature shift")
                    .remedy("leave out --protocol paper, or --shift and --reference-temperature"))
            }
            Protocol::Paper => Ok(()),
        }
    }

    /// Whether the default search can train networks with this many branches, whose hidden layers have
    /// these `widths`.
    pub(super) fn check_size(&self, branches: usize, widths: &[usize]) -> Result<()> {
        let of_network = |widths: &[usize]| {
            let between_layers: usize = widths.windows(2).map(|pair| pair[0] * pair[1]).sum();
            between_layers + 6 * widths.iter().sum::<usize>()
        };
        let weights = of_network(&self.hidden) + 2 * branches * of_network(widths);
        if self.start_count() == 0 || weights <= MOST_WEIGHTS {
            return Ok(());
        }
        let branches = counted(branches, "branch", "branches");
        Err(Error::input(format!(
            "the networks would have about {weights} weights with {branches}, and the search takes \
             {MOST_WEIGHTS}"
        ))
        .remedy("ask for fewer with --hidden or --branches, or add --protocol paper"))
    }

    /// Each start has a stream of its own, so that none depends on which others are computed.
    pub(super) fn random(&self, stream: usize) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(stream as u64);
        random
    }
}
