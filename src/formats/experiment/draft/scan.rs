//! Sorting the files of a folder into frames, tables and meshes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::formats::experiment::names::natural;
use crate::formats::roles::Roles;
use crate::formats::table::{self, Table};
use crate::formats::{dic, mesh, pvd};
use crate::{Error, Result};

const DEEPEST: usize = 3;
const MOST_FILES: usize = 300_000;
/// Of one numbered series of tables, so many are opened, unless they are curves or sweeps.
const MOST_TABLES: usize = 10;
const EXTENSIONS: [&str; 14] = [
    "csv", "tsv", "txt", "dat", "asc", "tra", "raw", "log", "lvm", "parquet", "msh", "inp", "vtu",
    "pvd",
];

/// Paths start with the folder's.
#[derive(Default)]
pub(super) struct FolderContents {
    /// The series of DIC frames, the longest first.
    pub frames: Vec<Vec<PathBuf>>,
    pub tables: Vec<Table>,
    pub meshes: Vec<PathBuf>,
    pub series: Vec<PathBuf>,
    pub unreadable: Vec<Error>,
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
                match table::read(path) {
                    Ok(table) if dic::is_field(&table) => {
                        found.frames.push(group[index..].to_vec());
                        break;
                    }
                    Ok(table) => found.tables.push(table),
                    Err(error) => found.unreadable.push(error),
                }
            }
        }
    }
    found.frames.sort_by_key(|files| std::cmp::Reverse(files.len()));
    Ok(found)
}

fn walk(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<()> {
    let entries = fs::read_dir(folder).map_err(|source| {
        Error::input(format!("cannot read the folder: {source}"))
            .in_file(folder)
            .remedy("name the folder that holds the DIC frames and the machine's log")
    })?;
    for entry in entries.flatten().filter(|e| !e.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.path();
        let known = |extension: &std::ffi::OsStr| {
            EXTENSIONS.iter().any(|e| extension.eq_ignore_ascii_case(e))
        };
        if path.is_file() && path.extension().is_some_and(known) {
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
