//! Telling from the names and units of its columns whether a table is a curve or a DMA sweep.

use super::table::vocabulary::{FORCE, STRAIN, STRESS, TRAVEL, TRUE};
use super::table::{Column, Table};
use super::{log, temperature};
use crate::units::Dimension;

const STRETCH: [&str; 3] = ["stretch", "lambda", "λ"];
const LATERAL: [&str; 3] = ["lateral", "transverse", "quer"];
/// Columns that are derived or asked for, not measured.
const OTHERS: [&str; 6] = ["rate", "speed", "command", "setpoint", "soll", "modul"];

/// The experiment file's table for a test, and each of its keys with the column that it names.
#[derive(Debug, Clone)]
pub(crate) struct Roles {
    pub is_curve: bool,
    pub keys: Vec<(&'static str, String)>,
}

impl Roles {
    /// `None` if the table is neither.
    pub fn of(table: &Table) -> Option<Self> {
        let (is_curve, mut keys) = match sweep(table) {
            Some(keys) => (false, keys),
            None => (true, curve(table)?),
        };
        keys.extend(temperature::find_column(table).map(|column| ("temperature", column)));
        let keys = keys.into_iter().map(|(key, column)| (key, table.name_of(column).to_owned()));
        Some(Self { is_curve, keys: keys.collect() })
    }

    pub fn has(&self, key: &str) -> bool {
        self.keys.iter().any(|(own, _)| *own == key)
    }
}

fn says(column: &Column, words: &[&str]) -> bool {
    column.heading.mentions(words)
}

fn first<'a>(table: &'a Table, is_wanted: &dyn Fn(&Column) -> bool) -> Option<&'a Column> {
    let has_numbers = |column: &&Column| column.values.iter().any(|value| !value.is_nan());
    table.columns.iter().filter(has_numbers).find(|column| is_wanted(column))
}

/// Strain and stress go before travel and force, which need the specimen's dimensions.
fn curve(table: &Table) -> Option<Vec<(&'static str, &Column)>> {
    let named = |words: &[&str], is_lateral: bool, fits: &dyn Fn(&Column) -> bool| {
        first(table, &|column| {
            says(column, words)
                && says(column, &LATERAL) == is_lateral
                && !says(column, &OTHERS)
                && fits(column)
        })
    };
    let is_ratio = |column: &Column| table.ratio_factor(column).is_ok();
    let is_in =
        |column: &Column, dimension| column.heading.unit.is_none() || log::is_in(column, dimension);
    let strain = |is_lateral: bool| {
        let of_length =
            |words| named(words, is_lateral, &|column| log::is_in(column, Dimension::Length));
        [
            ("stretch", named(&STRETCH, is_lateral, &is_ratio)),
            (
                "strain",
                named(&STRAIN, is_lateral, &|column| is_ratio(column) && !says(column, &TRUE)),
            ),
            ("true_strain", named(&STRAIN, is_lateral, &is_ratio)),
            (
                "travel",
                named(&TRAVEL, is_lateral, &|column| is_in(column, Dimension::Length))
                    .or_else(|| of_length(&STRAIN)),
            ),
        ]
    };
    let stress = |is_true| {
        let is_kind = |column: &Column| says(column, &TRUE) == is_true;
        // Some machines call a stress "force", and only its unit tells.
        named(&STRESS, false, &|column| is_in(column, Dimension::Stress) && is_kind(column))
            .or_else(|| {
                named(&FORCE, false, &|column| {
                    log::is_in(column, Dimension::Stress) && is_kind(column)
                })
            })
    };
    let loads = [
        ("stress", stress(false)),
        ("true_stress", stress(true)),
        ("force", log::force_column(table)),
    ];
    let mut measures = strain(false).into_iter().zip(strain(true));
    let (axial, lateral) =
        measures.find_map(|((key, axial), (_, lateral))| Some(((key, axial?), lateral)))?;
    let load = loads.into_iter().find_map(|(key, column)| Some((key, column?)))?;
    let lateral = lateral.filter(|_| axial.0 != "travel").map(|column| ("lateral", column));
    Some([("time", log::time_column(table)?), axial, load].into_iter().chain(lateral).collect())
}

fn sweep(table: &Table) -> Option<Vec<(&'static str, &Column)>> {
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
