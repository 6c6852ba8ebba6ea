//! The law at one material point, in ordinary tensor components and the law's units.

use std::f64::consts::SQRT_2;

use super::step::{Need, Step, THICKNESS};
use super::{Diverged, Law, Model};
use crate::math::{Real, Tensor};
use crate::{Error, Result};

/// Small enough for the tangent, which belongs to the iterate before the last correction.
const TOLERANCE: f64 = 1e-8;
/// The places of 11, 22 and 12 among the four components of plane stress.
const IN_PLANE: [usize; 3] = [0, 1, 3];

/// Advances material points by implicit Euler steps. The caller keeps each point's state, so one
/// `MaterialPoint` serves any number of them.
///
/// Shear strains are tensor components, half the engineering shear. The state is the viscous
/// strain of one branch after the other, and zero at rest.
///
/// ```
/// let model = viscogap::Model::load("tests/data/golden/paper.model.json")?;
/// let mut point = model.point();
/// let mut state = vec![0.0; 6 * model.branch_count()];
/// let shear = [0.0, 0.0, 0.0, 0.01, 0.0, 0.0];
/// let at_once = point.solid(shear, 0.0, &mut state)?;
/// let relaxed = point.solid(shear, 1.0, &mut state)?;
/// assert!(relaxed.stress[3] < at_once.stress[3]);
/// # Ok::<(), viscogap::Error>(())
/// ```
pub struct MaterialPoint {
    scales: Scales,
    plane: Step<f64, 4>,
    solid: Step<f64, 6>,
}

/// The answer in plane stress, with components 11, 22 and 12.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct PlaneStressResponse {
    /// The stress at the end of the step.
    pub stress: [f64; 3],
    /// `tangent[i][j]` is `∂stress[i]/∂strain[j]`; it need not be symmetric.
    pub tangent: [[f64; 3]; 3],
    /// The strain 33 that makes the stress 33 vanish.
    pub thickness_strain: f64,
}

/// The answer in three dimensions, with components 11, 22, 33, 12, 13 and 23.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct SolidResponse {
    /// The stress at the end of the step.
    pub stress: [f64; 6],
    /// `tangent[i][j]` is `∂stress[i]/∂strain[j]`; it need not be symmetric.
    pub tangent: [[f64; 6]; 6],
}

#[derive(Clone, Copy)]
pub(super) struct Scales {
    strain: f64,
    stress: f64,
}

/// A solved step in the law's units.
pub(super) struct Update<T, const N: usize> {
    stress: [T; N],
    tangent_columns: [[T; N]; N],
    thickness_strain: T,
}

impl Model {
    /// A workspace that advances material points by one time step.
    pub fn point(&self) -> MaterialPoint {
        Law::from(self).point()
    }
}

impl Law {
    pub fn point(&self) -> MaterialPoint {
        MaterialPoint { scales: self.scales(), plane: Step::new(self), solid: Step::new(self) }
    }

    pub(super) fn scales(&self) -> Scales {
        Scales { strain: self.strain_scale, stress: self.stress_scale }
    }
}

impl std::fmt::Debug for MaterialPoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let branches = self.plane.branches.len();
        f.debug_struct("MaterialPoint").field("branches", &branches).finish_non_exhaustive()
    }
}

impl MaterialPoint {
    /// A step of length `dt` to `strain` with the stress 33 at zero. `state` holds 11, 22, 33 and 12
    /// for each branch.
    ///
    /// # Errors
    /// If `dt` is negative, `state` has the wrong length, or the iteration fails; `state` is then untouched.
    pub fn plane_stress(
        &mut self,
        strain: [f64; 3],
        dt: f64,
        state: &mut [f64],
    ) -> Result<PlaneStressResponse> {
        check(dt, state, 4 * self.plane.branches.len())?;
        let [e11, e22, e12] = strain;
        Ok(self.plane.update(self.scales, [e11, e22, 0.0, e12], dt, state)?.in_plane(0))
    }

    /// A step of length `dt` to `strain`. `state` holds six components for each branch.
    ///
    /// # Errors
    /// As [`Self::plane_stress`].
    pub fn solid(&mut self, strain: [f64; 6], dt: f64, state: &mut [f64]) -> Result<SolidResponse> {
        check(dt, state, 6 * self.solid.branches.len())?;
        let Update { stress, tangent_columns, .. } =
            self.solid.update(self.scales, strain, dt, state)?;
        Ok(SolidResponse {
            stress,
            tangent: std::array::from_fn(|i| tangent_columns.map(|column| column[i])),
        })
    }
}

fn check(dt: f64, state: &[f64], length: usize) -> Result<()> {
    if state.len() != length {
        return Err(Error::input(format!(
            "the state has {} numbers, but this law needs {length}",
            state.len()
        )));
    }
    if !(0.0..f64::INFINITY).contains(&dt) {
        return Err(
            Error::input(format!("the time step is {dt}")).remedy("time must not run backwards")
        );
    }
    Ok(())
}

impl<T: Real, const N: usize> Step<T, N> {
    /// Solves from the elastic predictor and advances `state`. In plane stress, the strain 33 is a guess.
    #[inline(always)]
    pub(super) fn update(
        &mut self,
        scales: Scales,
        strain: [T; N],
        dt: f64,
        state: &mut [T],
    ) -> std::result::Result<Update<T, N>, Diverged> {
        let (states, _) = state.as_chunks_mut::<N>();
        self.strain = Tensor::from_components(strain, 1.0 / scales.strain);
        self.set_time_step(dt);
        for (branch, viscous) in self.branches.iter_mut().zip(&*states) {
            branch.previous = Tensor::from_components(*viscous, 1.0 / scales.strain);
            branch.elastic = self.strain - branch.previous;
        }
        let target = self.strain;
        if self.solve(TOLERANCE, Need::Tangent).is_err() {
            self.continue_from_rest(&target, TOLERANCE)?;
        }
        for (branch, viscous) in self.branches.iter().zip(states) {
            *viscous = (self.strain - branch.elastic).components(scales.strain);
        }
        let columns = self.tangent_columns();
        let mut tangent_columns = [[T::zero(); N]; N];
        for j in 0..N {
            let mandel = if j < 3 { 1.0 } else { SQRT_2 };
            tangent_columns[j] = columns[j].components(mandel * scales.stress / scales.strain);
        }
        Ok(Update {
            stress: self.stress().components(scales.stress),
            tangent_columns,
            thickness_strain: self.strain[THICKNESS].times(scales.strain),
        })
    }
}

impl<T: Real> Update<T, 4> {
    pub fn in_plane(&self, lane: usize) -> PlaneStressResponse {
        PlaneStressResponse {
            stress: IN_PLANE.map(|i| self.stress[i].lanes()[lane]),
            tangent: IN_PLANE.map(|i| IN_PLANE.map(|j| self.tangent_columns[j][i].lanes()[lane])),
            thickness_strain: self.thickness_strain.lanes()[lane],
        }
    }
}
