//! Notices about the log of a curve: what was repaired, and what looks like a mistake.

use derive_more::Display;
use serde::Serialize;

use super::{Kind, Severity};
use crate::text::{percent, rounded};

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum CurveWarning {
    #[display(
        "`{column}` has no unit and reaches {}, which is taken as {} %. If it is in per cent, write \
         [%] after its name.",
        rounded(*peak), rounded(100.0 * *peak)
    )]
    StrainMayBePerCent { column: String, peak: f64 },
    #[display(
        "Travel and force have opposite signs. The force is taken as it is, with tension positive, \
         and the travel is reversed."
    )]
    TravelReversed,
    #[display(
        "At rest the force is {} of its peak. {}",
        percent(*share, 2),
        if *is_kept {
            "It falls to zero once the specimen is slack, so that is a preload. It is \
             added back, with the strain that it takes."
        } else {
            "That is taken for the load cell's zero. If it is a preload, the law's stresses are \
             too low by as much."
        }
    )]
    Preload { share: f64, is_kept: bool },
    #[display(
        "The crosshead first moves by {} of the length without any force. That is taken for slack, \
         and the strain counts from where the force sets in.",
        percent(strain.abs(), 2)
    )]
    SlackAtStart { strain: f64 },
    #[display(
        "From {} {unit} on, the force stays near zero while the grips close in: the specimen is slack \
         or buckled. Such rows, {} of the curve, are left out.",
        rounded(*time), percent(*share, 2)
    )]
    SlackLeftOut { time: f64, unit: String, share: f64 },
    #[display(
        "At {} {unit} the force is lost while the strain rises: the specimen broke or slipped. The \
         rest of the curve is left out.",
        rounded(*time)
    )]
    BreakLeftOut { time: f64, unit: String },
}

impl Kind for CurveWarning {
    const SEVERITY: Severity = Severity::Warning;

    fn place(&self) -> Option<String> {
        Some(match self {
            Self::StrainMayBePerCent { column, .. } => format!("column `{column}`"),
            _ => return None,
        })
    }
}

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum CurveNote {
    #[display(
        "At rest the channels read a strain of {} and a stress of {} {unit}, which are subtracted.",
        rounded(*strain), rounded(*stress)
    )]
    CurveZeroed { strain: f64, stress: f64, unit: String },
    #[display(
        "The {rows} rows are averaged to {kept}: evenly along ramps, and by the logarithm of time in holds."
    )]
    CurveThinned { rows: usize, kept: usize },
}

impl Kind for CurveNote {
    const SEVERITY: Severity = Severity::Note;
}
