//! A `[[curve]]` of the experiment file, and the columns that it names.

mod bad_rows;
mod columns;

pub(super) use columns::{COMPRESSION, is_positive_compression};
use serde::Deserialize;

use super::file::Common;
use super::steering::{Bounds, ColumnUnits, Exclude};
use crate::experiment::{
    Clock, Control, CurveTest, Numbers, Preparation, Repair, Repairs, Rows, Window, checked_weight,
};
use crate::formats::table::{ColumnKey, DecimalMark, SheetKey};
use crate::formats::temperature::Stated;
use crate::material::CurveMode;
use crate::math::statistics::range;
use crate::notice::Notices;
use crate::text::rounded;
use crate::{Error, Result};

/// No solid is stretched further, so a larger number is in per cent or in another unit.
const GREATEST_STRETCH: f64 = 15.0;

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
    rate: Option<Rate>,
    start: Option<f64>,
    end: Option<f64>,
    cycles: Option<Vec<Numbers>>,
    range: Option<Range>,
    #[serde(default)]
    exclude: Exclude,
    weight: Option<f64>,
    specimen: Option<String>,
    #[serde(default)]
    column_units: ColumnUnits,
    /// `None` leaves it to the name of the column of stress or force.
    compression_positive: Option<bool>,
    #[serde(default)]
    repairs: Repairs<Repair>,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(untagged, expecting = "a strain rate as a number, or \"quasi-static\"")]
enum Rate {
    Number(f64),
    Word(QuasiStatic),
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum QuasiStatic {
    QuasiStatic,
}

/// In the measures that `inspect` shows: the engineering strain, with tension positive.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Range {
    strain: Option<Bounds>,
    stress: Option<Bounds>,
    temperature: Option<Bounds>,
}

impl Range {
    fn contains(&self, rows: &Rows, row: usize) -> bool {
        let bounds = [self.strain, self.stress, self.temperature];
        let mut all = bounds.into_iter().zip([&rows.strains, &rows.stresses, &rows.temperatures]);
        all.all(|(bounds, values)| bounds.is_none_or(|bounds| bounds.contains(values[row])))
    }
}

/// A key that names a column, and the name of that column.
type Named<'a> = (&'static str, &'a str);

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Stretch,
    Strain,
    TrueStrain,
    Travel,
}

/// The one of these keys that is given, with the column that it names.
fn one_of<'a, T: Copy>(
    keys: &[(&'static str, &'a Option<ColumnKey>, T)],
) -> Result<(Named<'a>, T)> {
    let given = keys.iter().filter_map(|(key, name, kind)| Some(((*key, name.as_deref()?), *kind)));
    if let [only] = given.collect::<Vec<_>>()[..] {
        return Ok(only);
    }
    let names: Vec<_> = keys.iter().map(|(key, ..)| format!("`{key}`")).collect();
    Err(Error::input(format!("needs exactly one of {}", names.join(", ")))
        .remedy("name its column"))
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
        self.check_rate()?;
        let weight = checked_weight(self.weight)?;
        let (mut table, clock) = self.table([axial, load], common)?;
        let mut notices = Notices::default();
        let (names, clock) = ([axial.1, load.1], clock.as_deref());
        let is_bad = self.find_bad_rows(&mut table, names, clock, common, &mut notices)?;
        let rows = self.rows(&table, (names, clock), measure, &is_bad, common, &mut notices)?;
        if self.range.as_ref().is_some_and(|range| range.temperature.is_some())
            && rows.temperatures.is_empty()
        {
            return Err(Error::input("`range` bounds a temperature that the curve does not state")
                .remedy("name its column with `temperature`"));
        }

        let is_in_range = |rows: &Rows, row| self.range.iter().all(|own| own.contains(rows, row));
        let how = Preparation {
            is_travel: measure == Measure::Travel,
            clock: match (self.rate, clock) {
                (Some(Rate::Number(rate)), _) => Clock::OfRate(rate),
                (_, Some(_)) => Clock::Logged,
                (_, None) => Clock::Absent,
            },
            repairs: &self.repairs,
            window: Window {
                start: self.start,
                end: self.end,
                cycles: self.cycles.as_deref(),
                is_in_range: Some(&is_in_range),
            },
            units: &common.units.model_units(),
        };
        let logged = CurveTest {
            mode: self.mode,
            control: self.control,
            is_true_stress,
            is_quasi_static: matches!(self.rate, Some(Rate::Word(_))),
            substeps: common.substeps.map(|count| count as usize),
            weight,
            specimen: self.specimen.clone().or_else(|| common.specimen.clone()),
            notices,
            ..CurveTest::new(name, rows)
        };
        let curve = logged.prepared(&how).map_err(|error| {
            error.in_file(&table.path).at(format!("columns `{}` and `{}`", axial.1, load.1))
        })?;
        let [least, most] = range(curve.rows.strains.iter().chain(&curve.rows.lateral).copied());
        let limit = if self.mode == CurveMode::SimpleShear { -GREATEST_STRETCH } else { -1.0 };
        if most > GREATEST_STRETCH || least <= limit {
            let [least, most] = [least, most].map(|strain| rounded(1.0 + strain));
            let cause = format!("the stretch runs from {least} to {most}");
            return Err(table
                .column_error(table.column(axial.1)?, cause)
                .remedy("check `length`, and state the column's unit with `column_units`"));
        }
        Ok(curve)
    }

    fn check_rate(&self) -> Result<()> {
        let has_times = self.start.is_some() || self.end.is_some();
        let (cause, remedy) = match self.rate {
            Some(Rate::Number(rate)) if !(1e-30..1e30).contains(&rate) => (
                "`rate` must be a positive number",
                "give the strain per unit of time without a sign, or \"quasi-static\"",
            ),
            Some(Rate::Number(_)) if self.time.is_some() => {
                ("`rate` and `time` both give the times of the rows", "leave one of them out")
            }
            Some(Rate::Word(_)) if has_times && self.time.is_none() => (
                "`start` and `end` are times, and the curve names no `time`",
                "choose its rows with `range`, `cycles` or `exclude`",
            ),
            _ => return Ok(()),
        };
        Err(Error::input(cause).remedy(remedy))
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
}
