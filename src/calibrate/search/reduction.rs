//! How many representative points stand for the tests.

use crate::calibrate::term::{LeastSquares, Terms};
use crate::material::{Kinematics, Law};

/// The time steps of all points together, and the limits of their number.
const COARSE: (usize, [usize; 2]) = (8_000, [32, 256]);
const FINE: (usize, [usize; 2]) = (64_000, [128, 2048]);
/// The derivatives of a step cost the square of the number of branches, so a spectrum's representative
/// points take few steps. All points correct their error.
const SPECTRUM_SUBSTEPS: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Reduction {
    /// Coarse and fine.
    points: [usize; 2],
    substeps: usize,
}

impl Reduction {
    pub fn new(terms: &Terms, kinematics: Kinematics, is_spectrum: bool) -> Self {
        let steps: usize = terms.iter().map(|term| term.loading().time_steps).sum();
        // A finite-strain step costs about twice as much.
        let fine = (if kinematics == Kinematics::Finite { FINE.0 / 2 } else { FINE.0 }, FINE.1);
        let points = [COARSE, fine].map(|(work, [least, most])| {
            (work / steps.max(1)).clamp(least, most).next_multiple_of(32)
        });
        Self { points, substeps: if is_spectrum { SPECTRUM_SUBSTEPS } else { usize::MAX } }
    }

    fn problem(&self, terms: &Terms, points: usize) -> LeastSquares {
        LeastSquares::new(
            terms,
            terms.iter().map(|term| term.reduced_response(points, self.substeps)),
        )
    }

    pub fn coarse(&self, terms: &Terms) -> LeastSquares {
        self.problem(terms, self.points[0])
    }

    pub fn fine(&self, terms: &Terms) -> LeastSquares {
        self.problem(terms, self.points[1])
    }

    /// For laws of the same form as `law`: superposition where that is exact, and otherwise coarse points.
    pub fn cheapest(&self, terms: &Terms, law: &Law) -> LeastSquares {
        let superposed =
            terms.iter().map(|term| term.linear_responses().map(|[_, denoised]| denoised));
        let superposed = law.is_linear().then(|| superposed.collect::<Option<Vec<_>>>()).flatten();
        superposed
            .map_or_else(|| self.coarse(terms), |responses| LeastSquares::new(terms, responses))
    }
}
