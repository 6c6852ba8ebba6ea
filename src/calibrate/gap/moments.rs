//! Sums over all points that stand for them exactly under a linear law.
//!
//! A virtual field gives each stress component `i` of a point `p` a weight `wᵢ(p)`. The *moments* of a history of
//! tensors `t` are `Σ_p wᵢ(p) t(p)`: one tensor history for each `i` and each field. A linear law commutes
//! with that sum, so the stresses of the strain's moments are the moments of the stress. All points are
//! visited once, and after that a linear law costs the same on any mesh.

use std::convert::Infallible;
use std::sync::{Arc, OnceLock};

use faer::MatRef;

use super::EquilibriumGap;
use super::all_points::in_blocks;
use crate::material::{Diverged, Kinematics, Law};
use crate::math::{Matrix, Sparse, product};

/// Some of the specimen's material. Clones share what has been summed.
#[derive(Clone)]
pub(super) struct Part {
    /// As `Mesh::work_operator`.
    pub work: Arc<Sparse>,
    /// Those whose stresses do work in it.
    pub points: Arc<[usize]>,
    moments: Arc<OnceLock<StrainMoments>>,
}

struct StrainMoments {
    /// Of the denoised strains, before any correction.
    apparent: Matrix,
    /// Of what denoising removed.
    noise: Matrix,
    /// `Σ_p wᵢ(p)`, in one row.
    weights: Matrix,
}

impl Part {
    pub fn new(work: Sparse, kinematics: Kinematics) -> Self {
        let count = kinematics.components().len();
        let has_weight =
            |point: &usize| (0..count).any(|k| !work.row(count * point + k).is_empty());
        let points = (0..work.rows() / count).filter(has_weight).collect();
        Self { work: Arc::new(work), points, moments: Arc::default() }
    }

    /// For other virtual fields.
    pub fn forget_moments(&mut self) {
        self.moments = Arc::default();
    }
}

/// With a row for each of so many `points`, and the rows of their components side by side.
fn by_points(matrix: &Matrix, points: usize) -> MatRef<'_, f64> {
    MatRef::from_row_major_slice(matrix.values(), points, matrix.values().len() / points)
}

/// Laid out like the history of `components · fields` points, of which the number `i · fields + field` is the
/// moment with `wᵢ` of that field.
fn moments(weights: &Matrix, tensors: &Matrix, points: usize) -> Matrix {
    let sums = product(by_points(weights, points).transpose(), by_points(tensors, points));
    Matrix::from_values(tensors.columns(), sums.into_values())
}

impl EquilibriumGap<'_> {
    pub(super) fn can_superpose(&self, law: &Law) -> bool {
        self.kinematics == Kinematics::Small && law.is_linear()
    }

    fn zero_moments(&self) -> Matrix {
        let count = self.kinematics.components().len();
        Matrix::zeros(count * count * self.target.rows(), self.target.columns())
    }

    fn moments_of<'p>(&self, part: &'p Part) -> &'p StrainMoments {
        // They are summed outside the lock, since a thread that waits for others may take up work that needs it.
        if let Some(known) = part.moments.get() {
            return known;
        }
        let of_block = |block: &[usize]| {
            let weights = self.rows_of(&part.work, block).apply(&self.virtual_fields);
            let of = |tensors: Matrix| moments(&weights, &tensors, block.len());
            let ones = Matrix::from_values(block.len(), vec![1.0; block.len()]);
            let sums = product(ones.view(), by_points(&weights, block.len()));
            let noise = self.deformation_noise(block).map(of);
            Ok::<_, Infallible>((of(self.apparent_deformations(block)), noise, sums))
        };
        let mut sums = StrainMoments {
            apparent: self.zero_moments(),
            noise: self.zero_moments(),
            weights: Matrix::zeros(1, 3 * self.target.rows()),
        };
        let Ok(()) = in_blocks(&part.points, of_block, |_, (apparent, noise, weights)| {
            sums.apparent.add(1.0, &apparent);
            noise.iter().for_each(|noise| sums.noise.add(1.0, noise));
            sums.weights.add(1.0, &weights);
        });
        part.moments.get_or_init(|| sums)
    }

    /// At small strain. They are corrected for the flaws, and hold this share of the noise that denoising removed.
    pub(super) fn strain_moments(&self, noise_share: f64) -> Matrix {
        let [mesh, strips] = self.parts.each_ref().map(|part| self.moments_of(part));
        let sum = [mesh, strips].iter().fold(self.zero_moments(), |sum, part| {
            sum.plus(1.0, &part.apparent).plus(noise_share, &part.noise)
        });
        self.undilated(sum, |moment| mesh.weights[(0, moment)] + strips.weights[(0, moment)])
    }

    /// Of the denoised displacements. `law` has no shift.
    pub(super) fn stress_moments(&self, law: &Law) -> Result<Matrix, Diverged> {
        if self.can_superpose(law) {
            return self.batch(self.strain_moments(0.0), self.schedule()).stress(law);
        }
        self.sum_over_stresses(
            (law, 0.0),
            self.all_points(),
            self.zero_moments(),
            |block, stress| {
                moments(&self.work_operator(block).apply(&self.virtual_fields), stress, block.len())
            },
        )
    }
}
