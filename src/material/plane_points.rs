//! Many points of a flat specimen, advanced together one step at a time, as a solver needs them.

use std::array::from_fn;

use rayon::prelude::*;

use super::step::Step;
use super::{
    Diverged, FiniteResponse, Kinematics, Law, MaterialPoint, PlaneState, PlaneStressResponse,
    StateLayout,
};
use crate::Result;
use crate::math::{InstructionSet, Job, Matrix3, Real};

const POINTS_PER_TASK: usize = 512;

/// `∇u`, or a stress that does work on it, with the components 11, 12, 21 and 22.
pub(crate) type PlaneTensor = [f64; 4];

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct PointResponse {
    /// The true stress: 11, 22 and 12.
    pub stress: [f64; 3],
    /// The first Piola-Kirchhoff stress, which at small strain is the true one.
    pub piola: PlaneTensor,
    /// `tangent[a][b]` is `∂piola[a]/∂(∇u)[b]`.
    pub tangent: [PlaneTensor; 4],
    /// Logarithmic at finite strain.
    pub thickness_strain: f64,
}

impl From<PlaneStressResponse> for PointResponse {
    fn from(
        PlaneStressResponse { stress, tangent, thickness_strain }: PlaneStressResponse,
    ) -> Self {
        const SYMMETRIC: [usize; 4] = [0, 2, 2, 1];
        let row = |[by11, by22, by12]: [f64; 3]| [by11, by12 / 2.0, by12 / 2.0, by22];
        Self {
            stress,
            piola: SYMMETRIC.map(|i| stress[i]),
            tangent: SYMMETRIC.map(|i| row(tangent[i])),
            thickness_strain,
        }
    }
}

impl<const D: usize> From<FiniteResponse<D>> for PointResponse {
    fn from(
        FiniteResponse { cauchy_stress, piola_stress, tangent, thickness_stretch }: FiniteResponse<
            D,
        >,
    ) -> Self {
        Self {
            stress: [cauchy_stress[0][0], cauchy_stress[1][1], cauchy_stress[0][1]],
            piola: from_fn(|a| piola_stress[a / 2][a % 2]),
            tangent: from_fn(|a| from_fn(|b| tangent[a / 2][a % 2][b / 2][b % 2])),
            thickness_strain: thickness_stretch.ln(),
        }
    }
}

pub(crate) struct PlanePoints {
    law: Law,
    state: PlaneState,
    pub layout: StateLayout,
    /// The state of one point after the other.
    committed: Vec<f64>,
    trial: Vec<f64>,
    responses: Vec<PointResponse>,
}

impl Law {
    /// `points` points at rest.
    pub fn plane_points(&self, state: PlaneState, points: usize) -> PlanePoints {
        let layout = self.layout();
        let rest = vec![0.0; points * stride(&layout, state)];
        let responses = vec![PointResponse::default(); points];
        PlanePoints {
            law: self.clone(),
            state,
            layout,
            committed: rest.clone(),
            trial: rest,
            responses,
        }
    }
}

/// The components of a strain in the state.
fn components(state: PlaneState) -> usize {
    if state == PlaneState::PlaneStress { 4 } else { 6 }
}

/// The room for one point's state. It is never zero, so that even empty states split into tasks.
fn stride(layout: &StateLayout, state: PlaneState) -> usize {
    layout.size(components(state)).max(1)
}

impl PlanePoints {
    /// A step from the committed state, which stays as it is, to these values of `∇u`.
    pub fn trial(&mut self, gradients: &[PlaneTensor], dt: f64) -> Result<&[PointResponse]> {
        assert_eq!(gradients.len(), self.responses.len());
        let (law, state, set) = (&self.law, self.state, InstructionSet::widest());
        let states = POINTS_PER_TASK * stride(&self.layout, state);
        let inputs = gradients.par_chunks(POINTS_PER_TASK).zip(self.committed.par_chunks(states));
        let outputs =
            self.responses.par_chunks_mut(POINTS_PER_TASK).zip(self.trial.par_chunks_mut(states));
        let solve = |((gradients, committed), (responses, trial))| {
            let task = Trial { law, dt, gradients, committed, trial, responses };
            match (law.kinematics, state) {
                (Kinematics::Small, PlaneState::PlaneStress) => Ok(set.run(task)?),
                _ => task.point_by_point(state),
            }
        };
        // All tasks run, so that neither the error nor the next guesses depend on the threads.
        let outcomes: Vec<Result<()>> = inputs.zip(outputs).map(solve).collect();
        outcomes
            .into_iter()
            .collect::<Result<()>>()
            .inspect_err(|_| self.responses.fill(PointResponse::default()))?;
        Ok(&self.responses)
    }

