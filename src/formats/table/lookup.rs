//! Finding the columns of a table by name or by position.

use super::choice::column_position;
use super::header::marks;
use super::{Column, Heading, Table, key};
use crate::Result;
use crate::formats::csv;

impl Table {
    /// The columns that a name fits best, with or without their unit. Case, blanks and punctuation
    /// count only where they tell two columns apart. `column 5` is the fifth.
    fn matches(&self, name: &str) -> Vec<&Column> {
        if let Some(at) = self.names_in_whole.iter().position(|own| own == name) {
            return vec![&self.columns[at]];
        }
        if let Some((own, at)) = column_position(name) {
            let is_named =
                |column: &&Column| own.is_empty() || key(own) == key(&column.heading.name);
            return Vec::from_iter(self.columns.get(at).filter(is_named));
        }
        let name = csv::unguarded(name);
        let wanted = key(name);
        // `G''` must not find `G'`, although the two have one key.
        let is_marked_alike =
            |heading: &Heading| [heading.marks(), (0, false)].contains(&marks(name));
        let tests: [&dyn Fn(&Heading) -> bool; 5] = [
            &|heading| heading.text == name,
            &|heading| heading.name == name,
            &|heading| key(&heading.text) == wanted || key(&heading.name) == wanted,
            &|heading| {
                let stem = heading.key();
                stem == wanted || heading.unit.as_ref().is_some_and(|u| stem + &key(u) == wanted)
            },
            &|heading| heading.alias.is_some_and(|alias| key(alias) == wanted),
        ];
        let passing = |test: &dyn Fn(&Heading) -> bool| {
            let passes = |own: &Heading| test(own) && (own.text == name || is_marked_alike(own));
            self.columns.iter().filter(|column| passes(&column.heading)).collect()
        };
        tests.into_iter().map(passing).find(|found: &Vec<_>| !found.is_empty()).unwrap_or_default()
    }

    /// Whether each of these names fits some column.
    pub fn has<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> bool {
        names.into_iter().all(|name| !self.matches(name).is_empty())
    }

    /// The column of this name; an error if the name fits several.
    pub fn find(&self, name: &str) -> Result<Option<&Column>> {
        let found = self.matches(name);
        let [first, second, ..] = found[..] else {
            return Ok(found.first().copied());
        };
        let shown = |column: &Column| {
            column.name_with_position.clone().unwrap_or(column.heading.text.clone())
        };
        let cause =
            format!("`{name}` fits two columns, `{}` and `{}`", shown(first), shown(second));
        let position = self.position(second) + 1;
        Err(self
            .header_error(cause)
            .remedy(format!("name one in full, or by its position, as in `force = {position}`")))
    }

    fn position(&self, column: &Column) -> usize {
        self.columns.iter().position(|other| std::ptr::eq(other, column)).unwrap_or(0)
    }

    /// Of the columns with the heading of `column`, the one of the same specimen or clock as `anchor`.
    pub fn twin_beside<'a>(&'a self, column: &'a Column, anchor: &Column) -> &'a Column {
        let twins = |of: &Column| -> Vec<usize> {
            (0..self.columns.len())
                .filter(|&at| self.columns[at].heading.text == of.heading.text)
                .collect()
        };
        let (own, others, at) = (twins(column), twins(anchor), self.position(anchor));
        let found = match own.len() == others.len() {
            true => others.iter().position(|&other| other == at).map(|rank| own[rank]),
            false => own.iter().copied().rfind(|&twin| twin < at),
        };
        found.map_or(column, |at| &self.columns[at])
    }

    /// Like [`Table::find`], but among columns of one heading `anchor` chooses.
    pub fn find_beside<'a>(&'a self, name: &str, anchor: &Column) -> Result<Option<&'a Column>> {
        match self.matches(name)[..] {
            [first, second, ..] if first.heading.text == second.heading.text => {
                Ok(Some(self.twin_beside(first, anchor)))
            }
            _ => self.find(name),
        }
    }

    /// Like [`Table::find`], for a column that must be there.
    pub fn column(&self, name: &str) -> Result<&Column> {
        self.find(name)?.ok_or_else(|| {
            self.header_error(format!("there is no column `{name}`"))
                .remedy(format!("the columns are {}", self.names()))
        })
    }

    /// The name by which [`Table::find`] finds a column: without its unit, where that is enough.
    pub fn name_of<'a>(&'a self, column: &'a Column) -> &'a str {
        if self.is_part() {
            return &self.names_in_whole[self.position(column)];
        }
        if let Some(name) = &column.name_with_position {
            return name;
        }
        let Heading { name, text, .. } = &column.heading;
        let is_enough = matches!(self.find(name), Ok(Some(found)) if std::ptr::eq(found, column));
        if is_enough { name } else { text }
    }
}
