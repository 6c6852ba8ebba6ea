//! Writing a commented experiment file for what a folder holds.

mod clues;
mod curves;
mod field;
mod passed_over;
mod scan;
mod side_by_side;
mod sweeps;

use std::path::{Path, PathBuf};

use crate::Result;
use crate::formats::log;
use crate::formats::roles::Roles;
use crate::formats::table::Table;
use crate::formats::versioned_toml::quoted;
use crate::notice::{DraftWarning, Notices};

/// What the user knows and the files may not, in mm and s.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Known {
    pub thickness: Option<f64>,
    pub width: Option<f64>,
    pub length: Option<f64>,
    pub pixel_size: Option<f64>,
    pub frame_rate: Option<f64>,
}

#[derive(Default)]
pub(crate) struct Draft {
    pub text: String,
    /// What the user must still fill in or choose.
    pub open: Vec<DraftWarning>,
    /// What was guessed or passed over, and does not keep the file from loading.
    pub notices: Notices,
    /// The folder of the data, and the same as the experiment file names it.
    folder: PathBuf,
    prefix: PathBuf,
    /// The sheets that it names, each after its file.
    sheets: Vec<(PathBuf, String)>,
}

/// `prefix` leads from the experiment file to `folder`.
pub(crate) fn draft(folder: &Path, prefix: &Path, known: Known) -> Result<Draft> {
    let found = scan::scan(folder)?;
    let mut draft =
        Draft { folder: folder.to_owned(), prefix: prefix.to_owned(), ..Draft::default() };
    let curves = curves_and_sweeps(&found);
    if found.frames.is_empty() && !field::is_nodal(&found) {
        if curves.iter().all(|(_, roles)| roles.table_name() == "shift") {
            return Err(found.lacks("DIC frames or other displacements, and no curve or DMA sweep"));
        }
        // The log of a full-field test passes for a curve, which must not hide that its frames are unread.
        draft.open.extend(
            found
                .refused
                .first()
                .map(|error| DraftWarning::FileNotRead { cause: error.to_string() }),
        );
        draft.line("# Tests of one material. Paths start from this file's folder.\nversion = 1");
        draft.units();
        for (table, roles) in curves.iter().filter(|(_, roles)| roles.is_curve) {
            draft.curve(table, roles, known);
        }
    } else {
        // Beside a full-field test, a curve is most likely that test's own log.
        draft.full_field(&found, known)?;
    }
    draft.sweeps(&curves);
    draft.note_passed_over(&found);
    Ok(draft)
}

impl Draft {
    /// Whether the file should load as it stands: nothing is open but guesses to check.
    pub fn should_load(&self) -> bool {
        use DraftWarning::{BoundariesGuessed, CurvesGuessed, SpecimenGuessed};
        self.open
            .iter()
            .all(|open| matches!(open, BoundariesGuessed | CurvesGuessed | SpecimenGuessed { .. }))
    }

    /// Opens the entry of a curve or a sweep, with its file and its columns.
    fn test(&mut self, table: &Table, roles: &Roles) {
        self.line(&format!("\n[[{}]]", roles.table_name()));
        self.file("file", &table.path, &format!("{} rows", table.rows()));
        self.sheet("sheet", table);
        if let Some(celsius) = clues::temperature(table).filter(|_| table.is_part()) {
            let stem = table.path.file_stem().unwrap_or_default().to_string_lossy();
            let name = format!("{} at {celsius} °C", table.sheet.as_deref().unwrap_or(&stem));
            self.key(&format!("name = {}", quoted(&name)), "the table holds several tests");
        }
        self.doubt_specimen(table, false);
        for (key, column) in &roles.keys {
            self.key(&format!("{key} = {}", quoted(column)), "column");
        }
        if table.is_part() {
            self.units_of_part(table, roles);
        }
    }

    fn line(&mut self, line: &str) {
        self.text += line;
        self.text.push('\n');
    }

    /// A comment stays on its line whatever the names in it hold.
    fn key(&mut self, entry: &str, comment: &str) {
        self.line(&format!("{entry:<34} # {}", comment.replace(char::is_control, " ")));
    }

    /// A number that is commented out, with an example, unless it is known.
    fn number(&mut self, key: &str, value: Option<f64>, example: f64, comment: &str) {
        let mark = if value.is_some() { "" } else { "# " };
        self.key(&format!("{mark}{key} = {:?}", value.unwrap_or(example)), comment);
    }

    fn name(&self, path: &Path) -> String {
        let inside = path.strip_prefix(&self.folder).unwrap_or(path);
        self.prefix.join(inside).to_string_lossy().replace('\\', "/")
    }

    fn file(&mut self, key: &str, path: &Path, comment: &str) {
        self.key(&format!("{key} = {}", quoted(&self.name(path))), comment);
    }

    fn sheet(&mut self, key: &str, table: &Table) {
        if let Some(sheet) = &table.sheet {
            self.key(&format!("{key} = {}", quoted(sheet)), "of that file");
            self.sheets
                .extend((!key.starts_with('#')).then(|| (table.path.clone(), sheet.clone())));
        }
    }

    /// Warns if the log may hold other specimens beside the one that is taken.
    fn doubt_specimen(&mut self, table: &Table, has_other_sheets: bool) {
        if let Some(column) =
            log::load_column(table).filter(|column| column.has_twin() || has_other_sheets)
        {
            let sheet =
                table.sheet.as_ref().map_or(String::new(), |sheet| format!(" of sheet `{sheet}`"));
            let taken = format!("`{}`{sheet}", table.name_of(column));
            self.open.push(DraftWarning::SpecimenGuessed { file: table.file_name(), taken });
        }
    }

    fn units(&mut self) {
        self.line("");
        self.key("[units]", "of this file and of the law; headers in the data are converted");
        self.line("length = \"mm\"\nforce = \"N\"\ntime = \"s\"");
    }
}

/// The tables that are curves or sweeps, and tests of this folder.
fn curves_and_sweeps(found: &scan::FolderContents) -> Vec<(&Table, Roles)> {
    let tests = found.tables.iter().filter_map(|table| Some((table, Roles::of(table)?)));
    tests.filter(|(table, _)| found.objection_to(table).is_none()).collect()
}
