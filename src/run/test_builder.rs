//! Curves and sweeps from a Rust program's arrays. They take the keys of the experiment file, so
//! that whatever steers a file's test steers these too.

use serde::Serialize;
use toml::{Table as Keys, Value};

use super::threads;
use crate::experiment::Experiment;
use crate::formats::experiment::of_arrays;
use crate::formats::table::{Cells, Table};
use crate::{Error, Result};

/// A curve or a sweep in the making. Faults are reported by [`build`](Self::build).
///
/// ```
/// let test = viscogap::Experiment::from_curve()
///     .column("strain", &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0])
///     .column("stress", &[0.0, 2.0, 4.0, 6.0, 8.0, 10.0])
///     .set("column_units.strain", "%")
///     .set("rate", "quasi-static")
///     .build()?;
/// # Ok::<(), viscogap::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct TestBuilder {
    /// The name of the test's table in an experiment file.
    kind: &'static str,
    columns: Vec<(String, Vec<f64>)>,
    /// Each dotted key from the top of an experiment file, with its value or why it has none.
    keys: Vec<(String, std::result::Result<Value, String>)>,
}

impl Experiment {
    /// A homogeneous test, as a `[[curve]]` of an experiment file.
    pub fn from_curve() -> TestBuilder {
        TestBuilder::new("curve")
    }

    /// Storage and loss moduli over frequency, as a `[[dma]]` of an experiment file.
    pub fn from_dma() -> TestBuilder {
        TestBuilder::new("dma")
    }

    /// A relaxation modulus over time, as a `[[relaxation]]` of an experiment file.
    pub fn from_relaxation() -> TestBuilder {
        TestBuilder::new("relaxation")
    }

    /// A creep compliance or creep modulus over time, as a `[[creep]]` of an experiment file.
    pub fn from_creep() -> TestBuilder {
        TestBuilder::new("creep")
    }
}

impl TestBuilder {
    fn new(kind: &'static str) -> Self {
        Self { kind, columns: Vec::new(), keys: Vec::new() }.name(kind).units("mm", "N", "s")
    }

    /// The values for a key that names a column, such as `time`, `stress` or `storage`. NaN is an
    /// empty cell.
    pub fn column(mut self, key: &str, values: &[f64]) -> Self {
        self.columns.retain(|(name, _)| name != key);
        self.columns.push((key.to_owned(), values.to_vec()));
        self.set(key, key)
    }

    /// Any other key of the test's table, with dots between nested keys, as in
    /// `.set("range.frequency", [1.0, 100.0])`. Rows count from 0.
    pub fn set(self, key: &str, value: impl Serialize) -> Self {
        let key = format!("{}.{key}", self.kind);
        self.set_from_top(&key, value)
    }

    /// The name under which results list the test.
    pub fn name(self, name: &str) -> Self {
        self.set_from_top("name", name).set("name", name)
    }

    /// The units of all numbers, and so of a law trained on them; by default mm, N and s.
    pub fn units(self, length: &str, force: &str, time: &str) -> Self {
        self.set_from_top("units.length", length)
            .set_from_top("units.force", force)
            .set_from_top("units.time", time)
    }

    /// Time steps between two rows of a curve.
    pub fn substeps(self, substeps: usize) -> Self {
        self.set_from_top("substeps", substeps)
    }

    /// Given shift factors, as `log₁₀ a(T)` at temperatures in °C. By default a shift is fitted.
    pub fn shift_factors(self, temperatures: &[f64], log_factors: &[f64]) -> Self {
        self.set_from_top("shift.temperature", temperatures)
            .set_from_top("shift.log_factor", log_factors)
    }

    /// Checks and mends the test, as if it came from a file.
    ///
    /// # Errors
    /// If a key is unknown or has a wrong value, or the columns do not make a usable test.
    pub fn build(self) -> Result<Experiment> {
        let mut keys = Keys::new();
        for (key, value) in self.keys {
            let value = value.map_err(|cause| Error::input(cause).at(format!("key `{key}`")))?;
            insert(&mut keys, &key, value);
        }
        if let Some(test) = keys.get_mut(self.kind) {
            *test = Value::Array(vec![test.clone()]);
        }
        let columns = self.columns.into_iter().map(|(name, values)| (name, Cells::Numbers(values)));
        threads::install(None, || of_arrays(keys, Table::of_arrays(columns.collect())?, None))
    }

    fn set_from_top(mut self, key: &str, value: impl Serialize) -> Self {
        self.keys.push((key.to_owned(), Value::try_from(value).map_err(|error| error.to_string())));
        self
    }
}

/// Sets a dotted key. It replaces whatever was set in its place before.
fn insert(keys: &mut Keys, key: &str, value: Value) {
    let Some((outer, rest)) = key.split_once('.') else {
        keys.insert(key.to_owned(), value);
        return;
    };
    let mut inner = match keys.remove(outer) {
        Some(Value::Table(inner)) => inner,
        _ => Keys::new(),
    };
    insert(&mut inner, rest, value);
    keys.insert(outer.to_owned(), inner.into());
}
