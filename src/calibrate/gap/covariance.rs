//! How noise in the displacements enters the equations of equilibrium.
//!
//! A linear elastic reference law gives `equations = A u`. White noise in `u` then gives them the
//! covariance `C = A Aᵀ`. Its factors are the largest thing in a training, so they are not kept.

use super::Equilibrium;
use crate::experiment::FieldTest;
use crate::math::{Cholesky, Matrix, Sparse, SparseSymmetric};
use crate::{Error, Result};

/// Of the reference law. It only sets weights, so a law with another ratio is found all the same.
const POISSON: f64 = 0.35;
/// The share by which the true law's modulus for a change of area may differ.
const OTHER_BULK: f64 = 0.1;
/// A load cell's variance, as a share of what the camera leaves on a force.
const FORCE_VARIANCE: f64 = 0.01;

pub(super) struct Covariance {
    /// `A`, for a modulus of one.
    pub stiffness: Sparse,
    /// `C`, for unit noise. With strips it is a little more than `A Aᵀ`.
    pub matrix: SparseSymmetric,
    /// The number of equations, the first, that are resultants.
    pub resultants: usize,
}

/// The weights `C⁻¹` of the equations.
pub(super) struct Weighting {
    /// As in [`Covariance`].
    pub stiffness: Sparse,
    pub factors: Cholesky,
    /// `C⁻¹ S (Sᵀ C⁻¹ S)⁻¹`, where `S` selects the resultants. Each column is the sum of equations
    /// that estimates one of them with the least variance.
    pub estimators: Matrix,
}

impl Covariance {
    pub fn new(test: &FieldTest, equilibrium: &Equilibrium) -> Result<Self> {
        let Equilibrium { points, unseen, resultants, .. } = equilibrium;
        let assembly = equilibrium.equations.compose(&equilibrium.work_operator(test).transposed());
        let strain = test.mesh.strain_operator(points);
        let stiffness_of =
            |moduli| assembly.compose(&elasticity(points.len(), moduli).compose(&strain));
        let stiffness = stiffness_of([0.5 / (1.0 - POISSON), 0.5 / (1.0 + POISSON)]);
        let mut matrix = stiffness.lower_gram();
        // Strips make `A` unsymmetric. Some wild fields then have little noise, but only for the reference law.
        if !unseen.pieces.is_empty() {
            let other = stiffness_of([OTHER_BULK * 0.5 / (1.0 - POISSON), 0.0]);
            matrix = matrix.plus(&other.lower_gram());
        }
        drop((assembly, strain));
        let matrix = SparseSymmetric::new(matrix).ok_or_else(|| {
            Error::failure("the equations of equilibrium do not fit into memory")
                .at(format!("experiment {}", test.name))
                .remedy("export fewer points, or keep a part with `region` in [displacements]")
        })?;
        Ok(Self { stiffness, matrix, resultants: *resultants })
    }

    pub fn inverted(self, test: &FieldTest) -> Result<Weighting> {
        let Self { stiffness, matrix, resultants } = self;
        let of_force = FORCE_VARIANCE * test.thickness.powi(2) / test.mesh.nodes.len() as f64;
        let shift: Vec<f64> = (0..stiffness.rows())
            .map(|row| if row < resultants { of_force } else { 0.0 })
            .collect();
        let singular = || singular(test);
        let factors = matrix.factorise(&shift).ok_or_else(singular)?;
        let selection = Matrix::from_fn(stiffness.rows(), resultants, |i, j| f64::from(i == j));
        let solved = factors.solve(selection.clone());
        let inverse = selection.transposed_times(&solved).solve(&Matrix::identity(resultants));
        let estimators = solved.times(&inverse.ok_or_else(singular)?);
        Ok(Weighting { stiffness, factors, estimators })
    }
}

pub(super) fn singular(test: &FieldTest) -> Error {
    Error::input("the equations of equilibrium are singular on this mesh")
        .at(format!("experiment {}", test.name))
        .remedy("look for loose or sliver elements with `viscogap inspect`")
}

impl Weighting {
    /// Frees the factors.
    pub fn into_stiffness(self) -> Sparse {
        self.stiffness
    }

    /// The values of the equations, less the boundary forces that best explain them.
    pub fn unexplained(&self, equations: Matrix) -> Matrix {
        let forces = self.estimators.transposed_times(&equations);
        equations.plus(-1.0, &forces)
    }

    /// The nearest displacements at which the reference law is in equilibrium. Their noise is
    /// independent of the noise in the equations.
    pub fn equilibrated(&self, mut displacements: Matrix) -> Matrix {
        let multipliers =
            self.factors.solve(self.unexplained(self.stiffness.apply(&displacements)));
        self.stiffness.add_transposed(-1.0, &multipliers, &mut displacements);
        displacements
    }
}

/// At each of `points`, from the moduli for a change of area and for shear.
fn elasticity(points: usize, [area, shear]: [f64; 2]) -> Sparse {
    let (normal, lateral, shear) = (area + shear, area - shear, 2.0 * shear);
    Sparse::from_rows(3 * points, 3 * points, |row, entries| match row % 3 {
        0 => entries.extend([(row, normal), (row + 1, lateral)]),
        1 => entries.extend([(row - 1, lateral), (row, normal)]),
        _ => entries.push((row, shear)),
    })
}
