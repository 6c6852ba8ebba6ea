//! Gauss-Newton's quadratic model for the law and the flaws of the rigs together.
//!
//! In the symbols of `quadratic_model.rs` and `term/flaw.rs`, the law's best answer to a change `δa` of the
//! flaws is `δz = −X δa`. That leaves a small problem for the flaws alone:
//!
//! ```text
//! X = H⁻¹ w Jᵀ D        S = w (DᵀD + s² I − Dᵀ J X)        S δa = −w (Dᵀ r + s² a₀) + Xᵀ g
//! ```
//!
//! Errors of the data or of a prior change the two gradients, and so move both. Their signs do not matter.

use std::ops::Range;

use rand_chacha::ChaCha8Rng;

use super::parametrisation::Parametrisation;
use super::posterior::Posterior;
use super::quadratic_model::QuadraticModel;
use crate::calibrate::rig::Source;
use crate::calibrate::term::{Flaw, LeastSquares, Misfit, NoiseModel, Residuals, Slopes, Terms};
use crate::material::Diverged;
use crate::math::Matrix;

/// Draws that are in memory together.
const TOGETHER: usize = 40;

/// A flaw of one of the terms.
pub(super) struct Unknown {
    pub term: usize,
    pub flaw: Flaw,
    /// The places of its coefficients among all.
    pub places: Range<usize>,
}

/// Changes of the gradients from one source, a column each. Their squares add up to its variance.
pub(super) struct Disturbance {
    pub source: Source,
    /// Of `g`.
    pub of_law: Matrix,
    /// Of the right side for `δa`.
    of_flaws: Matrix,
}

pub(super) struct JointModel {
    pub model: QuadraticModel,
    pub unknowns: Vec<Unknown>,
    /// The columns of `D`, and `DᵀD`.
    slopes: Vec<Residuals>,
    overlaps: Matrix,
    /// `X`, `S`, and the right side.
    pub answers: Matrix,
    reduced: Matrix,
    gradient: Matrix,
    pub disturbances: Vec<Disturbance>,
    /// For each of several terms, what its systematic misfit adds to the right side. The law bends towards a test
    /// that it misses, and the flaws of the other tests would make up for that.
    pulls: Vec<Matrix>,
}

/// What a [`JointModel`] is made of.
pub(super) struct Linearisation<'a> {
    pub terms: &'a Terms<'a>,
    pub slopes: &'a [Slopes],
    /// With no flaw fitted.
    pub problem: &'a LeastSquares,
    /// What the law and the flaws leave.
    pub residuals: &'a [Matrix],
    /// The coordinates that the data determines.
    pub freedom: f64,
    /// `s`, which may exceed what the residuals show.
    pub deviation: f64,
    /// The share of its weight with which the law's prior bears on the flaws.
    pub prior_share: f64,
    /// The standard deviation of each specimen's level.
    pub scatter: f64,
}

fn overlap(a: &[Matrix], b: &[Matrix]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.dot(b)).sum()
}

