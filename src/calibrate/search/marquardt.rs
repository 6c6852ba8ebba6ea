//! Bounded Gauss-Newton with Marquardt's damping.
//!
//! It minimises `n ln(squares) + |prior|²`: twice the negative log-posterior of `n` independent
//! residuals whose variance is unknown. A change of one in that cost is one standard deviation.

use super::parametrisation::Parametrisation;
use super::quadratic_model::QuadraticModel;
use crate::calibrate::budget::Budget;
use crate::calibrate::findings::Termination;
use crate::calibrate::term::{LeastSquares, Misfit, Residuals, Terms};
use crate::material::{Diverged, Law};
use crate::math::dot;

/// The descent has converged after `IDLE` iterations in a row that each gain less than this.
const TOLERANCE: f64 = 0.02;
const IDLE: usize = 3;
/// Where no step helps, it has converged only if the quadratic model promises less than this.
const SIGNIFICANT: f64 = 1.0;
const LEAST_DAMPING: f64 = 1e-6;
/// Steps that one iteration tries, each with more damping.
const ATTEMPTS: usize = 8;

#[derive(Debug, Clone)]
pub(super) struct Fit {
    pub position: Vec<f64>,
    pub misfit: Misfit,
    /// The number of coordinates that the data determines, rather than the prior.
    pub freedom: f64,
    pub termination: Termination,
    pub losses: Vec<f64>,
    /// Trial points at which the material's Newton iteration failed.
    pub rejected: usize,
    /// With which a further descent from here begins; `None` for the usual.
    pub damping: Option<f64>,
}

impl Fit {
    /// Before a descent has shown which coordinates the data determines, all count as free.
    pub fn unfitted(position: Vec<f64>, misfit: Misfit) -> Self {
        let (freedom, termination) = (position.len() as f64, Termination::OutOfBudget);
        Self {
            position,
            misfit,
            freedom,
            termination,
            losses: Vec::new(),
            rejected: 0,
            damping: None,
        }
    }

    /// The Bayesian information criterion `n ln(squares) + freedom · ln n`, with a correction for few
    /// residuals. `evidence` is `n`.
    pub fn score(&self, evidence: f64) -> f64 {
        let spare = (1.0 - (self.freedom + 1.0) / self.misfit.count).max(1e-6);
        evidence * self.misfit.floored().ln() + self.freedom * evidence.ln().max(2.0) / spare
    }

    /// Goes on with the damping that this descent has reached, on a `problem` that differs little.
    pub fn resumed(
        &self,
        coordinates: &dyn Parametrisation,
        problem: &LeastSquares,
        budget: Budget,
    ) -> Result<Self, Diverged> {
        descend_with(coordinates, problem, (self.position.clone(), self.damping), budget)
    }

    /// Whether the whole descent gained less than one standard deviation.
    pub fn has_levelled_off(&self) -> bool {
        let gain = |first: &f64| self.misfit.evidence() * (first / self.misfit.floored()).ln();
        self.losses.first().is_some_and(|first| gain(first) < SIGNIFICANT)
    }

    /// A descent that used its budget for so little has converged.
    pub fn end_if_levelled_off(&mut self) {
        if self.termination == Termination::OutOfBudget && self.has_levelled_off() {
            self.termination = Termination::Converged;
        }
    }

    /// Whether it [`Self::beats`] a simpler fit by more than the `terms` leave unresolved of `law`.
    pub fn resolves(&self, simpler: &Self, terms: &Terms, law: &Law) -> Result<bool, Diverged> {
        let unresolved = || terms.iter().map(|term| term.unresolved(law)).sum::<Result<f64, _>>();
        Ok(self.beats(simpler) && simpler.misfit.squares - self.misfit.squares > unresolved()?)
    }

    /// Whether it [`Self::beats`] a simpler fit, and takes away this `share` of that one's systematic squares.
    pub fn explains(&self, simpler: &Self, share: f64) -> bool {
        let gain = simpler.misfit.squares - self.misfit.squares;
        self.beats(simpler) && gain > share * simpler.misfit.squares * simpler.misfit.smooth_share
    }

    /// Whether it is better by one standard deviation, whatever it costs in freedom.
    pub fn gains_on(&self, other: &Self) -> bool {
        self.misfit.evidence() * (other.misfit.floored() / self.misfit.floored()).ln() > SIGNIFICANT
    }

    pub fn beats(&self, other: &Self) -> bool {
        let evidence = self.misfit.evidence();
        // More coordinates can have less freedom, so the squares must also fall by the price of two.
        let gain = evidence * (other.misfit.floored() / self.misfit.floored()).ln();
        self.score(evidence) < other.score(evidence) && gain > 2.0 * evidence.ln().max(2.0)
    }
}

struct Trial {
    position: Vec<f64>,
    residuals: Residuals,
    gain: f64,
}

/// Fails only if the law or its Jacobian at `position` does. A step of the budget is one iteration.
pub(super) fn descend(
    coordinates: &dyn Parametrisation,
    problem: &LeastSquares,
    position: Vec<f64>,
    budget: Budget,
) -> Result<Fit, Diverged> {
    descend_with(coordinates, problem, (position, None), budget)
}

