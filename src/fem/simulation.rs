//! Solving a problem with a law and, in step with it, with a reference material.

use super::drawing::{brief, position_of_largest};
use super::linear::norm;
use super::record::{Compared, Differences, GripForce, Probe, SimulationRecord, StressPair};
use super::{ErrorSums, Problem, Solver};
use crate::Result;
use crate::material::drivers::Sample;
use crate::material::{Law, LoadRange};

/// Points in the figure of predicted against true stress.
const SCATTER_POINTS: usize = 3000;

/// Neither solve's history is kept, so memory does not grow with the number of frames.
pub(crate) struct Simulation<'a> {
    problem: &'a Problem,
    pub solvers: Compared<Solver<'a>>,
    /// The frame whose fields are drawn; by default that of the largest reactions.
    chosen_frame: Option<usize>,
    snapshot: Snapshot,
    probed_point: usize,
    travel: Vec<Vec<f64>>,
    courses: Compared<Vec<ProbedFrame>>,
    scatter: Vec<StressPair>,
    errors: Errors,
    /// How far the model has been strained, how fast and for how long.
    pub range: LoadRange,
    /// The model's, so far.
    pub largest_strain: f64,
    /// The model's, in the last frame.
    strains: Vec<[f64; 3]>,
}

#[derive(Default)]
struct Snapshot {
    frame: usize,
    reactions: f64,
    stress: Compared<Vec<[f64; 3]>>,
}

struct ProbedFrame {
    stress: [f64; 3],
    viscous_strains: Vec<[f64; 4]>,
    grip_forces: Vec<f64>,
}

#[derive(Default)]
struct Errors {
    stress: [ErrorSums; 3],
    viscous_strain: Option<ErrorSums>,
    displacement: ErrorSums,
    force: ErrorSums,
}

impl<'a> Simulation<'a> {
    /// The point nearest to `probe` is followed over time; by default, that nearest to the middle.
    pub fn new(
        problem: &'a Problem,
        laws: &Compared<Law>,
        frame: Option<usize>,
        probe: Option<[f64; 2]>,
    ) -> Self {
        let solvers = laws.map(|law| Solver::new(problem, law));
        let [x, y] = probe.unwrap_or_else(|| problem.middle());
        let points = solvers.predicted.assembly.points.iter();
        Self {
            problem,
            chosen_frame: frame,
            snapshot: Snapshot::default(),
            probed_point: position_of_largest(
                points.map(|point| -(point.position[0] - x).hypot(point.position[1] - y)),
            ),
            travel: Vec::new(),
            courses: solvers.map(|_| Vec::new()),
            scatter: Vec::new(),
            errors: Errors::default(),
            range: LoadRange::default(),
            largest_strain: 0.0,
            strains: vec![[0.0; 3]; solvers.predicted.assembly.points.len()],
            solvers,
        }
    }

    /// Solves up to the next frame.
    pub fn advance(&mut self) -> Result<()> {
        let Compared { predicted, reference } = &mut self.solvers;
        let (first, second) =
            rayon::join(|| predicted.advance(), || reference.as_mut().map(Solver::advance));
        first?;
        second.transpose().map_err(|error| error.at("the reference material"))?;

        let frame = self.travel.len();
        let leading = self.solvers.reference.as_ref().unwrap_or(&self.solvers.predicted);
        self.travel.push(self.problem.grip_travel(&leading.state.displacement));
        let reactions = norm(&leading.state.forces);
        if self.chosen_frame.map_or(reactions >= self.snapshot.reactions, |f| f == frame) {
            self.snapshot =
                Snapshot { frame, reactions, stress: self.solvers.map(Solver::stresses) };
        }
        let point = self.probed_point;
        let Compared { predicted, reference } = self.solvers.map(|solver| ProbedFrame {
            stress: solver.state.responses[point].stress,
            viscous_strains: (0..solver.branches)
                .map(|b| solver.viscous_strain(point, b))
                .collect(),
            grip_forces: solver.grip_forces(),
        });
        self.courses.predicted.push(predicted);
        self.courses.reference.iter_mut().zip(reference).for_each(|(all, one)| all.push(one));
        self.compare(frame);
        self.widen_range(frame);
        Ok(())
    }

