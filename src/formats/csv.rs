//! Writing CSV.

use std::fmt::{Display, Write};

/// A spreadsheet takes a cell that begins with one of these for a formula.
const FORMULA_SIGNS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];
/// Before a cell, it tells a spreadsheet that text follows.
const TEXT_SIGN: char = '\'';

fn is_like_formula(text: &str) -> bool {
    text.trim_start_matches([TEXT_SIGN, ' ']).starts_with(FORMULA_SIGNS)
}

/// A table, cell by cell.
pub(crate) struct Writer {
    csv: csv::Writer<Vec<u8>>,
    cell: String,
}

impl Writer {
    pub fn new(names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let csv = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        let mut writer = Self { csv, cell: String::new() };
        names.into_iter().for_each(|name| writer.text(name.as_ref()));
        writer.end_row();
        writer
    }

    /// A name, which stays text in a spreadsheet unless it is a number.
    pub fn text(&mut self, text: &str) {
        let is_number = text.parse().is_ok_and(f64::is_finite);
        match is_like_formula(text) && !is_number {
            true => self.number(format_args!("{TEXT_SIGN}{text}")),
            false => self.number(text),
        }
    }

    // Writing to memory cannot fail, here and below.
    pub fn number(&mut self, value: impl Display) {
        self.cell.clear();
        let _ = write!(self.cell, "{value}");
        let _ = self.csv.write_field(&self.cell);
    }

    /// With a decimal point and every digit.
    pub fn reals(&mut self, values: impl IntoIterator<Item = f64>) {
        values.into_iter().for_each(|value| self.number(format_args!("{value:?}")));
    }

    pub fn end_row(&mut self) {
        let _ = self.csv.write_record(None::<&[u8]>);
    }

    pub fn finish(self) -> String {
        String::from_utf8(self.csv.into_inner().unwrap_or_default()).unwrap_or_default()
    }
}

/// The name that [`Writer::text`] was given.
pub(super) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix(TEXT_SIGN).filter(|rest| is_like_formula(rest)).unwrap_or(cell)
}

/// Numbers read back bit for bit. `header` holds the names, with commas between them.
pub(super) fn numbers(
    header: &str,
    rows: impl Iterator<Item = impl IntoIterator<Item = f64>>,
) -> String {
    with_rows(Writer::new(header.split(',')), rows)
}

fn with_rows(mut csv: Writer, rows: impl Iterator<Item = impl IntoIterator<Item = f64>>) -> String {
    for row in rows {
        for value in row {
            match value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
                true => csv.number(value),
                false => csv.number(format_args!("{value:e}")),
            }
        }
        csv.end_row();
    }
    csv.finish()
}

/// A column `time`, then one for each name.
pub(crate) fn histories(times: &[f64], columns: &[(String, &[f64])]) -> String {
    let names = std::iter::once("time").chain(columns.iter().map(|(name, _)| name.as_str()));
    let row = |(frame, &time): (usize, &f64)| {
        std::iter::once(time).chain(columns.iter().map(move |(_, values)| values[frame]))
    };
    with_rows(Writer::new(names), times.iter().enumerate().map(row))
}
