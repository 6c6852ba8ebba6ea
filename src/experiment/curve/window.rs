//! The part of a curve that the user wants to count.

use super::{Control, LEAST_ROWS, Rows, course};
use crate::experiment::Numbers;
use crate::math::statistics::range;
use crate::text::{counted, rounded};
use crate::{Error, Result};

/// Rows outside the window still drive the law, since the material remembers them.
#[derive(Default)]
pub(crate) struct Window<'a> {
    /// On the log's clock.
    pub start: Option<f64>,
    pub end: Option<f64>,
    /// Counted from 1; `None` for all.
    pub cycles: Option<&'a [Numbers]>,
    pub is_in_range: Option<&'a IsInRange<'a>>,
}

/// Whether a row of the repaired curve lies within the user's bounds.
type IsInRange<'a> = dyn Fn(&Rows, usize) -> bool + 'a;

/// A bound that a change of units has rounded past a row still takes it in.
const ROUNDING: f64 = 1e-12;

impl Window<'_> {
    /// Drops the rows after `end`. That comes before any repair, so that they have no say in it.
    pub(super) fn cut_at_end(&self, rows: &mut Rows) -> Result<()> {
        let Some(end) = self.end else { return Ok(()) };
        let count = rows.times.partition_point(|&time| time <= end + ROUNDING * end.abs());
        if count < LEAST_ROWS {
            return Err(too_few("`end`", count).remedy(span("times", &rows.times)));
        }
        rows.keep(0..count);
        Ok(())
    }

    /// For each row, whether it counts. The rows after the last that does are dropped.
    pub(super) fn select(&self, rows: &mut Rows, control: Control) -> Result<Vec<bool>> {
        let mut counts = vec![true; rows.len()];
        let mut narrow = |key: &str, is_in: &dyn Fn(usize) -> bool, remedy: &dyn Fn() -> String| {
            counts.iter_mut().enumerate().for_each(|(row, counts)| *counts &= is_in(row));
            let count = counts.iter().filter(|&&counts| counts).count();
            if count < LEAST_ROWS { Err(too_few(key, count).remedy(remedy())) } else { Ok(()) }
        };
        if let Some(start) = self.start {
            let is_in = |row: usize| rows.times[row] >= start - ROUNDING * start.abs();
            narrow("`start`", &is_in, &|| span("times", &rows.times))?;
        }
        if let Some(wanted) = self.cycles {
            let cycles = course::cycles(rows.prescribed(control));
            let last = cycles[cycles.len() - 1];
            let remedy =
                || format!("the curve has {}, counted from 1", counted(last, "cycle", "cycles"));
            if let Some(entry) = wanted.iter().find(|entry| !(1..=last).any(|n| entry.contains(n)))
            {
                return Err(Error::input(format!("{entry} in `cycles` is no cycle of the curve"))
                    .remedy(remedy()));
            }
            let is_in = |row: usize| wanted.iter().any(|entry| entry.contains(cycles[row]));
            narrow("`cycles`", &is_in, &remedy)?;
        }
        if let Some(is_in_range) = self.is_in_range {
            let remedy = || {
                let [strains, stresses] =
                    [span("strains", &rows.strains), span("stresses", &rows.stresses)];
                format!("with tension positive, {strains}, and {stresses}")
            };
            narrow("`range`", &|row| is_in_range(rows, row), &remedy)?;
        }
        counts.truncate(counts.iter().rposition(|&counts| counts).map_or(0, |last| last + 1));
        rows.keep(0..counts.len());
        Ok(counts)
    }
}

fn too_few(key: &str, count: usize) -> Error {
    let left = counted(count, "row", "rows");
    Error::input(format!("{key} leaves {left} of the curve, and at least {LEAST_ROWS} are needed"))
}

fn span(name: &str, values: &[f64]) -> String {
    let [least, most] = range(values.iter().copied()).map(rounded);
    format!("the {name} run from {least} to {most}")
}
