//! Temperatures in tables and in keys. All are returned in °C.

use serde::Deserialize;

use super::table::vocabulary::TEMPERATURE;
use super::table::{Column, Table};
use crate::material::ABSOLUTE_ZERO;
use crate::math::statistics::range;
use crate::text::rounded;
use crate::{Error, Result};

/// Temperatures without a unit are taken for kelvins if all lie above the first of these, and one
/// above the second. Few polymers are tested only there in °C.
const KELVINS: [f64; 2] = [100.0, 220.0];
/// In °C.
const HOTTEST: f64 = 3000.0;

/// The value of a key `temperature`.
#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "a temperature in °C, or the name of a column")]
pub(crate) enum Stated {
    Celsius(f64),
    /// A column's name, or a number with its unit.
    Text(String),
}

#[derive(Clone, Copy)]
pub(crate) struct TemperatureUnit {
    pub symbol: &'static str,
    /// In ASCII, for source code.
    pub name: &'static str,
    /// Of one degree, in kelvins.
    pub size: f64,
    /// Its zero, in °C.
    zero: f64,
}

impl TemperatureUnit {
    pub const CELSIUS: Self = Self { symbol: "°C", name: "Celsius", size: 1.0, zero: 0.0 };
    pub const KELVIN: Self = Self { symbol: "K", name: "kelvins", size: 1.0, zero: ABSOLUTE_ZERO };
    const FAHRENHEIT: Self =
        Self { symbol: "°F", name: "Fahrenheit", size: 5.0 / 9.0, zero: -160.0 / 9.0 };

    pub fn named(unit: &str) -> Option<Self> {
        let letters: String =
            unit.to_lowercase().chars().filter(char::is_ascii_alphabetic).collect();
        match letters.trim_start_matches("degrees").trim_start_matches("deg") {
            "c" | "oc" | "celsius" => Some(Self::CELSIUS),
            "" if unit.contains('℃') => Some(Self::CELSIUS),
            "k" | "kelvin" => Some(Self::KELVIN),
            "f" | "fahrenheit" => Some(Self::FAHRENHEIT),
            _ => None,
        }
    }

    pub fn of_celsius(self, celsius: f64) -> f64 {
        (celsius - self.zero) / self.size
    }
}

/// The column's unit, which may also be the last word of its name, as in `T_K`.
fn unit_of(column: &Column) -> Option<TemperatureUnit> {
    let heading = &column.heading;
    let in_name = || heading.name.trim_end_matches(')').rsplit_once(['_', ' ', '/', '(']);
    TemperatureUnit::named(heading.unit.as_deref().or_else(|| Some(in_name()?.1))?)
}

/// Where a temperature without a unit comes from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    /// It is refused if it looks like kelvins.
    Test,
    /// It is in °C. The law's range tells the user of a mistake.
    UseOfLaw,
}

/// `hint` says how to state a unit.
fn in_celsius(
    values: &[f64],
    unit: Option<TemperatureUnit>,
    source: Source,
    hint: &str,
) -> Result<Vec<f64>> {
    let TemperatureUnit { size, zero, .. } = unit.unwrap_or(TemperatureUnit::CELSIUS);
    let celsius: Vec<f64> = values.iter().map(|value| size * value + zero).collect();
    let [coldest, warmest] = range(celsius.iter().copied());
    if coldest < ABSOLUTE_ZERO {
        let cause = format!("{} °C is below absolute zero", rounded(coldest));
        return Err(Error::input(cause).remedy("check the unit"));
    }
    if source == Source::Test && warmest > HOTTEST {
        return Err(Error::input(format!("no solid is tested at {} °C", rounded(warmest)))
            .remedy("check the unit"));
    }
    if source == Source::Test && unit.is_none() && coldest > KELVINS[0] && warmest > KELVINS[1] {
        let cause = format!("a temperature of {} looks like kelvins, not °C", rounded(warmest));
        return Err(Error::input(cause).remedy(format!("give °C, or state the unit, {hint}")));
    }
    Ok(celsius)
}

/// NaN where a cell is empty.
pub(crate) fn of_column(table: &Table, column: &Column, source: Source) -> Result<Vec<f64>> {
    let known = unit_of(column);
    if let (Some(unit), None) = (&column.heading.unit, known) {
        let cause = format!("`{unit}` is not a known unit of temperature");
        return Err(table.column_error(column, cause).remedy("use °C, K or °F"));
    }
    in_celsius(
        table.cells_of(column)?,
        known,
        source,
        "as in `temperature [K]` or `temperature [°C]`",
    )
    .map_err(|error| table.locate_column(error, column))
}

/// Numbers of an experiment file, which are in °C.
pub(crate) fn of_list(values: &[f64]) -> Result<Vec<f64>> {
    in_celsius(values, None, Source::Test, "which only a column of a file can")
}

/// The column that looks like the specimen's temperature.
pub(crate) fn find_column(table: &Table) -> Option<&Column> {
    let is_named = |column: &&Column| {
        let key = column.heading.key();
        key.starts_with("temper")
            || TEMPERATURE.contains(&&*key)
            || (key.starts_with("temp") && !["temps", "tempo"].contains(&&*key))
    };
    let has_unit = |column: &&Column| {
        column.heading.unit.as_deref().and_then(TemperatureUnit::named).is_some()
    };
    table.columns.iter().find(is_named).or_else(|| table.columns.iter().find(has_unit))
}

/// A number in °C, or one with its unit.
pub(crate) fn parse(text: &str, source: Source) -> Result<f64> {
    let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let (number, unit) = (digits.trim().parse::<f64>(), text[digits.len()..].trim());
    let known = TemperatureUnit::named(unit);
    match number.ok().filter(|value| value.is_finite() && (unit.is_empty() || known.is_some())) {
        Some(value) => Ok(in_celsius(&[value], known, source, "as in \"296 K\" or \"250 °C\"")?[0]),
        None => {
            Err(Error::input(format!("`{text}` is no temperature")).remedy("give a number in °C"))
        }
    }
}

impl Stated {
    /// Where no column can be meant.
    pub fn constant(&self) -> Result<f64> {
        match self {
            Self::Celsius(value) => parse(&value.to_string(), Source::Test),
            Self::Text(text) => parse(text, Source::Test),
        }
        .map_err(|error| error.at("key `temperature`"))
    }

    /// The name of the column that is meant, if one is.
    pub fn column(&self) -> Option<&str> {
        match self {
            Self::Text(name) if self.constant().is_err() => Some(name),
            _ => None,
        }
    }

    /// A temperature for each row.
    pub fn in_rows(&self, table: &Table) -> Result<Vec<f64>> {
        match (self, self.constant()) {
            (Self::Text(name), Err(_)) => of_column(table, table.column(name)?, Source::Test),
            (Self::Text(_), Ok(constant)) => Ok(vec![constant; table.rows()]),
            (Self::Celsius(value), _) => {
                let place = format!("key `temperature` of {}", table.path.display());
                Ok(vec![
                    parse(&value.to_string(), Source::Test).map_err(|error| error.at(place))?;
                    table.rows()
                ])
            }
        }
    }
}
