//! Finding a table in a text: its separator, its header and its first row.

use std::ops::Range;

use super::cell::{self, Cell, DecimalMark};
use super::header::{Heading, is_units_row};
use super::vocabulary::is_label;
use crate::experiment::limits;
use crate::{Error, Result};

/// In order of preference. A line feed stands for a table of one column.
const SEPARATORS: [u8; 6] = [b'\t', b';', b',', b'|', b' ', b'\n'];
/// A table must start within this many lines.
const SEARCHED_LINES: usize = 2000;
/// So many rows of numbers in a row are the table, whatever follows.
const CONVINCING_ROWS: usize = 60;
/// A row scores this for each number, and loses half of it for each text.
const MERIT_OF_NUMBER: i64 = 200;

#[derive(Debug)]
pub(super) struct Layout {
    pub separator: u8,
    pub headings: Vec<Heading>,
    /// The line of the names, counted from 0; `None` if the columns have none.
    pub header_line: Option<usize>,
    pub first_row: usize,
    /// For each column, whether it holds numbers.
    pub numeric: Vec<bool>,
    /// The lines of the file above the text, where that is a part of it.
    pub lines_above: usize,
}

/// A line that is not blank, split at one separator.
struct Line<'a> {
    index: usize,
    comment: bool,
    /// Without the mark of a comment.
    text: &'a str,
    cells: Vec<&'a str>,
    kinds: Vec<Cell<'a>>,
}

impl<'a> Line<'a> {
    /// The cells of a header. Above rows with blanks between their numbers, names with blanks of their
    /// own are set apart by tabs or by wider gaps.
    fn names(&self, separator: u8, columns: usize) -> Vec<&'a str> {
        let apart = |gap: &str| -> Vec<_> {
            self.text.split(gap).map(str::trim).filter(|name| !name.is_empty()).collect()
        };
        let gaps =
            ["\t", "  "].into_iter().filter(|_| separator == b' ' && self.cells.len() > columns);
        gaps.map(apart).find(|names| names.len() == columns).unwrap_or_else(|| self.cells.clone())
    }

    fn numbers(&self) -> usize {
        self.kinds.iter().filter(|kind| matches!(kind, Cell::Number(..) | Cell::Clock)).count()
    }

    fn texts(&self) -> usize {
        self.kinds.iter().filter(|&&kind| kind == Cell::Text).count()
    }

    fn may_be_row(&self) -> bool {
        self.numbers() > 0 || self.texts() == 0
    }

    fn misplaced_texts(&self, numeric: &[bool]) -> usize {
        self.kinds.iter().zip(numeric).filter(|&(&kind, &n)| n && kind == Cell::Text).count()
    }
}

/// The text of a comment line.
pub(super) fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(' ');
    let spreadsheet_error = ["#N/A", "#DIV", "#VAL", "#REF", "#NUM", "#NAME?"];
    let marked = line.starts_with(['#', '*']) || line.starts_with("//") || line.starts_with("% ");
    (marked && !spreadsheet_error.iter().any(|error| line.starts_with(error)))
        .then(|| line.trim_start_matches(['#', '*', '/', '%']))
}

/// Whether a line such as `#1,0,0.01` is a row whose first cell is a name, in a table that has such names.
fn is_named_row(line: &str, separator: u8) -> bool {
    let cells = super::cells(line, separator);
    let is_number =
        |cell: &&&str| matches!(cell::parse(cell, DecimalMark::Point), Cell::Number(..));
    comment(line).is_some_and(|text| !text.starts_with([' ', '\t']))
        && 2 * cells.iter().skip(1).filter(is_number).count() >= cells.len().max(1)
}

/// Whether a line holds only separators, quotes or the dashes of a rule.
pub(super) fn is_blank(line: &str) -> bool {
    line.bytes().all(|byte| b" \t\r;,|\"-=\x1a\0".contains(&byte))
}

