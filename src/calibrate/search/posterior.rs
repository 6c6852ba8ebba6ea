//! What the data says of one flaw.

use crate::calibrate::term::Flaw;
use crate::math::{Matrix, dot};

/// In standard deviations.
const SIGNIFICANT: f64 = 3.5;
/// The share of its assumed deviation that a flaw may keep, and count as determined.
const LEFT: f64 = 0.45;

pub(super) struct Posterior {
    /// With its best coefficients.
    pub flaw: Flaw,
    /// Of their errors.
    pub covariance: Matrix,
}

/// How clearly a flaw shows.
#[derive(Default)]
pub(super) struct Evidence {
    /// By how many standard deviations its values differ from zero.
    significance: f64,
    /// The logarithm of Bayes's factor for it: of the prior's density at zero over the posterior's.
    pub log_factor: f64,
}

impl Evidence {
    pub fn is_significant(&self) -> bool {
        self.significance >= SIGNIFICANT
    }
}

impl Posterior {
    pub fn values(&self) -> Vec<f64> {
        let changes = self.flaw.change(&self.flaw.coefficients);
        changes.iter().zip(&self.flaw.base).map(|(change, base)| base + change).collect()
    }

    /// The standard deviation of each value.
    pub fn deviations(&self) -> Vec<f64> {
        let (Flaw { shapes, resolution, .. }, spread) =
            (&self.flaw, self.flaw.shapes.times(&self.covariance));
        let variance = |row: usize| dot(spread.row(row), shapes.row(row)).max(0.0);
        (0..shapes.rows()).map(|row| variance(row).sqrt().hypot(*resolution)).collect()
    }

    /// Whether the data leaves little of the deviation that was assumed.
    pub fn is_determined(&self) -> bool {
        let deviations = self.deviations();
        dot(&deviations, &deviations) <= LEFT * LEFT * self.flaw.shapes.squared_norm()
    }

    /// From the independent patterns of its values, each with a root mean square of one.
    pub fn evidence(&self) -> Evidence {
        let Flaw { shapes, resolution, .. } = &self.flaw;
        let (rows, floor) = (shapes.rows() as f64, resolution * resolution);
        let Some((powers, mixes)) = shapes.transposed_times(shapes).scaled(1.0 / rows).eigen()
        else {
            return Evidence::default();
        };
        let kept = powers.iter().take_while(|&&power| power > floor.max(1e-12 * powers[0])).count();
        if kept == 0 {
            return Evidence::default();
        }
        let sizes = Matrix::from_fn(kept, mixes.rows(), |k, coefficient| {
            powers[k].sqrt() * mixes[(coefficient, k)]
        });
        let patterns = shapes.times_transposed(&sizes);
        let values = patterns.transposed_times(&Matrix::from_values(1, self.values()));
        let values = Matrix::from_fn(kept, 1, |k, _| values[(k, 0)] / (rows * powers[k]));
        let Some((variances, ways)) =
            sizes.times(&self.covariance).times_transposed(&sizes).eigen()
        else {
            return Evidence::default();
        };
        let along = ways.transposed_times(&values);
        let variance = |k: usize| variances[k].max(0.0) + floor;
        let squares: f64 = (0..kept).map(|k| along[(k, 0)].powi(2) / variance(k)).sum();
        let narrowing: f64 = (0..kept).map(|k| ((powers[k] + floor) / variance(k)).ln()).sum();
        Evidence { significance: squares.sqrt(), log_factor: (squares - narrowing.max(0.0)) / 2.0 }
    }
}