impl JointModel {
    /// With so many `draws` of each kind of noise.
    pub fn new(
        at: &Linearisation,
        coordinates: &dyn Parametrisation,
        position: &[f64],
        (draws, mut random): (usize, ChaCha8Rng),
    ) -> Result<Self, Diverged> {
        let (misfit, problem) = (at.problem.levels.misfit(at.residuals), at.problem);
        let (levels, levelled) =
            (&problem.levels, problem.levels.levelled(at.residuals, misfit.levels));
        let residuals = problem.residuals(&coordinates.law(position))?;
        let model = QuadraticModel::new(coordinates, problem, position, (&residuals, &misfit))?;
        let zeros: Residuals = at.residuals.iter().map(|r| r.clone().scaled(0.0)).collect();
        let of_term = |term: usize, change: &Matrix| {
            let mut all = zeros.clone();
            all[term] = change.clone();
            all
        };
        let (mut unknowns, mut slopes) = (Vec::new(), Vec::new());
        for (term, (own, own_slopes)) in at.terms.iter().zip(at.slopes).enumerate() {
            for (flaw, columns) in own.flaws().iter().zip(&own_slopes.flaws) {
                let places = slopes.len()..slopes.len() + columns.len();
                unknowns.push(Unknown { term, flaw: flaw.clone(), places });
                slopes.extend(columns.iter().map(|column| of_term(term, column)));
            }
        }
        // A matrix needs a column, and a flaw without effect changes nothing.
        if slopes.is_empty() {
            slopes.push(zeros.clone());
        }
        let (count, prior) = (slopes.len(), model.weight * at.deviation.powi(2));
        let coupling = model.gradient_changes(problem, &slopes)?;
        let [hessian, of_law] = model.with_prior_share(at.prior_share);
        let answers = hessian.solve_damped(&coupling).ok_or(Diverged)?;
        // What the levels take of a flaw is no evidence of it.
        let unlevelled = slopes;
        let slopes =
            Vec::from_iter(unlevelled.iter().map(|own| levels.levelled(own, misfit.levels)));
        let overlaps = Matrix::from_fn(count, count, |i, j| overlap(&slopes[i], &unlevelled[j]));
        let reduced = (overlaps.clone().scaled(model.weight))
            .plus(-1.0, &coupling.transposed_times(&answers))
            .plus(prior, &Matrix::identity(count));
        let gradient = Matrix::zeros(count, 1);
        let mut joint = Self {
            model,
            unknowns,
            slopes,
            overlaps,
            answers,
            reduced,
            gradient,
            disturbances: Vec::new(),
            pulls: Vec::new(),
        };
        joint.gradient = joint.right_side(&[residuals], &of_law).plus(prior, &joint.applied());

        // The fit has absorbed some of the residuals' degrees of freedom.
        let factor = (misfit.count / (misfit.count - at.freedom).max(1.0) / draws as f64).sqrt();
        let models: Vec<_> =
            at.terms.iter().zip(&levelled).map(|(term, r)| term.noise_models(r)).collect();
        for source in [Source::Noise, Source::Misfit] {
            let own: Vec<_> =
                models.iter().map(|all| all.iter().find(|(of, _)| *of == source)).collect();
            for _ in (0..draws / TOGETHER).filter(|_| own.iter().any(Option::is_some)) {
                let mut draw =
                    |(model, zero): (&Option<&(Source, NoiseModel)>, &Matrix)| match model {
                        Some((_, model)) => model(&mut random).scaled(factor),
                        None => zero.clone(),
                    };
                let changes: Vec<Residuals> = (0..TOGETHER)
                    .map(|_| own.iter().zip(&zeros).map(&mut draw).collect())
                    .collect();
                joint.disturb(source, problem, &changes)?;
            }
        }
        for (term, Slopes { hidden, .. }) in at.slopes.iter().enumerate() {
            for (source, change) in hidden {
                joint.disturb(*source, problem, &[of_term(term, change)])?;
            }
        }
        for specimens in levels.specimens.chunks(TOGETHER).filter(|_| at.scatter > 0.0) {
            let mut changes = vec![zeros.clone(); specimens.len()];
            specimens
                .iter()
                .zip(&mut changes)
                .for_each(|(specimen, change)| specimen.add(at.scatter, change));
            joint.disturb(Source::Scatter, problem, &changes)?;
        }
        if at.terms.len() > 1 && !joint.unknowns.is_empty() {
            for (term, residual) in levelled.iter().enumerate() {
                let share = Misfit::of(std::slice::from_ref(residual)).smooth_share;
                let change = [of_term(term, &residual.clone().scaled(share.sqrt()))];
                let of_law = joint.model.gradient_changes(problem, &change)?;
                joint.pulls.push(joint.right_side(&change, &of_law));
            }
        }
        joint.disturb_priors(prior, at.prior_share);
        Ok(joint)
    }

    /// `w Dᵀ change − Xᵀ of_law`
    fn right_side(&self, changes: &[Residuals], of_law: &Matrix) -> Matrix {
        let own = |k: usize, column: usize| {
            self.model.weight * overlap(&self.slopes[k], &changes[column])
        };
        Matrix::from_fn(self.slopes.len(), changes.len(), own)
            .plus(-1.0, &self.answers.transposed_times(of_law))
    }

    fn disturb(
        &mut self,
        source: Source,
        problem: &LeastSquares,
        changes: &[Residuals],
    ) -> Result<(), Diverged> {
        let of_law = self.model.gradient_changes(problem, changes)?;
        self.disturbances.push(Disturbance {
            source,
            of_flaws: self.right_side(changes, &of_law),
            of_law,
        });
        Ok(())
    }

