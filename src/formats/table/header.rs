//! Column names, and the units written in them.

use crate::units::{Dimension, is_pixels, is_volts};

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Heading {
    /// As the file has it.
    pub text: String,
    /// Without a unit in brackets.
    pub name: String,
    pub unit: Option<String>,
    /// The name without a last word that was taken for the unit, as in `force_kN`.
    pub stem: Option<String>,
}

impl Heading {
    /// `below` is the column's cell in a row of units.
    pub fn parse(text: &str, below: Option<&str>) -> Self {
        let text = text.replace("\"\"", "\"");
        let below = below.map(|cell| bracketed(cell).map_or(cell, |(_, unit)| unit));
        let in_brackets = bracketed(&text).filter(|&(name, unit)| {
            !name.is_empty() && (text.ends_with(']') || is_unit(unit) || unit.len() <= 1)
        });
        let (name, unit, stem) = match (in_brackets, below.filter(|unit| !unit.is_empty())) {
            (Some((name, unit)), below) => (name, below.or(Some(unit)), None),
            (None, Some(unit)) => {
                let repeated = suffixed(&text).filter(|&(_, own)| own == unit);
                (text.as_str(), Some(unit), repeated.map(|(stem, _)| stem))
            }
            (None, None) => {
                let (stem, unit) = suffixed(&text).unzip();
                (text.as_str(), unit, stem)
            }
        };
        Self {
            name: name.to_owned(),
            unit: unit.filter(|unit| !["", "-"].contains(unit)).map(str::to_owned),
            stem: stem.map(str::to_owned),
            text,
        }
    }

    /// The name without any unit, in the form that names are compared in.
    pub fn key(&self) -> String {
        key(self.stem.as_ref().unwrap_or(&self.name))
    }
}

/// A name without letter case, blanks, punctuation and Latin accents.
pub(crate) fn key(name: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    name.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a word is a unit that test machines write, convertible or not.
pub(super) fn is_unit(word: &str) -> bool {
    const OTHERS: [&str; 16] = [
        "%", "degc", "℃", "°", "°c", "°f", "deg", "rad", "hz", "nm", "kg", "bar", "cycles",
        "count", "µε", "-",
    ];
    let simple = |word: &str| {
        Dimension::of(word).is_some()
            || is_pixels(word)
            || is_volts(word)
            || OTHERS.contains(&word.to_lowercase().as_str())
    };
    simple(word) || word.split_once('/').is_some_and(|(over, under)| simple(over) && simple(under))
}

/// Whether the cells of a row are units rather than names.
pub(super) fn is_units_row(cells: &[&str]) -> bool {
    let filled = cells.iter().filter(|cell| !cell.is_empty());
    let is_one = |cell: &str| is_unit(cell) || bracketed(cell).is_some_and(|(n, _)| n.is_empty());
    let units = filled.clone().filter(|cell| is_one(cell)).count();
    units > 0 && 2 * units >= filled.count()
}

/// What stands before and inside the brackets that end a text.
fn bracketed(text: &str) -> Option<(&str, &str)> {
    [('[', ']'), ('(', ')'), ('{', '}')].into_iter().find_map(|(open, close)| {
        let (before, inside) = text.strip_suffix(close)?.rsplit_once(open)?;
        Some((before.trim_end_matches([' ', '_', '/']), inside.trim()))
    })
}

/// The two parts of `force_kN`, `Force / kN` or `Force in kN`.
fn suffixed(text: &str) -> Option<(&str, &str)> {
    let (stem, unit) = text.rsplit_once(['_', ' ', '/', ','])?;
    let stem = stem.trim_end_matches([' ', '/', ',']);
    let stem = stem.strip_suffix(" in").unwrap_or(stem);
    // `Displacement V` and `mm/min` end in no unit of their own.
    let known = Dimension::of(unit).is_some() || is_pixels(unit);
    let quotient = text.ends_with(&format!("/{unit}"))
        && stem.rsplit(['_', ' ']).next().is_some_and(|word| word != stem && is_unit(word));
    (known && !quotient && !stem.is_empty()).then_some((stem, unit))
}
