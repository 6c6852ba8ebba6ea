//! How many representative points stand for the tests, how many time steps they take, and which
//! specimens have levels of their own.

use crate::calibrate::term::{LeastSquares, Peers, Terms, TestKind};
use crate::material::Law;

/// The time steps that a response should take.
struct Effort {
    /// Beyond these, the substeps get fewer, down to one a frame.
    of_point: usize,
    of_all: usize,
    /// The limits of their number.
    points: [usize; 2],
}

const COARSE: Effort = Effort { of_point: 200, of_all: 6_000, points: [32, 256] };
const FINE: Effort = Effort { of_point: 1000, of_all: 24_000, points: [128, 1024] };
/// The derivatives of a step cost the square of the number of branches, so a spectrum's representative
/// points take few steps. All points correct their error.
const SPECTRUM_SUBSTEPS: usize = 2;

#[derive(Clone, Copy)]
struct Resolution {
    points: usize,
    /// To a frame, at most.
    substeps: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Reduction {
    coarse: Resolution,
    fine: Resolution,
    pub peers: Peers,
}

impl Reduction {
    pub fn new(terms: &Terms, is_spectrum: bool, peers: Peers) -> Self {
        let fields = || terms.iter().filter(|term| term.loading().kind == TestKind::Field);
        let frames: usize = fields().map(|term| term.target().columns()).sum();
        let steps: usize = fields().map(|term| term.loading().time_steps).sum();
        let most_substeps = if is_spectrum { SPECTRUM_SUBSTEPS } else { usize::MAX };
        let [coarse, fine] =
            [COARSE, FINE].map(|Effort { of_point, of_all, points: [least, most] }| {
                let substeps = (of_point / frames.max(1)).clamp(1, most_substeps);
                let points = of_all / steps.min(substeps * frames).max(1);
                Resolution { points: points.clamp(least, most).next_multiple_of(least), substeps }
            });
        Self { coarse, fine, peers }
    }

    pub fn coarse(&self, terms: &Terms) -> LeastSquares {
        self.coarse.problem(terms, self.peers)
    }

    pub fn fine(&self, terms: &Terms) -> LeastSquares {
        self.fine.problem(terms, self.peers)
    }

    /// For the slopes of laws of the same form as `law`: superposition where that is exact, and otherwise the
    /// coarse points with the fine steps.
    pub fn cheapest(&self, terms: &Terms, law: &Law) -> LeastSquares {
        let superposed =
            terms.iter().map(|term| term.linear_responses().map(|[_, denoised]| denoised));
        match law.is_linear().then(|| superposed.collect::<Option<Vec<_>>>()).flatten() {
            Some(responses) => LeastSquares::new(terms, self.peers, responses),
            None => {
                Resolution { points: self.coarse.points, ..self.fine }.problem(terms, self.peers)
            }
        }
    }
}

impl Resolution {
    fn problem(self, terms: &Terms, peers: Peers) -> LeastSquares {
        let responses = terms.iter().map(|term| term.reduced_response(self.points, self.substeps));
        LeastSquares::new(terms, peers, responses)
    }
}
