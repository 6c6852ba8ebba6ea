//! Some of a table's columns as a table of their own, for a file that holds several tests side by side.

use super::{Column, Heading, Table};

impl Column {
    /// Whether this column holds numbers of the same unit as `other`, and is no copy of it.
    pub fn is_other_series_than(&self, other: &Self) -> bool {
        let differs = |(own, other): (&f64, &f64)| !own.is_nan() && own != other;
        self.heading.unit == other.heading.unit
            && self.values.iter().zip(&other.values).any(differs)
    }
}

impl Table {
    /// A table of some of the columns. `headings` has an entry for each column: its new heading, or `None` to
    /// leave it out. [`Table::name_of`] still gives the old names, since an experiment file refers to the whole.
    pub fn part(&self, headings: impl IntoIterator<Item = Option<Heading>>) -> Self {
        let chosen = self.columns.iter().zip(headings).filter_map(|(column, heading)| {
            let own = Column { heading: heading?, name_with_position: None, ..column.clone() };
            Some((own, self.name_of(column).to_owned()))
        });
        let (columns, names_in_whole) = chosen.unzip();
        Self { columns, names_in_whole, ..self.clone() }
    }

    pub fn is_part(&self) -> bool {
        !self.names_in_whole.is_empty()
    }
}
