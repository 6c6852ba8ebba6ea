//! Loading with polars: Parquet files, and the regular body of a CSV file.

use std::fs::File;
use std::io::Cursor;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use polars::prelude::{
    CsvReadOptions, DataType, Field, ParallelStrategy, ParquetReader, PolarsResult, Schema,
    SerReader, TimeUnit,
};

use super::layout::Layout;
use super::rows::has_commas_in_cells;
use super::{Column, Heading, Table, guard, parquet_footer};
use crate::experiment::limits;
use crate::{Error, Result};

const FORMAT: &str = "Parquet file";

/// Polars starts its threads once. A process that was forked after that, as Python's `multiprocessing`
/// does it, lacks them and would wait for them without end.
pub(crate) fn has_polars_threads() -> bool {
    static FIRST_USER: OnceLock<u32> = OnceLock::new();
    *FIRST_USER.get_or_init(std::process::id) == std::process::id()
}

fn guarded<T>(work: impl FnOnce() -> PolarsResult<T>) -> Result<T> {
    guard::guarded(FORMAT, || work().map_err(|error| guard::damaged(FORMAT, error)))
}

pub(super) fn parquet(path: &Path) -> Result<Table> {
    let file = File::open(path).map_err(|source| Error::unreadable(path, &source))?;
    if !parquet_footer::is_whole(&file) {
        return Err(guard::damaged(FORMAT, "its footer is missing or incomplete"));
    }
    let strategy =
        if has_polars_threads() { ParallelStrategy::Auto } else { ParallelStrategy::None };
    let mut reader = ParquetReader::new(file).read_parallel(strategy);
    let (rows, columns) = (guarded(|| reader.num_rows())?, guarded(|| reader.schema())?.len());
    limits::SAMPLES.check(rows)?;
    limits::COLUMNS.check(columns)?;
    limits::PARQUET_CELLS.check(rows * columns)?;
    let mut table = Table::of(path, None);
    // Each of polars' columns is freed as soon as it is copied.
    table.columns = guarded(|| {
        reader.finish()?.into_columns().into_iter().map(|each| column(&each)).collect()
    })?;
    table.finish(b'\t');
    table.with_rows()
}

/// Times become seconds, whatever the column's name says. Lists and the like hold no numbers.
fn column(source: &polars::prelude::Column) -> PolarsResult<Column> {
    let mut column = Column::empty(&Heading::parse(source.name().trim(), None));
    let per_second = |unit: &TimeUnit| match unit {
        TimeUnit::Nanoseconds => 1_000_000_000_i64,
        TimeUnit::Microseconds => 1_000_000,
        TimeUnit::Milliseconds => 1000,
    };
    // Ticks since 1970 have more digits than a double, so the midnight is taken off before.
    let seconds = |per_day: Option<i64>, per_second: f64| -> PolarsResult<Vec<f64>> {
        let ticks = source.to_physical_repr().cast(&DataType::Int64)?;
        let first = ticks.i64()?.iter().flatten().next().unwrap_or(0);
        let midnight = per_day.map_or(0, |day| first.saturating_sub(first.rem_euclid(day)));
        let since = |tick: i64| tick.saturating_sub(midnight) as f64 / per_second;
        Ok(ticks.i64()?.iter().map(|tick| tick.map_or(f64::NAN, since)).collect())
    };
    match source.dtype() {
        DataType::Duration(unit) => {
            column.values = seconds(None, per_second(unit) as f64)?;
            column.heading.set_unit("s");
        }
        DataType::Datetime(unit, _) => {
            column.set_clock(seconds(Some(86_400 * per_second(unit)), per_second(unit) as f64)?);
        }
        DataType::Date => {
            column.set_clock(seconds(Some(1), 1.0)?.iter().map(|days| 86_400.0 * days).collect())
        }
        DataType::Time => column.set_clock(seconds(None, 1e9)?),
        kind if kind.is_string() || kind.is_categorical() || kind.is_enum() => {
            let cells = source.cast(&DataType::String)?;
            column.values = numbers(&cells)?;
            let is_label = super::vocabulary::is_label(&column.heading.text);
            let unread = cells
                .str()?
                .iter()
                .enumerate()
                .filter(|&(row, _)| is_label || column.values[row].is_nan());
            column.texts = unread.filter_map(|(row, text)| Some((row, text?.into()))).collect();
        }
        _ => column.values = numbers(source).unwrap_or_else(|_| vec![f64::NAN; source.len()]),
    }
    Ok(column)
}

/// The columns of a body that has a plain number in every cell of every line, else `None`.
pub(super) fn regular_csv(text: &str, layout: &Layout) -> Option<Vec<Vec<f64>>> {
    let body = layout.body(text).trim_end();
    if !has_polars_threads()
        || b" \n".contains(&layout.separator)
        || has_commas_in_cells(body, layout.separator)
    {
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
