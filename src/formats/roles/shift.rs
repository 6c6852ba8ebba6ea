//! The columns of a table of shift factors.

use super::{first, says, sweep};
use crate::formats::table::{Column, Table, key};

/// How a column gives the factors `a_T`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Scale {
    Factor,
    /// `log₁₀ a_T`
    Log,
    /// `ln a_T`
    Ln,
}

/// The column that is called by this `symbol` or passes `is_named`, with the scale that its name states.
/// Values that are not positive can only be logarithms.
fn named<'a>(
    table: &'a Table,
    symbol: &str,
    is_named: &dyn Fn(&Column) -> bool,
) -> Option<(Scale, &'a Column)> {
    let parts = |column: &Column| {
        // What follows the symbol in brackets is a remark, as in `aT (x variable)`.
        let name = key(column
            .heading
            .text
            .split(" (")
            .next()
            .filter(|own| own.len() > 1 && !["log", "ln", "log10"].contains(own))
            .unwrap_or(&column.heading.text));
        let prefixes =
            [("log10", Scale::Log), ("log", Scale::Log), ("lg", Scale::Log), ("ln", Scale::Ln)];
        let stated = prefixes
            .iter()
            .find_map(|(prefix, scale)| Some((Some(*scale), name.strip_prefix(prefix)?)));
        stated.map_or((None, name.clone()), |(scale, rest)| (scale, rest.to_owned()))
    };
    let column = first(table, &|column| parts(column).1 == symbol || is_named(column))?;
    let is_logarithm = says(column, &["log"]) || column.values.iter().any(|&value| value <= 0.0);
    Some((parts(column).0.unwrap_or(if is_logarithm { Scale::Log } else { Scale::Factor }), column))
}

fn is_vertical(column: &Column) -> bool {
    says(column, &["vertical", "vertikal", "bt"])
}

/// The column of the factors on time.
pub(crate) fn factors(table: &Table) -> Option<(Scale, &Column)> {
    let is_named = |column: &Column| {
        says(column, &["shift", "verschiebungsfaktor"]) && !says(column, &["phase"])
    };
    named(table, "at", &|column| is_named(column) && !is_vertical(column))
}

/// The column of the factors `b_T` on the moduli.
pub(crate) fn vertical_factors(table: &Table) -> Option<(Scale, &Column)> {
    named(table, "bt", &|column| {
        says(column, &["shift", "verschiebungsfaktor"]) && is_vertical(column)
    })
}

pub(super) fn columns(table: &Table) -> Option<Vec<(&'static str, String)>> {
    let (scale, column) = factors(table).filter(|_| sweep::temperatures(table).is_some())?;
    let key = match scale {
        Scale::Factor => "factor",
        Scale::Log => "log_factor",
        Scale::Ln => "ln_factor",
    };
    Some(vec![(key, table.name_of(column).to_owned())])
}

/// The temperatures and the factors of a shift table that stands beside a longer one, as beside a master curve.
/// They must end within half of the rows, or they may be columns of a sweep whose last cells are empty.
pub(crate) fn beside(table: &Table) -> Option<[&Column; 2]> {
    let columns = [sweep::temperatures(table)?, factors(table)?.1];
    let length = columns[0].values.iter().take_while(|value| !value.is_nan()).count();
    let ends_there = |column: &&Column| column.values[length..].iter().all(|value| value.is_nan());
    (length > 1 && 2 * length <= table.rows() && columns.iter().all(ends_there)).then_some(columns)
}
