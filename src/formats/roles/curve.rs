//! The columns of a curve.

use super::{first, says};
use crate::formats::log;
use crate::formats::table::vocabulary::{FORCE, STRAIN, STRESS, TRAVEL, TRUE};
use crate::formats::table::{Column, Table};
use crate::math::statistics::{extent, median};
use crate::units::Dimension;

const STRETCH: [&str; 3] = ["stretch", "lambda", "λ"];
const LATERAL: [&str; 4] = ["lateral", "transverse", "quer", "横向"];
/// Columns that are derived or asked for, not measured.
const OTHERS: [&str; 6] = ["rate", "speed", "command", "setpoint", "soll", "modul"];
/// Without times, fewer rows than this are taken for results rather than for a curve.
const LEAST_ROWS: usize = 5;

/// A key of the experiment file, and the column that it names.
type Role<'a> = (&'static str, &'a Column);

pub(super) fn columns(table: &Table) -> Option<Vec<Role<'_>>> {
    let [Some(axial), Some(load), lateral] = signals(table) else { return None };
    let time = log::time_column(table).map(|column| ("time", column));
    let is_curve = time.is_some() || is_course(axial.1);
    is_curve.then(|| time.into_iter().chain([axial, load]).chain(lateral).collect())
}

/// The strain, the load and the lateral strain. Strain and stress go before travel and force, which need the
/// specimen's dimensions.
fn signals(table: &Table) -> [Option<Role<'_>>; 3] {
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
    let found = measures.find_map(|((key, axial), (_, lateral))| Some(((key, axial?), lateral)));
    let (axial, lateral) = found.unzip();
    let lateral = lateral.flatten().filter(|_| axial.is_some_and(|(key, _)| key != "travel"));
    let load = loads.into_iter().find_map(|(key, column)| Some((key, column?)));
    [axial, load, lateral.map(|column| ("lateral", column))]
}

/// Whether the rows follow each other along a curve. In a table of results, each is another specimen.
fn is_course(column: &Column) -> bool {
    let values: Vec<f64> = column.values.iter().copied().filter(|value| !value.is_nan()).collect();
    let step = median(values.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
    let turns = values.windows(3).filter(|own| (own[1] - own[0]) * (own[2] - own[1]) < 0.0).count();
    let extent = extent(values.iter().copied());
    values.len() >= LEAST_ROWS && extent > 0.0 && (turns == 0 || step < 0.1 * extent)
}

/// What a table lacks to be a curve, such as "a column of force or stress".
pub(super) fn lacks(table: &Table) -> String {
    match signals(table) {
        [None, None, _] => "a column of strain or travel, and one of stress or force",
        [None, ..] => "a column of strain or travel",
        [_, None, _] => "a column of stress or force",
        _ => "a column of time, or at least five rows that follow each other along it",
    }
    .to_owned()
}
