//! A quantity sampled in time.

use crate::math::statistics::range;
use crate::math::{dot, lagrange_weights};

/// At least one sample; times never fall.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Signal {
    pub times: Vec<f64>,
    pub values: Vec<f64>,
}

impl Signal {
    /// Linear between the samples, and constant beyond them.
    pub fn at(&self, time: f64) -> f64 {
        let after = self.times.partition_point(|&sample| sample <= time);
        if after == 0 || after == self.times.len() {
            return self.values[after.saturating_sub(1)];
        }
        let (start, end) = (self.times[after - 1], self.times[after]);
        let (from, to) = (self.values[after - 1], self.values[after]);
        from + (to - from) * (time - start) / (end - start)
    }

    /// A cubic through the nearest samples, which unlike [`Self::at`] keeps the peaks of a coarse log. Beyond
    /// the samples it goes on straight for one interval.
    pub fn smooth_at(&self, time: f64) -> f64 {
        let ([start, end], count) = (self.span(), self.times.len());
        let after = self.times.partition_point(|&sample| sample <= time).clamp(1, count.max(2) - 1);
        let reach = if (start..=end).contains(&time) { 2 } else { 1 };
        let near = after.saturating_sub(reach)..count.min(after + reach);
        let knots = &self.times[near.clone()];
        let [shortest, longest] = range(knots.windows(2).map(|pair| pair[1] - pair[0]));
        if count < 2 || 3.0 * shortest <= longest {
            return self.at(time);
        }
        dot(
            &lagrange_weights(knots, time.clamp(start - longest, end + longest)),
            &self.values[near],
        )
    }

    /// The first and the last time.
    pub fn span(&self) -> [f64; 2] {
        [self.times[0], self.times[self.times.len() - 1]]
    }
}
