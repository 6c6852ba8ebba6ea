//! Which columns of a table hold a sweep: those that its keys name, or else those whose names say so.

use serde::Deserialize;

use super::SweepKeys;
use crate::experiment::SweepKind;
use crate::formats::dynamic;
use crate::formats::roles::sweep::{self, Quantity};
use crate::formats::table::{Column, ColumnKey, Table};
use crate::{Error, Result};

/// The value of a key `frequency`. A whole number is a column's position, as for every other column.
#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "the name of a column, or one frequency such as \"1 Hz\"")]
pub(super) enum FrequencyKey {
    Column(ColumnKey),
    Hertz(f64),
}

/// Where the frequencies or the times of some moduli come from.
#[derive(Clone)]
pub(super) enum Abscissa {
    Frequencies(String),
    Times(String),
    /// One frequency in rad/s, with the line above the table that states it if no key or name does.
    Constant(f64, Option<String>),
}

/// Moduli with their abscissa. A table has several groups if it has columns for each frequency.
pub(super) struct Group {
    pub abscissa: Abscissa,
    /// Each column by its name. DMA has a modulus and then a measure of the loss.
    pub values: Vec<(Quantity, String)>,
}

/// At least one group.
pub(super) struct Columns(pub Vec<Group>);

impl Columns {
    pub fn find(keys: &SweepKeys, table: &Table) -> Result<Self> {
        use Quantity::*;
        let choose = |choices: &[(Quantity, &Option<ColumnKey>)]| choose(table, choices);
        if keys.kind != SweepKind::Dma {
            let value = match keys.kind {
                SweepKind::Creep => {
                    choose(&[(Compliance, &keys.compliance), (Modulus, &keys.modulus)])
                }
                _ => choose(&[(Modulus, &keys.modulus)]),
            }?;
            let (_, time) = choose(&[(Time, &keys.time)])?;
            table.column(&time).and(table.column(&value.1))?;
            return Ok(Self(vec![Group { abscissa: Abscissa::Times(time), values: vec![value] }]));
        }
        let modulus = choose(&[(Storage, &keys.storage), (Magnitude, &keys.magnitude)])?;
        let loss =
            choose(&[(Loss, &keys.loss), (TanDelta, &keys.tan_delta), (Phase, &keys.phase)])?;
        let of_losses = of_each_frequency(table, &loss.1)?;
        let mut groups = Vec::new();
        for (own, column) in of_each_frequency(table, &modulus.1)? {
            let partner = of_losses
                .iter()
                .find(|(other, _)| *other == own || other.is_none() && groups.is_empty());
            let (_, partner) = partner.ok_or_else(|| {
                let cause = format!("no column of `{}` has the frequency of this one", loss.1);
                table.column_error(column, cause).remedy("export both moduli for each frequency")
            })?;
            let values = [(modulus.0, column), (loss.0, partner)];
            groups.push(Group {
                abscissa: frequencies(keys, table, own)?,
                values: values
                    .map(|(quantity, column)| (quantity, table.name_of(column).to_owned()))
                    .into(),
            });
        }
        if groups.len() > 1 && keys.frequency.is_some() {
            return Err(Error::input(
                "`frequency` is given, but the names of the columns state several",
            )
            .remedy("leave the key out, or choose among them with `range`"));
        }
        Ok(Self(groups))
    }

    /// Each key that names a column, with that column's name.
    pub fn named(&self) -> Vec<(&'static str, &str)> {
        let of_group = self.0.iter().flat_map(|Group { abscissa, values }| {
            let abscissa = match abscissa {
                Abscissa::Frequencies(name) => Some(("frequency", &**name)),
                Abscissa::Times(name) => Some(("time", &**name)),
                Abscissa::Constant(..) => None,
            };
            abscissa
                .into_iter()
                .chain(values.iter().map(|(quantity, name)| (quantity.key(), &**name)))
        });
        of_group.collect()
    }

