//! Writing CSV.

use std::borrow::Cow;
use std::fmt::Write;

/// In quotes, if the text would otherwise end its cell.
pub(super) fn cell(text: &str) -> Cow<'_, str> {
    match text.contains([',', '"', '\n']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")).into(),
        false => text.into(),
    }
}

/// Numbers read back bit for bit.
pub(super) fn numbers(
    header: &str,
    rows: impl Iterator<Item = impl IntoIterator<Item = f64>>,
) -> String {
    let mut text = format!("{header}\n");
    for row in rows {
        for value in row {
            let plain = value == 0.0 || (1e-4..1e15).contains(&value.abs());
            // Writing to a string cannot fail.
            let _ = if plain { write!(text, "{value},") } else { write!(text, "{value:e},") };
        }
        text.pop();
        text.push('\n');
    }
    text
}

/// A column `time`, then one for each name.
pub(crate) fn histories(times: &[f64], columns: &[(String, &[f64])]) -> String {
    let header = columns
        .iter()
        .fold("time".to_owned(), |header, (name, _)| format!("{header},{}", cell(name)));
    let row = |(frame, &time): (usize, &f64)| {
        std::iter::once(time).chain(columns.iter().map(move |(_, values)| values[frame]))
    };
    numbers(&header, times.iter().enumerate().map(row))
}
