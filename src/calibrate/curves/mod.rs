//! Curves as a data term: in each row, what the law answers less what was measured.
//!
//! All curves share one term, so that they fill the lanes of a vector. Its single row holds one curve
//! after the other: the stress or, in creep, the strain, and then the lateral strain if there is one.

mod curve;
mod loading;
mod response;

use std::sync::Arc;

use curve::Curve;
use response::CurveResponse;

use super::rig::Source;
use super::term::{
    Coverage, DataTerm, Explicit, Loading, NoiseModel, Response, Slopes, TestKind, TestRows,
    along_columns,
};
use super::test_fits::TestFit;
use crate::experiment::{Approach, CurveTest};
use crate::material::{CalibratedRange, CurveMode, Diverged, Kinematics, Law, Shift, time_span};
use crate::math::Matrix;
use crate::math::statistics::{mean, range};

pub(super) struct Curves<'a> {
    curves: Vec<Curve<'a>>,
    target: Matrix,
}

impl<'a> Curves<'a> {
    /// `None` without a test.
    pub fn new(
        tests: impl IntoIterator<Item = &'a CurveTest>,
        kinematics: Kinematics,
    ) -> Option<Self> {
        let curves: Vec<_> = tests.into_iter().map(|test| Curve::new(test, kinematics)).collect();
        (!curves.is_empty()).then(|| Self::of(curves))
    }

    fn of(curves: Vec<Curve<'a>>) -> Self {
        let values: Vec<f64> = curves.iter().flat_map(Curve::target).collect();
        Self { curves, target: Matrix::from_values(values.len(), values) }
    }

    /// `plan` gives a curve's time steps to a row, and how the law gets to its first row.
    fn response(&self, plan: impl Fn(&Curve) -> (usize, Approach)) -> Arc<dyn Response> {
        let programmes = |is_relaxed: bool| {
            let own = self.curves.iter().filter(|curve| curve.test.is_quasi_static == is_relaxed);
            own.map(|curve| curve.of_counted_rows(plan(curve))).collect()
        };
        Arc::new(Explicit(CurveResponse {
            timed: programmes(false),
            relaxed: programmes(true),
            is_relaxed: self.curves.iter().map(|curve| curve.test.is_quasi_static).collect(),
            weights: self.curves.iter().map(|curve| curve.weights.clone()).collect(),
        }))
    }

    fn exact_response(&self) -> Arc<dyn Response> {
        self.response(|curve| (curve.substeps(), curve.test.approach))
    }

    /// How the law's answers would change under another `plan`.
    fn change(
        &self,
        law: &Law,
        plan: impl Fn(&Curve) -> (usize, Approach),
    ) -> Result<Matrix, Diverged> {
        Ok(self.response(plan).values(law)?.plus(-1.0, &self.exact_response().values(law)?))
    }

    /// The error of implicit Euler, half of which shows when its steps are halved. Steps that the user has
    /// chosen are part of the user's model.
    fn error_of_time_steps(&self, law: &Law) -> Result<Matrix, Diverged> {
        let halved = |curve: &Curve| {
            let factor = if curve.test.substeps.is_some() { 1 } else { 2 };
            (factor * curve.substeps(), curve.test.approach)
        };
        Ok(self.change(law, halved)?.scaled(2.0))
    }
}

