//! Tables that hold several tests side by side, as people lay out isotherms in a spreadsheet.

use std::collections::HashSet;

use super::Draft;
use crate::formats::roles::sweep::compliance_unit;
use crate::formats::roles::{Roles, shift};
use crate::formats::table::{self, Column, Heading, Table};
use crate::formats::versioned_toml::quoted;
use crate::formats::{dynamic, temperature};

/// A table for each test that `whole` holds, or else `whole` itself.
pub(super) fn tests_in(whole: Table) -> Vec<Table> {
    let parts =
        [by_shift_table, by_temperature, by_repetition].iter().find_map(|part| part(&whole));
    parts.filter(|parts| have_own_moduli(parts)).unwrap_or_else(|| vec![whole])
}

/// Whether no two parts share a modulus. Sweeps may share their frequencies, times or temperatures, but one
/// that lacks a modulus must not get its neighbour's.
fn have_own_moduli(parts: &[Table]) -> bool {
    let sweeps = parts.iter().filter_map(Roles::of).filter(|roles| roles.sweep.is_some());
    let mut taken = HashSet::new();
    sweeps.flat_map(|roles| roles.keys).all(|(key, name)| {
        ["frequency", "time", "temperature"].contains(&key) || taken.insert(name)
    })
}

/// The heading of `column`, unless another column of that name is the one that belongs to the test of `anchor`.
fn heading_beside(whole: &Table, column: &Column, anchor: &Column) -> Option<Heading> {
    std::ptr::eq(column, whole.twin_beside(column, anchor)).then(|| column.heading.clone())
}

/// Adds the line above the table in which the draft looks for a test's temperature.
fn state_temperature(part: &mut Table, celsius: f64) {
    part.preamble.insert(0, format!("Temperature: {celsius:.3} °C"));
}

/// Parts a master curve from the table of shift factors that stands beside it.
fn by_shift_table(whole: &Table) -> Option<Vec<Table>> {
    let vertical = shift::vertical_factors(whole).map(|(_, column)| column);
    let of_shift: Vec<_> = shift::beside(whole)?.into_iter().chain(vertical).collect();
    let part = |is_shift: bool| {
        let part = whole.part(whole.columns.iter().map(|column| {
            let is_own = of_shift.iter().any(|own| std::ptr::eq(*own, column)) == is_shift;
            is_own.then(|| column.heading.clone())
        }));
        Roles::of(&part).map(|_| part)
    };
    [false, true].into_iter().map(part).collect()
}

/// Parts a table whose names state the temperatures, as in `Time, E(t) 20 °C, E(t) 40 °C`.
fn by_temperature(whole: &Table) -> Option<Vec<Table>> {
    let stated: Vec<_> =
        whole.columns.iter().map(|column| temperature::split(&column.heading.text)).collect();
    let mut temperatures: Vec<f64> = stated.iter().flatten().map(|own| own.0).collect();
    temperatures.sort_by(f64::total_cmp);
    temperatures.dedup();
    let part_at = |&celsius: &f64| {
        let is_own = |own: &Option<(f64, String)>| own.as_ref().is_some_and(|own| own.0 == celsius);
        let anchor = &whole.columns[stated.iter().position(is_own)?];
        let heading = |(column, own): (&Column, &Option<(f64, String)>)| {
            let Heading { text, unit, .. } = &column.heading;
            match own {
                Some((_, rest)) if is_own(own) => {
                    let below = unit.as_deref().filter(|unit| !text.contains(unit));
                    Some(Heading::parse(rest, below))
                }
                Some(_) => None,
                None => heading_beside(whole, column, anchor),
            }
        };
        let mut part = whole.part(whole.columns.iter().zip(&stated).map(heading));
        state_temperature(&mut part, celsius);
        // Beside a column of temperatures, those in the names mean something else.
        Roles::of(&part).filter(|roles| !roles.has("temperature")).map(|_| part)
    };
    (temperatures.len() > 1).then(|| temperatures.iter().map(part_at).collect()).flatten()
}

/// Parts a sweep whose columns repeat, as in `f, E', E'', f, E', E''`. Curves are not parted so, since each
/// specimen has dimensions of its own.
fn by_repetition(whole: &Table) -> Option<Vec<Table>> {
    let roles = Roles::of(whole).filter(|roles| roles.sweep.is_some())?;
    let first = whole.column(&roles.modulus()?.1).ok()?;
    let is_twin = |column: &&Column| column.heading.text == first.heading.text;
    let moduli: Vec<_> = whole.columns.iter().filter(is_twin).collect();
    if moduli.len() < 2 || !moduli[1..].iter().all(|other| other.is_other_series_than(first)) {
        return None;
    }
    let labels = labels(whole, moduli.len());
    let part_of = |(rank, anchor): (usize, &&Column)| {
        let mut part =
            whole.part(whole.columns.iter().map(|column| heading_beside(whole, column, anchor)));
        if let Some((line, labels)) = &labels {
            part.preamble[*line] = labels[rank].to_owned();
            if let Some((celsius, _)) = temperature::split(labels[rank]) {
                state_temperature(&mut part, celsius);
            }
        }
        Roles::of(&part).map(|_| part)
    };
    moduli.iter().enumerate().map(part_of).collect()
}

/// The last line above the names that gives each of `count` tests a temperature or a frequency: its index,
/// and those cells.
fn labels(whole: &Table, count: usize) -> Option<(usize, Vec<&str>)> {
    let is_label = |cell: &&str| {
        temperature::split(cell).is_some() || dynamic::split_frequency(cell).is_some()
    };
    whole.preamble.iter().enumerate().rev().find_map(|(index, line)| {
        let separator =
            [b'\t', b';', b','].into_iter().find(|&sign| line.contains(sign as char))?;
        let labels: Vec<_> = table::cells(line, separator).into_iter().filter(is_label).collect();
        (labels.len() == count).then_some((index, labels))
    })
}

impl Draft {
    /// Writes the units of a part's columns, which the temperatures in their names may hide from the reader.
    pub(super) fn units_of_part(&mut self, part: &Table, roles: &Roles) {
        let entry = |(key, name): &(&str, String)| {
            let column = part.column(name).ok().filter(|_| temperature::split(name).is_some())?;
            let unit = match *key {
                "compliance" => format!("1/{}", compliance_unit(column)?),
                _ => dynamic::with_plain_unit(column).heading.unit?,
            };
            Some(format!("{key} = {}", quoted(&unit)))
        };
        let entries: Vec<_> = roles.keys.iter().filter_map(entry).collect();
        if !entries.is_empty() {
            self.key(&format!("column_units = {{ {} }}", entries.join(", ")), "as the file says");
        }
    }
}
