//! Every note: what was read, mended or chosen.

use derive_more::Display;
use serde::Serialize;

use crate::text::{counted, percent, rounded, significant};

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum Note {
    // Reading files.
    #[display("Read from {source}: {columns}.")]
    ColumnsRead { source: String, columns: String },
    #[display("Of {file}, `{sheet}` was read, and not {others}.")]
    SheetChosen { file: String, sheet: String, others: String },
    #[display("Of the {sheets} sheets, {count} hold a field, and each is a frame.")]
    SheetsAsFrames { count: usize, sheets: usize },
    #[display(
        "In {file}, {} with other columns passed over, from line {line} on.",
        counted(*rows, "row", "rows") + if *rows == 1 { " was" } else { " were" }
    )]
    BlockPassedOver { file: String, line: usize, rows: usize },
    #[display(
        "In {file}, {} passed over as a remark, a summary or a row in a comment, from line {line} on.",
        counted(*count, "line was", "lines were")
    )]
    LinesPassedOver { file: String, count: usize, line: usize },
    #[display("In {file}, these are no arrays of real numbers, and were passed over: {variables}.")]
    VariablesPassedOver { file: String, variables: String },
    #[display("In {file}, columns without a unit go by the line `{line}`.")]
    UnitsFromHeader { file: String, line: String },
    #[display("The times of {file} follow from `X0` and `Delta_X`.")]
    TimesCounted { file: String },
    #[display(
        "The clock of {file} ticks only every {} {unit}, so readings that share a time stamp were spread evenly.",
        rounded(*step)
    )]
    StampsSpread { file: String, step: f64, unit: String },
    #[display("`{column}` is a stress, and was multiplied by a section of {} {unit}².", rounded(*area))]
    ForceFromStress { column: String, area: f64, unit: String },
    #[display("Left out of the mesh: {}.", counted(*count, &format!("{kind} element"), &format!("{kind} elements")))]
    ElementsLeftOut { count: usize, kind: &'static str },
    #[display("{} cut down to the corners.", counted(*count, "element of higher order was", "elements of higher order were"))]
    ElementsReduced { count: usize },
    #[display("{} defined more than once, and the last definition counts; the first is node {first}.", counted(*nodes, "node is", "nodes are"))]
    NodesRedefined { nodes: usize, first: i64 },
    #[display("Column `{column}` holds no numbers.")]
    ColumnWithoutNumbers { column: String },
    #[display(
        "No force was recognised; if a column holds one, name it in `force` of a [[boundary]]."
    )]
    NoForceColumn,
    #[display(
        "If this is a DIC export, name its columns in [displacements]: `columns = {{ x = …, y = \
         …, u = …, v = … }}`."
    )]
    MayBeField,
    #[display("The file names no unit; {program} usually writes {unit}.")]
    UsualUnit { program: &'static str, unit: &'static str },
    #[display("The file names no unit, so an experiment's [units] apply.")]
    NoUnit,
    #[display("The values are in pixels, so an experiment needs `pixel_size`.")]
    InPixels,
    #[display("The file holds {count} frames; this is the last.")]
    LastFrameShown { count: usize },
    #[display(
        "The frames were read as {program}, with {} positions.",
        if *deformed { "deformed" } else { "reference" }
    )]
    FramesRead { program: &'static str, deformed: bool },
    #[display(
        "Points that are marked as invalid or lack a value were left out: up to {points} in a frame."
    )]
    PointsInvalid { points: usize },
    #[display(
        "The displacements are each point's position less that in the first frame.{}",
        if *left_out > 0 { format!(" Points that this frame lacks were left out: up to {left_out}.") } else { String::new() }
    )]
    DisplacementsFromPositions { left_out: usize },
    #[display(
        "The positions show {}, so the displacements were summed to count from the first.",
        counted(*references, "new reference image", "new reference images")
    )]
    ReferenceFollowed { references: usize },
    #[display("The frame times come from {source}.")]
    FrameTimes { source: TimeSource },

    // Building an experiment.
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
         Give `offset` under [forces] to keep slack and toe.",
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

    // Building a curve or a sweep.
    #[display("{} left out, since a value is missing.", counted(*rows, "row is", "rows are"))]
    RowsIncomplete { rows: usize },
    #[display("The temperatures are taken from `{column}`.")]
    TemperatureColumn { column: String },
    #[display(
        "At rest the channels read a strain of {} and a stress of {} {unit}, which are subtracted.",
        rounded(*strain), rounded(*stress)
    )]
    CurveZeroed { strain: f64, stress: f64, unit: String },
    #[display(
        "The {rows} rows are averaged to {kept}: evenly along ramps, and by the logarithm of time in holds."
    )]
    CurveThinned { rows: usize, kept: usize },

    // Which law a training gave.
    #[display(
        "The law is stated at {} strain{}: the strains reach {}, and a small-strain theory holds to about {}.",
        if *finite { "finite" } else { "small" },
        if *as_asked { ", as asked" } else { "" },
        percent(*strain, 3),
        percent(*limit, 1)
    )]
    KinematicsChosen { finite: bool, as_asked: bool, strain: f64, limit: f64 },
    #[display(
        "The law is nonlinear: the networks fit clearly better than any {}. {}",
        baseline_name(*finite),
        branches_stated(*branches, *branches_given)
    )]
    LawNonlinear { branches: usize, branches_given: bool, finite: bool },
    #[display(
        "The law is {}: no start found a {} that the data supports, so the networks hold the best {}. {}",
        if *finite { "classical" } else { "linear" },
        departure(*finite),
        baseline_name(*finite),
        branches_stated(*branches, *branches_given)
    )]
    LawLinear { branches: usize, branches_given: bool, finite: bool },
    #[display(
        "The networks hold the best {}, but a {} is not ruled out, since part \
         of the search for one failed or was cut short. {}",
        baseline_name(*finite),
        departure(*finite),
        branches_stated(*branches, *branches_given)
    )]
    LinearityUntested { branches: usize, branches_given: bool, finite: bool },
    #[display(
        "The networks hold the best {}, as asked; no {} law was tried. {}",
        baseline_name(*finite),
        if *finite { "other" } else { "nonlinear" },
        branches_stated(*branches, *branches_given)
    )]
    LinearAsAsked { branches: usize, branches_given: bool, finite: bool },
    #[display(
        "The trained networks are the law, as asked. They fit no clearly better than a {}, \
         which is the safer choice outside the calibrated range. {}",
        baseline_name(*finite),
        branches_stated(*branches, *branches_given)
    )]
    NetworksAsAsked { branches: usize, branches_given: bool, finite: bool },
    #[display("The law is linear, since DMA shows nothing else. {}", branches_stated(*branches, *branches_given))]
    LawOfSweeps { branches: usize, branches_given: bool },
    #[display(
        "The law without networks leaves little but noise, so {needed} of the {asked} starts were enough to \
         look for more."
    )]
    StartsLeftOut { needed: usize, asked: usize },
    #[display("The temperature shift that the data supports best is {form}.")]
    ShiftChosen { form: String },
    #[display(
        "The moduli are {factor:.3} times those that the other tests give. That factor is put down to \
         clamping, and the law follows the other tests."
    )]
    LevelFitted { factor: f64 },
    #[display("The bulk modulus is {} {unit} and does not relax, as asked.", rounded(*bulk))]
    BulkGiven { bulk: f64, unit: String },
    #[display(
        "The law is stable in the uniaxial, planar and equibiaxial tests at stretches from {} to {}.",
        rounded(*least),
        rounded(*greatest)
    )]
    Stable { least: f64, greatest: f64 },
    #[display(
        "The law is stable within its calibrated range, but not beyond: {}.",
        instability(mode, *stretch, *ellipticity)
    )]
    StabilityEnds { mode: String, stretch: f64, ellipticity: bool },
    #[display(
        "Relaxation much faster than the {} {unit} that the tests resolve cannot be seen, so the material \
         may be stiffer than the law under faster loading.",
        rounded(*interval)
    )]
    FastRelaxationUnseen { interval: f64, unit: String },

    // How a training ended.
    #[display(
        "Converged, at {}.",
        of_response(*misfit)
    )]
    Converged { misfit: f64 },
    #[display(
        "Converged at the noise floor: what remains, {}, is mostly random from frame to frame.",
        of_response(*misfit)
    )]
    NoiseFloor { misfit: f64 },
    #[display(
        "Stopped at the limit of iterations, at {} that was still falling slowly.",
        of_response(*misfit)
    )]
    OutOfBudget { misfit: f64 },
    #[display(
        "Stalled at {}: no step lowered it, though its gradient promises more.",
        of_response(*misfit)
    )]
    Stalled { misfit: f64 },
    #[display(
        "Broke down at {}: the material's Newton iteration or its derivatives failed beyond it.",
        of_response(*misfit)
    )]
    SearchFailed { misfit: f64 },
    #[display(
        "Interrupted at {}.",
        of_response(*misfit)
    )]
    SearchInterrupted { misfit: f64 },
    #[display(
        "The paper's protocol: {finished} of {starts} starts finished, and start {best} had the \
         lowest loss, {loss:.3e}{}.",
        first_frames.map_or(String::new(), |frames| format!(" on the first {frames} frames"))
    )]
    PaperProtocol {
        finished: usize,
        starts: usize,
        best: usize,
        loss: f64,
        first_frames: Option<usize>,
    },

    // The rig and the bands.
    #[display(
        "{boundaries} carry no measurable load ({} of the stress along them), and count as free edges.",
        percent(*traction, 1)
    )]
    SidesFree { boundaries: String, traction: f64 },
    #[display("The delay between the clocks was fitted with the law, and is under {} {unit}.", significant(*half_width, 1))]
    ClocksAgree { half_width: f64, unit: String },
    #[display(
        "The largest part of the band of Young's modulus, ±{}, comes from {source}; {remedy}.",
        percent(*half_width, 2)
    )]
    BandsMostlyFrom { source: String, half_width: f64, remedy: String },
    #[display("The bands leave out errors of: {sources}. State them under [tolerances].")]
    BandsLeaveOut { sources: String },

    // Using a law, and writing results.
    #[display(
        "The model file does not list its training data, so see for yourself that these tests are \
         new to the law."
    )]
    TrainingDataUnknown,
    #[display("no temperature is given, so the law's reference of {} °C is taken", rounded(*temperature))]
    ReferenceTemperature { temperature: f64 },
    #[display("The folder holds no run to resume, so a new one begins.")]
    NewRun,
    #[display("the earlier {file} is kept as {backup}")]
    FileKept { file: String, backup: String },
    #[display("the exported law takes temperatures in {unit}")]
    ExportTemperature { unit: String },
    #[display("On the card for {hosts}, stresses differ from the network's by up to {:.2} % {basis}.", 100.0 * error)]
    CardDistance { hosts: String, error: f64, basis: String },
    #[display(
        "{host} takes {to} terms, so the series of {from} is shortened. Its relaxation moduli differ by \
         up to {}.",
        percent(*error, 2)
    )]
    SeriesShortened { host: String, from: usize, to: usize, error: f64 },
    #[display(
        "The cards hold the nearest WLF equation, which misses the law's shift by up to {} decades \
         of time within the tested range.",
        significant(*decades, 2)
    )]
    ShiftApproximated { decades: f64 },
}

