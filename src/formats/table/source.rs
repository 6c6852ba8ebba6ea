//! From a file to its tables: the format, and the choice among sheets and blocks.

use std::ops::Range;
use std::path::Path;

use super::choice::SheetKey;
use super::layout::Layout;
use super::steps::{self, Steps, Wanted};
use super::{
    Column, DecimalMark, Table, davis, frame, labview, listed, matlab, rows, signal_list, text,
    workbook,
};
use crate::formats::unread;
use crate::notice::ReadingNote;
use crate::{Error, Result};

/// What settles a file that reads in more than one way.
#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
    pub sheet: Option<SheetKey>,
    /// Whether the table is in the native layout. Polars loads that, unless its rows need mending.
    pub is_native: bool,
}

/// Whether a table has the columns that its reader needs. That chooses among sheets and blocks.
pub(crate) type Fits<'a> = &'a dyn Fn(&Table) -> bool;

/// The one table of a file that fits. If none does, it is the largest, whose reader will say what it lacks.
pub(crate) fn read(path: &Path, options: &Options, fits: Fits) -> Result<Table> {
    only(read_sheets(path, options, fits)?)
}

/// Refuses to guess among several sheets.
pub(crate) fn only(mut tables: Vec<Table>) -> Result<Table> {
    if tables.len() == 1 {
        return Ok(tables.remove(0));
    }
    let sheets = listed(tables.iter().filter_map(|table| table.sheet.as_deref()));
    Err(Error::input(format!("the sheets {sheets} all have the columns needed"))
        .in_file(&tables[0].path)
        .remedy("choose one with `sheet` (on the command line `--sheet`), or save it as a file of its own"))
}

/// The table of each sheet that fits, or else the largest; at least one. A text gives one.
pub(crate) fn read_sheets(path: &Path, options: &Options, fits: Fits) -> Result<Vec<Table>> {
    Ok(contents(path, options, fits, Wanted::One).map_err(|error| error.in_file(path))?.fitting)
}

/// Like [`read_sheets`], but each test among the steps of a text is a table of its own.
pub(crate) fn read_all(path: &Path, options: &Options, fits: Fits) -> Result<Vec<Table>> {
    Ok(read_contents(path, options, fits)?.fitting)
}

/// The sheets and steps of a file.
pub(crate) struct Contents {
    /// Those that fit, or else the largest; at least one.
    pub fitting: Vec<Table>,
    /// The others, or why they are no tables.
    pub others: Vec<Result<Table>>,
}

/// Like [`read_all`], with what that leaves out.
pub(crate) fn read_contents(path: &Path, options: &Options, fits: Fits) -> Result<Contents> {
    contents(path, options, fits, Wanted::Each).map_err(|error| error.in_file(path))
}

/// A table, or why a sheet holds none, after a measure of its size.
type Candidate = (usize, Result<Table>);

/// The steps of a text share its size by their rows.
fn candidates(text: &str, tables: Result<Vec<Table>>) -> Vec<Candidate> {
    let tables = match tables {
        Ok(tables) => tables,
        Err(error) => return vec![(text.len(), Err(error))],
    };
    let rows: usize = tables.iter().map(Table::rows).sum();
    tables.into_iter().map(|table| (text.len() * table.rows() / rows, Ok(table))).collect()
}

