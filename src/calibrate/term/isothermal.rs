//! A response that knows nothing of temperature, taken at the one temperature of its test.
//!
//! The law at that temperature has the parameters `θ′ = scale · θ`. The shift's parameters `p` act only through `a_T`,
//! `c_T` and `b_T`. The first two act as changes of the dashpots and the sliders, and the last multiplies the response `v`:
//!
//! ```text
//! ∂v/∂p = ∂v/∂θ · (slowing ∂ ln a_T/∂p + strengthening ∂ ln c_T/∂p) + v ∂ ln b_T/∂p
//! ```

use std::sync::Arc;

use super::Response;
use crate::calibrate::tape::{Kernel, Pullback};
use crate::material::{Diverged, Law, Shift, shift_factor};
use crate::math::Matrix;

pub(in crate::calibrate) struct Isothermal {
    pub response: Arc<dyn Response>,
    /// `None` for the reference temperature.
    pub temperature: Option<f64>,
}

impl Isothermal {
    /// The derivatives of `θ′` and then of `ln b_T` (rows) with respect to the law's parameters (columns).
    fn chain(&self, law: &Law, shift: &Shift) -> Matrix {
        let (own, moved) = (law.parameters(), law.at(self.temperature).parameters());
        let (count, slopes) = (moved.len(), shift.parameter_slopes(self.temperature));
        let (slowing, strengthening) = (law.slowing(), law.strengthening());
        let scale = |k: usize| if own[k] == 0.0 { 1.0 } else { moved[k] / own[k] };
        Matrix::from_fn(count + 1, own.len(), |k, column| match column.checked_sub(count) {
            None if k == column => scale(k),
            None => 0.0,
            Some(p) if k == count => slopes[p].stress,
            Some(p) => {
                scale(k) * (slowing[k] * slopes[p].time + strengthening[k] * slopes[p].resistance)
            }
        })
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
        let Some(shift) = &law.shift else { return Ok((values, pullback)) };
        let (chain, response) = (self.chain(law, shift), values.clone());
        let extended = move |seed: &Matrix| {
            let gradient = [pullback(seed)?, vec![response.dot(seed)]].concat();
            Ok(chain.transposed_times(&Matrix::from_values(1, gradient)).into_values())
        };
        Ok((values, Box::new(extended)))
    }
}

impl Response for Isothermal {
    fn values(&self, law: &Law) -> Result<Matrix, Diverged> {
        self.response.values(&law.at(self.temperature))
    }

    fn jacobian_products(&self, law: &Law, changes: &[&Matrix]) -> Result<Matrix, Diverged> {
        let Some(shift) = &law.shift else { return self.response.jacobian_products(law, changes) };
        // Without `b_T`, the chain rule gives the column `v` no weight, so any will do.
        let values =
            if shift.stress_exponent.is_some() { self.values(law)? } else { changes[0].clone() };
        let columns = [&[&values], changes].concat();
        let products = self.response.jacobian_products(&law.at(self.temperature), &columns)?;
        let (count, chain) = (products.rows(), self.chain(law, shift));
        // `[J v]ᵀ [J v X]`, of which the row of `v` is still missing.
        let of_values =
            (products.column(count).into_iter()).chain(columns.iter().map(|own| values.dot(own)));
        let width = products.columns();
        let all = Matrix::from_values(
            width,
            products.into_values().into_iter().chain(of_values).collect(),
        );
        let left = chain.transposed_times(&all);
        let square = Matrix::from_view(left.view().subcols(0, count + 1)).times(&chain);
        let size = square.rows();
        Ok(Matrix::from_fn(size, size + changes.len(), |row, column| {
            match column.checked_sub(size) {
                None => square[(row, column)],
                Some(change) => left[(row, count + 1 + change)],
            }
        }))
    }

    fn peak_elastic_strains(&self, relaxation_time: f64, shift: Option<&Shift>) -> Vec<f64> {
        self.response
            .peak_elastic_strains(relaxation_time * shift_factor(shift, self.temperature), None)
    }
}
