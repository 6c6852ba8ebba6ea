//! Gauss-Newton's normal equations, from exact derivatives of the stress carried forward in time.
//!
//! With the symbols of `adjoint.rs`, a change `δθ` of a parameter gives in each step
//!
//! ```text
//! δq = J⁻¹ (δq* + Δt D ∂A/∂θ δθ + Δt ∂²Φ*/∂A∂θ δθ)       δσ = ∂σ/∂θ δθ − Σ H δq
//! ```
//!
//! at fixed `ε₃₃`, which then follows from `δσ₃₃ = 0`.
//!
//! All points advance through a few frames together, so only those rows of the Jacobian exist.

use faer::MatRef;
use rayon::prelude::*;

use super::batch::{CHUNK, gather};

use super::history::HistoryIntegrator;
use super::schedule::ScheduledStep;
use super::step::{Step, THICKNESS};
use super::{Batch, Diverged, Kinematics, Law};
use crate::math::{Job, Matrix, Real, Tensor, add_product};

/// Frames to a window.
const WINDOW: usize = 4;
/// Fixed, so that the number of threads never changes a sum.
const TASKS: usize = 8;

impl<K: Kinematics> Batch<K> {
    /// `[J r]ᵀ [J r]`, where `r = weightsᵀ σ − target` and `J` is its derivative with respect to
    /// the law's parameters. `weights` has the stress's rows and a column for each row of `target`.
    pub fn normal_equations(
        &self,
        law: &Law,
        weights: &Matrix,
        target: &Matrix,
    ) -> Result<Matrix, Diverged> {
        self.instructions.run(NormalEquations { batch: self, law, weights, target })
    }
}

/// One vector of points with the derivatives of its state.
struct SensitivityIntegrator<T: Real, K: Kinematics> {
    integrator: HistoryIntegrator<T, K>,
    frames: Vec<K::Components<T>>,
    /// `∂q/∂θ` of each branch, parameter after parameter.
    viscous: Vec<Tensor<T, 4>>,
}

/// Space that the integrators of a task share.
struct Scratch<T> {
    /// In the specimen's axes, so that the many derivatives need no turning.
    step: Step<T, 4>,
    slopes: Vec<T>,
    /// `∂σ/∂θ`, then `σ`.
    stress: Vec<Tensor<T, 4>>,
    /// The same for a whole chunk: a row for each of those and each frame of the window. A row holds
    /// the first component of all points, then the second, and so on.
    window: Vec<f64>,
}

impl<T: Real, K: Kinematics> SensitivityIntegrator<T, K> {
    /// Updates `viscous` and finds `∂σ/∂θ` for the step just solved.
    #[inline(always)]
    fn push_forward(&mut self, dt: f64, scratch: &mut Scratch<T>) {
        let Scratch { step, slopes, stress, .. } = scratch;
        step.strain = self.integrator.strain;
        step.set_time_step(dt);
        for (branch, history) in step.branches.iter_mut().zip(&self.integrator.branches) {
            branch.elastic = step.strain - history.viscous[0];
        }
        step.evaluate();
        step.linearise();
        let branches = step.branches.len();

        let HistoryIntegrator { last_deformation, deformation, branches: histories, .. } =
            &self.integrator;
        for changes in self.viscous.chunks_exact_mut(branches.max(1)) {
            for (change, history) in changes.iter_mut().zip(histories) {
                let path = [last_deformation, deformation];
                *change = K::convect_change(path, &history.viscous[1], change);
            }
        }

        // The explicit terms: ∂σ/∂θ, and the right side δq* + Δt (D ∂A/∂θ + ∂²Φ*/∂A∂θ).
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

        // δq = J⁻¹ (right side) and δσ = ∂σ/∂θ − Σ H δq; then δε₃₃ = −`thinning` from δσ₃₃ = 0.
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
    fn advance_window(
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
                    scratch.stress[last] = self.integrator.advance(scheduled, &self.frames)?;
                    self.push_forward(scheduled.dt, scratch);
                    let Some(frame) = scheduled.frame else { continue };
                    let width = Batch::<K>::CHUNK_ROWS;
                    let rows = scratch.window.chunks_exact_mut(WINDOW * width);
                    for (stress, rows) in scratch.stress.iter().zip(rows) {
                        let row = &mut rows[frame % WINDOW * width + column..];
                        let stress = K::stress(&self.integrator.deformation, stress);
                        for i in 0..K::COMPONENTS.len() {
                            stress.as_ref()[i].store(&mut row[i * CHUNK..]);
                        }
                    }
                }
                Ok(())
            },
        )
    }
}

