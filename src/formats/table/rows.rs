//! Reading the rows of a text table whose layout is known.

use super::cell::{self, Cell, DecimalMark};
use super::header::is_units_row;
use super::layout::{Layout, comment, is_blank};
use super::vocabulary::is_label;
use super::{Column, Heading, Table, key};
use crate::experiment::limits;
use crate::notice::ReadingNote;
use crate::units::disagree;
use crate::{Error, Result};

/// Labels of a last row that sums up the others.
const SUMMARIES: [&str; 7] = ["total", "totals", "sum", "summe", "gesamt", "mean", "average"];
/// A row of names, one of units and a remark.
const FOOTER_LINES: usize = 3;

/// A line and its number, counted from 1.
type Line<'a> = (usize, &'a str);

/// The lines from the first row on that are not blank.
fn body<'a>(text: &'a str, layout: &Layout) -> impl Iterator<Item = Line<'a>> {
    let lines = (layout.lines_above + 1..).zip(text.lines());
    lines.skip(layout.first_row).filter(|(_, line)| !is_blank(line))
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
    for (at, line) in body(text, layout).filter(|(_, line)| layout.comment(line).is_none()) {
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

/// Fills the columns of `table`, and notes the lines and blocks that it passes over. `regular`
/// holds the columns if polars has read them.
pub(super) fn read(
    text: &str,
    layout: &Layout,
    decimal: Option<DecimalMark>,
    regular: Option<Vec<Vec<f64>>>,
    table: &mut Table,
) -> Result<()> {
    let marks = match decimal {
        Some(mark) => vec![mark; layout.headings.len()],
        None => decimal_marks(text, layout)?,
    };
    let header = layout.header_line.and_then(|line| text.lines().nth(line));
    let mut reader = Reader {
        layout,
        marks,
        labels: layout.headings.iter().map(|heading| is_label(&heading.text)).collect(),
        names: header.map(|line| names(line, layout)),
        table,
        cells: Vec::new(),
        kinds: Vec::new(),
        is_foreign: false,
        foreign_rows: 0,
        passed_over: Vec::new(),
        padding: 0,
    };
    reader.preamble(text);
    match regular {
        Some(columns) => {
            let table = &mut *reader.table;
            table
                .columns
                .iter_mut()
                .zip(columns)
                .for_each(|(column, values)| column.values = values);
            table.lines = (layout.first_row as u32 + 1..).take(table.rows()).collect();
        }
        None => reader.body(text, header.is_some_and(|line| comment(line).is_some()))?,
    }
    let Reader { foreign_rows: rows, passed_over, .. } = reader;
    let file = table.file_name();
    if let Some(&line) = table.foreign_blocks.first() {
        table.notices.add(ReadingNote::BlockPassedOver { file: file.clone(), line, rows });
    }
    if let Some(&line) = passed_over.iter().min() {
        table.notices.add(ReadingNote::LinesPassedOver { file, count: passed_over.len(), line });
    }
    Ok(())
}

fn names(line: &str, layout: &Layout) -> Vec<String> {
    super::cells(comment(line).unwrap_or(line), layout.separator)
        .into_iter()
        .map(str::to_owned)
        .collect()
}

struct Reader<'a, 't> {
    layout: &'a Layout,
    marks: Vec<DecimalMark>,
    /// For each column, whether it holds the user's names for things.
    labels: Vec<bool>,
    /// The cells of the header.
    names: Option<Vec<String>>,
    table: &'t mut Table,
    /// Of the line that was scanned last.
    cells: Vec<&'a str>,
    kinds: Vec<Cell<'a>>,
    /// Whether the lines now belong to a block with other columns.
    is_foreign: bool,
    foreign_rows: usize,
    passed_over: Vec<usize>,
    /// The cells that short rows lack.
    padding: usize,
}

impl<'a> Reader<'a, '_> {
    /// Takes in a line; counts its numbers, and its texts in columns of numbers.
    fn scan(&mut self, line: &'a str) -> (usize, usize) {
        cell::split(line, self.layout.separator, &mut self.cells);
        self.kinds.clear();
        let (mut numbers, mut texts) = (0, 0);
        for (column, cell) in self.cells.iter().take(self.marks.len()).enumerate() {
            let kind = cell::parse(cell, self.marks[column]);
            match kind {
                Cell::Number(..) | Cell::Clock => numbers += 1,
                Cell::Text if self.labels[column] && self.cells.len() > 1 => {}
                Cell::Text if self.layout.numeric[column] => texts += 1,
                _ => {}
            }
            self.kinds.push(kind);
        }
        (numbers, texts)
    }

    /// Counts the rows of numbers above the table. Two together are a block.
    fn preamble(&mut self, text: &'a str) {
        let above = text.lines().take(self.layout.header_line.unwrap_or(self.layout.first_row));
        let is_row = |line: &str| {
            let cells = super::cells(line, self.layout.separator);
            let is_number =
                |cell: &&str| matches!(cell::parse(cell, DecimalMark::Point), Cell::Number(..));
            cells.len() > 1 && cells.iter().all(is_number)
        };
        let rows: Vec<usize> = (self.layout.lines_above + 1..)
            .zip(above)
            .filter(|(_, line)| is_row(line))
            .map(|(at, _)| at)
            .collect();
        match rows.windows(2).any(|pair| pair[1] == pair[0] + 1) {
            true => (self.table.foreign_blocks, self.foreign_rows) = (vec![rows[0]], rows.len()),
            false => self.passed_over = rows,
        }
    }

    fn body(&mut self, text: &'a str, has_commented_header: bool) -> Result<()> {
        // Lines that are mostly text: only what follows them tells whether they are damaged rows.
        let mut doubtful: Vec<Line> = Vec::new();
        let mut first_is_summary = None;
        for (at, line) in body(text, self.layout) {
            if let Some(comment) = self.layout.comment(line) {
                let (numbers, texts) = self.scan(comment);
                let first_name = self.names.as_ref().and_then(|names| names.first());
                if numbers > texts {
                    self.passed_over.push(at);
                } else if has_commented_header
                    && texts > 1
                    && first_name.is_some_and(|name| name == self.cells[0])
                {
                    doubtful.push((at, comment));
                }
                continue;
            }
            let (numbers, texts) = self.scan(line);
            // In a column of labels, "mean" may also name every row.
            let is_label = texts == 0 && *first_is_summary.get_or_insert(self.is_summary());
            let is_title =
                texts > 0 && self.kinds[0] == Cell::Text && self.cells.len() > self.marks.len();
            if (texts > 0 && numbers <= texts) || is_title || (self.is_summary() && !is_label) {
                doubtful.push((at, line));
                continue;
            }
            if !doubtful.is_empty() {
                self.between_rows(&std::mem::take(&mut doubtful))?;
                self.scan(line);
            }
            self.push(at)?;
        }
        for &(at, line) in doubtful.iter().rev().take(FOOTER_LINES) {
            if self.scan(line).0 == 0 {
                let headings = self.cells.iter().map(|cell| Heading::parse(cell, None));
                self.table.footer.push((at, headings.collect()));
            }
        }
        self.after_rows(&doubtful, false)
    }

    /// The lines between two rows: a header that is repeated or new, or damaged rows.
    fn between_rows(&mut self, lines: &[Line<'a>]) -> Result<()> {
        let is_repeat = |&(_, line): &Line| self.names.as_ref() == Some(&names(line, self.layout));
        if let Some(header) = lines.iter().rposition(is_repeat) {
            self.after_rows(&lines[..header], true)?;
            (self.is_foreign, self.table.blocks) = (false, self.table.blocks + 1);
            return lines[header + 1..].iter().try_for_each(|&line| self.below_names(line));
        }
        let header = lines.iter().position(|&(_, line)| matches!(self.scan(line), (0, 2..)));
        if let Some(header) = header.filter(|_| lines.len() > 1 || !is_units_row(&self.cells)) {
            self.after_rows(&lines[..header], true)?;
            self.is_foreign = true;
            self.table.foreign_blocks.push(lines[header].0);
            return Ok(());
        }
        lines.iter().try_for_each(|&line| self.below_names(line))
    }

    /// A row of units, which must be those of the first block, or a damaged row.
    fn below_names(&mut self, (at, line): Line<'a>) -> Result<()> {
        let numbers = self.scan(line).0;
        if numbers == 0 && is_units_row(&self.cells) && !self.is_foreign {
            for (column, cell) in self.table.columns.iter_mut().zip(&self.cells) {
                column.heading.compare_unit(cell.trim_matches(['(', ')', '[', ']']));
            }
        } else if numbers > 0 || self.marks.len() == 1 {
            // It is kept, so that its bad cells are reported on use.
            self.push(at)?;
        } else if !self.is_foreign {
            self.passed_over.push(at);
        }
        Ok(())
    }

    /// A footer starts with a word, a damaged last row with a number. The title of a next block is no loss.
    fn after_rows(&mut self, lines: &[Line<'a>], has_next: bool) -> Result<()> {
        for &(at, line) in lines {
            self.scan(line);
            if matches!(self.first_filled(), Some((_, Cell::Text))) {
                let is_lost = !self.is_foreign && (!has_next || self.is_summary());
                self.passed_over.extend(is_lost.then_some(at));
            } else {
                self.below_names((at, line))?;
            }
        }
        Ok(())
    }

    fn first_filled(&self) -> Option<(&str, Cell<'a>)> {
        self.cells
            .iter()
            .copied()
            .zip(self.kinds.iter().copied())
            .find(|(cell, _)| !cell.is_empty())
    }

    fn is_summary(&self) -> bool {
        matches!(self.first_filled(), Some((cell, Cell::Text)) if SUMMARIES.contains(&key(cell).as_str()))
    }

    /// Adds the line that was scanned last.
    fn push(&mut self, at: usize) -> Result<()> {
        if self.is_foreign {
            self.foreign_rows += 1;
            return Ok(());
        }
        let refuse =
            |cause, remedy| Err(Error::input(cause).at(format!("line {at}")).remedy(remedy));
        let (cells, columns) = (self.cells.len(), self.table.columns.len());
        if cells > columns {
            return refuse(
                format!("the row has {cells} cells but the table has {columns} columns"),
                "name every column, and quote numbers that hold the separator",
            );
        }
        self.padding += columns - cells;
        limits::CELLS.check(self.padding)?;
        let row = self.table.lines.len();
        self.table.lines.push(at as u32);
        for (index, Column { heading, values, texts, .. }) in
            self.table.columns.iter_mut().enumerate()
        {
            let cell = self.cells.get(index).copied().unwrap_or_default();
            let (value, unit) = match self.kinds.get(index) {
                Some(&Cell::Number(value, unit)) => (value, unit),
                _ => (f64::NAN, None),
            };
            values.push(value);
            // `007` and `1.10` are other names than `7` and `1.1`.
            let is_name =
                self.labels[index] && (value.fract() != 0.0 || !cell::is_plain_whole(cell));
            if (value.is_nan() || is_name) && !cell.is_empty() {
                texts.push((row, cell.replace("\"\"", "\"").into()));
            } else if let Some(unit) = unit {
                let known = heading.unit.get_or_insert_with(|| unit.to_owned());
                if known == unit || !disagree(known, unit) {
                    continue;
                }
                if self.layout.headings[index].unit.is_none() {
                    let cause = format!("column `{}` mixes {known} and {unit}", heading.name);
                    return refuse(cause, "use one unit in a column");
                }
                heading.rival_unit.get_or_insert_with(|| unit.to_owned());
            }
        }
        Ok(())
    }
}