fn descend_with(
    coordinates: &dyn Parametrisation,
    problem: &LeastSquares,
    (mut position, damping): (Vec<f64>, Option<f64>),
    mut budget: Budget,
) -> Result<Fit, Diverged> {
    for (k, value) in position.iter_mut().enumerate() {
        *value = value.clamp(coordinates.bounds(k)[0], coordinates.bounds(k)[1]);
    }
    let residuals = problem.residuals(&coordinates.law(&position))?;
    let misfit = problem.levels.misfit(&residuals);
    let usual = 0.01 * misfit.evidence();
    let mut descent = Descent {
        coordinates,
        problem,
        model: QuadraticModel::new(coordinates, problem, &position, (&residuals, &misfit))?,
        position,
        misfit,
        damping: damping.map_or(usual, |reached| reached.min(usual)),
        rejected: 0,
    };
    let (mut losses, mut idle) = (vec![misfit.squares], 0);
    let termination = loop {
        if budget.is_over() {
            break if budget.is_interrupted() {
                Termination::Interrupted
            } else {
                Termination::OutOfBudget
            };
        }
        let outcome = descent.iterate().and_then(|Trial { residuals, gain, .. }| {
            idle = if gain < TOLERANCE { idle + 1 } else { 0 };
            // The Jacobian is most of an iteration's cost, and after the last it would only count the freedom.
            let goes_on = idle < IDLE && budget.spent + 1 < budget.steps;
            if goes_on { descent.linearise(&residuals) } else { Ok(()) }
        });
        budget.spend(descent.misfit.squares);
        if let Err(termination) = outcome {
            break termination;
        }
        losses.push(descent.misfit.squares);
        if idle >= IDLE {
            break Termination::Converged;
        }
    };
    let Descent { position, misfit, model, rejected, damping, .. } = descent;
    // Nothing is left to gain at rounding error, however the descent got there.
    let termination = if misfit.is_exact() { Termination::Converged } else { termination };
    Ok(Fit {
        position,
        misfit,
        freedom: model.freedom(),
        termination,
        losses,
        rejected,
        damping: Some(damping),
    })
}

struct Descent<'a> {
    coordinates: &'a dyn Parametrisation,
    problem: &'a LeastSquares,
    position: Vec<f64>,
    misfit: Misfit,
    model: QuadraticModel,
    damping: f64,
    rejected: usize,
}

impl Descent<'_> {
    /// Moves to a lower cost and returns that step, or stays and says why it cannot go on.
    fn iterate(&mut self) -> Result<Trial, Termination> {
        let room =
            |(k, value): (usize, &f64)| self.coordinates.bounds(k).map(|bound| bound - value);
        let room: Vec<_> = self.position.iter().enumerate().map(room).collect();
        let rejected = self.rejected;
        let Some(trial) = self.find_lower(&room) else {
            let boldest = self.model.bounded_step(&mut { LEAST_DAMPING }, &room);
            return Err(match boldest.map(|step| self.model.expected_gain(&step)) {
                Some(promised) if promised < SIGNIFICANT => Termination::Converged,
                Some(_) if self.rejected - rejected < ATTEMPTS => Termination::Stalled,
                _ => Termination::Failed,
            });
        };
        (self.position, self.misfit) =
            (trial.position.clone(), self.problem.levels.misfit(&trial.residuals));
        Ok(trial)
    }

    fn linearise(&mut self, residuals: &Residuals) -> Result<(), Termination> {
        let at = (&residuals[..], &self.misfit);
        self.model = QuadraticModel::new(self.coordinates, self.problem, &self.position, at)
            .map_err(|Diverged| Termination::Failed)?;
        Ok(())
    }

    /// `room` holds how far each coordinate may fall and rise.
    fn find_lower(&mut self, room: &[[f64; 2]]) -> Option<Trial> {
        for _ in 0..ATTEMPTS {
            let step = self.model.bounded_step(&mut self.damping, room)?;
            let expected = self.model.expected_gain(&step);
            let mut trial = self.try_step(&step);
            // A step that gains much less than expected is corrected to second order.
            if let Some(first) = trial.take_if(|trial| trial.gain < 0.5 * expected) {
                let gradient = self.model.corrected_gradient(self.problem, &step, &first.residuals);
                let step = gradient
                    .ok()
                    .and_then(|gradient| self.model.step(&gradient, self.damping, room));
                let second = step.and_then(|step| self.try_step(&step));
                trial = second.filter(|second| second.gain > first.gain).or(Some(first));
            }
            if let Some(trial) = trial.filter(|trial| trial.gain > 0.0) {
                let factor = match trial.gain / expected {
                    quality if quality > 0.6 => 0.2,
                    quality if quality > 0.25 => 0.7,
                    _ => 1.5,
                };
                self.damping = (self.damping * factor).max(LEAST_DAMPING);
                return Some(trial);
            }
            self.damping *= 5.0;
        }
        None
    }

    fn try_step(&mut self, step: &[f64]) -> Option<Trial> {
        let coordinates = self.coordinates;
        let moved = |k: usize| {
            let [low, high] = coordinates.bounds(k);
            (self.position[k] + step[k]).clamp(low, high)
        };
        let position: Vec<f64> = (0..step.len()).map(moved).collect();
        let residuals = self.problem.residuals(&coordinates.law(&position));
        let residuals = residuals.inspect_err(|_| self.rejected += 1).ok()?;
        // The freedom of the levels is held within a step, as the evidence is.
        let misfit = self.problem.levels.misfit_at(&residuals, self.misfit.levels);
        let cost = |position: &[f64], at: &Misfit| {
            let prior = coordinates.prior(position);
            self.misfit.evidence() * at.floored().ln() + dot(&prior, &prior)
        };
        let gain = cost(&self.position, &self.misfit) - cost(&position, &misfit);
        gain.is_finite().then_some(Trial { position, residuals, gain })
    }
}
