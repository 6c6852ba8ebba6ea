//! A `[[dma]]`, `[[relaxation]]` or `[[creep]]` of the experiment file: its keys, and the rows that count.

mod columns;
mod moduli;

use columns::{Abscissa, Columns, FrequencyKey, Group};
use serde::Deserialize;

use super::description::table_options;
use super::file::Common;
use super::steering::{Bounds, ColumnUnits, Exclude};
use crate::experiment::{
    Repairs, SweepKind, SweepPoint, SweepRepair, SweepTest, checked_weight, least_tan_delta, spikes,
};
use crate::formats::dynamic;
use crate::formats::roles::stated_mode;
use crate::formats::roles::sweep::{are_origins, unread_beside};
use crate::formats::table::{ColumnKey, DecimalMark, SheetKey, Table};
use crate::formats::temperature::{self, Source, Stated};
use crate::material::SweepMode;
use crate::notice::{Notices, ReadingNote, SweepNote, SweepWarning};
use crate::{Error, Result};

const LEAST_ROWS: usize = 2;
/// Where more of the rows than this share look like spikes, the data may be rough by nature.
const MOST_SPIKES: f64 = 0.1;
/// Products of a few such numbers neither overflow nor vanish.
const SIZES: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SweepKeys {
    /// The table of the experiment file that holds the keys.
    #[serde(skip)]
    pub kind: SweepKind,
    pub file: String,
    pub sheet: Option<SheetKey>,
    pub name: Option<String>,
    mode: Option<SweepMode>,
    frequency: Option<FrequencyKey>,
    storage: Option<ColumnKey>,
    loss: Option<ColumnKey>,
    tan_delta: Option<ColumnKey>,
    magnitude: Option<ColumnKey>,
    phase: Option<ColumnKey>,
    time: Option<ColumnKey>,
    modulus: Option<ColumnKey>,
    compliance: Option<ColumnKey>,
    temperature: Option<Stated>,
    #[serde(default)]
    range: Range,
    #[serde(default)]
    exclude: Exclude,
    weight: Option<f64>,
    #[serde(default)]
    column_units: ColumnUnits,
    #[serde(default)]
    repairs: Repairs<SweepRepair>,
    decimal: Option<DecimalMark>,
    encoding: Option<String>,
}

/// Frequencies are in Hz, times in the experiment's unit, and temperatures in °C.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Range {
    frequency: Option<Bounds>,
    time: Option<Bounds>,
    temperature: Option<Bounds>,
}

/// A point with the row of the table that it comes from. A value is NaN where its cell is empty.
#[derive(Clone, Copy)]
struct Reading {
    row: usize,
    point: SweepPoint,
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
    /// `master` is the temperature of a sweep for which nothing states one: the reference of the
    /// experiment's shift factors.
    pub fn read(&self, name: String, common: &Common, master: Option<f64>) -> Result<SweepTest> {
        let label = if self.file.is_empty() { &name } else { &self.file };
        let place = format!("{} `{label}`", self.kind.name());
        self.read_table(name, common, master).map_err(|error| error.at(place))
    }

    fn read_table(&self, name: String, common: &Common, master: Option<f64>) -> Result<SweepTest> {
        let (kind, weight) = (self.kind, checked_weight(self.weight)?);
        self.check()?;
        let options = table_options(self.decimal, &self.encoding, &self.sheet);
        let mut table =
            common.read_table(&self.file, &options, &|table| Columns::find(self, table).is_ok())?;
        let columns = Columns::find(self, &table)?;
        let mut named = columns.named();
        let of_temperature = self.temperature_column(&table, named[0].1)?;
        named.extend(of_temperature.as_deref().map(|name| ("temperature", name)));
        self.column_units.apply(&mut table, &named)?;

        let mut notices = table.notices_for(columns.used(&table)?);
        if [&self.storage, &self.magnitude, &self.modulus, &self.compliance]
            .iter()
            .all(|key| key.is_none())
        {
            notices.add_all(unread_beside(&table, columns.modulus_name()));
        }
        let mode = self.mode(&table, &columns, &mut notices);
        let units = common.units.model_units();
        let mut readings = moduli::read(&columns, &table, &units, &mut notices)?;
        let temperatures = match (&of_temperature, &self.temperature) {
            (Some(name), stated) => {
                let is_usual = stated.is_some() || table.has(["temperature"]);
                notices.add_all(
                    (!is_usual).then(|| SweepNote::TemperatureColumn { column: name.clone() }),
                );
                temperature::of_column(&table, table.column(name)?, Source::Test)?
            }
            (None, Some(stated)) => stated.in_rows(&table)?,
            (None, None) => {
                let assumed = master.filter(|_| common.temperature.is_none());
                notices.add_all(
                    assumed.map(|temperature| SweepNote::MasterTemperature { temperature }),
                );
                common.temperature.or(master).map_or(Vec::new(), |value| vec![value; table.rows()])
            }
        };
        for Reading { row, point } in &mut readings {
            point.temperature = temperatures.get(*row).copied();
        }

        let excluded = self.exclude.mask(&table, &temperatures)?;
        drop_incomplete(&mut readings, &excluded, &mut notices);
        self.keep_chosen(&mut readings, &excluded, &units.time, &mut notices)?;
        let least = least_tan_delta(readings.iter().map(|reading| reading.point));
        readings.iter_mut().for_each(|reading| reading.point.least_tan_delta = least);
        self.drop_impossible(&mut readings, &table, &columns, &mut notices)?;
        if readings.len() < LEAST_ROWS {
            return Err(table
                .header_error("fewer than two rows have all values")
                .remedy("export the whole sweep"));
        }
        self.drop_spikes(&mut readings, &table, &mut notices);
        let points: Vec<_> = readings.iter().map(|reading| reading.point).collect();
        notices.add_all(moduli::implausibility(&points, &units)?);
        let mut test = SweepTest { kind, weight, ..SweepTest::new(name, mode, points, notices) };
        if self.repairs.switch(SweepRepair::Thinning).unwrap_or(kind != SweepKind::Dma) {
            test.thin();
            let (rows, kept) = (readings.len(), test.points().count());
            test.notices.add_all((kept < rows).then_some(SweepNote::SweepThinned { rows, kept }));
        }
        Ok(test)
    }