/// A run of chunks, and its part of the window's Jacobian.
struct Task<T: Real, K: Kinematics> {
    /// Each chunk's integrators, and its weights in the order of `Scratch::window`'s columns.
    chunks: Vec<(Vec<SensitivityIntegrator<T, K>>, Matrix)>,
    scratch: Scratch<T>,
    projected: Vec<f64>,
}

impl<T: Real, K: Kinematics> Task<T, K> {
    const WIDTH: usize = Batch::<K>::CHUNK_ROWS;

    fn new(job: &NormalEquations<K>, chunks: &[usize], columns: usize) -> Self {
        let NormalEquations { batch, law, weights, .. } = *job;
        let (frame_count, count) = (batch.deformation.columns(), K::COMPONENTS.len());
        let (inward, outward) =
            (Batch::<K>::deformation_factors(law), Batch::<K>::stress_factors(law));
        let zero = Tensor::zero();
        let chunk = |&chunk: &usize| {
            let rows = batch.deformation.values().chunks(batch.chunk_length()).nth(chunk);
            let integrator = |rows: &[f64]| {
                let mut frames = vec![K::zero(); frame_count];
                gather::<T, K>(rows, &inward, &mut frames);
                let viscous = vec![zero; (columns - 1) * law.branches()];
                SensitivityIntegrator { integrator: HistoryIntegrator::new(law), frames, viscous }
            };
            let ordered = Matrix::from_fn(Self::WIDTH, weights.columns(), |row, field| {
                let (point, component) = (chunk * CHUNK + row % CHUNK, row / CHUNK);
                if point >= batch.points() {
                    return 0.0;
                }
                outward[component] * weights[(count * point + component, field)]
            });
            (
                rows.unwrap_or_default()
                    .chunks(count * T::LANES * frame_count)
                    .map(integrator)
                    .collect(),
                ordered,
            )
        };
        Self {
            chunks: chunks.iter().map(chunk).collect(),
            scratch: Scratch {
                step: Step::new(law),
                slopes: vec![T::zero(); 3 * columns],
                stress: vec![zero; columns],
                window: vec![0.0; columns * WINDOW * Self::WIDTH],
            },
            projected: vec![0.0; columns * WINDOW * weights.columns()],
        }
    }

    fn advance_window(&mut self, steps: &[ScheduledStep]) -> Result<(), Diverged> {
        self.projected.fill(0.0);
        for (integrators, weights) in &mut self.chunks {
            for (index, integrator) in integrators.iter_mut().enumerate() {
                integrator.advance_window(steps, &mut self.scratch, index * T::LANES)?;
            }
            let window = &self.scratch.window;
            let stress =
                MatRef::from_row_major_slice(window, window.len() / Self::WIDTH, Self::WIDTH);
            add_product(&mut self.projected, stress, weights.view());
        }
        Ok(())
    }
}

struct NormalEquations<'a, K> {
    batch: &'a Batch<K>,
    law: &'a Law,
    weights: &'a Matrix,
    target: &'a Matrix,
}

impl<K: Kinematics> Job for NormalEquations<'_, K> {
    type Output = Result<Matrix, Diverged>;

    fn run<T: Real>(self) -> Self::Output {
        let (schedule, fields) = (&self.batch.schedule, self.target.rows());
        let columns = self.law.parameters().len() + 1;
        let chunks: Vec<usize> = (0..self.batch.points().div_ceil(CHUNK)).collect();
        let runs = chunks.chunks(chunks.len().div_ceil(TASKS).max(4));
        let mut tasks: Vec<_> = runs.map(|run| Task::<T, K>::new(&self, run, columns)).collect();
        let mut normal = Matrix::zeros(columns, columns);
        for first in (0..schedule.frames()).step_by(WINDOW) {
            let end = schedule.frames().min(first + WINDOW);
            let steps = schedule.steps_to(first..end);
            tasks.par_iter_mut().try_for_each(|task| task.advance_window(steps))?;
            let mut window = Matrix::zeros(columns, WINDOW * fields);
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
