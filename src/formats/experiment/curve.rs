//! A `[[curve]]` of the experiment file, and the columns that it names.

use serde::Deserialize;

use super::description::table_options;
use super::file::Common;
use crate::experiment::{Control, CurveTest, Rows};
use crate::formats::log;
use crate::formats::table::{Column, ColumnKey, DecimalMark, SheetKey, Table};
use crate::formats::temperature::Stated;
use crate::material::CurveMode;
use crate::math::statistics::{peak, range};
use crate::notice::{CurveWarning, ReadingNote};
use crate::text::rounded;
use crate::units::Dimension;
use crate::{Error, Result};

/// No solid is stretched further, so a larger number is in per cent or in another unit.
const GREATEST_STRETCH: f64 = 15.0;
/// In MPa. What carries more is seldom stretched to twice its length.
const STRONG: f64 = 20.0;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CurveKeys {
    pub file: String,
    pub sheet: Option<SheetKey>,
    pub name: Option<String>,
    #[serde(default)]
    mode: CurveMode,
    #[serde(default)]
    control: Control,
    time: Option<ColumnKey>,
    stretch: Option<ColumnKey>,
    strain: Option<ColumnKey>,
    true_strain: Option<ColumnKey>,
    travel: Option<ColumnKey>,
    length: Option<f64>,
    stress: Option<ColumnKey>,
    true_stress: Option<ColumnKey>,
    force: Option<ColumnKey>,
    area: Option<f64>,
    lateral: Option<ColumnKey>,
    /// Across the specimen, for a `lateral` travel.
    width: Option<f64>,
    temperature: Option<Stated>,
    decimal: Option<DecimalMark>,
    encoding: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Stretch,
    Strain,
    TrueStrain,
    Travel,
}

