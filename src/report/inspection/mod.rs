//! What was understood of a file, for people and for scripts.

mod curves;
mod experiment;
mod field;
mod figures;
mod log;
mod mesh;
mod model;
mod sweeps;

pub(crate) use experiment::experiment;
pub(crate) use field::field;
pub(crate) use figures::{draw_experiment, draw_mesh};
pub(crate) use log::log;
pub(crate) use mesh::{mesh, series};
pub(crate) use model::model;
use serde_json::Value;

use crate::notice::{Notice, Notices};
use crate::text::{counted, printable, significant};

/// The same findings twice: as keys of a JSON object, and as text.
pub(crate) struct Summary {
    facts: serde_json::Map<String, Value>,
    text: String,
    notices: Notices,
}

impl Summary {
    fn new(kind: &str, headline: &str) -> Self {
        let mut summary =
            Self { facts: Default::default(), text: String::new(), notices: Notices::default() };
        summary.fact("kind", kind);
        summary.line(headline);
        summary
    }

    fn fact(&mut self, key: &str, value: impl Into<Value>) {
        self.facts.insert(key.into(), value.into());
    }

    fn line(&mut self, line: &str) {
        self.text += &printable(line);
        self.text.push('\n');
    }

    fn sheet(&mut self, sheet: Option<&str>) {
        if let Some(sheet) = sheet {
            self.fact("sheet", sheet);
            self.line(&format!("Sheet: {sheet}"));
        }
    }

    /// A list under a heading; nothing if it is empty.
    fn list(&mut self, heading: &str, items: &[String]) {
        if !items.is_empty() {
            self.line("");
            self.line(heading);
            items.iter().for_each(|item| self.line(&format!("  {item}")));
        }
    }

    /// Names to the left and the rest to the right of their columns; nothing without rows.
    fn table(&mut self, header: &[impl ToString], rows: &[Vec<String>]) {
        if rows.is_empty() {
            return;
        }
        let header: Vec<_> = header.iter().map(ToString::to_string).collect();
        let all = || std::iter::once(&header).chain(rows);
        let widths: Vec<_> = (0..header.len())
            .map(|column| all().map(|row| row[column].chars().count()).fold(0, usize::max))
            .map(|width| width.min(WIDEST_COLUMN))
            .collect();
        self.line("");
        for row in all() {
            let mut line = format!("{:1$}", row[0], widths[0]);
            for (cell, width) in row.iter().zip(&widths).skip(1) {
                line += &format!("  {cell:>width$}");
            }
            self.line(line.trim_end());
        }
    }

    /// What a reader noted, and what it took for a mistake.
    fn remarks(&mut self, notices: Notices) {
        let notes = notices.note_texts();
        self.list("Notes:", &notes);
        self.fact("notes", notes);
        self.notices = notices;
    }

    pub fn json(&self) -> String {
        let mut facts = self.facts.clone();
        facts.insert("warnings".into(), self.notices.warning_texts().into());
        facts.insert("notices".into(), serde_json::json!(self.notices.all()));
        format!("{:#}\n", Value::Object(facts))
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Notice> {
        self.notices.warnings()
    }
}

/// A longer cell shifts its own row instead of widening all others.
const WIDEST_COLUMN: usize = 90;

/// What follows a number: a blank and its unit, if it has one.
fn suffix(unit: Option<&str>) -> String {
    unit.map_or(String::new(), |unit| format!(" {unit}"))
}

/// Such as "0 to 12.50".
fn span([least, greatest]: [f64; 2]) -> String {
    format!("{} to {}", significant(least, 4), significant(greatest, 4))
}

fn frames(times: &[f64]) -> String {
    let ends = super::figure::finite_range(times);
    match times.len() {
        1 => format!("1 frame at {}", significant(ends[0], 4)),
        count => format!("{} from {}", counted(count, "frame", "frames"), span(ends)),
    }
}

/// The least and the greatest x, then the same of y.
fn bounds(points: &[[f64; 2]]) -> [[f64; 2]; 2] {
    [0, 1].map(|axis| super::figure::finite_range(&super::panels::component(points, axis)))
}
