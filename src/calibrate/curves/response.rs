//! The weighted answers of a law to all curves.

use crate::calibrate::term::ExplicitResponse;
use crate::material::homogeneous::{Answers, Programme, Wanted};
use crate::material::{Diverged, Law, Shift, shift_factor};
use crate::math::{InstructionSet, Matrix, plane_norm};

pub(super) struct CurveResponse {
    /// The programmes of the curves that have times, and of those that are quasi-static.
    pub timed: Vec<Programme>,
    pub relaxed: Vec<Programme>,
    /// For each curve, whether it is quasi-static.
    pub is_relaxed: Vec<bool>,
    /// For each curve, the weights of its answers, and of its lateral strains if those are compared.
    pub weights: Vec<Vec<Vec<f64>>>,
}

impl CurveResponse {
    /// The law's answers to each curve. A quasi-static curve meets the relaxed law.
    fn answers(&self, law: &Law, wanted: Wanted) -> Result<Vec<Answers>, Diverged> {
        let instructions = InstructionSet::widest();
        let mut timed = law.answers(&self.timed, wanted, instructions)?;
        if self.relaxed.is_empty() {
            return Ok(timed);
        }
        let mut relaxed = law.relaxed().answers(&self.relaxed, wanted, instructions)?;
        // That law lacks the parameters of the branches.
        let (branches, count) = (law.places_of_branches(), law.parameters().len());
        for slopes in relaxed.iter_mut().filter_map(|answers| answers.slopes.as_mut()) {
            *slopes = Matrix::from_fn(slopes.rows(), count, |row, k| match k {
                _ if branches.contains(&k) => 0.0,
                _ => slopes[(row, if k < branches.start { k } else { k - branches.len() })],
            });
        }
        let places = (0..self.is_relaxed.len()).filter(|&curve| self.is_relaxed[curve]);
        places.zip(relaxed).for_each(|(place, answers)| timed.insert(place, answers));
        Ok(timed)
    }

    /// For each value in turn: the answers that hold it, its sample and place there, and its weight.
    fn layout<'a>(
        &'a self,
        answers: &'a [Answers],
    ) -> impl Iterator<Item = (&'a Answers, [usize; 2], f64)> {
        answers.iter().zip(&self.weights).flat_map(|(answers, weights)| {
            weights.iter().enumerate().flat_map(move |(k, weights)| {
                weights
                    .iter()
                    .enumerate()
                    .map(move |(sample, &weight)| (answers, [sample, k], weight))
            })
        })
    }

    fn weighted(&self, answers: &[Answers]) -> Matrix {
        let values =
            self.layout(answers).map(|(own, [sample, k], weight)| weight * own.values[sample][k]);
        let values: Vec<f64> = values.collect();
        Matrix::from_values(values.len(), values)
    }
}

impl ExplicitResponse for CurveResponse {
    fn values(&self, law: &Law) -> Result<Matrix, Diverged> {
        Ok(self.weighted(&self.answers(law, Wanted::Values)?))
    }

    fn with_jacobian(&self, law: &Law) -> Result<[Matrix; 2], Diverged> {
        let (answers, count) = (self.answers(law, Wanted::Slopes)?, law.parameters().len());
        let mut jacobian = Vec::new();
        for (own, [sample, k], weight) in self.layout(&answers) {
            let row = own.slopes.iter().flat_map(|slopes| slopes.row(2 * sample + k));
            jacobian.extend(row.map(|slope| weight * slope));
        }
        Ok([self.weighted(&answers), Matrix::from_values(count, jacobian)])
    }

    fn peak_elastic_strains(&self, relaxation_time: f64, shift: Option<&Shift>) -> Vec<f64> {
        let peak = |Programme { mode, steps, .. }: &Programme| {
            let ([axial, lateral], ratio) = (mode.directions(), mode.isochoric_ratio());
            let norm = plane_norm([axial[0], axial[1] + ratio * lateral[1], axial[3] / 2.0]);
            let (mut viscous, mut peak) = (0.0, 0.0_f64);
            for step in steps {
                // Implicit Euler: e = (ε − q) / (1 + Δt/τ).
                let time = relaxation_time * shift_factor(shift, step.temperature);
                let elastic = (step.strain - viscous) / (1.0 + step.dt / time);
                (viscous, peak) = (step.strain - elastic, peak.max(elastic.abs()));
            }
            norm * peak
        };
        // Quasi-static curves strain no branch. Alone, they lend a branch the scale of their whole strain.
        let programmes = if self.timed.is_empty() { &self.relaxed } else { &self.timed };
        programmes.iter().map(peak).collect()
    }
}
