//! A finite-strain law at one material point, from any deformation gradient in space.
//!
//! The state of a branch is `(I − Cᵛ⁻¹) / 2`, which is zero at rest and tends to the viscous strain
//! of the small-strain law. The step is solved in principal values, as `finite_strain.rs` states it:
//!
//! ```text
//! b* = F Cᵛ⁻¹ Fᵀ       e* = ½ ln b*       Cᵛ⁻¹ = F⁻¹ exp(2e) F⁻ᵀ after the step
//! ```

use std::array::from_fn;

use super::Law;
use super::finite_strain::FiniteStrain;
use super::point::{Scales, TOLERANCE};
use super::step::{Step, THICKNESS};
use crate::math::{Matrix3, Tensor, logarithmic_mean};
use crate::{Error, Result};

/// No solid is stretched or shortened by a larger factor, and beyond it too few digits are left.
const GREATEST_STRETCH: f64 = 1e3;
const PAIRS: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

/// The answer to a deformation gradient `F`, in the plane (`D` = 2) or in space (`D` = 3).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct FiniteResponse<const D: usize> {
    /// The true stress, by rows.
    pub cauchy_stress: [[f64; D]; D],
    /// The first Piola-Kirchhoff stress `P`: force over initial area.
    pub piola_stress: [[f64; D]; D],
    /// `tangent[i][j][k][l]` is `∂P[i][j]/∂F[k][l]`; it need not be symmetric.
    pub tangent: [[[[f64; D]; D]; D]; D],
    /// `F₃₃`; in plane stress, that which makes the stress 33 vanish.
    pub thickness_stretch: f64,
}

/// Refuses a deformation gradient that no material can have.
pub(crate) fn check_gradient(gradient: &Matrix3) -> Result<()> {
    let (determinant, square) = (gradient.determinant(), *gradient * gradient.transposed());
    if determinant <= 0.0 {
        let cause =
            format!("det F is {determinant:.3e}, so the material is inverted or has no volume");
        return Err(Error::input(cause).remedy("stretches must be positive, and strains above −1"));
    }
    // Each is the sum of three squared stretches, or of their inverses.
    if [square, square.inverse()].iter().all(|each| each.trace().abs() < GREATEST_STRETCH.powi(2)) {
        return Ok(());
    }
    let cause =
        format!("a stretch overflows the range from 1/{GREATEST_STRETCH} to {GREATEST_STRETCH}");
    Err(Error::input(cause).remedy("check the units, and that strains are not in per cent"))
}

pub(super) struct FinitePoint {
    scales: Scales,
    pub step: Step<f64, 3, FiniteStrain>,
    /// `F Fᵀ`, then `b*` of each branch.
    parts: Vec<Part>,
    /// `F` of the latest step, and its inverse.
    pub gradient: Matrix3,
    inverse: Matrix3,
    pub kirchhoff: Matrix3,
    /// In plane stress, `∂τ/∂ ln F₃₃`.
    thickness_stiffness: Option<Matrix3>,
}

/// A left Cauchy-Green tensor `b`, and the stress that shares its axes.
#[derive(Clone, Copy, Default)]
struct Part {
    axes: Matrix3,
    /// The principal values of `b`, and of `½ ln b`.
    squares: [f64; 3],
    strains: [f64; 3],
    /// `δτᵢⱼ / δbᵢⱼ` for each of `PAIRS`.
    shear_stiffness: [f64; 3],
}

impl Part {
    /// From `b − I`.
    fn new(excess: &Matrix3) -> Self {
        let (values, axes) = excess.eigen();
        let (squares, strains) = (values.map(|x| 1.0 + x), values.map(|x| x.ln_1p() / 2.0));
        Self { axes, squares, strains, shear_stiffness: [0.0; 3] }
    }

    /// `of_strain` gives `δτᵢⱼ / δeᵢⱼ`, with `e = ½ ln b`.
    fn set_shear_stiffness(&mut self, of_strain: impl Fn([usize; 2]) -> f64) {
        self.shear_stiffness = PAIRS.map(|[i, j]| {
            let logarithm = 2.0 * (self.strains[i] - self.strains[j]);
            of_strain([i, j])
                / (2.0 * logarithmic_mean(self.squares[i], self.squares[j], logarithm))
        });
    }

    /// `δτ` for `δb = l b + b lᵀ`. `normal` gives the change of the principal stresses from that of
    /// the principal strains.
    fn stress_change(
        &self,
        l: &Matrix3,
        normal: impl FnOnce(Tensor<f64, 3>) -> Tensor<f64, 3>,
    ) -> Matrix3 {
        let l = self.axes.transposed().push_forward(l).0;
        let mut change = Matrix3::diagonal(normal(Tensor(from_fn(|i| l[i][i]))).0);
        for ([i, j], stiffness) in PAIRS.into_iter().zip(self.shear_stiffness) {
            let shear = stiffness * (l[i][j] * self.squares[j] + l[j][i] * self.squares[i]);
            (change.0[i][j], change.0[j][i]) = (shear, shear);
        }
        self.axes.push_forward(&change)
    }
}

impl FinitePoint {
    pub fn new(law: &Law) -> Self {
        Self {
            scales: law.scales(),
            step: Step::new(law),
            parts: vec![Part::default(); 1 + law.branches()],
            gradient: Matrix3::IDENTITY,
            inverse: Matrix3::IDENTITY,
            kirchhoff: Matrix3::default(),
            thickness_stiffness: None,
        }
    }

