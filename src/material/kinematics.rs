//! Kinematics: from measured motion to the strains of a step, and from its stresses to forces.
//!
//! The step solver knows only strains, viscous strains and the stresses that do work on them. A
//! kinematics supplies what lies on either side of it:
//!
//! ```text
//! deformation   d = G : ∇u               `Kinematics::components`
//! strain        ε = ε(d, ε₃₃)            `strain`
//! trial strain  e* = ε − q*              `trial_strain`, with the dashpot locked during the step
//! stress        p = p(d, σ)              `stress`, so that δW = Σ work · p δd
//! ```

use serde::{Deserialize, Serialize};

use super::finite_strain::Convection;
use crate::math::{Invariants, Matrix3, Principal, Real, Tensor};

/// The theory in which a law is stated.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kinematics {
    #[default]
    Small,
    Finite,
}

/// What holds through the thickness of a flat specimen.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PlaneState {
    #[default]
    PlaneStress,
    PlaneStrain,
}

/// One component of the deformation at a point.
pub(crate) struct Component {
    /// `G` in `d = Σ G[i][j] ∂uᵢ/∂Xⱼ`.
    pub gradient: [[f64; 2]; 2],
    /// How often it counts in the work: twice for the shear of a symmetric tensor.
    pub work: f64,
}

/// `ε₁₁, ε₂₂, ε₁₂` of `sym ∇u`, then `ω₂₁` of `skew ∇u`.
const COMPONENTS: &[Component] = &[
    Component { gradient: [[1.0, 0.0], [0.0, 0.0]], work: 1.0 },
    Component { gradient: [[0.0, 0.0], [0.0, 1.0]], work: 1.0 },
    Component { gradient: [[0.0, 0.5], [0.5, 0.0]], work: 2.0 },
    Component { gradient: [[0.0, -0.5], [0.5, 0.0]], work: 2.0 },
];

impl Kinematics {
    /// The number of an energy's skip weights.
    pub fn energy_skips(self) -> usize {
        super::ENERGY_INPUTS + if self == Self::Finite { super::STRETCH_SKIPS } else { 0 }
    }

    /// The stress has the same components: of `σ`, or of the first Piola-Kirchhoff stress.
    pub const fn components(self) -> &'static [Component] {
        match self {
            Self::Small => COMPONENTS.split_at(3).0,
            Self::Finite => COMPONENTS,
        }
    }

    /// `F`, from the components of a finite deformation.
    pub fn gradient([e11, e22, shear, spin]: [f64; 4]) -> Matrix3 {
        Matrix3::from_block(&[[1.0 + e11, shear - spin], [shear + spin, 1.0 + e22]])
    }

    /// The components 11, 22 and 12 of `ε`, or of the logarithmic strain `ln U`.
    pub fn strain(self, deformation: [f64; 4]) -> [f64; 3] {
        let [e11, e22, _, e12, ..] = match self {
            Self::Small => return [deformation[0], deformation[1], deformation[2]],
            Self::Finite => {
                let square = Self::gradient(deformation).transposed().square_less_identity();
                square.map_principal(|x| x.ln_1p() / 2.0).components()
            }
        };
        [e11, e22, e12]
    }

    /// The components 11, 22 and 12 of `σ`, or of the Kirchhoff stress `τ = P Fᵀ`.
    pub fn symmetric_stress(self, deformation: [f64; 4], stress: [f64; 4]) -> [f64; 3] {
        let [s11, s22, shear, skew] = stress;
        if self == Self::Small {
            return [s11, s22, shear];
        }
        let piola = Matrix3::from_block(&[[s11, shear - skew], [shear + skew, s22]]);
        let [s11, s22, _, s12, ..] =
            (piola * Self::gradient(deformation).transposed()).components();
        [s11, s22, s12]
    }

    /// One point's components in one frame of a history; zero for those that it lacks.
    #[cfg(feature = "train")]
    pub fn at(self, history: &crate::math::Matrix, point: usize, frame: usize) -> [f64; 4] {
        let count = self.components().len();
        std::array::from_fn(|k| if k < count { history[(count * point + k, frame)] } else { 0.0 })
    }
}

