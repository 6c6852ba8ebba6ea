//! Experiments from a program's own arrays.

use std::collections::HashMap;

use super::cloud::{Cloud, is_placed};
use super::{
    BoundarySetup, CameraClock, Experiment, FieldRepair, ForceChannel, ForceLog, Motion,
    NodalMotion, Numbers, PointMotion, Recording, Reference, Selection, Setup, Side, Signal,
    limits,
};
use crate::material::PlaneState;
use crate::math::Matrix;
use crate::mesh::{Element, Mesh};
use crate::notice::Notices;
use crate::units::Units;
use crate::{Error, Result};

/// Products of a few such numbers do not overflow.
const LARGEST: f64 = 1e30;

/// An edge of the specimen that carries a traction. All other edges are free.
#[derive(Debug, Clone)]
#[must_use]
pub struct Boundary {
    setup: BoundarySetup,
    force: Option<Vec<f64>>,
}

impl Boundary {
    /// A side of the outline, named after it.
    pub fn side(side: Side) -> Self {
        Self::new(side.name(), Selection::Side(side))
    }

    /// These nodes or points, counted from 0.
    pub fn nodes(name: &str, nodes: &[usize]) -> Self {
        let ids = nodes.iter().map(|&node| i64::try_from(node).unwrap_or(i64::MAX));
        Self::new(name, Selection::Ids(ids.collect()))
    }

    fn new(name: &str, nodes: Selection) -> Self {
        let name = name.to_owned();
        let setup = BoundarySetup { name, nodes, normal: None, has_force: false, width: None };
        Self { setup, force: None }
    }

    /// The measured resultant along the outward normal in each frame, tension positive. Without it
    /// the traction is unknown.
    pub fn force(mut self, force: &[f64]) -> Self {
        (self.force, self.setup.has_force) = (Some(force.to_vec()), true);
        self
    }

    /// The true width of the section, where the measured points stop short of the edges.
    pub fn width(mut self, width: f64) -> Self {
        self.setup.width = Some(width);
        self
    }

    /// The outward normal. Without it, it is found from the geometry.
    pub fn normal(mut self, normal: [f64; 2]) -> Self {
        self.setup.normal = Some(normal);
        self
    }
}

/// An [`Experiment`] that still needs its thickness and its boundaries. Faults in any of the
/// arrays are reported by [`build`](Self::build).
#[derive(Debug, Clone)]
#[must_use]
pub struct ExperimentBuilder {
    setup: Setup,
    motion: Result<Motion>,
    times: Vec<f64>,
    forces: Vec<Option<Vec<f64>>>,
}

impl Experiment {
    /// From points that a camera followed, on a grid or not, with y pointing up. They are mended,
    /// freed of rigid motion, joined to triangles and tared, as DIC exports are.
    ///
    /// `displacements[frame][point]` counts from the reference positions `points`, and is NaN where
    /// the point was lost. A point that never moves may have NaN for its position, and is left out.
    pub fn from_points(
        times: &[f64],
        points: &[[f64; 2]],
        displacements: &[impl AsRef<[[f64; 2]]>],
    ) -> ExperimentBuilder {
        ExperimentBuilder::new(times, Motion::of_points(times, points, displacements))
    }

    /// From displacements at the nodes of a mesh, which are taken exactly as they stand.
    ///
    /// An element lists 3 or 4 corners, or 3 corners and then 3 mid-side nodes, counted from 0.
    /// `displacements[frame][node]` counts from the reference positions `nodes`.
    pub fn from_mesh(
        times: &[f64],
        nodes: &[[f64; 2]],
        elements: &[impl AsRef<[usize]>],
        displacements: &[impl AsRef<[[f64; 2]]>],
    ) -> ExperimentBuilder {
        ExperimentBuilder::new(times, Motion::of_mesh(times, nodes, elements, displacements))
            .substeps(1)
    }
}

impl Motion {
    pub fn of_points(
        times: &[f64],
        points: &[[f64; 2]],
        displacements: &[impl AsRef<[[f64; 2]]>],
    ) -> Result<Self> {
        check_motion(times, ("points", points), displacements, true)?;
        let clock =
            CameraClock { times: times.to_vec(), is_shared: false, common_signals: Vec::new() };
        Ok(Self::Points(PointMotion {
            cloud: Cloud::plane(points, displacements),
            clock,
            frame_names: (0..times.len()).map(|frame| format!("frame {frame}")).collect(),
            reference: Some(Reference::First),
            y_down: Some(false),
            usually_y_down: false,
            mesh: None,
        }))
    }

