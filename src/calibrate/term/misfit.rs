//! The size of residuals, and how many independent observations they are worth.

use super::BEST_ACCURACY;
use super::levels::Freedom;
use crate::math::{Matrix, product};

/// One for each data term, laid out like its target.
pub(in crate::calibrate) type Residuals = Vec<Matrix>;

/// Below this the residuals are rounding error.
const FLOOR: f64 = 1e-11;
/// A smooth residual comes from a flaw of the model or the rig, which more frames only repeat.
/// It counts as this many independent numbers.
const SMOOTH_EVIDENCE: f64 = 100.0;

#[derive(Debug, Clone, Copy)]
pub(in crate::calibrate) struct Misfit {
    /// Relative to the squares of the measured forces' work. They include the price of the `levels`, so that laws
    /// which need different levels can be compared.
    pub squares: f64,
    pub levels: Freedom,
    /// The share of `squares` that does not change at random from frame to frame.
    pub smooth_share: f64,
    pub count: f64,
    /// `count`, reduced where rows are correlated or differ much in size.
    distinct: f64,
}

/// Frames times the participation ratio `(tr C)² / tr C²` of the rows' covariance `C`. A real rig's
/// noise, such as motion towards the camera, falls on only a few rows.
fn distinct(residual: &Matrix) -> f64 {
    let (fields, frames) = (residual.rows() as f64, residual.columns() as f64);
    let covariance = product(residual.view(), residual.view().transpose());
    // Sampling alone adds 1 / frames to tr C² / (tr C)².
    let likeness = covariance.squared_norm() / residual.squared_norm().powi(2) - 1.0 / frames;
    frames / likeness.max(1.0 / fields)
}

impl Misfit {
    pub fn of(residuals: &[Matrix]) -> Self {
        let squares: f64 = residuals.iter().map(Matrix::squared_norm).sum();
        // Second differences of white noise have six times its variance.
        let white = |residual: &Matrix| {
            let triples =
                residual.values().chunks(residual.columns()).flat_map(|row| row.windows(3));
            let bends: f64 = triples.map(|r| (r[0] - 2.0 * r[1] + r[2]).powi(2)).sum();
            bends / 6.0 * residual.columns() as f64 / (residual.columns() as f64 - 2.0).max(1.0)
        };
        let white: f64 = residuals.iter().map(white).sum();
        let count = residuals.iter().map(|residual| residual.values().len()).sum::<usize>() as f64;
        Self {
            squares,
            levels: Freedom::default(),
            smooth_share: (1.0 - white / (squares + FLOOR)).max(0.0),
            count,
            distinct: residuals.iter().map(distinct).sum(),
        }
    }

    /// This misfit, as that of residuals which were weighted for these `levels`.
    pub fn with_levels(self, levels: Freedom) -> Self {
        Self { squares: self.squares * levels.price.exp(), levels, ..self }
    }

    /// The root mean square of what the law and the levels leave, as users are told it.
    pub fn size(&self) -> f64 {
        (self.squares / self.levels.price.exp()).sqrt()
    }

    /// `w`, by which the squares of the residuals count against a prior.
    pub fn weight(&self) -> f64 {
        self.evidence() * self.levels.price.exp() / self.floored()
    }

    /// The number of independent residuals that these are worth.
    pub fn evidence(&self) -> f64 {
        self.distinct.min(SMOOTH_EVIDENCE / self.smooth_share)
    }

    /// Whether most of the misfit is random from frame to frame.
    pub fn is_noise(&self) -> bool {
        self.smooth_share < 0.5 && !self.is_exact()
    }

    /// By how much smoothness in time inflates the variance of a fit, against white noise.
    pub fn repetition(&self) -> f64 {
        (self.count * self.smooth_share / SMOOTH_EVIDENCE).max(1.0)
    }

    /// The root mean square of the part that is not random from frame to frame.
    pub fn systematic(&self) -> f64 {
        self.size() * self.smooth_share.sqrt()
    }

    /// Whether that part is more than any test leaves, so that a better law might explain it.
    pub fn has_pattern(&self) -> bool {
        self.systematic() > BEST_ACCURACY
    }

    /// Whether the misfit is more than noise, so that it shows what the law or the tests lack.
    pub fn is_systematic(&self) -> bool {
        self.has_pattern() && !self.is_noise()
    }

    /// The root mean square of the part that changes from frame to frame: noise, corners and short waves.
    pub fn roughness(&self) -> f64 {
        self.size() * (1.0 - self.smooth_share).sqrt()
    }

    /// `squares`, kept above rounding error so that it has a logarithm.
    pub fn floored(&self) -> f64 {
        self.squares + FLOOR
    }

    pub fn is_exact(&self) -> bool {
        self.squares < FLOOR
    }
}