/// A [`Kinematics`] inside the vector kernels, so every method needs `#[inline(always)]`. There,
/// deformations and stresses are divided by the law's scales and multiplied by `√work`, as Mandel
/// components are.
pub(super) trait StepKinematics: Send + Sync + 'static {
    const KINEMATICS: Kinematics;
    const COUNT: usize = Self::KINEMATICS.components().len();

    /// A value for each of the `COUNT` components.
    type Components<T: Real>: Copy + Send + AsRef<[T]> + AsMut<[T]>;
    /// A deformation, with what several methods need of it.
    type Configuration<T: Real>: Copy + Send;

    fn zero<T: Real>() -> Self::Components<T>;

    /// The invariants that an energy reads.
    #[inline(always)]
    fn invariants<T: Real, const N: usize>(
        strain: &Tensor<T, N>,
        strain_scale: f64,
    ) -> Invariants<T, N> {
        match Self::KINEMATICS {
            Kinematics::Small => Invariants::of(strain),
            Kinematics::Finite => Invariants::of_stretch(strain, strain_scale),
        }
    }

    fn configuration<T: Real>(
        deformation: &Self::Components<T>,
        strain_scale: f64,
    ) -> Self::Configuration<T>;

    fn strain<T: Real>(
        at: &Self::Configuration<T>,
        thickness_strain: T,
    ) -> (Tensor<T, 4>, Principal<T>);

    /// The stress that does work on the deformation. It must be linear in `stress`.
    fn stress<T: Real>(at: &Self::Configuration<T>, stress: &Tensor<T, 4>) -> Self::Components<T>;

    /// The transpose of [`Self::stress`], for the adjoint.
    fn stress_transposed<T: Real>(
        at: &Self::Configuration<T>,
        seed: &Self::Components<T>,
    ) -> Tensor<T, 4>;

    /// What becomes of the `elastic` strain at `path[0]` on the way to `path[1]`. `additive` is the
    /// new strain less the old viscous strain.
    fn trial_strain<T: Real>(
        path: [&Self::Configuration<T>; 2],
        elastic: &Principal<T>,
        additive: &Tensor<T, 4>,
    ) -> Principal<T>;

    /// The derivative of [`Self::trial_strain`]; `None` for the identity.
    fn convection<T: Real>(
        path: [&Self::Configuration<T>; 2],
        elastic: &Principal<T>,
    ) -> Option<Convection<T>>;
}

/// `ε = sym ∇u = e + q`
pub(super) struct SmallStrain;

impl StepKinematics for SmallStrain {
    const KINEMATICS: Kinematics = Kinematics::Small;

    type Components<T: Real> = [T; 3];
    type Configuration<T: Real> = [T; 3];

    #[inline(always)]
    fn zero<T: Real>() -> [T; 3] {
        [T::zero(); 3]
    }

    #[inline(always)]
    fn configuration<T: Real>(strain: &[T; 3], _: f64) -> [T; 3] {
        *strain
    }

    #[inline(always)]
    fn strain<T: Real>(strain: &[T; 3], thickness_strain: T) -> (Tensor<T, 4>, Principal<T>) {
        let strain = Tensor([strain[0], strain[1], thickness_strain, strain[2]]);
        (strain, Principal::of(&strain))
    }

    #[inline(always)]
    fn stress<T: Real>(_: &[T; 3], stress: &Tensor<T, 4>) -> [T; 3] {
        [stress[0], stress[1], stress[3]]
    }

    #[inline(always)]
    fn stress_transposed<T: Real>(_: &[T; 3], seed: &[T; 3]) -> Tensor<T, 4> {
        Tensor([seed[0], seed[1], T::zero(), seed[2]])
    }

    #[inline(always)]
    fn trial_strain<T: Real>(
        _: [&[T; 3]; 2],
        _: &Principal<T>,
        additive: &Tensor<T, 4>,
    ) -> Principal<T> {
        Principal::of(additive)
    }

    #[inline(always)]
    fn convection<T: Real>(_: [&[T; 3]; 2], _: &Principal<T>) -> Option<Convection<T>> {
        None
    }
}
