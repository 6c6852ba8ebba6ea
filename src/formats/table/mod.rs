//! The one reader of tables: text as machines, spreadsheets and people write it, workbooks, MATLAB
//! files and Parquet.

mod arrays;
mod cell;
mod choice;
mod clock;
mod davis;
mod frame;
mod guard;
mod header;
mod labview;
mod layout;
mod lookup;
mod matlab;
mod number_format;
mod parquet_footer;
mod part;
mod rows;
mod signal_list;
mod source;
mod stated_units;
mod steering;
mod steps;
#[cfg(test)]
mod tests;
pub(crate) mod text;
pub(crate) mod vocabulary;
mod workbook;

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

pub(crate) use arrays::Cells;
pub(crate) use cell::DecimalMark;
pub(crate) use choice::{ColumnKey, SheetKey};
pub(crate) use frame::has_polars_threads;
pub(crate) use guard::catches_panics;
pub(crate) use header::{Heading, key};
pub(crate) use labview::TIME_COLUMN as LABVIEW_TIME;
pub(crate) use source::{
    Contents, Fits, Options, only, read, read_all, read_contents, read_sheets,
};
pub(crate) use steps::Purpose;

use crate::notice::{Notices, ReadingNote};
use crate::text::counted;
use crate::units::{Dimension, ratio_size};
use crate::{Error, Result};

/// At least one row of at least one column.
#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    /// Empty for arrays.
    pub path: PathBuf,
    /// Of a workbook; of a MATLAB file, the name of the first variable; of a text with several tests,
    /// the title of its steps.
    pub sheet: Option<String>,
    /// Of its file, if that has several.
    pub sheet_count: usize,
    /// What the title of its step or sheet says that it is for.
    pub purpose: Purpose,
    /// The lines above the names. A step has the file's header, and then its own title.
    pub preamble: Vec<String>,
    pub columns: Vec<Column>,
    /// What was passed over, and where units and times came from.
    pub notices: Notices,
    /// The lines where blocks with other columns start; their rows were passed over.
    foreign_blocks: Vec<usize>,
    /// How often the names are repeated.
    blocks: usize,
    /// What the lines above the names state for all quantities of a dimension.
    stated_units: Vec<(Dimension, String)>,
    /// The last lines of text below the rows, each with its number and read as names.
    footer: Vec<(usize, Vec<Heading>)>,
    /// The line of each row; empty for Parquet and MATLAB.
    lines: Vec<u32>,
    /// If this table is a [part](Self::part) of a wider one, the name that each column has there; otherwise empty.
    names_in_whole: Vec<String>,
}

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub heading: Heading,
    /// NaN where a cell is empty or holds no finite number.
    pub values: Vec<f64>,
    /// Whether the cells are clock times or dates, and the values their seconds.
    pub is_clock: bool,
    /// The cells that are neither empty nor plain numbers, by rising row.
    texts: Vec<(usize, Box<str>)>,
    /// Such as `Force (column 5)`, where another column has the same heading.
    name_with_position: Option<String>,
}

/// A finite number with a decimal point or comma, and no thousands separators.
pub(crate) fn number(text: &str) -> Option<f64> {
    fast_float2::parse(text.trim().replace(',', ".")).ok().filter(|value: &f64| value.is_finite())
}

/// Names in backticks, for a message.
fn listed(names: impl IntoIterator<Item = impl Display>) -> String {
    const SHOWN: usize = 20;
    let names: Vec<_> =
        names.into_iter().take(SHOWN + 1).map(|name| format!("`{name:.60}`")).collect();
    names[..names.len().min(SHOWN)].join(", ") + if names.len() > SHOWN { ", …" } else { "" }
}

impl Column {
    fn empty(heading: &Heading) -> Self {
        let (values, texts) = (Vec::new(), Vec::new());
        Self { heading: heading.clone(), values, is_clock: false, texts, name_with_position: None }
    }

    pub fn has_twin(&self) -> bool {
        self.name_with_position.is_some()
    }

    /// What a cell holds that is not a number.
    pub fn text(&self, row: usize) -> Option<&str> {
        let index = self.texts.binary_search_by_key(&row, |(row, _)| *row).ok()?;
        Some(&self.texts[index].1)
    }

    /// Whether a cell holds neither a number nor one of the usual marks for a missing one.
    pub fn is_garbled(&self, row: usize) -> bool {
        self.values[row].is_nan()
            && self
                .text(row)
                .is_some_and(|t| cell::parse(t, DecimalMark::Point) != cell::Cell::Missing)
    }
}

impl Table {
    fn of(path: &Path, sheet: Option<String>) -> Self {
        Self { path: path.to_owned(), sheet, ..Self::default() }
    }

    /// The separator of a sheet's text. A sheet of one column may hold pasted CSV, which has any.
    fn separator(&self, text: &str) -> Option<u8> {
        (self.sheet.is_some() && text.contains('\t')).then_some(b'\t')
    }

