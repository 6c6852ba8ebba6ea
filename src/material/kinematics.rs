//! Kinematics: from measured motion to the strains of a step, and from its stresses to forces.
//!
//! The step solver knows only strains, viscous strains and the stresses that do work on them. A
//! kinematics supplies what lies on either side of it:
//!
//! ```text
//! deformation   d = G : ∇u               `COMPONENTS`
//! strain        ε = ε(d, ε₃₃)            `strain`
//! trial strain  e* = ε − q*              q* = `convect`(q of the step before)
//! stress        p = p(d, σ)              `stress`, so that δW = Σ work · p δd
//! ```
//!
//! All of it runs inside the vector kernels, so every method needs `#[inline(always)]`.

use crate::math::{Real, Tensor};

/// One component of the deformation at a point.
pub(crate) struct Component {
    /// `G` in `d = Σ G[i][j] ∂uᵢ/∂Xⱼ`.
    pub gradient: [[f64; 2]; 2],
    /// How often it counts in the work: twice for the shear of a symmetric tensor.
    pub work: f64,
}

/// In the kernels, deformations and stresses are divided by the law's scales and multiplied by
/// `√work`, as Mandel components are.
pub(crate) trait Kinematics: Clone + Send + Sync + 'static {
    const COMPONENTS: &'static [Component];

    /// A value for each of `COMPONENTS`.
    type Components<T: Real>: Copy + Send + AsRef<[T]> + AsMut<[T]>;

    fn zero<T: Real>() -> Self::Components<T>;

    fn strain<T: Real>(deformation: &Self::Components<T>, thickness_strain: T) -> Tensor<T, 4>;

    /// The stress that does work on the deformation. It must be linear in `stress`.
    fn stress<T: Real>(
        deformation: &Self::Components<T>,
        stress: &Tensor<T, 4>,
    ) -> Self::Components<T>;

    /// The transpose of [`Self::stress`], for the adjoint.
    fn stress_transposed<T: Real>(
        deformation: &Self::Components<T>,
        seed: &Self::Components<T>,
    ) -> Tensor<T, 4>;

    /// `q*`: what becomes of the viscous strain `q` if the dashpot is locked while the deformation
    /// goes from `path[0]` to `path[1]`.
    #[inline(always)]
    fn convect<T: Real>(_path: [&Self::Components<T>; 2], viscous: &Tensor<T, 4>) -> Tensor<T, 4> {
        *viscous
    }

    /// `∂q*/∂q · change`, at the viscous strain `q`.
    #[inline(always)]
    fn convect_change<T: Real>(
        _path: [&Self::Components<T>; 2],
        _viscous: &Tensor<T, 4>,
        change: &Tensor<T, 4>,
    ) -> Tensor<T, 4> {
        *change
    }

    /// `(∂q*/∂q)ᵀ · seed`, at the viscous strain `q`.
    #[inline(always)]
    fn convect_transposed<T: Real>(
        _path: [&Self::Components<T>; 2],
        _viscous: &Tensor<T, 4>,
        seed: &Tensor<T, 4>,
    ) -> Tensor<T, 4> {
        *seed
    }
}

/// The deformation is `ε₁₁, ε₂₂, ε₁₂` of `ε = sym ∇u`, and the stress `σ₁₁, σ₂₂, σ₁₂`.
#[derive(Debug, Clone)]
pub(crate) struct SmallStrain;

