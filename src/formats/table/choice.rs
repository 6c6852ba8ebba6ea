//! The keys by which users choose a sheet or a column: a name, or a position counted from 1.

use std::ops::Deref;

use serde::Deserialize;

use super::{key, listed};
use crate::{Error, Result};

#[derive(Debug, Clone, Deserialize, derive_more::Display)]
#[serde(untagged, expecting = "a name in quotes, or a position counted from 1")]
pub(crate) enum SheetKey {
    Name(String),
    Position(usize),
}

/// What [`Table::find`](super::Table::find) takes.
#[derive(Debug, Clone, Deserialize)]
#[serde(from = "SheetKey")]
pub(crate) struct ColumnKey(String);

impl From<SheetKey> for ColumnKey {
    fn from(key: SheetKey) -> Self {
        match key {
            SheetKey::Name(name) => Self(name),
            SheetKey::Position(position) => Self(format!("column {position}")),
        }
    }
}

impl Deref for ColumnKey {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// The name, if any, and the index in `column 5` or `Force (column 5)`.
pub(super) fn column_position(name: &str) -> Option<(&str, usize)> {
    let (name, position) =
        name.strip_suffix(')').and_then(|name| name.rsplit_once(" (")).unwrap_or(("", name));
    Some((name, position.strip_prefix("column ")?.parse::<usize>().ok()?.checked_sub(1)?))
}

impl SheetKey {
    /// Stands between the name of a sheet and that of a step in it. Excel allows no colon in the first.
    pub(super) const THEN_STEP: &str = ": ";

    /// The key of a workbook's sheet, and that of a step in the sheet.
    pub(super) fn sheet_and_step(&self) -> (Self, Option<Self>) {
        match self.to_string().split_once(Self::THEN_STEP) {
            Some((sheet, step)) => (Self::Name(sheet.into()), Some(Self::Name(step.into()))),
            None => (self.clone(), None),
        }
    }

    /// The index of the sheet. Digits that are no sheet's name are a position.
    pub(super) fn among(&self, names: &[String]) -> Result<usize> {
        let (name, position) = (self.to_string(), self.to_string().parse().ok());
        // Steps at −10 °C and at 10 °C differ only in punctuation.
        let mut alike = (0..names.len()).filter(|&at| key(&names[at]) == key(&name));
        let alike = || alike.next().filter(|_| alike.next().is_none());
        let found = names.iter().position(|other| *other == name).or_else(alike);
        let found = found.filter(|_| matches!(self, Self::Name(_)));
        let counted =
            position.and_then(|at: usize| at.checked_sub(1)).filter(|&at| at < names.len());
        found.or(counted).ok_or_else(|| {
            Error::input(format!("there is no sheet `{name}`"))
                .remedy(format!("the sheets are {}", listed(names)))
        })
    }
}
