//! A quantity sampled in time.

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

    /// The first and the last time.
    pub fn span(&self) -> [f64; 2] {
        [self.times[0], self.times[self.times.len() - 1]]
    }
}
