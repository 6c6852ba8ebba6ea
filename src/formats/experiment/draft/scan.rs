//! Sorting the files of a folder into frames, tables and meshes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::passed_over::Unused;
use super::side_by_side;
use crate::formats::experiment::names::{is_hidden, natural};
use crate::formats::roles::Roles;
use crate::formats::table::{self, Contents, Table, text};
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

/// Documents, programs, the results of this one, and the copies that editors leave. They are not opened.
#[rustfmt::skip]
const NO_MEASUREMENTS: [&str; 22] = [
    "toml", "json", "yaml", "yml", "md", "tex", "pdf", "doc", "docx", "pptx", "html", "svg", "py",
    "ipynb", "m", "r", "sh", "f", "bak", "old", "orig", "tmp",
];
/// So much of a file with an unknown extension tells whether it is text.
const SNIFFED_BYTES: u64 = 4096;

/// Paths start with the folder's.
#[derive(Default)]
pub(super) struct FolderContents {
    pub folder: PathBuf,
    /// The series of DIC frames, the longest first.
    pub frames: Vec<Vec<PathBuf>>,
    pub tables: Vec<Table>,
    pub meshes: Vec<PathBuf>,
    pub series: Vec<PathBuf>,
    /// Why files whose names say that they hold measurements could not be read.
    pub refused: Vec<Error>,
    /// The files, sheets and steps that are none of the above, or were refused.
    pub unused: Vec<Unused>,
}

pub(super) fn scan(folder: &Path) -> Result<FolderContents> {
    let mut files = Vec::new();
    walk(folder, DEEPEST, &mut files)?;
    files.sort_by_cached_key(|path| natural(path));
    let mut found = FolderContents { folder: folder.to_owned(), ..FolderContents::default() };
    files.retain(|path| found.is_worth_opening(path));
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
    groups.into_values().for_each(|group| found.sort_in(&group));
    found.frames.sort_by_key(|files| std::cmp::Reverse(files.len()));
    Ok(found)
}

fn has_extension(path: &Path, among: &[&str]) -> bool {
    path.extension().is_some_and(|own| among.iter().any(|other| own.eq_ignore_ascii_case(other)))
}

impl FolderContents {
    /// Instruments give their text files any extension, so the content decides where that is unknown.
    fn is_worth_opening(&mut self, path: &Path) -> bool {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        if ["readme", "license", "licence"].contains(&stem.as_str()) {
            return false;
        }
        if has_extension(path, &EXTENSIONS) || unread::is_data(path) {
            return true;
        }
        if has_extension(path, &NO_MEASUREMENTS) || path.to_string_lossy().ends_with('~') {
            return false;
        }
        let unused = match unread::without_data(path) {
            Some(kind) => Some(Unused::file(path, format!("{kind} is not read"))),
            None => {
                let opening = text::opening(path, SNIFFED_BYTES);
                let text = opening.and_then(|bytes| text::decode(bytes, None, path));
                text.err().map(|error| Unused::failed(path, &error))
            }
        };
        let is_text = unused.is_none();
        self.unused.extend(unused);
        is_text
    }

    /// Takes in files whose names differ only in their numbers.
    fn sort_in(&mut self, group: &[PathBuf]) {
        let earlier = self.tables.len();
        for (index, path) in group.iter().enumerate() {
            let has_test = || self.tables[earlier..].iter().any(|table| Roles::of(table).is_some());
            if index == MOST_TABLES && !has_test() {
                let cause = format!("the first {MOST_TABLES} files of that name hold no test");
                return self
                    .unused
                    .extend(group[index..].iter().map(|path| Unused::file(path, &cause)));
            }
            if pvd::is_series(path) {
                self.series.push(path.clone());
            } else if mesh::is_mesh(path) {
                self.meshes.push(path.clone());
            } else {
                match sheets(path) {
                    Ok(contents) => {
                        if self.take_sheets(path, contents) {
                            return self.frames.push(group[index..].to_vec());
                        }
                    }
                    Err(error) => {
                        self.unused.push(Unused::failed(path, &error));
                        if unread::is_data(path) || unread::is_named_as_matrix(path) {
                            self.refused.push(error);
                        }
                    }
                }
            }
        }
    }

    /// Says whether any of them is a field.
    fn take_sheets(&mut self, path: &Path, Contents { fitting, others }: Contents) -> bool {
        let longest = fitting.iter().map(Table::rows).max().unwrap_or(0);
        let mut has_field = false;
        for table in fitting {
            let is_short = table.rows() < LEAST_ROWS.min(longest);
            if dic::is_field(&table) {
                has_field = true;
            } else if is_short && Roles::of(&table).is_some_and(|roles| roles.is_curve) {
                let cause = format!("a curve needs {LEAST_ROWS} rows beside longer ones");
                self.unused.push(Unused::table(&table, cause));
            } else {
                self.tables.extend(side_by_side::tests_in(table));
            }
        }
        self.unused.extend(others.iter().map(|other| match other {
            Ok(table) => Unused::no_test(table),
            Err(error) => Unused::failed(path, error),
        }));
        has_field
    }
}

/// Those fit that an experiment could name.
fn sheets(path: &Path) -> Result<Contents> {
    let is_of_use = |table: &Table| {
        detect::is_measured(table)
            || log::time_column(table).is_some()
            || table.has(["node"])
            || table.has(["element"])
    };
    let contents = table::read_contents(path, &Default::default(), &is_of_use)?;
    match &contents.fitting[0] {
        // A block of peak values has times too, and must not hide the log beside it.
        only if only.sheet.is_none() && only.has_other_blocks() => {
            table::read_contents(path, &Default::default(), &detect::is_measured)
        }
        _ => Ok(contents),
    }
}

fn walk(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<()> {
    let entries = fs::read_dir(folder).map_err(|source| {
        Error::input(format!("cannot read the folder: {source}"))
            .in_file(folder)
            .remedy("name the folder that holds the DIC frames and the machine's log")
    })?;
    for path in entries.flatten().map(|entry| entry.path()).filter(|path| !is_hidden(path)) {
        if path.is_file() {
            files.push(path);
        } else if depth > 0
            && path.is_dir()
            && !path.join("run.json").exists()
            && path.read_dir().is_ok()
        {
            walk(&path, depth - 1, files)?;
        }
        if files.len() > MOST_FILES {
            return Err(Error::input(format!("the folder holds more than {MOST_FILES} files"))
                .in_file(folder)
                .remedy("name the folder of one test"));
        }
    }
    Ok(())
}
