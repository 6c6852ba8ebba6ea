//! The one error type: what went wrong, where, and what to do about it.

use std::fmt;
use std::path::{Path, PathBuf};

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// A failure, displayed as `file, place: cause; remedy`.
#[derive(Debug, Clone)]
pub struct Error {
    bad_input: bool,
    file: Option<PathBuf>,
    place: Option<String>,
    cause: String,
    remedy: Option<String>,
}

impl Error {
    pub(crate) const BACKSLASH: &str =
        "a backslash in quotes begins an escape, so write paths with /, or double each backslash";

    /// Whether other input or other arguments would avoid the error.
    pub fn is_bad_input(&self) -> bool {
        self.bad_input
    }

    /// The user's input is at fault: exit status 2.
    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self { bad_input: true, file: None, place: None, cause: cause.into(), remedy: None }
    }

    /// Anything else: exit status 1.
    pub(crate) fn failure(cause: impl Into<String>) -> Self {
        Self { bad_input: false, ..Self::input(cause) }
    }

    /// Bad input at a key of the experiment file, or at the argument of the same name.
    pub(crate) fn of_key(key: &str, cause: impl Into<String>) -> Self {
        Self::input(cause).at(format!("key `{key}`"))
    }

    pub(crate) fn unless_positive(key: &str, value: f64) -> Result<()> {
        if value > 0.0 && value.is_finite() {
            return Ok(());
        }
        Err(Self::of_key(key, format!("must be a positive number, not {value}")))
    }

    pub(crate) fn unreadable(file: &Path, source: &std::io::Error) -> Self {
        Self::input(format!("cannot read the file: {source}"))
            .in_file(file)
            .remedy("check the path and its permissions")
            .blaming_escapes_in(&file.to_string_lossy())
    }

    /// Between double quotes, TOML and Python read the `\t` of `data\test.csv` as a tab.
    pub(crate) fn blaming_escapes_in(self, path: &str) -> Self {
        if path.contains(char::is_control) { self.remedy(Self::BACKSLASH) } else { self }
    }

    pub(crate) fn unwritable(file: &Path, source: &std::io::Error) -> Self {
        Self::failure(format!("cannot write: {source}"))
            .in_file(file)
            .remedy("check the folder's permissions and the free space")
    }

    /// Names the file, unless code nearer to the fault already has. Arrays have an empty path.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        if !file.as_os_str().is_empty() {
            self.file.get_or_insert_with(|| file.to_owned());
        }
        self
    }

    /// Names the line, key or item, unless code nearer to the fault already has.
    pub(crate) fn at(mut self, place: impl Into<String>) -> Self {
        self.place.get_or_insert_with(|| place.into());
        self
    }

    /// Puts a larger place, such as a sheet, before the one that the error names.
    #[cfg(feature = "train")]
    pub(crate) fn within(mut self, place: &str) -> Self {
        self.place = Some(self.place.map_or(place.to_owned(), |own| format!("{place}, {own}")));
        self
    }

    pub(crate) fn remedy(mut self, remedy: impl Into<String>) -> Self {
        self.remedy = Some(remedy.into());
        self
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, &self.place) {
            (Some(file), Some(place)) => write!(f, "{}, {place}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(place)) => write!(f, "{place}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)?;
        self.remedy.iter().try_for_each(|remedy| write!(f, "; {remedy}"))
    }
}
