//! Whole histories of many points in the plane: lanes across points, threads over fixed chunks.

use rayon::prelude::*;

use super::finite_strain::FiniteStrain;
use super::history::{HistoryIntegrator, unknowns};
use super::kinematics::{SmallStrain, StepKinematics};
use super::{Diverged, Kinematics, Law, PlaneState, Schedule};
use crate::math::{InstructionSet, Job, Matrix, Real};

/// Points to a task. It is fixed, so that the number of threads never changes a sum.
pub(super) const CHUNK: usize = 32;

/// Histories of deformation, each starting from rest.
#[derive(Debug, Clone)]
pub(crate) struct Batch {
    /// A row for each component of one point after the other, and a column for each frame.
    pub deformation: Matrix,
    pub schedule: Schedule,
    pub instructions: InstructionSet,
    /// That of the laws which it takes.
    pub kinematics: Kinematics,
    pub state: PlaneState,
}

/// The unknowns of each step, kept for the adjoint. Chunks beyond the memory
/// budget hold nothing and are solved again.
#[derive(Debug)]
pub(crate) struct SolvedStates {
    pub(super) chunks: Vec<Vec<f64>>,
    /// The equivalent plastic strain of each point at the end; empty for a law that does not yield.
    pub plastic_strains: Vec<f64>,
}

/// Work that can be done in any number type and kinematics.
pub(super) trait BatchJob {
    type Output;
    fn run<T: Real, K: StepKinematics>(self) -> Self::Output;
}

pub(super) struct InKinematics<J>(pub J, pub Kinematics);

impl<J: BatchJob> Job for InKinematics<J> {
    type Output = J::Output;

    fn run<T: Real>(self) -> J::Output {
        match self.1 {
            Kinematics::Small => self.0.run::<T, SmallStrain>(),
            Kinematics::Finite => self.0.run::<T, FiniteStrain>(),
        }
    }
}

impl Batch {
    pub fn new(
        kinematics: Kinematics,
        state: PlaneState,
        deformation: Matrix,
        schedule: Schedule,
    ) -> Self {
        assert_eq!(deformation.columns(), schedule.frames());
        Self { deformation, schedule, instructions: InstructionSet::widest(), kinematics, state }
    }

    pub fn points(&self) -> usize {
        self.deformation.rows() / self.kinematics.components().len()
    }

    pub(super) fn run<J: BatchJob>(&self, job: J) -> J::Output {
        self.instructions.run(InKinematics(job, self.kinematics))
    }

    /// The stress, laid out like the deformation.
    pub fn stress(&self, law: &Law) -> Result<Matrix, Diverged> {
        self.stress_with_states(law, 0).map(|(stress, _)| stress)
    }

    /// The stress, with as many of the solved states as fit into `memory` bytes.
    pub fn stress_with_states(
        &self,
        law: &Law,
        memory: usize,
    ) -> Result<(Matrix, SolvedStates), Diverged> {
        let length = CHUNK * self.schedule.step_count() * unknowns(law);
        let kept = memory / (length * size_of::<f64>());
        let shape = [self.deformation.rows(), self.deformation.columns()];
        let (stress, chunks) = Matrix::from_blocks(shape, self.chunk_rows(), |chunk, stress| {
            let rows = &self.deformation.values()[chunk * self.chunk_length()..][..stress.len()];
            let mut states = vec![0.0; if chunk < kept { length } else { 0 }];
            let job = Forward { batch: self, law, rows, stress, states: &mut states };
            self.run(job).map(|plastic_strains| (states, plastic_strains))
        })?;
        let (chunks, plastic_strains): (_, Vec<_>) = chunks.into_iter().unzip();
        Ok((stress, SolvedStates { chunks, plastic_strains: plastic_strains.concat() }))
    }

    /// Of the deformation and the stress of a chunk.
    pub(super) fn chunk_rows(&self) -> usize {
        self.kinematics.components().len() * CHUNK
    }

