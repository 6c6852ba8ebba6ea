//! Notices about the parts of a law: which the tests show, and which they cannot.

use derive_more::Display;
use serde::Serialize;

use super::{Kind, Severity};
use crate::text::{counted, percent, rounded, significant};

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum PartWarning {
    #[display(
        "The law has Mullins softening, as asked, but no test unloads, so its constants are guesses. Add a \
         test with cycles, or leave out `--mechanisms`."
    )]
    SofteningUndetermined,
    #[display(
        "The tests do not determine the softened curves: after a stretch of {}, the relaxed stress is uncertain by {} \
         of its peak. Unload from several stretches, and add a hold to tell softening from relaxation.",
        rounded(*stretch),
        percent(*share, 2)
    )]
    SofteningUncertain { stretch: f64, share: f64 },
    #[display(
        "The material may soften (Mullins effect): that would lower the misfit from {} to {}. Yield or a flaw of the \
         tests could do as much, so the law does not soften. Train with `--mechanisms mullins` too, and validate \
         both laws on another test.",
        percent(*without, 2),
        percent(*with, 2)
    )]
    SofteningPossible { with: f64, without: f64 },
    #[display(
        "The material seems to be a foam: its volume falls by {}. The law cannot show the plateau of \
         collapsing cells, so do not use it at such compression.",
        percent(*compaction, 2)
    )]
    FoamNotModelled { compaction: f64 },
}

impl Kind for PartWarning {
    const SEVERITY: Severity = Severity::Warning;
}

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum PartNote {
    #[display(
        "{}: after a stretch of {}, the spring has lost {} of its stiffness at rest. The law starts as virgin \
         material; `viscogap precondition` gives that of a part which has been stretched before.",
        if *as_asked { "The law has Mullins softening, as asked" } else { "The material softens (Mullins effect)" },
        rounded(*stretch),
        percent(*loss, 2)
    )]
    SofteningFound { stretch: f64, loss: f64, as_asked: bool },
    #[display(
        "The tests unload, and do not ask for Mullins softening, so the law has none. `--mechanisms mullins` \
         forces it."
    )]
    SofteningNotFound,
    #[display(
        "No test unloads, so Mullins softening cannot show, and the law has none. A filled rubber would be \
         softer than the law after its first stretch; a test with cycles would tell."
    )]
    SofteningUntested,
    #[display(
        "The spring is Ogden's, with {}. It follows the tested modes of stretch clearly better than a spring \
         that reads the invariants. Its stress grows as a stretch to the power {}, so stay within the tested range.",
        counted(*terms, "term", "terms"),
        significant(*steepest, 3)
    )]
    OgdenSpring { terms: usize, steepest: f64 },
}

impl Kind for PartNote {
    const SEVERITY: Severity = Severity::Note;
}