    /// Refuses keys that would have no effect.
    fn check(&self) -> Result<()> {
        let of_dma = [
            ("frequency", self.frequency.is_some()),
            ("storage", self.storage.is_some()),
            ("loss", self.loss.is_some()),
            ("tan_delta", self.tan_delta.is_some()),
            ("magnitude", self.magnitude.is_some()),
            ("phase", self.phase.is_some()),
            ("range.frequency", self.range.frequency.is_some()),
        ];
        let of_steps = [
            ("compliance", self.compliance.is_some()),
            ("time", self.time.is_some()),
            ("modulus", self.modulus.is_some()),
            ("range.time", self.range.time.is_some()),
        ];
        let foreign = match self.kind {
            SweepKind::Dma => of_steps.to_vec(),
            SweepKind::Relaxation => [&of_dma[..], &of_steps[..1]].concat(),
            SweepKind::Creep => of_dma.to_vec(),
        };
        match foreign.into_iter().find(|&(_, is_given)| is_given) {
            Some((key, _)) => Err(Error::input(format!("`{key}` does not apply to a [[{}]]", self.kind.name()))
                .remedy("moduli over frequency are a [[dma]], and over time a [[relaxation]] or a [[creep]]")),
            None => Ok(()),
        }
    }

    /// The name of the column of temperatures, unless the key gives one temperature for all rows.
    fn temperature_column(&self, table: &Table, abscissa: &str) -> Result<Option<String>> {
        Ok(match &self.temperature {
            Some(stated) => stated.column().map(str::to_owned),
            None => (table.find("temperature")?.or_else(|| temperature::find_column(table)))
                .filter(|column| !are_origins(column, abscissa))
                .map(|column| table.name_of(column).to_owned()),
        })
    }

    /// The key, or else what the file says, or else tension.
    fn mode(&self, table: &Table, columns: &Columns, notices: &mut Notices) -> SweepMode {
        let Some((stated, evidence)) = stated_mode(table, columns.modulus_name()) else {
            return self.mode.unwrap_or_default();
        };
        let mode = stated.name();
        match self.mode {
            None => notices.add(SweepNote::ModeRead { mode, evidence }),
            Some(given) if given != stated => {
                notices.add(SweepWarning::ModeContradicted { mode, evidence })
            }
            Some(_) => {}
        }
        self.mode.unwrap_or(stated)
    }

    /// Applies `range` and `exclude`.
    fn keep_chosen(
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
    fn drop_impossible(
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

    fn drop_spikes(&self, readings: &mut Vec<Reading>, table: &Table, notices: &mut Notices) {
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

fn drop_incomplete(readings: &mut Vec<Reading>, excluded: &[bool], notices: &mut Notices) {
    let is_complete = |Reading { point, .. }: &Reading| {
        let mut values = point.moduli.into_iter().chain([point.frequency]).chain(point.temperature);
        values.all(|value| !value.is_nan())
    };
    let rows = readings.iter().filter(|at| !is_complete(at) && !excluded[at.row]).count();
    notices.add_all((rows > 0).then_some(ReadingNote::RowsIncomplete { rows }));
    readings.retain(is_complete);
}
