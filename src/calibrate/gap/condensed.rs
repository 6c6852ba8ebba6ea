//! The gap from a few stand-in points, which makes a trial law cheap.

use std::sync::Arc;

use super::clusters::cluster;
use super::{Gap, Residuals};
use crate::calibrate::tape::{Objective, Operator, Term};
use crate::material::{Batch, Diverged, Law};
use crate::math::Series;

/// For each experiment, `weightsᵀ σ − target`.
#[derive(Clone)]
pub(in crate::calibrate) struct Condensed {
    parts: Vec<Part>,
}

#[derive(Clone)]
struct Part {
    batch: Arc<Batch>,
    weights: Arc<Series>,
    target: Series,
}

impl Gap<'_> {
    /// From displacements to one strain for each field, on which any linear isotropic law does
    /// the work that it does on the whole specimen. This is the transpose of that map.
    pub fn superposition(&self) -> Series {
        let weights = self.stress_weights();
        let on_strains = Series::from_fn(weights.rows(), 3 * weights.steps(), |row, column| {
            let [w11, w22, w12] = super::tensor_at(&weights, row / 3, column / 3);
            let spherical = [(w11 + w22) / 4.0, (w11 + w22) / 4.0, 0.0];
            let deviatoric = [(w11 - w22) / 2.0, (w22 - w11) / 2.0, w12];
            if column % 3 < 2 { spherical[row % 3] } else { deviatoric[row % 3] }
        });
        self.experiment.mesh.strain_operator(&self.balance.points).transposed().apply(&on_strains)
    }
}

impl Condensed {
    /// Exact for linear laws, given the strains from each gap's `superposition`.
    pub fn superposed(gaps: &[Gap], strains: Vec<Series>) -> Self {
        let part = |(gap, strain): (&Gap, Series)| {
            let weights =
                Series::from_fn(strain.rows(), gap.target.rows(), |i, j| f64::from(i / 3 == j));
            Part::new(gap, strain, weights)
        };
        Self { parts: gaps.iter().zip(strains).map(part).collect() }
    }

    /// Near the truth for any law, with at most `points` in each experiment.
    pub fn clustered(gaps: &[Gap], points: usize) -> Self {
        let part = |gap: &Gap| {
            let strain = gap.experiment.mesh.strain_operator(&gap.balance.points);
            let keys = strain.apply(&gap.displacements().columns(&gap.key_frames));
            let areas: Vec<f64> = gap.balance.points.iter().map(|point| point.area).collect();
            let clusters = cluster(&keys, &areas, points);
            let strain = clusters.mean.compose(&strain).apply(gap.displacements());
            Part::new(gap, strain, clusters.sum.apply(&gap.stress_weights()))
        };
        Self { parts: gaps.iter().map(part).collect() }
    }

    pub fn strains(&self) -> impl Iterator<Item = &Series> {
        self.parts.iter().map(|part| &part.batch.strain)
    }

    /// The virtual work of the law's stresses.
    pub fn work(&self, law: &Law) -> Result<Residuals, Diverged> {
        let work = |part: &Part| Ok(part.weights.transposed_times(&part.batch.stress(law)?));
        self.parts.iter().map(work).collect()
    }

    pub fn residuals(&self, law: &Law) -> Result<Residuals, Diverged> {
        let pairs = self.work(law)?.into_iter().zip(&self.parts);
        Ok(pairs.map(|(work, part)| work.plus(-1.0, &part.target)).collect())
    }

    /// With targets moved so that `law` leaves these residuals. Then the stand-in points need
    /// only give the change from that law.
    pub fn anchored(&self, law: &Law, residuals: &[Series]) -> Result<Self, Diverged> {
        let mut anchored = self.clone();
        for ((part, work), residual) in
            anchored.parts.iter_mut().zip(self.work(law)?).zip(residuals)
        {
            part.target = work.plus(-1.0, residual);
        }
        Ok(anchored)
    }

    /// `[J r]ᵀ [J r]`
    pub fn normal_equations(&self, law: &Law) -> Result<Series, Diverged> {
        let size = law.parameters().len() + 1;
        self.parts.iter().try_fold(Series::zeros(size, size), |sum, part| {
            Ok(sum.plus(1.0, &part.batch.normal_equations(law, &part.weights, &part.target)?))
        })
    }

    /// `Jᵀ seed` by the adjoint, a column for each seed.
    pub fn pull_back(&self, law: &Law, seeds: &[Residuals]) -> Result<Series, Diverged> {
        let mut sums = Series::zeros(law.parameters().len(), seeds.len());
        for (index, part) in self.parts.iter().enumerate() {
            let (_, trace) = part.batch.traced_stress(law, usize::MAX)?;
            for (column, seed) in seeds.iter().enumerate() {
                let gradient =
                    part.batch.gradient(law, &trace, &part.weights.times(&seed[index]))?;
                gradient.iter().enumerate().for_each(|(row, value)| sums[(row, column)] += value);
            }
        }
        Ok(sums)
    }

    /// The sum of squares on Burn's tape.
    pub fn objective(&self) -> Objective {
        let term = |part: &Part| Term {
            batch: part.batch.clone(),
            operators: vec![Arc::new(Operator::Projection(part.weights.clone()))],
            target: Arc::new(part.target.clone()),
        };
        Objective { terms: self.parts.iter().map(term).collect(), memory: usize::MAX }
    }
}

impl Part {
    fn new(gap: &Gap, strain: Series, weights: Series) -> Self {
        let (batch, weights) =
            (Arc::new(Batch::new(strain, gap.schedule().rough())), Arc::new(weights));
        Self { batch, weights, target: gap.target.clone() }
    }
}
