//! Excel workbooks. Each sheet becomes a text with tabs, so that one reader finds the table in both.

use std::fmt::Write;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use calamine::{Data, ExcelDateTime, Reader, SheetType, Xls, XlsError, XlsOptions, Xlsx};

use super::choice::SheetKey;
use super::guard::{self, guarded};
use super::{number_format, text};
use crate::experiment::limits;
use crate::{Error, Result};

const FORMAT: &str = "workbook";

/// The names of all sheets, and the name and text of those that were asked for.
pub(super) struct Sheets {
    pub names: Vec<String>,
    pub texts: Vec<(String, String)>,
}

/// The sheets so far.
#[derive(Default)]
struct Writer {
    texts: Vec<(String, String)>,
    /// The row and column of the last cell.
    at: (u32, u32),
    /// Of all sheets; empty cells before the last of a row count too.
    cells: usize,
    bytes: usize,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    guard::damaged(FORMAT, cause)
}

fn open(path: &Path) -> Result<BufReader<File>> {
    File::open(path).map(BufReader::new).map_err(|source| Error::unreadable(path, &source))
}

/// All worksheets, and those to read.
fn choose(sheets: &[calamine::Sheet], key: Option<&SheetKey>) -> Result<[Vec<String>; 2]> {
    let tables = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<_> = tables.map(|sheet| sheet.name.clone()).collect();
    limits::SHEETS.check(names.len())?;
    let chosen = key.map_or(Ok(names.clone()), |key| Ok(vec![names[key.among(&names)?].clone()]));
    chosen.map(|chosen| [names, chosen])
}

/// Whether a ZIP archive holds a workbook that [`xlsx`] reads.
pub(super) fn is_xlsx(path: &Path) -> Result<bool> {
    let archive = guarded(FORMAT, || zip::ZipArchive::new(open(path)?).map_err(damaged))?;
    Ok(archive.index_for_name("xl/workbook.xml").is_some())
}

/// The sizes that an archive states are checked first, which is quick, and then that they are true.
fn check_unpacked_size(path: &Path) -> Result<()> {
    let mut archive = zip::ZipArchive::new(open(path)?).map_err(damaged)?;
    let sizes = (0..archive.len()).map(|index| archive.by_index_raw(index).map(|part| part.size()));
    let sizes: Vec<u64> = sizes.collect::<std::result::Result<_, _>>().map_err(damaged)?;
    limits::UNPACKED_BYTES.check(sizes.iter().copied().fold(0, u64::saturating_add) as usize)?;
    for (index, size) in sizes.into_iter().enumerate() {
        let part = archive.by_index(index).map_err(damaged)?;
        if io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(damaged)? > size {
            return Err(damaged("a part is larger than it says"));
        }
    }
    Ok(())
}

pub(super) fn xlsx(path: &Path, key: Option<&SheetKey>) -> Result<Sheets> {
    guarded(FORMAT, || {
        check_unpacked_size(path)?;
        let mut workbook = Xlsx::new(open(path)?).map_err(damaged)?;
        let [names, chosen] = choose(workbook.sheets_metadata(), key)?;
        let mut writer = Writer::default();
        let mut shown = Vec::new();
        for name in chosen {
            let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
            if shown.is_empty() {
                let formats = cells.styles().iter().map(|style| style.number_format.as_ref());
                shown.extend(formats.map(|format| number_format::shown(&format?.format_code)));
            }
            writer.begin_sheet(name.clone());
            while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
                let value = match (cell.get_value().clone().into(), shown.get(style)) {
                    // A cell that holds 0.05 and shows 5 % is 5, which is what its heading speaks of.
                    (Data::Float(number), Some(Some(number_format::Shown { factor, unit }))) => {
                        Data::String(format!("{:e} {unit}", factor * number))
                    }
                    (value, _) => value,
                };
                writer.cell(cell.get_position(), &value)?;
            }
        }
        Ok(writer.finish(names))
    })
}

