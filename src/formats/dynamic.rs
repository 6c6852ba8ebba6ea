//! Frequencies in tables, and the table of a law's dynamic moduli.

use std::f64::consts::TAU;

use super::response::ResponseTable;
use super::table::{Column, Heading, Table};
use crate::Result;
use crate::text::rounded;
use crate::units::Dimension;

/// The units of frequency that may stand in a text, each in radians per second. Case counts only in mHz
/// and MHz.
const UNITS: [(&str, f64); 6] = [
    ("rad/sec", 1.0),
    ("rad/s", 1.0),
    ("mHz", 1e-3 * TAU),
    ("MHz", 1e6 * TAU),
    ("khz", 1e3 * TAU),
    ("hz", TAU),
];

/// The unit of frequency with which a text begins: its length, and its size in radians per second.
fn leading_unit(text: &str) -> Option<(usize, f64)> {
    UNITS.iter().find_map(|&(unit, size)| {
        let (own, rest) = text.split_at_checked(unit.len())?;
        let is_same =
            if unit.ends_with("Hz") { own == unit } else { own.eq_ignore_ascii_case(unit) };
        (is_same && !rest.starts_with(char::is_alphabetic)).then_some((unit.len(), size))
    })
}

/// What turns radians per `time_unit` into hertz.
pub(crate) fn hertz(time_unit: &str) -> f64 {
    1.0 / (TAU * Dimension::Time.size(time_unit).unwrap_or(1.0))
}

fn says(column: &Column, words: &[&str]) -> bool {
    let text = column.heading.text.to_lowercase();
    words.iter().any(|word| text.contains(word))
}

fn names_radians(column: &Column) -> bool {
    says(column, &["rad/s", "rad_s", "rad s"])
}

fn names_angular(column: &Column) -> bool {
    column.heading.name == "w"
        || says(column, &["angular", "omega", "ω", "kreis", "winkel", "pulsation", "角"])
}

/// Whether the name of a column of frequencies holds its unit, as `f_Hz` does.
pub(crate) fn names_unit(column: &Column) -> bool {
    names_radians(column) || says(column, &["hz"])
}

/// Whether a column states no unit, and is in rad/s because it is called an angular frequency.
pub(crate) fn is_angular_by_name(column: &Column) -> bool {
    column.heading.unit.is_none() && !names_unit(column) && names_angular(column)
}

/// The radians per second in one unit of a column: hertz, unless its header says otherwise.
fn radians_per_second(table: &Table, column: &Column) -> Result<f64> {
    table.check_unit(column)?;
    let Some(unit) = column.heading.unit.as_deref().map(|unit| unit.replace(' ', "")) else {
        let last_word =
            column.heading.name.trim_end_matches(')').rsplit(['_', ' ', '/', '(']).next();
        let named = last_word.and_then(leading_unit).map(|(_, size)| size);
        return Ok(named.unwrap_or(if names_radians(column) || names_angular(column) {
            1.0
        } else {
            TAU
        }));
    };
    match unit.to_lowercase().as_str() {
        _ if let Some((_, size)) =
            leading_unit(&unit).filter(|(length, _)| *length == unit.len()) =>
        {
            Ok(size)
        }
        "rads-1" | "rads^-1" => Ok(1.0),
        // In `omega_rad_s` and `omega_rad/s`, only the `s` was taken for a unit.
        _ if names_radians(column) => Ok(1.0),
        "1/s" | "s-1" | "s^-1" => Ok(if names_angular(column) { 1.0 } else { TAU }),
        _ => {
            let cause = format!("`{unit}` is not a known unit of frequency");
            Err(table.column_error(column, cause).remedy("use Hz or rad/s"))
        }
    }
}

/// The numbers of a text, each with where it starts and ends; NaN where one can be read in several ways.
pub(super) fn numbers(text: &str) -> Vec<(f64, [usize; 2])> {
    let is_part = |c: char| c.is_ascii_digit() || ".,".contains(c);
    let (mut found, mut from) = (Vec::new(), 0);
    while let Some(start) = text[from..].find(|c: char| c.is_ascii_digit()).map(|at| from + at) {
        let run = text[start..].split(|c| !is_part(c)).next().unwrap_or_default();
        let run = run.trim_end_matches(['.', ',']);
        from = start + run.len();
        let power = text[from..].strip_prefix(['e', 'E']).unwrap_or_default();
        let digits = power.strip_prefix(['+', '-']).unwrap_or(power);
        let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        if rest.len() < digits.len() {
            from = text.len() - rest.len();
        }
        // After a comma, as in `Frequencies,1,10`, commas part cells and mark no decimals.
        let is_list = run.contains(',') && text[..start].trim_end().ends_with(',');
        let value = super::table::number(&text[start..from]).filter(|_| !is_list);
        found.push((value.unwrap_or(f64::NAN), [start, from]));
    }
    found
}

