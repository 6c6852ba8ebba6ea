//! The size of residuals, and how much evidence they hold.

use crate::math::{Series, product};

/// For each experiment, a row for each field and a step for each frame.
pub(in crate::calibrate) type Residuals = Vec<Series>;

/// Below this the residuals are rounding error.
const FLOOR: f64 = 1e-11;
/// A smooth residual comes from a flaw of the model or the rig, which more frames only repeat.
/// It counts as this many independent numbers.
const SMOOTH_EVIDENCE: f64 = 100.0;

#[derive(Debug, Clone, Copy)]
pub(in crate::calibrate) struct Misfit {
    /// Relative to the squares of the measured forces' work.
    pub squares: f64,
    /// The share of `squares` that does not change at random from frame to frame.
    pub smooth_share: f64,
    pub count: f64,
    /// `count`, less for fields that move together or that others drown.
    distinct: f64,
}

/// Frames times the participation ratio of the fields' covariance. A real rig's noise, such as
/// motion towards the camera, falls on only a few fields.
fn distinct(residual: &Series) -> f64 {
    let (fields, frames) = (residual.rows() as f64, residual.steps() as f64);
    let covariance = product(residual.view(), residual.view().transpose());
    // Few frames alone make independent fields look alike, by 1 / frames.
    let likeness = covariance.squared_norm() / residual.squared_norm().powi(2) - 1.0 / frames;
    frames / likeness.max(1.0 / fields)
}

impl Misfit {
    pub fn of(residuals: &[Series]) -> Self {
        let squares: f64 = residuals.iter().map(Series::squared_norm).sum();
        // Second differences of white noise have six times its variance.
        let white = |residual: &Series| {
            let triples = residual.values().chunks(residual.steps()).flat_map(|row| row.windows(3));
            let bends: f64 = triples.map(|r| (r[0] - 2.0 * r[1] + r[2]).powi(2)).sum();
            bends / 6.0 * residual.steps() as f64 / (residual.steps() as f64 - 2.0).max(1.0)
        };
        let white: f64 = residuals.iter().map(white).sum();
        let count = residuals.iter().map(|residual| residual.values().len()).sum::<usize>() as f64;
        Self {
            squares,
            smooth_share: (1.0 - white / (squares + FLOOR)).max(0.0),
            count,
            distinct: residuals.iter().map(distinct).sum(),
        }
    }

    /// The number of independent residuals that these are worth.
    pub fn evidence(&self) -> f64 {
        self.distinct.min(SMOOTH_EVIDENCE / self.smooth_share)
    }

    /// How many times a smooth residual repeats itself.
    pub fn repetition(&self) -> f64 {
        (self.count * self.smooth_share / SMOOTH_EVIDENCE).max(1.0)
    }

    pub fn floored(&self) -> f64 {
        self.squares + FLOOR
    }

    pub fn is_exact(&self) -> bool {
        self.squares < FLOOR
    }
}
