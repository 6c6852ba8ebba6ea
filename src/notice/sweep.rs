//! Notices about DMA sweeps and the temperature shift.

use derive_more::Display;
use serde::Serialize;

use super::{Kind, Severity, key};
use crate::text::{percent, rounded};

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
}

impl Kind for SweepWarning {
    const SEVERITY: Severity = Severity::Warning;

    fn place(&self) -> Option<String> {
        Some(match self {
            Self::TemperatureAssumed { .. } => key("temperature"),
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
    #[display("The temperature shift that the data supports best is {form}.")]
    ShiftChosen { form: String },
    #[display(
        "The moduli are {factor:.3} times those that the other tests give. That factor is put down to \
         clamping, and the law follows the other tests."
    )]
    LevelFitted { factor: f64 },
}

impl Kind for SweepNote {
    const SEVERITY: Severity = Severity::Note;
}