impl Layout {
    /// The table that starts within the lines `searched`. A `known` separator is the only one tried.
    pub fn find(text: &str, searched: Range<usize>, known: Option<u8>) -> Result<Self> {
        let lines = text.lines().enumerate().take(searched.end).skip(searched.start);
        let lines: Vec<_> = lines.take(SEARCHED_LINES).collect();
        let mut best: Option<((bool, i64), Self)> = None;
        for separator in
            SEPARATORS.into_iter().filter(|&own| known.is_none_or(|known| known == own))
        {
            // Trying a separator that cannot win would take most of the time for a small file.
            let settled = best
                .as_ref()
                .is_some_and(|&((named, merit), _)| named && merit >= 3 * MERIT_OF_NUMBER);
            let hopeless = match separator {
                b' ' | b'\n' => settled,
                _ => !lines.iter().any(|(_, line)| line.as_bytes().contains(&separator)),
            };
            if hopeless {
                continue;
            }
            let separators =
                |(_, line): &(usize, &str)| line.bytes().filter(|&byte| byte == separator).count();
            if separator != b' ' {
                limits::COLUMNS.check(lines.iter().take(100).map(separators).max().unwrap_or(0))?;
            }
            if let Some((merit, layout)) = Self::with_separator(&lines, separator)
                && best.as_ref().is_none_or(|(most, _)| merit > *most)
            {
                best = Some((merit, layout));
            }
        }
        let (_, layout) = best.ok_or_else(|| {
            let cause = match text.trim().is_empty() {
                true => "the file is empty",
                false => "the file holds no rows of numbers",
            };
            Error::input(cause).remedy("a table needs a row of names and rows of numbers below it")
        })?;
        limits::COLUMNS.check(layout.headings.len())?;
        Ok(layout)
    }

    /// The text of a comment line below the header.
    pub fn comment<'a>(&self, line: &'a str) -> Option<&'a str> {
        let has_names = || !self.numeric[0] || is_label(&self.headings[0].text);
        comment(line).filter(|_| !(has_names() && is_named_row(line, self.separator)))
    }

    /// The text from the first row on.
    pub fn body<'a>(&self, text: &'a str) -> &'a str {
        &text[text.split_inclusive('\n').take(self.first_row).map(str::len).sum()..]
    }

    /// The table that this separator gives, and how well the separator suits the text.
    fn with_separator(text: &[(usize, &str)], separator: u8) -> Option<((bool, i64), Self)> {
        let lines = split_lines(text, separator);
        let plain: Vec<_> = lines.iter().filter(|line| !line.comment).collect();
        let runs = || {
            let runs = plain.chunk_by(|a, b| a.may_be_row() == b.may_be_row());
            runs.filter(|run| run[0].may_be_row())
        };
        let count = |run: &&[&Line]| run.iter().map(|line| line.numbers()).sum::<usize>();
        let numeric = numeric_columns(runs().max_by_key(count).filter(|run| count(run) > 0)?);
        // A log may repeat its header, and the first block may be the shorter.
        let run = runs().find(|run| numeric_columns(run) == numeric)?;
        let clean = run.iter().position(|line| line.misplaced_texts(&numeric) == 0)?;
        let width = run[clean..].iter().map(|line| line.cells.len()).min()?;
        if (numeric.len() == 1) != (separator == b'\n') {
            return None;
        }

        // A first row with one bad cell is no header, if there is a header above it.
        let header_above = |row: usize| header(&lines, run[row].index, width);
        let damaged = run[..clean].iter().all(|line| line.misplaced_texts(&numeric) == 1)
            && header_above(0).is_some_and(|(names, _)| names.numbers() == 0);
        let first = if damaged { 0 } else { clean };
        let (mut names, mut units) = header_above(first).unzip();
        let mut first_row = run[first].index;
        // A short first block ends in the title of the next, and so looks unlike the others.
        let same_names = |line: &&Line| {
            names.is_some_and(|names| names.cells == line.cells && line.index < names.index)
        };
        let mut below = plain.iter().copied().skip_while(|line| !same_names(line));
        if let Some(earliest) = below.next()
            && let Some(row) = below.clone().take(2).find(|line| line.numbers() > line.texts())
        {
            units = Some(below.next().filter(|line| is_units_row(&line.cells)));
            (names, first_row) = (Some(earliest), row.index);
        }
        let [name_cells, unit_cells] =
            [names, units.flatten()].map(|line| line.map(|l| l.names(separator, numeric.len())));
        let heading = |column: usize| {
            let name =
                name_cells.as_ref().and_then(|all| all.get(column)).filter(|n| !n.is_empty());
            let unit = unit_cells.as_ref().and_then(|all| all.get(column)).copied();
            Heading::parse(name.unwrap_or(&format!("column {}", column + 1).as_str()), unit)
        };
        let columns = name_cells.as_ref().map_or(numeric.len(), Vec::len);
        let rows = &run[clean..];
        let merit =
            |line: &&Line| MERIT_OF_NUMBER * (2 * line.numbers() as i64 - line.texts() as i64) / 2;
        let merit = rows.iter().map(merit).sum::<i64>() / rows.len() as i64;
        let layout = Self {
            separator,
            headings: (0..columns).map(heading).collect(),
            header_line: names.map(|line| line.index),
            first_row,
            numeric: (0..columns).map(|column| numeric.get(column) != Some(&false)).collect(),
            lines_above: 0,
        };
        Some(((names.is_some(), merit), layout))
    }
}

