//! Many points in plane stress, advanced together one step at a time, as a solver needs them.

use rayon::prelude::*;

use super::step::Step;
use super::{Diverged, Law, PlaneStressResponse};
use crate::Result;
use crate::math::{InstructionSet, Job, Real};

const POINTS_PER_TASK: usize = 512;

pub(crate) struct PlaneStressPoints {
    law: Law,
    /// The state of one point after the other.
    committed: Vec<f64>,
    trial: Vec<f64>,
    responses: Vec<PlaneStressResponse>,
}

impl Law {
    /// `points` points at rest.
    pub fn plane_stress_points(&self, points: usize) -> PlaneStressPoints {
        let rest = vec![0.0; points * stride(self)];
        let responses = vec![PlaneStressResponse::default(); points];
        PlaneStressPoints { law: self.clone(), committed: rest.clone(), trial: rest, responses }
    }
}

/// Never zero, so that states split into tasks even without a branch.
fn stride(law: &Law) -> usize {
    (4 * law.branches()).max(1)
}

impl PlaneStressPoints {
    /// A step from the committed state, which stays as it is.
    pub fn trial(&mut self, strains: &[[f64; 3]], dt: f64) -> Result<&[PlaneStressResponse]> {
        assert_eq!(strains.len(), self.responses.len());
        let (law, set, states) =
            (&self.law, InstructionSet::widest(), POINTS_PER_TASK * stride(&self.law));
        let inputs = strains.par_chunks(POINTS_PER_TASK).zip(self.committed.par_chunks(states));
        let outputs =
            self.responses.par_chunks_mut(POINTS_PER_TASK).zip(self.trial.par_chunks_mut(states));
        let outcome =
            inputs.zip(outputs).try_for_each(|((strains, committed), (responses, trial))| {
                set.run(Trial { law, dt, strains, committed, trial, responses })
            });
        if outcome.is_err() {
            // Which points were reached depends on the threads; the next guesses must not.
            self.responses.fill(PlaneStressResponse::default());
        }
        Ok(outcome.map(|()| self.responses.as_slice())?)
    }

    /// Accepts the latest trial.
    pub fn commit(&mut self) {
        self.committed.copy_from_slice(&self.trial);
    }

    /// The committed components 11, 22, 33 and 12.
    pub fn viscous_strain(&self, point: usize, branch: usize) -> [f64; 4] {
        std::array::from_fn(|i| self.committed[point * stride(&self.law) + 4 * branch + i])
    }
}

struct Trial<'a> {
    law: &'a Law,
    dt: f64,
    strains: &'a [[f64; 3]],
    committed: &'a [f64],
    trial: &'a mut [f64],
    responses: &'a mut [PlaneStressResponse],
}

impl Job for Trial<'_> {
    type Output = std::result::Result<(), Diverged>;

    fn run<T: Real>(self) -> Self::Output {
        let (mut step, stride) = (Step::<T, 4>::new(self.law), stride(self.law));
        T::vectorized(
            #[inline(always)]
            || {
                let (mut strain, mut state) = ([T::zero(); 4], vec![T::zero(); stride]);
                for first in (0..self.strains.len()).step_by(T::LANES) {
                    for lane in 0..T::LANES {
                        let point = (first + lane).min(self.strains.len() - 1);
                        let [e11, e22, e12] = self.strains[point];
                        let guess = [e11, e22, self.responses[point].thickness_strain, e12];
                        for i in 0..4 {
                            strain[i].lanes_mut()[lane] = guess[i];
                        }
                        for i in 0..stride {
                            state[i].lanes_mut()[lane] = self.committed[point * stride + i];
                        }
                    }
                    let update = step.update(self.law.scales(), strain, self.dt, &mut state)?;
                    for (lane, point) in (first..self.strains.len()).take(T::LANES).enumerate() {
                        self.responses[point] = update.in_plane(lane);
                        for i in 0..stride {
                            self.trial[point * stride + i] = state[i].lanes()[lane];
                        }
                    }
                }
                Ok(())
            },
        )
    }
}
