//! Column names, and the units written in them.

use super::cell::{self, Cell, DecimalMark};
use super::choice::column_position;
use crate::formats::csv;
use crate::units::{Dimension, disagree, is_pixels, is_volts};

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Heading {
    /// As the file has it.
    pub text: String,
    /// Without a unit in brackets.
    pub name: String,
    pub unit: Option<String>,
    /// The name without a last word that was taken for the unit, as in `force_kN`.
    pub stem: Option<String>,
    /// Another unit that the file states for the column. Using it is then an error.
    pub rival_unit: Option<String>,
    /// The file's own name for a column that the reader has named better.
    pub alias: Option<&'static str>,
}

impl Heading {
    /// `below` is the column's cell in a row of units.
    pub fn parse(text: &str, below: Option<&str>) -> Self {
        let text = csv::unguarded(text).replace("\"\"", "\"");
        // A dash states nothing.
        let is_stated = |unit: &&str| cell::parse(unit, DecimalMark::Point) != Cell::Missing;
        let below =
            below.map(|cell| bracketed(cell).map_or(cell, |(_, unit)| unit)).filter(is_stated);
        let in_brackets = bracketed(&text).filter(|&(name, unit)| {
            !name.is_empty() && (text.ends_with(']') || is_unit(unit) || unit.len() <= 1)
        });
        let (name, own, stem) = match in_brackets {
            Some((name, unit)) => (name, Some(unit).filter(is_stated), None),
            None => {
                let (stem, unit) = suffixed(&text).unzip();
                // Netzsch writes the frequency into the name, as in `E'(1.000 Hz)/MPa`.
                (stem.filter(|stem| stem.ends_with("Hz)")).unwrap_or(&text), unit, stem)
            }
        };
        // The `t` of `Distance (t)` and the `min` of `force_min` only look like units.
        let is_meant = |own: &&str| match below {
            Some(below) => {
                text.ends_with(']')
                    || (stem.is_none() && own.len() > 1)
                    || Dimension::of(own) == Dimension::of(below)
            }
            None => true,
        };
        let own = own.filter(is_meant);
        Self {
            name: name.to_owned(),
            unit: below.or(own).map(str::to_owned),
            rival_unit: own
                .filter(|own| below.is_some_and(|below| disagree(own, below)))
                .map(str::to_owned),
            stem: own.and(stem).map(str::to_owned),
            alias: None,
            text,
        }
    }

    /// Whether the file gives the column no name.
    pub fn is_unnamed(&self) -> bool {
        column_position(&self.text).is_some()
    }

    pub fn is_in_volts(&self) -> bool {
        self.unit.as_deref().is_some_and(is_volts)
    }

    /// The unit, unless it is a last word of the name that cannot be one, as in `force_min`.
    pub(super) fn stated_unit(&self) -> Option<&str> {
        let is_word = |unit: &&str| {
            self.stem.is_some()
                && self
                    .dimension()
                    .zip(Dimension::of(unit))
                    .is_some_and(|(named, own)| named != own)
        };
        self.unit.as_deref().filter(|unit| !is_word(unit))
    }

    pub(super) fn set_unit(&mut self, unit: &str) {
        (self.unit, self.rival_unit) = (Some(unit.to_owned()), None);
    }

    /// Takes in a further statement of the unit.
    pub(super) fn compare_unit(&mut self, unit: &str) {
        if self.stated_unit().is_some_and(|own| disagree(own, unit)) {
            self.rival_unit = Some(unit.to_owned());
        }
    }

    /// See [`marks`].
    pub fn marks(&self) -> (usize, bool) {
        marks(&self.name)
    }

    /// The name without any unit, in the form that names are compared in.
    pub fn key(&self) -> String {
        key(self.stem.as_ref().unwrap_or(&self.name))
    }
}

/// A name without letter case, blanks, punctuation and Latin accents.
pub(crate) fn key(name: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    if name.is_ascii() {
        return name
            .chars()
            .filter(char::is_ascii_alphanumeric)
            .map(|c| c.to_ascii_lowercase())
            .collect();
    }
    name.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The number of primes in a name, and whether it has a star. They tell `G'`, `G"` and `G*` apart. An
/// apostrophe within a word, as in `Young's`, is no prime.
pub(super) fn marks(name: &str) -> (usize, bool) {
    let primes = name.char_indices().map(|(at, sign)| match sign {
        '\'' | '’' if name[at + sign.len_utf8()..].starts_with(char::is_alphabetic) => 0,
        '\'' | '’' | '′' | '´' => 1,
        '"' | '″' | '”' => 2,
        _ => 0,
    });
    (primes.sum(), name.contains('*'))
}

/// Whether a word is a unit that test machines write, convertible or not.
pub(super) fn is_unit(word: &str) -> bool {
    const OTHERS: [&str; 19] = [
        "%", "degc", "℃", "°", "°c", "°f", "deg", "rad", "hz", "khz", "mhz", "nm", "g", "‰", "bar",
        "cycles", "count", "µε", "-",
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
    // A rheometer has products and inverses, such as `Pa.s`, `µN.m` and `1/Pa`.
    let is_compound = |cell: &str| {
        cell.contains(['.', '·', '/'])
            && cell.split(['.', '·', '/']).all(|p| p == "1" || is_unit(p))
    };
    let is_one = |cell: &str| {
        is_unit(cell) || is_compound(cell) || bracketed(cell).is_some_and(|(n, _)| n.is_empty())
    };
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
    const SIGNS: [char; 4] = ['_', ' ', '/', ','];
    let of_sweeps = ["°C", "°F", "Hz", "rad/s"].into_iter().find_map(|unit| {
        let stem = text.strip_suffix(unit)?.strip_suffix(SIGNS)?;
        // In `Modulus at 1 Hz` the unit belongs to the number.
        (!stem.ends_with(char::is_numeric)).then_some((stem, unit))
    });
    let (stem, unit) = of_sweeps.or(text.rsplit_once(SIGNS))?;
    let stem = stem.trim_end_matches([' ', '/', ',']);
    let stem = stem.strip_suffix(" in").unwrap_or(stem);
    // `Displacement V` and `mm/min` end in no unit of their own.
    let known = Dimension::of(unit).is_some() || is_pixels(unit) || of_sweeps.is_some();
    let quotient = text.ends_with(&format!("/{unit}"))
        && stem.rsplit(['_', ' ']).next().is_some_and(|word| word != stem && is_unit(word));
    (known && !quotient && !stem.is_empty()).then_some((stem, unit))
}