impl DataTerm for Curves<'_> {
    fn name(&self) -> &str {
        &self.curves[0].test.name
    }

    fn target(&self) -> &Matrix {
        &self.target
    }

    fn tests(&self) -> Vec<TestRows> {
        let mut first = 0;
        let rows = |curve: &Curve| {
            let own = curve.rows_from(first);
            first = own.places.end;
            own
        };
        self.curves.iter().map(rows).collect()
    }

    /// Each curve is divided by its own.
    fn noise_level(&self) -> f64 {
        1.0
    }

    fn scale(&mut self, factor: f64) {
        let weights = self.curves.iter_mut().flat_map(|curve| &mut curve.weights).flatten();
        weights.chain(self.target.values_mut()).for_each(|value| *value *= factor);
    }

    fn loading(&self) -> Loading {
        let is_volumetric = |curve: &&Curve| curve.test.mode == CurveMode::Volumetric;
        let curves = || self.curves.iter();
        let timed = || curves().filter(|curve| !curve.test.is_quasi_static);
        // The bulk modulus says little of Young's.
        let typical =
            curves().filter(|curve| !is_volumetric(curve) || curves().all(|c| is_volumetric(&c)));
        let moduli: Vec<f64> = typical.map(|curve| curve.secant_modulus().ln()).collect();
        // A machine that runs at one speed keeps the strain rate within a factor of three.
        let [slowest, fastest] = range(curves().flat_map(Curve::speeds));
        let of_all = Coverage { rates: fastest > 3.0 * slowest, ..Coverage::default() };
        Loading {
            kind: TestKind::Curve,
            modulus: mean(&moduli).exp(),
            strain: curves().map(Curve::distortion).fold(0.0, f64::max),
            is_confined: curves().any(|curve| is_volumetric(&curve)),
            time_steps: 0,
            is_ramp: timed().next().is_some() && timed().all(Curve::is_ramp),
            coverage: curves().map(Curve::coverage).fold(of_all, Coverage::union),
        }
    }

    fn time_span(&self, shift: Option<&Shift>) -> [f64; 2] {
        time_span(self.curves.iter().map(|curve| curve.time_span(shift)))
    }

    fn residual(&self, law: &Law) -> Result<Matrix, Diverged> {
        Ok(self.exact_response().values(law)?.plus(-1.0, &self.target))
    }

    fn linear_responses(&self) -> Option<[Arc<dyn Response>; 2]> {
        let is_small = self.curves[0].kinematics == Kinematics::Small;
        is_small.then(|| [self.exact_response(), self.exact_response()])
    }

    /// One time step to a row.
    fn reduced_response(&self, _: usize, _: usize) -> Arc<dyn Response> {
        self.response(|curve| (1, curve.test.approach))
    }

    fn noise_models(&self, residual: &Matrix) -> Vec<(Source, NoiseModel)> {
        vec![along_columns(residual, self.curves.len())]
    }

    /// No fit shows the error of the time steps, nor how long a loading took that came before the log.
    fn slopes(&self, law: &Law) -> Result<Slopes, Diverged> {
        let mut hidden = vec![(Source::TimeSteps, self.error_of_time_steps(law)?)];
        if self.curves.iter().any(|curve| curve.test.approach.doubt > 0.0) {
            let slower = |curve: &Curve| {
                let own = curve.test.approach;
                (curve.substeps(), Approach { ramp: own.ramp + own.doubt, ..own })
            };
            hidden.push((Source::Loading, self.change(law, slower)?));
        }
        Ok(Slopes { flaws: Vec::new(), hidden })
    }

    fn unresolved(&self, law: &Law) -> Result<f64, Diverged> {
        Ok(self.error_of_time_steps(law)?.squared_norm())
    }

    fn range(&self, law: &Law) -> Result<CalibratedRange, Diverged> {
        self.curves
            .iter()
            .try_fold(CalibratedRange::default(), |all, curve| Ok(all.union(curve.range(law)?)))
    }

    fn covered_strains(&self) -> Vec<[[f64; 2]; 3]> {
        self.curves.iter().map(Curve::covered_strains).collect()
    }

    fn fits(&self, law: &Law, baseline: Option<&Law>) -> Result<Vec<TestFit>, Diverged> {
        self.curves.iter().map(|curve| curve.fit(law, baseline).map(TestFit::Curve)).collect()
    }

    fn separated(&self) -> Vec<Arc<dyn DataTerm + '_>> {
        self.curves.iter().map(|curve| Arc::new(Self::of(vec![curve.clone()])) as _).collect()
    }
}