    /// Refuses a column that two keys name, as positions do where a column is empty, and one of logarithms.
    pub fn used<'a>(&self, table: &'a Table) -> Result<Vec<&'a Column>> {
        let mut used: Vec<(&str, &Column)> = Vec::new();
        for (key, name) in self.named() {
            let column = table.column(name)?;
            let is_same = |&&(other, of_other): &&(&str, &Column)| {
                other != key && std::ptr::eq(column, of_other)
            };
            if let Some((other, _)) = used.iter().find(is_same) {
                return Err(table
                    .column_error(column, format!("it would be both `{other}` and `{key}`"))
                    .remedy(format!("name another for one of them, of {}", table.names())));
            }
            if sweep::is_logarithm(&column.heading.name) {
                return Err(table
                    .column_error(column, format!("`{key}` takes plain values, and by its name this column holds logarithms"))
                    .remedy("export the values themselves, or rename the column if it holds them"));
            }
            used.push((key, column));
        }
        Ok(used.into_iter().map(|(_, column)| column).collect())
    }

    /// The name of the first column of moduli.
    pub fn modulus_name(&self) -> &str {
        &self.0[0].values[0].1
    }
}

/// Of quantities that can stand for each other: the one whose key is given, or else the first that has a
/// column of the key's name, or else the first that is recognised.
fn choose(table: &Table, choices: &[(Quantity, &Option<ColumnKey>)]) -> Result<(Quantity, String)> {
    let given = choices.iter().filter_map(|(quantity, key)| Some((*quantity, key.as_deref()?)));
    match given.collect::<Vec<_>>()[..] {
        [] => {}
        [(quantity, name)] => return Ok((quantity, name.to_owned())),
        [(first, _), (second, _), ..] => {
            let cause = format!("takes `{}` or `{}`, not both", first.key(), second.key());
            return Err(Error::input(cause).remedy("leave one out"));
        }
    }
    let quantities = || choices.iter().map(|(quantity, _)| *quantity);
    let named = quantities().find(|quantity| table.has([quantity.key()]));
    let recognised =
        || quantities().find_map(|quantity| Some((quantity, quantity.name_in(table)?)));
    named.map(|quantity| (quantity, quantity.key().to_owned())).or_else(recognised).ok_or_else(
        || {
            let keys: Vec<_> =
                quantities().map(|quantity| format!("`{}`", quantity.key())).collect();
            table
                .header_error(format!("there is no column {}", keys.join(" or ")))
                .remedy(format!("name it with that key; the columns are {}", table.names()))
        },
    )
}

/// The columns that are called `name` and a frequency, as `E'(1 Hz)` is, or else the one of that name.
/// Each comes with the frequency that its name states, in rad/s.
fn of_each_frequency<'a>(table: &'a Table, name: &str) -> Result<Vec<(Option<f64>, &'a Column)>> {
    let stated = |column: &Column| dynamic::split_frequency(&column.heading.name);
    let family = table.columns.iter().filter_map(|column| {
        let (frequency, rest) = stated(column)?;
        (rest == name).then_some((Some(frequency), column))
    });
    let family: Vec<_> = family.collect();
    if !family.is_empty() {
        return Ok(family);
    }
    let column = table.column(name)?;
    Ok(vec![(stated(column).map(|(frequency, _)| frequency), column)])
}

/// `own` is the frequency that the name of the moduli's column states.
fn frequencies(keys: &SweepKeys, table: &Table, own: Option<f64>) -> Result<Abscissa> {
    let name = match (&keys.frequency, own) {
        (Some(FrequencyKey::Hertz(hertz)), _) => {
            return Ok(Abscissa::Constant(std::f64::consts::TAU * hertz, None));
        }
        (Some(FrequencyKey::Column(name)), _) => match dynamic::split_frequency(name) {
            Some((frequency, rest)) if rest.is_empty() => {
                return Ok(Abscissa::Constant(frequency, None));
            }
            _ => Some(name.to_string()),
        },
        (None, Some(frequency)) => return Ok(Abscissa::Constant(frequency, None)),
        (None, None) if table.has(["frequency"]) => Some("frequency".to_owned()),
        (None, None) => Quantity::Frequency.name_in(table),
    };
    if let Some(name) = name {
        let column = table.column(&name)?;
        if sweep::holds_other_than_frequency(table, column) {
            return Err(table.column_error(column, "`frequency` names this column, which holds something else").remedy(
                "a whole number counts columns; give one frequency with its unit, as in `frequency = \"1 Hz\"`",
            ));
        }
        return Ok(Abscissa::Frequencies(name));
    }
    let (frequency, line) = dynamic::frequency_above(table).ok_or_else(|| {
        table.header_error(format!("there is no column `frequency` among {}", table.names())).remedy(
            "name it with `frequency`, or give the one frequency of a temperature ramp, as in `frequency = \"1 Hz\"`",
        )
    })?;
    Ok(Abscissa::Constant(frequency, Some(line)))
}
