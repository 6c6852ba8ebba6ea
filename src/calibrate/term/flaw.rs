//! Flaws of a rig, as unknowns that are fitted with the law.
//!
//! A flaw has a few coefficients `a` that are standard normal before any data is seen. A term's data is
//! corrected for the coefficients `a₀` that it holds, and its residual is linear near those: `r + D (a − a₀)`.
//! With residuals of deviation `s`, the best `a` for any law leaves
//!
//! ```text
//! min_a |r + D (a − a₀)|² + s² |a|²  =  |P (r − D a₀)|²          P = (I + D Dᵀ / s²)^(−1/2)
//! ```
//!
//! So a search that lowers `|P (r − D a₀)|²` fits the flaws without knowing of them (variable projection).

use std::sync::Arc;

use crate::calibrate::rig::{FlawKind, Source};
use crate::math::Matrix;

#[derive(Debug, Clone)]
pub(in crate::calibrate) struct Flaw {
    pub kind: FlawKind,
    /// Its values are `base + shapes · coefficients`.
    pub base: Vec<f64>,
    pub shapes: Arc<Matrix>,
    /// A standard deviation of the values that the errors of a mesh can feign, however good the fit.
    pub resolution: f64,
    /// Those that the data is corrected for.
    pub coefficients: Vec<f64>,
    /// Whether the term's residuals allow for other coefficients.
    pub is_fitted: bool,
}

/// How a term's residual changes, where no flaw is fitted.
#[derive(Default)]
pub(in crate::calibrate) struct Slopes {
    /// For each flaw, with each of its coefficients.
    pub flaws: Vec<Vec<Matrix>>,
    /// With one standard deviation of each error that no fit can show.
    pub hidden: Vec<(Source, Matrix)>,
}

impl Flaw {
    pub fn new(kind: FlawKind, shapes: Matrix, resolution: f64) -> Self {
        let (base, coefficients) = (vec![0.0; shapes.rows()], vec![0.0; shapes.columns()]);
        Self { kind, base, shapes: Arc::new(shapes), resolution, coefficients, is_fitted: false }
    }

    /// The values less `base`, at these coefficients.
    pub fn change(&self, coefficients: &[f64]) -> Vec<f64> {
        self.shapes.times(&Matrix::from_values(1, coefficients.to_vec())).into_values()
    }
}

/// `P` and `D a₀`, where `P = I − Qᵀ diag(shares) Q`.
pub(in crate::calibrate) struct Projection {
    /// The rows of `Q`, each laid out like the residual.
    directions: Vec<Matrix>,
    shares: Vec<f64>,
    applied: Matrix,
}

impl Projection {
    /// `None` if no flaw is fitted. `deviation` is `s`.
    pub fn new(flaws: &[Flaw], slopes: &[Vec<Matrix>], deviation: f64) -> Option<Self> {
        let fitted = flaws.iter().zip(slopes).filter(|(flaw, _)| flaw.is_fitted);
        let (coefficients, slopes): (Vec<f64>, Vec<&Matrix>) =
            fitted.flat_map(|(flaw, slopes)| flaw.coefficients.iter().copied().zip(slopes)).unzip();
        let zero = (*slopes.first()?).clone().scaled(0.0);
        let sum = |weights: &[f64]| {
            slopes.iter().zip(weights).fold(zero.clone(), |sum, (slope, &w)| sum.plus(w, slope))
        };
        let count = slopes.len();
        let (powers, mixes) =
            Matrix::from_fn(count, count, |i, j| slopes[i].dot(slopes[j])).eigen()?;
        // Below this, an eigenvalue is rounding error.
        let kept = (0..count).filter(|&k| powers[k] > 1e-12 * powers[0]);
        let (directions, shares) = kept
            .map(|k| {
                let share = 1.0 - deviation / (powers[k] + deviation * deviation).sqrt();
                (sum(&mixes.column(k)).scaled(1.0 / powers[k].sqrt()), share)
            })
            .unzip();
        Some(Self { directions, shares, applied: sum(&coefficients) })
    }

    /// `P change`. `P` is its own transpose.
    pub fn of_change(&self, change: &Matrix) -> Matrix {
        let parts = self.directions.iter().zip(&self.shares);
        parts.fold(change.clone(), |rest, (way, share)| rest.plus(-share * way.dot(change), way))
    }

    /// `P (r − D a₀)`
    pub fn of_residual(&self, residual: Matrix) -> Matrix {
        self.of_change(&residual.plus(-1.0, &self.applied))
    }

    /// `(PJ)ᵀ [PJ X]`, given the function that gives `Jᵀ [J X]` for any `X`. With `P² = I − Qᵀ diag(2 s − s²) Q`:
    ///
    /// ```text
    /// (PJ)ᵀ PJ = JᵀJ − (QJ)ᵀ diag(2 s − s²) QJ          (PJ)ᵀ X = Jᵀ PX
    /// ```
    pub fn jacobian_products<E>(
        &self,
        changes: &[&Matrix],
        unprojected: impl FnOnce(&[&Matrix]) -> Result<Matrix, E>,
    ) -> Result<Matrix, E> {
        let projected: Vec<Matrix> = changes.iter().map(|change| self.of_change(change)).collect();
        let products = unprojected(&projected.iter().chain(&self.directions).collect::<Vec<_>>())?;
        let (count, kept) = (products.rows(), products.rows() + changes.len());
        let factors: Vec<f64> = self.shares.iter().map(|share| share * (2.0 - share)).collect();
        Ok(Matrix::from_fn(count, kept, |i, j| {
            let explained = || {
                let pairs = products.row(i)[kept..].iter().zip(&products.row(j)[kept..]);
                pairs.zip(&factors).map(|((a, b), factor)| a * b * factor).sum::<f64>()
            };
            products[(i, j)] - if j < count { explained() } else { 0.0 }
        }))
    }
}
