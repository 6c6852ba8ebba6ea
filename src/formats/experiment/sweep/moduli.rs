//! From the columns of a sweep to frequencies and moduli in the experiment's units.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::columns::{Abscissa, Columns, Group};
use super::rows::Reading;
use crate::Result;
use crate::experiment::SweepPoint;
use crate::formats::dynamic;
use crate::formats::roles::sweep::{Quantity, compliance_unit};
use crate::formats::table::{Column, Table};
use crate::math::statistics::median;
use crate::notice::{Notices, SweepNote, SweepWarning};
use crate::units::{Dimension, ModelUnits};

/// In Pa. The moduli of solids run from a gel's to diamond's.
const MODULI: [f64; 2] = [1e3, 1.5e12];
/// In Pa. What is stiff damps little, so even a fibre composite's loss modulus stays below this.
const GREATEST_LOSS: f64 = 3e10;

/// The readings of all groups of columns, as yet without temperatures.
pub(super) fn read(
    columns: &Columns,
    table: &Table,
    units: &ModelUnits,
    notices: &mut Notices,
) -> Result<Vec<Reading>> {
    let mut readings = Vec::new();
    let mut is_bare = true;
    for Group { abscissa, values } in &columns.0 {
        let frequencies = frequencies(abscissa, table, &units.time, notices)?;
        let mut cells = Vec::new();
        for (quantity, name) in values {
            let (values, has_unit) =
                converted(*quantity, table, table.column(name)?, &units.stress, notices)?;
            is_bare &= !has_unit;
            cells.push((*quantity, values));
        }
        for (row, frequency) in frequencies.into_iter().enumerate() {
            let measured: Vec<_> =
                cells.iter().map(|(quantity, values)| (*quantity, values[row])).collect();
            readings
                .push(Reading { row, point: SweepPoint::new(frequency, None, moduli(&measured)) });
        }
    }
    if is_bare {
        notices.add_all(take_as_pascals(&mut readings, columns, units)?);
    }
    Ok(readings)
}

/// In radians per `time_unit`, or one over the time.
fn frequencies(
    abscissa: &Abscissa,
    table: &Table,
    time_unit: &str,
    notices: &mut Notices,
) -> Result<Vec<f64>> {
    match abscissa {
        Abscissa::Frequencies(name) => {
            let column = table.column(name)?;
            let is_guess = dynamic::is_angular_by_name(column);
            notices.add_all(is_guess.then(|| SweepNote::AngularFrequency { column: name.clone() }));
            dynamic::any_angular_frequencies(table, column, time_unit)
        }
        Abscissa::Times(name) => {
            let column = table.column(name)?;
            let factor = table.factor(column, Dimension::Time, time_unit)?;
            Ok(table.cells_of(column)?.iter().map(|time| 1.0 / (factor * time + 0.0)).collect())
        }
        Abscissa::Constant(frequency, line) => {
            let hertz = frequency / TAU;
            notices.add_all(line.clone().map(|line| SweepNote::FrequencyAbove { hertz, line }));
            Ok(vec![frequency * Dimension::Time.factor(time_unit, "s")?; table.rows()])
        }
    }
}

/// Moduli in the `unit` of stress, a compliance in its inverse, and a phase in radians; and whether the
/// file states a unit of stress for the column.
fn converted(
    quantity: Quantity,
    table: &Table,
    column: &Column,
    unit: &str,
    notices: &mut Notices,
) -> Result<(Vec<f64>, bool)> {
    let cells = table.cells_of(column)?;
    let (factor, has_unit) = match quantity {
        Quantity::TanDelta => (table.ratio_factor(column)?, false),
        Quantity::Phase => (radians(table, column, notices)?, false),
        Quantity::Compliance => match compliance_unit(column) {
            Some(own) => {
                let remedy = "a compliance is in 1/Pa, 1/MPa, m²/N or the like";
                let factor = Dimension::Stress.factor(unit, &own);
                (factor.map_err(|error| table.locate_column(error, column).remedy(remedy))?, true)
            }
            None => (1.0, false),
        },
        _ => {
            let column = &dynamic::with_plain_unit(column);
            let factor = |unit| table.factor(column, Dimension::Stress, unit);
            // Only a column without a unit has the same factor to any two.
            (factor(unit)?, factor("Pa")? != factor("MPa")?)
        }
    };
    Ok((cells.iter().map(|value| factor * value).collect(), has_unit))
}

