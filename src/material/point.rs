//! The law at one material point, in ordinary tensor components and the law's units.

use std::f64::consts::SQRT_2;

use super::finite_point::FinitePoint;
use super::law::Scales;
use super::step::{Step, THICKNESS};
use super::{Diverged, FiniteResponse, Kinematics, Law, Model, StateLayout};
use crate::math::{Matrix3, Real, Tensor};
use crate::{Error, Result};

/// Small enough for the tangent, which belongs to the iterate before the last correction.
pub(super) const TOLERANCE: f64 = 1e-8;
/// The places of 11, 22 and 12 among the four components of plane stress.
const IN_PLANE: [usize; 3] = [0, 1, 3];

/// Advances material points by implicit Euler steps. The caller keeps each point's state, so one
/// `MaterialPoint` serves any number of them.
///
/// Shear strains are tensor components, half the engineering shear. The state is the viscous
/// strain of one branch after the other, and the plastic strain of each slider. Then come the greatest
/// energy that the spring has stored, if it softens, and each slider's accumulated plastic strain. It is zero at rest.
///
/// A finite-strain law takes a deformation gradient, or reads a strain as `U − I` without rotation
/// and answers with the Cauchy stress. Its viscous strain is `(I − Cᵛ⁻¹) / 2`.
///
/// ```
/// let model = viscogap::Model::load("tests/data/golden/paper.model.json")?;
/// let mut point = model.point();
/// let mut state = point.solid_state();
/// let shear = [0.0, 0.0, 0.0, 0.01, 0.0, 0.0];
/// let at_once = point.solid(shear, 0.0, &mut state)?;
/// let relaxed = point.solid(shear, 1.0, &mut state)?;
/// assert!(relaxed.stress[3] < at_once.stress[3]);
/// # Ok::<(), viscogap::Error>(())
/// ```
pub struct MaterialPoint {
    layout: StateLayout,
    workspace: Workspace,
}

enum Workspace {
    Small(Scales, Box<(Step<f64, 4>, Step<f64, 6>)>),
    Finite(Box<FinitePoint>),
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
        let workspace = match self.kinematics {
            Kinematics::Small => {
                Workspace::Small(self.scales(), Box::new((Step::new(self), Step::new(self))))
            }
            Kinematics::Finite => Workspace::Finite(Box::new(FinitePoint::new(self))),
        };
        MaterialPoint { layout: self.layout(), workspace }
    }
}

impl std::fmt::Debug for MaterialPoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MaterialPoint").field("state", &self.layout).finish_non_exhaustive()
    }
}

impl MaterialPoint {
    /// The state of a point at rest, for [`Self::plane_stress`] and [`Self::finite_plane_stress`].
    pub fn plane_stress_state(&self) -> Vec<f64> {
        vec![0.0; self.layout.size(4)]
    }

    /// The state of a point at rest, for [`Self::solid`] and [`Self::finite_solid`].
    pub fn solid_state(&self) -> Vec<f64> {
        vec![0.0; self.layout.size(6)]
    }

    /// A step of length `dt` to `strain` with the stress 33 at zero. `state` holds 11, 22, 33 and 12
    /// for each branch.
    ///
    /// # Errors
    /// If `dt` is negative, `state` has the wrong length, a stretch is not positive or overflows, or
    /// the iteration fails; `state` is then untouched.
    pub fn plane_stress(
        &mut self,
        strain: [f64; 3],
        dt: f64,
        state: &mut [f64],
    ) -> Result<PlaneStressResponse> {
        check(dt, state, self.layout.size(4))?;
        let strain = [strain[0], strain[1], 0.0, strain[2]];
        let update = match &mut self.workspace {
            Workspace::Small(scales, steps) => steps.0.update(*scales, strain, dt, state)?,
            Workspace::Finite(point) => point.stretch(strain, dt, state)?,
        };
        Ok(update.in_plane(0))
    }

    /// A step of length `dt` to `strain`. `state` holds six components for each branch.
    ///
    /// # Errors
    /// As [`Self::plane_stress`].
    pub fn solid(&mut self, strain: [f64; 6], dt: f64, state: &mut [f64]) -> Result<SolidResponse> {
        check(dt, state, self.layout.size(6))?;
        let Update { stress, tangent_columns, .. } = match &mut self.workspace {
            Workspace::Small(scales, steps) => steps.1.update(*scales, strain, dt, state)?,
            Workspace::Finite(point) => point.stretch(strain, dt, state)?,
        };
        Ok(SolidResponse {
            stress,
            tangent: std::array::from_fn(|i| tangent_columns.map(|column| column[i])),
        })
    }

