//! The `[shift]` of the experiment file: given shift factors, in a file or as lists.

use std::f64::consts::LN_10;

use serde::Deserialize;

use super::description::table_options;
use super::file::Common;
use super::steering::ColumnUnits;
use crate::experiment::ShiftTable;
use crate::formats::roles::shift::{self, Scale};
use crate::formats::roles::sweep;
use crate::formats::table::{self, ColumnKey, DecimalMark, SheetKey, Table};
use crate::formats::temperature::{self, Source};
use crate::notice::{Notices, ReadingNote, SweepWarning};
use crate::{Error, Result};

/// A vertical shift by less than this share is within the accuracy of any sweep.
const SLIGHT: f64 = 0.02;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ShiftKeys {
    file: Option<String>,
    sheet: Option<SheetKey>,
    temperature: Option<Values>,
    factor: Option<Values>,
    log_factor: Option<Values>,
    ln_factor: Option<Values>,
    #[serde(default)]
    column_units: ColumnUnits,
    decimal: Option<DecimalMark>,
    encoding: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "the name of a column, or a list of numbers")]
enum Values {
    Column(ColumnKey),
    List(Vec<f64>),
}

/// `log₁₀ a_T`
fn decades(value: f64, scale: Scale) -> Result<f64> {
    match scale {
        Scale::Factor if value <= 0.0 => {
            Err(Error::input(format!("the shift factor {value} is not positive"))
                .remedy("name logarithms with `log_factor`"))
        }
        Scale::Factor => Ok(value.log10()),
        Scale::Log => Ok(value),
        Scale::Ln => Ok(value / LN_10),
    }
}

impl ShiftKeys {
    pub fn read(&self, common: &Common) -> Result<ShiftTable> {
        self.read_rows(common).map_err(|error| error.at("table `shift`"))
    }

    fn read_rows(&self, common: &Common) -> Result<ShiftTable> {
        let keys = [
            (Scale::Factor, &self.factor),
            (Scale::Log, &self.log_factor),
            (Scale::Ln, &self.ln_factor),
        ];
        let mut given =
            keys.into_iter().filter_map(|(scale, values)| Some((scale, values.as_ref()?)));
        let factors = given.next();
        if given.next().is_some() {
            return Err(Error::input("takes one of `factor`, `log_factor` and `ln_factor`")
                .remedy("leave the others out"));
        }
        match (&self.file, &self.temperature, factors) {
            (None, Some(Values::List(temperatures)), Some((scale, Values::List(factors)))) => {
                of_lists(temperatures, factors, scale)
            }
            (Some(file), None | Some(Values::Column(_)), None | Some((_, Values::Column(_)))) => {
                let options = table_options(self.decimal, &self.encoding, &self.sheet);
                let fits = |table: &Table| self.columns(table, factors).is_ok();
                let table = table::read(&common.locate(file), &options, &fits)?;
                self.of_table(table, factors)
            }
            _ => Err(Error::input(
                "needs either a `file` with columns, or lists for `temperature` and the factors",
            )
            .remedy("write lists as in `temperature = [0, 20]` and `log_factor = [2.0, 0.0]`")),
        }
    }

    /// The names of the columns of temperatures and of factors.
    fn columns(
        &self,
        table: &Table,
        factors: Option<(Scale, &Values)>,
    ) -> Result<(String, Scale, String)> {
        let missing = |what: &str, key: &str| {
            table
                .header_error(format!("there is no column of {what} among {}", table.names()))
                .remedy(format!("name it with {key}"))
        };
        let temperatures = match &self.temperature {
            Some(Values::Column(name)) => table.column(name)?,
            _ => sweep::temperatures(table)
                .ok_or_else(|| missing("temperatures", "`temperature`"))?,
        };
        let (scale, factors) = match factors {
            Some((scale, Values::Column(name))) => (scale, table.column(name)?),
            _ => shift::factors(table)
                .ok_or_else(|| missing("shift factors", "`factor` or `log_factor`"))?,
        };
        Ok((table.name_of(temperatures).to_owned(), scale, table.name_of(factors).to_owned()))
    }

    fn of_table(&self, mut table: Table, factors: Option<(Scale, &Values)>) -> Result<ShiftTable> {
        let (temperatures, scale, factors) = self.columns(&table, factors)?;
        self.column_units.apply(&mut table, &[("temperature", &temperatures)])?;
        let [temperatures, factors] = [table.column(&temperatures)?, table.column(&factors)?];
        let mut notices = table.notices_for([temperatures, factors]);
        let celsius = temperature::of_column(&table, temperatures, Source::Test)?;
        let mut rows = Vec::new();
        for (row, (&celsius, &value)) in celsius.iter().zip(table.cells_of(factors)?).enumerate() {
            if !(celsius + value).is_nan() {
                rows.push([
                    celsius,
                    decades(value, scale).map_err(|error| table.locate(error, row))?,
                ]);
            }
        }
        let dropped = table.rows() - rows.len();
        notices.add_all((dropped > 0).then_some(ReadingNote::RowsIncomplete { rows: dropped }));
        if let Some((scale, column)) = shift::vertical_factors(&table) {
            let is_clear =
                |&value: &f64| decades(value, scale).is_ok_and(|own| LN_10 * own.abs() > SLIGHT);
            let warning =
                SweepWarning::VerticalShiftIgnored { column: table.name_of(column).to_owned() };
            notices.add_all(column.values.iter().any(is_clear).then_some(warning));
        }
        ShiftTable::new(rows, notices).map_err(|error| table.locate_column(error, factors))
    }
}

fn of_lists(temperatures: &[f64], factors: &[f64], scale: Scale) -> Result<ShiftTable> {
    if temperatures.len() != factors.len() {
        let cause =
            format!("there are {} temperatures and {} factors", temperatures.len(), factors.len());
        return Err(Error::input(cause).remedy("give one factor for each temperature"));
    }
    let celsius = temperature::of_list(temperatures)?;
    let row = |(celsius, &value): (f64, &f64)| Ok([celsius, decades(value, scale)?]);
    ShiftTable::new(
        celsius.into_iter().zip(factors).map(row).collect::<Result<_>>()?,
        Notices::default(),
    )
}
