//! The one reader of tables: text as machines, spreadsheets and people write it, and Parquet.

mod cell;
mod frame;
mod header;
mod layout;
mod rows;
#[cfg(test)]
mod tests;
pub(crate) mod text;

use std::path::{Path, PathBuf};

pub(crate) use cell::DecimalMark;
pub(crate) use frame::catches_panics;
pub(crate) use header::{Heading, key};
use layout::Layout;

use crate::units::{Dimension, ratio_size};
use crate::{Error, Result};

/// What settles a file that reads in more than one way.
#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
}

/// At least one row of at least one column.
#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    pub path: PathBuf,
    /// The lines above the names.
    pub preamble: Vec<String>,
    pub columns: Vec<Column>,
    /// The line where a block with other columns starts; its rows were passed over.
    pub foreign_block: Option<usize>,
    /// The last lines of text below the rows, each with its number and read as names.
    footer: Vec<(usize, Vec<Heading>)>,
    /// The line of each row; empty for Parquet.
    lines: Vec<u32>,
}

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub heading: Heading,
    /// NaN where a cell is empty or holds no finite number.
    pub values: Vec<f64>,
    /// The cells that are neither empty nor numbers, by rising row.
    texts: Vec<(usize, Box<str>)>,
}

/// Reads a table, detecting everything about its form.
pub(crate) fn read(path: &Path) -> Result<Table> {
    read_with(path, &Options::default())
}

pub(crate) fn read_with(path: &Path, options: &Options) -> Result<Table> {
    load(path, options, false).map_err(|error| error.in_file(path))
}

/// Reads a table of the native layout. Polars loads it, unless its rows need mending.
pub(crate) fn read_native(path: &Path, options: &Options) -> Result<Table> {
    load(path, options, true).map_err(|error| error.in_file(path))
}

fn load(path: &Path, options: &Options, with_polars: bool) -> Result<Table> {
    let mut table = Table { path: path.to_owned(), ..Table::default() };
    // A pipe can be read only once, and Parquet never comes through one.
    if path.is_file() && text::opening(path, 4)? == b"PAR1" {
        table.columns = frame::parquet(path)?;
    } else {
        table.fill(&text::read(path, options.encoding.as_deref())?, options, with_polars)?;
    }
    if table.rows() == 0 {
        return Err(Error::input("the table has no rows").remedy("export the data again"));
    }
    Ok(table)
}

