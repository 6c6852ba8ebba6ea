//! Sorting the files of a folder into frames, tables and meshes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::formats::experiment::names::{is_hidden, natural};
use crate::formats::roles::Roles;
use crate::formats::table::{self, Table};
use crate::formats::{detect, dic, log, mesh, pvd, unread};
use crate::{Error, Result};

const DEEPEST: usize = 3;
const MOST_FILES: usize = 300_000;
/// Of one numbered series of tables, so many are opened, unless they are curves or sweeps.
const MOST_TABLES: usize = 10;
/// A sheet with fewer rows than this beside a longer one holds results, not a curve.
const LEAST_ROWS: usize = 10;
const EXTENSIONS: [&str; 19] = [
    "csv", "tsv", "txt", "dat", "asc", "tra", "raw", "log", "lvm", "parquet", "xlsx", "xlsm",
    "xls", "mat", "msh", "inp", "vtu", "pvtu", "pvd",
];

/// Paths start with the folder's.
#[derive(Default)]
pub(super) struct FolderContents {
    /// The series of DIC frames, the longest first.
    pub frames: Vec<Vec<PathBuf>>,
    pub tables: Vec<Table>,
    pub meshes: Vec<PathBuf>,
    pub series: Vec<PathBuf>,
    /// Why files could not be read.
    pub unreadable: Vec<Error>,
    /// Likewise, of files whose names say that they hold measurements.
    pub refused: Vec<Error>,
}

impl FolderContents {
    /// The error that `what` is missing, with the first file that failed, since that may hold it.
    pub fn lacks(&self, what: &str, folder: &Path) -> Error {
        let failed = self.refused.iter().chain(&self.unreadable).next();
        let hint = failed.map_or(String::new(), |error| format!(" ({error})"));
        Error::input(format!("found no {what}{hint}"))
            .in_file(folder)
            .remedy("`viscogap inspect FILE` says what is understood of a file")
    }
}

pub(super) fn scan(folder: &Path) -> Result<FolderContents> {
    let mut files = Vec::new();
    walk(folder, DEEPEST, &mut files)?;
    files.sort_by_cached_key(|path| natural(path));
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for path in files {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let unnumbered = name.replace(|c: char| c.is_ascii_digit() || ".,-".contains(c), "");
        let numbered = name.contains(|c: char| c.is_ascii_digit());
        groups
            .entry((path.parent().map(Path::to_owned), unnumbered, numbered))
            .or_default()
            .push(path);
    }
    let mut found = FolderContents::default();
    for group in groups.into_values() {
        for (index, path) in group.iter().enumerate() {
            if index == MOST_TABLES
                && !found
                    .tables
                    .last()
                    .is_some_and(|last| group.contains(&last.path) && Roles::of(last).is_some())
            {
                break;
            }
            if pvd::is_series(path) {
                found.series.push(path.clone());
            } else if mesh::is_mesh(path) {
                found.meshes.push(path.clone());
            } else {
                match tables(path) {
                    Ok(tables) => {
                        let (fields, others): (Vec<_>, Vec<_>) =
                            tables.into_iter().partition(dic::is_field);
                        found.tables.extend(others);
                        if !fields.is_empty() {
                            found.frames.push(group[index..].to_vec());
                            break;
                        }
                    }
                    Err(error) if unread::is_data(path) || unread::is_named_as_matrix(path) => {
                        found.refused.push(error)
                    }
                    Err(error) => found.unreadable.push(error),
                }
            }
        }
    }
    found.frames.sort_by_key(|files| std::cmp::Reverse(files.len()));
    Ok(found)
}

/// The sheets that an experiment could name.
fn tables(path: &Path) -> Result<Vec<Table>> {
    let is_of_use = |table: &Table| {
        dic::is_field(table)
            || log::is_test(table)
            || log::time_column(table).is_some()
            || table.has(["node"])
            || table.has(["element"])
    };
    let mut tables = table::read_all(path, &Default::default(), &is_of_use)?;
    // A block of peak values has times too, and must not hide the log beside it.
    if tables[0].sheet.is_none() && tables[0].has_other_blocks() {
        tables = detect::tables(path, None)?;
    }
    let longest = tables.iter().map(Table::rows).max().unwrap_or(0);
    tables.retain(|table| {
        table.rows() >= LEAST_ROWS.min(longest)
            || !Roles::of(table).is_some_and(|roles| roles.is_curve)
    });
    Ok(tables)
}

fn walk(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<()> {
    let entries = fs::read_dir(folder).map_err(|source| {
        Error::input(format!("cannot read the folder: {source}"))
            .in_file(folder)
            .remedy("name the folder that holds the DIC frames and the machine's log")
    })?;
    for path in entries.flatten().map(|entry| entry.path()).filter(|path| !is_hidden(path)) {
        let known = |extension: &std::ffi::OsStr| {
            EXTENSIONS.iter().any(|e| extension.eq_ignore_ascii_case(e))
        };
        if path.is_file() && (path.extension().is_some_and(known) || unread::is_data(&path)) {
            files.push(path);
        } else if depth > 0
            && path.is_dir()
            && !path.join("run.json").exists()
            && path.read_dir().is_ok()
        {
            walk(&path, depth - 1, files)?;
        }
        if files.len() > MOST_FILES {
            return Err(Error::input(format!(
                "the folder holds more than {MOST_FILES} data files"
            ))
            .in_file(folder)
            .remedy("name the folder of one test"));
        }
    }
    Ok(())
}
