//! Which rows of a sweep count: those that are complete, chosen, possible and no spikes.

use super::columns::{Abscissa, Columns, Group};
use super::{LEAST_ROWS, Range, SweepKeys};
use crate::experiment::{SweepKind, SweepPoint, SweepRepair, spikes};
use crate::formats::dynamic;
use crate::formats::table::Table;
use crate::notice::{Notices, ReadingNote, SweepNote, SweepWarning};
use crate::{Error, Result};

/// Where more of the rows than this share look like spikes, the data may be rough by nature.
const MOST_SPIKES: f64 = 0.1;
/// Products of a few such numbers neither overflow nor vanish.
const SIZES: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

/// A point with the row of the table that it comes from. A value is NaN where its cell is empty.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub row: usize,
    pub point: SweepPoint,
}

/// Why no material gives a point.
#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Frequency,
    Modulus,
    Loss,
}

impl Fault {
    fn of(SweepPoint { frequency, moduli: [modulus, loss], .. }: &SweepPoint) -> Option<Self> {
        match () {
            () if !SIZES.contains(frequency) => Some(Self::Frequency),
            () if !SIZES.contains(modulus) => Some(Self::Modulus),
            () if !(0.0..=*SIZES.end()).contains(loss) => Some(Self::Loss),
            () => None,
        }
    }

    fn text(self, kind: SweepKind, columns: &Columns) -> String {
        let Group { abscissa, values } = &columns.0[0];
        let column = match (self, abscissa) {
            (Self::Frequency, Abscissa::Frequencies(name) | Abscissa::Times(name)) => name,
            (Self::Frequency, Abscissa::Constant(..)) => "frequency",
            (Self::Modulus, _) => &values[0].1,
            (Self::Loss, _) => &values[values.len() - 1].1,
        };
        let (quantity, fault) = match (self, kind) {
            (Self::Frequency, SweepKind::Dma) => ("frequency", "not positive"),
            (Self::Frequency, _) => ("time", "negative"),
            (Self::Modulus, SweepKind::Dma) => ("storage modulus", "not positive"),
            (Self::Modulus, _) => ("value", "not positive"),
            (Self::Loss, _) => ("loss modulus", "negative"),
        };
        format!("the {quantity} from `{column}` is {fault} or out of range")
    }
}

/// The rows of some readings, each once.
fn rows_of<'a>(readings: impl IntoIterator<Item = &'a Reading>) -> Vec<usize> {
    let mut rows: Vec<_> = readings.into_iter().map(|reading| reading.row).collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}

impl SweepKeys {
    /// Applies `range` and `exclude`.
    pub(super) fn keep_chosen(
        &self,
        readings: &mut Vec<Reading>,
        excluded: &[bool],
        time_unit: &str,
        notices: &mut Notices,
    ) -> Result<()> {
        let Range { frequency, time, temperature } = self.range;
        if temperature.is_some() && readings.iter().any(|at| at.point.temperature.is_none()) {
            return Err(Error::input(
                "`range.temperature` is given, but the rows have no temperatures",
            )
            .remedy("name their column with `temperature`"));
        }
        let (hertz, before) = (dynamic::hertz(time_unit), readings.len());
        readings.retain(|Reading { row, point }| {
            let values =
                [hertz * point.frequency, 1.0 / point.frequency, point.temperature.unwrap_or(0.0)];
            let mut limits = [frequency, time, temperature].into_iter().zip(values);
            !excluded[*row]
                && limits.all(|(bounds, value)| bounds.is_none_or(|own| own.contains(value)))
        });
        if readings.len() < LEAST_ROWS.min(before) {
            return Err(Error::input(format!(
                "`range` and `exclude` leave {} of {before} rows",
                readings.len()
            ))
            .remedy("widen them; frequencies are in Hz there, and temperatures in °C"));
        }
        let rows = before - readings.len();
        notices.add_all((rows > 0).then_some(SweepNote::RowsExcluded { rows }));
        Ok(())
    }

