//! Units and times that stand above the table, or in the file's name.

use std::path::Path;

use crate::Result;
use crate::formats::table::{self, Table};
use crate::units::Dimension;

/// What ZEISS/GOM writes above the table.
pub(super) struct Header {
    pub length: Option<&'static str>,
    pub time: Option<(f64, Option<&'static str>)>,
}

impl Header {
    pub fn read(table: &Table) -> Result<Self> {
        let unit = |dimension: Dimension| {
            let mut words =
                table.preamble.iter().flat_map(|line| line.split([' ', ';', ',', '\t', '"']));
            let named = words.find_map(|word| word.strip_prefix(&format!("{dimension}:")));
            let symbol = named.filter(|unit| !unit.is_empty()).map(|unit| dimension.symbol(unit));
            symbol.transpose().map_err(|error| error.in_file(&table.path).at("header"))
        };
        let lines: Vec<_> = table.preamble.iter().filter(|line| !line.trim().is_empty()).collect();
        let time = lines.windows(2).find_map(|pair| {
            let separator = [';', '\t', ','].into_iter().find(|&c| pair[0].contains(c))?;
            let at =
                pair[0].split(separator).position(|name| table::key(name) == "relativetime")?;
            number(table::cells(pair[1], separator as u8).get(at)?)
        });
        let time_unit = unit(Dimension::Time)?;
        Ok(Self { length: unit(Dimension::Length)?, time: time.map(|time| (time, time_unit)) })
    }
}

fn number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite())
}

/// The time that ends a name such as `Area 1_2.500 s.csv`.
pub(super) fn time_in_name(path: &Path) -> Option<(f64, Option<&'static str>)> {
    let stem = path.file_stem()?.to_str()?;
    let (before, unit) = ["ms", "s"].into_iter().find_map(|u| Some((stem.strip_suffix(u)?, u)))?;
    let digits =
        before.trim_end().rsplit(|c: char| !c.is_ascii_digit() && c != '.' && c != ',').next()?;
    Some((number(digits.trim_start_matches(['.', ',']))?, Some(unit)))
}
