//! Quasi-static equilibrium in the plane: Newton's method in each time step, with damping and step cutting.

use super::Problem;
use super::assembly::Assembly;
use super::linear::{TangentSolver, add_scaled, norm};
use super::problem::NodalCourse;
use crate::material::{Law, PlanePoints, PointResponse};
use crate::mesh::span_of;
use crate::{Error, Result};

/// The force out of balance, as a share of the largest reactions so far.
const TOLERANCE: f64 = 1e-10;
/// A correction below this share of the specimen's size is rounding error.
const NEGLIGIBLE_CORRECTION: f64 = 1e-15;
const MOST_ITERATIONS: usize = 15;
const MOST_DAMPINGS: usize = 6;
/// A step is halved at most ten times.
const SHORTEST_SHARE: f64 = 1.0 / 1024.0;

pub(crate) struct Solver<'a> {
    problem: &'a Problem,
    pub assembly: Assembly<'a>,
    pub(super) material: PlanePoints,
    pub branches: usize,
    tangent: TangentSolver,
    steps_done: usize,
    /// The last converged state.
    pub state: State,
    /// The last change of the displacement, and the time that it took.
    last_increment: (Vec<f64>, f64),
    /// The largest norm of the internal forces so far.
    pub(super) force_scale: f64,
    pub effort: Effort,
    pub(super) most_iterations: usize,
}

/// Nodal vectors hold `x, y` of one node after the other.
#[derive(Default)]
pub(crate) struct State {
    pub displacement: Vec<f64>,
    /// Internal forces: the reactions and the loads, once converged.
    pub forces: Vec<f64>,
    /// One for each quadrature point.
    pub responses: Vec<PointResponse>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Effort {
    /// Newton iterations up to each frame from the one before, those of abandoned steps included.
    pub iterations: Vec<usize>,
    pub cuts: usize,
    /// The relative force out of balance before each iteration of the hardest step, and after it.
    pub residuals: Vec<f64>,
}

/// The loads at the end of a step.
struct Target {
    dt: f64,
    held: Vec<(usize, f64)>,
    loads: Vec<f64>,
}

impl<'a> Solver<'a> {
    pub fn new(problem: &'a Problem, law: &Law) -> Self {
        let assembly = Assembly::new(problem, law.kinematics);
        let rest = vec![0.0; 2 * problem.mesh.nodes.len()];
        let mut held = vec![false; rest.len()];
        problem.held.iter().for_each(|course| held[course.dof] = true);
        Self {
            problem,
            material: law.plane_points(problem.state, assembly.points.len()),
            branches: law.branches(),
            assembly,
            tangent: TangentSolver::new(held),
            steps_done: 0,
            state: State { displacement: rest.clone(), ..State::default() },
            last_increment: (rest, 0.0),
            force_scale: 0.0,
            effort: Effort::default(),
            most_iterations: MOST_ITERATIONS,
        }
    }

    /// Solves up to the next frame.
    pub fn advance(&mut self) -> Result<()> {
        self.advance_by_steps(|_| ())
    }

    /// The same, with a call after each step.
    pub fn advance_by_steps(&mut self, mut on_step: impl FnMut(&Self)) -> Result<()> {
        self.effort.iterations.push(0);
        let steps = if self.steps_done == 0 { 1 } else { self.problem.substeps };
        (0..steps).try_for_each(|_| self.step().map(|()| on_step(self)))
    }

    /// The resultant along each grip's outward normal.
    pub fn grip_forces(&self) -> Vec<f64> {
        self.problem.grips.iter().map(|grip| grip.outward_sum(&self.state.forces)).collect()
    }

    /// The mean over each element.
    pub fn stresses(&self) -> Vec<[f64; 3]> {
        self.assembly.element_means(|point| self.state.responses[point].stress)
    }

    /// The largest norm of the in-plane strain at any point.
    pub fn largest_strain(&self) -> f64 {
        let strains = self.assembly.strains(&self.state.displacement);
        let square = |[e11, e22, e12]: [f64; 3]| e11 * e11 + e22 * e22 + 2.0 * e12 * e12;
        strains.into_iter().map(square).fold(0.0, f64::max).sqrt()
    }

    pub fn viscous_strain(&self, point: usize, branch: usize) -> [f64; 4] {
        self.material.viscous_strain(point, branch)
    }

    pub fn factorisations(&self) -> usize {
        self.tangent.factorisations
    }

    fn step(&mut self) -> Result<()> {
        let (mut done, mut share) = (0.0, 1.0_f64);
        while done < 1.0 {
            share = share.min(1.0 - done);
            match self.equilibrate(&self.target(done + share, share)) {
                Ok(()) => (done, share) = (done + share, 2.0 * share),
                Err(_) if share > SHORTEST_SHARE => {
                    share /= 2.0;
                    self.effort.cuts += 1;
                    self.last_increment.1 = 0.0;
                }
                Err(cause) => {
                    let time = self.problem.times[self.steps_done];
                    return Err(Error::failure(format!(
                        "no equilibrium at time {time}, even in much shorter steps: {cause}"
                    ))
                    .remedy("lower the load, or check that the law is meant for such strains"));
                }
            }
        }
        self.steps_done += 1;
        Ok(())
    }

