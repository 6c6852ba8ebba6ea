//! Units of measurement and the conversions between them.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Those of an experiment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Units {
    pub length: String,
    pub force: String,
    pub time: String,
}

impl Default for Units {
    fn default() -> Self {
        Self { length: "mm".into(), force: "N".into(), time: "s".into() }
    }
}

/// Those of a law.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ModelUnits {
    pub stress: String,
    pub time: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dimension {
    Length,
    Force,
    Time,
    Stress,
}

/// The spellings of one unit, the usual one first, and its size in SI units.
type Unit = (&'static [&'static str], f64);

const INCH: f64 = 0.0254;
const POUND: f64 = 4.448_221_615_260_5;

const LENGTHS: &[Unit] = &[
    (&["mm", "millimeter", "millimetre", "millimeters", "millimetres", "мм"], 1e-3),
    (&["m", "meter", "metre", "meters", "metres"], 1.0),
    (&["cm"], 1e-2),
    (&["µm", "μm", "um", "micron", "microns"], 1e-6),
    (&["in", "inch", "inches"], INCH),
    (&["ft"], 12.0 * INCH),
];
const FORCES: &[Unit] = &[
    (&["N", "newton", "newtons", "Н"], 1.0),
    (&["kN", "kilonewton", "kilonewtons", "кН"], 1e3),
    (&["mN"], 1e-3),
    (&["MN"], 1e6),
    (&["µN", "μN", "uN"], 1e-6),
    (&["cN"], 1e-2),
    (&["daN"], 10.0),
    (&["lbf", "lb", "lbs", "pound", "pounds"], POUND),
    (&["kip", "kips"], 1e3 * POUND),
    (&["ozf", "oz"], POUND / 16.0),
    (&["kgf", "kp", "kg"], 9.806_65),
    (&["tf", "tonf"], 9806.65),
    (&["gf"], 9.806_65e-3),
    (&["dyn", "dyne", "dynes"], 1e-5),
];
const TIMES: &[Unit] = &[
    (&["s", "sec", "secs", "second", "seconds", "sek", "с"], 1.0),
    (&["ms", "msec", "millisecond", "milliseconds"], 1e-3),
    (&["µs", "μs", "us"], 1e-6),
    (&["min", "minute", "minutes"], 60.0),
    (&["h", "hr", "hour", "hours"], 3600.0),
    (&["d", "day", "days"], 86400.0),
];
const STRESSES: &[Unit] = &[
    (&["MPa"], 1e6),
    (&["Pa"], 1.0),
    (&["kPa"], 1e3),
    (&["GPa"], 1e9),
    (&["TPa"], 1e12),
    (&["psi"], POUND / (INCH * INCH)),
    (&["ksi"], 1e3 * POUND / (INCH * INCH)),
];

impl Dimension {
    const ALL: [Self; 4] = [Self::Length, Self::Force, Self::Time, Self::Stress];

    fn units(self) -> &'static [Unit] {
        match self {
            Self::Length => LENGTHS,
            Self::Force => FORCES,
            Self::Time => TIMES,
            Self::Stress => STRESSES,
        }
    }

    pub fn of(unit: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|dimension| dimension.size(unit).is_some())
    }

    /// Letter case counts only where it tells two units apart, as in mN and MN.
    fn find(self, unit: &str) -> Option<&'static Unit> {
        let unit = unit.trim();
        let exact = self.units().iter().find(|(names, _)| names.contains(&unit));
        exact.or_else(|| {
            let lower = unit.to_lowercase();
            let spelled = |(names, _): &&Unit| names.iter().any(|n| n.to_lowercase() == lower);
            let mut matches = self.units().iter().filter(spelled);
            matches.next().filter(|_| matches.next().is_none())
        })
    }

    /// The size of a unit in SI units. A stress may also be a quotient, such as `N/mm^2`.
    pub fn size(self, unit: &str) -> Option<f64> {
        self.find(unit).map(|&(_, size)| size).or_else(|| {
            let (force, area) = unit.split_once('/').filter(|_| self == Self::Stress)?;
            let length = ["^2", "²", "2"].iter().find_map(|power| area.strip_suffix(power))?;
            Some(Self::Force.size(force)? / Self::Length.size(length)?.powi(2))
        })
    }

    /// What a value in `from` is multiplied by to be in `to`; exactly 1 for the same unit.
    pub fn factor(self, from: &str, to: &str) -> Result<f64> {
        let size = |unit| self.size(unit).ok_or_else(|| self.unknown(unit));
        Ok(size(from)? / size(to)?)
    }

    /// The usual spelling of a unit.
    pub fn symbol(self, unit: &str) -> Result<&'static str> {
        self.find(unit).map(|(names, _)| names[0]).ok_or_else(|| self.unknown(unit))
    }

    fn unknown(self, unit: &str) -> Error {
        let known: Vec<_> = self.units().iter().map(|(names, _)| names[0]).collect();
        Error::input(format!("`{unit}` is not a known unit of {self}"))
            .remedy(format!("use one of {}", known.join(", ")))
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Length => "length",
            Self::Force => "force",
            Self::Time => "time",
            Self::Stress => "stress",
        })
    }
}

