//! From the columns that a `[[curve]]` names to its rows, in the units of the experiment.

use super::{CurveKeys, GREATEST_STRETCH, Measure, Named, Rate};
use crate::experiment::{Rows, strain_path};
use crate::formats::experiment::description::table_options;
use crate::formats::experiment::file::Common;
use crate::formats::log;
use crate::formats::table::{Column, Table};
use crate::formats::temperature::Stated;
use crate::material::CurveMode;
use crate::math::dot;
use crate::math::statistics::{peak, range};
use crate::notice::{CurveNote, CurveWarning, Notices, ReadingNote};
use crate::text::rounded;
use crate::units::Dimension;
use crate::{Error, Result};

/// In MPa. What carries more is seldom stretched to twice its length.
const STRONG: f64 = 20.0;
/// The words by which a machine says that it counts compression.
pub(in crate::formats::experiment) const COMPRESSION: [&str; 9] = [
    "compress",
    "druckkraft",
    "druckspannung",
    "druckversuch",
    "stauch",
    "сжат",
    "压缩",
    "壓縮",
    "圧縮",
];

/// Whether a column of stress or force says that it is compressive, and holds positive numbers all the same.
pub(in crate::formats::experiment) fn is_positive_compression(load: &Column) -> bool {
    let [least, most] = range(load.values.iter().copied());
    load.heading.mentions(&COMPRESSION) && most > -least
}

/// The specimen's `key`, by which the column of `dividend` is divided.
fn dimension(value: Option<f64>, key: &str, dividend: &str, column: &str) -> Result<f64> {
    match value {
        Some(value) if value > 0.0 => Ok(value),
        Some(value) => Err(Error::input(format!("`{key}` must be positive, not {value}"))),
        None => {
            Err(Error::input(format!("the {dividend} in column `{column}` comes without `{key}`"))
                .remedy(format!("give the specimen's initial {key}, in the units of [units]")))
        }
    }
}

impl CurveKeys {
    /// The column of temperatures, unless the key gives one temperature for all rows.
    pub(super) fn temperature_column(&self) -> Option<&str> {
        match &self.temperature {
            Some(stated @ Stated::Text(name)) if stated.constant().is_err() => Some(name),
            _ => None,
        }
    }

    /// The table, in the units that the user states, and the name of its clock if the test uses one.
    pub(super) fn table(
        &self,
        [axial, load]: [Named; 2],
        common: &Common,
    ) -> Result<(Table, Option<String>)> {
        let lateral = self.lateral.as_deref().map(|name| ("lateral", name));
        let mut named: Vec<_> = [axial, load].into_iter().chain(lateral).collect();
        let names = || named.iter().map(|(_, name)| *name);
        let options = table_options(self.decimal, &self.encoding, &self.sheet);
        let mut table = common.read_table(&self.file, &options, &|table| {
            table.has(names().chain(self.time.as_deref()))
        })?;
        log::refuse_bare_header(&table)?;
        let measured: Vec<_> = names().map(|name| table.column(name)).collect::<Result<_>>()?;
        let mut clock = None;
        if self.rate.is_none() || self.time.is_some() {
            let column = log::clock(&table, self.time.as_deref(), &measured)?.ok_or_else(|| {
                let cause = format!("there is no column of time among {}", table.names());
                table.header_error(cause).remedy(
                    "name it with `time`; if the test has no times, give its strain rate as `rate`, or \
                     set `rate = \"quasi-static\"`",
                )
            })?;
            clock = Some(table.name_of(column).to_owned());
        }
        named.extend(clock.as_deref().map(|name| ("time", name)));
        named.extend(self.temperature_column().map(|name| ("temperature", name)));
        self.column_units.apply(&mut table, &named)?;
        Ok((table, clock))
    }

    /// In °C, for each row of the table; empty if none is stated.
    pub(super) fn temperatures(&self, table: &Table, common: &Common) -> Result<Vec<f64>> {
        let stated = self.temperature.as_ref().map(|stated| stated.in_rows(table)).transpose()?;
        Ok(stated.or(common.temperature.map(|value| vec![value; table.rows()])).unwrap_or_default())
    }

