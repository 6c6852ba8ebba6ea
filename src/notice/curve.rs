//! Notices about the log of a curve: what was repaired, and what looks like a mistake.

use derive_more::Display;
use serde::Serialize;

use super::{Kind, Severity};
use crate::text::{counted, percent, rounded};

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum CurveWarning {
    #[display(
        "`{column}` has no unit and reaches {}, which is taken as {} %. If it is in per cent, write \
         [%] after its name, or set `column_units = {{ strain = \"%\" }}`.",
        rounded(*peak), rounded(100.0 * *peak)
    )]
    StrainMayBePerCent { column: String, peak: f64 },
    #[display(
        "Travel and force have opposite signs. The force is taken as it is, with tension positive, \
         and the travel is reversed (`repairs.sign`). If the test is in compression, set \
         `compression_positive = true`."
    )]
    TravelReversed,
    #[display(
        "At rest the force is {} of its peak. {}",
        percent(*share, 2),
        if *is_kept {
            "That is taken for a preload, and added back with the strain that it takes \
             (`repairs.preload`)."
        } else {
            "That is taken for the load cell's zero. If it is a preload, the law's stresses are \
             too low by as much: set `repairs = { preload = true }`."
        }
    )]
    Preload { share: f64, is_kept: bool },
    #[display(
        "The crosshead first moves by {} of the length without any force. That is taken for slack, \
         and the strain counts from where the force sets in (`repairs.slack_at_start`).",
        percent(strain.abs(), 2)
    )]
    SlackAtStart { strain: f64 },
    #[display(
        "{} the force stays near zero while the grips close in: the specimen is slack \
         or buckled. Such rows, {} of the curve, are left out (`repairs.slack`).",
        when(*time, unit), percent(*share, 2)
    )]
    SlackLeftOut { time: Option<f64>, unit: String, share: f64 },
    #[display(
        "{} the force is lost while the strain rises: the specimen broke or slipped. The \
         rest of the curve is left out (`repairs.break`).",
        when(*time, unit)
    )]
    BreakLeftOut { time: Option<f64>, unit: String },
    #[display(
        "The readings in {place} jump off the curve and straight back, as by a glitch of the logger. \
         {} left out (`repairs.spikes`).",
        counted(*rows, "row is", "rows are")
    )]
    SpikesLeftOut { place: String, rows: usize, first: usize },
    #[display(
        "{} the {channel} jumps to zero while the test goes on: the machine has set it to zero{}. What \
         it read before is added back (`repairs.reset`).",
        when(*time, unit), if *count > 1 { format!(", {count} times in all") } else { String::new() }
    )]
    ChannelReset { channel: String, time: Option<f64>, unit: String, count: usize },
    #[display(
        "{finding}. That is not certain, or would change much of the test, so the data is left as it \
         is. If it is so, set `repairs = {{ {repair} = true }}`; `false` ends this warning."
    )]
    RepairWithheld { repair: String, finding: String },
    #[display(
        "The curve starts under load, so the log lacks the loading. It is taken to have {} \
         (`repairs.late_start`). A slower loading would make the law too soft up to a few times {} \
         {unit}, and the bands are wider for that. Log from rest if you can. If the first readings \
         are only the channels' offsets, set `repairs = {{ zero = true }}`.",
        loading(*ramp, *wait, unit), rounded(*doubt)
    )]
    CurveStartsUnderLoad { ramp: f64, wait: f64, doubt: f64, unit: String },
    #[display(
        "The stress changes while the strain stands, but `rate` gives such a hold no time, so the law \
         will relax too fast. Name a column of `time` instead, or leave the hold out with `exclude`."
    )]
    HoldWithoutTime,
    #[display(
        "Stress and strain suggest a modulus near {} MPa, which no solid has. Check [units], `area` and \
         `length`, and state a column's unit as in `column_units = {{ stress = \"Pa\" }}`.",
        rounded(*megapascals)
    )]
    ImplausibleModulus { megapascals: f64 },
    #[display(
        "The lateral strain suggests a Poisson's ratio of {}, where solids have 0 to 0.5. Check that it \
         is negative where the specimen narrows, and state its unit as in \
         `column_units = {{ lateral = \"%\" }}`.",
        rounded(*poisson)
    )]
    ImplausibleLateralStrain { poisson: f64 },
    #[display(
        "{file} has no column of time, so it is taken as quasi-static: as the material's long-term \
         response. If you know its strain rate, give that as `rate`."
    )]
    RateGuessed { file: String },
    #[display(
        "{file} is named as a test in compression, and its load is positive. So it is taken to count \
         compression as positive: check `compression_positive`."
    )]
    SignGuessed { file: String },
}

/// The opening of a sentence about a row, whose time is unknown in a quasi-static test.
fn when(time: Option<f64>, unit: &str) -> String {
    time.map_or("Part way through,".to_owned(), |time| format!("At {} {unit}", rounded(time)))
}

fn loading(ramp: f64, wait: f64, unit: &str) -> String {
    match () {
        () if ramp > 0.0 => format!("begun {} {unit} before the first row", rounded(ramp)),
        () if wait > 0.0 => "come at once, at the clock's zero".to_owned(),
        () => "come at once, at the first row".to_owned(),
    }
}

impl CurveWarning {
    /// `finding` is a sentence without its full stop, and `repair` the switch that would act on it.
    pub fn withheld(repair: &str, finding: String) -> Self {
        Self::RepairWithheld { repair: repair.to_owned(), finding }
    }
}

impl Kind for CurveWarning {
    const SEVERITY: Severity = Severity::Warning;

    fn place(&self) -> Option<String> {
        Some(match self {
            Self::StrainMayBePerCent { column, .. } => format!("column `{column}`"),
            Self::SpikesLeftOut { place, .. } => place.clone(),
            Self::RepairWithheld { repair, .. } => format!("key `repairs.{repair}`"),
            Self::HoldWithoutTime => "key `rate`".to_owned(),
            Self::ImplausibleModulus { .. } => "key `column_units`".to_owned(),
            Self::ImplausibleLateralStrain { .. } => "key `lateral`".to_owned(),
            _ => return None,
        })
    }
}

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum CurveNote {
    #[display(
        "The curve starts with a toe of {} of strain, as when a specimen seats in its grips. The strain counts from \
         where the straight part meets zero stress (`repairs.toe`).",
        percent(strain.abs(), 2)
    )]
    ToeCompensated { strain: f64 },
    #[display(
        "At rest the channels read a strain of {} and a stress of {} {unit}, which are subtracted \
         (`repairs.zero`).",
        rounded(*strain), rounded(*stress)
    )]
    CurveZeroed { strain: f64, stress: f64, unit: String },
    #[display(
        "The {rows} rows are averaged to {kept}: evenly along ramps, and by the logarithm of time in holds \
         (`repairs.thinning`)."
    )]
    CurveThinned { rows: usize, kept: usize },
    #[display(
        "`{column}` counts compression as positive, so the curve is negated. \
         `compression_positive = false` keeps its signs."
    )]
    CompressionPositive { column: String },
}

impl Kind for CurveNote {
    const SEVERITY: Severity = Severity::Note;
}
