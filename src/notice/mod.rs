//! What users are told beside a result: warnings and notes. All their wording is in this folder.
//!
//! A variant of [`Warning`] or [`Note`] is a kind of notice. Its name gives the code and its fields
//! the values, so neither may change once released. docs/notices.md lists them.

mod note;
#[cfg(test)]
mod tests;
mod warning;

use std::collections::BTreeMap;
use std::fmt;

pub(crate) use note::{Note, TimeSource};
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub(crate) use warning::Warning;

/// Of a notice from a file that holds only its text.
const UNCLASSIFIED: &str = "unclassified";

/// A warning or a note. It displays as a sentence whose wording may change between releases;
/// programs should go by [`code`](Self::code) and [`value`](Self::value).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Notice {
    code: String,
    severity: Severity,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    test: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    place: Option<String>,
    #[serde(default)]
    values: BTreeMap<String, Value>,
    text: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Severity {
    Note,
    Warning,
}

impl Notice {
    /// Its kind, such as `poor-fit`. Codes stay the same in later releases, which may add others.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// Whether the result may be wrong. Otherwise it is a note on what was done.
    pub fn is_warning(&self) -> bool {
        self.severity == Severity::Warning
    }

    /// The name of the test that it concerns, where a result covers several.
    pub fn test(&self) -> Option<&str> {
        self.test.as_deref()
    }

    /// The key, boundary, column, file or start that it concerns, such as ``boundary `left` ``.
    pub fn place(&self) -> Option<&str> {
        self.place.as_deref()
    }

    /// One of the numbers behind the sentence. Shares are fractions, not per cent.
    pub fn value(&self, name: &str) -> Option<f64> {
        self.values.get(name)?.as_f64()
    }

    /// Unless it names its test already.
    pub(crate) fn of_test(self, name: &str) -> Self {
        Self { test: self.test.or(Some(name.to_owned())), ..self }
    }

    fn new(
        severity: Severity,
        place: Option<String>,
        kind: &(impl Serialize + fmt::Display),
    ) -> Self {
        #[derive(Deserialize)]
        struct Tagged {
            code: String,
            #[serde(default)]
            values: BTreeMap<String, Value>,
        }
        let tagged = serde_json::to_value(kind).and_then(serde_json::from_value);
        let Tagged { code, values } = tagged.expect("every kind has a name and named fields");
        Self { code, severity, test: None, place, values, text: kind.to_string() }
    }

    fn from_text(severity: Severity, text: String) -> Self {
        let (code, values) = (UNCLASSIFIED.to_owned(), BTreeMap::new());
        Self { code, severity, test: None, place: None, values, text }
    }
}

impl From<Warning> for Notice {
    fn from(warning: Warning) -> Self {
        Self::new(Severity::Warning, warning.place(), &warning)
    }
}

impl From<Note> for Notice {
    fn from(note: Note) -> Self {
        Self::new(Severity::Note, note.place(), &note)
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.test.iter().try_for_each(|test| write!(f, "{test}: "))?;
        f.write_str(&self.text)
    }
}

/// Notices in the order in which they arose, each once.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub(crate) struct Notices(Vec<Notice>);

impl Notices {
    pub fn add(&mut self, notice: impl Into<Notice>) {
        let notice = notice.into();
        if !self.0.contains(&notice) {
            self.0.push(notice);
        }
    }

    pub fn add_all(&mut self, notices: impl IntoIterator<Item = impl Into<Notice>>) {
        notices.into_iter().for_each(|notice| self.add(notice));
    }

    pub fn all(&self) -> &[Notice] {
        &self.0
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Notice> {
        self.0.iter().filter(|notice| notice.is_warning())
    }

    pub fn notes(&self) -> impl Iterator<Item = &Notice> {
        self.0.iter().filter(|notice| !notice.is_warning())
    }

    pub fn warning_texts(&self) -> Vec<String> {
        self.warnings().map(Notice::to_string).collect()
    }

    pub fn note_texts(&self) -> Vec<String> {
        self.notes().map(Notice::to_string).collect()
    }
}

impl IntoIterator for Notices {
    type Item = Notice;
    type IntoIter = std::vec::IntoIter<Notice>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<N: Into<Notice>> FromIterator<N> for Notices {
    fn from_iter<I: IntoIterator<Item = N>>(items: I) -> Self {
        let mut notices = Self::default();
        notices.add_all(items);
        notices
    }
}

/// Files hold the sentences beside the notices, and some hold only the sentences.
#[derive(Serialize, Deserialize)]
struct Stored {
    #[serde(default)]
    warnings: Vec<String>,
    #[serde(default)]
    notes: Vec<String>,
    notices: Option<Vec<Notice>>,
}

impl From<Notices> for Stored {
    fn from(notices: Notices) -> Self {
        let (warnings, notes) = (notices.warning_texts(), notices.note_texts());
        Self { warnings, notes, notices: Some(notices.0) }
    }
}

impl From<Stored> for Notices {
    fn from(Stored { warnings, notes, notices }: Stored) -> Self {
        let warnings = warnings.into_iter().map(|text| Notice::from_text(Severity::Warning, text));
        let notes = notes.into_iter().map(|text| Notice::from_text(Severity::Note, text));
        Self(notices.unwrap_or_else(|| warnings.chain(notes).collect()))
    }
}
