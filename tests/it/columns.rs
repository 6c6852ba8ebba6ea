//! Numbers that a program printed, and their comparison.

use std::ops::Index;

/// Plain CSV by the names of its columns. Text reads as NaN.
pub struct Columns(Vec<(String, Vec<f64>)>);

impl Columns {
    pub fn parse(csv: &str) -> Self {
        let mut lines = csv.lines();
        let names = lines.next().unwrap().split(',');
        let mut columns: Vec<_> = names.map(|name| (name.to_owned(), Vec::new())).collect();
        for line in lines {
            for ((_, values), cell) in columns.iter_mut().zip(line.split(',')) {
                values.push(cell.parse().unwrap_or(f64::NAN));
            }
        }
        Self(columns)
    }
}

impl Index<&str> for Columns {
    type Output = Vec<f64>;

    fn index(&self, name: &str) -> &Vec<f64> {
        &self.0.iter().find(|(own, _)| own == name).unwrap_or_else(|| panic!("no {name}")).1
    }
}

/// The tolerance is a share of the largest expected number.
#[track_caller]
pub fn assert_close(got: &[f64], want: &[f64], tolerance: f64, what: &str) {
    assert!(got.len() == want.len() && !want.is_empty(), "{what}: the lengths differ or are zero");
    let scale = want.iter().fold(0.0, |scale, value| value.abs().max(scale));
    for (index, (got, want)) in got.iter().zip(want).enumerate() {
        assert!((got - want).abs() <= tolerance * scale, "{what}[{index}]: {got} is not {want}");
    }
}