impl Column {
    fn empty(heading: &Heading) -> Self {
        Self { heading: heading.clone(), values: Vec::new(), texts: Vec::new() }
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
    fn fill(&mut self, text: &str, options: &Options, with_polars: bool) -> Result<()> {
        let layout = Layout::find(text)?;
        let above = text.lines().take(layout.header_line.unwrap_or(layout.first_row));
        self.preamble = above.map(str::to_owned).collect();
        self.columns = layout.headings.iter().map(Column::empty).collect();
        let plain = with_polars && options.decimal != Some(DecimalMark::Comma);
        let Some(columns) = plain.then(|| frame::regular_csv(text, &layout)).flatten() else {
            return rows::read(text, &layout, options.decimal, self);
        };
        for (column, values) in self.columns.iter_mut().zip(columns) {
            column.values = values;
        }
        self.lines = (layout.first_row as u32 + 1..).take(self.rows()).collect();
        Ok(())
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
                return Err(Error::input("there are no rows of numbers below these names")
                    .in_file(&self.path)
                    .at(format!("line {line}"))
                    .remedy("export the data again"));
            }
        }
        Ok(())
    }

    /// For a table of which every row counts.
    pub fn refuse_foreign_block(&self) -> Result<()> {
        let Some(line) = self.foreign_block else { return Ok(()) };
        Err(Error::input("a block with other columns starts here")
            .in_file(&self.path)
            .at(format!("line {line}"))
            .remedy("put all rows under one row of names"))
    }

    /// An error that names the file and the line of a row.
    pub fn error_at(&self, row: usize, cause: impl Into<String>) -> Error {
        self.locate(Error::input(cause), row)
    }

    pub fn locate(&self, error: Error, row: usize) -> Error {
        let place = match self.lines.get(row) {
            Some(line) => format!("line {line}"),
            None => format!("row {}", row + 1),
        };
        error.in_file(&self.path).at(place)
    }

    /// The column of this name, with or without its unit. Case, blanks and punctuation count
    /// only where they tell two columns apart.
    pub fn find(&self, name: &str) -> Result<Option<&Column>> {
        let wanted = key(name);
        let tests: [&dyn Fn(&Heading) -> bool; 4] = [
            &|heading| heading.text == name,
            &|heading| heading.name == name,
            &|heading| key(&heading.text) == wanted || key(&heading.name) == wanted,
            &|heading| {
                let stem = heading.key();
                stem == wanted || heading.unit.as_ref().is_some_and(|u| stem + &key(u) == wanted)
            },
        ];
        for test in tests {
            match self.columns.iter().filter(|c| test(&c.heading)).collect::<Vec<_>>()[..] {
                [] => {}
                [column] => return Ok(Some(column)),
                [first, second, ..] => {
                    let (first, second) = (&first.heading.text, &second.heading.text);
                    let cause = format!("`{name}` fits two columns, `{first}` and `{second}`");
                    return Err(self.header_error(cause).remedy("name one in full, or rename it"));
                }
            }
        }
        Ok(None)
    }

    /// Like [`Table::find`], for a column that must be there.
    pub fn column(&self, name: &str) -> Result<&Column> {
        self.find(name)?.ok_or_else(|| {
            self.header_error(format!("there is no column `{name}`"))
                .remedy(format!("the columns are {}", self.names()))
        })
    }

    /// The name by which [`Table::find`] finds a column: without its unit, where that is enough.
    pub fn name_of<'a>(&self, column: &'a Column) -> &'a str {
        let Heading { name, text, .. } = &column.heading;
        let is_enough = matches!(self.find(name), Ok(Some(found)) if std::ptr::eq(found, column));
        if is_enough { name } else { text }
    }

    pub fn column_error(&self, column: &Column, cause: impl Into<String>) -> Error {
        self.locate_column(Error::input(cause), column)
    }

    pub fn locate_column(&self, error: Error, column: &Column) -> Error {
        error.in_file(&self.path).at(format!("column `{}`", self.name_of(column)))
    }

    pub fn header_error(&self, cause: impl Into<String>) -> Error {
        Error::input(cause).in_file(&self.path).at("header")
    }

    /// The names of the columns, for a message.
    pub fn names(&self) -> String {
        const SHOWN: usize = 20;
        let name = |column: &Column| format!("`{:.60}`", column.heading.text);
        let names: Vec<_> = self.columns.iter().take(SHOWN).map(name).collect();
        names.join(", ") + if self.columns.len() > SHOWN { ", …" } else { "" }
    }

    /// The error for a cell that should hold a number.
    pub fn bad_cell(&self, column: &Column, row: usize) -> Error {
        let name = self.name_of(column);
        let cause = match column.text(row) {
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
        match (0..self.rows()).find(|&row| column.is_garbled(row)) {
            Some(row) => Err(self.bad_cell(column, row)),
            None if column.values.iter().all(|value| value.is_nan()) => {
                Err(self.column_error(column, "the column holds no number").remedy("name another"))
            }
            None => Ok(&column.values),
        }
    }

    /// What converts a column of ratios, such as strains, to plain numbers.
    pub fn ratio_factor(&self, column: &Column) -> Result<f64> {
        let Heading { unit, text, .. } = &column.heading;
        let unit = unit.as_deref().or(text.ends_with('%').then_some("%"));
        unit.map_or(Some(1.0), ratio_size).ok_or_else(|| {
            self.header_error(format!("`{text}` has no known unit of strain"))
                .remedy("give plain numbers, or use %, mm/mm or µm/m")
        })
    }

    /// What converts a column to `unit`; 1 if the column names no unit.
    pub fn factor(&self, column: &Column, dimension: Dimension, unit: &str) -> Result<f64> {
        let Heading { unit: own, stem, .. } = &column.heading;
        match own {
            // The last word of `force_min` only looked like a unit.
            Some(own) if stem.is_none() || dimension.size(own).is_some() => {
                dimension.factor(own, unit).map_err(|error| self.locate_column(error, column))
            }
            _ => Ok(1.0),
        }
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