#[derive(Debug, Clone, Copy, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum TimeSource {
    #[display("the frames")]
    Frames,
    #[display("the frames, which go before `times` and `frame_rate`")]
    FramesOverKeys,
    #[display("the `times` file")]
    TimesFile,
    #[display("`frame_rate`")]
    FrameRate,
    #[display("the force table, which has a row for each frame")]
    ForceTable,
}

/// One number where all load cells read the same.
pub(super) fn readings_listed(readings: &[f64]) -> String {
    let read: Vec<_> = readings.iter().map(|&reading| rounded(reading)).collect();
    if read.iter().all(|one| *one == read[0]) { read[0].clone() } else { read.join(", ") }
}

pub(super) fn instability(mode: &str, stretch: f64, ellipticity: bool) -> String {
    let failure = if ellipticity { "it loses ellipticity" } else { "its force stops rising" };
    format!("in the {mode} test {failure} at a stretch of {}", rounded(stretch))
}

pub(super) fn baseline_name(is_finite: bool) -> &'static str {
    if is_finite { "classical hyper-viscoelastic law" } else { "linear law" }
}

fn departure(is_finite: bool) -> &'static str {
    if is_finite { "better shape" } else { "nonlinearity" }
}

fn branches_stated(count: usize, given: bool) -> String {
    let count = counted(count, "branch", "branches");
    if given { format!("It has {count}, as asked.") } else { format!("The data supports {count}.") }
}

