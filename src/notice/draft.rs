//! What `init` guessed or left open.

use derive_more::Display;
use serde::Serialize;

use super::{Kind, Severity, key};

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum DraftWarning {
    #[display(
        "Check the boundaries, which were placed by the shape of the mesh or the names of the \
         forces."
    )]
    BoundariesGuessed,
    #[display("The frames are in pixels: set `pixel_size`.")]
    PixelSizeMissing,
    #[display("The frames hold no times: set `frame_rate`.")]
    FrameRateMissing,
    #[display("The force is in volts: set `scale`.")]
    ScaleMissing,
    #[display(
        "Check each curve's `mode`, `control` and `temperature`, which were guessed from its file."
    )]
    CurvesGuessed,
    #[display("{file} may hold several specimens. Check that {taken} is the right one.")]
    SpecimenGuessed { file: String, taken: String },
    #[display(
        "No displacement field was found, and a file that may hold one is not read: {cause}."
    )]
    FileNotRead { cause: String },
    #[display("It does not load yet: {cause}.")]
    DraftIncomplete { cause: String },
}

impl Kind for DraftWarning {
    const SEVERITY: Severity = Severity::Warning;

    fn place(&self) -> Option<String> {
        Some(match self {
            Self::PixelSizeMissing => key("displacements.pixel_size"),
            Self::SpecimenGuessed { file, .. } => file.clone(),
            Self::FrameRateMissing => key("displacements.frame_rate"),
            Self::ScaleMissing => key("forces.scale"),
            Self::BoundariesGuessed => key("boundary"),
            _ => return None,
        })
    }
}

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum DraftNote {
    #[display("Passed over {files}: {cause}.")]
    PassedOver { files: String, count: usize, cause: String },
}

impl Kind for DraftNote {
    const SEVERITY: Severity = Severity::Note;
}