    /// Takes a step, and advances `state`: four components for each branch in plane stress, else six.
    pub fn update(
        &mut self,
        mut gradient: Matrix3,
        is_plane_stress: bool,
        dt: f64,
        state: &mut [f64],
    ) -> Result<()> {
        check_gradient(&gradient)?;
        let (Self { scales, step, parts, .. }, width) =
            (&mut *self, if is_plane_stress { 4 } else { 6 });
        if is_plane_stress {
            // The first guess keeps the volume, as a rubber does.
            gradient.0[2][2] /= gradient.determinant();
        }
        let excess = gradient.square_less_identity();
        let scaled = |part: &Part| Tensor(part.strains.map(|strain| strain / scales.strain));
        parts[0] = Part::new(&excess);
        (step.strain, step.is_plane_stress) = (scaled(&parts[0]), is_plane_stress);
        step.set_time_step(dt);
        for ((branch, part), state) in
            step.branches.iter_mut().zip(&mut parts[1..]).zip(state.chunks(width))
        {
            *part = Part::new(&(excess - gradient.push_forward(&Matrix3::symmetric(state)) * 2.0));
            branch.elastic = scaled(part);
            branch.previous = step.strain - branch.elastic;
        }
        step.solve_or_continue(TOLERANCE)?;
        if is_plane_stress {
            gradient.0[2][2] = (scales.strain * step.strain[THICKNESS]).exp();
        }

        let (inverse, excess) = (gradient.inverse(), gradient.square_less_identity());
        let on_axes = |part: &Part, values| part.axes.push_forward(&Matrix3::diagonal(values));
        let mut stress = on_axes(&parts[0], step.equilibrium.gradient.0);
        step.equilibrium.hessian = step.equilibrium.hessian_at(&step.strain);
        parts[0].set_shear_stiffness(|pair| step.equilibrium.shear_hessian(&step.strain, pair));
        for ((branch, part), state) in
            step.branches.iter().zip(&mut parts[1..]).zip(state.chunks_mut(width))
        {
            stress = stress + on_axes(part, branch.energy.gradient.0);
            part.set_shear_stiffness(|pair| {
                let [spring, jacobian] = branch.in_shear(pair);
                spring / jacobian
            });
            let elastic =
                on_axes(part, branch.elastic.0.map(|e| (2.0 * scales.strain * e).exp_m1()));
            let viscous = inverse.push_forward(&(excess - elastic)) * 0.5;
            state.copy_from_slice(&viscous.components()[..width]);
        }
        (self.gradient, self.inverse) = (gradient, inverse);
        self.kirchhoff = stress * self.scales.stress;
        let thickening = Matrix3::diagonal([0.0, 0.0, 1.0]);
        self.thickness_stiffness = is_plane_stress.then(|| self.kirchhoff_change(&thickening));
        Ok(())
    }

    /// `δτ` for `δF = l F`.
    fn kirchhoff_change(&self, l: &Matrix3) -> Matrix3 {
        let (equilibrium, mut context) = (&self.step.equilibrium, [0.0; 3]);
        let mut change = self.parts[0].stress_change(l, |strain| {
            context = equilibrium.invariants.along(&strain);
            equilibrium.hessian.apply(&strain)
        });
        for (branch, part) in self.step.branches.iter().zip(&self.parts[1..]) {
            let force = |trial| branch.energy.hessian.apply(&branch.elastic_change(trial, context));
            change = change + part.stress_change(l, force);
        }
        change * (self.scales.stress / self.scales.strain)
    }

    /// `δτ` and `l = δF F⁻¹` for a change of `F`, which the thickness follows in plane stress.
    fn changes(&self, of_gradient: &Matrix3) -> [Matrix3; 2] {
        let mut l = *of_gradient * self.inverse;
        let change = self.kirchhoff_change(&l);
        match self.thickness_stiffness.filter(|stiffness| stiffness.0[2][2] != 0.0) {
            Some(stiffness) => {
                l.0[2][2] = -change.0[2][2] / stiffness.0[2][2];
                [change + stiffness * l.0[2][2], l]
            }
            None => [change, l],
        }
    }

    pub fn cauchy(&self) -> Matrix3 {
        self.kirchhoff * self.gradient.determinant().recip()
    }

    /// `δσ = (δτ − τ tr l) / J`
    pub fn cauchy_change(&self, of_gradient: &Matrix3) -> Matrix3 {
        let [change, l] = self.changes(of_gradient);
        (change - self.kirchhoff * l.trace()) * self.gradient.determinant().recip()
    }

    /// `P = τ F⁻ᵀ` and `δP = (δτ − τ lᵀ) F⁻ᵀ`
    pub fn response<const D: usize>(&self) -> FiniteResponse<D> {
        let column = |k: usize, m: usize| {
            let [change, l] = self.changes(&Matrix3::from_fn(|i, j| f64::from((i, j) == (k, m))));
            (change - self.kirchhoff * l.transposed()) * self.inverse.transposed()
        };
        let columns: [[Matrix3; D]; D] = from_fn(|k| from_fn(|m| column(k, m)));
        FiniteResponse {
            cauchy_stress: self.cauchy().block(),
            piola_stress: (self.kirchhoff * self.inverse.transposed()).block(),
            tangent: from_fn(|i| from_fn(|j| from_fn(|k| from_fn(|m| columns[k][m].0[i][j])))),
            thickness_stretch: self.gradient.0[2][2],
        }
    }
}
