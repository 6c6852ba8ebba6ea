//! The text export of DaVis 7 and 8, whose first line gives the units of columns without names:
//! `#DaVis 8.4.0 2D-vector 16 40 70 "position" "mm" "position" "mm" "displacement" "mm"`.

use super::header::{Heading, is_unit};
use crate::{Error, Result};

/// The index and the text of that line; `None` for a text of another program.
pub(super) fn first_line(text: &str) -> Option<(usize, &str)> {
    text.lines().take(20).enumerate().find(|(_, line)| {
        line.trim_start_matches([' ', '"'])
            .get(..6)
            .is_some_and(|word| word.eq_ignore_ascii_case("#davis"))
    })
}

/// The headings that later versions write for so many `columns`.
pub(super) fn headings((at, line): (usize, &str), columns: usize) -> Result<Vec<Heading>> {
    let words = line.split([' ', '\t', '"', ';', ',', '\r']);
    let is_vector = words.clone().any(|word| word.to_lowercase().ends_with("-vector"));
    let units: Vec<_> = words.filter(|word| is_unit(word)).collect();
    let (positions, displacements) = match columns {
        4 => (2, 2),
        5 => (2, 3),
        6 => (3, 3),
        _ => (0, 0),
    };
    let (&[along_x, along_y, .., of_vector], true) = (&units[..], is_vector && positions > 0)
    else {
        return Err(Error::input("this DaVis export is no vector field with positions and units")
            .at(format!("line {}", at + 1))
            .remedy("export the displacement vectors as text, not an image or a strain"));
    };
    let positions = ["x", "y", "z"].into_iter().zip([along_x, along_y, along_y]).take(positions);
    let positions = positions.map(|(axis, unit)| format!("{axis} [{unit}]"));
    let displacements = ["X", "Y", "Z"]
        .iter()
        .take(displacements)
        .map(|axis| format!("{axis}-displacement [{of_vector}]"));
    Ok(positions.chain(displacements).map(|text| Heading::parse(&text, None)).collect())
}
