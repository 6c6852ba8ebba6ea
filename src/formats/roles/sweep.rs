//! The columns of a DMA sweep.

use super::{first, says};
use crate::formats::table::{Column, Table};

pub(super) fn columns(table: &Table) -> Option<Vec<(&'static str, &Column)>> {
    let primes = |column: &Column| -> usize {
        let marks = column.heading.name.chars().skip(1).map(|c| match c {
            '\'' | '′' | '’' => 1,
            '"' | '″' => 2,
            _ => 0,
        });
        marks.sum()
    };
    let is_ratio = |column: &Column| {
        column.heading.key().starts_with("tan")
            || says(column, &["lossfactor", "losstangent", "verlustfaktor"])
    };
    let frequency = first(table, &|column| {
        let unit = column.heading.unit.as_deref().unwrap_or_default().to_lowercase();
        says(column, &["freq", "omega", "ω"])
            || column.heading.key() == "f"
            || ["hz", "rad/s"].contains(&&*unit)
    })?;
    let is_modulus = |column: &Column, words: &[&str], count: usize| {
        (says(column, words) || primes(column) == count)
            && !is_ratio(column)
            && !says(column, &["compliance"])
    };
    let storage = first(table, &|column| is_modulus(column, &["stor", "speicher"], 1))?;
    let loss = first(table, &|column| is_modulus(column, &["loss", "verlust"], 2))
        .map(|column| ("loss", column));
    let loss = loss.or_else(|| Some(("tan_delta", first(table, &is_ratio)?)))?;
    Some(vec![("frequency", frequency), ("storage", storage), loss])
}
