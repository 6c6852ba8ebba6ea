//! Source code and material cards for finite element programs.

mod abaqus;
mod prony;
mod source;
mod tables;
mod units;
mod weights;

pub(crate) use abaqus::abaqus;
pub(crate) use prony::prony;
pub(crate) use source::{c_header, python_module};
pub(crate) use units::parse_units;
pub(crate) use weights::weights;

use crate::material::{CalibratedRange, Model};

/// Names and contents.
pub(crate) type Files = Vec<(&'static str, Vec<u8>)>;

/// Fills each `{{key}}` of a template with one of `values`, or with a fact about the model.
fn fill(template: &str, model: &Model, values: &[(&str, String)]) -> Vec<u8> {
    // A unit is free text in a model file, and must not end the comment that it stands in.
    let label = |unit: &str| -> String {
        let plain = |c: &char| c.is_ascii_alphanumeric() || "/^".contains(*c);
        unit.replace(['µ', 'μ'], "u").replace('²', "^2").chars().filter(plain).take(12).collect()
    };
    let facts = [
        ("version", env!("CARGO_PKG_VERSION").to_owned()),
        ("stress_unit", label(model.stress_unit())),
        ("time_unit", label(model.time_unit())),
        ("branches", model.branch_count().to_string()),
        ("state_size", (6 * model.branch_count() + 1).to_string()),
        ("symmetry", if is_symmetric(model) { "symmetric" } else { "unsymmetric" }.to_owned()),
    ];
    let put = |text: String, (key, value): &(&str, String)| {
        text.replace(&format!("{{{{{key}}}}}"), value)
    };
    values.iter().chain(&facts).fold(template.to_owned(), put).into_bytes()
}

/// The tangent is symmetric unless a viscosity depends on the total strain.
fn is_symmetric(model: &Model) -> bool {
    let layers = model.branches.iter().flat_map(|branch| &branch.dissipation.hidden);
    layers.flat_map(|layer| &layer.input).all(|row| row[3..].iter().all(|&weight| weight == 0.0))
}

/// A range without strain or without time, as that of a single frame, has no room for a test.
fn range_to_test(model: &Model) -> Option<&CalibratedRange> {
    model.range.as_ref().filter(|range| range.max_strain > 0.0 && range.time[1] > 0.0)
}

/// A number for an input deck, whose fields hold 20 characters at most.
fn card_number(value: f64) -> String {
    format!("{value:.11E}")
}
