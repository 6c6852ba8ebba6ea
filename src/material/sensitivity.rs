//! Gauss-Newton's normal equations, from exact derivatives of the stress carried forward in time.
//!
//! All points advance through a few frames together, so only those rows of the Jacobian exist.

use faer::MatRef;
use rayon::prelude::*;

use super::batch::{CHUNK, gather};
use super::point::IN_PLANE;
use super::schedule::ScheduledStep;
use super::step::{Step, THICKNESS};
use super::walker::Walker;
use super::{Batch, Diverged, Law};
use crate::math::{Job, Real, Series, Tensor, add_product};

/// Frames to a window.
const WINDOW: usize = 4;
/// Fixed, so that the number of threads never changes a sum.
const TASKS: usize = 8;
/// A chunk's stresses: all its 11 components, then 22, then 12.
const WIDTH: usize = 3 * CHUNK;

impl Batch {
    /// `[J r]ᵀ [J r]`, where `r = weightsᵀ σ − target` and `J` is its derivative with respect to
    /// the law's parameters. `weights` has the stress's rows and a column for each row of `target`.
    pub fn normal_equations(
        &self,
        law: &Law,
        weights: &Series,
        target: &Series,
    ) -> Result<Series, Diverged> {
        self.instructions.run(Normal { batch: self, law, weights, target })
    }
}

/// One vector of points with the derivatives of its state.
struct Tracker<T> {
    walker: Walker<T>,
    strain: Vec<[T; 3]>,
    /// `∂q/∂θ` of each branch, parameter after parameter.
    viscous: Vec<Tensor<T, 4>>,
}

/// Space that the trackers of a task share.
struct Scratch<T> {
    /// In the specimen's axes, so that the many derivatives need no turning.
    step: Step<T, 4>,
    slopes: Vec<T>,
    /// `∂σ/∂θ`, then `σ`.
    stress: Vec<Tensor<T, 4>>,
    /// The same for a whole chunk: a row for each of those and each frame of the window.
    window: Vec<f64>,
}

impl<T: Real> Tracker<T> {
    /// Updates `viscous` and finds `∂σ/∂θ` for the step just solved.
    #[inline(always)]
    fn push_forward(&mut self, dt: f64, scratch: &mut Scratch<T>) {
        let Scratch { step, slopes, stress, .. } = scratch;
        step.strain = self.walker.strain;
        step.set_time_step(dt);
        for (branch, path) in step.branches.iter_mut().zip(&self.walker.branches) {
            branch.elastic = step.strain - path.viscous[0];
        }
        step.evaluate();
        step.linearise();
        let branches = step.branches.len();

        // What each parameter does directly, to the stress and to its own branch's flow.
        step.equilibrium.push_forward::<3>(slopes, stress);
        let mut first = step.equilibrium.parameter_count;
        for (index, branch) in step.branches.iter_mut().enumerate() {
            let interval = branch.interval;
            branch.energy.push_forward::<3>(slopes, &mut stress[first..]);
            for k in first..first + branch.energy.parameter_count {
                let flow = &mut self.viscous[k * branches + index];
                *flow = flow.plus(interval, &branch.dissipation.hessian.apply(&stress[k]));
            }
            first += branch.energy.parameter_count;
            branch.dissipation.push_forward::<6>(slopes, &mut stress[first..]);
            for k in first..first + branch.dissipation.parameter_count {
                let flow = &mut self.viscous[k * branches + index];
                *flow = flow.plus(interval, &stress[k]);
                stress[k] = Tensor::zero();
            }
            first += branch.dissipation.parameter_count;
        }

        // The springs answer, and then the thickness.
        let thickness_stiffness = step.thickness_stiffness();
        for k in 0..first {
            let viscous = &mut self.viscous[k * branches..][..branches];
            let mut change = stress[k];
            for (branch, viscous) in step.branches.iter().zip(viscous.iter_mut()) {
                *viscous = branch.jacobian.solve(*viscous);
                change = change - branch.energy.hessian.apply(viscous);
            }
            let thinning = change[THICKNESS] * step.thickness_compliance;
            stress[k] = change.minus(thinning, &thickness_stiffness);
            for (branch, viscous) in step.branches.iter().zip(viscous) {
                *viscous = viscous.plus(thinning, &branch.thickness_response);
                viscous[THICKNESS] -= thinning;
            }
        }
    }

