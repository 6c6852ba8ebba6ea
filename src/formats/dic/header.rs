//! The time and the signals of a frame that stand above its table, or in its file's name.

use std::path::Path;

use crate::formats::table::{self, Heading, Table, number};

/// The lines of the form `# name : value`, as node maps and MATLAB's single numbers have them. A
/// node map has the kind of a signal between the two.
pub(super) fn values(table: &Table) -> Vec<(Heading, f64)> {
    let value = |line: &String| {
        let (name, rest) = line.trim_start_matches(['#', ' ']).split_once(':')?;
        let (kind, value) = rest.rsplit_once(':').unwrap_or(("_", rest));
        Some((Heading::parse(name.trim(), None), number(value).filter(|_| kind.contains('_'))?))
    };
    table.preamble.iter().filter_map(value).collect()
}

/// The frame's time: ZEISS/GOM's `relative_time`, in a little table or in a line of its own.
pub(super) fn time(table: &Table) -> Option<f64> {
    let lines: Vec<_> = table.preamble.iter().filter(|line| !line.trim().is_empty()).collect();
    let in_table = lines.windows(2).find_map(|pair| {
        let separator = [';', '\t', ','].into_iter().find(|&c| pair[0].contains(c))?;
        let at = pair[0].split(separator).position(|name| table::key(name) == "relativetime")?;
        number(table::cells(pair[1], separator as u8).get(at)?)
    });
    // Above a text, a bare `time` may be how long the correlation took.
    let is_time = |name: &Heading| {
        name.key() == "currentstagerelativedate"
            || (table.line_span().is_none() && name.text == "time")
    };
    let in_line = || values(table).into_iter().find(|(name, _)| is_time(name));
    in_table.or_else(|| Some(in_line()?.1))
}

/// The time that ends a name such as `Area 1_2.500 s.csv`.
pub(super) fn time_in_name(path: &Path) -> Option<(f64, Option<&'static str>)> {
    let stem = path.file_stem()?.to_str()?;
    let (before, unit) = ["ms", "s"].into_iter().find_map(|u| Some((stem.strip_suffix(u)?, u)))?;
    let digits =
        before.trim_end().rsplit(|c: char| !c.is_ascii_digit() && c != '.' && c != ',').next()?;
    Some((number(digits.trim_start_matches(['.', ',']))?, Some(unit)))
}
