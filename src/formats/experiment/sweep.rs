//! A `[[dma]]` of the experiment file, and the columns that it names.

use serde::Deserialize;

use super::description::table_options;
use super::file::Common;
use crate::experiment::{SweepPoint, SweepTest};
use crate::formats::dynamic;
use crate::formats::table::{Column, ColumnKey, DecimalMark, SheetKey, Table};
use crate::formats::temperature::{self, Source, Stated};
use crate::material::SweepMode;
use crate::notice::{ReadingNote, SweepNote};
use crate::text::rounded;
use crate::units::Dimension;
use crate::{Error, Result};

const LEAST_ROWS: usize = 2;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SweepKeys {
    pub file: String,
    pub sheet: Option<SheetKey>,
    pub name: Option<String>,
    #[serde(default)]
    mode: SweepMode,
    frequency: Option<ColumnKey>,
    storage: Option<ColumnKey>,
    loss: Option<ColumnKey>,
    tan_delta: Option<ColumnKey>,
    temperature: Option<Stated>,
    decimal: Option<DecimalMark>,
    encoding: Option<String>,
}

/// The cells of a column that must be positive, or at least zero.
fn positive<'a>(table: &Table, column: &'a Column, may_vanish: bool) -> Result<&'a [f64]> {
    let values = table.cells_of(column)?;
    let is_bad = |&value: &f64| value <= 0.0 && !(may_vanish && value == 0.0) || value > 1e30;
    let Some(row) = values.iter().position(is_bad) else { return Ok(values) };
    let fault = match values[row] {
        ..0.0 => "negative",
        _ => "out of range",
    };
    let cause =
        format!("{} in column `{}` is {fault}", rounded(values[row]), table.name_of(column));
    Err(table.error_at(row, cause).remedy("no material has such a modulus; delete the row"))
}

impl SweepKeys {
    pub fn read(&self, name: String, common: &Common) -> Result<SweepTest> {
        let place = format!("dma `{}`", if self.file.is_empty() { &name } else { &self.file });
        self.read_table(name, common).map_err(|error| error.at(place))
    }

    fn read_table(&self, name: String, common: &Common) -> Result<SweepTest> {
        if self.loss.is_some() && self.tan_delta.is_some() {
            return Err(
                Error::input("takes `loss` or `tan_delta`, not both").remedy("leave one out")
            );
        }
        let options = table_options(self.decimal, &self.encoding, &self.sheet);
        let names = [
            self.frequency.as_deref().unwrap_or("frequency"),
            self.storage.as_deref().unwrap_or("storage"),
        ];
        let table = common.read_table(&self.file, &options, &|table| table.has(names))?;
        let units = common.units.model_units();
        let named = |key: &Option<ColumnKey>, usual| table.column(key.as_deref().unwrap_or(usual));
        let moduli = |column: &Column, may_vanish| -> Result<Vec<f64>> {
            let factor = table.factor(column, Dimension::Stress, &units.stress)?;
            Ok(positive(&table, column, may_vanish)?.iter().map(|value| factor * value).collect())
        };
        let has_only_ratio = table.find("loss")?.is_none() && table.find("tan_delta")?.is_some();
        let is_ratio = self.tan_delta.is_some() || (self.loss.is_none() && has_only_ratio);
        let (frequencies, storage) = (table.column(names[0])?, table.column(names[1])?);
        let loss = if is_ratio {
            named(&self.tan_delta, "tan_delta")?
        } else {
            named(&self.loss, "loss")?
        };
        let mut notices = table.notices_for([frequencies, storage, loss]);
        let frequencies = dynamic::angular_frequencies(&table, frequencies, &units.time)?;
        let storage = moduli(storage, false)?;
        let loss = if is_ratio {
            let (factor, ratios) = (table.ratio_factor(loss)?, positive(&table, loss, true)?);
            ratios.iter().zip(&storage).map(|(ratio, storage)| factor * ratio * storage).collect()
        } else {
            moduli(loss, true)?
        };
        let temperatures = match (&self.temperature, temperature::find_column(&table)) {
            (Some(stated), _) => Some(stated.in_rows(&table)?),
            (None, Some(found)) => {
                let column = table.find("temperature")?.unwrap_or_else(|| {
                    notices.add(SweepNote::TemperatureColumn {
                        column: table.name_of(found).to_owned(),
                    });
                    found
                });
                Some(temperature::of_column(&table, column, Source::Test)?)
            }
            (None, None) => common.temperature.map(|value| vec![value; table.rows()]),
        };

        let point = |row: usize| {
            let temperature = temperatures.as_ref().map(|all| all[row]);
            let (frequency, storage, loss) = (frequencies[row], storage[row], loss[row]);
            let is_complete = !(frequency + storage + loss + temperature.unwrap_or(0.0)).is_nan();
            is_complete.then_some(SweepPoint { frequency, temperature, moduli: [storage, loss] })
        };
        let points: Vec<_> = (0..table.rows()).filter_map(point).collect();
        if points.len() < LEAST_ROWS {
            return Err(table
                .header_error("fewer than two rows have all values")
                .remedy("export the whole sweep"));
        }
        let dropped = table.rows() - points.len();
        notices.add_all((dropped > 0).then_some(ReadingNote::RowsIncomplete { rows: dropped }));
        Ok(SweepTest::new(name, self.mode, points, notices))
    }
}