impl Kinematics for SmallStrain {
    const COMPONENTS: &'static [Component] = &[
        Component { gradient: [[1.0, 0.0], [0.0, 0.0]], work: 1.0 },
        Component { gradient: [[0.0, 0.0], [0.0, 1.0]], work: 1.0 },
        Component { gradient: [[0.0, 0.5], [0.5, 0.0]], work: 2.0 },
    ];

    type Components<T: Real> = [T; 3];

    #[inline(always)]
    fn zero<T: Real>() -> [T; 3] {
        [T::zero(); 3]
    }

    #[inline(always)]
    fn strain<T: Real>(strain: &[T; 3], thickness_strain: T) -> Tensor<T, 4> {
        Tensor([strain[0], strain[1], thickness_strain, strain[2]])
    }

    #[inline(always)]
    fn stress<T: Real>(_: &[T; 3], stress: &Tensor<T, 4>) -> [T; 3] {
        [stress[0], stress[1], stress[3]]
    }

    #[inline(always)]
    fn stress_transposed<T: Real>(_: &[T; 3], seed: &[T; 3]) -> Tensor<T, 4> {
        Tensor([seed[0], seed[1], T::zero(), seed[2]])
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::material::tests::{assert_close, random_model};
    use crate::material::{Batch, Law, Schedule};
    use crate::math::{Axes, Matrix};

    /// Small strain, solved in axes that turn with a fourth component of the deformation. That
    /// uses every method of the trait, and an isotropic law must not notice.
    #[derive(Clone)]
    struct TurningAxes;

    #[inline(always)]
    fn axes<T: Real>(deformation: &[T; 4]) -> Axes<T> {
        Axes::of(&Tensor([T::splat(1.0), T::zero(), T::zero(), deformation[3]]))
    }

    #[inline(always)]
    fn turn<T: Real>(deformation: &[T; 4], tensor: &Tensor<T, 4>) -> Tensor<T, 4> {
        let (axes, normal) = (axes(deformation), axes(deformation).normal(tensor));
        Tensor([normal[0], normal[1], normal[2], axes.shear(tensor)])
    }

    #[inline(always)]
    fn turn_back<T: Real>(deformation: &[T; 4], tensor: &Tensor<T, 4>) -> Tensor<T, 4> {
        let axes = axes(deformation);
        axes.sheared(axes.tensor(&Tensor([tensor[0], tensor[1], tensor[2]])), tensor[3])
    }

    impl Kinematics for TurningAxes {
        const COMPONENTS: &'static [Component] = &[
            Component { ..SmallStrain::COMPONENTS[0] },
            Component { ..SmallStrain::COMPONENTS[1] },
            Component { ..SmallStrain::COMPONENTS[2] },
            Component { gradient: [[0.0, -0.5], [0.5, 0.0]], work: 2.0 },
        ];

        type Components<T: Real> = [T; 4];

        #[inline(always)]
        fn zero<T: Real>() -> [T; 4] {
            [T::zero(); 4]
        }

        #[inline(always)]
        fn strain<T: Real>(d: &[T; 4], thickness_strain: T) -> Tensor<T, 4> {
            turn(d, &Tensor([d[0], d[1], thickness_strain, d[2]]))
        }

        #[inline(always)]
        fn stress<T: Real>(d: &[T; 4], stress: &Tensor<T, 4>) -> [T; 4] {
            let stress = turn_back(d, stress);
            [stress[0], stress[1], stress[3], T::zero()]
        }

        #[inline(always)]
        fn stress_transposed<T: Real>(d: &[T; 4], seed: &[T; 4]) -> Tensor<T, 4> {
            turn(d, &Tensor([seed[0], seed[1], T::zero(), seed[2]]))
        }

        #[inline(always)]
        fn convect<T: Real>(path: [&[T; 4]; 2], viscous: &Tensor<T, 4>) -> Tensor<T, 4> {
            turn(path[1], &turn_back(path[0], viscous))
        }

        #[inline(always)]
        fn convect_change<T: Real>(
            path: [&[T; 4]; 2],
            _: &Tensor<T, 4>,
            change: &Tensor<T, 4>,
        ) -> Tensor<T, 4> {
            Self::convect(path, change)
        }

        #[inline(always)]
        fn convect_transposed<T: Real>(
            path: [&[T; 4]; 2],
            _: &Tensor<T, 4>,
            seed: &Tensor<T, 4>,
        ) -> Tensor<T, 4> {
            Self::convect([path[1], path[0]], seed)
        }
    }

    #[test]
    fn turning_axes_change_neither_stresses_nor_their_derivatives() {
        const POINTS: usize = 37;
        let law = Law::from(&random_model(4, &[2], 2));
        let schedule = Schedule::new(&[0.0, 0.1, 0.25, 0.3, 0.9, 1.0], 2);
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let mut draw =
            |rows, columns| Matrix::from_fn(rows, columns, |_, _| random.random_range(-0.02..0.02));
        let (deformation, seed) = (draw(4 * POINTS, 6), draw(4 * POINTS, 6));
        let (weights, target) = (draw(4 * POINTS, 2), draw(2, 6));
        let first_three = |all: &Matrix| {
            Matrix::from_fn(3 * POINTS, all.columns(), |row, k| all[(row / 3 * 4 + row % 3, k)])
        };

        let fixed = Batch::new(first_three(&deformation), schedule.clone());
        let turning = Batch::with_kinematics(TurningAxes, deformation, schedule);
        let (expected, expected_states) = fixed.stress_with_states(&law, usize::MAX).unwrap();
        let (stress, states) = turning.stress_with_states(&law, usize::MAX).unwrap();
        // The first guesses differ, and so the results by Newton's error.
        assert_close(first_three(&stress).values(), expected.values(), 1e-9);
        assert_close(
            &turning.gradient(&law, &states, &seed).unwrap(),
            &fixed.gradient(&law, &expected_states, &first_three(&seed)).unwrap(),
            1e-8,
        );
        assert_close(
            turning.normal_equations(&law, &weights, &target).unwrap().values(),
            fixed.normal_equations(&law, &first_three(&weights), &target).unwrap().values(),
            1e-8,
        );
    }
}