    /// Accepts the latest trial.
    pub fn commit(&mut self) {
        self.committed.copy_from_slice(&self.trial);
    }

    /// The committed components 11, 22, 33 and 12.
    pub fn viscous_strain(&self, point: usize, branch: usize) -> [f64; 4] {
        let first = point * stride(&self.layout, self.state) + components(self.state) * branch;
        from_fn(|i| self.committed[first + i])
    }

    /// The committed value of one of the layout's histories.
    pub fn history(&self, point: usize, index: usize) -> f64 {
        let first = self.layout.strains.len() * components(self.state);
        self.committed[point * stride(&self.layout, self.state) + first + index]
    }
}

impl MaterialPoint {
    fn in_plane(
        &mut self,
        plane: PlaneState,
        [h11, h12, h21, h22]: PlaneTensor,
        dt: f64,
        state: &mut [f64],
    ) -> Result<PointResponse> {
        const IN_PLANE: [usize; 3] = [0, 1, 3];
        let (gradient, e12) = ([[1.0 + h11, h12], [h21, 1.0 + h22]], (h12 + h21) / 2.0);
        Ok(match (self.is_finite_strain(), plane) {
            (true, PlaneState::PlaneStress) => {
                self.finite_plane_stress(gradient, dt, state)?.into()
            }
            (true, PlaneState::PlaneStrain) => {
                self.finite_solid(Matrix3::from_block(&gradient).0, dt, state)?.into()
            }
            (false, PlaneState::PlaneStress) => {
                self.plane_stress([h11, h22, e12], dt, state)?.into()
            }
            (false, PlaneState::PlaneStrain) => {
                let solid = self.solid([h11, h22, 0.0, e12, 0.0, 0.0], dt, state)?;
                let tangent = IN_PLANE.map(|i| IN_PLANE.map(|j| solid.tangent[i][j]));
                PlaneStressResponse {
                    stress: IN_PLANE.map(|i| solid.stress[i]),
                    tangent,
                    thickness_strain: 0.0,
                }
                .into()
            }
        })
    }
}

struct Trial<'a> {
    law: &'a Law,
    dt: f64,
    gradients: &'a [PlaneTensor],
    committed: &'a [f64],
    trial: &'a mut [f64],
    responses: &'a mut [PointResponse],
}

impl Trial<'_> {
    fn point_by_point(self, plane: PlaneState) -> Result<()> {
        let (mut point, layout) = (self.law.point(), self.law.layout());
        let length = layout.size(components(plane));
        self.trial.copy_from_slice(self.committed);
        let states = self.trial.chunks_mut(stride(&layout, plane));
        for ((&gradient, state), response) in self.gradients.iter().zip(states).zip(self.responses)
        {
            *response = point.in_plane(plane, gradient, self.dt, &mut state[..length])?;
        }
        Ok(())
    }
}

/// Small strain in plane stress, on the vector path.
impl Job for Trial<'_> {
    type Output = std::result::Result<(), Diverged>;

    fn run<T: Real>(self) -> Self::Output {
        let (mut step, stride) =
            (Step::<T, 4>::new(self.law), stride(&self.law.layout(), PlaneState::PlaneStress));
        T::vectorized(
            #[inline(always)]
            || {
                let (mut strain, mut state) = ([T::zero(); 4], vec![T::zero(); stride]);
                for first in (0..self.gradients.len()).step_by(T::LANES) {
                    for lane in 0..T::LANES {
                        let point = (first + lane).min(self.gradients.len() - 1);
                        let [e11, h12, h21, e22] = self.gradients[point];
                        let guess =
                            [e11, e22, self.responses[point].thickness_strain, (h12 + h21) / 2.0];
                        for i in 0..4 {
                            strain[i].lanes_mut()[lane] = guess[i];
                        }
                        for i in 0..stride {
                            state[i].lanes_mut()[lane] = self.committed[point * stride + i];
                        }
                    }
                    let update = step.update(self.law.scales(), strain, self.dt, &mut state)?;
                    for (lane, point) in (first..self.gradients.len()).take(T::LANES).enumerate() {
                        self.responses[point] = update.in_plane(lane).into();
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
