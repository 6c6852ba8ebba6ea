//! The rows of a curve's table that are never read: those that the user excludes, and spikes.

use super::CurveKeys;
use crate::experiment::{Repair, Spikes, find_spikes};
use crate::formats::experiment::file::Common;
use crate::formats::table::Table;
use crate::notice::{CurveWarning, Notices};
use crate::{Error, Result};

impl CurveKeys {
    /// For each row of the table, whether it is excluded or a spike. Such rows are overwritten in the table.
    pub(super) fn find_bad_rows(
        &self,
        table: &mut Table,
        names: [&str; 2],
        clock: Option<&str>,
        common: &Common,
        notices: &mut Notices,
    ) -> Result<Vec<bool>> {
        let mut signals: Vec<_> = names.into_iter().chain(self.lateral.as_deref()).collect();
        let used = clock.iter().chain(&signals).map(|name| table.column(name));
        notices.add_all(table.notices_for(used.collect::<Result<Vec<_>>>()?));
        signals.extend(self.temperature_column());
        let columns =
            Columns { clock, signals, has_temperature: self.temperature_column().is_some() };
        // Temperatures that cannot be read may lie in bad rows, and are refused later if they do not.
        let temperatures = self.temperatures(table, common).unwrap_or_default();
        let mut is_bad = self.exclude.mask(table, &temperatures)?;
        let (spikes, switch) =
            (columns.spikes(table, &is_bad)?, self.repairs.switch(Repair::Spikes));
        notices.add_all(mark_spikes(table, spikes, switch, &mut is_bad));
        if !is_bad.contains(&false) {
            return Err(Error::input("`exclude` leaves no row of the curve")
                .remedy("to leave out a whole test, delete its [[curve]]"));
        }
        columns.overwrite(table, &is_bad)?;
        Ok(is_bad)
    }
}

/// The columns of a curve, by their names in its table.
struct Columns<'a> {
    clock: Option<&'a str>,
    /// The strain, the stress and any others.
    signals: Vec<&'a str>,
    /// Whether the last of the signals is the temperature.
    has_temperature: bool,
}

impl Columns<'_> {
    /// The spikes among the rows that are complete and not `excluded`.
    fn spikes(&self, table: &Table, excluded: &[bool]) -> Result<Spikes> {
        let names = self.signals.iter().chain(&self.clock);
        let columns: Vec<_> = names.map(|name| table.column(name)).collect::<Result<_>>()?;
        let is_read =
            |&row: &usize| !excluded[row] && columns.iter().all(|own| !own.values[row].is_nan());
        let rows: Vec<usize> = (0..table.rows()).filter(is_read).collect();
        let values = columns.iter().map(|own| rows.iter().map(|&row| own.values[row]).collect());
        let mut signals: Vec<Vec<f64>> = values.collect();
        let times = self.clock.and_then(|_| signals.pop()).unwrap_or_default();
        // A jump is judged against the signal's size, which a temperature near 0 °C would lack.
        let temperatures = signals.last_mut().filter(|_| self.has_temperature);
        temperatures.into_iter().flatten().for_each(|celsius| *celsius += 273.15);
        let mut spikes = find_spikes(&times, &signals);
        spikes.rows.iter_mut().for_each(|row| *row = rows[*row]);
        Ok(spikes)
    }

    /// Gives the bad rows the readings of the sound row before them. What they held can then neither refuse
    /// the file nor mislead a guess of its units, and all rows keep their numbers.
    fn overwrite(&self, table: &mut Table, is_bad: &[bool]) -> Result<()> {
        for name in self.signals.iter().chain(&self.clock) {
            let column = table.column(name)?;
            let place = table.columns.iter().position(|other| std::ptr::eq(other, column));
            let values = &mut table.columns[place.expect("it is one of the columns")].values;
            let is_sound = |row: usize, value: f64| !is_bad[row] && !value.is_nan();
            let first = (0..values.len()).find(|&row| is_sound(row, values[row]));
            let mut latest = first.map_or(0.0, |row| values[row]);
            for (row, value) in values.iter_mut().enumerate() {
                if is_sound(row, *value) {
                    latest = *value;
                } else if is_bad[row] {
                    *value = latest;
                }
            }
        }
        Ok(())
    }
}

/// Marks the spikes as bad, if `switch` asks for that or they are few, and says what became of them.
fn mark_spikes(
    table: &Table,
    Spikes { rows, are_frequent }: Spikes,
    switch: Option<bool>,
    is_bad: &mut [bool],
) -> Option<CurveWarning> {
    let first = table.row_number(*rows.first().filter(|_| switch != Some(false))?);
    let place = table.rows_named(&rows);
    if are_frequent && switch.is_none() {
        let finding =
            format!("The readings in {place} jump off the curve and back, as if they were spikes");
        return Some(CurveWarning::withheld("spikes", finding));
    }
    rows.iter().for_each(|&row| is_bad[row] = true);
    Some(CurveWarning::SpikesLeftOut { place, rows: rows.len(), first })
}
