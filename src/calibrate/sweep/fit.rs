//! A law against sweeps: the master curve, each isotherm's own shift, and whether they superpose.

use super::Sweep;
use super::response::{SweepResponse, stress_factor};
use crate::calibrate::test_fits::{IsothermFit, PointFit, SweepFit};
use crate::experiment::SweepPoint;
use crate::material::{Law, shift_factor};
use crate::notice::{SweepNote, SweepWarning};

/// Clamping does not explain a level further off than this factor.
const FAR_OFF: f64 = 1.25;
/// Points of different temperatures overlap if their reduced frequencies are within this factor.
const OVERLAP: f64 = 1.6;
/// Isotherms that differ by more than this share, beyond their noise, do not superpose.
const NOT_SIMPLE: f64 = 0.04;
/// An isotherm's own shift is sought in steps of a hundredth of a decade, so many either way.
const STEPS: i32 = 150;

impl Sweep<'_> {
    pub(super) fn moduli_fit(&self, law: &Law) -> SweepFit {
        let (test, response) = (self.test, &self.response);
        let moduli = response.moduli(law);
        let mean = response.means(&response.logarithms(&moduli))[(0, 0)];
        let level = response.level_share.map(|share| (-mean * (1.0 - share * share)).exp());
        let (factor, mut moduli) = (level.unwrap_or(1.0), moduli.into_iter());
        let count = test.kind.moduli();
        let isotherms = test.isotherms.iter().map(|points| {
            let fit = |(point, moduli): (&SweepPoint, [f64; 2])| PointFit {
                reduced_frequency: point.reduced_frequency(law.shift.as_ref()),
                stress_factor: Some(stress_factor(law, point)).filter(|&own| own != 1.0),
                measured: point.moduli[..count].to_vec(),
                predicted: moduli[..count].iter().map(|modulus| factor * modulus).collect(),
            };
            let total: Option<f64> = points.iter().map(|point| point.temperature).sum();
            let temperature = total.map(|total| total / points.len() as f64);
            let shift = shift_factor(law.shift.as_ref(), temperature).log10();
            IsothermFit {
                temperature,
                own_shift: shift + self.further_shift(law, points, factor),
                points: points.iter().zip(&mut moduli).map(fit).collect(),
            }
        });
        let (name, mode, mut notices) = (test.name.clone(), test.mode, test.notices.clone());
        let isotherms: Vec<_> = isotherms.collect();
        notices.add_all(level.map(|factor| SweepNote::LevelFitted { factor }));
        notices.add_all(
            (factor.max(1.0 / factor) > FAR_OFF).then_some(SweepWarning::LevelFarOff { factor }),
        );
        let scatter = self.mismatch(&isotherms).filter(|_| law.shift.is_some());
        notices
            .add_all(scatter.map(|scatter| SweepWarning::NotThermorheologicallySimple { scatter }));
        SweepFit { name, kind: test.kind, mode, notices, level, isotherms }
    }

    /// The decades by which an isotherm would have to move to fit best.
    fn further_shift(&self, law: &Law, points: &[SweepPoint], level: f64) -> f64 {
        let squares = |steps: i32| {
            let moved = |point: &SweepPoint| SweepPoint {
                frequency: point.frequency * 10_f64.powf(f64::from(steps) / 100.0),
                moduli: point.moduli.map(|modulus| modulus / level),
                ..*point
            };
            let (points, weights) =
                (points.iter().map(moved).collect(), self.response.weights.clone());
            let response = SweepResponse { points, weights, level_share: None, ..self.response };
            response.weighted(&response.logarithms(&response.moduli(law)), 0.0).squared_norm()
        };
        // Among shifts that fit alike, as on a plateau, the smallest is taken.
        let best = |trials: Vec<i32>| {
            let scored = trials.into_iter().map(|steps| (squares(steps), steps));
            let least = scored.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.abs().cmp(&b.1.abs())));
            least.map_or(0, |(_, steps)| steps)
        };
        let coarse = best((-STEPS..=STEPS).step_by(10).collect());
        f64::from(best(((coarse - 9).max(-STEPS)..=(coarse + 9).min(STEPS)).collect())) / 100.0
    }

    /// The relative difference between isotherms where they overlap, if it is clearly more than noise.
    /// Residuals are compared, so the slope of the master curve and the law's own error cancel.
    fn mismatch(&self, isotherms: &[IsothermFit]) -> Option<f64> {
        let fits = isotherms
            .iter()
            .enumerate()
            .flat_map(|(index, each)| each.points.iter().map(move |fit| (index, fit)));
        let mut points: Vec<_> = fits.zip(self.test.points()).collect();
        points.sort_by(|((_, a), _), ((_, b), _)| {
            a.reduced_frequency.total_cmp(&b.reduced_frequency)
        });
        let pairs = points.windows(2).filter(|pair| {
            let ((first, a), (second, b)) = (pair[0].0, pair[1].0);
            first != second && b.reduced_frequency < OVERLAP * a.reduced_frequency
        });
        let excess = |(k, noise): (usize, f64)| {
            let residual = |((_, fit), point): ((usize, &PointFit), &SweepPoint)| {
                point.log_ratio(&fit.predicted, k)
            };
            let squares = pairs.clone().map(|pair| (residual(pair[1]) - residual(pair[0])).powi(2));
            let variance = squares.sum::<f64>() / (2 * pairs.clone().count()) as f64;
            (variance > 3.0 * noise * noise).then(|| (variance - noise * noise).sqrt())
        };
        let excesses = self.test.noise().into_iter().enumerate().filter_map(excess);
        excesses.reduce(f64::max).filter(|&scatter| scatter > NOT_SIMPLE)
    }
}