fn split_lines<'a>(text: &[(usize, &'a str)], separator: u8) -> Vec<Line<'a>> {
    let mut lines = Vec::new();
    let (mut streak, mut has_names) = (0, false);
    for &(index, line) in text.iter().filter(|(_, line)| !is_blank(line)) {
        let comment = comment(line).filter(|_| !(has_names && is_named_row(line, separator)));
        let text = comment.unwrap_or(line);
        let cells = super::cells(text, separator);
        let kinds = cells.iter().map(|cell| cell::parse(cell, DecimalMark::Point)).collect();
        let line = Line { index, comment: comment.is_some(), text, cells, kinds };
        has_names |= line.numbers() == 0 && line.cells.len() > 1 && is_label(line.cells[0]);
        streak = if !line.comment && line.numbers() > line.texts() { streak + 1 } else { 0 };
        lines.push(line);
        if streak == CONVINCING_ROWS {
            break;
        }
    }
    lines
}

/// For each column, whether text is rarer in it than numbers or absent.
fn numeric_columns(run: &[&Line]) -> Vec<bool> {
    let rows = &run[run.len() / 2..];
    let width = rows.iter().map(|line| line.cells.len()).max().unwrap_or(0);
    let texts = |column| rows.iter().filter(|l| l.kinds.get(column) == Some(&Cell::Text)).count();
    (0..width).map(|column| 2 * texts(column) <= rows.len()).collect()
}

/// The row of names above line `first_row`, and the row of units between the two.
fn header<'a, 'b>(
    lines: &'a [Line<'b>],
    first_row: usize,
    width: usize,
) -> Option<(&'a Line<'b>, Option<&'a Line<'b>>)> {
    let above = || lines.iter().rev().filter(|line| line.index < first_row);
    let names_columns = |line: &&Line| line.cells.len() >= width && line.texts() > 0;
    [false, true].into_iter().find_map(|comment| {
        let mut candidates = above().filter(|line| line.comment == comment).take(3);
        let nearest = candidates.next()?;
        // RheoCompass puts a row between the names and the units, with a word in a few columns.
        let filled = |line: &Line| line.cells.iter().filter(|cell| !cell.is_empty()).count();
        let names_most = |line: &&Line| names_columns(line) && filled(line) >= filled(nearest);
        let above_units =
            candidates.clone().find(names_most).filter(|_| is_units_row(&nearest.cells));
        match above_units.or_else(|| candidates.find(names_columns)) {
            Some(names) if is_units_row(&nearest.cells) => Some((names, Some(nearest))),
            _ if names_columns(&nearest) => Some((nearest, None)),
            // A short remark may stand between the names and the rows.
            names => names.filter(|_| nearest.cells.len() == 1).map(|names| (names, None)),
        }
    })
}
