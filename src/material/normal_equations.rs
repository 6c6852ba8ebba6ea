//! Gauss-Newton's normal equations of a full field, from the sensitivities of its points.
//!
//! All points advance through a few frames together, so only those rows of the Jacobian exist.

use faer::MatRef;
use rayon::prelude::*;

use super::batch::{BatchJob, CHUNK, gather};
use super::history::HistoryIntegrator;
use super::in_plane::PlaneChange;
use super::kinematics::StepKinematics;
use super::part::{Part, Scratch};
use super::schedule::ScheduledStep;
use super::sensitivity::{Components, Sensitivities};
use super::step::THICKNESS;
use super::{Batch, Diverged, Law};
use crate::math::{Matrix, Real, Tensor, add_gram, add_product};

/// Frames to a window.
const WINDOW: usize = 4;
/// Fixed, so that the number of threads never changes a sum.
const TASKS: usize = 8;

impl Batch {
    /// `Jᵀ [J X]`, where `J` is the derivative of `weightsᵀ σ` with respect to the law's parameters, and
    /// `weights` has the stress's rows. `X` has a column for each of the `changes`, which are laid out
    /// like `weightsᵀ σ`.
    pub fn jacobian_products(
        &self,
        law: &Law,
        weights: &Matrix,
        changes: &[&Matrix],
    ) -> Result<Matrix, Diverged> {
        self.run(JacobianProducts { batch: self, law, weights, changes })
    }
}

/// One vector of points with the derivatives of its state.
struct SensitivityIntegrator<T: Real, K: StepKinematics> {
    integrator: HistoryIntegrator<T, K>,
    frames: Vec<K::Components<T>>,
    sensitivities: Sensitivities<T>,
}

/// Space that the integrators of a task share.
struct Workspace<T> {
    scratch: Scratch<T, 3>,
    /// `∂ε₃₃/∂θ`
    thickening: Vec<[T; 1]>,
    /// `∂σ/∂θ`
    stress: Vec<Tensor<T, 4>>,
    /// `∂σ/∂θ` for a whole chunk: a row for each parameter and each frame of the window. A row holds
    /// the first component of all points, then the second, and so on.
    window: Vec<f64>,
}

impl<T: Real, K: StepKinematics> SensitivityIntegrator<T, K> {
    /// Advances the sensitivities, and finds `∂σ/∂θ` for the step just solved.
    #[inline(always)]
    fn push_forward(&mut self, Workspace { scratch, thickening, stress, .. }: &mut Workspace<T>) {
        let point = &mut self.integrator.point;
        point.step.evaluate();
        point.step.linearise();
        self.sensitivities.advance(point, &Components, &[], scratch, stress);

        // The thickness follows from δσ₃₃ = 0.
        let mut stiffness = Tensor::zero();
        for (part, state) in point.step.parts.iter().zip(&point.states) {
            stiffness = stiffness + state.trial.axes.tensor(&part.thickness_change().stress);
        }
        for ([thickening], stress) in thickening.iter_mut().zip(stress.iter_mut()) {
            *thickening = T::zero() - stress[THICKNESS] * point.step.thickness_compliance;
            *stress = stress.plus(*thickening, &stiffness);
        }
        for (index, (part, state)) in point.step.parts.iter().zip(&point.states).enumerate() {
            let change = part.thickness_change();
            // What the thickness alone does to the elastic strain is no part of `z`.
            let elastic = state.trial.axes.tensor(&change.elastic) - Tensor::unit(THICKNESS);
            let drift = PlaneChange { elastic, history: change.history, ..PlaneChange::zero() };
            self.sensitivities.follow(index, &[drift], thickening);
        }
    }

