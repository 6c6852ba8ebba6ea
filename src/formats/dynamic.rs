//! Frequencies in tables, and the table of a law's dynamic moduli.

use std::f64::consts::TAU;

use super::response::ResponseTable;
use super::table::{Column, Table};
use crate::Result;
use crate::text::rounded;
use crate::units::Dimension;

/// The radians per second in one unit of a column: hertz, unless its header says otherwise.
fn radians_per_second(table: &Table, column: &Column) -> Result<f64> {
    let text = column.heading.text.to_lowercase();
    let unit = column.heading.unit.as_deref().map(|unit| unit.replace(' ', ""));
    let says = |words: &[&str]| words.iter().any(|word| text.contains(word));
    match unit.as_deref().map(str::to_lowercase).as_deref() {
        _ if says(&["rad/s", "rad_s", "rad s"]) => Ok(1.0),
        Some("rad/s" | "rad/sec" | "rads-1" | "rads^-1") => Ok(1.0),
        Some("1/s" | "s-1" | "s^-1") if says(&["angular", "omega", "ω", "kreis"]) => Ok(1.0),
        Some("khz") => Ok(1e3 * TAU),
        None | Some("hz" | "1/s" | "s-1" | "s^-1") => Ok(TAU),
        Some(_) => {
            let cause = format!("`{}` is not a known unit of frequency", unit.unwrap_or_default());
            Err(table.column_error(column, cause).remedy("use Hz or rad/s"))
        }
    }
}

/// In radians per `time_unit`; NaN where a cell is empty.
pub(crate) fn angular_frequencies(
    table: &Table,
    column: &Column,
    time_unit: &str,
) -> Result<Vec<f64>> {
    let factor = radians_per_second(table, column)? * Dimension::Time.factor(time_unit, "s")?;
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
    Ok(values.iter().map(|value| factor * value).collect())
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
