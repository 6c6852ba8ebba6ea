//! How users refer to a table's rows, and state what its file leaves out.

use super::Table;
use crate::Result;

impl Table {
    /// The number by which messages and `exclude` know a row: its line in a text or a sheet, its
    /// index in arrays, and otherwise its position counted from 1.
    pub fn row_number(&self, row: usize) -> usize {
        match self.lines.get(row) {
            Some(&line) => line as usize,
            None if self.is_of_arrays() => row,
            None => row + 1,
        }
    }

    /// Such as "line 17" or "lines 17, 40, 41 and 9 more". `rows` must not be empty.
    pub fn rows_named(&self, rows: &[usize]) -> String {
        const SHOWN: usize = 5;
        let [one, several] = match () {
            () if !self.lines.is_empty() => ["line", "lines"],
            () if self.is_of_arrays() => ["index", "indices"],
            () => ["row", "rows"],
        };
        let numbers: Vec<_> =
            rows.iter().take(SHOWN).map(|&row| self.row_number(row).to_string()).collect();
        let rest = match rows.len().saturating_sub(SHOWN) {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        format!("{} {}{rest}", if rows.len() == 1 { one } else { several }, numbers.join(", "))
    }

    /// Gives a column this unit, whatever the file says.
    pub fn override_unit(&mut self, name: &str, unit: &str) -> Result<()> {
        let column = self.column(name)?;
        let at = self.columns.iter().position(|other| std::ptr::eq(other, column));
        self.columns[at.expect("it is one of the columns")].heading.set_unit(unit);
        Ok(())
    }
}
