//! The choices that decide a run's result.

use std::ops::RangeInclusive;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::tape::Optimizer;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Protocol {
    Default,
    Paper,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub protocol: Protocol,
    pub seed: u64,
    pub starts: usize,
    /// `None` leaves the number to the protocol.
    pub branches: Option<usize>,
    pub hidden: Vec<usize>,
    pub optimizer: Optimizer,
    /// The most that the optimizer spends on one start.
    pub evaluations: usize,
    /// The paper's α.
    pub smoothing: f64,
}

impl Settings {
    pub const STARTS: RangeInclusive<usize> = 1..=10_000;
    pub const BRANCHES: RangeInclusive<usize> = 0..=32;
    /// Of a hidden layer.
    pub const WIDTH: RangeInclusive<usize> = 1..=64;
    pub const EVALUATIONS: RangeInclusive<usize> = 3..=1_000_000;
    pub const SMOOTHING: RangeInclusive<f64> = 0.0..=10.0;

    pub fn of(protocol: Protocol) -> Self {
        let (starts, width, evaluations) = match protocol {
            Protocol::Default => (12, 3, 40),
            Protocol::Paper => (10, 2, 3000),
        };
        Self {
            protocol,
            seed: 0,
            starts,
            branches: None,
            hidden: vec![width],
            optimizer: Optimizer::Slsqp,
            evaluations,
            smoothing: 0.0,
        }
    }

    /// For settings from a file, which no parser of flags has seen.
    pub fn check(&self) -> Result<()> {
        let widths_fit = self.hidden.iter().all(|width| Self::WIDTH.contains(width));
        let checks = [
            ("starts", Self::STARTS.contains(&self.starts)),
            ("branches", self.branches.is_none_or(|count| Self::BRANCHES.contains(&count))),
            ("hidden", widths_fit && !self.hidden.is_empty()),
            ("evaluations", Self::EVALUATIONS.contains(&self.evaluations)),
            ("smoothing", Self::SMOOTHING.contains(&self.smoothing)),
        ];
        match checks.into_iter().find(|&(_, fits)| !fits) {
            Some((key, _)) => Err(Error::input("the value is out of range").at(key)),
            None => Ok(()),
        }
    }

    /// The default search solves dense equations in all weights, which must fit into memory.
    pub fn check_size(&self) -> Result<()> {
        const MOST_WEIGHTS: usize = 4000;
        let between_layers: usize = self.hidden.windows(2).map(|pair| pair[0] * pair[1]).sum();
        let of_network = between_layers + 6 * self.hidden.iter().sum::<usize>();
        let weights = of_network * (1 + 2 * self.branches.unwrap_or(1));
        if self.protocol == Protocol::Default && weights > MOST_WEIGHTS {
            return Err(Error::input(format!(
                "the networks would have about {weights} weights, and the search takes {MOST_WEIGHTS}"
            ))
            .remedy("ask for fewer with --hidden or --branches, or add --protocol paper"));
        }
        Ok(())
    }

    /// Each start has a stream of its own, so that none depends on which others are computed.
    pub(super) fn random(&self, stream: usize) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(stream as u64);
        random
    }
}