/// The radians in one unit of a phase angle. No phase passes a right angle, so beyond π/2 it is in degrees.
fn radians(table: &Table, column: &Column, notices: &mut Notices) -> Result<f64> {
    let last_word = column.heading.name.rsplit(['_', ' ', '/']).next().unwrap_or_default();
    let size = |unit: &str| match unit.to_lowercase().trim_end_matches(['s', '.']) {
        "°" | "º" | "deg" | "degree" | "grad" => Some(1_f64.to_radians()),
        "rad" | "radian" => Some(1.0),
        "mrad" => Some(1e-3),
        _ => None,
    };
    if let Some(unit) = &column.heading.unit {
        return size(unit).ok_or_else(|| {
            table
                .column_error(column, format!("`{unit}` is not a known unit of angle"))
                .remedy("use ° or rad")
        });
    }
    Ok(size(last_word).unwrap_or_else(|| {
        let is_clear = column.values.iter().filter(|&&phase| phase > FRAC_PI_2).count() > 1;
        let column = table.name_of(column).to_owned();
        notices.add_all((!is_clear).then_some(SweepWarning::PhaseUnitGuessed { column }));
        1_f64.to_radians()
    }))
}

/// A point's moduli, from the values of its row. Values that no material gives make one of them negative.
fn moduli(measured: &[(Quantity, f64)]) -> [f64; 2] {
    use Quantity::*;
    let of_phase = |magnitude: f64, phase: f64| [magnitude * phase.cos(), magnitude * phase.sin()];
    match *measured {
        [(Magnitude, magnitude), (Phase, phase)] => of_phase(magnitude, phase),
        [(Magnitude, magnitude), (TanDelta, ratio)] => of_phase(magnitude, ratio.atan()),
        [(Magnitude, magnitude), (_, loss)] => {
            let squared = magnitude * magnitude.abs() - loss * loss;
            [squared.abs().sqrt().copysign(squared), loss]
        }
        [(_, storage), (Phase, phase)] => [storage, storage * phase.tan()],
        [(_, storage), (TanDelta, ratio)] => [storage, ratio * storage],
        [(_, storage), (_, loss)] => [storage, loss],
        [(Compliance, compliance)] => [1.0 / compliance, 0.0],
        _ => [measured[0].1, 0.0],
    }
}

/// The greatest modulus and the greatest loss modulus in Pa. A single wild row does not count.
fn peaks<'a>(
    points: impl Iterator<Item = &'a SweepPoint> + Clone,
    units: &ModelUnits,
) -> Result<[f64; 2]> {
    let pascals = Dimension::Stress.factor(&units.stress, "Pa")?;
    Ok([0, 1].map(|k| {
        let values = points.clone().map(|point| pascals * point.moduli[k]);
        let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
        values.sort_by(|a, b| b.total_cmp(a));
        median(values.into_iter().take(3))
    }))
}

fn is_too_stiff([modulus, loss]: [f64; 2]) -> bool {
    modulus > MODULI[1] || loss > GREATEST_LOSS
}

/// Moduli without a unit are in the experiment's. If no solid is that stiff, they are in pascals, as
/// rheometers write them.
fn take_as_pascals(
    readings: &mut [Reading],
    columns: &Columns,
    units: &ModelUnits,
) -> Result<Option<SweepWarning>> {
    let peaks = peaks(readings.iter().map(|reading| &reading.point), units)?;
    let factor = Dimension::Stress.factor("Pa", &units.stress)?;
    if !is_too_stiff(peaks) || is_too_stiff(peaks.map(|peak| factor * peak)) {
        return Ok(None);
    }
    for Reading { point, .. } in readings {
        point.moduli = point.moduli.map(|modulus| factor * modulus);
    }
    let (quantity, column) = &columns.0[0].values[0];
    let (column, key, unit) = (column.clone(), quantity.key(), units.stress.clone());
    Ok(Some(SweepWarning::PascalsGuessed { column, key, modulus: factor * peaks[0], unit }))
}

/// A warning if no solid has such moduli.
pub(super) fn implausibility(
    points: &[SweepPoint],
    units: &ModelUnits,
) -> Result<Option<SweepWarning>> {
    let peaks = peaks(points.iter(), units)?;
    let is_implausible = is_too_stiff(peaks) || peaks[0] < MODULI[0];
    Ok(is_implausible.then_some(SweepWarning::ImplausibleModulus { megapascals: peaks[0] / 1e6 }))
}
