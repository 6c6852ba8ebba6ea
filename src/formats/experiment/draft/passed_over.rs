//! Saying which files, sheets and steps a draft leaves out, and why.

use std::path::{Path, PathBuf};

use super::Draft;
use super::scan::FolderContents;
use crate::Error;
use crate::formats::roles::Roles;
use crate::formats::table::{Purpose, Table};
use crate::formats::versioned_toml::quoted;
use crate::notice::DraftNote;

/// So many files are named for one cause.
const MOST_NAMES: usize = 4;
/// So many causes are told; the files with further ones are only named.
const MOST_CAUSES: usize = 10;

#[derive(Clone)]
pub(super) struct Unused {
    path: PathBuf,
    sheet: Option<String>,
    cause: String,
    /// Whether it holds rows of numbers, and so is the likelier to be missed.
    is_table: bool,
}

impl Unused {
    pub fn file(path: &Path, cause: impl Into<String>) -> Self {
        Self { path: path.to_owned(), sheet: None, cause: cause.into(), is_table: false }
    }

    pub fn table(table: &Table, cause: impl Into<String>) -> Self {
        Self { sheet: table.sheet.clone(), is_table: true, ..Self::file(&table.path, cause) }
    }

    pub fn no_test(table: &Table) -> Self {
        if table.columns.iter().all(|column| column.heading.is_unnamed()) {
            return Self::table(table, "there is no row of names above its numbers");
        }
        Self::table(table, format!("{}; the columns are {}", Roles::lacks(table), table.names()))
    }

    /// The cause leaves out the file's name, so that files with the same fault are told together.
    pub fn failed(path: &Path, error: &Error) -> Self {
        let message = error.to_string();
        let cause = message.strip_prefix(&path.display().to_string()).unwrap_or(&message);
        let in_sheet = cause.strip_prefix(", sheet `").and_then(|rest| rest.split_once('`'));
        let cause = in_sheet.map_or(cause, |(_, rest)| rest).trim_start_matches([',', ':', ' ']);
        Self { sheet: in_sheet.map(|(sheet, _)| sheet.to_owned()), ..Self::file(path, cause) }
    }
}

impl FolderContents {
    /// Why a table with the columns of a test is not to be trained on.
    pub fn objection_to(&self, table: &Table) -> Option<&'static str> {
        let is_described =
            |home: &Path| home != self.folder && home.join("experiment.toml").exists();
        let is_measured = |other: &&Table| {
            other.purpose == Purpose::Measurement
                && Roles::of(other).is_some_and(|roles| roles.table_name() != "shift")
        };
        let is_source = |other: &&Table| {
            other.path == table.path && other.is_oscillatory() == table.is_oscillatory()
        };
        Some(match table.purpose {
            _ if table.path.parent().is_some_and(is_described) => {
                "that folder has an experiment file of its own"
            }
            _ if table.path.ends_with("truth.csv") => "that name is kept for checking a law",
            Purpose::MasterCurve
                if self.tables.iter().filter(is_source).any(|t| is_measured(&t)) =>
            {
                "a master curve repeats the measured steps, which are taken instead"
            }
            Purpose::AmplitudeSweep if self.tables.iter().any(|other| is_measured(&other)) => {
                "an amplitude sweep leaves the linear range"
            }
            _ => return None,
        })
    }

    /// Why a table is not in the draft.
    fn unused(&self, table: &Table) -> Unused {
        match (Roles::of(table), self.objection_to(table)) {
            (None, _) => Unused::no_test(table),
            (_, Some(objection)) => Unused::table(table, objection),
            (Some(roles), None) if roles.is_curve => Unused::table(
                table,
                "beside a displacement field, a curve is taken for a log of that test; if it is a \
                 test of its own, add it as a [[curve]]",
            ),
            _ => Unused::table(table, "the other tests do not need it"),
        }
    }

    /// The error that `what` is missing, with all that was passed over, since that may hold it.
    pub fn lacks(&self, what: &str) -> Error {
        let tables = self.tables.iter().map(|table| self.unused(table));
        let notes = self.notes(tables.chain(self.unused.iter().cloned()).collect());
        let notes: String = notes.iter().map(|note| format!(". {note}")).collect();
        Error::input(format!("found no {what}{}", notes.replace(".. ", ". ").trim_end_matches('.')))
            .in_file(&self.folder)
            .remedy("`viscogap inspect FILE` says what is understood of a file")
    }

    /// One note for each cause.
    fn notes(&self, mut unused: Vec<Unused>) -> Vec<DraftNote> {
        unused.sort_by_key(|each| !each.is_table);
        let mut groups: Vec<(&str, Vec<&Unused>)> = Vec::new();
        for each in &unused {
            let is_told =
                groups.len() < MOST_CAUSES || groups.iter().any(|(c, _)| *c == each.cause);
            let cause = if is_told { &each.cause } else { "no test was found there either" };
            match groups.iter_mut().find(|(known, _)| *known == cause) {
                Some((_, members)) => members.push(each),
                None => groups.push((cause, vec![each])),
            }
        }
        let name = |Unused { path, sheet, .. }: &&Unused| {
            let file = path.strip_prefix(&self.folder).unwrap_or(path).display();
            sheet.as_ref().map_or(file.to_string(), |sheet| format!("`{sheet}` in {file}"))
        };
        let note = |(cause, members): (&str, Vec<&Unused>)| {
            let mut files =
                members.iter().take(MOST_NAMES).map(name).collect::<Vec<_>>().join(", ");
            if members.len() > MOST_NAMES {
                files += &format!(" and {} more", members.len() - MOST_NAMES);
            }
            DraftNote::PassedOver { files, count: members.len(), cause: cause.to_owned() }
        };
        groups.into_iter().map(note).collect()
    }
}

impl Draft {
    /// Whether a line that is no comment names this file.
    fn names(&self, path: &Path) -> bool {
        let name = quoted(&self.name(path));
        self.text.lines().any(|line| !line.starts_with('#') && line.contains(&name))
    }

    fn takes(&self, table: &Table) -> bool {
        let is_named = |sheet: &String| self.sheets.contains(&(table.path.clone(), sheet.clone()));
        self.names(&table.path) && table.sheet.as_ref().is_none_or(is_named)
    }

    pub(super) fn note_passed_over(&mut self, found: &FolderContents) {
        let (taken, others): (Vec<_>, Vec<_>) = found.tables.iter().partition(|t| self.takes(t));
        let mut unused: Vec<_> = others.into_iter().map(|table| found.unused(table)).collect();
        let has_frames = self.text.lines().any(|line| line.starts_with("files ="));
        let frames = found.frames.iter().skip(usize::from(has_frames)).flatten();
        unused.extend(
            frames.map(|path| Unused::file(path, "an experiment has one displacement field")),
        );
        // The meshes beside a series are its frames.
        let meshes =
            found.meshes.iter().filter(|path| found.series.is_empty() && !self.names(path));
        unused.extend(meshes.map(|path| Unused::file(path, "no test needs this mesh")));
        unused.extend(found.unused.iter().cloned());
        self.notices.add_all(found.notes(unused));
        let of_taken = taken.into_iter().flat_map(|table| table.notices.notes());
        self.notices.add_all(of_taken.filter(|note| note.code() == "block-passed-over").cloned());
    }
}
