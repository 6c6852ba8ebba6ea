//! Reading the rows of a text table whose layout is known.

use super::cell::{self, Cell, DecimalMark};
use super::layout::{Layout, comment, is_blank};
use super::{Column, Heading, Table};
use crate::{Error, Result};

/// Labels of a last row that sums up the others.
const SUMMARIES: [&str; 7] = ["total", "totals", "sum", "summe", "gesamt", "mean", "average"];
/// A row of names, one of units and a remark.
const FOOTER_LINES: usize = 3;

/// The lines from the first row on that may hold data, with their numbers counted from 1.
fn body<'a>(text: &'a str, layout: &Layout) -> impl Iterator<Item = (usize, &'a str)> {
    let numbered = text.lines().zip(1..).skip(layout.first_row).map(|(line, at)| (at, line));
    numbered.filter(|(_, line)| !is_blank(line) && comment(line).is_none())
}

/// Whether a comma may stand inside a cell.
pub(super) fn has_commas_in_cells(body: &str, separator: u8) -> bool {
    memchr::memchr(if separator == b',' { b'"' } else { b',' }, body.as_bytes()).is_some()
}

/// Each column's decimal mark: that of its own unambiguous numbers, else that of the others'.
fn decimal_marks(text: &str, layout: &Layout) -> Result<Vec<DecimalMark>> {
    let columns = layout.headings.len();
    if !has_commas_in_cells(layout.body(text), layout.separator) {
        return Ok(vec![DecimalMark::Point; columns]);
    }
    let mut marks = vec![None; columns];
    let mut ambiguous = None;
    let mut cells = Vec::new();
    for (at, line) in body(text, layout) {
        cell::split(line, layout.separator, &mut cells);
        for (mark, cell) in marks.iter_mut().zip(&cells).filter(|(mark, _)| mark.is_none()) {
            *mark = cell::evidence(cell);
            if ambiguous.is_none() && cell::has_ambiguous_comma(cell) {
                ambiguous = Some((at, *cell));
            }
        }
        if marks.iter().all(Option::is_some) {
            break;
        }
    }
    match (marks.iter().flatten().next(), ambiguous) {
        (None, Some((at, cell))) => {
            Err(Error::input(format!("the comma in `{cell}` may mark decimals or thousands"))
                .at(format!("line {at}"))
                .remedy("set `decimal = \",\"` or `decimal = \".\"` in the experiment file"))
        }
        (shared, _) => {
            let shared = shared.copied().unwrap_or(DecimalMark::Point);
            Ok(marks.iter().map(|mark| mark.unwrap_or(shared)).collect())
        }
    }
}

/// Fills the columns of `table`, passing over repeated headers, footers and foreign blocks.
pub(super) fn read(
    text: &str,
    layout: &Layout,
    decimal: Option<DecimalMark>,
    table: &mut Table,
) -> Result<()> {
    let marks = match decimal {
        Some(mark) => vec![mark; layout.headings.len()],
        None => decimal_marks(text, layout)?,
    };
    let header = layout.header_line.and_then(|line| text.lines().nth(line));
    let mut reader = Reader { layout, marks, cells: Vec::new(), kinds: Vec::new() };
    // Lines that are mostly text: only what follows them tells whether they are damaged rows.
    let mut doubtful: Vec<(usize, &str)> = Vec::new();
    let (mut foreign, mut first_is_summary) = (false, None);
    for (at, line) in body(text, layout) {
        let (numbers, texts) = reader.scan(line);
        // In a column of labels, "mean" may also name every row.
        let is_label = texts == 0 && *first_is_summary.get_or_insert(reader.is_summary());
        if (texts > 0 && numbers <= texts) || (reader.is_summary() && !is_label) {
            doubtful.push((at, line));
            continue;
        }
        if !doubtful.is_empty() {
            if doubtful.iter().any(|&(_, line)| Some(line) == header) {
                foreign = false;
            } else if let Some(&(start, _)) = doubtful.iter().find(|(_, l)| reader.is_header(l)) {
                foreign = true;
                table.foreign_block.get_or_insert(start);
            } else if !foreign {
                reader.push_damaged(&doubtful, table)?;
            }
            doubtful.clear();
            reader.scan(line);
        }
        if !foreign {
            reader.push(at, table)?;
        }
    }
    for &(at, line) in doubtful.iter().rev().take(FOOTER_LINES) {
        if reader.scan(line).0 == 0 {
            let headings = reader.cells.iter().map(|cell| Heading::parse(cell, None));
            table.footer.push((at, headings.collect()));
        }
    }
    // A footer starts with a word, a damaged last row with a number.
    doubtful.retain(|(_, line)| {
        reader.scan(line);
        !foreign && reader.kinds.first() != Some(&Cell::Text)
    });
    reader.push_damaged(&doubtful, table)
}

struct Reader<'a> {
    layout: &'a Layout,
    marks: Vec<DecimalMark>,
    cells: Vec<&'a str>,
    kinds: Vec<Cell<'a>>,
}

impl<'a> Reader<'a> {
    /// Takes in a line; counts its numbers, and its texts in columns of numbers.
    fn scan(&mut self, line: &'a str) -> (usize, usize) {
        cell::split(line, self.layout.separator, &mut self.cells);
        self.kinds.clear();
        let (mut numbers, mut texts) = (0, 0);
        for (column, cell) in self.cells.iter().take(self.marks.len()).enumerate() {
            let kind = cell::parse(cell, self.marks[column]);
            match kind {
                Cell::Number(..) => numbers += 1,
                Cell::Text if self.layout.numeric[column] => texts += 1,
                _ => {}
            }
            self.kinds.push(kind);
        }
        (numbers, texts)
    }

    fn is_summary(&self) -> bool {
        SUMMARIES.contains(&super::key(self.cells[0]).as_str())
    }

    fn is_header(&mut self, line: &'a str) -> bool {
        let (numbers, texts) = self.scan(line);
        texts >= 2 && numbers == 0
    }

    /// Keeps the lines that hold a number, so that their bad cells are reported on use.
    fn push_damaged(&mut self, lines: &[(usize, &'a str)], table: &mut Table) -> Result<()> {
        for &(at, line) in lines {
            if self.scan(line).0 > 0 || self.marks.len() == 1 {
                self.push(at, table)?;
            }
        }
        Ok(())
    }

    fn push(&self, at: usize, table: &mut Table) -> Result<()> {
        let refuse =
            |cause, remedy| Err(Error::input(cause).at(format!("line {at}")).remedy(remedy));
        let (cells, columns) = (self.cells.len(), table.columns.len());
        if cells > columns {
            return refuse(
                format!("the row has {cells} cells but the table has {columns} columns"),
                "name every column, and quote numbers that hold the separator",
            );
        }
        let row = table.lines.len();
        table.lines.push(at as u32);
        for (index, Column { heading, values, texts }) in table.columns.iter_mut().enumerate() {
            match self.kinds.get(index) {
                Some(&Cell::Number(value, unit)) => {
                    if let Some(unit) = unit {
                        let known = heading.unit.get_or_insert_with(|| unit.to_owned());
                        if known != unit {
                            let cause =
                                format!("column `{}` mixes {known} and {unit}", heading.name);
                            return refuse(cause, "use one unit in a column");
                        }
                    }
                    values.push(value);
                }
                _ => {
                    values.push(f64::NAN);
                    if let Some(cell) = self.cells.get(index).filter(|cell| !cell.is_empty()) {
                        texts.push((row, (*cell).into()));
                    }
                }
            }
        }
        Ok(())
    }
}
