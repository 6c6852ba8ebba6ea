//! The least-squares problem that an optimizer sees: a response and a target for each data term.

use std::sync::Arc;

use super::levels::Freedom;
use super::{Levels, Peers, Residuals, Response, Terms};
use crate::calibrate::tape::{Objective, Term};
use crate::material::{Diverged, Law, Shift};
use crate::math::Matrix;
use crate::math::statistics::quantile;

#[derive(Clone)]
pub(in crate::calibrate) struct LeastSquares {
    parts: Vec<(Arc<dyn Response>, Matrix)>,
    pub levels: Arc<Levels>,
}

impl LeastSquares {
    /// `responses` has one for each term.
    pub fn new(
        terms: &Terms,
        peers: Peers,
        responses: impl IntoIterator<Item = Arc<dyn Response>>,
    ) -> Self {
        let targets = terms.iter().map(|term| term.target().clone());
        Self {
            parts: responses.into_iter().zip(targets).collect(),
            levels: Arc::new(Levels::of(terms, peers)),
        }
    }

    /// This least-squares problem without the penalty on the specimens' levels.
    pub fn with_free_levels(&self) -> Self {
        Self { levels: Arc::new(self.levels.freed()), ..self.clone() }
    }

    /// A high but not extreme strain of the spring in a Maxwell branch of this relaxation time: the
    /// ninth decile over the points of the term that strains it most.
    pub fn high_elastic_strain(&self, relaxation_time: f64, shift: Option<&Shift>) -> f64 {
        let peaks =
            self.parts.iter().map(|(of, _)| of.peak_elastic_strains(relaxation_time, shift));
        peaks.map(|peaks| quantile(peaks, 0.9)).fold(0.0, f64::max)
    }

    pub fn residuals(&self, law: &Law) -> Result<Residuals, Diverged> {
        self.parts
            .iter()
            .map(|(response, target)| Ok(response.values(law)?.plus(-1.0, target)))
            .collect()
    }

    /// With the targets moved so that `law` leaves these residuals: `r(θ) = residuals + R(θ) − R(law)`.
    /// An approximate response `R` then errs only in the change from that law.
    pub fn anchored(&self, law: &Law, residuals: &[Matrix]) -> Result<Self, Diverged> {
        let parts = self.parts.iter().zip(residuals).map(|((response, _), residual)| {
            Ok((response.clone(), response.values(law)?.plus(-1.0, residual)))
        });
        Ok(Self { parts: parts.collect::<Result<_, _>>()?, levels: self.levels.clone() })
    }

    /// `Jᵀ P² [J r]`, Gauss-Newton's equations for the `residuals` where the specimens' levels have this `freedom`.
    pub fn normal_equations(
        &self,
        law: &Law,
        residuals: &[Matrix],
        freedom: Freedom,
    ) -> Result<Matrix, Diverged> {
        if freedom.ratio == 0.0 {
            return self.jacobian_products(law, &[residuals]);
        }
        let columns = Vec::from_iter(
            [self.levels.levelled(residuals, freedom)]
                .into_iter()
                .chain(self.levels.changes(residuals)),
        );
        let products =
            self.jacobian_products(law, &Vec::from_iter(columns.iter().map(Vec::as_slice)))?;
        let (count, factors) = (products.rows(), self.levels.factors(freedom));
        let scaled = Matrix::from_fn(count, factors.len(), |k, j| {
            products[(k, count + 1 + j)] * factors[j].sqrt()
        });
        let explained = scaled.times_transposed(&scaled);
        Ok(Matrix::from_fn(count, count + 1, |i, j| {
            products[(i, j)] - if j < count { explained[(i, j)] } else { 0.0 }
        }))
    }

    /// `Jᵀ [J X]`, where `X` has a column for each of the `changes` of the residuals.
    fn jacobian_products(&self, law: &Law, changes: &[&[Matrix]]) -> Result<Matrix, Diverged> {
        let count = law.parameters().len();
        let zeros = Matrix::zeros(count, count + changes.len());
        self.parts.iter().enumerate().try_fold(zeros, |sum, (index, (response, _))| {
            let own: Vec<&Matrix> = changes.iter().map(|change| &change[index]).collect();
            Ok(sum.plus(1.0, &response.jacobian_products(law, &own)?))
        })
    }

    /// `Jᵀ seed`, a column for each seed. The adjoint is the cheaper way for one, and the forward
    /// sensitivities for many.
    pub fn pull_back(&self, law: &Law, seeds: &[Residuals]) -> Result<Matrix, Diverged> {
        let count = law.parameters().len();
        let [seed] = seeds else {
            let seeds: Vec<&[Matrix]> = seeds.iter().map(Vec::as_slice).collect();
            let products = self.jacobian_products(law, &seeds)?;
            return Ok(Matrix::from_view(products.view().subcols(count, seeds.len())));
        };
        self.parts.iter().zip(seed).try_fold(
            Matrix::zeros(count, 1),
            |sum, ((response, _), seed)| {
                let (_, pullback) = response.clone().with_pullback(law, usize::MAX)?;
                Ok(sum.plus(1.0, &Matrix::from_values(1, pullback(seed)?)))
            },
        )
    }

    /// The sum of squares on Burn's tape.
    pub fn objective(&self) -> Objective {
        let term = |(response, target): &(Arc<dyn Response>, Matrix)| Term {
            kernel: response.clone(),
            operators: Vec::new(),
            target: Arc::new(target.clone()),
        };
        Objective { terms: self.parts.iter().map(term).collect(), memory: usize::MAX }
    }
}
