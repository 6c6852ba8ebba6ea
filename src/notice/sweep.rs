//! Notices about sweeps (DMA, relaxation and creep) and the temperature shift.

use derive_more::Display;
use serde::Serialize;

use super::{Kind, Severity, key};
use crate::text::{counted, percent, rounded, significant};

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum SweepWarning {
    #[display(
        "The moduli are {factor:.2} times those that the other tests give, which is more than clamping \
         explains. Check the specimen's dimensions, the units and `mode`."
    )]
    LevelFarOff { factor: f64 },
    #[display(
        "The material is not thermorheologically simple: shifted in time, the sweeps of different \
         temperatures still differ by {} beyond their noise. The law is a compromise between them.",
        percent(*scatter, 2)
    )]
    NotThermorheologicallySimple { scatter: f64 },
    #[display("It states no temperature, and is taken to be at {} °C; give `temperature`.", rounded(*temperature))]
    TemperatureAssumed { temperature: f64 },

    // Reading a sweep.
    #[display(
        "At one frequency and temperature the storage modulus falls by {}, as in an amplitude sweep (the Payne effect). The law cannot \
         show that, and is too stiff at such amplitudes. {} left out as beyond the linear range (`repairs.linear_range`).",
        percent(*drop, 2),
        counted(*rows, "row is", "rows are")
    )]
    PayneEffect { drop: f64, rows: usize },
    #[display("In {place}, {cause}. {} left out.", counted(*rows, "row is", "rows are"))]
    RowsImpossible { place: String, rows: usize, first: usize, cause: String },
    #[display(
        "The readings in {place} lie far from those beside them. {} left out (`repairs.spikes`).",
        counted(*rows, "row is", "rows are")
    )]
    SpikesLeftOut { place: String, rows: usize, first: usize },
    #[display("{finding} Nothing was changed; `repairs = {{ {repair} = true }}` leaves them out.")]
    RepairWithheld { repair: &'static str, finding: String },
    #[display(
        "`{column}` states no unit, and in {unit} no solid would be that stiff. So the unit of stress is guessed to be \
         pascals, which makes the modulus up to {} MPa. State the unit of each column, as in \
         `column_units = {{ {key} = \"{}\" }}`.",
        significant(modulus / 1e6, 3),
        if *key == "compliance" { "1/Pa" } else { "Pa" }
    )]
    PascalsGuessed { column: String, key: &'static str, modulus: f64, unit: String },
    #[display(
        "The modulus reaches {} MPa, {}. Check whether the columns are in pascals, MPa or GPa, and state that with \
         `column_units`.",
        significant(*megapascals, 3),
        if *megapascals < 1.0 { "which is less than all but the softest gels have" } else { "and no solid is that stiff with such damping" }
    )]
    ImplausibleModulus { megapascals: f64 },
    #[display(
        "`{column}` states no unit, and its angles are small enough for radians. They are guessed to be degrees; settle it \
         with `column_units = {{ phase = \"deg\" }}` or `\"rad\"`."
    )]
    PhaseUnitGuessed { column: String },
    #[display(
        "By {evidence}, the test is in {mode}, but `mode` says otherwise and is followed. A wrong mode puts all moduli \
         off by a factor of nearly three."
    )]
    ModeContradicted { mode: &'static str, evidence: String },
    #[display(
        "`{taken}` is read, but not {} of that quantity, beginning with `{next}`. If the file holds several tests, \
         give each a table of its own, with its columns and its `temperature`.",
        counted(*count, "further column", "further columns")
    )]
    ColumnsUnread { taken: String, next: String, count: usize },
    #[display("{file} does not say all, so it is guessed that {guesses}.")]
    SweepGuessed { file: String, guesses: String },
    #[display(
        "Where both were measured, the sweeps in tension and in shear give a Poisson's ratio of {}; dense solids have 0 \
         to 0.5. Check each sweep's `mode`, its units and the specimens' dimensions.",
        significant(*poisson, 2)
    )]
    ImplausiblePoisson { poisson: f64 },

    // The shift.
    #[display(
        "All sweeps are at one frequency, so nothing checks how temperature trades against time. The shift follows only \
         from the loss modulus beside the fall of the storage modulus, and the law may be far off at other frequencies. \
         Add a ramp at another frequency, or give shift factors in [shift]."
    )]
    OneFrequency,
    #[display(
        "The reference of {} °C lies outside the tested {} to {} °C, so the times stated at it rest on an extrapolated shift.",
        rounded(*reference), rounded(*coldest), rounded(*warmest)
    )]
    ReferenceUntested { reference: f64, coldest: f64, warmest: f64 },
    #[display(
        "The shift factors rise with temperature, but warmth speeds relaxation up. They are taken to be 1/a(T), and are inverted."
    )]
    ShiftTableInverted,
    #[display(
        "The vertical shift factors in `{column}` are not used: the law's moduli do not depend on temperature."
    )]
    VerticalShiftIgnored { column: String },
    #[display(
        "The law's shift misses the given factors by up to {} decades of time. Only `--shift auto` and `smooth` follow any \
         table, and only where it falls with temperature.",
        significant(*decades, 2)
    )]
    ShiftTableMissed { decades: f64 },
    #[display(
        "A test is at {} °C, but the given shift factors cover {} to {} °C. They are extrapolated to it.",
        rounded(*temperature), rounded(*coldest), rounded(*warmest)
    )]
    BeyondShiftTable { temperature: f64, coldest: f64, warmest: f64 },
}