fn of_response(misfit: f64) -> String {
    format!("a misfit of {misfit:.2e} of the measured response")
}

impl Note {
    /// In the words that errors use for a place.
    pub(super) fn place(&self) -> Option<String> {
        Some(match self {
            Self::BlockPassedOver { file, line, .. } | Self::LinesPassedOver { file, line, .. } => {
                format!("{file}, line {line}")
            }
            Self::ColumnWithoutNumbers { column }
            | Self::ForceFromStress { column, .. }
            | Self::DelayMeasured { column, .. } => {
                format!("column `{column}`")
            }
            Self::UnknownTraction { boundary, .. } => format!("boundary `{boundary}`"),
            Self::OffsetSubtracted { .. } | Self::SlackRemoved { .. } | Self::ToeRemoved { .. } => {
                "key `forces.offset`".to_owned()
            }
            Self::UnseenStrip { .. } => "key `width`".to_owned(),
            Self::DelayEstimated { .. } => "key `forces.delay`".to_owned(),
            Self::FileKept { file, .. }
            | Self::SheetChosen { file, .. }
            | Self::VariablesPassedOver { file, .. }
            | Self::UnitsFromHeader { file, .. }
            | Self::TimesCounted { file }
            | Self::StampsSpread { file, .. } => file.clone(),
            _ => return None,
        })
    }
}
