//! A `[[dma]]`, `[[relaxation]]` or `[[creep]]` of the experiment file: its keys, and the way from its table to a test.

mod amplitude;
mod columns;
mod moduli;
mod rows;

use columns::{Columns, FrequencyKey};
use rows::{Reading, carried_down, drop_incomplete};
use serde::Deserialize;

use super::description::table_options;
use super::file::Common;
use super::steering::{Bounds, ColumnUnits, Exclude};
use crate::experiment::{
    Repairs, SweepKind, SweepRepair, SweepTest, checked_weight, least_tan_delta,
};
use crate::formats::roles::sweep::{are_origins, unread_beside};
use crate::formats::roles::{shift, stated_mode};
use crate::formats::table::{ColumnKey, DecimalMark, SheetKey, Table};
use crate::formats::temperature::{self, Source, Stated};
use crate::material::SweepMode;
use crate::notice::{Notices, SweepNote, SweepWarning};
use crate::{Error, Result};

const LEAST_ROWS: usize = 2;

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
    specimen: Option<String>,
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
                let cells = temperature::of_column(&table, table.column(name)?, Source::Test)?;
                let filled = carried_down(&cells, &readings);
                notices.add_all(filled.as_ref().map(|_| SweepNote::TemperaturesCarriedDown));
                filled.unwrap_or(cells)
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
        if kind == SweepKind::Dma && self.repairs.switch(SweepRepair::LinearRange) != Some(false) {
            notices.add_all(amplitude::keep_linear_range(&mut readings, &table));
        }
        self.drop_spikes(&mut readings, &table, &mut notices);
        let points: Vec<_> = readings.iter().map(|reading| reading.point).collect();
        notices.add_all(moduli::implausibility(&points, &units)?);
        let specimen = self.specimen.clone().or_else(|| common.specimen.clone());
        let mut test =
            SweepTest { kind, weight, specimen, ..SweepTest::new(name, mode, points, notices) };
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
                .filter(|column| !are_origins(column, abscissa) && shift::beside(table).is_none())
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
}
