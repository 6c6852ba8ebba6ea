//! The weighted logarithms of a law's dynamic moduli.

use faer::c64;

use crate::calibrate::term::ExplicitResponse;
use crate::experiment::SweepPoint;
use crate::material::{Diverged, Law, Linearisation, Shift, SweepMode};
use crate::math::Matrix;

#[derive(Clone)]
pub(super) struct SweepResponse {
    pub mode: SweepMode,
    pub points: Vec<SweepPoint>,
    /// Of the storage and of the loss modulus.
    pub weights: [f64; 2],
    /// Where the level is fitted, how much of a common factor still counts as a residual.
    pub level_share: Option<f64>,
}

fn reduced(law: &Law, point: &SweepPoint) -> c64 {
    c64::new(0.0, point.reduced_frequency(law.shift.as_ref()))
}

impl SweepResponse {
    /// The law's storage and loss modulus at each point.
    pub fn moduli(&self, law: &Law) -> Vec<[f64; 2]> {
        let prony = law.small_strain();
        let moduli =
            self.points.iter().map(|at| prony.complex_modulus(self.mode, reduced(law, at)));
        moduli.map(|modulus| [modulus.re, modulus.im.max(0.0)]).collect()
    }

    /// `ln(predicted / measured)` as one column: all storage moduli, then all loss moduli.
    pub fn logarithms(&self, moduli: &[[f64; 2]]) -> Matrix {
        Matrix::from_fn(2 * moduli.len(), 1, |row, _| {
            let (k, index) = (row / moduli.len(), row % moduli.len());
            self.points[index].log_ratio(&moduli[index], k)
        })
    }

    /// The weighted mean of each column of such logarithms, or of their derivatives.
    pub fn means(&self, logarithms: &Matrix) -> Matrix {
        let (count, squares) = (self.points.len(), self.weights.map(|weight| weight * weight));
        let total = count as f64 * (squares[0] + squares[1]);
        Matrix::from_fn(1, 2 * count, |_, row| squares[row / count] / total).times(logarithms)
    }

    /// Takes the level out of such columns, adds `offset`, and weighs them.
    pub fn weighted(&self, logarithms: &Matrix, offset: f64) -> Matrix {
        let (means, removed) = (self.means(logarithms), 1.0 - self.level_share.unwrap_or(1.0));
        Matrix::from_fn(logarithms.rows(), logarithms.columns(), |row, column| {
            let levelled = logarithms[(row, column)] - removed * means[(0, column)];
            self.weights[row / self.points.len()] * (offset + levelled)
        })
    }

    /// Laid out like the target.
    fn values_of(&self, moduli: &[[f64; 2]]) -> Result<Matrix, Diverged> {
        let values = self.weighted(&self.logarithms(moduli), 1.0);
        let is_finite = values.squared_norm().is_finite();
        is_finite
            .then(|| Matrix::from_values(self.points.len(), values.into_values()))
            .ok_or(Diverged)
    }
}

impl ExplicitResponse for SweepResponse {
    fn values(&self, law: &Law) -> Result<Matrix, Diverged> {
        self.values_of(&self.moduli(law))
    }

    fn with_jacobian(&self, law: &Law) -> Result<[Matrix; 2], Diverged> {
        let (linearisation, mut rows) = (Linearisation::new(law), [Vec::new(), Vec::new()]);
        let moduli = self.moduli(law);
        for (point, moduli) in self.points.iter().zip(&moduli) {
            let (mut slopes, of_frequency) = linearisation.slopes(self.mode, reduced(law, point));
            if let Some(shift) = &law.shift {
                let of_shift = shift.parameter_slopes(point.temperature);
                slopes.extend(of_shift.iter().map(|slope| slope * of_frequency));
            }
            rows[0].extend(slopes.iter().map(|slope| slope.re / moduli[0]));
            rows[1]
                .extend(slopes.iter().map(|slope| slope.im / (moduli[1] + point.resolution()[1])));
        }
        let jacobian = Matrix::from_values(law.parameters().len(), rows.concat());
        Ok([self.values_of(&moduli)?, self.weighted(&jacobian, 0.0)])
    }

    fn peak_elastic_strains(&self, _: f64, _: Option<&Shift>) -> Vec<f64> {
        vec![super::AMPLITUDE]
    }
}