/// The size of a unit of strain.
pub(crate) fn ratio_size(unit: &str) -> Option<f64> {
    match unit.trim().to_lowercase().as_str() {
        "" | "-" | "1" | "strain" => Some(1.0),
        "%" | "percent" => Some(1e-2),
        "‰" => Some(1e-3),
        "µε" | "με" | "microstrain" => Some(1e-6),
        ratio => ratio.split_once('/').and_then(|(a, b)| Dimension::Length.factor(a, b).ok()),
    }
}

/// Whether two spellings are known to stand for different units.
pub(crate) fn disagree(one: &str, other: &str) -> bool {
    // What a unit measures, and its size.
    let meaning = |unit: &str| match unit.to_lowercase().as_str() {
        _ if let Some(dimension) = Dimension::of(unit) => {
            Some((dimension.to_string(), dimension.size(unit)?))
        }
        "" | "-" => None,
        _ if let Some(size) = ratio_size(unit) => Some(("ratio".into(), size)),
        _ if is_pixels(unit) => Some(("pixel".into(), 1.0)),
        volts if is_volts(unit) => {
            Some(("volt".into(), if volts.starts_with('m') { 1e-3 } else { 1.0 }))
        }
        "°c" | "degc" | "℃" => Some(("°c".into(), 1.0)),
        own @ ("hz" | "rad/s" | "°f" | "k") => Some((own.into(), 1.0)),
        _ => None,
    };
    meaning(one)
        .zip(meaning(other))
        .is_some_and(|(a, b)| a.0 != b.0 || (a.1 / b.1 - 1.0).abs() > 1e-9)
}

pub(crate) fn is_pixels(unit: &str) -> bool {
    ["pixel", "pixels", "px", "pix"].contains(&unit.to_lowercase().as_str())
}

pub(crate) fn is_volts(unit: &str) -> bool {
    ["v", "mv", "volt", "volts", "mv/v"].contains(&unit.to_lowercase().as_str())
}

impl Units {
    /// The same units in their usual spelling.
    pub fn checked(&self) -> Result<Self> {
        let symbol = |dimension: Dimension, unit| {
            let place = format!("key `units.{dimension}`");
            dimension.symbol(unit).map(str::to_owned).map_err(|error| error.at(place))
        };
        Ok(Self {
            length: symbol(Dimension::Length, &self.length)?,
            force: symbol(Dimension::Force, &self.force)?,
            time: symbol(Dimension::Time, &self.time)?,
        })
    }

    /// The units of a law trained on data in these units.
    pub fn model_units(&self) -> ModelUnits {
        let quotient = format!("{}/{}^2", self.force, self.length);
        let named = Dimension::Stress
            .size(&quotient)
            .and_then(|size| STRESSES.iter().find(|(_, other)| (size / other - 1.0).abs() < 1e-12));
        let stress = named.map_or(quotient, |(names, _)| names[0].to_owned());
        ModelUnits { stress, time: self.time.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stress_is_force_over_area() {
        for (force, length, stress) in [
            ("N", "mm", "MPa"),
            ("kN", "mm", "GPa"),
            ("N", "m", "Pa"),
            ("lbf", "in", "psi"),
            ("kN", "cm", "kN/cm^2"),
        ] {
            let units = Units { length: length.into(), force: force.into(), time: "s".into() };
            assert_eq!(units.model_units().stress, stress);
        }
        // NIST SP 811 gives seven digits.
        assert!((Dimension::Stress.factor("psi", "Pa").unwrap() - 6894.757).abs() < 1e-3);
        assert!((Dimension::Stress.factor("kN/cm²", "MPa").unwrap() - 10.0).abs() < 1e-12);
    }

    #[test]
    fn case_matters_only_where_it_tells_units_apart() {
        assert_eq!(Dimension::Force.size("KN"), Some(1e3));
        assert_eq!(Dimension::Force.size("mN"), Some(1e-3));
        assert_eq!(Dimension::Force.size("MN"), Some(1e6));
        assert_eq!(Dimension::Force.size("mn"), None);
    }
}
