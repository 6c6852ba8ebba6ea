//! Responses with so few values that their whole Jacobian is formed.

use std::sync::Arc;

use super::Response;
use crate::calibrate::tape::{Kernel, Pullback};
use crate::material::{Diverged, Law, Shift};
use crate::math::Matrix;

pub(in crate::calibrate) trait ExplicitResponse:
    Send + Sync + 'static
{
    fn values(&self, law: &Law) -> Result<Matrix, Diverged>;

    /// The values, and a row for each of them with a column for each parameter of the law.
    fn with_jacobian(&self, law: &Law) -> Result<[Matrix; 2], Diverged>;

    /// As [`Response::peak_elastic_strains`].
    fn peak_elastic_strains(&self, relaxation_time: f64, shift: Option<&Shift>) -> Vec<f64>;
}

/// The [`Response`] of an [`ExplicitResponse`].
pub(in crate::calibrate) struct Explicit<R>(pub R);

impl<R: ExplicitResponse> Kernel for Explicit<R> {
    fn with_pullback(self: Arc<Self>, law: &Law, _: usize) -> Result<(Matrix, Pullback), Diverged> {
        let [values, jacobian] = self.0.with_jacobian(law)?;
        let pullback = move |seed: &Matrix| {
            let seed = Matrix::from_values(1, seed.values().to_vec());
            Ok(jacobian.transposed_times(&seed).into_values())
        };
        Ok((values, Box::new(pullback)))
    }
}

impl<R: ExplicitResponse> Response for Explicit<R> {
    fn values(&self, law: &Law) -> Result<Matrix, Diverged> {
        self.0.values(law)
    }

    fn jacobian_products(&self, law: &Law, changes: &[&Matrix]) -> Result<Matrix, Diverged> {
        let [_, jacobian] = self.0.with_jacobian(law)?;
        let count = jacobian.columns();
        let both = Matrix::from_fn(jacobian.rows(), count + changes.len(), |row, column| {
            column
                .checked_sub(count)
                .map_or_else(|| jacobian[(row, column)], |k| changes[k].values()[row])
        });
        Ok(jacobian.transposed_times(&both))
    }

    fn peak_elastic_strains(&self, relaxation_time: f64, shift: Option<&Shift>) -> Vec<f64> {
        self.0.peak_elastic_strains(relaxation_time, shift)
    }
}
