//! Notices about the specimens, and about what to expect of a further test.

use derive_more::Display;
use serde::Serialize;

use super::{Kind, Severity};
use crate::text::{counted, percent};

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum SpecimenWarning {
    #[display(
        "The specimen `{specimen}` is {} {} than the mean, which is far more than the others differ. It moves the \
         law and the scatter. Check its dimensions, and leave it out if it was faulty.",
        percent((factor - 1.0).abs(), 2),
        if *factor > 1.0 { "stiffer" } else { "softer" }
    )]
    SpecimenFarOff { specimen: String, factor: f64 },
}

impl Kind for SpecimenWarning {
    const SEVERITY: Severity = Severity::Warning;
}

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum SpecimenNote {
    #[display(
        "The stresses of the {} scatter with a standard deviation of {}. The law is that of the mean specimen, and \
         its bands allow for how uncertain that mean is.",
        counted(*specimens, "specimen", "specimens"),
        percent(*scatter, 2)
    )]
    ScatterFound { scatter: f64, specimens: usize },
    #[display(
        "The scatter between specimens is unknown, and the bands leave it out: {}. Repeat a test on two more specimens.",
        if *specimens > 1 { "these tests cannot tell it from the law" } else { "there is only one" }
    )]
    ScatterUnknown { specimens: usize },
    #[display(
        "On a further test within the calibrated range, expect an error of about {}. {} left out of the fit in turn, and \
         then missed by {}.",
        percent(*error, 2),
        if *tests > 1 { "Each test was" } else { "Each part of the one test was" },
        percent(*left_out, 2)
    )]
    ErrorExpected { error: f64, left_out: f64, tests: usize },
}

impl Kind for SpecimenNote {
    const SEVERITY: Severity = Severity::Note;
}
