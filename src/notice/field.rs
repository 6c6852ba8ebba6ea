//! Notices about building a full-field test: what was mended, and what looks like a mistake.

use derive_more::Display;
use serde::Serialize;

use super::{Kind, Severity, key};
use crate::text::{counted, percent, rounded, significant};

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum FieldWarning {
    #[display(
        "The displacements seem to be increments from frame to frame, and were summed: that lowers the misfit of the \
         force from {} to {}. Set `reference = \"previous\"` in \
         [displacements] if so, and `reference = \"first\"` if they are totals.",
        percent(*misfit, 2), percent(*summed, 2)
    )]
    IncrementsSummed { misfit: f64, summed: f64 },
    #[display(
        "The displacements start again from zero while the force goes on, as when the reference image changes, so \
         these increments were summed. That lowers the misfit of the force from {} to {}. Set `reference = {times:?}` \
         in [displacements] if the frames at those times became the reference, and `reference = \"first\"` if none did.",
        percent(*misfit, 2), percent(*summed, 2)
    )]
    ReferenceChanged { times: Vec<f64>, misfit: f64, summed: f64 },
    #[display(
        "The force does not follow the displacements as a material's would: the misfit is {}, and {} if they are \
         summed as increments. They are taken as they stand. If frames count from the one before, or from a new \
         reference image, say so with `reference` in [displacements].",
        percent(*misfit, 2), percent(*summed, 2)
    )]
    ReferenceDoubtful { misfit: f64, summed: f64 },
    #[display(
        "The increments were summed point by point, to a strain of {}. That is right only if the program's points \
         move with the material. If they stay in place in the image, the strains are too low by up to {} of \
         themselves; export total displacements instead.",
        percent(*strain, 2), percent(strain / 2.0, 1)
    )]
    SummedAtLargeStrain { strain: f64 },
    #[display(
        "The mesh has doubled nodes, which act as a crack with free faces: {nodes}, the first of them node {first}. \
         If the specimen has no crack there, merge them."
    )]
    CrackAssumed { nodes: usize, first: i64 },
    #[display(
        "The camera's clock starts at {} {unit} and the machine's at {} {unit}. Both are taken to \
         have started together; set `delay` in [forces] if they did not.",
        rounded(*camera),
        rounded(*machine)
    )]
    ClocksStartApart { camera: f64, machine: f64, unit: String },
    #[display("Frames outside the times of the log were left out: {count}.")]
    FramesOutsideLog { count: usize },
    #[display(
        "Frames that have lost too many points were left out: {count}, the first of them {first}{}.",
        if first.starts_with("frame ") { String::new() } else { format!(" (frame {frame})") }
    )]
    FramesLost { count: usize, first: String, frame: usize },
    #[display(
        "From frame {frame} on, {} so far astray that elements collapse, and left out of all frames. The first \
         at x, y = {places}. If the specimen cracks or folds there, give `end` in [displacements].",
        counted(*points, "point is", "points are")
    )]
    StraysLeftOut { points: usize, frame: usize, places: String },
    #[display("Only `--kinematics small` can train on this test: {cause}.")]
    ElementInverted { cause: String },
    #[display(
        "The start looks like {}, but that would be {} of the test's travel, and a material that stiffens looks the \
         same. It is left as measured. Set `repairs = {{ {repair} = true }}` in [displacements] to take it out, or \
         `false` to keep it without this warning.",
        if *repair == "toe" { "a toe" } else { "slack" },
        percent(*share, 2)
    )]
    StartLeftAlone { repair: &'static str, share: f64 },
    #[display(
        "No toe was removed, though `repairs` asks for it: the first loading has no straight part of several \
         frames that meets zero force after the start."
    )]
    ToeNotFound,
    #[display(
        "Many points are lost or wrong; keep to the well-tracked part with `region` and `end` in \
         [displacements]."
    )]
    ManyPointsLost,
    #[display(
        "`{cut}` touches `{boundary}`, so part of that force may pass outside the mesh and the \
         material may seem too stiff; keep the whole width of the specimen."
    )]
    CutTouchesBoundary { cut: String, boundary: String },
    #[display(
        "The points of `{boundary}` span {} {unit}, but its `width` is {} {unit}. Check the \
         width, the side, and whether pixels were taken for {unit} (`pixel_size`).",
        rounded(*measured),
        rounded(*width)
    )]
    WidthMismatch { boundary: String, measured: f64, width: f64, unit: String },
    #[display(
        "The specimen is waisted: its points span {} {unit} at `{boundary}`, and {} {unit} where they are \
         narrowest. A boundary's `width` is that at the boundary, where it fixes the stresses less well. Give the \
         gauge's `width` at the top of the file instead.",
        rounded(*measured),
        rounded(*neck)
    )]
    WidthMisleads { boundary: String, measured: f64, neck: f64, unit: String },
    #[display(
        "The points span {} {unit} where they are narrowest, but `width` is {} {unit}. Check the width, \
         the sides, and whether pixels were taken for {unit} (`pixel_size`).",
        rounded(*measured),
        rounded(*width)
    )]
    NarrowestMismatch { measured: f64, width: f64, unit: String },
    #[display(
        "No `width` is given, so the measured points are taken to span the whole section. \
         If they stop short of the edges, the material will seem too stiff."
    )]
    WidthUnknown,
    #[display("The force `{column}` is zero in every frame.")]
    ForceZero { column: String },
    #[display(
        "The record starts under load, or the load cell has a large offset: it reads {} {unit} \
         where the displacements are zero. That was subtracted, which is right for an offset, and \
         for a preload only if it had long relaxed.",
        readings_listed(readings)
    )]
    LargeOffset { offset: f64, readings: Vec<f64>, unit: String },
    #[display(
        "The force seems reversed: it pulls while the specimen shortens, or pushes while it \
         lengthens. Tension is positive; set `scale = -1` in [forces], or check the sides and \
         normals of the boundaries."
    )]
    ForceReversed,
    #[display(
        "The strains reach {:.1} %, which is too large for a small-strain theory (up to about {} \
         %); use a finite-strain law (`train --kinematics finite`), or leave out the later frames with \
         `end` in [displacements].",
        100.0 * strain,
        100.0 * limit
    )]
    LargeStrain { strain: f64, limit: f64 },
    #[display(
        "The specimen is too thick for plane stress: {} {unit} at a width of {} {unit}. Check \
         `thickness`; beyond a third of the width, the surface does not tell the strain inside.",
        rounded(*thickness),
        rounded(*width)
    )]
    TooThick { thickness: f64, width: f64, unit: String },
    #[display(
        "The record starts under load: `{boundary}` carries {} {unit} in the first frame. How the \
         load got there is unknown, so relaxation may be misjudged; start recording before \
         loading.",
        rounded(*force)
    )]
    StartsUnderLoad { boundary: String, force: f64, unit: String },
    #[display("The specimen does not deform in any frame; check the displacements.")]
    NoDeformation,
    #[display(
        "Force and strain suggest a modulus near {} MPa, which no solid has. Check [units], and \
         whether pixels were taken for lengths or volts for newtons.",
        rounded(*megapascals)
    )]
    ImplausibleModulus { megapascals: f64 },
}

