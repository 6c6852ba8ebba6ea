//! Tests of single material points, which need no mesh.

use std::collections::HashMap;

use super::drivers::{Driver, Load, Sample};
use super::{LoadRange, MaterialPoint, Model};
use crate::math::Matrix3;
use crate::{Error, Result};

/// How many decades of time a creep or relaxation test resolves.
const DECADES: f64 = 6.0;

/// Points of one law, told apart by a label. Each starts at rest and takes its first load at once.
pub(crate) struct PointHistories<'a> {
    workspace: MaterialPoint,
    branches: usize,
    histories: HashMap<Option<&'a str>, History>,
    /// Of all points together.
    pub range: LoadRange,
}

/// A point's state, and the times of its first and its latest load.
struct History {
    driver: Driver,
    start: f64,
    time: f64,
}

impl<'a> PointHistories<'a> {
    pub fn new(model: &Model) -> Self {
        Self {
            workspace: model.point(),
            branches: model.branch_count(),
            histories: HashMap::new(),
            range: LoadRange::default(),
        }
    }

    pub fn advance(&mut self, label: Option<&'a str>, time: f64, load: Load) -> Result<Sample> {
        let at_rest = || History { driver: Driver::new(self.branches), start: time, time };
        let history = self.histories.entry(label).or_insert_with(at_rest);
        if time < history.time {
            let cause = format!("time runs backwards, from {} to {time}", history.time);
            let remedy = "sort the rows by time, or tell histories apart by a column `point`";
            return Err(Error::input(cause).remedy(remedy));
        }
        let (before, dt) = (history.driver.strain(), time - history.time);
        let sample = history.driver.advance(&mut self.workspace, load, dt)?;
        // A finite-strain law's range is stated in logarithmic strains.
        let measure = |strain: [f64; 6]| match self.workspace.is_finite_strain() {
            true => Matrix3::symmetric(&strain).map_principal(f64::ln_1p).components(),
            false => strain,
        };
        let measured = Sample { strain: measure(sample.strain), ..sample };
        self.range.include(&measure(before), &measured, dt, time - history.start);
        history.time = time;
        Ok(sample)
    }
}

/// Zero, then `steps` times spaced logarithmically up to `duration`.
pub(crate) fn hold_times(duration: f64, steps: u32) -> Vec<f64> {
    let time = |step| duration * 10_f64.powf(DECADES * (f64::from(step) / f64::from(steps) - 1.0));
    std::iter::once(0.0).chain((1..=steps).map(time)).collect()
}
