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
use super::law::Scales;
use super::part::Part;
use super::point::TOLERANCE;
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
    /// `F Fᵀ`
    total: CauchyGreen,
    /// For each part, `b*` if it flows, and else `F Fᵀ`.
    trials: Vec<CauchyGreen>,
    /// `F` of the latest step, and its inverse.
    pub gradient: Matrix3,
    inverse: Matrix3,
    pub kirchhoff: Matrix3,
    /// In plane stress, `∂τ/∂ ln F₃₃`.
    thickness_stiffness: Option<Matrix3>,
}

/// A left Cauchy-Green tensor `b`, and the stress that shares its axes.
#[derive(Clone, Copy, Default)]
struct CauchyGreen {
    axes: Matrix3,
    /// The principal values of `b`, and of `½ ln b`.
    squares: [f64; 3],
    strains: [f64; 3],
    /// `δτᵢⱼ / δbᵢⱼ` for each of `PAIRS`.
    shear_stiffness: [f64; 3],
}

impl CauchyGreen {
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
        let step = Step::new(law);
        Self {
            scales: law.scales(),
            total: CauchyGreen::default(),
            trials: vec![CauchyGreen::default(); step.parts.len()],
            step,
            gradient: Matrix3::IDENTITY,
            inverse: Matrix3::IDENTITY,
            kirchhoff: Matrix3::default(),
            thickness_stiffness: None,
        }
    }

    /// Takes a step, and advances `state`, whose strains have four components in plane stress, else six.
    pub fn update(
        &mut self,
        mut gradient: Matrix3,
        is_plane_stress: bool,
        dt: f64,
        state: &mut [f64],
    ) -> Result<()> {
        check_gradient(&gradient)?;
        let (Self { scales, step, total, trials, .. }, width) =
            (&mut *self, if is_plane_stress { 4 } else { 6 });
        if is_plane_stress {
            // The first guess keeps the volume, as a rubber does.
            gradient.0[2][2] /= gradient.determinant();
        }
        let excess = gradient.square_less_identity();
        let scaled = |own: &CauchyGreen| Tensor(own.strains.map(|strain| strain / scales.strain));
        *total = CauchyGreen::new(&excess);
        (step.total.strain, step.is_plane_stress) = (scaled(total), is_plane_stress);
        step.set_time_step(dt);
        let (strains, histories) = state.split_at_mut(width * step.flows().count());
        let mut earlier = strains.chunks(width);
        for (part, trial) in step.parts.iter_mut().zip(trials.iter_mut()) {
            *trial = *total;
            if let Some(flow) = part.flow_mut()
                && let Some(viscous) = earlier.next()
            {
                let pushed = gradient.push_forward(&Matrix3::symmetric(viscous));
                *trial = CauchyGreen::new(&(excess - pushed * 2.0));
                flow.elastic = scaled(trial);
                flow.previous = step.total.strain - flow.elastic;
            }
        }
        step.load_histories(histories);
        step.solve_or_continue(TOLERANCE)?;
        step.store_histories(histories);
        step.prepare_tangent();
        if is_plane_stress {
            gradient.0[2][2] = (scales.strain * step.total.strain[THICKNESS]).exp();
        }

        let (inverse, excess) = (gradient.inverse(), gradient.square_less_identity());
        let on_axes = |own: &CauchyGreen, values| own.axes.push_forward(&Matrix3::diagonal(values));
        let (mut stress, mut later) = (Matrix3::default(), strains.chunks_mut(width));
        for (part, trial) in step.parts.iter().zip(trials) {
            stress = stress + on_axes(trial, part.stress().0);
            trial.set_shear_stiffness(|pair| {
                let [stiffness, jacobian] = part.in_shear(&step.total, pair);
                stiffness / jacobian
            });
            if let Some(flow) = part.flow()
                && let Some(viscous) = later.next()
            {
                let elastic =
                    on_axes(trial, flow.elastic.0.map(|e| (2.0 * scales.strain * e).exp_m1()));
                let found = inverse.push_forward(&(excess - elastic)) * 0.5;
                viscous.copy_from_slice(&found.components()[..width]);
            }
        }
        (self.gradient, self.inverse) = (gradient, inverse);
        self.kirchhoff = stress * self.scales.stress;
        let thickening = Matrix3::diagonal([0.0, 0.0, 1.0]);
        self.thickness_stiffness = is_plane_stress.then(|| self.kirchhoff_change(&thickening));
        Ok(())
    }

    /// `δτ` for `δF = l F`.
    fn kirchhoff_change(&self, l: &Matrix3) -> Matrix3 {
        let along_axes = self.total.axes.transposed().push_forward(l).0;
        let invariants = self.step.total.invariants.along(&Tensor(from_fn(|i| along_axes[i][i])));
        let mut change = Matrix3::default();
        for (part, trial) in self.step.parts.iter().zip(&self.trials) {
            let normal = |strain| part.strain_change(strain, invariants).stress;
            change = change + trial.stress_change(l, normal);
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