    /// Leaves out the rows that no material gives. If those are most, the columns are not what they seem.
    pub(super) fn drop_impossible(
        &self,
        readings: &mut Vec<Reading>,
        table: &Table,
        columns: &Columns,
        notices: &mut Notices,
    ) -> Result<()> {
        // A table of relaxation or creep often opens with the instant of the step, which has no logarithm.
        if self.kind != SweepKind::Dma {
            let before = readings.len();
            readings.retain(|at| at.point.frequency != f64::INFINITY);
            notices.add_all((readings.len() < before).then_some(SweepNote::TimeZeroLeftOut));
        }
        for fault in [Fault::Frequency, Fault::Modulus, Fault::Loss] {
            let bad: Vec<_> =
                readings.iter().filter(|at| Fault::of(&at.point) == Some(fault)).collect();
            let (rows, cause) = (rows_of(bad.iter().copied()), fault.text(self.kind, columns));
            // Logarithms of frequencies or times are negative in a good part of a table.
            let most = readings.len() / if fault == Fault::Frequency { 5 } else { 2 };
            let is_wrong = |at: &&&Reading| fault != Fault::Frequency || at.point.frequency <= 0.0;
            if bad.iter().filter(is_wrong).count() > most.max(1)
                || (!bad.is_empty() && readings.len() < bad.len() + LEAST_ROWS)
            {
                let cause =
                    format!("{cause}, here and in {} of the {} rows", bad.len(), readings.len());
                return Err(table.error_at(rows[0], cause).remedy(
                    "check the columns, which must hold no logarithms, or choose the sound rows with `range`",
                ));
            }
            if !rows.is_empty() {
                let (place, first) = (table.rows_named(&rows), table.row_number(rows[0]));
                notices.add(SweepWarning::RowsImpossible { place, rows: rows.len(), first, cause });
            }
        }
        readings.retain(|at| Fault::of(&at.point).is_none());
        Ok(())
    }

    pub(super) fn drop_spikes(
        &self,
        readings: &mut Vec<Reading>,
        table: &Table,
        notices: &mut Notices,
    ) {
        let switch = self.repairs.switch(SweepRepair::Spikes);
        let points: Vec<_> = readings.iter().map(|reading| reading.point).collect();
        let found = if switch == Some(false) { Vec::new() } else { spikes(&points, self.kind) };
        if found.is_empty() {
            return;
        }
        let rows = rows_of(found.iter().map(|&at| &readings[at]));
        let (place, first) = (table.rows_named(&rows), table.row_number(rows[0]));
        if switch.is_none() && found.len() as f64 > (MOST_SPIKES * readings.len() as f64).max(1.0) {
            let finding = format!(
                "The readings in {place} lie far from those beside them, and are too many to be glitches. \
                 Check that the table holds one sweep for each temperature."
            );
            return notices.add(SweepWarning::RepairWithheld { repair: "spikes", finding });
        }
        notices.add(SweepWarning::SpikesLeftOut { place, rows: rows.len(), first });
        let mut index = 0..;
        readings.retain(|_| index.next().is_some_and(|at| found.binary_search(&at).is_err()));
    }
}

/// A temperature for every row, where only the first row of each isotherm has one, as merged cells leave it.
/// Frequencies or times that run one way below each such row show that it is one isotherm.
pub(super) fn carried_down(cells: &[f64], readings: &[Reading]) -> Option<Vec<f64>> {
    let rows: Vec<_> =
        readings.iter().take(cells.len()).filter(|at| !at.point.frequency.is_nan()).collect();
    let mut filled = cells.to_vec();
    for isotherm in rows.chunk_by(|_, next| cells[next.row].is_nan()) {
        let temperature = cells[isotherm[0].row];
        let frequencies = || isotherm.iter().map(|at| at.point.frequency);
        let runs_one_way =
            frequencies().is_sorted_by(|a, b| a < b) || frequencies().is_sorted_by(|a, b| a > b);
        if temperature.is_nan() || isotherm.len() < LEAST_ROWS || !runs_one_way {
            return None;
        }
        isotherm.iter().for_each(|at| filled[at.row] = temperature);
    }
    Some(filled).filter(|_| !rows.is_empty())
}

pub(super) fn drop_incomplete(
    readings: &mut Vec<Reading>,
    excluded: &[bool],
    notices: &mut Notices,
) {
    let is_complete = |Reading { point, .. }: &Reading| {
        let mut values = point.moduli.into_iter().chain([point.frequency]).chain(point.temperature);
        values.all(|value| !value.is_nan())
    };
    let rows = readings.iter().filter(|at| !is_complete(at) && !excluded[at.row]).count();
    notices.add_all((rows > 0).then_some(ReadingNote::RowsIncomplete { rows }));
    readings.retain(is_complete);
}
