//! The text export of TA's Q series, such as the DMA Q800. Its header lists the columns as `Sig1`,
//! `Sig2` and so on, and the rows follow `StartOfData` without names.

use super::{cells, key, number};

/// The header has at most so many lines.
const HEADER_LINES: usize = 2000;

/// The text with a row of names in the place of `StartOfData`; `None` for a text of another program.
pub(super) fn rewrite(text: &str) -> Option<String> {
    let is_start = |line: &str| line.trim_start_matches('"').starts_with("StartOfData");
    let start = text.lines().take(HEADER_LINES).position(is_start)?;
    let header = || text.lines().take(start).map(|line| line.trim_start_matches('"'));
    let first = header().find_map(|line| line.strip_prefix("Sig1"))?;
    let separator = first.bytes().find(|byte| b"\t,;| ".contains(byte))?;
    let name = |signal: usize| {
        let rest = header().find_map(|line| {
            let rest = line.strip_prefix("Sig")?.strip_prefix(&signal.to_string())?;
            rest.trim_start_matches('"').strip_prefix(separator as char)
        })?;
        Some(rest.trim_matches([' ', '"', '\r', separator as char]))
    };
    let names: Vec<_> = (1..).map_while(name).collect();
    let is_timed = key(names.first()?).starts_with("time");
    let quoted: Vec<_> = names.iter().map(|name| format!("\"{name}\"")).collect();
    let mut plain = String::with_capacity(text.len());
    for (at, line) in text.lines().enumerate() {
        // A negative time flags an event, such as the end of a cycle, and is no reading.
        let time = cells(line, separator).first().and_then(|cell| number(cell));
        if at > start && is_timed && time.is_some_and(|time| time < 0.0) {
            plain += "# ";
        }
        match at == start {
            true => plain += &quoted.join(&(separator as char).to_string()),
            false => plain += line,
        }
        plain.push('\n');
    }
    Some(plain)
}
