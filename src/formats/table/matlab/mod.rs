//! MATLAB files as tables: the variables of one shape are the columns of one.

mod level_4;
mod stream;

use std::path::Path;

use stream::{Contents, Variable};

use super::{Column, Heading, Table, listed};
use crate::experiment::limits;
use crate::notice::ReadingNote;
use crate::{Error, Result};

/// A matrix on its own is a log with a column for each channel, if it has no more than so many.
const MOST_CHANNELS: usize = 64;

/// Whether a file that opens with these bytes is one that is read here.
pub(super) fn begins(opening: &[u8]) -> bool {
    opening.starts_with(b"MATLAB 5") || level_4::begins(opening)
}

/// A table for each shape, which goes by the name of its first variable; at least one.
pub(super) fn tables(path: &Path) -> Result<Vec<Table>> {
    let unreadable = |source| Error::unreadable(path, &source);
    limits::UNPACKED_BYTES.check(path.metadata().map_err(unreadable)?.len() as usize)?;
    let bytes = std::fs::read(path).map_err(unreadable)?;
    let Contents { variables, remarks, unread, .. } =
        if level_4::begins(&bytes) { level_4::read(&bytes)? } else { Contents::read(&bytes)? };
    drop(bytes);
    let (mut tables, mut cells) = (Vec::new(), 0);
    for (index, first) in variables.iter().enumerate() {
        if variables[..index].iter().any(|earlier| earlier.shape == first.shape) {
            continue;
        }
        let strides = variables.iter().map(|other| stride(&other.shape, &first.shape));
        let members: Vec<_> =
            variables.iter().zip(strides).filter_map(|(v, stride)| Some((v, stride?))).collect();
        cells += members.len() * first.values.len();
        limits::CELLS.check(cells)?;
        limits::COLUMNS.check(members.len())?;
        let mut table = Table::of(path, Some(first.name.clone()));
        table.columns = match (&members[..], &first.shape[..]) {
            ([_], &[rows, columns]) if rows.min(columns) <= MOST_CHANNELS => {
                channels(first, rows, columns)
            }
            _ => columns(&members, first),
        };
        table.preamble.clone_from(&remarks);
        if !unread.is_empty() {
            table.notices.add(ReadingNote::VariablesPassedOver {
                file: table.file_name(),
                variables: listed(&unread),
            });
        }
        table.finish(b'\t');
        tables.push(table);
    }
    if tables.is_empty() {
        let others =
            if unread.is_empty() { String::new() } else { format!(", only {}", listed(&unread)) };
        return Err(Error::input(format!("the MATLAB file holds no arrays of real numbers{others}")).remedy(
            "save each column as an array or as a field of a structure, or write a table with `writetable`",
        ));
    }
    Ok(tables)
}

/// For how many rows of a table of the shape `whole` each value of a variable holds. Positions that
/// all frames share are repeated for each, and the time of a frame for each of its points.
fn stride(shape: &[usize], whole: &[usize]) -> Option<usize> {
    let mut axes = (0..whole.len()).filter(|&axis| whole[axis..].starts_with(shape));
    let axis = axes.next().filter(|_| axes.next().is_none())?;
    Some(whole[..axis].iter().product())
}

fn column(name: &str, values: impl Iterator<Item = f64>) -> Column {
    Column { values: values.collect(), ..Column::empty(&Heading::parse(name, None)) }
}

fn columns(members: &[(&Variable, usize)], first: &Variable) -> Vec<Column> {
    let rows = first.values.len();
    let repeated = |&(Variable { name, values, .. }, stride): &(&Variable, usize)| {
        column(name, (0..rows).map(|row| values[row / stride % values.len()]))
    };
    let mut columns: Vec<_> = members.iter().map(repeated).collect();
    // Where some variables lack the last dimension and none runs along it, it counts the frames.
    let of_frame = rows / first.shape[first.shape.len() - 1];
    let is_repeated = members.iter().any(|(variable, _)| variable.values.len() == of_frame);
    if (is_repeated || first.shape.len() > 2)
        && members.iter().all(|&(_, stride)| stride != of_frame)
    {
        columns.push(column("frame", (0..rows).map(|row| (row / of_frame) as f64)));
    }
    columns
}

fn channels(matrix: &Variable, rows: usize, columns: usize) -> Vec<Column> {
    let (samples, count, [along, across]) =
        if rows >= columns { (rows, columns, [1, rows]) } else { (columns, rows, [rows, 1]) };
    let channel = |at: usize| {
        column(
            &format!("column {}", at + 1),
            (0..samples).map(|row| matrix.values[along * row + across * at]),
        )
    };
    (0..count).map(channel).collect()
}