    /// Takes the steps of a window, and writes its lanes from `column` on.
    #[inline(never)]
    fn advance_window(
        &mut self,
        steps: &[ScheduledStep],
        workspace: &mut Workspace<T>,
        column: usize,
    ) -> Result<(), Diverged> {
        T::vectorized(
            #[inline(always)]
            || {
                for scheduled in steps {
                    self.integrator.advance(scheduled, &self.frames)?;
                    self.push_forward(workspace);
                    let Some(frame) = scheduled.frame else { continue };
                    let width = K::COUNT * CHUNK;
                    let rows = workspace.window.chunks_exact_mut(WINDOW * width);
                    for (stress, rows) in workspace.stress.iter().zip(rows) {
                        let row = &mut rows[frame % WINDOW * width + column..];
                        let stress = K::stress(&self.integrator.point.configurations[1], stress);
                        for i in 0..K::COUNT {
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
struct Task<T: Real, K: StepKinematics> {
    /// Each chunk's integrators, and its weights in the order of `Workspace::window`'s columns.
    chunks: Vec<(Vec<SensitivityIntegrator<T, K>>, Matrix)>,
    workspace: Workspace<T>,
    projected: Vec<f64>,
}

impl<T: Real, K: StepKinematics> Task<T, K> {
    const WIDTH: usize = K::COUNT * CHUNK;

    fn new(job: &JacobianProducts, chunks: &[usize], columns: usize) -> Self {
        let JacobianProducts { batch, law, weights, .. } = *job;
        let (frame_count, count) = (batch.deformation.columns(), K::COUNT);
        let (inward, outward) = (Batch::deformation_factors(law), Batch::stress_factors(law));
        let chunk = |&chunk: &usize| {
            let rows = batch.deformation.values().chunks(batch.chunk_length()).nth(chunk);
            let integrator = |rows: &[f64]| {
                let mut frames = vec![K::zero(); frame_count];
                gather::<T, K>(rows, &inward, &mut frames);
                let integrator = HistoryIntegrator::new(law, batch.state);
                let sensitivities = Sensitivities::new(&integrator.point, columns);
                SensitivityIntegrator { integrator, frames, sensitivities }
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
            workspace: Workspace {
                scratch: Scratch::new(columns),
                thickening: vec![[T::zero()]; columns],
                stress: vec![Tensor::zero(); columns],
                window: vec![0.0; columns * WINDOW * Self::WIDTH],
            },
            projected: vec![0.0; columns * WINDOW * weights.columns()],
        }
    }

    fn advance_window(&mut self, steps: &[ScheduledStep]) -> Result<(), Diverged> {
        self.projected.fill(0.0);
        for (integrators, weights) in &mut self.chunks {
            for (index, integrator) in integrators.iter_mut().enumerate() {
                integrator.advance_window(steps, &mut self.workspace, index * T::LANES)?;
            }
            let window = &self.workspace.window;
            let stress =
                MatRef::from_row_major_slice(window, window.len() / Self::WIDTH, Self::WIDTH);
            add_product(&mut self.projected, stress, weights.view());
        }
        Ok(())
    }
}

struct JacobianProducts<'a> {
    batch: &'a Batch,
    law: &'a Law,
    weights: &'a Matrix,
    changes: &'a [&'a Matrix],
}

impl BatchJob for JacobianProducts<'_> {
    type Output = Result<Matrix, Diverged>;

    fn run<T: Real, K: StepKinematics>(self) -> Self::Output {
        let (schedule, fields) = (&self.batch.schedule, self.weights.columns());
        let (columns, changes) = (self.law.parameters().len(), self.changes);
        let chunks: Vec<usize> = (0..self.batch.points().div_ceil(CHUNK)).collect();
        let runs = chunks.chunks(chunks.len().div_ceil(TASKS).max(2));
        let mut tasks: Vec<_> = runs.map(|run| Task::<T, K>::new(&self, run, columns)).collect();
        let mut lower = Matrix::zeros(columns, columns);
        let mut pulled = Matrix::zeros(columns, changes.len());
        for first in (0..schedule.frames()).step_by(WINDOW) {
            let end = schedule.frames().min(first + WINDOW);
            let steps = schedule.steps_to(first..end);
            tasks.par_iter_mut().try_for_each(|task| task.advance_window(steps))?;
            let (sums, others) = tasks.split_first_mut().expect("a batch has points");
            for task in others {
                sums.projected.iter_mut().zip(&task.projected).for_each(|(sum, part)| *sum += part);
            }
            let window = MatRef::from_row_major_slice(&sums.projected, columns, WINDOW * fields);
            let window = window.subcols(0, (end - first) * fields);
            add_gram(lower.values_mut(), window.transpose());
            let own = Matrix::from_fn(window.ncols(), changes.len(), |place, k| {
                changes[k][(place % fields, first + place / fields)]
            });
            add_product(pulled.values_mut(), window, own.view());
        }
        Ok(Matrix::from_fn(columns, columns + changes.len(), |i, j| match j.checked_sub(columns) {
            None => lower[(i.max(j), i.min(j))],
            Some(k) => pulled[(i, k)],
        }))
    }
}
