//! Every warning: what may make a result wrong.

use derive_more::Display;
use serde::Serialize;

use super::note::{baseline_name, instability, readings_listed};
use crate::text::{microstrain, percent, rounded, significant};

#[derive(Debug, Clone, Display, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[serde(tag = "code", content = "values", rename_all = "kebab-case")]
pub(crate) enum Warning {
    // Reading files.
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

    // What `init` leaves open.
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

    // Building an experiment.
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
        "Frames that have lost too many points were left out: {count}, the first of them {first}."
    )]
    FramesLost { count: usize, first: String },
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

    // Building a curve.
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

    // What failed in the search.
    #[display(
        "Start {start} broke down before its end, at weights for which the material's Newton \
         iteration or its derivatives failed. It competes with the weights that it had reached."
    )]
    StartBrokeDown { start: usize },
    #[display(
        "Start {start} was left out: the material's Newton iteration or its derivatives fail at \
         its weights. A better law may have been missed; try more `--starts` or another `--seed`."
    )]
    StartUnranked { start: usize },
    #[display(
        "Start {start} was among the best, but could not be refined: the material's \
         Newton iteration or its derivatives failed. A better law may have been missed; try more \
         `--starts` or another `--seed`."
    )]
    RefinementFailed { start: usize },
    #[display(
        "The search did not converge, and ended at a misfit of {}. A better law may \
         exist, and the bands do not allow for that; try more `--starts` or another `--seed`.",
        percent(*misfit, 2)
    )]
    NotConverged { misfit: f64 },
    #[display("The training was interrupted, and this is only the best law so far.")]
    Interrupted,
    #[display(
        "The uncertainty of the law could not be estimated. The curves have no bands, and nothing \
         was checked of what the data leaves undetermined, or of a delay between the clocks."
    )]
    NoUncertainty,
    #[display(
        "The networks fit clearly worse than the {}, with a misfit of {} against {}. \
         `--law auto` would choose that law.",
        baseline_name(*finite),
        percent(*networks, 2),
        percent(*linear, 2)
    )]
    NetworksFitWorse { networks: f64, linear: f64, finite: bool },

    // What the data does not determine, or the law does not fit.
    #[display(
        "The law does not fit: {} of the measured response remains unexplained by it and by random \
         noise. {}The material may yield (plasticity), suffer damage or be anisotropic, none of which \
         this law can show; or {}.",
        percent(*misfit, 2),
        poor_fit_hint(*paper_protocol, *linear_as_asked),
        if *full_field { POOR_FIELD } else { "the tests disagree. The report shows the fit of each" }
    )]
    PoorFit { misfit: f64, paper_protocol: bool, linear_as_asked: bool, full_field: bool },
    #[display(
        "One loaded frame does not determine any relaxation: the law holds only at the speed of \
         this test."
    )]
    SingleFrame,
    #[display(
        "One ramp does not determine long relaxation times or the long-term modulus, nor can it \
         tell viscous flow from plasticity. Trust the law only for loading of about this speed \
         and length ({} {unit}); add a hold and an unloading to the test.",
        rounded(*duration)
    )]
    SingleRamp { duration: f64, unit: String },
    #[display(
        "At small strains the law is still relaxing when the test ends after {} {unit}. The data \
         does not determine times beyond the test or the long-term modulus, and such slow flow \
         may be plasticity; a longer hold would tell.",
        rounded(*duration)
    )]
    StillRelaxing { duration: f64, unit: String },
    #[display(
        "At rest the law has only {} of the baseline's stiffness, and stiffens under load. \
         If the material is not known to do so, the specimen probably straightened or settled in \
         its grips at first: then the baseline gives the better small-strain moduli, and a test \
         from a small preload the better law.",
        percent(*share, 2)
    )]
    SoftAtRest { share: f64 },
    #[display(
        "The data does not determine Young's modulus at all times within the test: it is \
         uncertain by a factor of {factor:.2}. Load faster, hold longer, or lower the noise."
    )]
    YoungUndetermined { factor: f64 },
    #[display(
        "The data does not determine the bulk {}: it is uncertain by a factor of {factor:.2}. \
         That matters little in thin parts but much in confined ones; a biaxial test would help.",
        if *relaxes { "relaxation" } else { "modulus" }
    )]
    BulkUndetermined { factor: f64, relaxes: bool },
    #[display(
        "The material is incompressible as far as these tests can tell: plane stress shows almost \
         nothing of its bulk modulus. The law assumes {} {unit}, about {} times the \
         instantaneous shear modulus. That matters in confined parts, such as seals; if you know the \
         modulus, give `--bulk-modulus`.",
        rounded(*bulk),
        significant(*ratio, 2)
    )]
    BulkAssumed { bulk: f64, unit: String, ratio: f64 },
    #[display(
        "The material is nearly incompressible, and plane stress shows little of its bulk modulus. \
         The fit gives {} {unit}, {ratio:.0} times the instantaneous shear modulus, but small flaws of \
         the rig or of the fit move that far. It matters in confined parts, such as seals; if you \
         know the modulus, give `--bulk-modulus`.",
        rounded(*bulk)
    )]
    NearlyIncompressible { bulk: f64, unit: String, ratio: f64 },
    #[display(
        "The law is unstable within its calibrated range: {}. A simulation may neck, localise \
         or fail to converge from there on.",
        instability(mode, *stretch, *ellipticity)
    )]
    Unstable { mode: String, stretch: f64, ellipticity: bool },
    #[display(
        "The delay between the clocks of camera and machine is unknown, and this test cannot tell it from \
         viscosity. The bands allow for it, with {} of Young's modulus. If it is known, give `delay` under \
         [forces], even as 0.",
        percent(*change, 2)
    )]
    DelayUnknown { change: f64 },
    #[display(
        "The clocks differ: the log's is the camera's plus {} ± {} {unit}. That was fitted with the law. \
         Relaxation much faster than the frames would look the same, so give `delay` under [forces] if it is known.",
        significant(*delay, 3), significant(*half_width, 1)
    )]
    DelayFitted { delay: f64, half_width: f64, unit: String },
    #[display(
        "The specimen seems to move towards or away from the camera under load, which adds an apparent strain of up to {}. \
         That was fitted with the law and taken out; it would have changed Young's modulus by {}. Two cameras or a \
         telecentric lens avoid it.",
        microstrain(*strain, *half_width), percent(change.abs(), 2)
    )]
    OutOfPlaneMotion { strain: f64, half_width: f64, change: f64 },
    #[display(
        "The images seem to drift in scale, as when a camera warms up, by an apparent strain of up to {}. That was fitted \
         with the law and taken out; it would have changed Young's modulus by {}. Let the camera warm up first.",
        microstrain(*strain, *half_width), percent(change.abs(), 2)
    )]
    CameraDrift { strain: f64, half_width: f64, change: f64 },
    #[display(
        "This test cannot tell motion towards a single camera from the bulk modulus, and no plain \
         bar can. None is assumed, and the bands allow for it, with {} of Young's modulus. If the rig has two cameras or \
         a telecentric lens, set `apparent_dilatation = false` in [displacements]; otherwise a hole, or less noise, would tell.",
        percent(*change, 2)
    )]
    DilatationUndetermined { change: f64 },
    #[display(
        "{boundaries} seem to carry an even traction of {} of the stress along them. An apparent dilatation looks \
         the same, and they were taken for free edges. If they are pressed or pulled, set `apparent_dilatation = \
         false` in [displacements].",
        percent(*traction, 2)
    )]
    SidesTakenAsFree { boundaries: String, traction: f64 },
    #[display(
        "The material is anisotropic: Young's modulus is greatest at {degrees:.0}° anticlockwise from x, and there \
         {ratio:.2} times its least. The law is isotropic, and holds the mean over all directions in the plane; its \
         bands reach the extremes."
    )]
    Anisotropic { ratio: f64, degrees: f64 },
    #[display(
        "The search for flaws of the rig failed or did not settle, so the law may have absorbed one. Look at the \
         fit of each test."
    )]
    RigUnsettled,
    #[display(
        "No test measures the change of volume, so the bulk modulus is assumed: {} {unit}, which does \
         not relax and makes Poisson's ratio {} at first. The bands allow for any ratio from 0.2 to \
         0.5. Measure the lateral strain, or give `--bulk-modulus`.",
        rounded(*bulk), significant(*poisson, 4)
    )]
    BulkUnmeasured { bulk: f64, unit: String, poisson: f64 },
    #[display(
        "All curves stretch the material in one way, which does not determine its response to others, \
         such as biaxial against uniaxial stretch. The law assumes that the second invariant matters \
         little, and the bands of the other modes are widened for that. Add a curve in another mode."
    )]
    OneModeOnly,
    #[display(
        "DMA shows only small strains, so the law is linear and calibrated to a strain of about {}. Its \
         level is that of the instrument, which clamping commonly puts several per cent off; the \
         bands leave that out. A curve or a full-field test would fix both.",
        percent(*strain, 1)
    )]
    SweepsOnly { strain: f64 },
    #[display(
        "The moduli are {factor:.2} times those that the other tests give, which is more than clamping \
         explains. Check the specimen's dimensions, the units and `mode`."
    )]
    LevelFarOff { factor: f64 },
    #[display(
        "The tests contradict each other. The law of all misses {missed}{}, yet a law of its own \
         fits each to {} or better. The specimens may differ, a dimension or a temperature may be \
         wrong, or the material may {}.",
        if others.is_empty() { String::new() } else { format!(" to follow {others}") },
        percent(*alone, 2),
        if *is_shifted { "not be thermorheologically simple" } else { "soften or yield" }
    )]
    TestsContradict { missed: String, others: String, alone: f64, is_shifted: bool },
    #[display(
        "The material is not thermorheologically simple: shifted in time, the sweeps of different \
         temperatures still differ by {} beyond their noise. The law is a compromise between them.",
        percent(*scatter, 2)
    )]
    NotThermorheologicallySimple { scatter: f64 },
    #[display("It states no temperature, and is taken to be at {} °C; give `temperature`.", rounded(*temperature))]
    TemperatureAssumed { temperature: f64 },

    // Using a law.
    #[display(
        "the {measure} reaches {value:.3e}{unit}, outside the calibrated range, which ends at \
         {limit:.3e}{unit}; the law extrapolates there"
    )]
    OutsideRange { measure: &'static str, value: f64, limit: f64, unit: String },
    #[display(
        "the temperature reaches {} °C, outside the calibrated range of {} to {} °C; the shift is \
         extrapolated there",
        rounded(*temperature), rounded(*coldest), rounded(*warmest)
    )]
    TemperatureOutsideRange { temperature: f64, coldest: f64, warmest: f64 },
    #[display(
        "the card for {hosts} misses the law by up to {}. See prony.md for the paths on which it \
         does better, or use --format abaqus or mfront",
        percent(*error, 2)
    )]
    CardFarOff { hosts: String, error: f64 },
    #[display(
        "The model file states no calibrated range, so it is not known whether the law \
         extrapolates."
    )]
    RangeUnknown,
    #[display(
        "The law does not predict this test: {}. The specimen may be of another material or at \
         another temperature, the law may be outside its range, or dimensions or units may be wrong.",
        prediction_error(*error, *misfit, *full_field)
    )]
    PoorPrediction { error: f64, misfit: f64, full_field: bool },
    #[display(
        "This test was among the training data, as `{name}`. A small error on it shows a fit, not \
         a prediction; validate on a test that the law has not seen."
    )]
    TrainedOnTest { name: String },
    #[display("point `{label}` has one row only; is it misspelt, or a summary row?")]
    StrayPoint { label: String },
    #[display("plane stress ignores e33, e13 and e23; --mode 3d prescribes them")]
    StrainsIgnored,
    #[display(
        "this law holds for small strains only; check the load and the units, or give [material] \
         `kinematics = \"finite\"`"
    )]
    RecipeStrainLarge { strain: f64 },

    // Writing results.
    #[display("The folder cannot be locked ({cause}), so see that no other run writes into it.")]
    FolderNotLocked { cause: String },
    #[display("no figure was drawn: {cause}, or give --out")]
    FigureNotDrawn { cause: String },
    #[display("only experiments and meshes are drawn")]
    NothingToDraw,
}

