//! Loading with polars: Parquet files, and the regular body of a CSV file.

use std::fs::File;
use std::io::Cursor;
use std::panic;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use polars::prelude::{
    CsvReadOptions, DataType, Field, ParquetReader, PolarsResult, Schema, SerReader,
};

use super::layout::Layout;
use super::rows::has_commas_in_cells;
use super::{Column, Heading};
use crate::experiment::limits;
use crate::{Error, Result};

pub(super) fn parquet(path: &Path) -> Result<Vec<Column>> {
    let file = File::open(path).map_err(|source| Error::unreadable(path, &source))?;
    let mut reader = ParquetReader::new(file);
    let rows = guarded(|| reader.num_rows())?;
    limits::SAMPLES.check(rows)?;
    guarded(|| {
        let frame = reader.finish()?;
        let column = |source: &polars::prelude::Column| {
            let values = numbers(source).unwrap_or_else(|_| vec![f64::NAN; source.len()]);
            let mut texts = Vec::new();
            if let Ok(cells) = source.str() {
                let unread = (0..values.len()).filter(|&row| values[row].is_nan());
                texts.extend(unread.filter_map(|row| Some((row, cells.get(row)?.into()))));
            }
            Column { heading: Heading::parse(source.name().trim(), None), values, texts }
        };
        Ok(frame.columns().iter().map(column).collect())
    })
}

/// The columns of a body that has a plain number in every cell of every line, else `None`.
pub(super) fn regular_csv(text: &str, layout: &Layout) -> Option<Vec<Vec<f64>>> {
    let body = layout.body(text).trim_end();
    if b" \n".contains(&layout.separator) || has_commas_in_cells(body, layout.separator) {
        return None;
    }
    let field = |column: usize| Field::new(column.to_string().into(), DataType::Float64);
    let schema: Schema = (0..layout.headings.len()).map(field).collect();
    let options = CsvReadOptions::default()
        .with_has_header(false)
        .with_schema(Some(Arc::new(schema)))
        .map_parse_options(|options| options.with_separator(layout.separator));
    let reader = options.into_reader_with_file_handle(Cursor::new(body.as_bytes()));
    let columns: Vec<_> =
        guarded(|| reader.finish()?.columns().iter().map(numbers).collect()).ok()?;
    let lines = memchr::memchr_iter(b'\n', body.as_bytes()).count() + 1;
    let complete =
        |values: &Vec<f64>| values.len() == lines && values.iter().all(|v| v.is_finite());
    (columns.len() == layout.headings.len() && columns.iter().all(complete)).then_some(columns)
}

/// NaN stands for whatever is not a finite number.
fn numbers(column: &polars::prelude::Column) -> PolarsResult<Vec<f64>> {
    let column = column.cast(&DataType::Float64)?;
    let mut values = Vec::with_capacity(column.len());
    for chunk in column.f64()?.downcast_iter() {
        let start = values.len();
        let finite = |&value: &f64| if value.is_finite() { value } else { f64::NAN };
        values.extend(chunk.values().as_slice().iter().map(finite));
        for (value, valid) in values[start..].iter_mut().zip(chunk.validity().into_iter().flatten())
        {
            *value = if valid { *value } else { f64::NAN };
        }
    }
    Ok(values)
}

/// The calls of [`guarded`] that are under way.
static GUARDED: AtomicUsize = AtomicUsize::new(0);

/// Whether a panic may now come from polars, on any thread, and will be reported as an error.
pub(crate) fn catches_panics() -> bool {
    GUARDED.load(Ordering::SeqCst) > 0
}

/// Polars panics on some damaged files; that is bad input like any other. The process's panic hook
/// is its owner's, and still sees the panic.
fn guarded<T>(work: impl FnOnce() -> PolarsResult<T>) -> Result<T> {
    GUARDED.fetch_add(1, Ordering::SeqCst);
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(work));
    GUARDED.fetch_sub(1, Ordering::SeqCst);
    let cause = match outcome {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "its structure is inconsistent".to_owned(),
    };
    Err(Error::input(format!("the Parquet file is damaged: {cause}")).remedy("write it again"))
}
