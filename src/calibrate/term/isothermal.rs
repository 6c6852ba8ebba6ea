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

    fn normal_equations(&self, law: &Law, target: &Matrix) -> Result<Matrix, Diverged> {
        let normal = self.response.normal_equations(&law.at(self.temperature), target)?;
        let (equivalents, count) = (self.equivalents(law), normal.rows() - 1);
        // Puts a column for each parameter of the shift before that of the residual, and transposes.
        let widen = |matrix: Matrix| {
            Matrix::from_fn(count + equivalents.len() + 1, matrix.rows(), |k, row| {
                match k.checked_sub(count).and_then(|index| equivalents.get(index)) {
                    Some(change) => dot(change, &matrix.row(row)[..count]),
                    None => matrix[(row, k.min(count))],
                }
            })
        };
        Ok(if equivalents.is_empty() { normal } else { widen(widen(normal)) })
    }

    fn peak_elastic_strains(&self, relaxation_time: f64, shift: Option<&Shift>) -> Vec<f64> {
        self.response
            .peak_elastic_strains(relaxation_time * shift_factor(shift, self.temperature), None)
    }
}