    pub(super) fn chunk_length(&self) -> usize {
        self.chunk_rows() * self.deformation.columns()
    }

    pub(super) fn chunks<'a>(&self, matrix: &'a Matrix) -> rayon::slice::Chunks<'a, f64> {
        matrix.values().par_chunks(self.chunk_length())
    }

    /// From measured components to those of the kernels: `√work / e₀`.
    pub(super) fn deformation_factors(law: &Law) -> Vec<f64> {
        law.kinematics
            .components()
            .iter()
            .map(|component| component.work.sqrt() / law.strain_scale)
            .collect()
    }

    /// From the kernels' components to stress components: `s₀ / √work`.
    pub(super) fn stress_factors(law: &Law) -> Vec<f64> {
        law.kinematics
            .components()
            .iter()
            .map(|each| each.work.recip().sqrt() * law.stress_scale)
            .collect()
    }
}

/// Moves the rows of up to `T::LANES` points into lanes, frame by frame. Spare lanes hold zero.
#[inline(always)]
pub(super) fn gather<T: Real, K: StepKinematics>(
    rows: &[f64],
    factors: &[f64],
    frames: &mut [K::Components<T>],
) {
    let count = K::COUNT;
    if rows.len() < count * T::LANES * frames.len() {
        frames.fill(K::zero());
    }
    for (row, values) in rows.chunks_exact(frames.len()).enumerate() {
        let (lane, component, factor) = (row / count % T::LANES, row % count, factors[row % count]);
        for (frame, value) in frames.iter_mut().zip(values) {
            frame.as_mut()[component].lanes_mut()[lane] = factor * value;
        }
    }
}

/// The reverse of [`gather`].
#[inline(always)]
fn scatter<T: Real, K: StepKinematics>(
    frames: &[K::Components<T>],
    factors: &[f64],
    rows: &mut [f64],
) {
    let count = K::COUNT;
    for (row, values) in rows.chunks_exact_mut(frames.len()).enumerate() {
        let (lane, component, factor) = (row / count % T::LANES, row % count, factors[row % count]);
        for (frame, value) in frames.iter().zip(values) {
            *value = factor * frame.as_ref()[component].lanes()[lane];
        }
    }
}

/// The histories of one chunk.
struct Forward<'a> {
    batch: &'a Batch,
    law: &'a Law,
    rows: &'a [f64],
    stress: &'a mut [f64],
    states: &'a mut [f64],
}

impl BatchJob for Forward<'_> {
    /// The plastic strains, as in [`SolvedStates`].
    type Output = Result<Vec<f64>, Diverged>;

    fn run<T: Real, K: StepKinematics>(self) -> Self::Output {
        let (law, schedule) = (self.law, &self.batch.schedule);
        let (inward, outward) = (Batch::deformation_factors(law), Batch::stress_factors(law));
        T::vectorized(
            #[inline(always)]
            || {
                let mut integrator = HistoryIntegrator::<T, K>::new(law, self.batch.state);
                let mut deformation = vec![K::zero(); schedule.frames()];
                let (mut stress, mut plastic_strains) = (deformation.clone(), Vec::new());
                let block = K::COUNT * T::LANES * schedule.frames();
                let mut states =
                    self.states.chunks_mut(T::LANES * schedule.step_count() * unknowns(law));
                for (input, output) in self.rows.chunks(block).zip(self.stress.chunks_mut(block)) {
                    gather::<T, K>(input, &inward, &mut deformation);
                    let states = states.next().unwrap_or_default();
                    integrator.integrate(schedule, &deformation, &mut stress, states)?;
                    scatter::<T, K>(&stress, &outward, output);
                    if law.yields() {
                        let points = input.len() / (K::COUNT * schedule.frames());
                        plastic_strains
                            .extend(&integrator.point.plastic_strain(law).lanes()[..points]);
                    }
                }
                Ok(plastic_strains)
            },
        )
    }
}