    /// The sound rows, in the units of the experiment and with tension positive.
    pub(super) fn rows(
        &self,
        table: &Table,
        ([axial, load], clock): ([&str; 2], Option<&str>),
        measure: Measure,
        is_bad: &[bool],
        common: &Common,
        notices: &mut Notices,
    ) -> Result<Rows> {
        let (units, load_column) = (common.units.model_units(), table.column(load)?);
        let [of_strain, of_stress] = self.signs([table.column(axial)?, load_column], measure);
        if of_stress < 0.0 && self.compression_positive.is_none() {
            notices.add(CurveNote::CompressionPositive { column: load.to_owned() });
        }
        let strains = |name: &str, sign: f64, size: Option<f64>, key: &str| -> Result<Vec<f64>> {
            let column = table.column(name)?;
            if measure != Measure::Travel {
                return self.strains(table, column, measure, sign);
            }
            let factor = sign * table.factor(column, Dimension::Length, &common.units.length)?
                / dimension(size, key, "travel", name)?;
            Ok(table.cells_of(column)?.iter().map(|travel| factor * travel).collect())
        };
        let lateral = self.lateral.as_ref().map(|name| strains(name, 1.0, self.width, "width"));
        let times = clock.map(|name| {
            log::times(table, table.column(name)?, &log::changes(load_column), &units.time, notices)
        });
        let mut rows = Rows {
            times: times.transpose()?.unwrap_or_default(),
            strains: strains(axial, of_strain, self.length, "length")?,
            stresses: self.stresses(table, load, of_stress, common)?,
            lateral: lateral.transpose()?.unwrap_or_default(),
            temperatures: self.temperatures(table, common)?,
        };
        rows.retain(&is_bad.iter().map(|is_bad| !is_bad).collect::<Vec<_>>());
        let dropped = rows.drop_incomplete();
        notices.add_all((dropped > 0).then_some(ReadingNote::RowsIncomplete { rows: dropped }));
        if clock.is_none() {
            rows.times = self.made_times(&rows.strains, measure, &units.time)?;
        }
        let megapascals = peak(&rows.stresses) * Dimension::Stress.factor(&units.stress, "MPa")?;
        let is_bare = measure == Measure::Strain && table.column(axial)?.heading.unit.is_none();
        if is_bare && peak(&rows.strains) > 1.0 && megapascals > STRONG {
            let (column, peak) = (axial.to_owned(), peak(&rows.strains));
            notices.add(CurveWarning::StrainMayBePerCent { column, peak });
        }
        Ok(rows)
    }

    /// The factors on the strain and on the stress that make tension positive.
    fn signs(&self, [axial, load]: [&Column; 2], measure: Measure) -> [f64; 2] {
        let is_said = || self.mode != CurveMode::SimpleShear && is_positive_compression(load);
        if !self.compression_positive.unwrap_or_else(is_said) {
            return [1.0; 2];
        }
        // A stretch has no sign to choose, and some machines count only the force as positive.
        let [strains, loads] = [axial, load].map(|column| -> Vec<f64> {
            column.values.iter().map(|&value| if value.is_nan() { 0.0 } else { value }).collect()
        });
        let is_negated = measure != Measure::Stretch && dot(&strains, &loads) > 0.0;
        [if is_negated { -1.0 } else { 1.0 }, -1.0]
    }

    /// The path of the strain over its rate. A quasi-static test takes any rate, to put its rows in order.
    fn made_times(&self, strains: &[f64], measure: Measure, unit: &str) -> Result<Vec<f64>> {
        let rate = match self.rate {
            Some(Rate::Number(rate)) => rate,
            _ => Dimension::Time.factor(unit, "s")?,
        };
        let own =
            |&strain: &f64| if measure == Measure::TrueStrain { strain.ln_1p() } else { strain };
        let path = strain_path(&strains.iter().map(own).collect::<Vec<_>>());
        Ok(path.iter().map(|way| way / rate).collect())
    }

    /// Engineering strains, from the column's values times `sign`.
    fn strains(
        &self,
        table: &Table,
        column: &Column,
        measure: Measure,
        sign: f64,
    ) -> Result<Vec<f64>> {
        let factor = sign * table.ratio_factor(column)?;
        let strain = |value: &f64| match measure {
            Measure::Stretch => factor * value - 1.0,
            Measure::TrueStrain => (factor * value).exp_m1(),
            Measure::Strain | Measure::Travel => factor * value,
        };
        let strains: Vec<f64> = table.cells_of(column)?.iter().map(strain).collect();
        let least = if self.mode == CurveMode::SimpleShear { -GREATEST_STRETCH } else { -1.0 };
        let is_absurd = |&strain: &f64| strain <= least || strain > GREATEST_STRETCH;
        let Some(row) = strains.iter().position(is_absurd) else { return Ok(strains) };
        let (value, name) = (rounded(column.values[row]), table.name_of(column));
        Err(match measure == Measure::Stretch && strains[row] < 0.0 {
            true => table
                .error_at(row, format!("the stretch {value} in column `{name}` is not positive"))
                .remedy("a stretch is 1 at rest; name a column that is 0 at rest with `strain`"),
            false => table
                .error_at(row, format!("{value} in column `{name}` looks like per cent"))
                .remedy(format!(
                    "head the column `{name} [%]`, or state its unit with `column_units`"
                )),
        })
    }

    fn stresses(&self, table: &Table, name: &str, sign: f64, common: &Common) -> Result<Vec<f64>> {
        let column = table.column(name)?;
        if column.heading.is_in_volts() {
            return Err(table
                .column_error(column, "the column is in volts")
                .remedy("export it calibrated"));
        }
        let factor = match self.force {
            Some(_) if !log::is_in(column, Dimension::Stress) => {
                table.factor(column, Dimension::Force, &common.units.force)?
                    / dimension(self.area, "area", "force", name)?
            }
            _ => table.factor(column, Dimension::Stress, &common.units.model_units().stress)?,
        };
        let stresses: Vec<f64> =
            table.cells_of(column)?.iter().map(|value| sign * factor * value).collect();
        if !(peak(&stresses) == 0.0 || (1e-30..1e30).contains(&peak(&stresses))) {
            return Err(table
                .column_error(column, "the stresses are out of range")
                .remedy("check the units"));
        }
        Ok(stresses)
    }
}