/// `wanted` holds unless `options` name a step.
fn contents(path: &Path, options: &Options, fits: Fits, wanted: Wanted) -> Result<Contents> {
    // A pipe can be read only once, and only text comes through one.
    let opening = if path.is_file() { text::opening(path, 32)? } else { Vec::new() };
    let key = options.sheet.as_ref();
    let (sheet_key, step_key) = key.map(SheetKey::sheet_and_step).unzip();
    let of_workbook = |workbook::Sheets { names, texts }| {
        let wanted = step_key.as_ref().and_then(Option::as_ref).map_or(wanted, Wanted::Named);
        // TRIOS gives each step a sheet, and keeps the header that they share in one more.
        let details = texts.iter().find(|(name, _)| name == "Details").map(|(_, text)| text);
        let details: Vec<_> =
            details.iter().flat_map(|text| text.lines().take(200)).map(str::to_owned).collect();
        let tables = |(name, text): (String, String)| {
            let empty = Table::of(path, Some(name.clone()));
            let mut tables = of_text(empty, &text, options, fits, wanted);
            for table in tables.iter_mut().flatten() {
                table.preamble = [&details[..], &table.preamble].concat();
            }
            candidates(&text, tables.map_err(|error| error.within(&format!("sheet `{name}`"))))
        };
        (names, texts.into_iter().flat_map(tables).collect())
    };
    let (names, tables): (Vec<String>, Vec<Candidate>) = match &opening[..] {
        [b'P', b'K', 3, 4, ..] if workbook::is_xlsx(path)? => {
            of_workbook(workbook::xlsx(path, sheet_key.as_ref())?)
        }
        [0xD0, 0xCF, 0x11, 0xE0, ..] => of_workbook(workbook::xls(path, sheet_key.as_ref())?),
        _ if matlab::begins(&opening) => {
            let mut tables = matlab::tables(path)?;
            let names: Vec<_> = tables.iter().filter_map(|table| table.sheet.clone()).collect();
            if let Some(key) = key {
                tables = vec![tables.swap_remove(key.among(&names)?)];
            } else if let [only] = &mut tables[..] {
                only.sheet = None;
            }
            let sized = |table: Table| (table.rows() * table.columns.len(), Ok(table));
            (names, tables.into_iter().map(sized).collect())
        }
        [b'P', b'A', b'R', b'1', ..] if key.is_some() => return Err(has_no_sheets()),
        [b'P', b'A', b'R', b'1', ..] => (Vec::new(), vec![(0, frame::parquet(path))]),
        _ => {
            let text = text::read(path, options.encoding.as_deref())?;
            let wanted = key.map_or(wanted, Wanted::Named);
            let tables = of_text(Table::of(path, None), &text, options, fits, wanted);
            unread::refuse_text(path, &text, tables.as_ref().ok().and_then(|all| all.first()))?;
            (Vec::new(), candidates(&text, tables))
        }
    };
    let mut contents = sorted(tables, fits)?;
    for table in contents.fitting.iter_mut().filter(|_| names.len() > 1) {
        let (file, sheet) = (table.file_name(), table.sheet.clone().unwrap_or_default());
        let own = sheet.split(SheetKey::THEN_STEP).next();
        let others = listed(names.iter().filter(|name| own != Some(name)));
        table.sheet_count = names.len();
        table.notices.add(ReadingNote::SheetChosen { file, sheet, others });
    }
    Ok(contents)
}

fn has_no_sheets() -> Error {
    Error::input("a sheet is named, but this is no workbook, and holds no steps")
        .remedy("leave `sheet` out")
}

fn sorted(tables: Vec<Candidate>, fits: Fits) -> Result<Contents> {
    // A single table is taken whether it fits or not, and asking may be slow.
    let is_fit = |(_, table): &Candidate| tables.len() == 1 || table.as_ref().is_ok_and(fits);
    let mut is_taken: Vec<_> = tables.iter().map(is_fit).collect();
    let sizes: Vec<_> =
        (0..tables.len()).filter(|&at| is_taken[at]).map(|at| tables[at].0).collect();
    if let Some(&least) = sizes.iter().min() {
        // Among sheets that are alike, such as frames, one that fails is damaged and no other kind of sheet.
        for (is_taken, (size, table)) in is_taken.iter_mut().zip(&tables) {
            *is_taken |= sizes.len() > 2 && table.is_err() && 2 * size >= least;
        }
    } else {
        let largest = (0..tables.len()).rev().max_by_key(|&at| tables[at].0).ok_or_else(|| {
            Error::input("the workbook has no sheet of cells").remedy("export the data again")
        })?;
        is_taken[largest] = true;
    }
    let mut contents = Contents { fitting: Vec::new(), others: Vec::new() };
    for ((_, table), is_taken) in tables.into_iter().zip(is_taken) {
        match is_taken {
            true => contents.fitting.push(table?),
            false => contents.others.push(table),
        }
    }
    Ok(contents)
}