    pub fn of_mesh(
        times: &[f64],
        nodes: &[[f64; 2]],
        elements: &[impl AsRef<[usize]>],
        displacements: &[impl AsRef<[[f64; 2]]>],
    ) -> Result<Self> {
        check_motion(times, ("nodes", nodes), displacements, false)?;
        let value = |row: usize, frame: usize| displacements[frame].as_ref()[row / 2][row % 2];
        Ok(Self::Nodal(NodalMotion {
            mesh: mesh(nodes, elements)?,
            times: times.to_vec(),
            displacements: Matrix::from_fn(2 * nodes.len(), times.len(), value),
        }))
    }
}

impl ExperimentBuilder {
    fn new(times: &[f64], motion: Result<Motion>) -> Self {
        let setup =
            Setup { name: "experiment".to_owned(), counts_from_zero: true, ..Setup::default() };
        Self { setup, motion, times: times.to_vec(), forces: Vec::new() }
    }

    /// The specimen's thickness, which must be given.
    pub fn thickness(mut self, thickness: f64) -> Self {
        self.setup.thickness = thickness;
        self
    }

    /// The true width of the narrowest section, where the measured points stop short of the edges.
    pub fn width(mut self, width: f64) -> Self {
        self.setup.width = Some(width);
        self
    }

    /// Whether a single camera may have added a dilatation to the displacements, which training then looks
    /// for. By default it may, unless they are nodal and free of noise.
    pub fn apparent_dilatation(mut self, may_dilate: bool) -> Self {
        self.setup.may_dilate = Some(may_dilate);
        self
    }

    /// Adds a boundary. At least one must have a force.
    pub fn boundary(mut self, boundary: Boundary) -> Self {
        self.setup.boundaries.push(boundary.setup);
        self.forces.push(boundary.force);
        self
    }

    /// The name under which results list the test.
    pub fn name(mut self, name: &str) -> Self {
        self.setup.name = name.to_owned();
        self
    }

    /// The units of all numbers, and so of a law trained on them; by default mm, N and s.
    pub fn units(mut self, length: &str, force: &str, time: &str) -> Self {
        self.setup.units = Units { length: length.into(), force: force.into(), time: time.into() };
        self
    }

    /// Time steps between two frames; by default 1 on a mesh, and 4 to 32 for points.
    pub fn substeps(mut self, substeps: usize) -> Self {
        self.setup.substeps = Some(i64::try_from(substeps).unwrap_or(i64::MAX));
        self
    }

    /// The specimen cannot change its thickness. By default it is free to, in plane stress.
    pub fn plane_strain(mut self) -> Self {
        self.setup.state = PlaneState::PlaneStrain;
        self
    }

    /// Leaves out the frames before this time.
    pub fn start(mut self, time: f64) -> Self {
        self.setup.start = Some(time);
        self
    }

    /// Leaves out the frames after this time.
    pub fn end(mut self, time: f64) -> Self {
        self.setup.end = Some(time);
        self
    }

    /// Leaves out these frames, counted from 0.
    pub fn exclude_frames(mut self, frames: impl IntoIterator<Item = usize>) -> Self {
        // One frame more than there are is enough to refuse an endless range.
        let frames = frames.into_iter().take(self.times.len() + 1);
        self.setup.excluded.extend(frames.map(Numbers::One));
        self
    }

    /// A factor on the test's squared residuals, against those of other tests; by default 1.
    pub fn weight(mut self, weight: f64) -> Self {
        self.setup.weight = Some(weight);
        self
    }

    /// Names the specimen. Tests with the same name share a level; by default each has a specimen of its own.
    pub fn specimen(mut self, name: &str) -> Self {
        self.setup.specimen = Some(name.to_owned());
        self
    }

    /// Asks for a repair, or forbids it. By default the data decides.
    pub fn repair(mut self, repair: FieldRepair, is_on: bool) -> Self {
        self.setup.repairs.set(repair, is_on);
        self
    }

    /// Forbids all repairs but those that [`repair`](Self::repair) asks for.
    pub fn without_repairs(mut self) -> Self {
        self.setup.repairs.turn_all_off();
        self
    }

    pub(crate) fn into_recording(self) -> Result<Recording> {
        let Self { mut setup, motion, times, forces } = self;
        let motion = motion?;
        setup.units = setup.units.checked()?;
        setup.check()?;
        let channel = |(boundary, force): (&BoundarySetup, Option<Vec<f64>>)| {
            let Some(values) = force else { return Ok(None) };
            let place = format!("boundary `{}`, force", boundary.name);
            check_length(&place, values.len(), times.len(), "frames")?;
            check_numbers(&values, false, |frame| format!("{place}[{frame}]"))?;
            let signal = Signal { times: times.clone(), values };
            Ok(Some(ForceChannel { column: boundary.name.clone(), signal }))
        };
        let channels = setup.boundaries.iter().zip(forces).map(channel).collect::<Result<_>>()?;
        let forces = ForceLog { file: None, times, channels, delay: Some(0.0), offset: None };
        Ok(Recording { setup, motion, forces, notices: Notices::default() })
    }
}

