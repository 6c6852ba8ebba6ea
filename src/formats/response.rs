//! What `predict` gives: named columns of numbers.

use super::csv;

/// All columns have a value for each row of the input.
pub(crate) struct ResponseTable {
    /// The column `point`, where the input has one.
    pub points: Option<Vec<String>>,
    pub columns: Vec<(String, Vec<f64>)>,
}

impl ResponseTable {
    /// With every digit.
    pub fn csv(&self) -> String {
        let names = self.columns.iter().map(|(name, _)| name.as_str());
        let mut csv = csv::Writer::new(self.points.iter().map(|_| "point").chain(names));
        for row in 0..self.columns[0].1.len() {
            self.points.iter().for_each(|labels| csv.text(&labels[row]));
            csv.reals(self.columns.iter().map(|(_, values)| values[row]));
            csv.end_row();
        }
        csv.finish()
    }
}