impl Kind for FieldWarning {
    const SEVERITY: Severity = Severity::Warning;

    fn place(&self) -> Option<String> {
        Some(match self {
            Self::ForceZero { column } => format!("column `{column}`"),
            Self::CutTouchesBoundary { boundary, .. }
            | Self::WidthMismatch { boundary, .. }
            | Self::WidthMisleads { boundary, .. }
            | Self::StartsUnderLoad { boundary, .. } => format!("boundary `{boundary}`"),
            Self::FramesLost { first, .. } => first.clone(),
            Self::IncrementsSummed { .. }
            | Self::ReferenceChanged { .. }
            | Self::ReferenceDoubtful { .. }
            | Self::SummedAtLargeStrain { .. } => key("displacements.reference"),
            Self::CrackAssumed { .. } => key("mesh"),
            Self::StraysLeftOut { frame, .. } => format!("frame {frame}"),
            Self::ElementInverted { .. } | Self::StartLeftAlone { .. } | Self::ToeNotFound => {
                key("displacements.repairs")
            }
            Self::ManyPointsLost | Self::LargeStrain { .. } | Self::NoDeformation => {
                key("displacements")
            }
            Self::ClocksStartApart { .. } | Self::FramesOutsideLog { .. } => key("forces.delay"),
            Self::ForceReversed => key("forces.scale"),
            Self::LargeOffset { .. } => key("forces.offset"),
            Self::TooThick { .. } => key("thickness"),
            Self::WidthUnknown | Self::NarrowestMismatch { .. } => key("width"),
            Self::ImplausibleModulus { .. } => key("units"),
        })
    }
}

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum FieldNote {
    #[display(
        "Displacements of exactly zero, at which the field jumps, were taken for masked: {} of {}.",
        counted(*values, "value", "values"), counted(*points, "point", "points")
    )]
    ZerosMasked { points: usize, values: usize },
    #[display(
        "The displacements were summed over {}, in which {mended} lost values and outliers were mended first.",
        counted(*references, "reference frame", "reference frames")
    )]
    DisplacementsSummed { references: usize, mended: usize },
    #[display("{} welded to others in the same place, which closes a seam.", counted(*nodes, "node was", "nodes were"))]
    NodesWelded { nodes: usize },
    #[display(
        "Doubled nodes that move apart are kept as a crack with free faces: {nodes}, the first of them node {first}."
    )]
    CrackKept { nodes: usize, first: i64 },
    #[display("The frames were put in the order of their times, not their names.")]
    FramesReordered,
    #[display(
        "The delay, the log's clock minus the camera's, is {} ± {standard_error:.0e} {unit}, \
         found by matching the camera's `{camera_column}` with the log's `{column}`.",
        (delay * 1e5).round() / 1e5
    )]
    DelayMeasured {
        delay: f64,
        standard_error: f64,
        unit: String,
        camera_column: String,
        column: String,
    },
    #[display(
        "The force follows the strain best if the log's clock is the camera's plus {} {unit}, so the log was \
         shifted by that. Training refines it; if the delay is known, give `delay` under [forces].",
        significant(*delay, 3)
    )]
    DelayEstimated { delay: f64, unit: String },
    #[display(
        "The specimen is tilted by {}° against the x-y plane, and was turned into it.",
        rounded(*degrees)
    )]
    TiltRemoved { degrees: f64 },
    #[display("The y axis of the frames points down, and was reversed.")]
    AxisReversed,
    #[display(
        "Of {points} points in {frames} frames, {filled} lost values were filled and {outliers} \
         outliers replaced from their neighbours; {left_out} points were left out as stray or \
         lost too often."
    )]
    PointsMended { points: usize, frames: usize, filled: usize, outliers: usize, left_out: usize },
    #[display(
        "Rigid motion of up to {} {unit} and {}° was removed.",
        rounded(*shift),
        rounded(*degrees)
    )]
    RigidMotionRemoved { shift: f64, unit: String, degrees: f64 },
    #[display(
        "The points lie {} {unit} apart and were joined to triangles; holes kept open: {holes}.",
        rounded(*spacing)
    )]
    PointsJoined { spacing: f64, unit: String, holes: usize },
    #[display("Steps in the outer rim were straightened at {points} points.")]
    RimStraightened { points: usize },
    #[display(
        "The points were mapped onto the mesh; {left_out} of its {elements} elements lie beyond \
         them and were left out."
    )]
    PointsMapped { left_out: usize, elements: usize },
    #[display("The {nodes} nodes of `{boundary}` carry an unknown traction.")]
    UnknownTraction { boundary: String, nodes: usize },
    #[display("A force offset of {} {unit} was subtracted.", readings_listed(readings))]
    OffsetSubtracted { offset: f64, readings: Vec<f64>, unit: String },
    #[display(
        "The unloaded reference frame was added at {} {unit}.",
        rounded(*time)
    )]
    ReferenceAdded { time: f64, unit: String },
    #[display(
        "The first {frames} frames are slack, within {} % of the peak force; the last of them is \
         the start, and their mean the zero of force and displacement.",
        100.0 * share
    )]
    SlackRemoved { frames: usize, share: f64 },
    #[display(
        "A toe was removed: the specimen first moved as far as {} {force_unit} would move it \
         later. The test now starts at {} {time_unit}, where its straight part meets zero force. \
         Set `repairs = {{ toe = false }}` in [displacements] to keep it.",
        rounded(*force),
        rounded(*start)
    )]
    ToeRemoved { force: f64, force_unit: String, start: f64, time_unit: String },
    #[display(
        "A strip of {} {unit} along each free edge is unseen.",
        rounded(*width)
    )]
    UnseenStrip { width: f64, unit: String },
    #[display(
        "The strains reach {}, beyond the {} of a small-strain theory, so training takes finite \
         strain. If the specimen was not stretched so far, check the unit of the displacements.",
        percent(*strain, 3),
        percent(*limit, 1)
    )]
    StrainsFinite { strain: f64, limit: f64 },
}

impl Kind for FieldNote {
    const SEVERITY: Severity = Severity::Note;

    fn place(&self) -> Option<String> {
        Some(match self {
            Self::DelayMeasured { column, .. } => {
                format!("column `{column}`")
            }
            Self::UnknownTraction { boundary, .. } => format!("boundary `{boundary}`"),
            Self::OffsetSubtracted { .. } | Self::SlackRemoved { .. } | Self::ToeRemoved { .. } => {
                "key `forces.offset`".to_owned()
            }
            Self::UnseenStrip { .. } => "key `width`".to_owned(),
            Self::DelayEstimated { .. } => "key `forces.delay`".to_owned(),
            _ => return None,
        })
    }
}

/// One number where all load cells read the same.
fn readings_listed(readings: &[f64]) -> String {
    let read: Vec<_> = readings.iter().map(|&reading| rounded(reading)).collect();
    if read.iter().all(|one| *one == read[0]) { read[0].clone() } else { read.join(", ") }
}