    /// Settles the units and names of columns that have their cells. `separator` is that of the preamble.
    fn finish(&mut self, separator: u8) {
        for Column { heading, .. } in &mut self.columns {
            // Only as a load is `g` no acceleration, and `t` no time.
            match (heading.unit.as_deref(), heading.mentions(&vocabulary::FORCE)) {
                (Some("g"), true) => heading.unit = Some("gf".into()),
                (Some("t"), true) if heading.text.ends_with(']') => {
                    heading.unit = Some("tf".into())
                }
                _ => {}
            }
        }
        self.read_stated_units(separator);
        self.read_clocks();
        let mut counts = HashMap::new();
        self.columns
            .iter()
            .for_each(|column| *counts.entry(column.heading.text.clone()).or_insert(0) += 1);
        for (at, column) in
            self.columns.iter_mut().enumerate().filter(|(_, c)| counts[&c.heading.text] > 1)
        {
            column.name_with_position =
                Some(format!("{} (column {})", column.heading.name, at + 1));
        }
    }

    fn with_rows(self) -> Result<Self> {
        match self.rows() {
            0 => Err(Error::input("the table has no rows").remedy("export the data again")),
            _ => Ok(self),
        }
    }

    fn is_of_arrays(&self) -> bool {
        self.path.as_os_str().is_empty()
    }

    pub fn file_name(&self) -> String {
        if self.is_of_arrays() {
            return "the arrays".to_owned();
        }
        self.path.file_name().unwrap_or_default().display().to_string()
    }

    /// The first and the last line of the rows, and the number of blocks that they come in.
    pub fn line_span(&self) -> Option<([u32; 2], usize)> {
        Some(([*self.lines.first()?, *self.lines.last()?], self.blocks + 1))
    }

