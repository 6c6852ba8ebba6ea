//! From a file to its tables: the format, and the choice among sheets and blocks.

use std::ops::Range;
use std::path::Path;

use super::choice::SheetKey;
use super::layout::Layout;
use super::{
    Column, DecimalMark, Table, davis, frame, labview, listed, matlab, rows, text, workbook,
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
    only(read_all(path, options, fits)?)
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

/// The table of each sheet that fits, or else the largest; at least one.
pub(crate) fn read_all(path: &Path, options: &Options, fits: Fits) -> Result<Vec<Table>> {
    fitting(path, options, fits).map_err(|error| error.in_file(path))
}

fn fitting(path: &Path, options: &Options, fits: Fits) -> Result<Vec<Table>> {
    // A pipe can be read only once, and only text comes through one.
    let opening = if path.is_file() { text::opening(path, 16)? } else { Vec::new() };
    let key = options.sheet.as_ref();
    let of_workbook = |workbook::Sheets { names, texts }| {
        let table = |(name, text): (String, String)| {
            let place = format!("sheet `{name}`");
            let table = of_text(Table::of(path, Some(name)), &text, options, fits);
            (text.len(), table.map_err(|error| error.within(&place)))
        };
        (names, texts.into_iter().map(table).collect())
    };
    // Each table comes with a measure of its size.
    let (names, mut tables): (Vec<String>, Vec<(usize, Result<Table>)>) = match &opening[..] {
        [b'P', b'K', 3, 4, ..] if workbook::is_xlsx(path)? => {
            of_workbook(workbook::xlsx(path, key)?)
        }
        [0xD0, 0xCF, 0x11, 0xE0, ..] => of_workbook(workbook::xls(path, key)?),
        _ if opening.starts_with(b"MATLAB 5") => {
            let mut tables = matlab::tables(path)?;
            let names: Vec<_> = tables.iter().filter_map(|table| table.sheet.clone()).collect();
            if let Some(key) = key {
                tables = vec![tables.swap_remove(key.among(&names)?)];
            } else if let [only] = &mut tables[..] {
                only.sheet = None;
            }
            (
                names,
                tables
                    .into_iter()
                    .map(|table| (table.rows() * table.columns.len(), Ok(table)))
                    .collect(),
            )
        }
        _ if key.is_some() => {
            return Err(Error::input("a sheet is named, but this is no workbook")
                .remedy("leave `sheet` out"));
        }
        [b'P', b'A', b'R', b'1', ..] => return Ok(vec![frame::parquet(path)?]),
        _ => {
            let text = text::read(path, options.encoding.as_deref())?;
            let table = of_text(Table::of(path, None), &text, options, fits);
            return unread::refuse_text(path, &text, table.as_ref().ok())
                .and(table)
                .map(|table| vec![table]);
        }
    };
    let is_fit = |(_, table): &(usize, Result<Table>)| table.as_ref().is_ok_and(fits);
    let sizes: Vec<_> =
        tables.iter().filter(|table| is_fit(table)).map(|(size, _)| *size).collect();
    if let Some(&least) = sizes.iter().min() {
        // Among sheets that are alike, such as frames, one that fails is damaged and no other kind of sheet.
        tables.retain(|entry| {
            is_fit(entry) || (sizes.len() > 2 && entry.1.is_err() && 2 * entry.0 >= least)
        });
    } else {
        tables = Vec::from_iter(tables.into_iter().rev().max_by_key(|(size, _)| *size));
    }
    let mut tables: Vec<_> = tables.into_iter().map(|(_, table)| table).collect::<Result<_>>()?;
    for table in tables.iter_mut().filter(|_| names.len() > 1) {
        let others = listed(names.iter().filter(|name| table.sheet.as_ref() != Some(name)));
        table.sheet_count = names.len();
        let (file, sheet) = (table.file_name(), table.sheet.clone().unwrap_or_default());
        table.notices.add(ReadingNote::SheetChosen { file, sheet, others });
    }
    if tables.is_empty() {
        return Err(
            Error::input("the workbook has no sheet of cells").remedy("export the data again")
        );
    }
    Ok(tables)
}

/// The main block of a text, or another if only that fits. `empty` has the file and the sheet.
pub(super) fn of_text(
    mut empty: Table,
    text: &str,
    options: &Options,
    fits: Fits,
) -> Result<Table> {
    let rewritten = labview::rewrite(text).transpose()?;
    if rewritten.as_ref().is_some_and(|lvm| lvm.is_counted) {
        empty.notices.add(ReadingNote::TimesCounted { file: empty.file_name() });
    }
    let text = rewritten.as_ref().map_or(text, |lvm| &lvm.text);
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
    // A sheet of one column may hold pasted CSV.
    let mut layout = Layout::find(text, searched, table.sheet.is_some() && text.contains('\t'))?;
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
