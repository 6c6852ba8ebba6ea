//! What the file of a sweep says of how its specimen was deformed: in tension or in shear.

use super::{first, holds, says};
use crate::formats::table::Table;
use crate::formats::table::vocabulary::FORCE;
use crate::material::SweepMode;

/// Words in the names of columns, and in the lines above them, that tell the mode.
const SHEAR: [&str; 5] = ["shear", "schub", "torsion", "cisaillement", "剪切"];
const TENSION: [&str; 11] = [
    "tension",
    "tensile",
    "young",
    "extensional",
    "flexur",
    "bending",
    "cantilever",
    "compress",
    "zug",
    "biege",
    "filmclamp",
];
const TORQUE: [&str; 3] = ["torque", "drehmoment", "扭矩"];
const RHEOMETER: [&str; 6] =
    ["parallelplate", "plateplate", "cone", "couette", "concentric", "platteplatte"];
/// The lines above a table that describe the fixture.
const FIXTURE: [&str; 9] = [
    "geometr",
    "clamp",
    "fixture",
    "measuringsystem",
    "messsystem",
    "holder",
    "deformation",
    "testtype",
    "mode",
];

/// The mode that a file states for its column `modulus`, with where it says so. The clearest evidence
/// counts: the modulus's own name, then the fixture, then the other columns.
pub(crate) fn stated_mode(table: &Table, modulus: &str) -> Option<(SweepMode, String)> {
    let of_words = |text: &str| match (holds(text, &SHEAR), holds(text, &TENSION)) {
        (true, false) => Some(SweepMode::Shear),
        (false, true) => Some(SweepMode::Tension),
        _ => None,
    };
    let of_column = |mode, name: &str| (mode, format!("the column `{name}`"));
    let of_line = |mode, line: &str| {
        (mode, format!("the line `{:.60}`", line.split_whitespace().collect::<Vec<_>>().join(" ")))
    };
    let of_symbol = modulus.split(|c: char| !c.is_alphabetic()).find_map(|word| match word {
        "G" | "J" | "Gp" | "Gprime" | "Gstar" => Some(SweepMode::Shear),
        "E" | "D" | "Ep" | "Eprime" | "Estar" => Some(SweepMode::Tension),
        _ => None,
    });
    let own = of_symbol.or_else(|| of_words(modulus)).map(|mode| of_column(mode, modulus));
    // A geometry's name may stand in the line below its heading.
    let lines = || {
        let is_heading = |line: &String| line.starts_with('[') && holds(line, &FIXTURE);
        let below =
            table.preamble.windows(2).filter(move |pair| is_heading(&pair[0])).map(|pair| &pair[1]);
        table.preamble.iter().filter(|line| holds(line, &FIXTURE)).chain(below)
    };
    let fixture = || lines().find_map(|line| Some(of_line(of_words(line)?, line)));
    let others = || {
        let column = first(table, &|column| says(column, &TORQUE) || says(column, &SHEAR))?;
        Some(of_column(SweepMode::Shear, &column.heading.name))
    };
    // A DMA also squeezes specimens between plates, and then it logs an oscillating force.
    let plates = || {
        let is_axial =
            first(table, &|column| says(column, &FORCE) && !says(column, &["normal", "axial"]))
                .is_some();
        let line = lines().find(|line| holds(line, &RHEOMETER)).filter(|_| !is_axial)?;
        Some(of_line(SweepMode::Shear, line))
    };
    own.or_else(fixture).or_else(others).or_else(plates)
}