    /// Takes the steps of a window, and writes its lanes from `column` on.
    #[inline(never)]
    fn cross(
        &mut self,
        steps: &[ScheduledStep],
        scratch: &mut Scratch<T>,
        column: usize,
    ) -> Result<(), Diverged> {
        T::vectorized(
            #[inline(always)]
            || {
                for scheduled in steps {
                    let last = scratch.stress.len() - 1;
                    scratch.stress[last] = self.walker.advance(scheduled, &self.strain)?;
                    self.push_forward(scheduled.dt, scratch);
                    let Some(frame) = scheduled.frame else { continue };
                    let rows = scratch.window.chunks_exact_mut(WINDOW * WIDTH);
                    for (stress, rows) in scratch.stress.iter().zip(rows) {
                        let row = &mut rows[frame % WINDOW * WIDTH + column..];
                        for i in 0..3 {
                            stress[IN_PLANE[i]].store(&mut row[i * CHUNK..]);
                        }
                    }
                }
                Ok(())
            },
        )
    }
}

/// A run of chunks, and its part of the window's Jacobian.
struct Task<T> {
    /// Each chunk's trackers, and its weights in the order of `Scratch::window`'s columns.
    chunks: Vec<(Vec<Tracker<T>>, Series)>,
    scratch: Scratch<T>,
    projected: Vec<f64>,
}

impl<T: Real> Task<T> {
    fn new(job: &Normal, chunks: &[usize], columns: usize) -> Self {
        let Normal { batch, law, weights, .. } = *job;
        let frames = batch.strain.steps();
        let zero = Tensor::zero();
        let chunk = |&chunk: &usize| {
            let rows = batch.strain.values().chunks(batch.chunk_length()).nth(chunk);
            let tracker = |rows: &[f64]| {
                let mut strain = vec![[T::zero(); 3]; frames];
                gather(rows, law.strain_factors(), &mut strain);
                let viscous = vec![zero; (columns - 1) * law.branches()];
                Tracker { walker: Walker::new(law), strain, viscous }
            };
            let ordered = Series::from_fn(WIDTH, weights.steps(), |row, field| {
                let (point, component) = (chunk * CHUNK + row % CHUNK, row / CHUNK);
                if point >= batch.points() {
                    return 0.0;
                }
                law.stress_factors()[component] * weights[(3 * point + component, field)]
            });
            (rows.unwrap_or_default().chunks(3 * T::LANES * frames).map(tracker).collect(), ordered)
        };
        Self {
            chunks: chunks.iter().map(chunk).collect(),
            scratch: Scratch {
                step: Step::new(law),
                slopes: vec![T::zero(); 3 * columns],
                stress: vec![zero; columns],
                window: vec![0.0; columns * WINDOW * WIDTH],
            },
            projected: vec![0.0; columns * WINDOW * weights.steps()],
        }
    }

    fn cross(&mut self, steps: &[ScheduledStep]) -> Result<(), Diverged> {
        self.projected.fill(0.0);
        for (trackers, weights) in &mut self.chunks {
            for (index, tracker) in trackers.iter_mut().enumerate() {
                tracker.cross(steps, &mut self.scratch, index * T::LANES)?;
            }
            let window = &self.scratch.window;
            let stress = MatRef::from_row_major_slice(window, window.len() / WIDTH, WIDTH);
            add_product(&mut self.projected, stress, weights.view());
        }
        Ok(())
    }
}

struct Normal<'a> {
    batch: &'a Batch,
    law: &'a Law,
    weights: &'a Series,
    target: &'a Series,
}

impl Job for Normal<'_> {
    type Output = Result<Series, Diverged>;

    fn run<T: Real>(self) -> Self::Output {
        let (schedule, fields) = (&self.batch.schedule, self.target.rows());
        let columns = self.law.parameters().len() + 1;
        let chunks: Vec<usize> = (0..self.batch.points().div_ceil(CHUNK)).collect();
        let runs = chunks.chunks(chunks.len().div_ceil(TASKS).max(4));
        let mut tasks: Vec<_> = runs.map(|run| Task::<T>::new(&self, run, columns)).collect();
        let mut normal = Series::zeros(columns, columns);
        for first in (0..schedule.frames()).step_by(WINDOW) {
            let end = schedule.frames().min(first + WINDOW);
            let steps = schedule.steps_to(first..end);
            tasks.par_iter_mut().try_for_each(|task| task.cross(steps))?;
            let mut window = Series::zeros(columns, WINDOW * fields);
            for task in &tasks {
                let sums = window.values_mut().iter_mut().zip(&task.projected);
                sums.for_each(|(sum, part)| *sum += part);
            }
            for (frame, residual) in
                (first..end).zip(window.row_mut(columns - 1).chunks_mut(fields))
            {
                (0..fields).for_each(|field| residual[field] -= self.target[(field, frame)]);
            }
            let filled = window.view().subcols(0, (end - first) * fields);
            add_product(normal.values_mut(), filled, filled.transpose());
        }
        Ok(normal)
    }
}
