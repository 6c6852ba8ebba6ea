//! TOML files that begin with `version = 1`.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::{Table, Value};

use crate::experiment::Side;
use crate::{Error, Result};

pub(super) const VERSION: i64 = 1;
/// Products of a few such numbers still neither overflow nor vanish.
const SIZES: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

/// The values of a key `side`.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum SideName {
    Left,
    Right,
    Bottom,
    Top,
}

impl From<SideName> for Side {
    fn from(name: SideName) -> Self {
        match name {
            SideName::Left => Self::Left,
            SideName::Right => Self::Right,
            SideName::Bottom => Self::Bottom,
            SideName::Top => Self::Top,
        }
    }
}

/// Every number of the result is finite.
pub(super) fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    let table: Table = text.parse().map_err(|error| locate(&error, text))?;
    // The version comes first: the keys of a later one would only be reported as unknown.
    let Some(version) = table.get("version") else {
        return Err(Error::input("missing key `version`")
            .remedy(format!("start the file with `version = {VERSION}`")));
    };
    if version.as_integer() != Some(VERSION) {
        let remedy = format!("this release reads version {VERSION}");
        return Err(Error::input(format!("unknown version {version}"))
            .at("key `version`")
            .remedy(remedy));
    }
    table.iter().try_for_each(|(key, value)| check_numbers(key, value))?;
    toml::from_str(text).map_err(|error| locate(&error, text))
}

/// Like [`parse`], for keys that come as values instead of text.
pub(super) fn of_values<T: DeserializeOwned>(table: Table) -> Result<T> {
    table.iter().try_for_each(|(key, value)| check_numbers(key, value))?;
    table.try_into().map_err(|error| {
        let text = error.to_string().replace(" field `", " key `");
        match text.trim().rsplit_once("\nin ") {
            Some((cause, key)) => Error::input(cause).at(format!("key {key}")),
            None => Error::input(text.trim()),
        }
    })
}

/// A text as the value of a key.
pub(super) fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

fn locate(error: &toml::de::Error, text: &str) -> Error {
    let found = Error::input(error.message().trim().replace(" field `", " key `"));
    let Some(span) = error.span().filter(|span| span.end > 0) else { return found };
    let line = text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
    let shown = text.lines().nth(line).unwrap_or("").trim();
    let found = found.at(format!("line {} (`{shown:.50}`)", line + 1));
    let is_escape = shown.contains('\\')
        && ["escape", "unicode"].iter().any(|word| error.message().contains(word));
    if is_escape { found.remedy(Error::BACKSLASH) } else { found }
}

fn check_numbers(key: &str, value: &Value) -> Result<()> {
    match value {
        Value::Float(number) if *number != 0.0 && !SIZES.contains(&number.abs()) => {
            Err(Error::input(format!("{number:e} is out of range"))
                .at(format!("key `{key}`"))
                .remedy("give zero, or a number between 1e-30 and 1e30 in size"))
        }
        Value::Array(items) => items.iter().try_for_each(|item| check_numbers(key, item)),
        Value::Table(table) => table
            .iter()
            .try_for_each(|(inner, item)| check_numbers(&format!("{key}.{inner}"), item)),
        _ => Ok(()),
    }
}
