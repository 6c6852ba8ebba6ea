//! The columns of a curve.

use super::{first, says};
use crate::formats::log;
use crate::formats::table::vocabulary::{FORCE, STRAIN, STRESS, TRAVEL, TRUE};
use crate::formats::table::{Column, Table};
use crate::units::Dimension;

const STRETCH: [&str; 3] = ["stretch", "lambda", "λ"];
const LATERAL: [&str; 3] = ["lateral", "transverse", "quer"];
/// Columns that are derived or asked for, not measured.
const OTHERS: [&str; 6] = ["rate", "speed", "command", "setpoint", "soll", "modul"];

/// Strain and stress go before travel and force, which need the specimen's dimensions.
pub(super) fn columns(table: &Table) -> Option<Vec<(&'static str, &Column)>> {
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

/// What a table lacks to be a curve, such as "a column of force or stress".
pub(super) fn lacks(_table: &Table) -> String {
    "a column of strain or travel, and one of stress or force".to_owned()
}