const POOR_FIELD: &str = "the specimen bends, its boundaries are described wrongly, or its frames are \
    increments (`reference` in [displacements]). Look at the \
    force fit and the map of the gap, and try the frames before yield alone";

fn prediction_error(error: f64, misfit: f64, full_field: bool) -> String {
    let [error, misfit] = [error, misfit].map(|share| percent(share, 2));
    if !full_field {
        return format!("it is off by {error}, and by {misfit} beyond random noise");
    }
    format!(
        "its force is off by {error}, and {misfit} of the forces' work is out of balance beyond random noise"
    )
}

fn poor_fit_hint(paper_protocol: bool, linear_as_asked: bool) -> &'static str {
    if paper_protocol {
        "Noise softens the law in the paper's protocol, so try the default one first. "
    } else if linear_as_asked {
        "The material may be nonlinear, so try without `--law linear` first. "
    } else {
        ""
    }
}

impl Warning {
    /// In the words that errors use for a place.
    pub(super) fn place(&self) -> Option<String> {
        let key = |key: &str| format!("key `{key}`");
        Some(match self {
            Self::BadCell { column, .. }
            | Self::ForceInVolts { column }
            | Self::ForceMayBeVolts { column, .. }
            | Self::ChannelMayBeVolts { column, .. }
            | Self::StrainMayBePerCent { column, .. }
            | Self::ForceZero { column } => format!("column `{column}`"),
            Self::CutTouchesBoundary { boundary, .. }
            | Self::WidthMismatch { boundary, .. }
            | Self::WidthMisleads { boundary, .. }
            | Self::StartsUnderLoad { boundary, .. } => format!("boundary `{boundary}`"),
            Self::StartBrokeDown { start }
            | Self::StartUnranked { start }
            | Self::RefinementFailed { start } => format!("start {start}"),
            Self::FramesLost { first, .. } => first.clone(),
            Self::StrayPoint { label } => format!("point `{label}`"),
            Self::OutsideRange { measure, .. } => (*measure).to_owned(),
            Self::PositionsMayBePixels | Self::PixelSizeUnused { .. } | Self::PixelSizeMissing => {
                key("displacements.pixel_size")
            }
            Self::UnitsNotUnderstood { file, .. } | Self::SpecimenGuessed { file, .. } => {
                file.clone()
            }
            Self::IncrementsSummed { .. }
            | Self::ReferenceChanged { .. }
            | Self::ReferenceDoubtful { .. }
            | Self::SummedAtLargeStrain { .. } => key("displacements.reference"),
            Self::CrackAssumed { .. } => key("mesh"),
            Self::UnitAssumed { .. } => key("displacements.unit"),
            Self::ImagesSkipped | Self::FrameRateMissing => key("displacements.frame_rate"),
            Self::ManyPointsLost | Self::LargeStrain { .. } | Self::NoDeformation => {
                key("displacements")
            }
            Self::ClocksStartApart { .. }
            | Self::FramesOutsideLog { .. }
            | Self::DelayFitted { .. }
            | Self::DelayUnknown { .. } => key("forces.delay"),
            Self::OutOfPlaneMotion { .. }
            | Self::CameraDrift { .. }
            | Self::DilatationUndetermined { .. }
            | Self::SidesTakenAsFree { .. } => key("displacements.apparent_dilatation"),
            Self::ScaleMissing | Self::ForceReversed => key("forces.scale"),
            Self::LargeOffset { .. } => key("forces.offset"),
            Self::ThicknessPlaceholder | Self::TooThick { .. } => key("thickness"),
            Self::BoundariesGuessed => key("boundary"),
            Self::TemperatureAssumed { .. } => key("temperature"),
            Self::WidthUnknown | Self::NarrowestMismatch { .. } => key("width"),
            Self::ImplausibleModulus { .. } => key("units"),
            _ => return None,
        })
    }
}
