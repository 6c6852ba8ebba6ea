//! An orthotropic sheet made of an isotropic law, at small strain: `σ = A σ'(A ε A) A`.

use std::array::from_fn;

use crate::material::{PlaneTensor, PointResponse};
use crate::math::dot;

/// The map `ε → A ε A`, a symmetric matrix.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Anisotropy([PlaneTensor; 4]);

impl Anisotropy {
    /// `E₁ / E₂ = 1 + share` and `E₁ E₂ = E²`, with axis 1 at `angle` degrees from x.
    pub fn new(share: f64, angle: f64) -> Self {
        // A has the eigenvalues a and 1 / a, so E₁ = a⁴ E and E₂ = E / a⁴.
        let (a, (sin, cos)) = ((1.0 + share).powf(0.125), angle.to_radians().sin_cos());
        let mixed = (a - 1.0 / a) * sin * cos;
        let map = [[a * cos * cos + sin * sin / a, mixed], [mixed, a * sin * sin + cos * cos / a]];
        Self(from_fn(|i| from_fn(|j| map[i / 2][j / 2] * map[i % 2][j % 2])))
    }

    pub fn map(&self, tensor: PlaneTensor) -> PlaneTensor {
        self.0.map(|row| dot(&row, &tensor))
    }

    /// The sheet's response, from the law's to the mapped strain.
    pub fn pull_back(&self, law: PointResponse) -> PointResponse {
        let (piola, rows) = (self.map(law.piola), law.tangent.map(|row| self.map(row)));
        let columns: [PlaneTensor; 4] = from_fn(|j| self.map(rows.map(|row| row[j])));
        let tangent = from_fn(|i| columns.map(|column| column[i]));
        PointResponse { stress: [piola[0], piola[3], piola[1]], piola, tangent, ..law }
    }
}
