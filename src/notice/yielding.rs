//! Notices about yield: where the material does, and what the tests cannot say of it.

use derive_more::Display;
use serde::Serialize;

use super::law::branches_stated;
use super::{Kind, Severity};
use crate::text::{counted, percent, rounded, significant};

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum YieldWarning {
    #[display(
        "The material may yield: that would change the misfit from {} to {}. Slow flow or a flaw of the tests could do \
         as much, so the law does not yield. A test that unloads to no force and then waits would tell, since only \
         yield leaves a lasting set. `--mechanisms yield` forces it.",
        percent(*without, 2),
        percent(*with, 2)
    )]
    YieldPossible { with: f64, without: f64 },
    #[display(
        "The material seems to yield, but networks without yield fit better: {} against {}. So the law imitates the \
         yield with dashpots. It has no yield stress, and is not to be trusted for unloading, for long times or for a \
         permanent set. Train with `--mechanisms yield` too, and validate both laws on another test.",
        percent(*without, 2),
        percent(*with, 2)
    )]
    YieldImitated { with: f64, without: f64 },
    #[display(
        "No test unloads, and a ramp alone cannot tell yield from slow flow or damage. Unload a specimen past its knee \
         and wait: after yield it comes back along its first slope and keeps a set, after slow flow it recovers, and \
         after damage it comes back to the origin. Until then, trust the law only for loading."
    )]
    YieldUnconfirmed,
    #[display(
        "The tests reach a strain of about {}, and so end before the proof stress. The law's yield is extrapolated; \
         load a specimen further.",
        percent(*strain, 2)
    )]
    YieldBeyondTests { strain: f64 },
    #[display(
        "No test {}, so the law assumes a proof stress in compression of {} times that in tension. Metals \
         have about 1, and polymers often 1.1 to 1.3. Add a curve in {}.",
        if *is_pulled { "compresses the material" } else { "pulls the material" },
        significant(*ratio, 3),
        if *is_pulled { "compression" } else { "tension" }
    )]
    AsymmetryUntested { ratio: f64, is_pulled: bool },
    #[display(
        "The material softens after its peak: in tension, the true stress falls by {} from a strain of {} on. That is \
         the material and no fault of the law. But strain then gathers in a band, so a simulation of it depends on the \
         size of the elements; check yours against a test.",
        percent(*drop, 2),
        percent(*strain, 2)
    )]
    SoftensAfterYield { drop: f64, strain: f64 },
}

impl Kind for YieldWarning {
    const SEVERITY: Severity = Severity::Warning;
}

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum YieldNote {
    #[display(
        "The law yields{}, with {}. Its hardening is {}. {}",
        if *as_asked { ", as asked" } else { "" },
        counted(*sliders, "slider", "sliders"),
        if *has_network { "a network" } else { "in closed form" },
        branches_stated(*branches, *branches_given)
    )]
    LawYields {
        sliders: usize,
        has_network: bool,
        as_asked: bool,
        branches: usize,
        branches_given: bool,
    },
    #[display(
        "In tension{}, Young's modulus is {} {unit}, and the material yields with a 0.2 % proof stress of {} {unit}{}.",
        if *rate > 0.0 { format!(" at a strain rate of {} per {time_unit}", rounded(*rate)) } else { String::new() },
        significant(*young, 4),
        significant(*proof_stress, 4),
        peak_stress.map_or(String::new(), |peak| format!(". The force peaks at {} {unit}, where a bar necks", significant(peak, 4)))
    )]
    YieldFound {
        rate: f64,
        young: f64,
        proof_stress: f64,
        peak_stress: Option<f64>,
        unit: String,
        time_unit: String,
    },
    #[display(
        "No test reverses its load, so the yield stress after a reversal (the Bauschinger effect) rests on the form of \
         the law. Cycles in tension and compression would fix it."
    )]
    ReversalUntested,
}

impl Kind for YieldNote {
    const SEVERITY: Severity = Severity::Note;
}
