//! Notices about reading files: their tables, columns, units and clocks.

use derive_more::Display;
use serde::Serialize;

use super::{Kind, Severity, key};
use crate::text::{counted, rounded};

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum ReadingWarning {
    #[display("{cause}.")]
    BadCell { column: String, cause: String },
    #[display(
        "In {file}, `{line}` names no known unit. Write the units into the names of the columns, as in `Load [lbf]`."
    )]
    UnitsNotUnderstood { file: String, line: String },
    #[display(
        "The positions have no unit and are large whole numbers, so they may be pixels; if they \
         are, set `pixel_size` in [displacements]."
    )]
    PositionsMayBePixels,
    #[display("The frames are in {unit}, so `pixel_size` is not used.")]
    PixelSizeUnused { unit: &'static str },
    #[display(
        "The frames name no unit and are taken to be in {unit}, but {program} usually writes \
         {usual}; set `unit` in [displacements] to settle it."
    )]
    UnitAssumed { unit: String, program: &'static str, usual: &'static str },
    #[display(
        "The numbers in the file names skip images, and the frames are timed by those numbers; if \
         `frame_rate` counts files instead, list their `times`."
    )]
    ImagesSkipped,
    #[display("`{column}` is in volts; set `scale` in [forces] to the force per volt.")]
    ForceInVolts { column: String },
    #[display(
        "The force in `{column}` comes from an analogue input and reaches only {}, so it may be in volts, not \
         newtons; if it is, set `scale` in [forces] to the force per volt.",
        rounded(*peak)
    )]
    ForceMayBeVolts { column: String, peak: f64 },
    #[display("`{column}` is only {value} N; such channels often hold volts, not newtons.")]
    ChannelMayBeVolts { column: String, value: f64 },
    #[display(
        "`thickness` is still the placeholder that `init` wrote, so all stresses are off by the \
         true thickness in mm."
    )]
    ThicknessPlaceholder,
    #[display("In {file}, the step `{step}` was passed over: {cause}.")]
    StepNotRead { file: String, step: String, cause: String },
    #[display(
        "In {file}, `{step}` was read, and not {others}, though the columns are there too. Give \
         each test an entry of its own, and name it with `sheet`."
    )]
    StepGuessed { file: String, step: String, others: String },
    #[display(
        "In {file}, `{sheet}` is a master curve whose rows list several temperatures, and its title \
         names none. Set `temperature` to that of its reference."
    )]
    MasterCurveUnplaced { file: String, sheet: String },
}

impl Kind for ReadingWarning {
    const SEVERITY: Severity = Severity::Warning;

    fn place(&self) -> Option<String> {
        Some(match self {
            Self::BadCell { column, .. }
            | Self::ForceInVolts { column }
            | Self::ForceMayBeVolts { column, .. }
            | Self::ChannelMayBeVolts { column, .. } => format!("column `{column}`"),
            Self::PositionsMayBePixels | Self::PixelSizeUnused { .. } => {
                key("displacements.pixel_size")
            }
            Self::UnitsNotUnderstood { file, .. }
            | Self::StepNotRead { file, .. }
            | Self::StepGuessed { file, .. }
            | Self::MasterCurveUnplaced { file, .. } => file.clone(),
            Self::UnitAssumed { .. } => key("displacements.unit"),
            Self::ImagesSkipped => key("displacements.frame_rate"),
            Self::ThicknessPlaceholder => key("thickness"),
        })
    }
}

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum ReadingNote {
    #[display("Read from {source}: {columns}.")]
    ColumnsRead { source: String, columns: String },
    #[display("Of {file}, `{sheet}` was read, and not {others}.")]
    SheetChosen { file: String, sheet: String, others: String },
    #[display("Of the {sheets} sheets, {count} hold a field, and each is a frame.")]
    SheetsAsFrames { count: usize, sheets: usize },
    #[display(
        "In {file}, {} passed over, from line {line} on.",
        counted(*rows, "row with other columns was", "rows with other columns were")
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
        "The times of {file} start again with each block, so the blocks were taken to follow each other without a pause."
    )]
    BlocksChained { file: String },
    #[display(
        "In {file}, `{step}` begins where the step before it ends, so the two are one test, and its times count on."
    )]
    StepGoesOn { file: String, step: String },
    #[display("In {file}, the column `{column}` holds what the header of each step states.")]
    ColumnFromTitles { file: String, column: &'static str },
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
    #[display("{} left out, since a value is missing.", counted(*rows, "row is", "rows are"))]
    RowsIncomplete { rows: usize },
}

impl Kind for ReadingNote {
    const SEVERITY: Severity = Severity::Note;

    fn place(&self) -> Option<String> {
        Some(match self {
            Self::BlockPassedOver { file, line, .. } | Self::LinesPassedOver { file, line, .. } => {
                format!("{file}, line {line}")
            }
            Self::ColumnWithoutNumbers { column } | Self::ForceFromStress { column, .. } => {
                format!("column `{column}`")
            }
            Self::SheetChosen { file, .. }
            | Self::VariablesPassedOver { file, .. }
            | Self::UnitsFromHeader { file, .. }
            | Self::TimesCounted { file }
            | Self::BlocksChained { file }
            | Self::StepGoesOn { file, .. }
            | Self::ColumnFromTitles { file, .. }
            | Self::StampsSpread { file, .. } => file.clone(),
            _ => return None,
        })
    }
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