/// The first frequency that a text states with its unit, in rad/s, and the text without it. So
/// `E'(1.5 Hz)` gives 3π and `E'`.
pub(crate) fn split_frequency(text: &str) -> Option<(f64, String)> {
    const BEFORE: [char; 9] = [' ', '\t', '(', '[', '@', '_', ',', ';', '='];
    numbers(text).into_iter().find_map(|(value, [start, end])| {
        let after = text[end..].trim_start_matches([' ', '\t', '_', ',', ';']);
        let (length, size) = leading_unit(after).filter(|_| value > 0.0)?;
        let before = text[..start].trim_end_matches(BEFORE);
        let rest = format!("{before} {}", after[length..].trim_start_matches([')', ']', ' ', '_']));
        Some((value * size, rest.trim().to_owned()))
    })
}

/// The frequency in rad/s that the lines above a table state, with the first such line, if they state just one.
pub(crate) fn frequency_above(table: &Table) -> Option<(f64, String)> {
    let stated = |line: &String| {
        let name = super::table::key(line);
        let is_other = ["sampl", "acqui", "abtast", "rate", "filter", "file"]
            .iter()
            .any(|word| name.contains(word));
        let starts =
            line.char_indices().filter(|&(at, _)| !line[..at].ends_with(char::is_alphabetic));
        let (_, size) =
            starts.map(|(at, _)| &line[at..]).find_map(leading_unit).filter(|_| !is_other)?;
        let (all, is_labelled) = (numbers(line), name.contains("freq"));
        let frequency = match (&all[..], split_frequency(line)) {
            ([(only, _)], _) if is_labelled => only * size,
            // Several numbers after the word are a list or a range of frequencies.
            _ if is_labelled => f64::NAN,
            (_, found) => found?.0,
        };
        Some((frequency, line.split_whitespace().collect::<Vec<_>>().join(" ")))
    };
    let all: Vec<_> = table.preamble.iter().filter_map(stated).collect();
    let first =
        all.first().filter(|first| first.0 > 0.0 && all.iter().all(|other| other.0 == first.0))?;
    Some(first.clone())
}

/// A column of moduli with the unit that is meant. The `t` of `E(t)` is none, and that of `E' (MPa) 1 Hz`
/// stands before the frequency.
pub(crate) fn with_plain_unit(column: &Column) -> Column {
    let mut plain = column.clone();
    let before_frequency = || Heading::parse(&split_frequency(&column.heading.name)?.1, None).unit;
    plain.heading.unit =
        column.heading.unit.clone().filter(|unit| unit != "t").or_else(before_frequency);
    plain
}

/// In radians per `time_unit`; NaN where a cell is empty. Some may be no frequencies that a test can have.
pub(crate) fn any_angular_frequencies(
    table: &Table,
    column: &Column,
    time_unit: &str,
) -> Result<Vec<f64>> {
    let factor = radians_per_second(table, column)? * Dimension::Time.factor(time_unit, "s")?;
    Ok(table.cells_of(column)?.iter().map(|value| factor * value).collect())
}

/// The same, and refuses those that are not positive.
pub(crate) fn angular_frequencies(
    table: &Table,
    column: &Column,
    time_unit: &str,
) -> Result<Vec<f64>> {
    let values = table.cells_of(column)?;
    if let Some(row) =
        values.iter().position(|&value| !(value.is_nan() || (1e-30..=1e30).contains(&value)))
    {
        let (value, name) = (rounded(values[row]), table.name_of(column));
        let cause = format!("the frequency {value} in column `{name}` is out of range");
        return Err(table
            .error_at(row, cause)
            .remedy("frequencies are positive, and no logarithms"));
    }
    any_angular_frequencies(table, column, time_unit)
}

/// `moduli` has the storage and the loss modulus for each row of `table`.
pub(crate) fn with_moduli(
    table: &Table,
    temperatures: Option<&[f64]>,
    moduli: &[[f64; 2]],
) -> Result<ResponseTable> {
    let hertz = radians_per_second(table, table.column("frequency")?)? / TAU;
    let frequencies = table.numbers("frequency")?.iter().map(|frequency| hertz * frequency);
    let mut columns = vec![("frequency".to_owned(), frequencies.collect())];
    columns.extend(temperatures.map(|all| ("temperature".to_owned(), all.to_vec())));
    for (k, name) in ["storage", "loss"].into_iter().enumerate() {
        columns.push((name.to_owned(), moduli.iter().map(|pair| pair[k]).collect()));
    }
    Ok(ResponseTable { points: None, columns })
}