    /// As [`Self::plane_stress`], to the deformation gradient `gradient[i][j] = ∂xᵢ/∂Xⱼ`.
    ///
    /// # Errors
    /// As there, and if the law is not a finite-strain one or `det F` is not positive.
    pub fn finite_plane_stress(
        &mut self,
        gradient: [[f64; 2]; 2],
        dt: f64,
        state: &mut [f64],
    ) -> Result<FiniteResponse<2>> {
        self.deform(&gradient, dt, state)
    }

    /// As [`Self::solid`], to the deformation gradient `gradient[i][j] = ∂xᵢ/∂Xⱼ`.
    ///
    /// # Errors
    /// As [`Self::finite_plane_stress`].
    pub fn finite_solid(
        &mut self,
        gradient: [[f64; 3]; 3],
        dt: f64,
        state: &mut [f64],
    ) -> Result<FiniteResponse<3>> {
        self.deform(&gradient, dt, state)
    }

    pub(super) fn is_finite_strain(&self) -> bool {
        matches!(self.workspace, Workspace::Finite(_))
    }

    fn deform<const D: usize>(
        &mut self,
        gradient: &[[f64; D]; D],
        dt: f64,
        state: &mut [f64],
    ) -> Result<FiniteResponse<D>> {
        check(dt, state, self.layout.size(2 * D))?;
        let Workspace::Finite(point) = &mut self.workspace else {
            return Err(Error::input("a small-strain law takes no deformation gradient")
                .remedy("give it strains, or train with finite kinematics"));
        };
        point.update(Matrix3::from_block(gradient), D == 2, dt, state)?;
        Ok(point.response())
    }
}

impl FinitePoint {
    /// A step to `F = I + strain`; with four components, in plane stress.
    fn stretch<const N: usize>(
        &mut self,
        strain: [f64; N],
        dt: f64,
        state: &mut [f64],
    ) -> Result<Update<f64, N>> {
        let stretch = Matrix3::IDENTITY + Matrix3::symmetric(&strain);
        // Two negative stretches would pass for a half turn.
        if let Some(value) = stretch.eigen().0.into_iter().find(|&value| value <= 0.0) {
            return Err(Error::input(format!("a principal stretch is {value:.3e}"))
                .remedy("stretches must be positive, and strains above −1"));
        }
        self.update(stretch, N == 4, dt, state)?;
        let first = |tensor: Matrix3| std::array::from_fn(|i| tensor.components()[i]);
        let column = |j: usize| {
            let unit: [f64; N] = std::array::from_fn(|i| f64::from(i == j));
            first(self.cauchy_change(&Matrix3::symmetric(&unit)))
        };
        Ok(Update {
            stress: first(self.cauchy()),
            tangent_columns: std::array::from_fn(column),
            thickness_strain: self.gradient.0[2][2] - 1.0,
        })
    }
}

fn check(dt: f64, state: &[f64], length: usize) -> Result<()> {
    if state.len() != length {
        return Err(Error::input(format!(
            "the state has {} numbers, but this law needs {length}",
            state.len()
        ))
        .remedy("begin with `plane_stress_state` or `solid_state`"));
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
        self.total.strain = Tensor::from_components(strain, 1.0 / scales.strain);
        self.set_time_step(T::splat(dt));
        let (strain, count) = (self.total.strain, self.flows().count());
        let (strains, histories) = state.split_at_mut(N * count);
        let (strains, _) = strains.as_chunks_mut::<N>();
        for (flow, viscous) in self.flows().zip(&*strains) {
            flow.previous = Tensor::from_components(*viscous, 1.0 / scales.strain);
            flow.elastic = strain - flow.previous;
        }
        self.load_histories(histories);
        self.solve_or_continue(TOLERANCE)?;
        let strain = self.total.strain;
        for (flow, viscous) in self.flows().zip(strains) {
            *viscous = (strain - flow.elastic).components(scales.strain);
        }
        self.store_histories(histories);
        let columns = self.tangent_columns();
        let mut tangent_columns = [[T::zero(); N]; N];
        for j in 0..N {
            let mandel = if j < 3 { 1.0 } else { SQRT_2 };
            tangent_columns[j] = columns[j].components(mandel * scales.stress / scales.strain);
        }
        Ok(Update {
            stress: self.stress().components(scales.stress),
            tangent_columns,
            thickness_strain: strain[THICKNESS].times(scales.strain),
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