pub(super) fn xls(path: &Path, key: Option<&SheetKey>) -> Result<Sheets> {
    guarded(FORMAT, || {
        let size = path.metadata().map_err(|source| Error::unreadable(path, &source))?.len();
        limits::UNPACKED_BYTES.check(size as usize)?;
        let mut options = XlsOptions::default();
        options.max_cells = limits::XLS_CELLS.most;
        let mut workbook =
            Xls::new_with_options(open(path)?, options).map_err(|error| match error {
                XlsError::CellLimitExceeded { requested, .. } => {
                    limits::XLS_CELLS.exceeded(requested)
                }
                XlsError::Password | XlsError::Cfb(_) => Error::input(format!(
                    "this is no workbook, or it is damaged or locked ({error})"
                ))
                .remedy("save the data as .xlsx or CSV, without a password"),
                error => damaged(error),
            })?;
        let [names, chosen] = choose(workbook.sheets_metadata(), key)?;
        let mut writer = Writer::default();
        for name in chosen {
            let range = workbook.worksheet_range(&name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            writer.begin_sheet(name);
            for (row, column, value) in range.used_cells() {
                writer.cell((top + row as u32, left + column as u32), value)?;
            }
        }
        Ok(writer.finish(names))
    })
}

impl Writer {
    fn begin_sheet(&mut self, name: String) {
        self.bytes += self.texts.last().map_or(0, |(_, text)| text.len());
        self.texts.push((name, String::new()));
        self.at = (0, 0);
    }

    fn cell(&mut self, (row, column): (u32, u32), value: &Data) -> Result<()> {
        let Some((_, text)) = self.texts.last_mut().filter(|_| *value != Data::Empty) else {
            return Ok(());
        };
        if (row, column) <= self.at && !text.is_empty() {
            return Err(damaged("its cells are out of order"));
        }
        let (lines, tabs) =
            (row - self.at.0, if row > self.at.0 { column } else { column - self.at.1 });
        self.cells += lines as usize + tabs as usize;
        limits::COLUMNS.check(column as usize + 1)?;
        limits::CELLS.check(self.cells)?;
        text.extend(
            std::iter::repeat_n('\n', lines as usize)
                .chain(std::iter::repeat_n('\t', tabs as usize)),
        );
        self.at = (row, column);
        // Writing to a string cannot fail.
        let _ = match value {
            Data::Float(number) => write_number(text, *number),
            Data::DateTime(time) => write_time(text, time),
            Data::Bool(is_true) => write!(text, "{}", u8::from(*is_true)),
            Data::Error(_) => write!(text, "#N/A"),
            other => write!(text, "{}", other.to_string().replace(['\t', '\r', '\n'], " ")),
        };
        limits::UNPACKED_BYTES.check(self.bytes + text.len())
    }

    fn finish(self, names: Vec<String>) -> Sheets {
        let texts = self.texts.into_iter().map(|(name, text)| (name, text::plain(text)));
        Sheets { names, texts: texts.collect() }
    }
}

/// Beside text with decimal commas, `1.234` would be read as thousands, and `1.2340` is not.
fn write_number(text: &mut String, number: f64) -> std::fmt::Result {
    let start = text.len();
    write!(text, "{number:?}")?;
    match text[start..].split_once('.') {
        Some((_, "0")) => text.truncate(text.len() - 2),
        Some((_, fraction)) if fraction.len() == 3 && !fraction.contains('e') => text.push('0'),
        _ => {}
    }
    Ok(())
}

/// Excel counts days. A time of day or a duration is a small number of them.
fn write_time(text: &mut String, time: &ExcelDateTime) -> std::fmt::Result {
    if time.is_duration() || time.as_f64() < 1000.0 {
        let microseconds = (time.as_f64() * 86_400e6).round();
        let minutes = (microseconds / 60e6).floor();
        let seconds = (microseconds - 60e6 * minutes) / 1e6;
        return write!(text, "{}:{}:{seconds}", (minutes / 60.0).floor(), minutes % 60.0);
    }
    let (year, month, day, hour, minute, second, millisecond) = time.to_ymd_hms_milli();
    write!(text, "{year}-{month}-{day} {hour}:{minute}:{second}.{millisecond:03}")
}
