//! What the number format of a workbook's cell says about its unit.

use super::header::is_unit;

/// A cell shows its number times `factor`, followed by `unit`.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Shown {
    pub factor: f64,
    pub unit: String,
}

/// `None` for a format that shows no unit. Only its first section counts, which is for positive numbers.
pub(super) fn shown(format: &str) -> Option<Shown> {
    let (mut factor, mut unit) = (1.0, String::new());
    // Commas after the last digit each divide by a thousand.
    let mut commas = 0;
    let format = format.replace("General", "0");
    let mut signs = format.chars();
    while let Some(sign) = signs.next() {
        match sign {
            ';' => break,
            '"' => unit.extend(signs.by_ref().take_while(|&sign| sign != '"')),
            '\\' => unit.extend(signs.next()),
            // The next sign only lends its width, or fills the cell.
            '_' | '*' => drop(signs.next()),
            '[' => {
                let inside: String = signs.by_ref().take_while(|&sign| sign != ']').collect();
                unit.extend(inside.strip_prefix('$').and_then(|sign| sign.split('-').next()));
            }
            '0' | '#' | '?' => (commas, unit) = (0, String::new()),
            ',' => commas += 1,
            '.' => {}
            '%' => factor *= 100.0,
            other => unit.push(other),
        }
    }
    let unit = if factor > 1.0 { "%" } else { unit.trim().trim_matches(['[', ']']) };
    (is_unit(unit) && unit != "-")
        .then(|| Shown { factor: factor / 1e3_f64.powi(commas), unit: unit.to_owned() })
}
