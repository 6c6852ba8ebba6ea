//! What the user states about a test, apart from its measurements.

use super::{FieldRepair, FieldTest, Numbers, Repairs, Rig, Side, Tolerances, checked_weight};
use crate::material::PlaneState;
use crate::math::Matrix;
use crate::mesh::Mesh;
use crate::notice::Notices;
use crate::text::rounded;
use crate::units::Units;
use crate::{Error, Result};

const MOST_SUBSTEPS: i64 = 1000;

/// Errors name its parts by their keys in the experiment file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Setup {
    pub name: String,
    pub units: Units,
    pub thickness: f64,
    /// Of the narrowest section.
    pub width: Option<f64>,
    pub tolerances: Tolerances,
    /// Whether the displacements may hold an apparent dilatation; `None` leaves it to the kind of data.
    pub may_dilate: Option<bool>,
    pub state: PlaneState,
    /// In °C.
    pub temperature: Option<f64>,
    /// Time steps between two frames; `None` leaves the choice to training.
    pub substeps: Option<i64>,
    /// Whether clocks of unknown delay are taken as they stand, and frames before the log left out.
    pub keeps_clocks: bool,
    /// The range of x and of y to keep, in the axes of the measurement.
    pub region: [Option<[f64; 2]>; 2],
    /// The times of the first and the last frame to use.
    pub start: Option<f64>,
    pub end: Option<f64>,
    /// The frames to leave out, by [`Self::frame_number`].
    pub excluded: Vec<Numbers>,
    /// Whether the test came as arrays, whose frames count from 0. Those of files count from 1.
    pub counts_from_zero: bool,
    pub repairs: Repairs<FieldRepair>,
    pub weight: Option<f64>,
    pub specimen: Option<String>,
    pub boundaries: Vec<BoundarySetup>,
}

#[derive(Debug, Clone)]
pub(crate) struct BoundarySetup {
    pub name: String,
    pub nodes: Selection,
    pub normal: Option<[f64; 2]>,
    pub has_force: bool,
    /// Of the whole section.
    pub width: Option<f64>,
}

#[derive(Debug, Clone)]
pub(crate) enum Selection {
    Side(Side),
    /// A named set of the mesh.
    Set(String),
    Ids(Vec<i64>),
}

impl BoundarySetup {
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(cause).at(format!("boundary `{}`", self.name))
    }

    pub fn side(&self) -> Option<Side> {
        match self.nodes {
            Selection::Side(side) => Some(side),
            Selection::Set(_) | Selection::Ids(_) => None,
        }
    }
}

pub(crate) fn check_substeps(substeps: Option<i64>) -> Result<()> {
    match substeps.filter(|count| !(1..=MOST_SUBSTEPS).contains(count)) {
        Some(count) => {
            Err(Error::of_key("substeps", format!("must be 1 to {MOST_SUBSTEPS}, not {count}")))
        }
        None => Ok(()),
    }
}

impl Setup {
    /// The checks that need no measurement.
    pub fn check(&self) -> Result<()> {
        Error::unless_positive("thickness", self.thickness)?;
        self.width.map_or(Ok(()), |width| Error::unless_positive("width", width))?;
        let widths = self.boundaries.iter().filter_map(|boundary| boundary.width);
        widths.clone().try_for_each(|width| Error::unless_positive("boundary.width", width))?;
        self.tolerances.check(self.thickness, widths.chain(self.width).reduce(f64::min))?;
        check_substeps(self.substeps)?;
        checked_weight(self.weight).map_err(|error| error.at("key `weight`"))?;
        if self.start.into_iter().chain(self.end).any(f64::is_nan) {
            return Err(Error::of_key("displacements", "`start` and `end` must be numbers"));
        }
        if self.region.iter().flatten().any(|[low, high]| low >= high) {
            return Err(Error::of_key("displacements.region", "a range must run from low to high"));
        }
        for (index, boundary) in self.boundaries.iter().enumerate() {
            if self.boundaries[..index].iter().any(|other| other.name == boundary.name) {
                return Err(boundary.error("duplicate name: two boundaries have it"));
            }
            if boundary.normal.is_some_and(|[x, y]| !x.hypot(y).is_normal()) {
                return Err(boundary.error("`normal` must be a direction, not zero"));
            }
        }
        if self.boundaries.iter().all(|boundary| !boundary.has_force) {
            let cause = "no boundary has a force, so nothing fixes the stiffness";
            return Err(Error::of_key("boundary", cause).remedy("give a boundary its `force`"));
        }
        Ok(())
    }

    /// The number of the frame at this `time`, as messages and `exclude` count: among all frames that were
    /// measured, whose times are `rising`.
    pub(super) fn frame_number(&self, rising: &[f64], time: f64) -> usize {
        rising.partition_point(|&other| other < time) + usize::from(!self.counts_from_zero)
    }

    pub(super) fn excludes(&self, rising: &[f64], time: f64) -> bool {
        self.excluded.iter().any(|numbers| numbers.contains(self.frame_number(rising, time)))
    }

    /// Of the frames at these rising `times`, those from `start` to `end` that are not excluded.
    pub(super) fn frames_to_use(&self, times: &[f64]) -> Result<Vec<usize>> {
        let [first, last] = [0, times.len() - 1].map(|at| self.frame_number(times, times[at]));
        let is_stray = |numbers: &&Numbers| !(first..=last).any(|own| numbers.contains(own));
        if let Some(numbers) = self.excluded.iter().find(is_stray) {
            return Err(Error::of_key("displacements.exclude", format!("{numbers} is no frame"))
                .remedy(format!("the frames count from {first} to {last}, in the order of time")));
        }
        let frames = times.partition_point(|&time| self.start.is_some_and(|start| time < start))
            ..times.partition_point(|&time| self.end.is_none_or(|end| time <= end));
        if frames.is_empty() {
            let [first, last] = [times[0], times[times.len() - 1]].map(rounded);
            return Err(Error::of_key("displacements", "no frame lies between `start` and `end`")
                .remedy(format!("the frames run from {first} to {last} {}", self.units.time)));
        }
        let kept: Vec<_> = frames.filter(|&frame| !self.excludes(times, times[frame])).collect();
        if kept.is_empty() {
            return Err(Error::of_key("displacements.exclude", "no frame is left")
                .remedy("exclude fewer frames"));
        }
        Ok(kept)
    }

    /// The experiment with this motion, as yet without boundaries.
    pub(super) fn experiment(
        &self,
        mesh: Mesh,
        times: Vec<f64>,
        displacements: Matrix,
    ) -> FieldTest {
        FieldTest {
            name: self.name.clone(),
            units: self.units.clone(),
            thickness: self.thickness,
            state: self.state,
            mesh,
            times,
            displacements,
            boundaries: Vec::new(),
            substeps: self.substeps.map(|count| count as usize),
            unseen_strip: None,
            synchronised: true,
            rig: Rig {
                may_dilate: self.may_dilate,
                width: self.width,
                boundary_widths: self.boundaries.iter().map(|boundary| boundary.width).collect(),
                tolerances: self.tolerances,
                weight: self.weight,
                specimen: self.specimen.clone(),
                ..Rig::default()
            },
            temperature: self.temperature,
            notices: Notices::default(),
        }
    }
}
