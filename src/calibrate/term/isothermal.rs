//! A response that knows nothing of temperature, taken at the one temperature of its test.
//!
//! The shift's parameters `p` act only through `ln a_T`, and that acts as a change of the dashpots:
//!
//! ```text
//! ∂/∂p = ∂ ln a_T/∂p · (slowing · ∂/∂θ)
//! ```

use std::sync::Arc;

use super::Response;
use crate::calibrate::tape::{Kernel, Pullback};
use crate::material::{Diverged, Law, Shift, shift_factor};
use crate::math::{Matrix, dot};

pub(in crate::calibrate) struct Isothermal {
    pub response: Arc<dyn Response>,
    /// `None` for the reference temperature.
    pub temperature: Option<f64>,
}

impl Isothermal {
    /// For each parameter of the shift, the change of the potentials' parameters that acts alike.
    fn equivalents(&self, law: &Law) -> Vec<Vec<f64>> {
        let Some(shift) = &law.shift else { return Vec::new() };
        let slopes = shift.parameter_slopes(self.temperature);
        let slowing = law.slowing();
        slopes.iter().map(|slope| slowing.iter().map(|change| slope * change).collect()).collect()
    }
}

impl Kernel for Isothermal {
    fn with_pullback(
        self: Arc<Self>,
        law: &Law,
        memory: usize,
    ) -> Result<(Matrix, Pullback), Diverged> {
        let (values, pullback) =
            self.response.clone().with_pullback(&law.at(self.temperature), memory)?;
        let equivalents = self.equivalents(law);
        let extended = move |seed: &Matrix| {
            let gradient = pullback(seed)?;
            let of_shift = equivalents.iter().map(|change| dot(change, &gradient)).collect();
            Ok([gradient, of_shift].concat())
        };
        Ok((values, Box::new(extended)))
    }
}

impl Response for Isothermal {
    fn values(&self, law: &Law) -> Result<Matrix, Diverged> {
        self.response.values(&law.at(self.temperature))
    }

    fn jacobian_products(&self, law: &Law, changes: &[&Matrix]) -> Result<Matrix, Diverged> {
        let products = self.response.jacobian_products(&law.at(self.temperature), changes)?;
        let (equivalents, count) = (self.equivalents(law), products.rows());
        // Puts a column for each parameter of the shift behind those of the potentials, and transposes.
        let widen = |matrix: Matrix| {
            Matrix::from_fn(matrix.columns() + equivalents.len(), matrix.rows(), |k, row| {
                match k.checked_sub(count).map(|index| equivalents.get(index)) {
                    None => matrix[(row, k)],
                    Some(Some(change)) => dot(change, &matrix.row(row)[..count]),
                    Some(None) => matrix[(row, k - equivalents.len())],
                }
            })
        };
        Ok(if equivalents.is_empty() { products } else { widen(widen(products)) })
    }

    fn peak_elastic_strains(&self, relaxation_time: f64, shift: Option<&Shift>) -> Vec<f64> {
        self.response
            .peak_elastic_strains(relaxation_time * shift_factor(shift, self.temperature), None)
    }
}