    /// `prior` is `w s²`.
    fn disturb_priors(&mut self, prior: f64, prior_share: f64) {
        let of_law = Matrix::from_view(self.model.prior_slopes.view().transpose());
        let (size, of_flaws) =
            (of_law.rows(), self.answers.transposed_times(&of_law).scaled(-prior_share.sqrt()));
        self.disturbances.push(Disturbance { source: Source::Untested, of_law, of_flaws });
        for Unknown { flaw, places, .. } in &self.unknowns {
            let of_flaws = Matrix::from_fn(self.slopes.len(), places.len(), |k, own| {
                prior * f64::from(k == places.start + own)
            });
            let of_law = Matrix::zeros(size, places.len());
            self.disturbances.push(Disturbance { source: flaw.kind.source(), of_law, of_flaws });
        }
    }

    /// `a₀`
    pub fn applied(&self) -> Matrix {
        let all = self.unknowns.iter().flat_map(|each| &each.flaw.coefficients).copied();
        Matrix::zeros(self.slopes.len(), 1).plus(1.0, &Matrix::from_values(1, all.collect()))
    }

    /// `−S⁻¹ right` for the flaws that are `fitted`, and zero for the others.
    fn solve(&self, fitted: &[bool], right: &Matrix) -> Result<Matrix, Diverged> {
        let mut is_free = vec![false; self.slopes.len()];
        self.unknowns
            .iter()
            .zip(fitted)
            .for_each(|(each, &is)| is_free[each.places.clone()].fill(is));
        let (count, entry) = (is_free.len(), |i: usize, j: usize| {
            (self.reduced[(i, j)] + self.reduced[(j, i)]) / 2.0
        });
        let matrix = Matrix::from_fn(count, count, |i, j| {
            if is_free[i] && is_free[j] { entry(i, j) } else { f64::from(i == j) }
        });
        let right = Matrix::from_fn(count, right.columns(), |k, column| {
            if is_free[k] { -right[(k, column)] } else { 0.0 }
        });
        matrix.solve_damped(&right).filter(|found| found.squared_norm().is_finite()).ok_or(Diverged)
    }

    /// The best coefficients, if the flaws that are not `fitted` are absent.
    pub fn estimate(&self, fitted: &[bool]) -> Result<Matrix, Diverged> {
        self.solve(fitted, &self.gradient.clone().plus(-1.0, &self.reduced.times(&self.applied())))
    }

    /// How a disturbance moves that estimate.
    pub fn errors(&self, fitted: &[bool], of: &Disturbance) -> Result<Matrix, Diverged> {
        self.solve(fitted, &of.of_flaws)
    }

    /// What is known of each flaw, if those that are not `fitted` are absent.
    pub fn posteriors(&self, fitted: &[bool]) -> Result<Vec<Posterior>, Diverged> {
        let (estimate, mut covariance) =
            (self.estimate(fitted)?, Matrix::zeros(self.slopes.len(), self.slopes.len()));
        for disturbance in &self.disturbances {
            let errors = self.errors(fitted, disturbance)?;
            covariance = covariance.plus(1.0, &errors.times_transposed(&errors));
        }
        let pulled: Vec<_> =
            self.pulls.iter().map(|pull| self.solve(fitted, pull)).collect::<Result<_, _>>()?;
        let of_flaw = |Unknown { term, flaw, places }: &Unknown| {
            let (first, count) = (places.start, places.len());
            let mut covariance =
                Matrix::from_view(covariance.view().submatrix(first, first, count, count));
            // What another test's misfit does to a flaw counts as an error, and so is no evidence of it.
            for (_, moves) in pulled.iter().enumerate().filter(|(other, _)| other != term) {
                let own = Matrix::from_view(moves.view().subrows(first, count));
                covariance.add(1.0, &own.times_transposed(&own));
            }
            Posterior {
                flaw: Flaw {
                    coefficients: estimate.values()[places.clone()].to_vec(),
                    ..flaw.clone()
                },
                covariance,
            }
        };
        Ok(self.unknowns.iter().map(of_flaw).collect())
    }

    /// `|D change|²`
    pub fn squares_of(&self, change: &Matrix) -> f64 {
        change.dot(&self.overlaps.times(change))
    }
}