    fn widen_range(&mut self, frame: usize) {
        let time = |frame: usize| self.problem.times[frame * self.problem.substeps];
        let (dt, elapsed) = (time(frame) - time(frame.saturating_sub(1)), time(frame) - time(0));
        let Solver { assembly, state, .. } = &self.solvers.predicted;
        let strains = assembly.strains(&state.displacement);
        let solid = |[a11, a22, a12]: [f64; 3]| [a11, a22, 0.0, a12, 0.0, 0.0];
        for ((&before, &now), response) in self.strains.iter().zip(&strains).zip(&state.responses) {
            let sample =
                Sample { strain: solid(now), stress: solid(response.stress), ..Sample::default() };
            self.range.include(&solid(before), &sample, dt, elapsed);
        }
        self.strains = strains;
        self.largest_strain = self.largest_strain.max(self.solvers.predicted.largest_strain());
    }

    fn compare(&mut self, frame: usize) {
        let Compared { predicted, reference: Some(reference) } = &self.solvers else { return };
        let errors = &mut self.errors;
        let (ours, theirs) = (&predicted.state, &reference.state);
        let points = ours.responses.len();
        for (a, b) in ours.responses.iter().zip(&theirs.responses) {
            (0..3).for_each(|i| errors.stress[i].add(a.stress[i], b.stress[i]));
        }
        for branch in (0..predicted.branches).filter(|_| predicted.branches == reference.branches) {
            let sums = errors.viscous_strain.get_or_insert_default();
            for point in 0..points {
                let [a, b] = [predicted, reference].map(|s| s.viscous_strain(point, branch));
                sums.add_all(&a, &b);
            }
        }
        errors.displacement.add_all(&ours.displacement, &theirs.displacement);
        errors.force.add_all(&predicted.grip_forces(), &reference.grip_forces());

        let frames = self.problem.times.len().div_ceil(self.problem.substeps);
        for sample in frame * SCATTER_POINTS / frames..(frame + 1) * SCATTER_POINTS / frames {
            // Multiples of the golden ratio spread evenly however many there are.
            let point = ((sample as f64 * 0.618_033_988_749_895).fract() * points as f64) as usize;
            let [predicted, reference] = [ours, theirs].map(|s| brief(s.responses[point].stress));
            self.scatter.push(StressPair { predicted, reference });
        }
    }

    /// After the last frame.
    pub fn into_record(self) -> SimulationRecord {
        let Self { problem, solvers, courses, errors, .. } = self;
        let forces = problem.grips.iter().enumerate().map(|(index, grip)| GripForce {
            grip: grip.name.clone(),
            force: courses.map(|frames| frames.iter().map(|f| f.grip_forces[index]).collect()),
        });
        let probe = Probe {
            position: solvers.predicted.assembly.points[self.probed_point].position,
            stress: courses.map(|frames| frames.iter().map(|frame| frame.stress).collect()),
            viscous_strain: courses.map(|frames| {
                let branch = |b: usize| frames.iter().map(|f| f.viscous_strains[b]).collect();
                (0..frames[0].viscous_strains.len()).map(branch).collect()
            }),
        };
        SimulationRecord {
            specimen: problem.drawing(&self.travel),
            step: self.snapshot.frame,
            // With all digits: six would hide the difference between two good laws.
            stress: self.snapshot.stress,
            probe,
            scatter: self.scatter,
            forces: forces.collect(),
            differences: solvers.reference.is_some().then(|| Differences {
                stress: ErrorSums::difference(&errors.stress),
                viscous_strain: errors.viscous_strain.map(|sums| ErrorSums::difference(&[sums])),
                displacement: ErrorSums::difference(&[errors.displacement]),
                force: ErrorSums::difference(&[errors.force]),
                r_squared: ErrorSums::r_squared(&errors.stress),
                component_r_squared: errors.stress.map(|sums| ErrorSums::r_squared(&[sums])),
            }),
            iterations: solvers.predicted.effort.iterations,
        }
    }
}
