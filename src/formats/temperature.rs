//! Temperatures in tables and in keys. All are returned in °C.

use serde::Deserialize;

use super::dynamic;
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
pub(super) fn unit_of(column: &Column) -> Option<TemperatureUnit> {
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

/// The first temperature that a name states with its unit, in °C, and the name without it. So
/// `E' (MPa) @ -10 °C` gives −10 and `E' (MPa)`.
pub(crate) fn split(name: &str) -> Option<(f64, String)> {
    const GAPS: [char; 6] = [' ', '_', ',', ';', '@', '='];
    let [opening, closing] = [['(', '['], [')', ']']];
    dynamic::numbers(name).into_iter().find_map(|(value, [start, end])| {
        let after = name[end..].trim_start_matches([' ', '_']);
        let is_of_unit = |c: char| c.is_alphabetic() || "°℃".contains(c);
        let (unit, after) = after.split_at(after.find(|c| !is_of_unit(c)).unwrap_or(after.len()));
        let (before, sign) = match name[..start].strip_suffix(['-', '−']) {
            // In `E-10C`, the dash may be a sign or a gap.
            Some(before) if before.ends_with(char::is_alphanumeric) => return None,
            Some(before) => (before, -1.0),
            None => (name[..start].trim_end_matches('+'), 1.0),
        };
        // A bare `F`, a small letter or a low `K` more likely numbers a channel, or stands for thousands.
        let is_plain = unit.len() > 1 || unit == "C" || (unit == "K" && value > KELVINS[0]);
        let known = TemperatureUnit::named(unit).filter(|_| is_plain && value.is_finite())?;
        let celsius = in_celsius(&[sign * value], Some(known), Source::Test, "").ok()?[0];

        let before = before.trim_end_matches(GAPS);
        let last_word = before.rsplit(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        let lead = if ["T", "at", "bei"].contains(&last_word) { last_word.len() } else { 0 };
        let before = before[..before.len() - lead].trim_end_matches(GAPS);
        let after = after.trim_start_matches(GAPS);
        let rest = match (before.strip_suffix(opening), after.strip_prefix(closing)) {
            (Some(before), Some(after)) => format!("{} {}", before.trim_end(), after.trim_start()),
            (None, None) => format!("{before} {after}"),
            _ => format!("{before}{after}"),
        };
        Some((celsius, rest.trim().to_owned()))
    })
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

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn a_name_gives_its_temperature_and_keeps_its_unit() {
        for (name, celsius, rest) in [
            ("E' (MPa) @ -10 °C", -10.0, "E' (MPa)"),
            ("E(t) 23,5°C [GPa]", 23.5, "E(t) [GPa]"),
            ("E_40C_MPa", 40.0, "E MPa"),
            ("G'' (T=300 K) (Pa)", 26.85, "G'' (Pa)"),
            ("Stress (kPa, 212 °F)", 100.0, "Stress (kPa)"),
            ("Stress [60 degC, kPa]", 60.0, "Stress [kPa]"),
            ("Modulus at −5℃", -5.0, "Modulus"),
        ] {
            let found = split(name).expect(name);
            assert!((found.0 - celsius).abs() < 1e-9 && found.1 == rest, "{name}: {found:?}");
        }
        for name in ["Load 5K", "Channel 2F", "E-10C", "Cycle 3 cm", "T [°C]", "E' 1 Hz"] {
            assert_eq!(split(name), None);
        }
    }
}