fn check_length(place: &str, length: usize, wanted: usize, of_what: &str) -> Result<()> {
    if length == wanted {
        return Ok(());
    }
    Err(Error::input(format!("there are {length} entries for {wanted} {of_what}"))
        .at(place)
        .remedy(format!("give one for each of the {of_what}")))
}

fn check_numbers(values: &[f64], may_be_lost: bool, place: impl Fn(usize) -> String) -> Result<()> {
    let is_sound = |value: &f64| value.abs() <= LARGEST || (may_be_lost && value.is_nan());
    let Some(index) = values.iter().position(|value| !is_sound(value)) else { return Ok(()) };
    Err(Error::input(format!("{:e} is out of range", values[index]))
        .at(place(index))
        .remedy("give a finite number, below 1e30 in size"))
}

fn check_motion(
    times: &[f64],
    (name, places): (&str, &[[f64; 2]]),
    displacements: &[impl AsRef<[[f64; 2]]>],
    may_be_lost: bool,
) -> Result<()> {
    for (name, count, least) in [("times", times.len(), 1), (name, places.len(), 3)] {
        if count < least {
            return Err(Error::input(format!("there are {count} entries"))
                .at(name)
                .remedy(format!("give at least {least}")));
        }
    }
    limits::FRAMES.check(times.len())?;
    limits::POINTS.check(places.len())?;
    limits::SAMPLES.check(times.len().saturating_mul(places.len()))?;
    check_numbers(times, false, |frame| format!("times[{frame}]"))?;
    if let Some(frame) = (1..times.len()).find(|&frame| times[frame] <= times[frame - 1]) {
        let cause = format!("{} does not come after {}", times[frame], times[frame - 1]);
        return Err(Error::input(cause)
            .at(format!("times[{frame}]"))
            .remedy("list each time once, in rising order"));
    }
    check_numbers(places.as_flattened(), may_be_lost, |index| format!("{name}[{}]", index / 2))?;
    check_length("displacements", displacements.len(), times.len(), "frames")?;
    for (frame, values) in displacements.iter().map(AsRef::as_ref).enumerate() {
        let place = format!("displacements[{frame}]");
        check_length(&place, values.len(), places.len(), name)?;
        check_numbers(values.as_flattened(), may_be_lost, |index| {
            format!("{place}[{}]", index / 2)
        })?;
    }

    if places.iter().filter(|place| is_placed(place)).count() < 3 {
        return Err(Error::input("fewer than 3 have a position").at(name).remedy("give more"));
    }
    // A point that moves must have a position.
    let moves = |point: usize| {
        let is_moved = |[u, v]: &[f64; 2]| u.abs() + v.abs() > 0.0;
        displacements.iter().any(|frame| is_moved(&frame.as_ref()[point]))
    };
    match (0..places.len()).find(|&point| !is_placed(&places[point]) && moves(point)) {
        Some(point) => Err(Error::input("the position is NaN, but the point has displacements")
            .at(format!("{name}[{point}]"))
            .remedy("give its position, or set its displacements to NaN")),
        None => Ok(()),
    }
}

fn mesh(nodes: &[[f64; 2]], elements: &[impl AsRef<[usize]>]) -> Result<Mesh> {
    let refuse = |index: usize, cause: String| Error::input(cause).at(format!("elements[{index}]"));
    let node_ids = (0..).take(nodes.len()).collect();
    let mut mesh = Mesh { nodes: nodes.to_vec(), node_ids, ..Mesh::default() };
    let mut seen = HashMap::new();
    for (index, members) in elements.iter().map(AsRef::as_ref).enumerate() {
        if let Some(node) = members.iter().find(|&&node| node >= nodes.len()) {
            return Err(refuse(index, format!("there is no node {node}"))
                .remedy(format!("count the nodes from 0 to {}", nodes.len() - 1)));
        }
        mesh.elements.push(Element::from_nodes(members).ok_or_else(|| {
            refuse(index, format!("it has {} nodes", members.len()))
                .remedy("an element has 3, 4 or 6")
        })?);
        let mut sorted = members.to_vec();
        sorted.sort_unstable();
        if let Some(twin) = seen.insert(sorted, index) {
            return Err(refuse(index, format!("it repeats element {twin}")).remedy("remove one"));
        }
    }
    if elements.is_empty() {
        return Err(Error::input("there are none").at("elements").remedy("use `from_points`"));
    }
    match mesh.first_flat_element() {
        Some(index) => Err(refuse(index, "it is flat or folded: it has no area".to_owned())
            .remedy("check the order and the positions of its nodes")),
        None => Ok(mesh),
    }
}