/// The one of these keys that is given, with the column that it names.
fn one_of<'a, T: Copy>(keys: &[(&str, &'a Option<ColumnKey>, T)]) -> Result<(&'a str, T)> {
    let given = keys.iter().filter_map(|(_, column, kind)| Some((column.as_deref()?, *kind)));
    if let [only] = given.collect::<Vec<_>>()[..] {
        return Ok(only);
    }
    let names: Vec<_> = keys.iter().map(|(key, ..)| format!("`{key}`")).collect();
    Err(Error::input(format!("needs exactly one of {}", names.join(", ")))
        .remedy("name its column"))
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
    pub fn read(&self, name: String, common: &Common) -> Result<CurveTest> {
        let place = format!("curve `{}`", if self.file.is_empty() { &name } else { &self.file });
        self.read_log(name, common).map_err(|error| error.at(place))
    }

    fn read_log(&self, name: String, common: &Common) -> Result<CurveTest> {
        let (axial, measure) = one_of(&[
            ("stretch", &self.stretch, Measure::Stretch),
            ("strain", &self.strain, Measure::Strain),
            ("true_strain", &self.true_strain, Measure::TrueStrain),
            ("travel", &self.travel, Measure::Travel),
        ])?;
        let (load, is_true_stress) = one_of(&[
            ("stress", &self.stress, false),
            ("true_stress", &self.true_stress, true),
            ("force", &self.force, false),
        ])?;
        self.check(measure)?;
        let units = common.units.model_units();
        let names = || [axial, load].into_iter().chain(self.lateral.as_deref());
        let options = table_options(self.decimal, &self.encoding, &self.sheet);
        let table = common.read_table(&self.file, &options, &|table| {
            table.has(names().chain(self.time.as_deref()))
        })?;
        log::refuse_bare_header(&table)?;
        let measured: Vec<_> = names().map(|name| table.column(name)).collect::<Result<_>>()?;
        let clock = log::clock(&table, self.time.as_deref(), &measured)?.ok_or_else(|| {
            let cause = format!("there is no column of time among {}", table.names());
            table.header_error(cause).remedy("name it with `time`")
        })?;
        let mut notices = table.notices_for([clock].into_iter().chain(measured.iter().copied()));

        let strains = |name: &str, size: Option<f64>, key: &str| -> Result<Vec<f64>> {
            let column = table.column(name)?;
            if measure != Measure::Travel {
                return self.strains(&table, column, measure);
            }
            let factor = table.factor(column, Dimension::Length, &common.units.length)?
                / dimension(size, key, "travel", name)?;
            Ok(table.cells_of(column)?.iter().map(|travel| factor * travel).collect())
        };
        let lateral = self.lateral.as_ref().map(|name| strains(name, self.width, "width"));
        let stated = self.temperature.as_ref().map(|stated| stated.in_rows(&table)).transpose()?;
        let common_temperature = common.temperature.map(|value| vec![value; table.rows()]);
        let mut rows = Rows {
            times: log::times(
                &table,
                clock,
                &log::changes(measured[1]),
                &units.time,
                &mut notices,
            )?,
            strains: strains(axial, self.length, "length")?,
            stresses: self.stresses(&table, load, common)?,
            lateral: lateral.transpose()?.unwrap_or_default(),
            temperatures: stated.or(common_temperature).unwrap_or_default(),
        };
        let dropped = rows.drop_incomplete();
        notices.add_all((dropped > 0).then_some(ReadingNote::RowsIncomplete { rows: dropped }));
        let column = table.column(axial)?;
        let megapascals = peak(&rows.stresses) * Dimension::Stress.factor(&units.stress, "MPa")?;
        let is_bare = measure == Measure::Strain && column.heading.unit.is_none();
        if is_bare && peak(&rows.strains) > 1.0 && megapascals > STRONG {
            let (column, peak) = (axial.to_owned(), peak(&rows.strains));
            notices.add(CurveWarning::StrainMayBePerCent { column, peak });
        }

        let Self { mode, control, .. } = *self;
        let (substeps, slack) = (common.substeps.map(|count| count as usize), Vec::new());
        let curve = CurveTest {
            name,
            mode,
            control,
            is_true_stress,
            substeps,
            is_quasi_static: false,
            rows,
            slack,
            notices,
        }
        .prepared(measure == Measure::Travel, &units)
        .map_err(|error| {
            error.in_file(&table.path).at(format!("columns `{axial}` and `{load}`"))
        })?;
        let [least, most] = range(curve.rows.strains.iter().chain(&curve.rows.lateral).copied());
        if most > GREATEST_STRETCH || (least <= -1.0 && mode != CurveMode::SimpleShear) {
            let cause = format!(
                "the stretch runs from {} to {}",
                rounded(1.0 + least),
                rounded(1.0 + most)
            );
            return Err(table
                .column_error(column, cause)
                .remedy("check `length` and the column's unit"));
        }
        Ok(curve)
    }

    /// Refuses keys that would have no effect.
    fn check(&self, measure: Measure) -> Result<()> {
        let (is_travel, mode) = (measure == Measure::Travel, self.mode.name());
        let is_shear = self.mode == CurveMode::SimpleShear;
        let cause = if self.length.is_some() && !is_travel {
            "`length` applies to `travel` only".into()
        } else if self.area.is_some() && self.force.is_none() {
            "`area` applies to `force` only".into()
        } else if self.width.is_some() && !(is_travel && self.lateral.is_some()) {
            "`width` applies to a `lateral` travel only".into()
        } else if self.lateral.is_some() && !self.mode.has_lateral() {
            format!("a {mode} test has no free face, and so no `lateral`")
        } else if is_shear && !(is_travel || measure == Measure::Strain) {
            "simple shear takes the shear γ as `strain`, or `travel` with the height as `length`"
                .into()
        } else {
            return Ok(());
        };
        Err(Error::input(cause).remedy("leave the key out, or change the others"))
    }

    /// Engineering strains.
    fn strains(&self, table: &Table, column: &Column, measure: Measure) -> Result<Vec<f64>> {
        let factor = table.ratio_factor(column)?;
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
                .remedy(format!("give plain ratios, or head the column `{name} [%]`")),
        })
    }

    fn stresses(&self, table: &Table, name: &str, common: &Common) -> Result<Vec<f64>> {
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
            table.cells_of(column)?.iter().map(|value| factor * value).collect();
        if !(peak(&stresses) == 0.0 || (1e-30..1e30).contains(&peak(&stresses))) {
            return Err(table
                .column_error(column, "the stresses are out of range")
                .remedy("check the units"));
        }
        Ok(stresses)
    }
}