    /// The loads at `reached` of the current step, for a part of it that is `share` long.
    fn target(&self, reached: f64, share: f64) -> Target {
        let (now, before) = (self.steps_done, self.steps_done.checked_sub(1));
        let value = |course: &NodalCourse| {
            let start = before.map_or(0.0, |before| course.values[before]);
            (1.0 - reached) * start + reached * course.values[now]
        };
        let mut loads = vec![0.0; self.state.displacement.len()];
        self.problem.loaded.iter().for_each(|course| loads[course.dof] += value(course));
        let times = &self.problem.times;
        Target {
            dt: before.map_or(0.0, |before| share * (times[now] - times[before])),
            held: self.problem.held.iter().map(|course| (course.dof, value(course))).collect(),
            loads,
        }
    }

    /// Continues the last increment, unless the grips have stopped or turned.
    fn extrapolate(&self, target: &Target) -> Vec<f64> {
        let (increment, duration) = &self.last_increment;
        let mut guess = self.state.displacement.clone();
        let miss = |factor: f64| -> f64 {
            let gap = |&(dof, value): &(usize, f64)| value - guess[dof] - factor * increment[dof];
            target.held.iter().map(|held| gap(held).powi(2)).sum()
        };
        let factor = if *duration > 0.0 { (target.dt / duration).min(1.0) } else { 0.0 };
        if miss(factor) <= miss(0.0) {
            add_scaled(&mut guess, factor, increment);
        }
        guess
    }

    fn evaluate(&mut self, displacement: Vec<f64>, dt: f64) -> Result<State> {
        let gradients = self.assembly.gradients(&displacement);
        let responses = match &self.problem.anisotropy {
            None => self.material.trial(&gradients, dt)?.to_vec(),
            Some(sheet) => {
                let mapped: Vec<_> = gradients.into_iter().map(|each| sheet.map(each)).collect();
                self.material.trial(&mapped, dt)?.iter().map(|&law| sheet.pull_back(law)).collect()
            }
        };
        Ok(State { displacement, forces: self.assembly.forces(&responses), responses })
    }

    fn unbalanced(&self, forces: &[f64], target: &Target) -> Vec<f64> {
        self.tangent.clear_held(target.loads.iter().zip(forces).map(|(a, b)| a - b).collect())
    }

    fn equilibrate(&mut self, target: &Target) -> Result<()> {
        let negligible = NEGLIGIBLE_CORRECTION * span_of(&self.problem.mesh.nodes);
        let mut trial = self.evaluate(self.extrapolate(target), target.dt)?;
        let mut residuals = Vec::new();
        for iteration in 0.. {
            // What the grips still have to travel acts through the tangent. Moving their nodes
            // alone would strain the elements beside them far beyond the law's range.
            let mut change = vec![0.0; trial.displacement.len()];
            for &(dof, value) in &target.held {
                change[dof] = value - trial.displacement[dof];
            }
            let arrived = change.iter().all(|travel| travel.abs() <= negligible);
            let mut residual = self.unbalanced(&trial.forces, target);
            if !arrived {
                let push = self.assembly.force_change(&trial.responses, &change);
                add_scaled(&mut residual, -1.0, &self.tangent.clear_held(push));
            }
            let gap = norm(&residual);
            let scale = self.force_scale.max(norm(&trial.forces)).max(gap).max(f64::MIN_POSITIVE);
            residuals.push(gap / scale);
            if arrived && gap <= TOLERANCE * scale {
                break;
            }
            if iteration == self.most_iterations {
                return Err(Error::failure("Newton's method does not converge"));
            }
            self.effort.iterations.last_mut().into_iter().for_each(|count| *count += 1);
            // A linear solve as accurate as the residual is small keeps the convergence quadratic.
            let accuracy = (gap * (0.1 * gap / scale).min(1e-4)).max(0.1 * TOLERANCE * scale);
            let free = self.tangent.solve(&self.assembly, &trial.responses, &residual, accuracy)?;
            add_scaled(&mut change, 1.0, &free);
            if change.iter().all(|change| change.abs() <= negligible) {
                break;
            }
            let bound = if arrived { gap } else { f64::INFINITY };
            trial = self.damped(&trial, &change, target, bound)?;
        }
        if residuals.len() > self.effort.residuals.len() {
            self.effort.residuals = residuals;
        }
        self.material.commit();
        self.force_scale = self.force_scale.max(norm(&trial.forces));
        let mut increment = trial.displacement.clone();
        add_scaled(&mut increment, -1.0, &self.state.displacement);
        (self.state, self.last_increment) = (trial, (increment, target.dt));
        Ok(())
    }

    /// The longest part of `change` that leaves less than `bound` out of balance.
    fn damped(&mut self, from: &State, change: &[f64], to: &Target, bound: f64) -> Result<State> {
        let mut cause = Error::failure("no Newton step lowers the force out of balance");
        for halvings in 0..MOST_DAMPINGS {
            let mut displacement = from.displacement.clone();
            add_scaled(&mut displacement, 0.5_f64.powi(halvings as i32), change);
            match self.evaluate(displacement, to.dt) {
                Ok(trial) if norm(&self.unbalanced(&trial.forces, to)) < bound => return Ok(trial),
                Ok(_) => {}
                Err(error) => cause = error,
            }
        }
        Err(cause)
    }
}