/// The tests that are `wanted` of a text with steps, or else its one table. `empty` has the file and
/// the sheet.
pub(super) fn of_text(
    empty: Table,
    text: &str,
    options: &Options,
    fits: Fits,
    wanted: Wanted,
) -> Result<Vec<Table>> {
    let steps = || Steps::read(&empty, text, options.decimal);
    let is_named = matches!(wanted, Wanted::Named(_));
    match (is_named || steps::are_marked(text)).then(steps).flatten() {
        Some(steps) if steps.are_marked() || steps.count() > 1 => {
            return steps.tables(wanted, fits);
        }
        _ if is_named => return Err(has_no_sheets()),
        _ => {}
    }
    let mut table = main_block(empty.clone(), text, options, fits)?;
    let may_be_steps = (table.blocks > 0 || table.has_other_blocks())
        && (matches!(wanted, Wanted::Each) || table.is_oscillatory());
    if let Some(steps) =
        may_be_steps.then(steps).flatten().filter(|all| all.are_several_tests(fits))
    {
        return steps.tables(wanted, fits);
    }
    empty.sheet.iter().for_each(|title| table.read_purpose(title));
    Ok(vec![table])
}

/// The main block of a text, or another if only that fits.
fn main_block(mut empty: Table, text: &str, options: &Options, fits: Fits) -> Result<Table> {
    if let Some(lvm) = labview::rewrite(text).transpose()? {
        empty.notices.add_all(lvm.notes(&empty.file_name()));
        let mut table = fitting_block(empty, &lvm.text, options, fits)?;
        table.columns[0].heading.alias = Some(labview::TIME_COLUMN);
        return Ok(table);
    }
    fitting_block(empty, signal_list::rewrite(text).as_deref().unwrap_or(text), options, fits)
}

fn fitting_block(empty: Table, text: &str, options: &Options, fits: Fits) -> Result<Table> {
    let block = |searched| block(empty.clone(), text, searched, options);
    let main = block(0..usize::MAX)?;
    if main.foreign_blocks.is_empty() || fits(&main) {
        return Ok(main);
    }
    let header = main.preamble.len();
    let searched = |&line: &usize| if line <= header { 0..header } else { line - 1..usize::MAX };
    let mut others =
        main.foreign_blocks.iter().take(4).filter_map(|line| block(searched(line)).ok());
    Ok(others.find(fits).unwrap_or(main))
}

/// The table that starts within the lines `searched`.
fn block(mut table: Table, text: &str, searched: Range<usize>, options: &Options) -> Result<Table> {
    let davis = davis::first_line(text);
    let searched = davis.map_or(0, |(at, _)| at + 1).max(searched.start)..searched.end;
    let mut layout = Layout::find(text, searched, table.separator(text))?;
    // A first row with a bad cell passes for names.
    let has_names = layout.header_line.is_some()
        && layout.headings.iter().all(|name| !name.text.ends_with(char::is_numeric));
    if let Some(line) = davis.filter(|_| !has_names) {
        layout.headings = davis::headings(line, layout.headings.len())?;
        layout.first_row = layout.header_line.take().unwrap_or(layout.first_row);
    }
    let above = text.lines().take(layout.header_line.unwrap_or(layout.first_row));
    table.preamble = above.map(str::to_owned).collect();
    table.columns = layout.headings.iter().map(Column::empty).collect();
    let is_plain = options.is_native && options.decimal != Some(DecimalMark::Comma);
    let regular = is_plain.then(|| frame::regular_csv(text, &layout)).flatten();
    rows::read(text, &layout, options.decimal, regular, &mut table)?;
    table.finish(layout.separator);
    table.with_rows()
}
