//! The law as Fortran, C and Python: a template with the model's numbers put in, bit for bit.

use super::tables::{Table, Tables};
use super::{Files, fill};
use crate::material::Model;

/// Fortran 2003 allows a statement 255 continuation lines.
const LINES_PER_STATEMENT: usize = 200;

/// How a language writes a number, and a constant array with its name, type and lines.
struct Syntax {
    real: fn(f64) -> String,
    array: fn(&str, bool, &[&[String]]) -> String,
    reals_per_line: usize,
}

pub(super) fn umat(model: &Model) -> Vec<u8> {
    let real = |value: f64| format!("{value:E}").replace('E', "D");
    let syntax = Syntax { real, array: fortran_array, reals_per_line: 2 };
    compiled(include_str!("templates/umat.f"), model, &syntax)
}

pub(crate) fn c_header(model: &Model) -> Files {
    let syntax = Syntax { real: |value| format!("{value:?}"), array: c_array, reals_per_line: 4 };
    vec![("viscogap.h", compiled(include_str!("templates/viscogap.h"), model, &syntax))]
}

pub(crate) fn python_module(model: &Model) -> Files {
    let numbers = serde_json::json!({
        "strain_scale": model.strain_scale,
        "stress_scale": model.stress_scale,
        "equilibrium": model.equilibrium,
        "branches": model.branches,
    });
    let values = [("model", format!("{numbers:#}"))];
    vec![("viscogap_law.py", fill(include_str!("templates/viscogap_law.py"), model, &values))]
}

fn compiled(template: &str, model: &Model, syntax: &Syntax) -> Vec<u8> {
    let tables = Tables::new(model);
    let (most_neurons, inner_neurons) = (tables.most_neurons(), tables.inner_neurons());
    let arrays = tables.named().map(|(name, table)| {
        let (is_real, per_line, numbers): (_, _, Vec<_>) = match table {
            Table::Reals(values) => {
                (true, syntax.reals_per_line, values.into_iter().map(syntax.real).collect())
            }
            Table::Integers(values) => (false, 6, values.iter().map(usize::to_string).collect()),
        };
        (syntax.array)(name, is_real, &numbers.chunks(per_line).collect::<Vec<_>>())
    });
    let values = [
        ("tables", arrays.join("\n")),
        ("most_neurons", most_neurons.to_string()),
        ("inner_neurons", inner_neurons.to_string()),
        ("strain_scale", (syntax.real)(model.strain_scale)),
        ("stress_scale", (syntax.real)(model.stress_scale)),
    ];
    fill(template, model, &values)
}

fn join(lines: &[&[String]], line_break: &str) -> String {
    lines.iter().map(|line| line.join(", ")).collect::<Vec<_>>().join(&format!(",{line_break}"))
}

fn c_array(name: &str, is_real: bool, lines: &[&[String]]) -> String {
    let kind = if is_real { "double" } else { "int" };
    format!("static const {kind} vg_{name}[] = {{\n    {}}};", join(lines, "\n    "))
}

/// A long array is joined from parts, each a statement of its own.
fn fortran_array(name: &str, is_real: bool, lines: &[&[String]]) -> String {
    let (name, kind) = (name.to_uppercase(), if is_real { "REAL(DP)" } else { "INTEGER" });
    let count = |lines: &[&[String]]| lines.iter().map(|line| line.len()).sum::<usize>();
    let declare = |name: &str, count: usize, lines: &[&[String]]| {
        let values = join(lines, "\n     & ");
        format!("      {kind}, PARAMETER :: {name}({count}) = (/\n     & {values}/)")
    };
    if lines.len() <= LINES_PER_STATEMENT {
        return declare(&name, count(lines), lines);
    }
    let (mut names, mut text) = (Vec::new(), String::new());
    for (index, part) in lines.chunks(LINES_PER_STATEMENT).enumerate() {
        names.push(format!("{name}{index}"));
        text += &(declare(&names[index], count(part), part) + "\n");
    }
    text + &declare(&name, count(lines), &names.chunks(4).collect::<Vec<_>>())
}
