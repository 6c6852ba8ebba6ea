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

use super::batch::{BatchJob, CHUNK, gather};
use super::history::HistoryIntegrator;
use super::kinematics::StepKinematics;
use super::schedule::ScheduledStep;
use super::step::THICKNESS;
use super::{Batch, Diverged, Law};
use crate::math::{Matrix, Principal, Real, Tensor, add_gram, add_product};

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
    /// `∂q/∂θ` for each parameter, branch after branch.
    viscous: Vec<Tensor<T, 4>>,
}

/// Space that the integrators of a task share.
struct Scratch<T> {
    /// Each branch's elastic strain before the step.
    elastic: Vec<Principal<T>>,
    slopes: Vec<T>,
    /// The change of one potential's gradient with each of its parameters.
    explicit: Vec<Tensor<T, 3>>,
    /// `∂σ/∂θ`
    stress: Vec<Tensor<T, 4>>,
    /// The same for a whole chunk: a row for each of those and each frame of the window. A row holds
    /// the first component of all points, then the second, and so on.
    window: Vec<f64>,
}

impl<T: Real, K: StepKinematics> SensitivityIntegrator<T, K> {
    /// Updates `viscous` and finds `∂σ/∂θ` for the step just solved.
    #[inline(always)]
    fn push_forward(&mut self, scratch: &mut Scratch<T>) {
        let Scratch { elastic, slopes, explicit, stress, .. } = scratch;
        let HistoryIntegrator { step, axes, branches, last_configuration, configuration, .. } =
            &mut self.integrator;
        step.evaluate();
        step.linearise();
        let count = stress.len();

        let mut first = step.equilibrium.parameter_count;
        step.equilibrium.push_forward::<3>(slopes, explicit);
        for k in 0..first {
            stress[k] = axes.tensor(&explicit[k]);
        }
        stress[first..count].fill(Tensor::zero());
        let mut thickness_stiffness = axes.tensor(&step.equilibrium.hessian.0[THICKNESS]);

        for (index, viscous) in self.viscous.chunks_exact_mut(count).enumerate() {
            let (branch, axes) = (&mut step.branches[index], branches[index].axes);
            if let Some(convection) =
                K::convection([last_configuration, configuration], &elastic[index])
            {
                convection.apply_to_all(viscous);
            }

            // The explicit terms: ∂A/∂θ, and the right side δq* + Δt (D ∂A/∂θ + ∂²Φ*/∂A∂θ).
            branch.energy.push_forward::<3>(slopes, explicit);
            for (k, force) in (first..).zip(&explicit[..branch.energy.parameter_count]) {
                let flow = axes.tensor(&branch.dissipation.hessian.apply(force));
                (stress[k], viscous[k]) =
                    (stress[k] + axes.tensor(force), viscous[k].plus(branch.interval, &flow));
            }
            first += branch.energy.parameter_count;
            branch.dissipation.push_forward::<6>(slopes, explicit);
            for (k, flow) in (first..).zip(&explicit[..branch.dissipation.parameter_count]) {
                viscous[k] = viscous[k].plus(branch.interval, &axes.tensor(flow));
            }
            first += branch.dissipation.parameter_count;

            // δq = J⁻¹ (right side) and δσ −= H δq, along the branch's axes.
            let [spring, shear_jacobian] = branch.in_shear([0, 1]);
            let (shear_inverse, jacobian, hessian) =
                (T::splat(1.0) / shear_jacobian, branch.jacobian, branch.energy.hessian);
            for (change, stress) in viscous.iter_mut().zip(stress.iter_mut()) {
                let normal = jacobian.solve(axes.normal(change));
                let shear = axes.shear(change) * shear_inverse;
                *change = axes.sheared(axes.tensor(&normal), shear);
                *stress =
                    *stress - axes.sheared(axes.tensor(&hessian.apply(&normal)), spring * shear);
            }
            thickness_stiffness =
                thickness_stiffness + axes.tensor(&hessian.apply(&branch.thickness_response));
        }

        // δε₃₃ = −thinning, from δσ₃₃ = 0.
        for (thinning, stress) in slopes.iter_mut().zip(stress.iter_mut()) {
            *thinning = stress[THICKNESS] * step.thickness_compliance;
            *stress = stress.minus(*thinning, &thickness_stiffness);
        }
        for (index, viscous) in self.viscous.chunks_exact_mut(count).enumerate() {
            let mut response =
                branches[index].axes.tensor(&step.branches[index].thickness_response);
            response[THICKNESS] -= T::splat(1.0);
            for (change, &thinning) in viscous.iter_mut().zip(slopes.iter()) {
                *change = change.plus(thinning, &response);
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
                    let HistoryIntegrator { step, branches, .. } = &self.integrator;
                    scratch.elastic.clear();
                    for (branch, history) in step.branches.iter().zip(branches) {
                        scratch
                            .elastic
                            .push(Principal { axes: history.axes, values: branch.elastic });
                    }
                    self.integrator.advance(scheduled, &self.frames)?;
                    self.push_forward(scratch);
                    let Some(frame) = scheduled.frame else { continue };
                    let width = K::COUNT * CHUNK;
                    let rows = scratch.window.chunks_exact_mut(WINDOW * width);
                    for (stress, rows) in scratch.stress.iter().zip(rows) {
                        let row = &mut rows[frame % WINDOW * width + column..];
                        let stress = K::stress(&self.integrator.configuration, stress);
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
    /// Each chunk's integrators, and its weights in the order of `Scratch::window`'s columns.
    chunks: Vec<(Vec<SensitivityIntegrator<T, K>>, Matrix)>,
    scratch: Scratch<T>,
    projected: Vec<f64>,
}

impl<T: Real, K: StepKinematics> Task<T, K> {
    const WIDTH: usize = K::COUNT * CHUNK;

    fn new(job: &JacobianProducts, chunks: &[usize], columns: usize) -> Self {
        let JacobianProducts { batch, law, weights, .. } = *job;
        let (frame_count, count) = (batch.deformation.columns(), K::COUNT);
        let (inward, outward) = (Batch::deformation_factors(law), Batch::stress_factors(law));
        let zero = Tensor::zero();
        let chunk = |&chunk: &usize| {
            let rows = batch.deformation.values().chunks(batch.chunk_length()).nth(chunk);
            let integrator = |rows: &[f64]| {
                let mut frames = vec![K::zero(); frame_count];
                gather::<T, K>(rows, &inward, &mut frames);
                let viscous = vec![zero; columns * law.branches()];
                SensitivityIntegrator {
                    integrator: HistoryIntegrator::new(law, batch.state),
                    frames,
                    viscous,
                }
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
                elastic: Vec::new(),
                explicit: vec![Tensor::zero(); columns],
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
