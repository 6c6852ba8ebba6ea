//! The choices that decide a run's result.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::tape::Optimizer;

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

    /// Each start has a stream of its own, so that none depends on which others are computed.
    pub(super) fn random(&self, stream: usize) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(stream as u64);
        random
    }
}
