//! Whole plane-stress histories of many points: lanes across points, threads over fixed chunks.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use rayon::prelude::*;

use super::walker::{Walker, unknowns};
use super::{Diverged, Law, Schedule};
use crate::math::{InstructionSet, Job, Real, Series};

/// Points to a task. It is fixed, so that the number of threads never changes a sum.
pub(super) const CHUNK: usize = 32;

/// Strain histories, each starting from rest.
#[derive(Debug, Clone)]
pub(crate) struct Batch {
    /// Rows `e11, e22, e12` of one point after the other, a step for each frame.
    pub strain: Series,
    pub schedule: Schedule,
    pub instructions: InstructionSet,
}

/// The solved unknowns of a forward pass, for the adjoint. Chunks beyond the memory budget hold
/// nothing and are solved again.
#[derive(Debug)]
pub(crate) struct Trace {
    pub(super) chunks: Vec<Vec<f64>>,
}

impl Batch {
    pub fn new(strain: Series, schedule: Schedule) -> Self {
        assert_eq!(strain.steps(), schedule.frames());
        Self { strain, schedule, instructions: InstructionSet::widest() }
    }

    pub fn points(&self) -> usize {
        self.strain.rows() / 3
    }

    /// The stress, laid out like the strain.
    pub fn stress(&self, law: &Law) -> Result<Series, Diverged> {
        self.traced_stress(law, 0).map(|(stress, _)| stress)
    }

    /// The stress, with as much of the trace as fits into `budget` bytes.
    pub fn traced_stress(&self, law: &Law, budget: usize) -> Result<(Series, Trace), Diverged> {
        let trace_length = CHUNK * self.schedule.step_count() * unknowns(law);
        let kept = budget / (trace_length * size_of::<f64>());
        let shape = [self.strain.rows(), self.strain.steps()];
        let (stress, chunks) = Series::from_blocks(shape, 3 * CHUNK, |chunk, stress| {
            let strain = &self.strain.values()[chunk * self.chunk_length()..][..stress.len()];
            let mut trace = vec![0.0; if chunk < kept { trace_length } else { 0 }];
            let job = Forward { law, schedule: &self.schedule, strain, stress, trace: &mut trace };
            self.instructions.run(job).map(|()| trace)
        })?;
        Ok((stress, Trace { chunks }))
    }

    pub(super) fn chunk_length(&self) -> usize {
        3 * CHUNK * self.strain.steps()
    }

    pub(super) fn chunks<'a>(&self, series: &'a Series) -> rayon::slice::Chunks<'a, f64> {
        series.values().par_chunks(self.chunk_length())
    }
}

/// Moves the rows of up to `T::LANES` points into lanes, a triple for each frame. Spare lanes hold zero.
#[inline(always)]
pub(super) fn gather<T: Real>(rows: &[f64], factors: [f64; 3], frames: &mut [[T; 3]]) {
    if rows.len() < 3 * T::LANES * frames.len() {
        frames.fill([T::zero(); 3]);
    }
    for (row, values) in rows.chunks_exact(frames.len()).enumerate() {
        let (lane, component) = (row / 3 % T::LANES, row % 3);
        for (frame, value) in frames.iter_mut().zip(values) {
            frame[component].lanes_mut()[lane] = factors[component] * value;
        }
    }
}

#[inline(always)]
fn scatter<T: Real>(frames: &[[T; 3]], factors: [f64; 3], rows: &mut [f64]) {
    for (row, values) in rows.chunks_exact_mut(frames.len()).enumerate() {
        let (lane, component) = (row / 3 % T::LANES, row % 3);
        for (frame, value) in frames.iter().zip(values) {
            *value = factors[component] * frame[component].lanes()[lane];
        }
    }
}

impl Law {
    /// From measured strain components to scaled Mandel ones.
    pub(super) fn strain_factors(&self) -> [f64; 3] {
        [1.0, 1.0, SQRT_2].map(|mandel| mandel / self.strain_scale)
    }

    /// From scaled Mandel components to stress components.
    pub(super) fn stress_factors(&self) -> [f64; 3] {
        [1.0, 1.0, FRAC_1_SQRT_2].map(|mandel| mandel * self.stress_scale)
    }
}

struct Forward<'a> {
    law: &'a Law,
    schedule: &'a Schedule,
    strain: &'a [f64],
    stress: &'a mut [f64],
    trace: &'a mut [f64],
}

impl Job for Forward<'_> {
    type Output = Result<(), Diverged>;

    fn run<T: Real>(self) -> Self::Output {
        let Self { law, schedule, .. } = self;
        T::vectorized(
            #[inline(always)]
            || {
                let mut walker = Walker::<T>::new(law);
                let mut strain = vec![[T::zero(); 3]; schedule.frames()];
                let mut stress = strain.clone();
                let block = 3 * T::LANES * schedule.frames();
                let mut traces =
                    self.trace.chunks_mut(T::LANES * schedule.step_count() * unknowns(law));
                for (input, output) in self.strain.chunks(block).zip(self.stress.chunks_mut(block))
                {
                    gather(input, law.strain_factors(), &mut strain);
                    walker.walk(
                        schedule,
                        &strain,
                        &mut stress,
                        traces.next().unwrap_or_default(),
                    )?;
                    scatter(&stress, law.stress_factors(), output);
                }
                Ok(())
            },
        )
    }
}