impl Kind for SweepWarning {
    const SEVERITY: Severity = Severity::Warning;

    fn place(&self) -> Option<String> {
        Some(match self {
            Self::TemperatureAssumed { .. } => key("temperature"),
            Self::RowsImpossible { place, .. } | Self::SpikesLeftOut { place, .. } => place.clone(),
            Self::RepairWithheld { repair, .. } => key(&format!("repairs.{repair}")),
            Self::PascalsGuessed { column, .. }
            | Self::PhaseUnitGuessed { column }
            | Self::VerticalShiftIgnored { column } => format!("column `{column}`"),
            Self::ColumnsUnread { next, .. } => format!("column `{next}`"),
            Self::ImplausibleModulus { .. } => key("column_units"),
            Self::ModeContradicted { .. } | Self::ImplausiblePoisson { .. } => key("mode"),
            Self::SweepGuessed { file, .. } => file.clone(),
            _ => return None,
        })
    }
}

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum SweepNote {
    #[display("The temperatures are taken from `{column}`.")]
    TemperatureColumn { column: String },
    #[display(
        "Only the first row of each isotherm has a temperature, which is taken for the rows below it."
    )]
    TemperaturesCarriedDown,
    #[display("The temperature shift is {form}.")]
    ShiftChosen { form: String },
    #[display(
        "The shift follows the given factors to {decades:.3} decades. It is not fitted, and the bands leave out its errors."
    )]
    ShiftGiven { decades: f64 },
    #[display("It states no temperature, and is taken to be at {} °C, where the given shift factor is one.", rounded(*temperature))]
    MasterTemperature { temperature: f64 },
    #[display(
        "It states no temperature, and is guessed to be at {} °C, since it lies on that isotherm of another sweep.",
        rounded(*temperature)
    )]
    MasterCurvePlaced { temperature: f64 },
    #[display("By {evidence}, the test is in {mode}.")]
    ModeRead { mode: &'static str, evidence: String },
    #[display(
        "`{column}` states no unit. It is taken to be in rad/s, as an angular frequency usually is."
    )]
    AngularFrequency { column: String },
    #[display("The frequency is {} Hz, by the line `{line}`.", rounded(*hertz))]
    FrequencyAbove { hertz: f64, line: String },
    #[display("{} left out, as `range` and `exclude` ask.", counted(*rows, "row is", "rows are"))]
    RowsExcluded { rows: usize },
    #[display(
        "A row at the time zero is left out, since moduli are compared over the logarithm of time."
    )]
    TimeZeroLeftOut,
    #[display(
        "The {rows} rows are averaged to {kept}, evenly in the logarithm of time. `repairs = {{ thinning = false }}` keeps all."
    )]
    SweepThinned { rows: usize, kept: usize },
    #[display(
        "The moduli are {factor:.3} times those that the other tests give. That factor is put down to \
         clamping, and the law follows the other tests."
    )]
    LevelFitted { factor: f64 },
}

impl Kind for SweepNote {
    const SEVERITY: Severity = Severity::Note;
}