    /// The table's own notices, after a note on where these columns were taken from.
    pub fn notices_for<'a>(&self, used: impl IntoIterator<Item = &'a Column>) -> Notices {
        let mut source = self.file_name();
        source.extend(self.sheet.iter().map(|sheet| format!(", sheet `{sheet}`")));
        source += &match self.line_span() {
            Some(([first, last], 1)) => format!(", lines {first} to {last}"),
            Some(([first, last], blocks)) => {
                format!(", lines {first} to {last} in {blocks} blocks")
            }
            None => format!(", {}", counted(self.rows(), "row", "rows")),
        };
        let mut notices = Notices::from_iter([ReadingNote::ColumnsRead {
            source,
            columns: self.with_units(used),
        }]);
        notices.add_all(self.notices.clone());
        notices
    }

    /// Such as "`Time` in s, `Load` in kN".
    pub fn with_units<'a>(&self, columns: impl IntoIterator<Item = &'a Column>) -> String {
        let mut described = Vec::new();
        for column in columns {
            let unit =
                column.heading.stated_unit().map_or(String::new(), |unit| format!(" in {unit}"));
            let text = format!("`{}`{unit}", self.name_of(column));
            if !described.contains(&text) {
                described.push(text);
            }
        }
        described.join(", ")
    }

    /// Names the file, the sheet and a place in it, unless the error has its own.
    fn place(&self, error: Error, place: &str) -> Error {
        let sheet = self.sheet.as_ref().map_or(String::new(), |sheet| format!("sheet `{sheet}`, "));
        error.in_file(&self.path).at(sheet + place)
    }

    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.values.len())
    }

    /// Refuses a file that ends in names which pass `is_wanted`, given as a table without rows.
    /// What was read of such a file is only the metadata above them.
    pub fn refuse_bare_header(&self, is_wanted: impl Fn(&Self) -> bool) -> Result<()> {
        for (line, headings) in &self.footer {
            let columns = headings.iter().map(Column::empty).collect();
            if is_wanted(&Self { columns, ..Self::default() }) {
                let error = Error::input("there are no rows of numbers below these names");
                return Err(self
                    .place(error, &format!("line {line}"))
                    .remedy("export the data again"));
            }
        }
        Ok(())
    }

    pub fn has_other_blocks(&self) -> bool {
        !self.foreign_blocks.is_empty()
    }

    /// For a table of which every row counts.
    pub fn refuse_foreign_block(&self) -> Result<()> {
        let Some(line) = self.foreign_blocks.first() else { return Ok(()) };
        let error = Error::input("a block with other columns starts here");
        Err(self
            .place(error, &format!("line {line}"))
            .remedy("put all rows under one row of names"))
    }

    /// An error that names the file and the line of a row.
    pub fn error_at(&self, row: usize, cause: impl Into<String>) -> Error {
        self.locate(Error::input(cause), row)
    }

    pub fn locate(&self, error: Error, row: usize) -> Error {
        let place = match self.lines.get(row) {
            Some(line) => format!("line {line}"),
            None if self.is_of_arrays() => format!("index {row}"),
            None => format!("row {}", row + 1),
        };
        self.place(error, &place)
    }

    pub fn column_error(&self, column: &Column, cause: impl Into<String>) -> Error {
        self.locate_column(Error::input(cause), column)
    }

    pub fn locate_column(&self, error: Error, column: &Column) -> Error {
        self.place(error, &format!("column `{}`", self.name_of(column)))
    }

    pub fn header_error(&self, cause: impl Into<String>) -> Error {
        self.place(Error::input(cause), if self.is_of_arrays() { "columns" } else { "header" })
    }

    /// The names of the columns, for a message.
    pub fn names(&self) -> String {
        listed(self.columns.iter().map(|column| column.heading.text.as_str()))
    }

    /// The error for a cell that should hold a number.
    pub fn bad_cell(&self, column: &Column, row: usize) -> Error {
        let name = self.name_of(column);
        let cause = match column.text(row) {
            Some(text) if column.heading.names_time() && clock::reading(text, false).is_some() => {
                let cause = format!(
                    "in `{text:.60}` in column `{name}`, either the day or the month may come first"
                );
                return self.error_at(row, cause).remedy("write dates as in 2026-03-04");
            }
            Some(text) => format!("`{text:.60}` in column `{name}` is not a finite number"),
            None => format!("column `{name}` has no value"),
        };
        self.error_at(row, cause).remedy("correct the cell")
    }

    /// The values of a column that must have a finite number in every row.
    pub fn numbers(&self, name: &str) -> Result<&[f64]> {
        let column = self.column(name)?;
        match column.values.iter().position(|value| value.is_nan()) {
            Some(row) => Err(self.bad_cell(column, row)),
            None => Ok(&column.values),
        }
    }

    /// The values of a column whose cells may be empty, and are then NaN, but not garbled.
    pub fn cells_of<'a>(&self, column: &'a Column) -> Result<&'a [f64]> {
        self.check_unit(column)?;
        match (0..self.rows()).find(|&row| column.is_garbled(row)) {
            Some(row) => Err(self.bad_cell(column, row)),
            None if column.values.iter().all(|value| value.is_nan()) => {
                Err(self.column_error(column, "the column holds no number").remedy("name another"))
            }
            None => Ok(&column.values),
        }
    }

    /// Refuses a column for which the file states two units.
    pub fn check_unit(&self, column: &Column) -> Result<()> {
        let Heading { unit: Some(unit), rival_unit: Some(rival), .. } = &column.heading else {
            return Ok(());
        };
        Err(self
            .column_error(column, format!("the file states two units for it, {unit} and {rival}"))
            .remedy(
                "delete the one that is wrong, in the name, in a row of units, in the cells or above the table",
            ))
    }

    /// What converts a column of ratios, such as strains, to plain numbers.
    pub fn ratio_factor(&self, column: &Column) -> Result<f64> {
        self.check_unit(column)?;
        let Heading { unit, text, .. } = &column.heading;
        let unit = unit.as_deref().or(text.ends_with('%').then_some("%"));
        unit.map_or(Some(1.0), ratio_size).ok_or_else(|| {
            self.header_error(format!("`{text}` has no known unit of strain"))
                .remedy("give plain numbers, or use %, mm/mm or µm/m")
        })
    }

    /// What converts a column to `unit`; 1 if the file names no unit for it.
    pub fn factor(&self, column: &Column, dimension: Dimension, unit: &str) -> Result<f64> {
        self.check_unit(column)?;
        let Heading { unit: own, stem, .. } = &column.heading;
        // The last word of `force_min` only looked like a unit.
        let own = own.as_deref().filter(|own| stem.is_none() || dimension.size(own).is_some());
        let own = own.map_or_else(|| self.stated_unit(dimension), |own| Ok(Some(own)))?;
        let factor = own.map_or(Ok(1.0), |own| dimension.factor(own, unit));
        factor.map_err(|error| self.locate_column(error, column))
    }

    /// Like [`Table::numbers`], converted to `unit`.
    pub fn quantity(&self, name: &str, dimension: Dimension, unit: &str) -> Result<Vec<f64>> {
        let factor = self.factor(self.column(name)?, dimension, unit)?;
        Ok(self.numbers(name)?.iter().map(|value| value * factor).collect())
    }

    /// A cell that must hold a whole number.
    pub fn id(&self, column: &Column, row: usize) -> Result<i64> {
        const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
        match column.values[row] {
            value if value.is_nan() => Err(self.bad_cell(column, row)),
            value if value.abs() < EXACT && value as i64 as f64 == value => Ok(value as i64),
            value => {
                let cause = format!("{value} in column `{}` is no id", column.heading.name);
                Err(self.error_at(row, cause).remedy("ids are whole numbers of up to 15 digits"))
            }
        }
    }
}

/// The trimmed and unquoted cells of one line.
pub(crate) fn cells(line: &str, separator: u8) -> Vec<&str> {
    let mut cells = Vec::new();
    cell::split(line, separator, &mut cells);
    cells
}
